"""Step counts from sensors that Stridemap does not use."""

import numpy as np
from scipy.signal import butter, find_peaks, sosfiltfilt

from stridemap.core.activity import STEPPING


def shin_steps(recording):
    """Mid-swing peaks of both of HuGaDB's shin gyroscopes in labelled stepping; None if there is none."""
    stepping = np.isin(recording.labels.activity_at(recording.times_s()), STEPPING)
    if stepping.mean() < 0.1:
        return None
    lowpass, count = butter(2, 4, fs=recording.rate_hz, output="sos"), 0
    for channel in ("gyro_rs_y", "gyro_ls_y"):
        swing = -sosfiltfilt(lowpass, recording.channels[channel].astype(float))
        tall = np.percentile(swing[stepping], 95)  # relative, as some channels are amplified tenfold
        peaks, _ = find_peaks(swing, height=0.3 * tall, prominence=0.5 * tall, distance=recording.rate_hz / 2)
        count += stepping[peaks].sum()
    return int(count)


def heel_steps(recording):
    """Two steps for each stride of the heel's force.

    A trial starts and ends in mid-walk, so its strides are its length over the mean time between strikes.
    """
    force = recording.channels["heel_force"].astype(float)
    low, high = np.percentile(force, [5, 95])
    strides = 0
    for first, stop in zip(recording.segment_first, recording.segment_stop, strict=True):
        peaks, found = find_peaks(force[first:stop], prominence=0.3 * (high - low), distance=16, width=1)
        strides += (stop - first) / np.diff(found["left_ips"]).mean() if len(peaks) > 1 else len(peaks)
    return 2 * strides
