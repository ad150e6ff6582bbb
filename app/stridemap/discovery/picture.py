"""A map as a PNG or SVG file, drawn without a display."""

import textwrap
import warnings
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from stridemap.core.arrays import FloatArray
from stridemap.core.clock import duration_text
from stridemap.core.errors import InputError
from stridemap.core.files import replacing
from stridemap.discovery.colouring import Colouring
from stridemap.features.windows import WINDOW_S

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FORMATS = (".png", ".svg")
_SIZE_INCHES = (9, 6)
_LEGEND_ROWS = 26
_CAPTION = "Each dot is 2 s of walking. Dots lie close when the movement is alike; the axes have no meaning."


def dot_width(count: int) -> float:
    """In points or screen pixels: smaller as the map fills up."""
    return float(np.clip(32 / count**0.25, 2.5, 9))


def save_picture(
    path: Path, xy: FloatArray, colouring: Colouring, title: str, note: str, hidden: Collection[int] = ()
) -> None:
    """`hidden` rows of the legend are left out."""
    with _figure(path, title, f"{note}\n{_CAPTION}") as figure:
        axes = figure.add_subplot(xticks=[], yticks=[])
        axes.set_aspect("equal", "datalim")
        axes.spines[:].set_color("#CDD3DA")
        dots = {}
        for row in (int(row) for row in colouring.drawing_order if row not in hidden):
            x, y = xy[colouring.entry == row].T
            [dots[row]] = axes.plot(x, y, "o", c=colouring.colours[row], ms=0.8 * dot_width(len(xy)), mew=0)
        rows, counts = sorted(dots), colouring.counts
        legend = figure.legend(
            [dots[row] for row in rows],
            [f"{colouring.titles[row]} ({duration_text(counts[row] * WINDOW_S)})" for row in rows],
            loc="outside right center",
            frameon=False,
            markerscale=10 / dot_width(len(xy)),
            ncols=len(rows) // _LEGEND_ROWS + 1,
            fontsize=9,
        )
        for text in legend.get_texts():
            text.set_parse_math(False)


def save_explanation(path: Path, title: str, explanation: str) -> None:
    """In place of a map that would mean nothing."""
    with _figure(path, title, "") as figure:
        figure.text(0.5, 0.5, textwrap.fill(explanation, 70), ha="center", va="center", fontsize=12)


@contextmanager
def _figure(path: Path, title: str, footer: str) -> Iterator["Figure"]:
    if path.suffix.lower() not in _FORMATS:
        raise InputError(path, "A map is saved as PNG or SVG.", "End the name with .png or .svg.")
    from matplotlib.figure import Figure

    figure = Figure(_SIZE_INCHES, dpi=160, layout="constrained")
    figure.suptitle(title, x=0.01, ha="left", parse_math=False)
    figure.supxlabel(footer, x=0.01, ha="left", fontsize=8, color="#5A6672", parse_math=False)
    yield figure
    with replacing(path) as scratch, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in a script that the font lacks
        figure.savefig(scratch)
