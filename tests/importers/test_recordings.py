"""What holds for every format: files as people save them, wrong files, and limits."""

import gzip
import io
import re
import zipfile

import numpy as np
import openpyxl
import pytest

from stridemap.core.errors import InputError
from stridemap.core.progress import Cancelled, Progress
from stridemap.importers.recordings import read_recording
from tests.importers import made_up
from tests.importers.made_up import said, table_text, walk_counts

TIMES_S = np.arange(300) / 20
CLEAN = {
    "table": table_text(TIMES_S, ["walking"] * 150 + ["marché"] * 150, header="time,x,y,z,label"),
    "vendor": made_up.new_export(walk_counts(300)).removeprefix("sep=;\n").replace(";", ","),
    "hugadb": made_up.hugadb_text([1] * 50).split("\n", 3)[-1].replace("\t", ","),
}


def workbook(text):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for line in text.splitlines():
        book.active.append([float(cell) if cell[-1].isdigit() else cell for cell in line.split(",")])
    book.save(content)
    return content.getvalue()


def each_line(text, change):
    return "".join(change(line) + "\n" for line in text.splitlines())


SAVINGS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16 with tabs": lambda text: text.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-be"),
    "code page": lambda text: text.encode("cp1252"),
    "Windows line ends": lambda text: text.replace("\n", "\r\n"),
    "old Mac line ends": lambda text: text.replace("\n", "\r"),
    "no last line end": str.rstrip,
    "decimal commas": lambda text: "sep=;\n" + text.replace(",", ";").replace(".", ","),
    "quoted decimal commas": lambda text: re.sub(r"[^,\n]+", lambda m: f'"{m[0].replace(".", ",")}"', text),
    "titles": lambda text: 'Mrs "A, 5 March\n\n,,,\n' + text,
    "empty rows": lambda text: text.replace("\n", "\n\n", 9) + "  \n,,,\n",
    "capitals": lambda text: text.upper().replace("MARCHÉ", "marché"),
    "padding": lambda text: text.replace(",", " , "),
    "spaces for separators": lambda text: text.replace(" ", "_").replace(",", "  "),
    "trailing separator": lambda text: each_line(text, lambda line: line + ","),
    "reversed columns": lambda text: each_line(text, lambda line: ",".join(line.split(",")[::-1])),
    "typographic minus": lambda text: text.replace("-", "−"),
    "gzip": lambda text: gzip.compress(text.encode()),
    "workbook": workbook,
}


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("kind", CLEAN)
def test_a_file_as_people_save_it_gives_the_clean_result(saved, small_blocks, kind, saving):
    clean, other = read_recording(saved(CLEAN[kind])), read_recording(saved(SAVINGS[saving](CLEAN[kind])))
    assert np.array_equal(other.samples, clean.samples)
    assert (other.rate_hz, other.start, other.labels) == (clean.rate_hz, clean.start, clean.labels)


def test_an_unmarked_code_page_is_not_guessed_silently(saved):
    assert said(read_recording(saved(CLEAN["table"].encode("cp1252"))), "Western European")


def test_thousands_separators_are_not_taken_for_decimals(saved):
    xyz = [[f"{value:,.0f}" for value in axis] for axis in made_up.walk_g(TIMES_S).T * 1000]
    with pytest.raises(InputError, match="thousands"):
        read_recording(saved(made_up.csv_text("t\tx\ty\tz", TIMES_S, *xyz, separator="\t")))


@pytest.mark.parametrize("kind", CLEAN)
def test_text_cut_in_a_row_opens_up_to_the_cut(saved, kind):
    clean = read_recording(saved(CLEAN[kind]))
    cut = read_recording(saved(CLEAN[kind].rsplit(",", 3)[0]))
    assert np.array_equal(cut.samples, clean.samples[:-1])
    assert said(cut, "cut short")


@pytest.mark.parametrize("ending", ['"', '45376.4,300,64,127,"'])
def test_text_cut_after_a_quote_opens_up_to_the_cut(saved, ending):
    cut = read_recording(saved(CLEAN["vendor"] + ending))
    assert len(cut) == 300
    assert said(cut, "cut short")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('<?xml version="1.0"?>\n<gpx version="1.1"></gpx>', "a GPS track, not a recording"),
        (b"\x0e\x10\0\0\0\0\0\0.FIT" + bytes(50), "a GPS track, not a recording"),
        (made_up.events_text([(10, 0, 0)]), "an activPAL events file"),
        ("Time,StepCount,Sedentary Time (s),Upright Time (s)\n45000.5,0,15,0\n", "an epoch export"),
        ("start,end,activity\n0,5,walking\n", "a file of labels"),
        (made_up.eaf_text({}), "a file of labels"),
        ("time,x,y\n0,1,2\n", "a column is missing"),
        (bytes(range(256)) * 9, "not a recording"),
        (b"\x1f\x8bnot gzip at all", "damaged"),
        (b"PK\x03\x04 and no more", "damaged"),
        ("\n", "empty"),
    ],
    ids=range(11),
)
def test_another_kind_of_file_is_named_for_what_it_is(saved, content, message):
    with pytest.raises(InputError, match=f"Renée's file: .*{message}"):
        read_recording(saved(content))


def test_a_missing_file_and_a_folder_are_refused(tmp_path):
    with pytest.raises(InputError, match="could not be opened"):
        read_recording(tmp_path / "gone.datx")
    with pytest.raises(InputError, match="folder"):
        read_recording(tmp_path)


def test_a_file_over_the_size_limit_is_refused(saved, monkeypatch):
    monkeypatch.setattr("stridemap.importers.recordings.MAX_TABLE_BYTES", 1000)
    with pytest.raises(InputError, match="the most Stridemap reads"):
        read_recording(saved(CLEAN["table"]))


def test_a_small_gzip_cannot_unpack_to_a_huge_file(saved):
    packed = gzip.compress(made_up.binary([], tail=False)) + gzip.compress(bytes(2**20)) * 200
    with pytest.raises(InputError, match="unpacks to more than 50 MB"):
        read_recording(saved(packed))


def test_a_small_workbook_cannot_unpack_to_a_huge_one(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(101 * 2**20))
    with pytest.raises(InputError, match="unpacks to more than 100 MB"):
        read_recording(tmp_path / "a.xlsx")


def test_reading_reports_progress_and_can_be_cancelled(saved, small_blocks):
    path, fractions = saved(CLEAN["table"]), []
    read_recording(path, progress=Progress(lambda fraction, _: fractions.append(fraction)))
    assert fractions == sorted(fractions)
    assert fractions[0] < fractions[-1] == 1

    def cancel(*_):
        raise Cancelled

    with pytest.raises(Cancelled):
        read_recording(path, progress=Progress(cancel))
