"""A route, as a phone or a watch logged it."""

from dataclasses import dataclass
from datetime import datetime

from stridemap.core.arrays import FloatArray


@dataclass(frozen=True, eq=False)
class Track:
    """At least two points on WGS84, in strictly rising time."""

    format: str
    start: datetime  # of the first point, in UTC
    time_s: FloatArray  # from the first point
    latitude_deg: FloatArray
    longitude_deg: FloatArray
    elevation_m: FloatArray  # NaN where a point has none
    warnings: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.time_s)

    @property
    def duration_s(self) -> float:
        return float(self.time_s[-1])
