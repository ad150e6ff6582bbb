"""A trained recipe as a patient's model."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from stridemap.core.activity import STAIRS
from stridemap.core.arrays import BoolArray, FloatArray
from stridemap.core.labels import Labels
from stridemap.core.progress import SILENT, Progress
from stridemap.core.signal import RATE_HZ, Signal
from stridemap.core.spans import mask_of
from stridemap.recognition.archive import Arrays
from stridemap.recognition.base_network import BaseNetwork
from stridemap.recognition.classes import CLASSES
from stridemap.recognition.frames import busy_frames
from stridemap.recognition.kinds import Kind, frame_times_s, sampled_frames
from stridemap.recognition.model import BuiltInModel, Model
from stridemap.recognition.network import Frames, Network
from stridemap.recognition.teaching.adaptation import NETWORK_KINDS
from stridemap.research.lab.decisions import nearest, smoothed
from stridemap.research.lab.pipeline import Trained
from stridemap.research.lab.recipe import Recipe
from stridemap.research.lab.windows import Stream, features_of, windows_over
from stridemap.signals.prepare import Prepared

_SAMPLE_S = 120.0
_MISTAKEN_SHARE = 0.25


@dataclass(frozen=True, eq=False)
class RecipeModel(Model):
    """A classifier would call cycling one of its own classes, so the network keeps what it was not taught."""

    name: str
    base: BaseNetwork
    trained: Trained
    taken_over: tuple[str, ...]  # the network's classes whose share of the probability the recipe divides
    taught_on: tuple[str, ...] = ()

    @property
    def network(self) -> Network:
        return self.base.network

    @property
    def classes(self) -> tuple[tuple[str, str], ...]:
        return tuple(dict.fromkeys(kind[:2] for kind in (*NETWORK_KINDS, *self.trained.kinds)))

    @property
    def stairs_are_fitted(self) -> bool:
        """One that was trained on an earlier network keeps its answers."""
        return self.network.generation < 3 or not set(STAIRS) & set(self.taken_over)

    def interpret(
        self, parts: Iterable[Frames], signal: Signal, wanted: BoolArray, progress: Progress = SILENT
    ) -> FloatArray:
        recipe, classes = self.trained.recipe, self.classes
        answer = BuiltInModel(self.network).interpret(parts, signal, wanted)
        probability = np.pad(answer, ((0, 0), (0, len(classes) - answer.shape[1])))
        time_s, windows = windows_over(recipe, Stream(signal.xyz_g, RATE_HZ), wanted)
        if not len(time_s):
            return probability
        x = features_of(recipe, windows, progress.part(0.2, 0.6))
        own = self.trained.probabilities(x, progress.part(0.6, 1))
        if recipe.smoothing != "viterbi":  # which every timeline gets anyway
            own = smoothed(recipe, own, time_s, x)
        own = own @ np.eye(len(classes))[[classes.index(kind[:2]) for kind in self.trained.kinds]]

        frame_s = frame_times_s(np.flatnonzero(wanted))
        window = nearest(time_s, frame_s)
        covered = np.abs(time_s[window] - frame_s) <= max(recipe.window_s, recipe.step_s)
        given_up = probability * covered[:, None] * [a in self.taken_over for a, _ in classes]
        return (probability - given_up + given_up.sum(axis=1, keepdims=True) * own[window]).astype(np.float32)


def stored_recipe(recipe: Mapping[str, Any], kinds: tuple[Kind, ...], arrays: Arrays) -> Trained:
    """From a model file, whose JSON has made lists of the recipe's tuples."""
    choices: dict[str, Any] = {
        key: tuple(each) if isinstance(each, list) else each for key, each in recipe.items()
    }
    return Trained(Recipe(**choices), kinds, arrays)


def taken_over(
    base: BaseNetwork, kinds: Sequence[Kind], recordings: Iterable[tuple[Prepared, Labels]]
) -> tuple[str, ...]:
    """The network's classes that a recipe was taught, or that the network mistakes a taught activity for."""
    taught = {kind.activity for kind in kinds}
    answers, names = [], []
    for prepared, labels in recordings:
        busy = busy_frames(prepared)
        frames = sampled_frames(labels, np.flatnonzero(busy), _SAMPLE_S)
        wanted = mask_of(frames, frames + 1, len(busy))
        answers.append(BuiltInModel(base.network).probabilities(prepared.signal, wanted))
        names.append(labels.activity_at(frame_times_s(frames)))
    answer, name = np.vstack(answers), np.concatenate(names)
    mistaken = np.zeros(len(CLASSES), dtype=bool)
    for activity in taught.intersection(name.tolist()):
        mistaken |= answer[name == activity].mean(axis=0) > _MISTAKEN_SHARE
    return tuple(str(each) for each, taken in zip(CLASSES, mistaken, strict=True) if taken or each in taught)
