"""Draw many round dots as one image.

Each dot marks one pixel, and the marks are then grown into discs all at once. The cost follows the size of
the image, not the number of dots, so 100,000 are drawn as fast as 100.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import isqrt

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QColor, QImage

from stridemap.core.arrays import FloatArray, IntArray

_FINENESS = 2  # drawn this much larger and scaled down, for smooth edges


@dataclass(frozen=True, eq=False)
class Layer:
    xy: FloatArray  # in the widget's pixels
    colour: IntArray | int  # a row of the palette, of which later rows cover earlier ones
    width: float


def draw_dots(layers: Sequence[Layer], palette: Sequence[QColor], size: QSize, pixel_ratio: float) -> QImage:
    """The palette's first colour is the background."""
    scale = max(pixel_ratio, _FINENESS)
    height, width = round(size.height() * scale), round(size.width() * scale)
    rows = np.zeros((height, width), dtype=np.uint16)
    for layer in layers:
        if len(layer.xy):
            np.maximum(rows, _discs(layer, scale, height, width), out=rows)
    rgb = np.array([colour.rgb() for colour in palette], dtype=np.uint32).take(rows)
    fine = QImage(rgb.data, width, height, QImage.Format.Format_RGB32)
    image = fine.scaled(size * pixel_ratio, mode=Qt.TransformationMode.SmoothTransformation).copy()
    image.setDevicePixelRatio(pixel_ratio)
    return image


def _discs(layer: Layer, scale: float, height: int, width: int) -> NDArray[np.uint16]:
    radius = max(round(layer.width * scale / 2), 1)
    grown = np.zeros((height + 2 * radius, width + 2 * radius), dtype=np.uint16)
    column, row = np.rint(layer.xy.T * scale + radius).astype(np.int64)
    inside = (row >= 0) & (row < grown.shape[0]) & (column >= 0) & (column < grown.shape[1])
    colour = np.broadcast_to(layer.colour, len(row))[inside].astype(np.uint16)
    np.maximum.at(grown.ravel(), (row * grown.shape[1] + column)[inside], colour)

    # A disc is a stack of lines that widen towards its middle.
    lines, discs = grown[:, radius:-radius].copy(), np.zeros((height, width), dtype=np.uint16)
    reach = 0
    for rise in range(radius - 1, -1, -1):
        while reach < isqrt(radius * (radius - 1) - rise * rise):
            reach += 1
            for left in (radius - reach, radius + reach):
                np.maximum(lines, grown[:, left : left + width], out=lines)
        for top in {radius - rise, radius + rise}:
            np.maximum(discs, lines[top : top + height], out=discs)
    return discs
