"""RapidHARe (Chereshnev and Kertész-Farkas 2018): a Gaussian mixture for each state, over a short context."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import numpy as np

from stridemap.core.arrays import FloatArray, IntArray
from stridemap.core.files import replacing
from stridemap.signals.gyroscope.stream import TrailingMean

CONTEXT_ROWS = 20


@dataclass(frozen=True, eq=False)
class Mixtures:
    """The components of all the states' mixtures, one state after another."""

    features: tuple[str, ...]
    states: tuple[str, ...]
    strongest_evidence: float | None  # the most that one sample can count against a state
    first_component: IntArray  # of each state
    means: FloatArray  # (components, columns)
    whitening: FloatArray  # (components, columns, columns): the Cholesky factor of each precision matrix
    log_weights: FloatArray  # including each component's normalising constant

    def evidence(self, features: Mapping[str, FloatArray]) -> FloatArray:
        """(n, states): each sample's log-likelihood, less that of its likeliest state."""
        columns = np.concatenate([features[name] for name in self.features], axis=1)
        whitened = (columns - self.means[:, None]) @ self.whitening
        components = self.log_weights - 0.5 * np.square(whitened).sum(-1).T
        states = np.logaddexp.reduceat(components, self.first_component, axis=1)
        return np.maximum(states - states.max(axis=1, keepdims=True), -(self.strongest_evidence or np.inf))


class Context:
    """Equation 1 of the paper, as a mean of logarithms over the last 20 samples."""

    def __init__(self, mixtures: Mixtures) -> None:
        self._mixtures, self._mean = mixtures, TrailingMean(CONTEXT_ROWS)

    def likeliest(self, features: Mapping[str, FloatArray]) -> list[str]:
        return [self._mixtures.states[index] for index in self._support(features).argmax(axis=1)]

    def lead_of_first(self, features: Mapping[str, FloatArray]) -> FloatArray:
        """How far the first state is ahead of its best rival."""
        support = self._support(features)
        return support[:, 0] - support[:, 1:].max(axis=1)

    def _support(self, features: Mapping[str, FloatArray]) -> FloatArray:
        return self._mean.of(self._mixtures.evidence(features))


@dataclass(frozen=True, eq=False)
class IntentModel:
    """The paper's three modules. An intention is acted on when its lead passes its threshold."""

    posture: Mixtures
    standing_up: Mixtures
    sitting_down: Mixtures
    standing_up_threshold: float
    sitting_down_threshold: float

    @classmethod
    def load(cls, path: Path) -> "IntentModel":
        saved = json.loads(path.read_text(encoding="utf-8"))
        modules = {name: _mixtures(saved[name]) for name in ("posture", "standing_up", "sitting_down")}
        return cls(**saved | modules)

    def save(self, path: Path) -> None:
        with replacing(path) as scratch:
            scratch.write_text(json.dumps(self, default=_as_json) + "\n", encoding="utf-8")


def _mixtures(saved: dict[str, Any]) -> Mixtures:
    names = {name: tuple(saved[name]) for name in ("features", "states")}
    arrays = {
        name: np.array(saved[name]) for name in ("first_component", "means", "whitening", "log_weights")
    }
    parts: dict[str, Any] = saved | names | arrays
    return Mixtures(**parts)


def _as_json(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value.tolist()
    return {field.name: getattr(value, field.name) for field in fields(value)}
