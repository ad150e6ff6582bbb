"""Everybody in the clinic, with what is waiting for each. It rereads only those who have changed."""

import json
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from enum import IntEnum
from itertools import takewhile
from typing import NamedTuple

from stridemap.clinic.patients import Patient
from stridemap.clinic.roster import KeptStanding, ListedVisit
from stridemap.clinic.store import Clinic
from stridemap.core.progress import SILENT, Progress
from stridemap.core.recording import MAX_DAYS
from stridemap.core.search import Match, Query, Searchable, surname_first
from stridemap.core.words import counted
from stridemap.visits.loans import Evidence, Ledger, Loan
from stridemap.workflows.standing import Standing, catch_up, standings_key

# Patients whose recordings are analysed without being asked. After an upgrade, all of them would take hours.
_ANALYSED_UNASKED = 100


class Waiting(IntEnum):
    """The most pressing comes first."""

    OVERDUE = 0
    WHOSE_FILE = 1
    DOUBTS = 2
    STAIRS = 3
    UNSIGNED = 4
    SENSOR_OUT = 5


class Item(NamedTuple):
    """Something that is waiting, and the visit or the loan at which it is settled."""

    kind: Waiting
    text: str
    recording_id: int | None = None
    loan: Loan | None = None


@dataclass(eq=False)
class Entry:
    """A patient, or a file that has none yet."""

    patient: Patient
    visits: Sequence[ListedVisit]  # earliest first
    loans: Sequence[Loan]
    standing: Standing  # as last kept
    behind: bool  # the patient has changed since, so its figures are not to be shown
    waiting: Sequence[Item] = ()  # the most pressing first
    kinds: set[Waiting] = field(default_factory=set)  # the filters that list it
    urgency: tuple[Waiting, int] | None = None  # the least is the most pressing: longest due, or latest seen

    def __post_init__(self) -> None:
        patient = self.patient
        self.title = self.visits[0].file_name if patient.unnamed else patient.full_title
        self.order = not patient.unnamed, surname_first(patient.title), patient.identifier, patient.id
        details = (
            *(patient.condition, patient.amputation, patient.born, patient.prosthesis, patient.notes),
            *{visit.prosthesis for visit in self.visits},
            *(loan.serial for loan in self.loans if loan.is_out),
            *((self.title, self.visits[0].serial) if patient.unnamed else ()),
        )
        self.searchable = Searchable.of(patient.name, patient.identifier, details)
        self.last_visit = next((visit.visit_date for visit in reversed(self.visits) if visit.is_dated), None)

    @property
    def steps(self) -> float | None:
        return None if self.behind else self.standing.steps

    @property
    def steps_date(self) -> date | None:
        """Of the visit that `steps` is from."""
        days = (visit.visit_date for visit in self.visits if visit.id == self.standing.steps_visit)
        return None if self.behind else next(days, None)

    @property
    def change(self) -> float | None:
        return None if self.behind else self.standing.change

    @property
    def up_to_date(self) -> bool:
        return not self.visits or (self.standing.complete and not self.behind)

    def wait_for(self, items: Iterable[Item]) -> None:
        self.waiting = sorted(items, key=lambda item: item.kind)
        self.kinds = {item.kind for item in self.waiting}
        if Waiting.OVERDUE in self.kinds:
            self.kinds.add(Waiting.SENSOR_OUT)
        if first := next(iter(self.waiting), None):
            self.urgency = (
                first.kind,
                first.loan.due.toordinal() if first.loan else -(self.last_visit or date.min).toordinal(),
            )
        else:
            self.urgency = None


class Caseload:
    """Use it from one thread."""

    def __init__(self, clinic: Clinic) -> None:
        self._clinic = clinic
        self.entries: list[Entry] = []  # files without a patient, then the patients by surname
        self.unknown = 0  # how many of them are not up to date
        self._found = "", self.entries  # the last search, which the sidebar and home both ask for
        self._by_id: dict[int, Entry] = {}
        self._stamps: dict[int, tuple[int, int]] = {}
        self._key, self.today = "", date.min
        self._ledger = Ledger([])
        self._arrived: dict[Loan, int] = {}  # the waiting file that each has plainly come back as
        self.refresh()

    def get(self, patient_id: int) -> Entry | None:
        return self._by_id.get(patient_id)

    def search(self, text: str) -> list[Entry]:
        """Those found by their name or identifier come before those found by anything else."""
        if text != self._found[0]:
            query = Query(text)
            matches = [(query.match(entry.searchable), entry) for entry in self.entries] if query else []
            found = [entry for best in Match for match, entry in matches if match is best]
            self._found = text, found if query else self.entries
        return self._found[1]

    def refresh(self) -> bool:
        """Catch up with the clinic folder, and with the date. False if nothing has changed."""
        key, today = standings_key(self._clinic), date.today()
        with self._clinic.at_one_moment():
            stamps = self._clinic.roster.stamps()
            known = self._stamps if (key, today) == (self._key, self.today) else {}
            changed = [patient_id for patient_id, stamp in stamps.items() if known.get(patient_id) != stamp]
            gone = self._stamps.keys() - stamps.keys()
            if not (changed or gone):
                return False
            fresh = list(self._read(changed, stamps, key))
        self._stamps, self._key, self.today = stamps, key, today
        old = [self._by_id.pop(each) for each in (*changed, *gone) if each in self._by_id]
        self._by_id |= {entry.patient.id: entry for entry in fresh}
        self.entries = sorted(self._by_id.values(), key=lambda entry: entry.order)
        self._found = "", self.entries
        if loans := _loans_of(old) ^ _loans_of(fresh):
            self._ledger = Ledger(loan for entry in self.entries for loan in entry.loans)
            # Anybody's file from that time may now look like somebody else's, or no longer.
            since = datetime.combine(min(loan.given for loan in loans), time()) - timedelta(MAX_DAYS)
            fresh += [
                entry
                for entry in self.entries
                if any(visit.start is None or visit.start >= since for visit in entry.visits)
            ]
        self.unknown = sum(not entry.up_to_date for entry in self.entries)
        files = list(takewhile(lambda entry: entry.patient.unnamed, self.entries))
        arrived = {
            lead.loan: entry.visits[0].id
            for entry in files
            for lead in self._ledger.leads(entry.visits[0])
            if lead.evidence == Evidence.BOTH
        }
        lent_to = (self._by_id.get(loan.patient_id) for loan in (*arrived, *self._arrived))
        fresh += filter(None, lent_to)
        self._arrived = arrived
        for entry in {*fresh, *files}:
            entry.wait_for(self._waiting(entry))
        return True

    def catch_up(self, analysing: bool, progress: Progress = SILENT) -> None:
        """Without the background. `analysing` renews every summary that is out of date, which can be slow."""
        self.refresh()
        for _ in catch_up(
            self._clinic, self.behind(), self.to_analyse(everybody=True) if analysing else (), progress
        ):
            pass
        self.refresh()

    def behind(self) -> list[int]:
        """The patients whose standing has to be worked out again, the most lately changed first."""
        return [entry.patient.id for entry in self._latest_first() if entry.behind and entry.visits]

    def to_analyse(self, everybody: bool = False) -> list[int]:
        """Those who may have a visit without a summary that holds."""
        entries = self._latest_first()[: None if everybody else _ANALYSED_UNASKED]
        return [entry.patient.id for entry in entries if not entry.up_to_date]

    def _latest_first(self) -> list[Entry]:
        def recency(entry: Entry) -> tuple[int, date]:
            return self._stamps[entry.patient.id][0], entry.last_visit or date.min

        return sorted(self.entries, key=recency, reverse=True)

    def _read(self, ids: Collection[int], stamps: dict[int, tuple[int, int]], key: str) -> Iterator[Entry]:
        roster = self._clinic.roster
        visits, loans, standings = defaultdict(list), defaultdict(list), roster.standings(ids)
        for visit in roster.visits(ids):
            visits[visit.patient_id].append(visit)
        for loan in self._clinic.loans.of_patients(ids):
            loans[loan.patient_id].append(loan)
        for patient in roster.patients(ids):
            if visits[patient.id] or not patient.unnamed:
                kept = standings.get(patient.id, KeptStanding(-1, "", ""))
                standing = Standing(**json.loads(kept.json)) if kept.key == key else Standing()
                behind = (kept.changed, kept.key) != (stamps[patient.id][0], key)
                yield Entry(patient, visits[patient.id], loans[patient.id], standing, behind)

    def _waiting(self, entry: Entry) -> Iterator[Item]:
        for loan in entry.loans:
            if loan.is_out and loan in self._arrived:  # so that nobody chases the patient for it
                yield Item(Waiting.WHOSE_FILE, "Their file seems to be in", self._arrived[loan])
            elif late := loan.days_late(self.today):
                yield Item(Waiting.OVERDUE, f"Sensor {counted(late, 'day')} overdue", loan=loan)
            elif loan.is_out:
                due = "today" if loan.due == self.today else f"{loan.due.day} {loan.due:%b}"
                yield Item(Waiting.SENSOR_OUT, f"Sensor due {due}", loan=loan)
        for visit in entry.visits:
            if entry.patient.unnamed:
                yield Item(Waiting.WHOSE_FILE, self._whose(visit), visit.id)
            elif not visit.owner_confirmed and self._ledger.objection_to(visit):
                yield Item(Waiting.WHOSE_FILE, "Somebody else’s file?", visit.id)
        standing = entry.standing
        unsigned = [] if entry.patient.unnamed else standing.unsigned
        for kind, at, one, several in (
            (Waiting.DOUBTS, standing.doubts, "Open doubts", "Doubts at {} visits"),
            (Waiting.STAIRS, standing.stairs, "Stairs to review", "Stairs at {} visits"),
            (Waiting.UNSIGNED, unsigned, "Report unsigned", "{} reports unsigned"),
        ):
            if ids := at and [visit.id for visit in entry.visits if visit.id in at]:
                yield Item(kind, several.format(len(ids)) if len(ids) > 1 else one, ids[-1])

    def _whose(self, visit: ListedVisit) -> str:
        leads = self._ledger.leads(visit)
        if len(leads) != 1:
            return "Whose file is this?"
        likely = "Probably" if leads[0].evidence == Evidence.BOTH else "Perhaps"
        return f"{likely} from {self._by_id[leads[0].loan.patient_id].patient.title}"


def _loans_of(entries: Collection[Entry]) -> set[Loan]:
    return {loan for entry in entries for loan in entry.loans}
