"""Listing what was done in a recording, and keeping some of it as the patient's results."""

from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from stridemap.clinic.history import Entry
from stridemap.clinic.store import Clinic
from stridemap.core.activity import UNOBSERVED, Activity, activity_title
from stridemap.core.clock import date_text
from stridemap.core.errors import InputError, StridemapError
from stridemap.core.label_edits import erased, relabelled
from stridemap.core.labels import NO_LABELS
from stridemap.core.signal import RATE_HZ
from stridemap.core.timeline import Timeline
from stridemap.visits.appointment import KeptTest
from stridemap.visits.clinic_tests import TESTS, TestResult
from stridemap.visits.done import KINDS, SET_TIMES_S, Done, outline_deg
from stridemap.walking.speed import Calibration, calibrate
from stridemap.walking.timed_tests import Kind, TimedTest, find_tests, parts_s, seat_to_seat
from stridemap.walking.transfers import Worn
from stridemap.workflows.analysis import Analysis
from stridemap.workflows.case import Case
from stridemap.workflows.history import Edit, KeepTest, Marks
from stridemap.workflows.speed import case_gauge, in_feet
from stridemap.workflows.stairs_review import Answer, Card, answer, cards_of

_NO_SIGNAL = "An events file has no signal to time a test by."
_LONGEST_TEST_S = 20 * 60
_BESIDE_S = 5  # of a selection, in which a test that reaches beyond it is still found whole

Span = tuple[float, float]


@dataclass(frozen=True)
class Said:
    """What the clinician says that a stretch was."""

    test: str  # a key of `KINDS`
    start_s: float
    end_s: float
    distance_m: float | None = None
    stopwatch_s: float | None = None


def done_in_file(analysis: Analysis, path: Path) -> list[Done]:
    if analysis.prepared is None:
        raise InputError(path, _NO_SIGNAL, "Use the sensor's raw recording.")
    return found_in(analysis, analysis.detected)


def found_in(analysis: Analysis, timeline: Timeline) -> list[Done]:
    if analysis.angle is None:
        return []
    worn = _worn(analysis, timeline)
    return [Done.measured(worn, test) for test in find_tests(worn)]


def done_at(case: Case) -> list[Done]:
    """In order: the tests that were kept and, at an appointment, whatever else was found."""
    kept = case.clinic.results.kept_in(case.stored.id)
    found = case.remembered(_found) if case.stored.is_appointment else []
    others = [each for each in found if not any(_mostly_in(each, test) for test in kept)]
    done = sorted([*map(Done.of_kept, kept), *others], key=lambda each: each.start_s)
    feet = in_feet(case.clinic)
    return [replace(each, in_feet=feet) for each in done]


def done_in_selection(case: Case, start_s: float, end_s: float) -> Done:
    """The test that is kept there, or the one thing found there, or else the stretch as it was selected."""
    _require_a_stretch(case, start_s, end_s)
    for kept in case.clinic.results.kept_in(case.stored.id):
        if kept.start_s < (start_s + end_s) / 2 < kept.end_s:
            return Done.of_kept(kept)
    selected = TimedTest(Kind.WALK, start_s, end_s, Activity.WALKING)
    near = found_in(case.analysis, case.timeline.clipped(start_s - _BESIDE_S, end_s + _BESIDE_S))
    inside = [each for each in near if _mostly_in(each, selected)]
    if len(inside) == 1 and inside[0].kind != Kind.STAIRS:
        # Part of a walk may be meant. Nobody can select a rise as closely as it is timed.
        whole = start_s <= inside[0].start_s and inside[0].end_s <= end_s
        if whole or inside[0].kind != Kind.WALK:
            return inside[0]
    return Done.measured(_worn(case.analysis, case.timeline), selected)


def ends_for(case: Case, test: str, start_s: float, end_s: float) -> Span:
    """Where a stretch would start and end, were it this test."""
    if test in SET_TIMES_S:  # it goes on through any rests, each of which ends what the sensor calls a walk
        return start_s, min(start_s + SET_TIMES_S[test], case.duration_s)
    worn = _worn(case.analysis, case.timeline)
    cut_short = KINDS[test] == Kind.TUG and not parts_s(Kind.TUG, worn, start_s, end_s)
    found = seat_to_seat(worn, start_s, end_s) if cut_short else None
    return (found.start_s, found.end_s) if found else (start_s, end_s)


def trace_between(case: Case, start_s: float, end_s: float) -> tuple[int | None, ...]:
    worn = _worn(case.analysis, case.timeline)
    return outline_deg(worn.angle.read(worn.signal, slice(round(start_s * RATE_HZ), round(end_s * RATE_HZ))))


def result_of(case: Case, said: Said) -> KeptTest:
    """What would be kept. A walk of a set time ends when that time is up."""
    start_s, end_s, kind = said.start_s, said.end_s, KINDS[said.test]
    _require_a_stretch(case, start_s, end_s)
    end_s = min(end_s, start_s + SET_TIMES_S.get(said.test, _LONGEST_TEST_S))
    stopwatch_s = None if said.test in SET_TIMES_S else said.stopwatch_s
    done = Done.measured(_worn(case.analysis, case.timeline), TimedTest(kind, start_s, end_s))
    calibration = None
    if kind == Kind.WALK and said.distance_m:
        with suppress(StridemapError):  # the result stands, even where the sensor cannot bear it out
            calibration = _calibration(case.timeline, done, said.distance_m, stopwatch_s)
    return done.as_result(said.test, said.distance_m, stopwatch_s, calibration)


def preview(case: Case, said: Said) -> Done:
    """As it would be listed once kept. A walk that has no distance yet is only timed."""
    if KINDS[said.test] == Kind.WALK and not said.distance_m:
        _require_a_stretch(case, said.start_s, said.end_s)
        return Done.measured(
            _worn(case.analysis, case.timeline), TimedTest(Kind.WALK, said.start_s, said.end_s)
        )
    return replace(Done.of_kept(result_of(case, said)), in_feet=in_feet(case.clinic))


def kept_text(case: Case, kept: KeptTest) -> str:
    done = replace(Done.of_kept(kept), in_feet=in_feet(case.clinic))
    scale = case_gauge(case).scale
    calibrates = scale.height_m and kept.calibration and kept.calibration == scale.calibration
    speed = " Speed and distance now go by it." if calibrates else ""
    dated = f"The file has no date, so it is under {date_text(case.stored.visit_date)}: see Visit details."
    then = "Edit > Undo takes it back." if case.stored.start else dated
    return f"Kept: {done.title}, {done.figure}.{speed} {then}"


def keep_test(case: Case, said: Said, instead_of: KeptTest | None = None) -> KeptTest:
    """One undoable step."""
    new = result_of(case, said)
    for other in case.clinic.results.kept_in(case.stored.id):
        if other != instead_of and other.overlaps(new):
            when = case.clock.text(other.start_s, with_day=False)
            raise StridemapError(
                f"That overlaps the {TESTS[other.test].title} that is kept at {when}. "
                "Move its ends, or remove that one first."
            )
    if new != instead_of:
        verb = "change" if instead_of else "keep"
        case.edit(f"{verb} {_name(new)}", effects=(KeepTest.of(instead_of, new),))
    return new


def keep_as_found(case: Case, done: Done, distance_m: float | None = None) -> KeptTest:
    return keep_test(case, Said(done.likely_test(distance_m), done.start_s, done.end_s, distance_m))


def remove_test(case: Case, kept: KeptTest) -> None:
    case.edit(f"remove {_name(kept)}", effects=(KeepTest.of(kept, None),))


def delete_result(clinic: Clinic, result: TestResult) -> None:
    """One that was kept from a recording goes as a step in its history. It need not be open."""
    if result.kept is None or result.recording_id is None:
        clinic.results.delete(result.id)
        return
    unchanged = Marks(NO_LABELS, ())
    edit = Edit.between(unchanged, unchanged, (KeepTest.of(result.kept, None),))
    edit.save(clinic, result.recording_id, Entry(f"remove {_name(result.kept)}"))


def say_what_it_was(case: Case, done: Done, activity: str) -> None:
    """Of a walk or a flight. Where the model proposed stairs, this is an answer to that proposal."""
    card = _card_of(case, done)
    ways = {Activity.STAIRS_UP, Activity.STAIRS_DOWN}
    if card and activity in (card.way, Activity.WALKING):
        answer(case, card, Answer.YES if activity == card.way else Answer.NO)
    elif card and {activity, card.way} == ways:
        answer(case, card, Answer.OTHER_WAY)
    else:
        name = f"label {activity_title(activity).lower()}"
        case.label(name, relabelled(case.labels, done.start_s, done.end_s, activity))


def take_back_flight(case: Case, done: Done) -> None:
    if card := _card_of(case, done):
        answer(case, card, None)
    else:
        case.edit("delete", erased(case.labels, done.start_s, done.end_s))


def _found(case: Case) -> list[Done]:
    return found_in(case.analysis, case.timeline)


def _worn(analysis: Analysis, timeline: Timeline) -> Worn:
    if analysis.prepared is None or analysis.angle is None:
        raise StridemapError(f"{_NO_SIGNAL} Add the sensor's raw recording.")
    return Worn(analysis.angle, analysis.prepared.signal, timeline)


def _require_a_stretch(case: Case, start_s: float, end_s: float) -> None:
    if not 0 <= start_s < end_s - 1 <= case.duration_s - 0.99:
        raise StridemapError("A test must end after it starts, and lie within the recording.")
    if end_s - start_s > _LONGEST_TEST_S:
        raise StridemapError(f"No test takes over {_LONGEST_TEST_S // 60} minutes. Select only the test.")
    if case.timeline.clipped(start_s, end_s).is_any(UNOBSERVED).all():
        raise StridemapError("The sensor was not worn then, or recorded nothing.")


def _mostly_in(done: Done, other: KeptTest | TimedTest) -> bool:
    return 2 * (min(done.end_s, other.end_s) - max(done.start_s, other.start_s)) > done.seconds


def _calibration(timeline: Timeline, done: Done, distance_m: float, stopwatch_s: float | None) -> Calibration:
    """A stopwatch that ran for less than the walk timed its middle, after a flying start."""
    spare_s = max(done.seconds - (stopwatch_s or done.seconds), 0) / 2
    return calibrate(timeline, done.start_s + spare_s, done.end_s - spare_s, distance_m)


def _card_of(case: Case, done: Done) -> Card | None:
    """The model's proposal that covers most of it."""
    for card in cards_of(case):
        if _mostly_in(done, TimedTest(Kind.STAIRS, *card.span)):
            return card
    return None


def _name(kept: KeptTest) -> str:
    return f"result “{TESTS[kept.test].title}, {Done.of_kept(kept).figure}”"
