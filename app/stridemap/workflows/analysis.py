"""From a file to what was detected in it."""

from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from stridemap.core.labels import Labels
from stridemap.core.progress import SILENT, Progress
from stridemap.core.recording import Recording
from stridemap.core.timeline import Timeline
from stridemap.importers.recordings import read_recording
from stridemap.recognition.detection import detect
from stridemap.recognition.model import BuiltInModel, Model
from stridemap.signals.prepare import AUTOMATIC, Overrides, Prepared, prepare


@dataclass(frozen=True)
class FileFacts:
    """What a file says of itself. An events file has no rate and no samples."""

    format: str
    start: datetime | None
    duration_s: float
    rate_hz: float | None = None
    samples: int | None = None
    sensor: str | None = None
    sensors: tuple[str, ...] = ()
    channels: tuple[str, ...] = ()
    simulated: bool = False
    warnings: tuple[str, ...] = ()

    @classmethod
    def of(cls, recording: Recording) -> "FileFacts":
        return cls(
            format=recording.format,
            start=recording.start,
            duration_s=recording.duration_s,
            rate_hz=recording.rate_hz,
            samples=len(recording),
            sensor=recording.sensor,
            sensors=recording.sensors,
            channels=tuple(recording.channels),
            simulated=recording.simulated,
            warnings=recording.warnings,
        )


@dataclass(frozen=True, eq=False)
class Analysis:
    facts: FileFacts
    file_labels: Labels  # those that came in the file; they play no part in `detected`
    prepared: Prepared | None  # None for an events file, which has no signal and cannot show stairs
    detected: Timeline
    model_name: str
    model_classes: tuple[tuple[str, str], ...]  # the activities and surfaces that the model can find


def analyse(
    path: Path,
    *,
    model: Model | None = None,
    sensor: str | None = None,
    overrides: Overrides = AUTOMATIC,
    progress: Progress = SILENT,
) -> Analysis:
    """Read, prepare and recognise a recording, by default with the built-in model."""
    recording = read_recording(path, sensor=sensor, progress=progress.part(0, 0.3))
    facts, labels = FileFacts.of(recording), recording.labels
    prepared = prepare(recording, overrides, progress.part(0.3, 0.5))
    del recording
    model = model or BuiltInModel()
    return Analysis(
        facts, labels, prepared, detect(prepared, model, progress.part(0.5, 1)), model.name, model.classes
    )


def inspect(path: Path) -> FileFacts:
    return FileFacts.of(read_recording(path))
