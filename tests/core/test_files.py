from pathlib import Path

import pytest

from stridemap.core.errors import InputError
from stridemap.core.files import replacing
from stridemap.core.names import claim_folders, safe_name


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


def test_inputs_that_share_a_name_get_different_folders_in_this_run_and_the_next(tmp_path):
    def folders(*names):
        claimed = claim_folders([Path(name) for name in names], tmp_path)
        for folder in claimed:
            folder.mkdir(exist_ok=True)
        return [folder.name for folder in claimed]

    assert folders("a/week.datx", "b/week.csv.gz", "week-2.datx") == ["week", "week-3", "week-2"]
    assert folders("c/week.datx") + folders("a/week.datx") == ["week-4", "week"]
    assert folders("d/x.datx", "e/X.datx") == ["x", "X-2"]
    assert folders("visit 2024.03.01.csv", "J.Doe.datx") == ["visit 2024.03.01", "J.Doe"]


@pytest.mark.parametrize(
    ("typed", "name"), [("../a:b", "_a_b"), ("..", "_"), ("NUL", "_NUL"), ("Zoë 李", "Zoë 李")]
)
def test_what_users_type_stays_one_legal_name(typed, name):
    assert safe_name(typed) == name
