"""Teaching, on people that the network never saw: `python -m tests.benchmarks.teaching [PART...]`."""

import sys
import tempfile
import time
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np
from scipy.signal import resample_poly
from scipy.spatial.transform import Rotation

from stridemap.core.labels import Labels
from stridemap.core.levels import Level
from stridemap.core.recording import Recording
from stridemap.evaluation.corpus import corpus_files
from stridemap.evaluation.scores import Confusion
from stridemap.importers.datx_writer import write_datx
from stridemap.importers.recordings import read_recording
from stridemap.recognition.base_network import BaseNetwork
from stridemap.recognition.detection import detect
from stridemap.recognition.kinds import teachable
from stridemap.recognition.model import BuiltInModel
from stridemap.recognition.model_file import load_model, save_model
from stridemap.recognition.teaching.labelled import joined, labelled_frames
from stridemap.recognition.teaching.model import TaughtModel
from stridemap.research.lab.comparison import train_model
from stridemap.research.lab.recipe import DEFAULT
from stridemap.research.lab.recordings import read_labelled
from stridemap.signals.prepare import Overrides, prepare
from stridemap.workflows.analysis import analyse
from tests.benchmarks.held_out import data_folder

MOVING = ("walking", "uphill", "stairs_up", "stairs_down", "running", "cycling")
FOLD = 1
ON_THE_SHIN = Overrides(orientation="-y-z")  # finding it from the data is made for a thigh
GAP_S = 10  # between the labelled time and the scored time


def held_out_base(fold=FOLD):
    """No fold's network has seen dsads or shin. For any other study, give the person's fold."""
    return BaseNetwork.read(Path(__file__).parent / "networks" / f"fold{fold}.onnx")


def recordings_of(study):
    return [read_labelled(file.path, file.person) for file in corpus_files(data_folder(), study)]


def first(labels, seconds, column="activity", only=None):
    """The first so many labelled seconds of each activity, or of each surface."""
    names, length_s = getattr(labels, column), labels.duration_s
    earlier_s = np.array([length_s[:row][names[:row] == names[row]].sum() for row in range(len(labels))])
    cut = replace(labels, end_s=labels.start_s + np.minimum(length_s, seconds - earlier_s))
    return cut[(cut.duration_s > 0) & np.isin(names, only or names)]


def taught(base, prepared, labels):
    if not len(labels):
        return BuiltInModel(base.network)
    return TaughtModel("Taught", base, joined([labelled_frames(base, prepared, labels)]).learn())


def sample_by_sample(labels, timeline, column="activity"):
    times_s = np.arange(0.025, timeline.end_s[-1], 0.05)
    times_s = times_s[labels.index_at(times_s) >= 0]
    return getattr(labels, column)[labels.index_at(times_s)], getattr(timeline, column)[
        timeline.index_at(times_s)
    ]


def show(title, people, classes):
    pooled = Confusion.of(*map(np.concatenate, zip(*people, strict=True)))
    each = [Confusion.of(*person) for person in people]
    cells = (
        f"{pooled.f1_of(name):.2f} ({np.nanmin([one.f1_of(name) for one in each]):.2f})" for name in classes
    )
    print(f"| {title} | {' | '.join(cells)} |", flush=True)


def heading(title, classes):
    print(f"\n{title}: F1, pooled (worst person)\n| | {' | '.join(classes)} |")


def later_data(recording, after_s):
    labels = teachable(recording.labels, Level.FIVE_ACTIVITIES)
    return labels.outside(first(labels, after_s + GAP_S))


def curve():
    base, recordings = held_out_base(), recordings_of("dsads")
    heading("dsads, scored on what follows the first 3 min of each activity", MOVING)
    for seconds in (0, 5, 15, 30, 60, 120, 180):
        models = (
            taught(base, recording.prepared, first(recording.labels, seconds)) for recording in recordings
        )
        people = [
            sample_by_sample(later_data(recording, 180), detect(recording.prepared, model))
            for recording, model in zip(recordings, models, strict=True)
        ]
        show(f"{seconds} s each", people, MOVING)


def target():
    """The model is taught from a file that holds only the labelled minutes, and saved before it is used."""
    base, rows = held_out_base(), {}
    for recording in recordings_of("dsads"):
        later, minutes = later_data(recording, 60), first(recording.labels, 60)
        source = read_recording(next(data_folder().glob(f"thigh/dsads/{recording.name}")))
        with tempfile.TemporaryDirectory() as folder:
            frames = _only(source, minutes)
            model = taught(base, prepare(frames), frames.labels)
            save_model(path := Path(folder) / "model", model)
            model = load_model(path)
            rows.setdefault("As recorded", []).append(
                sample_by_sample(later, detect(recording.prepared, model))
            )
            for title, turn_deg, tenths in (
                ("As an 8-bit .datx", (0, 0, 0), 10),
                ("And refitted: turned 15°, tilted 6°", (15, -6, 3), 10),
                ("And refitted the other way", (-15, 6, -3), 10),
                ("And 10% slower", (0, 0, 0), 11),
            ):
                rest = _only(source, later, gap_s=0)
                xyz_g = Rotation.from_euler("xyz", turn_deg, degrees=True).apply(rest.acceleration_g())
                datx = Path(folder) / "later.datx"
                write_datx(datx, resample_poly(xyz_g, tenths, 10), datetime(2025, 1, 1))
                labels = Labels.of(
                    rest.labels.start_s * tenths / 10, rest.labels.end_s * tenths / 10, later.activity
                )
                rows.setdefault(title, []).append(
                    sample_by_sample(labels, analyse(datx, model=model).detected)
                )
        for only in (("walking", "uphill"), ("uphill",), ("stairs_up",), ("walking",)):
            model = taught(base, recording.prepared, first(recording.labels, 60, only=only))
            scored = sample_by_sample(later, detect(recording.prepared, model))
            rows.setdefault(f"Only {' and '.join(only)} labelled", []).append(scored)
        scored = sample_by_sample(later, detect(recording.prepared, BuiltInModel(base.network)))
        rows.setdefault("Not taught", []).append(scored)
    heading("dsads, the first minute of each activity labelled, scored on the rest", MOVING)
    for title, people in rows.items():
        show(title, people, MOVING)


def _only(recording, labels, gap_s=10):
    """A recording of nothing but some labelled stretches."""
    parts = np.split(
        np.arange(len(recording)),
        np.searchsorted(recording.times_s(), np.ravel([labels.start_s, labels.end_s], "F")),
    )[1::2]
    rows = np.array(list(map(len, parts)))
    first_rows = np.cumsum(rows) - rows
    start_s = first_rows / recording.rate_hz + gap_s * np.arange(len(rows))
    return Recording(
        "excerpt",
        recording.rate_hz,
        recording.acceleration_g()[np.concatenate(parts)],
        segment_first=first_rows,
        segment_start_s=start_s,
        labels=Labels.of(start_s, start_s + rows / recording.rate_hz, labels.activity),
    )


def downhill():
    bases = [held_out_base(file.fold) for file in corpus_files(data_folder(), "luo")]
    recordings = recordings_of("luo")
    classes = ("walking", "uphill", "downhill", "stairs_up", "stairs_down")
    heading("luo, the first 7 s of each activity labelled, scored on the last 6 s", classes)
    for title, seconds in (("Not taught", 0), ("Taught", 7)):
        people = []
        for base, recording in zip(bases, recordings, strict=True):
            timeline = detect(
                recording.prepared, taught(base, recording.prepared, first(recording.labels, seconds))
            )
            people.append(sample_by_sample(recording.labels.outside(first(recording.labels, 9)), timeline))
        show(title, people, classes)


def grass():
    """Taught on a person's first run and scored on their second."""
    base, paths, rows = held_out_base(), sorted(data_folder().glob("shin/*.gz")), {}
    for person in sorted({path.name[:3] for path in paths}):
        runs = [
            read_labelled(path, person, overrides=ON_THE_SHIN)
            for path in [path for path in paths if path.name.startswith(person)][:2]
        ]
        if len(runs) == 2:
            earlier, later = (teachable(run.labels, Level.HARD_OR_SOFT) for run in runs)
            for title, seconds in (("1 min of each", 60), ("3 min of each", 180), ("The whole run", np.inf)):
                timeline = detect(
                    runs[1].prepared, taught(base, runs[0].prepared, first(earlier, seconds, "surface"))
                )
                scored = sample_by_sample(later[later.surface != ""], timeline, "surface")
                rows.setdefault(title, []).append(scored)
    heading(
        f"shin, {len(rows['1 min of each'])} people, taught on one run and scored on the next",
        ("hard", "soft"),
    )
    for title, people in rows.items():
        show(title, people, ("hard", "soft"))


def daily_life():
    """Teaching must do no harm where labels are few and the days are varied."""
    classes, rows = ("walking", "stairs_up", "stairs_down", "running", "cycling"), {}
    for file in corpus_files(data_folder(), "harth"):
        base, recording = held_out_base(file.fold), read_labelled(file.path, file.person)
        for title, seconds in (("Not taught", 0), ("Taught", 30)):
            timeline = detect(
                recording.prepared, taught(base, recording.prepared, first(recording.labels, seconds))
            )
            rows.setdefault(title, []).append(sample_by_sample(later_data(recording, 30), timeline))
    heading("harth, the first 30 s of each activity labelled, scored on the rest", classes)
    for title, people in rows.items():
        show(title, people, classes)


def speed():
    """Processor time. The week holds four hours of movement a day."""
    base, recording = held_out_base(), recordings_of("dsads")[0]
    for title, seconds in (("1 min of each activity", 60), ("all 40 min", np.inf)):
        began = time.process_time()
        model, _ = train_model(
            DEFAULT, [replace(recording, labels=first(recording.labels, seconds))], "Taught", base
        )
        print(f"Training and checking on {title}: {time.process_time() - began:.1f} s")
    xyz_g = recording.prepared.signal.xyz_g
    moving = xyz_g[np.isin(recording.labels.activity_at(np.arange(len(xyz_g)) / 20), MOVING)]
    resting = np.resize(xyz_g[620 * 20 : 920 * 20], (5 * len(moving), 3))
    with tempfile.TemporaryDirectory() as folder:
        write_datx(
            week := Path(folder) / "week.datx",
            np.tile(np.vstack([moving, resting]), (42, 1)),
            datetime(2025, 1, 1),
        )
        took_s = {}
        for each in (BuiltInModel(base.network), model) * 2:
            began = time.process_time()
            analyse(week, model=each)
            took_s[each is model] = min(time.process_time() - began, took_s.get(each is model, np.inf))
    print(f"A week: {took_s[True] / took_s[False]:.2f} times the built-in model's {took_s[False]:.1f} s")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (target, curve, downhill, grass, daily_life, speed)}
    for name in sys.argv[1:] or parts:
        parts[name]()
