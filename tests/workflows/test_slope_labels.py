import numpy as np

from stridemap.core.labels import NO_LABELS, Labels
from stridemap.core.timeline import Timeline
from stridemap.signals.slope.profile import slope_profile
from stridemap.workflows.slope import propose_slope_labels
from tests.signals.simulated_tracks import track_of


def profile_of(angles_deg, time_s=None):
    """A hundred seconds at each angle."""
    time_s = np.arange(100 * len(angles_deg) + 1.0) if time_s is None else np.array(time_s, dtype=float)
    heights_m = np.append(0, np.cumsum(100 * np.tan(np.radians(angles_deg))))
    return slope_profile(
        track_of(time_s, time_s, np.interp(time_s, 100 * np.arange(len(heights_m)), heights_m))
    )


def test_each_sure_slope_is_proposed_and_an_unsure_one_is_not():
    walking = Timeline.detected([0, 2000], ["walking"])
    labels = propose_slope_labels(profile_of([0, 6, 2.2, -6]), 1000, walking, NO_LABELS)
    assert labels.activity_at([990, 1050, 1150, 1250, 1350, 1410]).tolist() == [
        "",
        "walking",
        "uphill",
        "",
        "downhill",
        "",
    ]
    assert set(labels.origin) == {"confirmed"}


def test_stairs_rests_and_existing_labels_are_left_alone():
    timeline = Timeline.detected(
        [0, 20, 30, 50, 60, 90], ["walking", "stairs_up", "walking", "standing", "walking"]
    )
    labels = propose_slope_labels(profile_of([6]), -5, timeline, Labels.of([31, 70], [40, 80], "walking"))
    assert labels == Labels.of([0, 40, 60, 80], [20, 50, 70, 90], "uphill", origin="confirmed")


def test_a_gap_in_the_track_is_not_labelled():
    profile = profile_of([6, 6], [*range(81), *range(120, 201)])
    labels = propose_slope_labels(profile, 0, Timeline.detected([0, 300], ["walking"]), NO_LABELS)
    assert labels == Labels.of([0, 120], [80, 200], "uphill", origin="confirmed")


def test_a_track_outside_the_recording_proposes_nothing():
    assert not len(
        propose_slope_labels(profile_of([6]), 500, Timeline.detected([0, 300], ["walking"]), NO_LABELS)
    )
