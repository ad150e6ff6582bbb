"""What a clinician should know about a recording before trusting its figures, in plain words."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import timedelta

import numpy as np

from stridemap.core.activity import UNOBSERVED, Activity
from stridemap.core.clock import DAY_S, Clock, duration_text, moment_text, shift_text
from stridemap.core.labels import Labels
from stridemap.core.signal import RATE_HZ
from stridemap.core.spans import true_runs
from stridemap.core.timeline import Timeline
from stridemap.core.words import counted, time_text
from stridemap.days.wear import Verdict
from stridemap.importers import clock_warnings
from stridemap.outcomes.plausibility import detection_warnings, label_warnings, remarks
from stridemap.recognition.classes import FRAME_S
from stridemap.recognition.wearer import Fit
from stridemap.signals.orientation import AS_INTENDED
from stridemap.signals.prepare import Faults, Prepared
from stridemap.workflows.analysis import Analysis

_GRAVITY_TOLERANCE_G = 0.2
_FIRST_LIKELY_YEAR = 2002  # a clock that was never set counts from 1970, 1980, 2000 or 2001
_NOT_FITTED = {
    Fit.SWITCHED_OFF: "that was switched off",
    Fit.TOO_LITTLE: "that takes 5 minutes of walking, in 8 or more separate bouts",
    Fit.STAGED: "no usual level walk stands out, as happens in a clinic session",
    Fit.OLD_MODEL: "this model was taught with Stridemap 0.1, and would have to be trained again",
}


@dataclass(frozen=True)
class Note:
    text: str
    warning: bool = False  # the figures may be wrong, as against something that was put right
    of_clock: bool = False  # giving the true start settles it


def quality_notes(analysis: Analysis, clock: Clock, timeline: Timeline | None = None) -> list[Note]:
    """Warnings first. `timeline` is the one with labels in it, if there are any."""
    timeline = timeline or analysis.detected
    doubts = (*detection_warnings(timeline, clock), *label_warnings(analysis.detected, timeline, clock))
    notes = (
        *_notes(analysis, clock),
        *(Note(text, warning=True) for text in doubts),
        *map(Note, remarks(timeline)),
        *(_never_off_notes(timeline) if analysis.on_prosthesis else ()),
    )
    return sorted(notes, key=lambda note: not note.warning)


def _notes(analysis: Analysis, clock: Clock) -> Iterator[Note]:
    facts = analysis.facts
    if facts.simulated:
        yield Note("This recording is simulated. It does not come from a person.", warning=True)
    yield from (Note(text, warning=True, of_clock=text in clock_warnings.ALL) for text in facts.warnings)
    if facts.sensor and "thigh" not in facts.sensor:
        where = facts.sensor.replace("_", " ")
        yield Note(f"This is the {where} sensor. Activities and steps hold only for a thigh.", warning=True)
    if facts.files > 1:
        yield Note(f"This visit joins {facts.files} files. Each was calibrated and turned on its own.")
    yield from _clock_notes(analysis, clock)
    if analysis.prepared is None:
        yield Note("This is the vendor's events file. Finding stairs needs the raw recording (.datx).")
    else:
        yield from _fault_notes(analysis.prepared.faults)
        yield from _signal_notes(analysis.prepared)
        yield from _unfamiliar_notes(analysis.prepared, analysis.detected)
        yield from _orientation_notes(analysis.prepared, clock)
        yield from _fit_notes(analysis)


def _never_off_notes(timeline: Timeline) -> Iterator[Note]:
    worn = timeline.spans(~timeline.is_any(UNOBSERVED))
    if (longest_s := worn.duration_s.max(initial=0)) >= DAY_S:
        yield Note(
            "The sensor is said to have been on the prosthesis, yet it stayed on for "
            f"{time_text(longest_s)}. So nights count as use, and as sitting while awake. If it was on the "
            "thigh, correct Visit details.",
            warning=True,
        )


def _clock_notes(analysis: Analysis, clock: Clock) -> Iterator[Note]:
    """An anonymous report has moved the dates of `clock`, and a long shift would give them away."""
    start, own = analysis.facts.start, analysis.own_start
    if start is None or clock.start is None:
        yield Note("The file has no date, so times count from its first sample.")
    elif own is None:
        yield Note(f"The file has no date. Its start was set by hand to {moment_text(clock.start)}.")
    elif own != start:
        by = (
            f", {shift_text(own, start)} than the sensor had it"
            if abs(start - own) < timedelta(days=2)
            else ""
        )
        yield Note(
            f"The sensor's clock was corrected by hand. The start is now {moment_text(clock.start)}{by}."
        )
    elif start.year < _FIRST_LIKELY_YEAR:
        text = "The sensor's clock seems never to have been set, so dates and midnights may be wrong."
        yield Note(
            f"{text} Give the true start under Correct the clock, or with --start.", True, of_clock=True
        )
    if analysis.joins_corrected:
        yield Note("The clock of a later file was corrected by hand before it was joined.")


def _fit_notes(analysis: Analysis) -> Iterator[Note]:
    if analysis.fit == Fit.USED:
        yield Note(
            "The model was fitted to this patient without labels: each stride was judged against their own "
            "usual walking."
        )
    elif analysis.fit and len(analysis.detected.step_times_s):
        yield Note(f"The model was not fitted to this patient's own walking: {_NOT_FITTED[analysis.fit]}.")


def _fault_notes(faults: Faults) -> Iterator[Note]:
    if faults.resting_g is not None and abs(faults.resting_g - 1) > _GRAVITY_TOLERANCE_G:
        yield Note(
            f"At rest the sensor reads {faults.resting_g:.2f} g instead of 1 g. "
            "It may be faulty, or the file's unit wrong.",
            warning=True,
        )
    if faults.faulty_s:
        yield Note(
            f"For {duration_text(faults.faulty_s)} the readings are impossible, as from a dead axis, "
            "a change of unit, or a sensor that was plugged in. They were left out.",
            warning=True,
        )


def _signal_notes(prepared: Prepared) -> Iterator[Note]:
    signal = prepared.signal
    if missing_rows := len(signal) - int(np.diff(signal.stretches).sum()):
        edges = np.concatenate([[0], signal.stretches.ravel(), [len(signal)]])
        gaps = int(np.count_nonzero(edges[1::2] - edges[::2]))
        yield Note(
            f"There are no data for {duration_text(missing_rows / RATE_HZ)}, in "
            f"{counted(gaps, 'gap')}. That time is shown as unknown."
        )
    motionless = prepared.not_worn & (prepared.verdicts != Verdict.POSTED)
    if spells := len(true_runs(motionless)[0]):
        yield Note(
            f"The sensor lay motionless for {duration_text(motionless.sum())}, in "
            f"{counted(spells, 'spell')}. That was taken as not worn."
        )
    if calibration := prepared.calibration:
        yield Note(
            "The sensor was calibrated against gravity: its error at rest fell from "
            f"{calibration.error_before_g:.3f} g to {calibration.error_after_g:.3f} g."
        )


def _unfamiliar_notes(prepared: Prepared, detected: Timeline) -> Iterator[Note]:
    unknown = detected.spans(detected.activity == Activity.UNKNOWN)
    start_s, end_s = prepared.signal.stretches.T / RATE_HZ
    strange = unknown.inside(Labels.of(start_s, end_s, Activity.UNKNOWN))
    if strange_s := strange.duration_s[strange.duration_s > FRAME_S].sum():  # less is the edge of a gap
        yield Note(
            f"For {duration_text(strange_s)} the movement is unlike any known activity, as when the sensor "
            "is shaken. That time is shown as unknown."
        )


def _orientation_notes(prepared: Prepared, clock: Clock) -> Iterator[Note]:
    for placement in prepared.placements:
        end_s = min(placement.end_s, prepared.signal.duration_s)
        when = (
            f" from {clock.text(placement.start_s)} to {clock.text(end_s)}"
            if len(prepared.placements) > 1
            else ""
        )
        if placement.chosen:
            yield Note(f"The sensor was set by hand as worn {placement.chosen.description}{when}.")
        elif placement.found != AS_INTENDED:
            yield Note(f"The sensor was worn {placement.found.description}{when}. This was corrected.")
    if prepared.placements and not any(
        placement.seen_upright or placement.chosen for placement in prepared.placements
    ):
        yield Note(
            "No standing or walking was seen, so the way the sensor was worn could not be checked.",
            warning=True,
        )
