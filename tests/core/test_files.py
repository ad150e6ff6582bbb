from pathlib import Path

import pytest

from stridemap.core.errors import InputError
from stridemap.core.files import replacing
from stridemap.core.names import output_names, safe_name


def test_a_failed_write_leaves_the_earlier_file_and_no_litter(tmp_path):
    def fill_the_disk():
        with replacing(target) as scratch:
            scratch.write_text("half")
            raise OSError(28, "No space left on device")

    target = tmp_path / "report.pdf"
    target.write_text("earlier")
    with pytest.raises(InputError, match=r"report\.pdf.*No space left"):
        fill_the_disk()
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("report.pdf", "earlier")]


def test_inputs_that_share_a_name_get_different_folders():
    names = ["a/week.datx", "b/WEEK.csv.gz", "week-2.datx", "visit 2024.03.01.csv", "J.Smith.datx"]
    assert output_names([Path(name) for name in names]) == [
        "week",
        "WEEK-3",
        "week-2",
        "visit 2024.03.01",
        "J.Smith",
    ]


@pytest.mark.parametrize(
    ("typed", "name"), [("../a:b", "_a_b"), ("..", "_"), ("NUL", "_NUL"), ("Zoë 李", "Zoë 李")]
)
def test_what_users_type_stays_one_legal_name(typed, name):
    assert safe_name(typed) == name
