"""What a shank network is told about the thighs. Nothing else reaches it."""

import numpy as np

from stridemap.core.arrays import FloatArray
from stridemap.signals.leg_angles.tracking import THIGH, Segments

# The columns for each thigh.
ANGLE = 0
ACCELERATION = slice(1, 4)
RATE = slice(4, 7)
SWING_RATE = 5
_MOUNT, _OWN_ZERO, _CLIPPED, _SIDE = range(7, 11)
COLUMNS = 11

ANGLE_SCALE_DEG = 30.0
_RATE_SCALE_DPS = 100.0
_LARGEST_RATE_DPS = 600.0  # beyond this is the jolt of a footfall, not the swing of the leg
_MOUNT_SCALE_DEG = 10.0


def shank_inputs(thighs: Segments) -> FloatArray:
    """(n, 2, COLUMNS), each of about unit size."""
    inputs = np.empty((len(thighs.estimate_deg), 2, COLUMNS), dtype=np.float32)
    inputs[..., ANGLE] = thighs.estimate_deg / ANGLE_SCALE_DEG
    inputs[..., ACCELERATION] = thighs.motion.acceleration_g
    inputs[..., RATE] = thighs.motion.rate_dps.clip(-_LARGEST_RATE_DPS, _LARGEST_RATE_DPS) / _RATE_SCALE_DPS
    inputs[..., _MOUNT] = (thighs.zero.mount_deg - THIGH.typical_mount_deg) / _MOUNT_SCALE_DEG
    inputs[..., _OWN_ZERO] = thighs.zero.own[:, None]
    inputs[..., _CLIPPED] = thighs.motion.clipped
    inputs[..., _SIDE] = 0.5, -0.5  # tells a mirrored training example from a real one
    return inputs
