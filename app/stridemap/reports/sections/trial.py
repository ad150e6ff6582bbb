"""The trial summary: one page for somebody who decides on funding, and has not met the patient."""

from collections.abc import Iterator

from stridemap.core.clock import date_text
from stridemap.core.words import NO_VALUE, counted
from stridemap.reports import blocks
from stridemap.reports.blocks import Block
from stridemap.reports.content import SIMULATED, TrialSummary
from stridemap.reports.sections.change import change_table
from stridemap.visits.comparison import UNLIKE_MARK, footnotes
from stridemap.visits.falls import FallCount
from stridemap.visits.result_change import ResultChange, Sitting
from stridemap.visits.stride_plot import stride_plot
from stridemap.visits.trial import Trial
from stridemap.visits.visit_summary import VisitSummary

_DAILY = (
    "The interval holds the true change 19 times in 20, and allows for one day being like the next. "
    "“No clear change” does not mean no change."
)
_LIMITS = (
    "One patient was compared with their earlier self, so practice, therapy, health and the season may "
    "explain some of any change. Daily life is measured by one sensor on the thigh. Speed, distance "
    "and angles are estimates. Among so many figures, one may be “clear” by chance. This summary assigns no "
    "mobility grade, and does not claim to meet any funder’s rules."
)


def trial_page(summary: TrialSummary) -> Iterator[Block]:
    person, trial = summary.person, summary.trial
    named = [("Patient", person.name), ("Identifier", person.identifier), ("Born", person.born)]
    if any(text for _, text in (*named, *person.details)):
        yield blocks.beside([blocks.facts(named)], [blocks.facts(person.details)])
    if summary.simulated:
        yield blocks.warning(SIMULATED)
    yield blocks.heading("Clinician’s recommendation", minor=True)
    yield blocks.quotation(summary.recommendation)
    yield blocks.signature(summary.signature)
    yield blocks.heading("What changed", minor=True)
    header = ["", f"Before, {trial.first.when}", f"After, {trial.second.when}", "When"]
    yield blocks.table(header, trial.changes, words=(0, 1, 2, 3), even=True)
    yield from _daily_life(trial)
    yield from _tests(trial)
    told = [*_falls(trial), *_goals(trial)]
    if stride := list(_stride(trial)):
        yield blocks.beside(stride, told, widths=(1, 1.5))
    else:
        yield from told
    yield blocks.heading("Limits", minor=True)
    yield blocks.caption(" ".join([_LIMITS, *(f"A visit is left out. {why}" for why in summary.left_out)]))


def _daily_life(trial: Trial) -> Iterator[Block]:
    before, after = trial.before.daily_life, trial.after.daily_life
    yield blocks.heading("Daily life, on an average day", minor=True)
    if not (before and after):
        which = "afterwards" if before else "beforehand" if after else "before or after"
        yield blocks.paragraph(f"Not compared: no whole day was recorded {which}.")
        return
    differences = trial.daily_changes
    yield change_table(differences)
    has_stairs = any(each.measure.key == "stairs_trips" for each in differences)
    stairs = f"Stairs after the change: {after.stairs.text}" if has_stairs else ""
    notes = [f"Before: {_days(before)}. After: {_days(after)}.", _DAILY, stairs]
    yield blocks.caption(" ".join(filter(None, notes)))
    if unlike := footnotes(differences, with_remedies=False):
        yield blocks.caption(UNLIKE_MARK + "".join(note.removeprefix(UNLIKE_MARK) for note in unlike))


def _days(visit: VisitSummary) -> str:
    return f"{counted(len(visit.days), 'day')} of the recording from {visit.when}"


def _tests(trial: Trial) -> Iterator[Block]:
    before, after, rows, sources = trial.before.tests, trial.after.tests, [], []
    for key in dict.fromkeys([*before, *after]):
        old, new = before.get(key), after.get(key)
        cells = [each.text if each else NO_VALUE for each in (old, new)]
        if old and new:
            change = ResultChange(old, new, trial.records.detectable.get(key))
            cells += [change.change_text, change.verdict, change.detectable_text]
            if change.is_judged and change.detectable:
                sources.append(f"{change.detectable.source.rstrip('.') or 'none given'} ({new.test.title})")
        else:
            cells += [NO_VALUE, _why_alone(trial, old or after[key], is_before=bool(old)), ""]
        rows.append([(old or after[key]).test.title, *cells, _how(old, new)])
    yield blocks.heading("Tests and questionnaires", minor=True)
    if not rows:
        yield blocks.paragraph("None were recorded.")
        return
    header = ["", "Before", "After", "Change", "Finding", "Detectable\nchange", "When and how"]
    yield blocks.table(header, rows, words=(0, 4, 6))
    notes = [
        "A detectable change is the least that exceeds a test’s own error. Without one, nothing is judged."
    ]
    if sources:
        notes.append(f"The clinic’s sources: {'; '.join(sources)}.")
    if any(each.by_sensor for each in (*before.values(), *after.values())):
        notes.append("The sensor times from the first movement, and a stopwatch from “Go”.")
    yield blocks.caption(" ".join(notes))


def _why_alone(trial: Trial, sitting: Sitting, *, is_before: bool) -> str:
    """Another result may exist, and be too far off or belong to neither side."""
    if any(
        each.test.key == sitting.test.key and each not in sitting.trials for each in trial.records.results
    ):
        return "Not compared"
    return f"Not done {'afterwards' if is_before else 'beforehand'}"


def _how(*sittings: Sitting | None) -> str:
    done = [each for each in sittings if each]
    if len(manners := {each.manner for each in done}) == 1:
        return "; ".join(filter(None, [" and ".join(date_text(each.day) for each in done), *manners]))
    return "; ".join(", ".join(filter(None, [date_text(each.day), each.manner])) for each in done)


def _stride(trial: Trial) -> Iterator[Block]:
    before, after = trial.before.walking, trial.after.walking
    if before and after and (plot := stride_plot(after, before, names=("After", "Before"))):
        yield blocks.heading("The thigh’s angle over one stride", minor=True)
        yield blocks.stride(plot, height_mm=27)
        yield blocks.caption("Forward is up. A taller curve is a wider swing. Bands show how strides vary.")


def _falls(trial: Trial) -> Iterator[Block]:
    def told(count: FallCount | None) -> str:
        return f"{count.text}." if count else "Not recorded."

    before, after = trial.before.falls, trial.after.falls
    yield blocks.heading("Falls and stumbles, as the patient reports them", minor=True)
    yield blocks.facts([("Before", told(before)), ("After", told(after))])
    notes = [
        "The two periods differ in length." if before and after and before.weeks != after.weeks else "",
        "The later period may take in time before the change." if trial.falls_straddle else "",
    ]
    if any(notes):
        yield blocks.caption(" ".join(filter(None, notes)))


def _goals(trial: Trial) -> Iterator[Block]:
    yield blocks.heading("The patient’s goals", minor=True)
    yield blocks.goals(trial.goals) if trial.goals else blocks.paragraph("None were recorded.")
