import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from stridemap.clinic.errors import StaleEditError
from stridemap.clinic.store import Clinic
from stridemap.core.labels import NO_LABELS, Labels

ROWS = st.tuples(
    st.integers(0, 30),
    st.integers(1, 9),
    st.sampled_from(["walking", "uphill"]),
    st.sampled_from(["", "grass"]),
)
LABELS = st.lists(ROWS, max_size=6).map(
    lambda rows: Labels.of(
        [row[0] / 3 for row in rows],
        [(row[0] + row[1]) / 3 for row in rows],
        [row[2] for row in rows],
        [row[3] for row in rows],
    )
)
SHARED_FIXTURES = settings(suppress_health_check=[HealthCheck.function_scoped_fixture])


@SHARED_FIXTURES
@given(LABELS)
def test_any_edit_is_read_back_exactly(clinic, stored, after):
    clinic.labels.save(stored.id, clinic.labels.get(stored.id), after)
    assert clinic.labels.get(stored.id) == after


@SHARED_FIXTURES
@given(LABELS, LABELS, LABELS)
def test_a_stale_edit_never_removes_a_label_it_has_not_seen(clinic, stored, seen, first, second):
    def rows(labels):
        return set(zip(*labels.columns(), strict=True))

    clinic.labels.save(stored.id, clinic.labels.get(stored.id), first)
    try:
        clinic.labels.save(stored.id, seen, second)
        expected = rows(first) - (rows(seen) - rows(second)) | (rows(second) - rows(seen))
    except StaleEditError:
        expected = rows(first)
    now = clinic.labels.get(stored.id)
    assert rows(now) == expected
    assert (now.start_s[1:] >= now.end_s[:-1]).all()


def test_two_windows_keep_both_edits_unless_they_touch_the_same_stretch(clinic, stored):
    with Clinic.open(clinic.folder) as other:
        clinic.labels.save(stored.id, NO_LABELS, Labels.of(0, 10, "walking"))
        assert [other.changed_elsewhere(), other.changed_elsewhere(), clinic.changed_elsewhere()] == [
            True,
            False,
            False,
        ]
        with pytest.raises(StaleEditError):
            other.labels.save(stored.id, NO_LABELS, Labels.of(9, 20, "stairs_up"))
        other.labels.save(stored.id, NO_LABELS, Labels.of(10, 20, "stairs_up"))
    assert clinic.labels.get(stored.id) == Labels.of([0, 10], [10, 20], ["walking", "stairs_up"])


def test_one_edit_among_20000_labels_writes_one_row(clinic, stored):
    before = Labels.of(np.arange(20_000) * 2, np.arange(20_000) * 2 + 1, "walking")
    clinic.labels.save(stored.id, NO_LABELS, before)
    with closing(sqlite3.connect(clinic.folder / "clinic.sqlite")) as sql:
        sql.executescript("""CREATE TABLE written (start_s);
            CREATE TRIGGER spy AFTER INSERT ON labels BEGIN INSERT INTO written VALUES (NEW.start_s); END""")
        after = before.overlaid(Labels.of(500, 501, "stairs_down", "stone", "parallel", "confirmed"))
        clinic.labels.save(stored.id, before, after)
        assert sql.execute("SELECT * FROM written").fetchall() == [(500,)]
    assert clinic.labels.get(stored.id) == after


def test_worker_threads_share_one_clinic(clinic, stored):
    def label(second):
        clinic.labels.save(stored.id, NO_LABELS, Labels.of(second, second + 1, "walking"))
        return second in clinic.labels.get(stored.id).start_s

    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(label, range(40)))
    assert len(clinic.labels.get(stored.id)) == 40
