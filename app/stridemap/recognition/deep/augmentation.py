"""Random changes that make a few healthy adults stand in for other people, mountings and devices."""

import numpy as np
from scipy.ndimage import gaussian_filter1d, uniform_filter1d
from scipy.spatial.transform import Rotation

from stridemap.core.arrays import BoolArray, FloatArray
from stridemap.recognition.classes import RANGE_G


def slowdowns(may_slow: BoolArray, may_hurry: BoolArray, rng: np.random.Generator) -> FloatArray:
    """How many times longer each crop takes: mostly near 1, but from 0.62 to 2.2 where allowed."""
    count = len(may_slow)
    luck = rng.random(count)
    return np.select(
        [may_slow & (luck < 0.3), may_hurry & (luck > 0.92)],
        [rng.uniform(1.2, 2.2, count), rng.uniform(0.62, 0.82, count)],
        np.exp(rng.uniform(-0.2, 0.2, count)),
    )


def uneven_clock(slowdown: FloatArray, rows: int, rng: np.random.Generator) -> FloatArray:
    """Source position of each row, relative to the crop's middle.

    The pace wanders within a stride. In slowed crops it may nearly halt, as in step-to gait.
    """
    count = len(slowdown)
    wander = gaussian_filter1d(rng.standard_normal((count, rows), dtype=np.float32), 4)
    depth = rng.random(count) ** 2 * np.where(slowdown > 1.2, 2.5, 0.7)
    pace = np.exp(wander * depth[:, None])
    position = np.cumsum(pace / (pace.mean(axis=1) * slowdown)[:, None], axis=1)
    return position - position[:, rows // 2, None]


def other_gait(xyz_g: FloatArray, slowdown: FloatArray, rng: np.random.Generator) -> FloatArray:
    """Scale the swing and the impacts apart, for each axis. The slower the gait, the gentler."""
    count = len(xyz_g)
    posture = uniform_filter1d(xyz_g, 41, axis=1)
    smooth = gaussian_filter1d(xyz_g, 1.2, axis=1)
    gentler = slowdown ** -rng.uniform(0, 1.3, count)
    vigour = gentler[:, None, None] * np.exp(
        rng.normal(0, 0.15, (count, 1, 1)) + rng.normal(0, 0.12, (count, 1, 3))
    )
    impact = np.exp(rng.normal(-0.1, 0.35, (count, 1, 1)) + rng.normal(0, 0.15, (count, 1, 3)))
    return posture + vigour.astype(np.float32) * (
        smooth - posture + impact.astype(np.float32) * (xyz_g - smooth)
    )


def other_mounting(xyz_g: FloatArray, rng: np.random.Generator) -> FloatArray:
    """Tilt the sensor, move it round the thigh (now and then all the way round) and swap legs."""
    count = len(xyz_g)
    round_deg = np.where(rng.random(count) < 0.08, rng.uniform(-180, 180, count), rng.normal(0, 20, count))
    angles_deg = np.column_stack([round_deg, rng.normal(0, 8, count), rng.normal(0, 8, count)])
    matrices = Rotation.from_euler("xyz", angles_deg, degrees=True).as_matrix().astype(np.float32)
    matrices[rng.random(count) < 0.5, 1] *= -1
    return xyz_g @ matrices.transpose(0, 2, 1)


def other_device(xyz_g: FloatArray, rng: np.random.Generator) -> FloatArray:
    """Calibration error and noise; half of the crops are then rounded to activPAL's 8 bits."""
    count = len(xyz_g)
    gain, offset_g = rng.normal(1, 0.03, (count, 1, 3)), rng.normal(0, 0.03, (count, 1, 3))
    noise_g = rng.standard_normal(xyz_g.shape, dtype=np.float32) * rng.uniform(0, 0.02, (count, 1, 1))
    read = np.clip(xyz_g * gain + offset_g + noise_g, -RANGE_G, RANGE_G)
    read[::2] = np.round(read[::2] * 63) / 63
    return read.astype(np.float32)
