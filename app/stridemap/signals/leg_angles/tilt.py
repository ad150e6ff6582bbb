"""A sensor's tilt in the sagittal plane: degrees from vertical, positive with its lower end forward."""

from collections.abc import Callable
from typing import Protocol

import numpy as np

from stridemap.core.arrays import FloatArray
from stridemap.signals.gyroscope.channels import Motion
from stridemap.signals.gyroscope.stream import History, RunningSum

# Lower, and the gyroscope's drift shows; higher, and the leg's own acceleration does.
CROSSOVER_HZ = 0.22
_IDENTITY = np.eye(3)
_CROSS_PRODUCTS = np.cross(_IDENTITY, _IDENTITY[:, None]).reshape(3, 9)


class Tilt(Protocol):
    def feed(self, motion: Motion) -> FloatArray: ...


def tilt_deg(up: FloatArray) -> FloatArray:
    """From the upward direction in the sensor's axes, which is what a resting accelerometer reads."""
    return np.degrees(np.arctan2(up[..., 2], -up[..., 0]))


def _rotations(turns_rad: FloatArray) -> FloatArray:
    """Rodrigues' formula. SciPy's Rotation costs too much a call to be fed one sample at a time."""
    angle = np.sqrt(np.square(turns_rad).sum(-1))[..., None, None] + 1e-12
    cross = (turns_rad @ _CROSS_PRODUCTS).reshape(*turns_rad.shape, 3) / angle
    return _IDENTITY + np.sin(angle) * cross + (1 - np.cos(angle)) * (cross @ cross)


class FusedTilt:
    """Drift-free. The gyroscope turns each acceleration into axes that stand nearly still in the room, where
    a low-pass filter leaves only gravity. All three axes are needed, or turning a corner reads as a lean.
    """

    def __init__(self, rate_hz: float) -> None:
        from scipy import signal  # slow to load

        self._lfilter = signal.lfilter
        self._rate_hz = rate_hz
        self._low_pass = signal.butter(2, CROSSOVER_HZ, fs=rate_hz)
        self._rates = History(1)
        self._attitude: FloatArray = _IDENTITY
        self._memory: FloatArray | None = None

    def feed(self, motion: Motion) -> FloatArray:
        attitude = self._attitudes(motion.rate_dps)
        in_room = (attitude @ motion.acceleration_g[..., None])[..., 0]
        # Only the direction matters, so a filter that starts from nothing is right from the first sample.
        memory = np.zeros((2, *in_room.shape[1:])) if self._memory is None else self._memory
        gravity, self._memory = self._lfilter(*self._low_pass, in_room, axis=0, zi=memory)
        return tilt_deg((gravity[..., None, :] @ attitude)[..., 0, :])

    def _attitudes(self, rate_dps: FloatArray) -> FloatArray:
        turns_deg = (self._rates.before(rate_dps)[:-1] + rate_dps) / (2 * self._rate_hz)
        attitudes = _rotations(np.radians(turns_deg))
        for row, step in enumerate(attitudes):
            attitudes[row] = self._attitude = self._attitude @ step
        return attitudes


class IntegratedTilt:
    """Equations 2 to 5 of Chereshnev and Kertész-Farkas 2018: the start angle plus the integrated rate."""

    def __init__(self, rate_hz: float) -> None:
        self._rate_hz = rate_hz
        self._turned = RunningSum()
        self._start_deg: FloatArray | None = None

    def feed(self, motion: Motion) -> FloatArray:
        if self._start_deg is None:
            self._start_deg = tilt_deg(motion.acceleration_g[0])
        return self._start_deg + self._turned.of(motion.swing_dps / self._rate_hz)


TILTS: dict[str, Callable[[float], Tilt]] = {"fused": FusedTilt, "integrated": IntegratedTilt}
