"""What `detect` asks of a model, and the built-in one."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from stridemap.core.arrays import BoolArray, FloatArray, Pile
from stridemap.core.progress import SILENT, Progress
from stridemap.core.signal import Signal
from stridemap.recognition.classes import CLASSES
from stridemap.recognition.network import Frames, Network, built_in_network


class Model(ABC):
    """Scores the frames in which the thigh moves. Rest, lying and non-wear are the same for every model."""

    name: str  # printed with every result

    @property
    @abstractmethod
    def network(self) -> Network:
        """The one whose view of the frames it starts from."""

    @property
    @abstractmethod
    def classes(self) -> tuple[tuple[str, str], ...]:
        """Activity and surface of each column. The network's own come first."""

    @property
    def stairs_are_fitted(self) -> bool:
        """Whether its stairs are the network's, so that fitting to the wearer changes how sure they are."""
        return True

    @abstractmethod
    def interpret(
        self, parts: Iterable[Frames], signal: Signal, wanted: BoolArray, progress: Progress = SILENT
    ) -> FloatArray:
        """A row of probabilities for each wanted frame, from the network's run over those frames."""

    def probabilities(self, signal: Signal, wanted: BoolArray, network: Network | None = None) -> FloatArray:
        """The same in one step. `network` is the model's own, fitted to a wearer."""
        return self.interpret((network or self.network).run(signal, wanted), signal, wanted)


@dataclass(frozen=True)
class BuiltInModel(Model):
    own_network: Network = field(default_factory=built_in_network)
    name: str = "Built-in model 3"

    @property
    def network(self) -> Network:
        return self.own_network

    @property
    def classes(self) -> tuple[tuple[str, str], ...]:
        return tuple((str(activity), "") for activity in CLASSES)

    def interpret(
        self, parts: Iterable[Frames], signal: Signal, wanted: BoolArray, progress: Progress = SILENT
    ) -> FloatArray:
        return stacked((softmax(frames.logits) for frames in parts), len(CLASSES))


def stacked(parts: Iterable[FloatArray], columns: int) -> FloatArray:
    """Rows from any number of parts, none included."""
    pile = Pile(np.zeros((0, columns), dtype=np.float32))
    for part in parts:
        pile.add(part)
    return pile.taken()


def softmax(logits: FloatArray) -> FloatArray:
    weights = np.exp(logits - logits.max(axis=1, keepdims=True))
    return weights / weights.sum(axis=1, keepdims=True)
