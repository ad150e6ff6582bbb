import csv
import json
import os
from dataclasses import replace
from datetime import datetime

import openpyxl
import pytest

from stridemap.core.errors import InputError
from stridemap.core.labels import Labels
from stridemap.reports.content import Person
from stridemap.workflows.report.files import Export, export
from tests.reports.made_up import pages_of, report_of, usual_day

DAYS = [*usual_day(1000), *usual_day(2000), ("walking", 60, 90)]


def written(report, folder):
    for kind in Export:
        export(report, kind, folder / kind.value)
    return folder


def rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def test_a_day_without_wear_has_unknown_steps_and_not_none(tmp_path):
    export(report_of([*usual_day(1000), ("not_worn", 86_400)]), Export.DAILY, tmp_path / "daily.csv")
    day = rows(tmp_path / "daily.csv")[1]
    assert [day[key] for key in ("steps", "stairs_bouts", "wear_s", "not_worn_s")] == ["", "", "0", "86400"]


def test_every_export_has_the_same_figures(tmp_path):
    written(report_of(DAYS), tmp_path)
    daily, summary = rows(tmp_path / "daily.csv"), json.loads((tmp_path / "summary.json").read_text())
    book = openpyxl.load_workbook(tmp_path / "outcomes.xlsx")
    assert [list(row.values())[:2] for row in daily] == [
        ["2025-03-03", "1144"],
        ["2025-03-04", "2144"],
        ["2025-03-05", "90"],
    ]
    assert [day["steps"] for day in summary["days"]] == [1144, 2144, 90]
    assert [row[:2] for row in book["Days"].values][1:] == [
        (datetime(2025, 3, 3), 1144),
        (datetime(2025, 3, 4), 2144),
        (datetime(2025, 3, 5), 90),
    ]
    assert (
        sum(int(row["steps"]) for row in rows(tmp_path / "timeline.csv")) == summary["total"]["steps"] == 3378
    )
    assert list(book["Summary"].values)[1][:5] == ("Steps", "steps", 1644, 3378, "1,644")
    assert summary["mean"]["steps"] == 1644
    assert "Steps 1,644 a day" in pages_of((tmp_path / "report.pdf").read_bytes())[0]
    assert list(book["Timeline"].values)[2][:4] == (datetime(2025, 3, 3, 7), 25200, 28800, "standing")


def test_what_is_unknown_is_empty(tmp_path):
    written(report_of([("walking", 40, 70)], start=None), tmp_path)
    (day,), summary = rows(tmp_path / "daily.csv"), json.loads((tmp_path / "summary.json").read_text())
    assert (day["date"], day["uphill_s"], day["best_2min_steps"], day["stairs_up_bouts"]) == ("", "", "", "0")
    assert (summary["start"], summary["mean"]["steps"], summary["total"]["uphill_s"]) == (None, None, None)
    assert summary["coverage"]["uphill_s"] == "not_assessed"


@pytest.mark.parametrize("typed", ["=1+1", "#x", "<b>", "<r>x</r>", "{=1+1}", "http://example.org", "007"])
def test_what_a_user_typed_stays_text(tmp_path, typed):
    report = report_of(usual_day())
    timeline = report.timeline.with_labels(Labels.of(0, 5, typed))
    written(replace(report, person=Person(typed), timeline=timeline), tmp_path)
    book = openpyxl.load_workbook(tmp_path / "outcomes.xlsx")
    for cell in (book["About"]["B2"], book["Timeline"]["D2"]):
        assert (cell.value, cell.data_type, cell.hyperlink) == (typed, "s", None)
    assert rows(tmp_path / "timeline.csv")[0]["activity"] == ("'=1+1" if typed == "=1+1" else typed)
    assert json.loads((tmp_path / "summary.json").read_text())["patient"]["name"] == typed


def test_simulated_data_are_marked_in_every_table(tmp_path):
    written(report_of(DAYS, simulated=True), tmp_path)
    assert {row["simulated"] for name in ("daily.csv", "timeline.csv") for row in rows(tmp_path / name)} == {
        "1"
    }
    assert json.loads((tmp_path / "summary.json").read_text())["simulated"] is True
    for sheet in openpyxl.load_workbook(tmp_path / "outcomes.xlsx"):
        assert any("Simulated" in row for row in sheet.values)


@pytest.mark.parametrize("kind", Export)
def test_a_failed_export_leaves_the_earlier_file_whole(tmp_path, monkeypatch, kind):
    def disk_full(_):
        raise OSError(28, "No space left on device")

    path = tmp_path / kind.value
    path.write_text("earlier")
    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(InputError, match="No space left"):
        export(report_of(usual_day()), kind, path)
    assert [(file, file.read_text()) for file in tmp_path.iterdir()] == [(path, "earlier")]
