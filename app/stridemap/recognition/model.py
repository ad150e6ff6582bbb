"""What `detect` asks of a model, and the built-in one."""

from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from stridemap.core.arrays import BoolArray, FloatArray
from stridemap.core.progress import SILENT, Progress
from stridemap.core.signal import Signal
from stridemap.recognition.classes import CLASSES
from stridemap.recognition.network import Network, built_in_network


class Model(Protocol):
    """Scores the frames in which the thigh moves. Rest, lying and non-wear are the same for every model."""

    @property
    def name(self) -> str:
        """Printed with every result."""

    @property
    def classes(self) -> tuple[tuple[str, str], ...]:
        """Activity and surface of each column. Sitting and standing, without a surface, are among them."""

    def probabilities(self, signal: Signal, wanted: BoolArray, progress: Progress = SILENT) -> FloatArray:
        """One row for each wanted half-second frame, none of which lies in a gap."""


@dataclass(frozen=True)
class BuiltInModel:
    network: Network = field(default_factory=built_in_network)
    name: str = "Built-in model 1"
    classes: tuple[tuple[str, str], ...] = tuple((str(activity), "") for activity in CLASSES)

    def probabilities(self, signal: Signal, wanted: BoolArray, progress: Progress = SILENT) -> FloatArray:
        parts = [softmax(frames.logits) for frames in self.network.run(signal, wanted, progress)]
        return np.concatenate([np.zeros((0, len(CLASSES)), dtype=np.float32), *parts])


def softmax(logits: FloatArray) -> FloatArray:
    weights = np.exp(logits - logits.max(axis=1, keepdims=True))
    return weights / weights.sum(axis=1, keepdims=True)
