"""The user's choices about how one stored recording is read. Most recordings have none."""

from dataclasses import asdict, dataclass
from typing import Any

from stridemap.clinic.store import Clinic
from stridemap.signals.prepare import AUTOMATIC, Overrides

_SETTING = "setup"


@dataclass(frozen=True)
class Setup:
    sensor: str | None = None
    overrides: Overrides = AUTOMATIC

    @classmethod
    def load(cls, clinic: Clinic, recording_id: int) -> "Setup":
        stored: dict[str, Any] | None = clinic.settings.of_recording(recording_id).get(_SETTING)
        if stored is None:
            return cls()
        overrides = stored["overrides"]
        overrides["orientation_at"] = {
            int(second): key for second, key in overrides["orientation_at"].items()
        }
        return cls(stored["sensor"], Overrides(**overrides))

    def save(self, clinic: Clinic, recording_id: int) -> None:
        clinic.settings.of_recording(recording_id).set(_SETTING, asdict(self))
