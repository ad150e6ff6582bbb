"""Rest and wear: `python -m tests.benchmarks.whole_days [PART...]`. The nights are simulated."""

import csv
import sys
from dataclasses import replace
from importlib.util import find_spec
from itertools import product

import numpy as np
from scipy.spatial.transform import Rotation

from stridemap.core.activity import SEDENTARY
from stridemap.core.clock import Clock
from stridemap.core.labels import NO_LABELS, Labels
from stridemap.core.seconds import summarise
from stridemap.core.signal import Signal
from stridemap.core.spans import true_runs
from stridemap.days.rest import find_rest
from stridemap.days.stillness import fidgeting_minutes, stirring
from stridemap.importers.activpal_events import read_events
from stridemap.importers.recordings import read_recording
from stridemap.recognition.detection import detect
from stridemap.signals.prepare import Overrides, prepare
from stridemap.signals.resample import resample
from stridemap.workflows.analysis import analyse
from stridemap.workflows.report.content import analysis_report
from tests.benchmarks.accuracy import row
from tests.benchmarks.days import pieces
from tests.benchmarks.held_out import data_folder, held_out_model
from tests.benchmarks.peer import SETTINGS, classify, frame_of
from tests.benchmarks.stairs import DAILY_LIFE, recordings
from tests.recordings import recording_of
from tests.whole_days import HOUR_ROWS, MONDAY, NIGHTS, Patient, asleep


def as_stored(xyz_g, within=2):
    """In 8 bits, each sample that is within two counts of the last one stored taken as equal to it."""
    held, stored = None, []
    for counts in np.rint(np.nan_to_num(xyz_g) * 63).tolist():
        if held is None or max(abs(new - old) for new, old in zip(counts, held, strict=True)) > within:
            held = counts
        stored.append(held)
    return np.array(stored) / 63


def stillness():
    longest, hours, called_off_s = ({"standing": 0, "sitting": 0, "lying": 0} for _ in range(3))
    laboratory = ((path, read_recording(path)) for path in data_folder().glob("thigh/sens-lab/*.gz"))
    for _, recording in [*recordings(*DAILY_LIFE, "dsads"), *laboratory]:
        signal = resample(recording)
        xyz_g = np.where(np.isnan(signal.xyz_g), np.nan, as_stored(signal.xyz_g))
        seconds = summarise(Signal(xyz_g.astype(np.float32), signal.stretches))
        labelled = recording.labels.activity_at(np.arange(len(seconds)) + 0.5)
        present = np.isfinite(xyz_g[:, 0])
        stored = recording_of(
            xyz_g[present],
            segment_first=np.cumsum([0, *np.diff(signal.stretches)[:-1, 0]]),
            segment_start_s=signal.stretches[:, 0] / 20,
        )
        off = prepare(stored, Overrides(on_prosthesis=True)).verdicts > 0
        for name in longest:
            first, stop = true_runs((labelled == name) & ~stirring(seconds))
            longest[name] = max(longest[name], (stop - first).max(initial=0))
            hours[name] += np.sum(labelled == name) / 3600
            called_off_s[name] += np.sum(off & (labelled == name))
    for name in longest:
        row(
            name,
            f"{hours[name]:.1f} h",
            f"longest without a stir: {longest[name]} s",
            f"not worn, or asked about: {called_off_s[name]} s",
        )


def off():
    """Real hours on a table, beside acti-motus at whichever of its settings finds most of each."""
    row("Recording", "Off the leg", "Found", "Asked about", "As rest", "Wear called off", "acti-motus found")
    for path in sorted(data_folder().glob("off/*.gz")):
        report, recording = analysis_report(analyse(path), path.name), read_recording(path)
        times_s = np.arange(int(recording.duration_s)) + 0.5
        true = recording.labels.activity_at(times_s)
        is_off, found = true == "not_worn", report.timeline.activity_at(times_s) == "not_worn"
        asked = np.any([is_off & False, *(each.spans.index_at(times_s) >= 0 for each in report.doubts)], 0)
        rest = report.outcomes.rest.index_at(times_s) >= 0
        row(
            path.name,
            f"{is_off.sum() / 60:.0f} min",
            *(f"{mask[is_off].mean():.0%}" for mask in (found, asked, rest)),
            f"{np.sum(found & ~is_off & (true != ''))} s",
            f"{found_by_peer(recording, is_off):.0%}" if find_spec("actimotus") else "not installed",
        )


def found_by_peer(recording, is_off):
    _, results = classify(frame_of(recording.acceleration_g(), 20), 20, settings=SETTINGS)
    peers = (np.resize(each["activity"].astype(str) == "non-wear", len(is_off)) for each in results)
    return max(peer[is_off].mean() for peer in peers)


def moved():
    """Each two hours of those spells, as activPAL would store them, askew, between hours of real wear."""
    (_, patient), counts = next(patients()), {}
    for path in sorted(data_folder().glob("off/*.gz")):
        recording = read_recording(path)
        spell_g = as_stored(
            recording.acceleration_g()[recording.labels.activity_at(recording.times_s()) == "not_worn"]
        )
        for first, tilt_deg in product(
            range(0, len(spell_g) - 2 * HOUR_ROWS, HOUR_ROWS // 4), (0, 10, 25, 70)
        ):
            tilted_g = Rotation.from_euler("x", tilt_deg, degrees=True).apply(
                spell_g[first : first + 2 * HOUR_ROWS]
            )
            prepared = prepare(recording_of(np.vstack([patient.awake(1), tilted_g, patient.awake(1)])))
            found, noticed = (
                np.mean(mask[3600:-3600]) for mask in (prepared.not_worn, prepared.verdicts > 0)
            )
            counts.setdefault(tilt_deg, []).append((found > 0.75, noticed > 0.75, noticed))
    row("Tilt", "Spells", "Mostly found", "Mostly found or asked about", "The least share noticed")
    for tilt_deg, results in counts.items():
        found, noticed, share = np.transpose(results)
        row(
            f"{tilt_deg}°",
            str(len(results)),
            f"{found.sum():.0f}",
            f"{noticed.sum():.0f}",
            f"{share.min():.0%}",
        )


def patients():
    for file, recording in recordings("har70"):
        labelled = recording.labels.activity_at(recording.times_s())
        yield (
            file,
            Patient(
                *(
                    np.vstack(pieces(recording, labelled == name))
                    for name in ("sitting", "standing", "walking")
                )
            ),
        )


def nights():
    """Eight hours in bed between two waking spells made of each person's own minutes."""
    errors = {}
    for seed, (file, patient) in enumerate(patients()):
        toilet, back = patient.toilet(), NIGHTS["back"]
        for title, waking, night in (
            ("Turning from side to back", patient.awake(6), asleep(8, seed=seed)),
            (
                "On the back, still for 100 minutes at a time",
                patient.awake(6),
                asleep(8, NIGHTS["flat on the back"], 100, seed),
            ),
            ("On the back, turning every 12 minutes", patient.awake(6), asleep(8, back, 12, seed)),
            (
                "On the back, with two trips to the toilet",
                patient.awake(6),
                np.vstack([asleep(3, back), toilet, asleep(3, back), toilet, asleep(2, back)]),
            ),
            ("From a wheelchair, without standing", patient.does("sitting", 360), asleep(8, back, seed=seed)),
        ):
            rising = [] if "wheelchair" in title else [toilet]
            prepared = prepare(recording_of(np.rint(np.vstack([waking, night, *rising, waking]) * 63) / 63))
            timeline = detect(prepared, held_out_model(file.fold))
            true = Labels.of(6 * 3600, 3600 * (6 + len(night) / HOUR_ROWS), "in_bed")
            for kind, fidgeting in (("signal", fidgeting_minutes(prepared.seconds)), ("events", None)):
                seen = timeline if fidgeting is not None else without_lying(timeline)
                found = find_rest(seen, Clock(MONDAY.replace(hour=17)), fidgeting, NO_LABELS)
                errors.setdefault(title, {}).setdefault(kind, []).append(apart_min(found, true))
    row("Simulated night", "From the signal: within 30 min; median; worst", "From postures alone")
    for title, kinds in errors.items():
        cells = (
            f"{np.sum(np.less_equal(each, 30))} of {len(each)}; {np.median(each):.0f}; {max(each):.0f}"
            for each in kinds.values()
        )
        row(title, *cells)


def without_lying(timeline):
    return replace(
        timeline, activity=np.where(np.isin(timeline.activity, SEDENTARY), "sitting", timeline.activity)
    ).merged()


def apart_min(found, true):
    """Minutes that are in one and not in the other."""
    return (found.outside(true).duration_s.sum() + true.outside(found).duration_s.sum()) / 60


def vendor():
    """Against the vendor's `Waking Day`, with its lying hidden."""
    for path in sorted(data_folder().glob("activpal/*EventsEx.csv")):
        events = read_events(path)
        rows = [
            each
            for each in csv.DictReader(path.read_text().splitlines()[1:], delimiter=";")
            if each["Waking Day"] == "0"
        ]
        start_s, length_s = np.array(
            [(int(each["Data Count"]) / 10, float(each["Duration (s)"])) for each in rows]
        ).T
        true = Labels.of(start_s.round(), (start_s + length_s).round(), "in_bed").merged()
        found = find_rest(without_lying(events.timeline), Clock(events.start), None, NO_LABELS)
        print(path.name, f"differs by {apart_min(found, true):.0f} min of {true.duration_s.sum() / 60:.0f}")
        for name, spans in (("vendor", true), ("found", found)):
            print(" ", name, np.round(np.column_stack([spans.start_s, spans.end_s]) / 3600, 2).tolist())


if __name__ == "__main__":
    parts = {part.__name__: part for part in (stillness, off, moved, nights, vendor)}
    for name in sys.argv[1:] or parts:
        parts[name]()
