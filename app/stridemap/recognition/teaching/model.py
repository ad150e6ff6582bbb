"""A taught model: what the Train button makes."""

from dataclasses import dataclass

import numpy as np

from stridemap.core.arrays import BoolArray, FloatArray
from stridemap.core.progress import SILENT, Progress
from stridemap.core.signal import Signal
from stridemap.recognition.base_network import BaseNetwork
from stridemap.recognition.teaching.adaptation import Adaptation
from stridemap.recognition.teaching.descriptors import describe


@dataclass(frozen=True, eq=False)
class TaughtModel:
    name: str
    base: BaseNetwork
    adaptation: Adaptation
    taught_on: tuple[str, ...] = ()  # SHA-256 of each recording, so that it is never checked on them

    @property
    def classes(self) -> tuple[tuple[str, str], ...]:
        return tuple(kind[:2] for kind in self.adaptation.kinds)

    def probabilities(self, signal: Signal, wanted: BoolArray, progress: Progress = SILENT) -> FloatArray:
        parts = map(self.adaptation.probabilities, describe(self.base.network, signal, wanted, progress))
        return np.concatenate([np.zeros((0, len(self.classes)), dtype=np.float32), *parts])
