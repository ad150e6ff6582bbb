"""Making one visit of two stored recordings, and two of one again.

Joining changes nothing of the later recording. It goes out of sight, and what was said of it is copied to the
earlier one as a single edit. Separating undoes that edit, and then makes each later edit again, on whichever
recording it lies in.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass, replace
from datetime import timedelta
from math import inf
from pathlib import Path
from typing import Any

import numpy as np

from stridemap.clinic.attachments import AttachmentKind
from stridemap.clinic.copies import checked
from stridemap.clinic.errors import StaleEditError
from stridemap.clinic.history import Entry
from stridemap.clinic.recordings import StoredRecording
from stridemap.clinic.store import Clinic
from stridemap.core.arrays import FloatArray
from stridemap.core.clock import DAY_S
from stridemap.core.errors import InputError, StridemapError
from stridemap.core.labels import NO_LABELS, Labels
from stridemap.core.periods import Period, with_periods, without_periods
from stridemap.core.progress import SILENT, Progress
from stridemap.visits.details import NOTHING_SAID, VisitDetails
from stridemap.workflows.analysis import inspect
from stridemap.workflows.attaching import LINED_UP
from stridemap.workflows.case import Case, open_case
from stridemap.workflows.clinic_walk import COVERED
from stridemap.workflows.history import (
    DAY_CHOICES,
    JOIN,
    Edit,
    Effect,
    KeepTest,
    Marks,
    PlaceFile,
    PlaceWalk,
    SetStart,
    SetValue,
)
from stridemap.workflows.joining import SEPARATELY, handover_s, in_order, offset_s
from stridemap.workflows.records import CARRIED_OVER
from stridemap.workflows.report.settings import REPORT_CHOICES
from stridemap.workflows.setup import Setup
from stridemap.workflows.stairs_review import UNDECIDED

KEPT_APART = "kept_apart"  # a recording's setting: it is not the same visit as its neighbour
JOINED = "joined"  # the later recording's setting: a `_Join`
_DETAILS = "details"
# Both recordings' words are kept in these fields, with this between them.
_WRITTEN = {"note": "\n", "comment": "\n", "message": "\n"}

# What was filled in about a visit, outside its history: by form, then by field.
Forms = dict[str, dict[str, Any]]


@dataclass(frozen=True)
class _Join:
    """What separating needs to know."""

    entry_id: int
    at_s: int  # when the later recording begins, on the earlier one's clock
    cut_s: int  # from when it counts
    days_before: int
    duration_s: float  # of the earlier one alone
    walks: list[tuple[int, float]]  # that were placed in the later one, and where
    forms_before: Forms  # the earlier one's
    forms_after: Forms


@dataclass(frozen=True)
class _Share:
    """The time in a joined visit that is one recording's."""

    id: int
    at_s: float
    start_s: float
    end_s: float
    edges_s: FloatArray  # of its own marks, which a shift there and back could otherwise round

    @classmethod
    def of(cls, clinic: Clinic, recording_id: int, at_s: float, start_s: float, end_s: float) -> "_Share":
        labels, periods = Marks.stored(clinic, recording_id)
        edges_s: list[Any] = [*labels.columns()[:2], *(period[:2] for period in periods), [inf]]
        return cls(recording_id, at_s, start_s, end_s, np.unique(np.concatenate(edges_s)))

    def holds(self, time_s: float | None) -> bool:
        return time_s is not None and self.start_s <= time_s < self.end_s

    def own_s(self, times_s: Any) -> Any:
        known_s = self.edges_s[np.searchsorted(self.edges_s + self.at_s, times_s)]
        return np.where(known_s + self.at_s == times_s, known_s, np.subtract(times_s, self.at_s))[()]

    def own(self, marks: Marks) -> Marks:
        """Its part of the visit's marks, on its own clock."""
        labels, periods = _between(marks, self.start_s, self.end_s)
        return Marks(
            replace(labels, start_s=self.own_s(labels.start_s), end_s=self.own_s(labels.end_s)),
            tuple(
                Period(float(self.own_s(start_s)), float(self.own_s(end_s)), name)
                for start_s, end_s, name in periods
            ),
        )

    def own_value(self, name: str, value: Any) -> Any:
        if name == UNDECIDED:
            return [time_s - self.at_s for time_s in value if self.holds(time_s)]
        if name.startswith(COVERED):
            return _columns(self.own(Marks(Labels.of(*value), ())).labels)
        return value


_Effects = Iterator[tuple[_Share, Effect]]


def neighbour_of(case: Case) -> StoredRecording | None:
    """Another of the patient's recordings that takes up within a day of where this one leaves off."""

    def follows(first: StoredRecording, second: StoredRecording) -> bool:
        if not (first.start and second.start) or case.clinic.settings.of_recording(second.id).get(KEPT_APART):
            return False
        if first.is_appointment or second.is_appointment:  # as on the day that a sensor comes back
            return False
        gap = second.start - (first.start + timedelta(seconds=first.duration_s))
        return first.start < second.start and abs(gap.total_seconds()) < min(DAY_S, first.duration_s / 2)

    others = case.clinic.recordings.of_patient(case.stored.patient_id)
    return next(
        (other for other in others if follows(case.stored, other) or follows(other, case.stored)), None
    )


def keep_apart(case: Case, other: StoredRecording) -> None:
    later = max(case.stored, other, key=lambda stored: str(stored.start))
    case.clinic.settings.of_recording(later.id).keep(KEPT_APART, True)


def join_visits(clinic: Clinic, one_id: int, other_id: int, progress: Progress = SILENT) -> int:
    """Returns the id of the whole, which is the earlier one's."""
    cases = [
        open_case(clinic, each, progress.part(n / 2, n / 2 + 0.5))
        for n, each in enumerate((one_id, other_id))
    ]
    parts = in_order([(Path(case.stored.file_name), case.analysis) for case in cases])
    first, later = cases if parts[0][1] is cases[0].analysis else cases[::-1]
    at_s = offset_s(first.clock.start, later.clock.start, first.clock.zone)
    cut_s = handover_s(parts[0], parts[1], at_s)
    with clinic.together():
        for case in cases:
            case.refresh()  # with whatever was said while they were being opened
            case.require_current()
            if case.stale:  # its clock may have been put right meanwhile
                raise StaleEditError
        _refuse_unlike(first, later, at_s)
        whole_id, later_id = first.stored.id, later.stored.id
        days_before = len(first.clock.midnights_s(at_s + 1)) - 2
        before = _forms(clinic, whole_id)
        _fill_in(clinic, whole_id, _merged(before, _forms(clinic, later_id), days_before))
        walks = [
            (walk.id, walk.offset_s or 0.0)
            for walk in clinic.walks.of_patient(later.stored.patient_id)
            if walk.recording_id == later_id
        ]
        for walk_id, _ in walks:
            clinic.walks.mark_unapplied(walk_id)
        edit = Edit.between(
            Marks(first.labels, first.periods),
            _spliced(first, later, at_s, cut_s),
            tuple(_belongings(first, later, at_s, walks)),
        )
        entry_id = edit.save(clinic, whole_id, Entry(JOIN, later.stored.file_name))
        join = _Join(
            entry_id,
            at_s,
            cut_s,
            days_before,
            first.stored.duration_s,
            walks,
            before,
            _forms(clinic, whole_id),
        )
        later.settings.keep(JOINED, asdict(join))
        clinic.recordings.join(whole_id, later_id, at_s)
        clinic.recordings.set_duration(whole_id, at_s + later.duration_s)
    return whole_id


def separate_visits(case: Case) -> None:
    """Take back the last join. Both are as they were, with whatever has been done to them since."""
    clinic, whole_id = case.clinic, case.stored.id
    if len(case.files) < 2:
        raise StridemapError("This visit has only one file.")
    if case.files[-1].recording_id == whole_id:
        _split_older_join(case)
        return
    with clinic.together():
        case.require_current()
        later_id = clinic.recordings.take_back_join(whole_id)
        assert later_id is not None
        settings = clinic.settings.of_recording(later_id)
        join = _Join(**settings.get(JOINED))
        standing = [each for each in case.history() if each.id >= join.entry_id and not each.undone]
        edits = [case.edit_of(entry) for entry in standing]
        for edit in edits[::-1]:
            edit.reversed().apply(clinic, whole_id)
        clinic.history.drop_from(whole_id, join.entry_id)
        clinic.recordings.set_duration(whole_id, join.duration_s)
        for walk_id, walk_s in join.walks:
            PlaceWalk(walk_id, None, walk_s).apply(clinic, later_id)
        _hand_back_forms(clinic, whole_id, later_id, join)  # while days are still numbered as at the join
        shares = (
            _Share.of(clinic, whole_id, 0, 0, min(join.cut_s, join.duration_s)),
            _Share.of(clinic, later_id, join.at_s, join.cut_s, inf),
        )
        for entry, edit in zip(standing[1:], edits[1:], strict=True):
            _make_again(clinic, entry, edit, *shares)
        settings.forget(JOINED)
        settings.keep(KEPT_APART, True)
        clinic.journal.note("separated", "", whole_id)


def _refuse_unlike(first: Case, later: Case, at_s: int) -> None:
    details, other = [case.stored.details for case in (first, later)], first.stored.file_name
    if first.stored.patient_id != later.stored.patient_id:
        raise InputError(later.stored.file_name, f"It is another patient's than {other}.", SEPARATELY)
    if at_s <= first.files[-1].at_s:
        cause = f"It begins before the last file that is joined to {other}."
        raise InputError(later.stored.file_name, cause, "Separate those, then join them all in order.")
    if NOTHING_SAID not in details and details[0].on_prosthesis != details[1].on_prosthesis:
        cause = f"The sensor was on the prosthesis for only one of it and {other}."
        raise InputError(later.stored.file_name, cause, "Correct that in Visit details, or keep them apart.")


def _between(marks: Marks, start_s: float, end_s: float) -> Marks:
    periods = without_periods(without_periods(marks.periods, -inf, start_s), end_s, inf)
    return Marks(marks.labels.clipped(start_s, end_s), periods)


def _spliced(first: Case, later: Case, at_s: int, cut_s: int) -> Marks:
    """Where two files overlap, what was said of each counts where its signal does."""
    shifted = tuple(Period(start_s + at_s, end_s + at_s, name) for start_s, end_s, name in later.periods)
    mine = _between(Marks(first.labels, first.periods), -inf, cut_s)
    theirs = _between(Marks(later.labels.shifted(at_s), shifted), cut_s, inf)
    return Marks(mine.labels.overlaid(theirs.labels), with_periods(mine.periods, theirs.periods))


def _belongings(first: Case, later: Case, at_s: int, walks: list[tuple[int, float]]) -> Iterator[Effect]:
    for each in later.clinic.attachments.of_recording(later.stored.id):
        if each.kind != AttachmentKind.PART:
            yield PlaceFile.holding(each.kind, each.path, each.file_name, None, each.offset_s + at_s)
    kept = first.clinic.results.kept_in(first.stored.id)
    for test in later.clinic.results.kept_in(later.stored.id):
        if not any(map(test.shifted(at_s).overlaps, kept)):  # or else both sensors timed it
            yield KeepTest.of(None, test.shifted(at_s))
    for walk_id, walk_s in walks:
        name = f"{COVERED}{walk_id}"
        covered = Labels.of(*later.settings.get(name, [])).shifted(at_s)
        yield SetValue(name, first.settings.get(name, []), _columns(covered))
        yield PlaceWalk(walk_id, None, walk_s + at_s)
    moves: dict[str, Callable[[Any], Any]] = {UNDECIDED: lambda time_s: time_s + at_s, LINED_UP: str}
    for name, moved in moves.items():
        if theirs := later.settings.get(name):
            mine = first.settings.get(name, [])
            yield SetValue(name, mine, sorted({*mine, *map(moved, theirs)}))


def _columns(labels: Labels) -> list[list[Any]]:
    return [column.tolist() for column in labels.columns()]


def _make_again(clinic: Clinic, entry: Entry, edit: Edit, first: _Share, later: _Share) -> None:
    """An edit of the joined visit, as an edit of each recording that it touches."""
    effects: dict[int, list[Effect]] = {first.id: [], later.id: []}
    sharing: dict[type, Callable[..., _Effects]] = {
        SetValue: _values,
        PlaceFile: _file,
        PlaceWalk: _walk,
        KeepTest: _test,
        SetStart: _start,
    }
    for effect in edit.effects:
        if shared_out := sharing.get(type(effect)):
            for share, own in shared_out(clinic, effect, (first, later)):
                effects[share.id].append(own)
        else:  # it changes the clinic, and goes with the labels
            effects[(first if len(first.own(edit.added).labels) else later).id].append(effect)
    # A clinic walk that changes sides must leave the one before it enters the other.
    leaving = any(isinstance(each, PlaceWalk) and each.after is None for each in effects[later.id])
    for share in (later, first) if leaving else (first, later):
        gone, new = share.own(edit.removed), share.own(edit.added)
        labels, periods = before = Marks.stored(clinic, share.id)
        if gone.labels != new.labels:
            labels = labels.outside(gone.labels).overlaid(new.labels)
        if gone.periods != new.periods:
            for period in gone.periods:
                periods = without_periods(periods, *period)
            periods = with_periods(periods, new.periods)
        if own_edit := Edit.between(before, Marks(labels, periods), tuple(effects[share.id])):
            own_edit.save(clinic, share.id, entry)


def _values(clinic: Clinic, effect: SetValue, shares: tuple[_Share, _Share]) -> _Effects:
    for share in shares:
        was, now = (share.own_value(effect.name, value) for value in (effect.before, effect.after))
        if was != now:
            yield (
                share,
                SetValue(effect.name, clinic.settings.of_recording(share.id).get(effect.name, was), now),
            )


def _file(clinic: Clinic, effect: PlaceFile, shares: tuple[_Share, _Share]) -> _Effects:
    """An attachment stays with its recording, however far it is moved."""
    first, later = shares
    if effect.before is None:
        share = later if later.holds(effect.after) else first
    else:
        theirs = replace(effect, before=effect.before - later.at_s).found_in(clinic, later.id)
        share = later if theirs and np.isclose(theirs.offset_s + later.at_s, effect.before, 0) else first
    before, after = (None if each is None else each - share.at_s for each in (effect.before, effect.after))
    yield share, replace(effect, before=before, after=after)


def _walk(clinic: Clinic, effect: PlaceWalk, shares: tuple[_Share, _Share]) -> _Effects:
    """A clinic walk goes where its labels do."""
    first, later = shares
    home = later if later.holds(effect.after) else first
    for walk in clinic.walks.of_patient(clinic.recordings.get(first.id).patient_id):
        for share in shares if walk.id == effect.walk_id else ():
            before = walk.offset_s if walk.recording_id == share.id else None
            after = effect.after - share.at_s if effect.after is not None and share is home else None
            if before != after:
                yield share, PlaceWalk(walk.id, before, after)


def _test(clinic: Clinic, effect: KeepTest, shares: tuple[_Share, _Share]) -> _Effects:
    """A kept test goes to the recording in which it begins."""
    (before, after), (first, later) = effect.tests, shares
    home = later if after and later.holds(after.start_s) else first
    for share in shares:
        kept = clinic.results.kept_in(share.id)
        old = next((test for test in kept if test.shifted(share.at_s) == before), None)
        new = after.shifted(-share.at_s) if after and share is home else None
        if new:  # where two files overlap, one of them may have a test that the joined visit left out
            for hidden in (test for test in kept if test != old and new.overlaps(test)):
                yield share, KeepTest.of(hidden, None)
        if old or new:
            yield share, KeepTest.of(old, new)


def _start(clinic: Clinic, effect: SetStart, shares: tuple[_Share, _Share]) -> _Effects:
    """The later one's clock moves as far as the first one's did."""
    (before, after), (first, later) = effect.starts, shares
    yield (
        first,
        replace(SetStart.of(clinic, first.id, after, stated=effect.after["stated"]), moved_s=effect.moved_s),
    )
    if before and after and (start := clinic.recordings.get(later.id).start):
        yield later, replace(SetStart.of(clinic, later.id, start + (after - before)), moved_s=effect.moved_s)


def _forms(clinic: Clinic, recording_id: int) -> Forms:
    stored, settings = clinic.recordings.get(recording_id), clinic.settings.of_recording(recording_id)
    return {
        _DETAILS: asdict(stored.details) | {"name": stored.visit, CARRIED_OVER: settings.get(CARRIED_OVER)},
        **{name: settings.get(name, {}) for name in (REPORT_CHOICES, DAY_CHOICES)},
    }


def _fill_in(clinic: Clinic, recording_id: int, forms: Forms) -> None:
    settings, details = clinic.settings.of_recording(recording_id), dict(forms[_DETAILS])
    clinic.recordings.set_visit(
        recording_id, details.pop("name"), clinic.recordings.get(recording_id).visit_date
    )
    settings.keep(CARRIED_OVER, details.pop(CARRIED_OVER))
    clinic.recordings.set_details(recording_id, VisitDetails(**details))
    for name in (REPORT_CHOICES, DAY_CHOICES):
        settings.set(name, {key: value for key, value in forms[name].items() if value is not None})


def _merged(mine: Forms, theirs: Forms, days_before: int) -> Forms:
    """The later one fills in what the earlier leaves open, or only copied from the last visit."""
    days = {str(int(day) + days_before): choice for day, choice in theirs[DAY_CHOICES].items()}
    written = {key: text for key, text in theirs[REPORT_CHOICES].items() if key in _WRITTEN}
    merged = {name: dict(form) for name, form in mine.items()} | {DAY_CHOICES: days | mine[DAY_CHOICES]}
    checked_later = mine[_DETAILS][CARRIED_OVER] and not theirs[_DETAILS][CARRIED_OVER]
    for name, form in ((_DETAILS, theirs[_DETAILS]), (REPORT_CHOICES, written)):
        for key, value in form.items():
            if not value or value == (own := mine[name].get(key)) or key == CARRIED_OVER:
                continue
            if own and key in _WRITTEN:
                # It is there already if they were joined once before.
                if not re.search(re.escape(_WRITTEN[key] + value) + r"(?!\w)", own):
                    merged[name][key] = f"{own}{_WRITTEN[key]}{value}"
            elif not own or (checked_later and key != "name"):
                merged[name][key] = value
                if checked_later and name == _DETAILS:
                    merged[_DETAILS][CARRIED_OVER] = None
    return merged


def _hand_back_forms(clinic: Clinic, first_id: int, later_id: int, join: _Join) -> None:
    """Of what was changed meanwhile, facts go to both, a day to whoever has it, and words to the first."""
    now, mine, theirs = _forms(clinic, first_id), join.forms_before, _forms(clinic, later_id)
    for name, form in now.items():
        for key in form.keys() | join.forms_after[name].keys():
            if (value := form.get(key)) == join.forms_after[name].get(key):
                continue
            mine[name][key] = value
            if name == DAY_CHOICES and int(key) >= join.days_before:
                theirs[name][str(int(key) - join.days_before)] = value
            elif name == _DETAILS and key not in ("name", "note"):
                theirs[name][key] = value
    _fill_in(clinic, first_id, mine)
    _fill_in(clinic, later_id, theirs)


def _split_older_join(case: Case) -> None:
    """Release 0.2 kept nothing of the later visit, so the last file takes what lies in its time."""
    clinic, whole_id, (previous, last) = case.clinic, case.stored.id, case.files[-2:]
    setup = Setup.load(clinic, whole_id)
    before, facts = (inspect(checked(each.copy), setup.hints(clinic)) for each in (previous, last))
    length_s = previous.at_s + before.duration_s
    with clinic.together():
        case.refresh()
        case.require_current()
        parts = clinic.attachments.of_recording(whole_id, AttachmentKind.PART)
        later_id = clinic.recordings.split_off(max(parts, key=lambda part: part.offset_s).id, facts)
        clinic.recordings.set_duration(whole_id, length_s)
        first = _Share.of(clinic, whole_id, 0, 0, length_s)
        later = _Share.of(clinic, later_id, last.at_s, last.at_s, inf)
        marks, settings = Marks(case.labels, case.periods), clinic.settings.of_recording(later_id)
        Edit.between(marks, first.own(marks)).apply(clinic, whole_id)
        Edit.between(Marks(NO_LABELS, ()), later.own(marks)).apply(clinic, later_id)
        settings.set(UNDECIDED, later.own_value(UNDECIDED, case.settings.get(UNDECIDED, [])))
        for test in clinic.results.kept_in(whole_id):
            if later.holds(test.start_s):
                clinic.results.replace_kept(whole_id, test, None)
                clinic.results.replace_kept(later_id, None, test.shifted(-later.at_s))
        settings.keep(KEPT_APART, True)
        replace(setup, overrides=setup.overrides_from(last.at_s)).save(clinic, later_id)
        clinic.signatures.withdraw(whole_id)
        clinic.journal.note("separated", "", whole_id)
        history = [(entry, case.edit_of(entry)) for entry in case.history() if not entry.undone]
        clinic.history.drop_from(whole_id, 0)
        for entry, edit in history:  # cut to the time that is left, so that each can still be undone
            effects = tuple(filter(None, (_left_with(effect, later) for effect in edit.effects)))
            if cut := Edit.between(first.own(edit.removed), first.own(edit.added), effects):
                clinic.history.add(whole_id, cut.to_json(), entry)


def _left_with(effect: Effect, later: _Share) -> Effect | None:
    """What remains of an effect once the kept tests of the later share have gone with it."""
    if not isinstance(effect, KeepTest):
        return effect
    before, after = (None if test and later.holds(test.start_s) else test for test in effect.tests)
    return KeepTest.of(before, after) if before or after else None
