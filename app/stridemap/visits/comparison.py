"""Whether a figure really changed between two visits, judged by how much it varies from day to day."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from math import ceil, floor, hypot, isnan, log10, nan, sqrt
from statistics import fmean, variance

from stridemap.core.words import NO_VALUE, and_list
from stridemap.outcomes.measures import COMPARISON, MEASURES, TOLD, Measure, one_of_each_rank, shown_at
from stridemap.outcomes.units import COUNT
from stridemap.visits.unlike import Unlike, unlike
from stridemap.visits.visit_summary import VisitSummary

LEAST_DAYS = 3
# One week is too short to show its own. Two real weeks give 0.35 for steps: tests/benchmarks/change.py.
DAY_TO_DAY_CORRELATION = 0.3
HEADINGS = ("", "Before", "After", "Change", "95% interval", "Finding", "Smallest\nchange that\ncould show")
UNLIKE_MARK = "*"
CAPTION = (
    "Daily means. The interval holds the true change 19 times in 20. It allows for one day being like the "
    "next, but not for what differs between weeks, such as weather or illness. “No clear change” does not "
    "mean no change: these days cannot show a small one, and can miss a large one."
)
_LEAST_SPREAD = 0.02  # of the mean: a few days can agree by luck more closely than days really do


class Finding(StrEnum):
    """The names, in lower case, are promised in JSON."""

    MORE = "clearly more"
    LESS = "clearly less"
    ORDINARY = "no clear change"
    TOO_FEW = "too few days to tell"


@dataclass(frozen=True)
class Difference:
    measure: Measure
    before: float
    after: float
    margin: float  # half the 95% interval; NaN with too few days
    rough: tuple[bool, bool] = (False, False)
    unlike: tuple[Unlike, ...] = ()  # why it may not be the patient's

    @property
    def finding(self) -> Finding:
        if isnan(self.margin):
            return Finding.TOO_FEW
        beyond = abs(self.after - self.before) - self.margin
        if self.measure.is_estimate:  # in metric figures, so that the clinic's units change no finding
            beyond = MEASURES[self.measure.key].unit.rounded(beyond)
        if beyond <= 0 or not self.change:
            return Finding.ORDINARY
        return Finding.MORE if self.after > self.before else Finding.LESS

    @property
    def is_clear(self) -> bool:
        return self.finding in (Finding.MORE, Finding.LESS)

    @property
    def change(self) -> float:
        """Between the two figures as they are shown."""
        return round(self.measure.unit.rounded(self.after) - self.measure.unit.rounded(self.before), 6)

    @property
    def interval(self) -> tuple[float, float]:
        """It reaches zero whenever the change is not clear, if only by less than is printed."""
        low, high = self.after - self.before - self.margin, self.after - self.before + self.margin
        return (min(low, 0), max(high, 0)) if self.finding == Finding.ORDINARY else (low, high)

    @property
    def never_seen(self) -> bool:
        """At either visit, so that the days say nothing of how it would vary."""
        return not (self.before or self.after)

    @property
    def detectable(self) -> float:
        """The least change that these days could have shown."""
        unclear = abs(self.after - self.before) * (self.finding == Finding.ORDINARY)
        return nan if self.never_seen else max(self.margin, unclear)

    @property
    def detectable_text(self) -> str:
        """Rounded up to two figures, which is more than a few days can know."""
        step = 10.0 ** (floor(log10(self.detectable)) - 1)
        return self.measure.text(max(ceil(self.detectable / step) * step, abs(self.change)))

    @property
    def comparative(self) -> str:
        words = ("faster", "slower") if self.measure.unit.name == "m/s" else ("more", "less")
        return words[self.after < self.before]

    @property
    def verdict(self) -> str:
        if self.is_clear:
            return f"Clearly {self.comparative}"
        return "None at either visit" if self.never_seen else self.finding.capitalize()

    @property
    def cells(self) -> list[str]:
        """Under `HEADINGS`. With too few days, no change is stated."""
        sides = zip((self.before, self.after), self.rough, strict=True)
        texts = (self.measure.text(value) + (" (rough)" if rough else "") for value, rough in sides)
        figures = [self.measure.name + UNLIKE_MARK * bool(self.unlike), *texts]
        if isnan(self.detectable):
            return [*figures, NO_VALUE, NO_VALUE, self.verdict, ""]
        low, high = self.interval
        interval = f"{self.signed(min(low, self.change))} to {self.signed(max(high, self.change))}"
        least = "" if self.is_clear else self.detectable_text
        return [*figures, self.signed(self.change), interval, self.verdict, least]

    def signed(self, value: float) -> str:
        size = self.measure.unit.rounded(abs(value))
        sign = "+" if value > 0 else "–"
        return (sign if size else "") + self.measure.text(size)


def compare(before: VisitSummary, after: VisitSummary) -> list[Difference]:
    """Of whatever both visits measured."""
    return [found for each in shown_at(COMPARISON) if (found := change_in(each.key, before, after))]


def main_changes(before: VisitSummary, after: VisitSummary, also: Sequence[str] = ()) -> list[Difference]:
    """The few that a sentence, or one page, has room for."""
    found = {each.measure.key: each for each in compare(before, after)}
    told = one_of_each_rank(TOLD, lambda measure: measure.key in found)
    return [each for key, each in found.items() if key in also or MEASURES[key] in told]


def change_in(key: str, before: VisitSummary, after: VisitSummary) -> Difference | None:
    """Without a valid day at both visits, only how one walks means the same."""
    measure, daily = after.gauge.measure(key), before.days and after.days
    if daily and before.values(key) and after.values(key):
        found = difference(measure, before.values(key), after.values(key))
    elif not daily and measure.of_gait and not isnan(before.quoted[key] + after.quoted[key]):
        found = Difference(measure, before.quoted[key], after.quoted[key], nan)
    else:
        return None
    margin = found.margin
    if key == "stairs_steps" and (trips := change_in("stairs_trips", before, after)) and not trips.never_seen:
        # They come a trip at a time, so they are no surer than the trips.
        margin = max(margin, trips.margin * (found.before + found.after) / (trips.before + trips.after))
    # An estimate is out by much the same on each day of one wearing, so the days do not show that error.
    error = max(visit.gauge.error(key, visit.quoted) for visit in (before, after))
    return replace(
        found,
        margin=hypot(margin, error),
        rough=(before.gauge.is_rough(key, before.quoted), after.gauge.is_rough(key, after.quoted)),
        unlike=tuple(reason for reason in unlike(before, after) if key in reason.keys),
    )


def change_to(visit: VisitSummary, key: str, earlier: VisitSummary | None) -> Difference | None:
    """For that visit's own page, which shows its doubts already."""
    return change_in(key, earlier, replace(visit, doubted=frozenset())) if earlier else None


def difference(
    measure: Measure, old: Sequence[float], new: Sequence[float], correlation: float = DAY_TO_DAY_CORRELATION
) -> Difference:
    """Welch's interval, which does not take the two visits to vary alike, widened for correlated days."""
    if min(len(old), len(new)) < LEAST_DAYS:
        return Difference(measure, fmean(old), fmean(new), nan)
    from scipy.special import stdtrit  # slow to load, and a single visit never needs it

    level = fmean([*old, *new])
    # Events that are merely counted vary at least as chance would have them.
    least = max((_LEAST_SPREAD * level) ** 2, level * (measure.unit is COUNT), 1e-9)
    errors = [max(variance(days), least) / _independent_days(len(days), correlation) for days in (old, new)]
    freedom = sum(errors) ** 2 / (errors[0] ** 2 / (len(old) - 1) + errors[1] ** 2 / (len(new) - 1))
    return Difference(measure, fmean(old), fmean(new), float(stdtrit(freedom, 0.975)) * sqrt(sum(errors)))


def _independent_days(count: int, correlation: float) -> float:
    """How many the days are worth, if the correlation fades with each day between them (AR(1)).

    Such days leave their mean less sure, and also vary less among themselves than they do in the long run.
    """
    pairs = sum((count - apart) * correlation**apart for apart in range(1, count))
    share = (count + 2 * pairs) / count**2  # the variance of their mean, over that of one day
    return (1 - share) / share * count / (count - 1)


def reasons(differences: Sequence[Difference]) -> list[Unlike]:
    """Why any of these may not be the patient's."""
    return list(dict.fromkeys(reason for each in differences for reason in each.unlike))


def footnotes(differences: Sequence[Difference], *, with_remedies: bool = True) -> list[str]:
    """For under whatever names these with their marks."""
    notes = []
    for reason in reasons(differences):
        names = [each.measure.name.lower() for each in differences if reason in each.unlike]
        touched = "every figure" if len(names) == len(differences) > 1 else and_list(names)
        remedy = f" {reason.remedy}" if with_remedies else ""
        notes.append(f"{UNLIKE_MARK} {reason.reason} That can affect {touched}.{remedy}")
    return notes


def caption(after: VisitSummary) -> str:
    """For under the table of differences."""
    estimates = after.gauge.caveat(after.quoted)
    return f"{CAPTION} {estimates} The intervals allow for the known errors." if estimates else CAPTION


def usual_pair(visits: Sequence[VisitSummary]) -> Sequence[VisitSummary]:
    """The last two with a valid day, or else the last two."""
    valid = [visit for visit in visits if visit.days]
    return (valid if len(valid) > 1 else visits)[-2:]


def change_text(before: VisitSummary, after: VisitSummary) -> str:
    """What clearly changed, and how large a change in the rest could have been seen."""
    told = main_changes(before, after)
    if all(each.finding == Finding.TOO_FEW for each in told):
        return f"There are too few valid days to say what has changed since {before.when}."

    def name(each: Difference) -> str:
        return each.measure.name.lower() + UNLIKE_MARK * bool(each.unlike)

    old, new = before.details.prosthesis, after.details.prosthesis
    then = f", when the prosthesis was “{old}”" if old and new and old != new else ""
    clear = ", while ".join(
        f"{and_list(names)} clearly {verb}"
        for finding, verb in ((Finding.MORE, "rose"), (Finding.LESS, "fell"))
        if (names := [name(each) for each in told if each.finding == finding])
    )
    unclear = [each for each in told if each.finding == Finding.ORDINARY]
    rest = f"there is no clear change in {and_list([name(each) for each in unclear])}" if unclear else ""
    sizes = [f"{each.detectable_text} in {name(each)}" for each in unclear if not each.never_seen]
    seen = f" These days could only have shown a change of over {and_list(sizes)}." if sizes else ""
    return f"Since {before.when}{then}, {'; '.join(filter(None, [clear, rest]))}.{seen}"
