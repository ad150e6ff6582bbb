import pytest

from stridemap.clinic.store import Clinic


@pytest.fixture
def clinic(tmp_path):
    with Clinic.open(tmp_path / "clinic") as opened:
        yield opened
