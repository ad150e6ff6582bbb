"""The spectral and cepstral features."""

import numpy as np

from stridemap.core.arrays import FloatArray
from stridemap.core.signal import RATE_HZ
from stridemap.features.family import Family, entropy_bits, per_axis, ratio, side_by_side

_COEFFICIENTS = 7  # the band-pass leaves about this many bins of a 2 s window, so more would describe noise
_FLOOR_G = 1e-4  # keeps the logarithm of an empty bin finite


def _magnitudes(windows: FloatArray) -> FloatArray:
    return np.abs(np.fft.rfft(windows))


def _spectral(windows: FloatArray) -> FloatArray:
    magnitude = _magnitudes(windows)[..., 1:]
    power = magnitude * magnitude
    frequency_hz = np.fft.rfftfreq(windows.shape[-1], 1 / RATE_HZ)[1:]
    centroid_hz = ratio(magnitude @ frequency_hz, magnitude.sum(axis=-1))
    return side_by_side(np.stack([power.sum(axis=-1), centroid_hz, entropy_bits(power)], axis=-1))


def _cepstral(windows: FloatArray) -> FloatArray:
    cepstrum = np.fft.irfft(np.log(_magnitudes(windows) + _FLOOR_G), windows.shape[-1])
    return side_by_side(cepstrum[..., :_COEFFICIENTS])


SPECTRAL = Family(
    "spectral",
    per_axis(
        {
            "spectral_energy": "Sum of the squared Fourier magnitudes above 0 Hz",
            "spectral_centroid": "Mean frequency in Hz above 0 Hz, weighted by Fourier magnitude",
            "spectral_entropy": "Entropy in bits of those bins' shares of the spectral energy",
        }
    ),
    _spectral,
)
CEPSTRAL = Family(
    "cepstral",
    per_axis(
        {
            f"cepstrum{number}": "Coefficient of the inverse transform of the log Fourier magnitudes"
            for number in range(_COEFFICIENTS)
        }
    ),
    _cepstral,
)
