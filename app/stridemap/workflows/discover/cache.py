"""Keep a settled map beside its recording. Losing it costs only time."""

import hashlib
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from stridemap.core.arrays import FloatArray
from stridemap.core.errors import StridemapError
from stridemap.core.files import replacing
from stridemap.discovery.options import MapOptions
from stridemap.workflows.case import Case


@dataclass(frozen=True)
class MapCache:
    path: Path

    @classmethod
    def of(cls, cases: Sequence[Case], options: MapOptions) -> "MapCache":
        """Named by everything that the positions depend on. Labels are not among that."""
        key = repr((options, [(case.stored.sha256, case.key) for case in cases]))
        return cls(cases[0].cache_folder / f"map-{hashlib.sha256(key.encode()).hexdigest()[:24]}.npy")

    def fetch(self, count: int) -> FloatArray | None:
        """None if there is no map of `count` windows, or it is damaged."""
        with suppress(OSError, ValueError, EOFError), self.path.open("rb") as file:
            xy = np.lib.format.read_array(file)
            if xy.shape == (count, 2) and xy.dtype == np.float32 and np.isfinite(xy).all():
                return xy
        return None

    def store(self, xy: FloatArray) -> None:
        """A full disk is no error here."""
        with suppress(StridemapError), replacing(self.path) as scratch:
            np.save(scratch, xy)
