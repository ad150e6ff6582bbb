"""Putting a stored visit's clock right.

All that is stored of a visit counts in seconds from its first sample, so labels, answers, tracks and tests
stay with their signal. Only a diary's periods were placed by the wall clock, and can be moved to keep to it.
"""

from collections.abc import Sequence
from datetime import datetime

from stridemap.core.clock import Clock, checked_start
from stridemap.core.errors import StridemapError
from stridemap.core.labels import Labels
from stridemap.core.periods import Periods, as_periods, spans_of, with_periods, without_periods
from stridemap.days.account import account_of
from stridemap.workflows.case import Case
from stridemap.workflows.history import CLOCK, SetStart
from stridemap.workflows.sources import sources_of, without_source


def rest_by_signal(case: Case) -> Labels:
    """Without any diary, whose nights go by the true clock and so say nothing of the sensor's."""
    return account_of(case.analysis.found, case.clock, case.labels, ()).rest


def diaries_in(case: Case) -> list[str]:
    """The files that have periods in the recording, if it had a clock to place them by."""
    return [source for source in sources_of(case) if case.clock.start and _periods_from(case, source)]


def correct_clock(case: Case, start: datetime | None, diaries: Sequence[str] = ()) -> bool:
    """One undoable step. With None, go back to the sensor's own clock. The `diaries` keep their clock times.

    The case is then stale, and quick to open again. False if nothing changed.
    """
    own = case.analysis.own_start
    if start is None and own is None and len(case.files) > 1:
        raise StridemapError("Its first file has no date of its own. Separate the files first.")
    stated = None if start is None or start == own else checked_start(start)
    with case.clinic.together():
        case.require_current()
        case.refresh()
        effect = SetStart.of(case.clinic, case.stored.id, stated or own, stated=stated is not None)
        if effect.before == effect.after:
            return False
        periods = case.periods
        if diaries and case.stored.start and (new := stated or own):
            later_s = -Clock(case.stored.start, case.clock.zone).seconds(new)
            effect, periods = effect.moving(diaries, later_s), _moved(case, diaries, later_s)
        return case.edit(CLOCK, periods=periods, effects=(effect,))


def _periods_from(case: Case, source: str) -> Periods:
    _, others = without_source(case, source)
    return tuple(
        period
        for name in sorted({period.name for period in case.periods})
        for period in as_periods(spans_of(case.periods, name).outside(spans_of(others, name)))
    )


def _moved(case: Case, diaries: Sequence[str], later_s: float) -> Periods:
    periods, theirs = case.periods, [period for source in diaries for period in _periods_from(case, source)]
    for period in theirs:
        periods = without_periods(periods, *period)
    for name in sorted({period.name for period in theirs}):
        spans = spans_of(theirs, name).shifted(later_s).clipped(0, case.duration_s)
        periods = with_periods(periods, as_periods(spans))
    return periods
