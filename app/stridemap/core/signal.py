"""The evenly sampled signal that every analysis works on."""

from dataclasses import dataclass

import numpy as np

from stridemap.core.arrays import FloatArray, IntArray

RATE_HZ = 20


@dataclass(frozen=True, eq=False)
class Signal:
    """Acceleration at 20 Hz: row i is i / 20 seconds after the recording's first sample.

    Once prepared, x points to the knee (standing reads -1 g), y to the wearer's left and z forward
    (sitting reads +1 g). Rows in a gap are NaN.
    """

    xyz_g: FloatArray  # (n, 3) float32
    stretches: IntArray  # (k, 2): first and one-past-last row of each stretch without a gap

    @classmethod
    def unbroken(cls, xyz_g: FloatArray) -> "Signal":
        return cls(np.asarray(xyz_g, dtype=np.float32), np.array([[0, len(xyz_g)]]))

    def __len__(self) -> int:
        return len(self.xyz_g)

    @property
    def duration_s(self) -> float:
        return len(self) / RATE_HZ
