from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from stridemap.core.clock import Clock, duration_text


@pytest.mark.parametrize(
    ("start", "hours"), [(datetime(2025, 3, 29, 12), 23), (datetime(2025, 10, 25, 12), 25)]
)
def test_the_day_of_a_daylight_saving_change_has_its_true_length(start, hours):
    clock = Clock(start, ZoneInfo("Europe/London"))
    assert (np.diff(clock.midnights_s(2 * 86_400)) / 3600).tolist() == [24, hours, 24]
    assert clock.seconds(clock.at(100_000)) == 100_000


def test_a_recording_that_ends_at_midnight_has_no_empty_last_day():
    assert Clock(datetime(2025, 1, 1)).midnights_s(86_400).tolist() == [0, 86_400]


def test_times_are_rounded_and_never_invented():
    assert Clock(datetime(2025, 3, 4, 23, 59, 59)).text(0.96, decimals=1) == "Wed 5 Mar 00:00:00.0"
    assert Clock(None).text(3725.26, decimals=1) == "1:02:05.3"
    assert Clock(None).at(5) is None


@pytest.mark.parametrize(
    ("seconds", "text"), [(0, "0 s"), (0.3, "under 1 s"), (59.7, "1 min"), (125, "2 min 5 s"), (7195, "2 h")]
)
def test_durations_carry_when_rounded(seconds, text):
    assert duration_text(seconds) == text
