"""GPX, TCX and FIT tracks, told apart by their content."""

import gzip
import zlib
from pathlib import Path

from stridemap.core.errors import InputError
from stridemap.core.track import Track
from stridemap.importers.tracks.fit import fit_points, is_fit
from stridemap.importers.tracks.gpx import gpx_points
from stridemap.importers.tracks.markup import parse_markup
from stridemap.importers.tracks.points import EXPORT_AGAIN, SHORTER, checked_track
from stridemap.importers.tracks.tcx import tcx_points

MAX_BYTES = 100_000_000  # after unpacking
TRACK_SUFFIXES = (".gpx", ".tcx", ".fit", ".gpx.gz", ".tcx.gz", ".fit.gz")
_XML_FORMATS = {"gpx": ("gpx", gpx_points), "trainingcenterdatabase": ("tcx", tcx_points)}


def read_track(path: Path) -> Track:
    """A track that slope can be measured on; any other file raises `InputError` with the cause."""
    content = _content(path)
    if is_fit(content):
        return checked_track(path, "fit", fit_points(path, content))
    root = parse_markup(path, content)
    if root.tag not in _XML_FORMATS:
        raise InputError(path, "It is not a GPX, TCX or FIT track.", EXPORT_AGAIN)
    track_format, read_points = _XML_FORMATS[root.tag]
    return checked_track(path, track_format, read_points(path, root))


def _content(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            gzipped = file.peek(2).startswith(b"\x1f\x8b")
            content = (gzip.GzipFile(fileobj=file) if gzipped else file).read(MAX_BYTES + 1)
    except (gzip.BadGzipFile, zlib.error, EOFError) as error:
        raise InputError(path, "Its compressed data are damaged or cut short.", EXPORT_AGAIN) from error
    except OSError as error:
        cause = f"It could not be read ({error.strerror or error})."
        raise InputError(path, cause, "Check that the file is still there.") from error
    if not content:
        raise InputError(path, "It is empty.", EXPORT_AGAIN)
    if len(content) > MAX_BYTES:
        raise InputError(path, f"It is over the limit of {MAX_BYTES // 10**6} MB for a track.", SHORTER)
    return content
