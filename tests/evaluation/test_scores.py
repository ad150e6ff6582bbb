import numpy as np
import pytest
from sklearn.metrics import precision_recall_fscore_support

from stridemap.evaluation.scores import Confusion


def test_scores_agree_with_scikit_learn():
    labelled, detected = np.random.default_rng(0).choice(["walking", "uphill", "hopping"], (2, 300))
    confusion = Confusion.of(labelled, detected)
    assert confusion.classes == ("walking", "uphill", "hopping")
    expected = precision_recall_fscore_support(labelled, detected, labels=confusion.classes)
    np.testing.assert_allclose(
        [confusion.precision, confusion.recall, confusion.f1, confusion.support], expected
    )
    assert confusion.accuracy == pytest.approx(np.mean(labelled == detected))


def test_what_nothing_supports_is_unknown_and_what_was_missed_is_zero():
    confusion = Confusion.of(["walking", "uphill"], ["walking", "running"])
    assert confusion.classes == ("walking", "uphill", "running")
    np.testing.assert_equal(confusion.precision, [1, np.nan, 0])
    np.testing.assert_equal(confusion.recall, [1, 0, np.nan])
    np.testing.assert_equal(confusion.f1, [1, 0, np.nan])
    assert confusion.macro_f1 == 0.5
    assert np.isnan(confusion.f1_of("cycling"))


def test_nothing_labelled_gives_no_score():
    confusion = Confusion.of([], [], ["walking"])
    assert np.isnan([confusion.accuracy, confusion.macro_f1, *confusion.f1]).all()
