import sqlite3
import stat
import sys
from contextlib import closing

import pytest

from stridemap.clinic import location, schema
from stridemap.clinic.store import Clinic
from stridemap.core.errors import InputError


def execute(folder, script):
    with closing(sqlite3.connect(folder / "clinic.sqlite")) as sql:
        sql.executescript(script)


@pytest.fixture
def next_step():
    """Adds steps to the format for the length of a test."""
    released = len(schema.STEPS)
    yield schema.STEPS.append
    del schema.STEPS[released:]


def test_the_first_start_makes_a_private_folder_under_the_home(tmp_path):
    with Clinic.open_usual() as clinic:
        folders = [clinic.folder, location.config_folder(), location.log_folder()]
    assert all(folder.is_relative_to(tmp_path.resolve()) for folder in folders)
    assert sys.platform == "win32" or stat.S_IMODE(clinic.folder.stat().st_mode) == 0o700


def test_without_the_variable_the_systems_folders_are_used(monkeypatch, tmp_path):
    monkeypatch.delenv("STRIDEMAP_HOME")
    assert "Stridemap" in location.default_clinic_folder().parts
    assert not location.log_folder().is_relative_to(tmp_path)


def test_a_folder_put_elsewhere_is_remembered(clinic, patient):
    location.remember_clinic_folder(clinic.folder)
    with Clinic.open_usual() as usual:
        assert usual.patients.all() == [patient]


def test_an_unplugged_folder_is_not_replaced_by_an_empty_one(tmp_path):
    location.remember_clinic_folder(tmp_path / "stick")
    with pytest.raises(InputError, match="Connect its drive"):
        Clinic.open_usual()
    assert not (tmp_path / "stick").exists()


def test_a_folder_of_other_things_or_a_file_is_refused(source):
    with pytest.raises(InputError, match="not empty"):
        Clinic.open(source.parent)
    with pytest.raises(InputError, match="cannot be used as a folder"):
        Clinic.open(source)


@pytest.mark.parametrize("content", [b"", b"not a database" * 100])
def test_a_ruined_database_is_refused_and_the_copies_are_kept(clinic, stored, content, snapshot):
    clinic.close()
    (clinic.folder / "clinic.sqlite").write_bytes(content)
    before = snapshot(clinic.folder)
    with pytest.raises(InputError, match="Restore a backup"):
        Clinic.open(clinic.folder)
    assert snapshot(clinic.folder) == before


def test_another_programs_database_is_refused(tmp_path):
    execute(tmp_path, "CREATE TABLE theirs (x)")
    with pytest.raises(InputError, match="not a Stridemap database"):
        Clinic.open(tmp_path)


@pytest.mark.parametrize("journal", ["DELETE", "WAL"])
def test_a_newer_format_is_refused_with_no_byte_changed(clinic, stored, snapshot, spawn, journal):
    clinic.close()
    execute(clinic.folder, f"PRAGMA user_version = 99; PRAGMA journal_mode = {journal}")
    crash = """
        import sqlite3
        sql = sqlite3.connect(folder / "clinic.sqlite")
        sql.executescript("PRAGMA cache_size = 1; BEGIN; UPDATE patients SET notes = zeroblob(500000)")
        os._exit(0)
    """
    spawn(crash, clinic.folder).wait()
    before = snapshot(clinic.folder)
    assert len(before) > 2, "the crash should have left a journal"
    with pytest.raises(InputError, match="newer Stridemap"):
        Clinic.open(clinic.folder)
    assert snapshot(clinic.folder) == before


def test_an_open_window_stops_writing_once_a_newer_version_has_upgraded_the_folder(clinic, patient):
    execute(clinic.folder, "PRAGMA user_version = 99")
    with pytest.raises(InputError, match="newer Stridemap"):
        clinic.patients.update(patient.id, notes="Too late")


def test_an_older_format_is_migrated_once(clinic, patient, next_step):
    next_step(("UPDATE patients SET notes = notes || 'two'",))
    next_step(("UPDATE patients SET notes = notes || ' three'",))
    for _ in range(2):
        with Clinic.open(clinic.folder) as migrated:
            assert migrated.patients.get(patient.id).notes == "two three"


def test_a_failed_migration_changes_nothing(clinic, patient, next_step, snapshot):
    before = snapshot(clinic.folder)
    next_step(("DELETE FROM patients", "DROP TABLE missing"))
    with pytest.raises(sqlite3.OperationalError):
        Clinic.open(clinic.folder)
    assert snapshot(clinic.folder) == before
