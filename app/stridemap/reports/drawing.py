"""Many small shapes as SVG, which typst turns into vectors far faster than it lays out as many boxes.

No text goes in here: words are set by the template, so that they stay real text.
"""

from collections.abc import Iterable

from stridemap.core.activity import Activity, activity_colour

# Outlines about the origin, as relative moves, one unit from the middle to an edge.
_MARKS: dict[str, tuple[tuple[float, float], ...]] = {
    Activity.STAIRS_UP: ((0, -1), (1, 2), (-2, 0)),
    Activity.STAIRS_DOWN: ((0, 1), (1, -2), (-2, 0)),
    Activity.STAIRS: ((0, -1), (1, 1), (-1, 1), (-1, -1)),
    Activity.UPHILL: ((-1, 1), (2, 0), (0, -2)),
    Activity.DOWNHILL: ((1, 1), (-2, 0), (0, -2)),
}
_DOT = ((-0.55, -0.55), (1.1, 0), (0, 1.1), (-1.1, 0))


def svg(width: float, height: float, shapes: Iterable[str]) -> str:
    return f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}">{"".join(shapes)}</svg>'


def boxes(colour: str, corners: Iterable[tuple[float, float, float, float]]) -> str:
    """Rectangles, each as left, right, top and bottom."""
    outline = "".join(
        f"M{left:.1f} {top:.1f}H{right:.1f}V{low:.1f}H{left:.1f}z" for left, right, top, low in corners
    )
    return f'<path fill="{colour}" d="{outline}"/>'


def marks(activity: str, points: Iterable[tuple[float, float]], size: float) -> str:
    """The activity's own shape at each point, so that colour is not the only cue."""
    first, *rest = (f"{x * size:g} {y * size:g}" for x, y in _MARKS.get(activity, _DOT))
    shape = f"m{first}l{' '.join(rest)}z"
    outline = "".join(f"M{x:.1f} {y:.1f}{shape}" for x, y in points)
    return f'<path fill="{activity_colour(activity)}" d="{outline}"/>'


def mark_swatch(activity: str) -> str:
    return svg(10, 10, [marks(activity, [(5, 5)], 3.6)])
