"""From windows' probabilities to decisions: grouping into commands, then smoothing."""

from collections.abc import Sequence

import numpy as np

from stridemap.core.arrays import FloatArray, IntArray, TextArray
from stridemap.recognition.kinds import Kind
from stridemap.recognition.lab.parts import NO_COMMAND
from stridemap.recognition.lab.recipe import Recipe
from stridemap.recognition.smoothing import steady_path

_TIE_BREAK = 1e-3


def outcome(recipe: Recipe, kind: Kind) -> str:
    """The class that is scored: a kind's command, if the recipe has commands, or else its name."""
    return recipe.commands.get(kind.activity, NO_COMMAND) if recipe.commands else kind.name


def decide(recipe: Recipe, kinds: Sequence[Kind], probability: FloatArray, time_s: FloatArray) -> TextArray:
    """One outcome for each window. A tie goes to `no command`, as in Schober et al. 2024."""
    names, column = np.unique([outcome(recipe, kind) for kind in kinds], return_inverse=True)
    grouped = probability @ np.eye(len(names))[column]
    caution = 2 * _TIE_BREAK * (names == NO_COMMAND)
    return names[(smoothed(recipe, grouped + caution, time_s) + caution).argmax(axis=1)]


def smoothed(recipe: Recipe, probability: FloatArray, time_s: FloatArray) -> FloatArray:
    """Each class's share of the votes around each window. The surer side wins a tie."""
    if recipe.smoothing == "none":
        return probability
    one_vote = np.eye(probability.shape[1])
    if recipe.smoothing == "viterbi":
        return one_vote[steady_path(probability)]
    span_s = max(recipe.smoothing_s - recipe.step_s / 2, 1e-6)  # clear of the windows' own times
    back_s, ahead_s = (span_s, 0) if recipe.smoothing == "lagged" else (span_s / 2, span_s / 2)
    first, stop = np.searchsorted(time_s, [time_s - back_s, time_s + ahead_s], side="right")
    votes = one_vote[probability.argmax(axis=1)] + _TIE_BREAK * probability
    total = np.pad(votes.cumsum(axis=0), ((1, 0), (0, 0)))
    share = total[stop] - total[first]
    return share / share.sum(axis=1, keepdims=True)


def nearest(time_s: FloatArray, wanted_s: FloatArray) -> IntArray:
    """The row of rising `time_s` that is nearest to each wanted time."""
    return np.searchsorted((time_s[1:] + time_s[:-1]) / 2, wanted_s)
