from stridemap.core.labels import Labels
from stridemap.workflows.review import Wanted, accepted, next_bout
from tests.core.test_labels import DETECTED, rows


def test_accepting_leaves_labels_and_unknown_time_alone():
    labels = accepted(DETECTED.with_labels(Labels.of(10, 15, "uphill")), 10, 40)
    assert rows(labels) == [(15, 20, "walking"), (20, 30, "stairs_up")]
    assert set(labels.origin) == {"confirmed"}


def test_a_labelled_bout_is_no_longer_unsure():
    assert next_bout(DETECTED, Wanted.UNSURE, 0) == (10, 20)
    assert next_bout(DETECTED, Wanted.STAIRS, 35, backwards=True) == (20, 30)
    assert next_bout(DETECTED.with_labels(Labels.of(10, 20, "walking")), Wanted.UNSURE, 0) is None
