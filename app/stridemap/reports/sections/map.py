"""The map of walking, drawn as vectors."""

from collections.abc import Iterator

import numpy as np

from stridemap.core.activity import activity_title, in_display_order
from stridemap.reports import blocks
from stridemap.reports.blocks import Block
from stridemap.reports.content import Report
from stridemap.reports.drawing import mark_swatch, marks, svg

_WIDTH, _HEIGHT, _MARGIN = 1000, 620, 20
_FEW_POINTS = 1500


def walking_map(report: Report) -> Iterator[Block]:
    scatter = report.map
    if scatter is None or not len(scatter.x):
        return
    points = np.column_stack([scatter.x, -scatter.y])
    points = points - (points.min(axis=0) + points.max(axis=0)) / 2
    half = np.array([_WIDTH, _HEIGHT]) / 2
    points = (half + points * ((half - _MARGIN) / np.maximum(np.abs(points).max(axis=0), 1e-9)).min()).round()
    names = in_display_order(set(scatter.activity.tolist()))
    size = 6 if len(points) < _FEW_POINTS else 3.5
    shapes = [
        marks(name, np.unique(points[scatter.activity == name], axis=0).tolist(), size) for name in names
    ]
    yield blocks.together(
        blocks.heading("Map of walking"),
        blocks.legend((mark_swatch(name), activity_title(name)) for name in names),
        blocks.picture(svg(_WIDTH, _HEIGHT, shapes), width_mm=140),
        blocks.caption(
            "Each point is 2 seconds of stepping, and points that lie close together moved alike. "
            "Stairs that form islands of their own are unlike this person’s level walking. The axes, and the "
            "distances between islands, have no meaning."
        ),
    )
