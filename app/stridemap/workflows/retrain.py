"""Train the built-in network again from the public recordings."""

from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from stridemap.core.activity import Activity
from stridemap.core.arrays import FloatArray, TextArray
from stridemap.core.errors import StridemapError
from stridemap.core.progress import SILENT, Progress
from stridemap.core.signal import RATE_HZ
from stridemap.evaluation.corpus import CorpusFile, corpus_files
from stridemap.importers.recordings import read_recording
from stridemap.recognition.deep.batches import NO_STAIRS, Example
from stridemap.signals.prepare import Overrides, prepare

_AS_FILED = Overrides(orientation="+x+z")


def retrain(data: Path, out: Path, steps: int, fold: int | None = None, progress: Progress = SILENT) -> None:
    """Write a network as ONNX. With a `fold`, its people and the unseen studies are left out."""
    if not (find_spec("torch") and find_spec("onnx")):
        raise StridemapError(
            'Training a network needs the deep extra. Install it with: pip install ".[deep]"'
        )
    from stridemap.recognition.deep.architecture import export
    from stridemap.recognition.deep.fit import fit

    examples = [example for file in corpus_files(data) if file.trains(fold) for example in _examples(file)]
    export(fit(examples, steps, progress=progress), out)


def _examples(file: CorpusFile) -> Iterator[Example]:
    for sensor in ("right_thigh", "left_thigh") if file.study == "hugadb" else (None,):
        recording = read_recording(file.path, sensor=sensor)
        signal = prepare(recording, Overrides() if file.study == "stroke" else _AS_FILED).signal
        activity = recording.labels.activity_at((np.arange(len(signal)) + 0.5) / RATE_HZ)
        if file.study == "parkinson":
            activity = np.full(len(signal), NO_STAIRS)
        xyz_g = _in_thigh_axes(signal.xyz_g, activity) if file.study == "pocket" else signal.xyz_g
        for first, stop in signal.stretches:
            # In a few trials the phone went back into the pocket another way up.
            upside_down = (
                file.study == "pocket"
                and activity[first] != Activity.SITTING
                and xyz_g[first:stop, 0].mean() > -0.6
            )
            if stop - first > RATE_HZ and not upside_down:
                yield Example(file.study, xyz_g[first:stop], activity[first:stop])


def _in_thigh_axes(xyz_g: FloatArray, activity: TextArray) -> FloatArray:
    """A phone lies anyhow in a pocket: standing shows which way is up, and sitting which is forward."""
    up, forward = (
        np.nanmedian(xyz_g[activity == pose], axis=0) for pose in (Activity.STANDING, Activity.SITTING)
    )
    up /= np.linalg.norm(up)
    forward -= (forward @ up) * up
    forward /= np.linalg.norm(forward)
    return xyz_g @ np.array([-up, np.cross(forward, -up), forward]).T
