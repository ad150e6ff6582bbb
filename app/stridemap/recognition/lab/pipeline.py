"""Training a recipe. Scaling, reduction, balancing and tuning see the training windows and nothing else."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from stridemap.core.arrays import FloatArray, IntArray
from stridemap.core.errors import StridemapError
from stridemap.core.progress import SILENT, Progress
from stridemap.recognition.archive import Arrays
from stridemap.recognition.kinds import Kind, blocks_of_time
from stridemap.recognition.lab.balancing import balanced
from stridemap.recognition.lab.classifiers.table import fit, predict
from stridemap.recognition.lab.classifiers.training import Training
from stridemap.recognition.lab.parts import CLASSIFIERS, SENSORS, Setting, Span
from stridemap.recognition.lab.recipe import Recipe
from stridemap.recognition.lab.reduction import fit_reduction, reduced

_INNER_FOLDS = 5
_FEWEST_PEOPLE = 3  # to tune between people; with fewer, it is between blocks of time


@dataclass(frozen=True, eq=False)
class Trained:
    recipe: Recipe  # with the settings that the search chose
    kinds: tuple[Kind, ...]
    arrays: Arrays

    def probabilities(self, x: FloatArray, progress: Progress = SILENT) -> FloatArray:
        recipe = self.recipe
        return predict(recipe.classifier, self.arrays, recipe.all_settings, reduced(self.arrays, x), progress)


def train(
    recipe: Recipe,
    x: FloatArray,
    code: IntArray,
    kinds: Sequence[Kind],
    person: IntArray,
    progress: Progress = SILENT,
) -> Trained:
    """Learn from windows in order of time, each labelled as `kinds[code]`."""
    rows = np.sort(np.random.default_rng(0).permutation(len(x))[: recipe.most_windows])
    x, code, person = x[rows], code[rows], person[rows]
    if len(np.unique(code)) < 2:
        raise StridemapError(f"{recipe.name} needs at least two labelled activities to train on.")
    if recipe.search_draws:
        share = 1 - 1 / (recipe.search_draws * _INNER_FOLDS + 1)
        recipe = replace(recipe, settings=_searched(recipe, x, code, person, progress.part(0, share)))
        progress = progress.part(share, 1)
    reduction, training = _readied(recipe, x, code, person, progress.part(0, 0.2))
    arrays = fit(recipe.classifier, replace(training, progress=progress.part(0.2, 1)), recipe.all_settings)
    return Trained(recipe, tuple(kinds[each] for each in np.unique(code)), {**reduction, **arrays})


def _groups(code: IntArray, person: IntArray) -> IntArray:
    people, place = np.unique(person, return_inverse=True)
    return place if len(people) >= _FEWEST_PEOPLE else blocks_of_time(code, _INNER_FOLDS)


def _readied(
    recipe: Recipe, x: FloatArray, code: IntArray, person: IntArray, progress: Progress
) -> tuple[Arrays, Training]:
    y = np.unique(code, return_inverse=True)[1]
    reduction = fit_reduction(recipe, x, y, _groups(y, person), progress)
    sensors = len({place for name in recipe.sensors for place in SENSORS[name]}) or 1
    channels = sensors * (6 if recipe.gyroscope else 3)
    return reduction, Training(*balanced(recipe.balancing, reduced(reduction, x), y, person), channels)


def _searched(
    recipe: Recipe, x: FloatArray, code: IntArray, person: IntArray, progress: Progress
) -> dict[str, Setting]:
    """The inner loop of the nested random search. The recipe's own settings are the first draw."""
    draws, fold = _draws(recipe), _groups(code, person) % _INNER_FOLDS
    right = np.zeros(len(draws))
    for number in np.unique(fold).tolist():
        inside, part = fold != number, progress.part(number / _INNER_FOLDS, (number + 1) / _INNER_FOLDS)
        seen = np.unique(code[inside])
        if len(seen) < 2:
            continue
        reduction, training = _readied(recipe, x[inside], code[inside], person[inside], part.part(0, 0))
        held_out = reduced(reduction, x[~inside])
        for index, settings in enumerate(draws):
            step = part.part(index / len(draws), (index + 1) / len(draws))
            arrays = fit(recipe.classifier, replace(training, progress=step), settings)
            guess = seen[predict(recipe.classifier, arrays, settings, held_out).argmax(axis=1)]
            right[index] += np.sum(guess == code[~inside])
    return draws[int(right.argmax())]


def _draws(recipe: Recipe) -> list[dict[str, Setting]]:
    rng, own = np.random.default_rng(0), recipe.all_settings

    def drawn(key: str, choices: Span | tuple[Setting, ...]) -> Setting:
        if isinstance(choices, tuple):
            return choices[rng.integers(len(choices))]
        value = float(np.exp(rng.uniform(np.log(choices.low), np.log(choices.high))))
        return round(value) if isinstance(own[key], int) else float(f"{value:.3g}")

    draws = [own]
    for _ in range(20 * recipe.search_draws):  # a small space runs out of new draws
        draw = own | {key: drawn(key, each) for key, each in CLASSIFIERS[recipe.classifier].search.items()}
        if draw not in draws and len(draws) < recipe.search_draws:
            draws.append(draw)
    return draws
