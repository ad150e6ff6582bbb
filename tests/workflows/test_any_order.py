"""Two windows on one clinic folder do what users do, in any order. The recordings are simulated.

Each step says which records it may change, and what they must then hold. All else must stay as it was.
`docs/clinic-folder.md` promises what is checked here. Whatever else a user can store or do belongs here too.
"""

import json
import shutil
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta
from itertools import count
from pathlib import Path
from tempfile import mkdtemp

import numpy as np
import pytest
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule, run_state_machine_as_test

from stridemap.clinic.attachments import AttachmentKind
from stridemap.clinic.backup import restore_backup
from stridemap.clinic.errors import NotFoundError
from stridemap.clinic.store import Clinic
from stridemap.clinic.walks import STOP
from stridemap.core.activity import SENSOR_OFF, SENSOR_ON, STAIRS, WALKING
from stridemap.core.errors import StridemapError
from stridemap.core.label_edits import erased
from stridemap.core.labels import Labels, Origin
from stridemap.core.progress import SILENT, Progress
from stridemap.days.doubts import doubts_about
from stridemap.days.validity import DayChoice, ValidDayRule
from stridemap.importers.layout import Column, Layout, Role
from stridemap.signals.simulation import Scene, scene_labels, simulate
from stridemap.visits.details import Technique
from stridemap.visits.falls import FallCount
from stridemap.visits.goals import Goal, OwnGoal
from stridemap.visits.result_change import Detectable
from stridemap.workflows import attaching
from stridemap.workflows.audit import export_clinic
from stridemap.workflows.case import open_case
from stridemap.workflows.caseload import Caseload
from stridemap.workflows.clinic_walk import apply_walk, remove_walk
from stridemap.workflows.clock_correction import correct_clock
from stridemap.workflows.example.track import simulated_gpx
from stridemap.workflows.importing import import_recording
from stridemap.workflows.label_import import Incoming, import_file
from stridemap.workflows.layouts import remember
from stridemap.workflows.models import import_model
from stridemap.workflows.patient_record import save_record, take_patient
from stridemap.workflows.periods import mark_period, settle
from stridemap.workflows.records import (
    ClinicDetails,
    change_clinic_details,
    change_visit,
    delete_recording,
    move_recording,
)
from stridemap.workflows.report import trial
from stridemap.workflows.report.content import case_report, sign
from stridemap.workflows.report.files import Export, export, save_report
from stridemap.workflows.report.outcomes import case_outcomes, choose_day, set_valid_day_rule
from stridemap.workflows.report.settings import change_detectable, change_report_choices
from stridemap.workflows.self_report import add_falls, change_own_goal
from stridemap.workflows.sensors import change_loan, confirm_owner, give_sensor
from stridemap.workflows.setup import Setup, change_setup
from stridemap.workflows.sources import remove_source, sources_of
from stridemap.workflows.stairs_review import Answer, answer, cards_of
from stridemap.workflows.standing import standing_of
from stridemap.workflows.teach.training import teach
from stridemap.workflows.timed_tests import Said, done_at, keep_test, remove_test
from stridemap.workflows.visit_files import join_visits, separate_visits
from stridemap.workflows.visits import change_goals, goals_of, refresh_visits, stored_visits
from stridemap.workflows.who_did_what import clinic_history, patient_history
from tests.caseload import caught_up
from tests.recordings import LIFT_DOWN, START, circuit_datx
from tests.whole_days import ON_ITS_SIDE, still, written
from tests.workflows.clinic_records import (
    DIARY_HEADER,
    MARKS,
    contents,
    differences,
    everybody,
    files_holding,
    part,
    patient_records,
    records,
    said_at,
    signed_content,
)

TAUGHT = Path(__file__).parents[1] / "recognition" / "fixtures" / "taught-v2.stridemap-model"
OUTING = (
    Scene("sitting", 30),
    Scene("walking", 30),
    Scene("stairs_up", 15),
    Scene("walking", 30),
    Scene("stairs_down", 15),
    Scene("walking", 30),
    Scene("sitting", 30),
)
# The second file follows the first after a gap, and the third begins before the second ends.
STARTS_S = {"first": 0, "second": 240, "third": 400, "earlier": -40 * 86_400}

picks = st.integers(0, 11)
shares = st.integers(0, 99).map(lambda n: n / 100 + 0.00123)  # of a recording; no edge is a round number
# Which window acts, on which of the things that it lists, and whether it has seen the other's changes.
users = st.tuples(st.integers(0, 1), picks, st.booleans())


class Refused(Exception):
    """Ends a step that had nothing to act on, or that Stridemap rightly turned down."""


def step(**strategies):
    def decorate(method):
        def run(self, **drawn):
            with suppress(Refused):
                method(self, **drawn)

        run.__name__ = method.__name__
        return rule(**strategies)(run)

    return decorate


def one_of(things, pick):
    if not (things := list(things)):
        raise Refused
    return things[pick % len(things)]


@dataclass
class Window:
    """What it shows was read when it last looked, and the other window may have changed it since."""

    clinic: Clinic
    cases: dict = field(default_factory=dict)
    goals: dict = field(default_factory=dict)

    def __post_init__(self):
        self.caseload = Caseload(self.clinic)

    def look(self):
        for recording_id, case in list(self.cases.items()):
            try:
                case.refresh()
            except NotFoundError:
                del self.cases[recording_id]
        patients = self.clinic.patients.all()
        self.goals = {patient.id: goals_of(self.clinic, patient.id) for patient in patients}
        self.caseload.refresh()
        for patient in everybody(self.clinic):
            for stored in self.clinic.recordings.of_patient(patient.id):
                if stored.id not in self.cases:
                    self.cases[stored.id] = open_case(self.clinic, stored.id)
                elif (case := self.cases[stored.id]).stale:
                    case.adopt(case.reanalysed())


class ClinicInUse(RuleBasedStateMachine):
    def __init__(self, supplies):
        super().__init__()
        self.supplies, self.root = supplies, Path(mkdtemp(dir=supplies))
        self.folder = shutil.copytree(supplies / "clinic", self.root / "clinic")
        self.windows = [Window(Clinic.open(self.folder)) for _ in range(2)]
        self.serial = count()
        self.now = records(self.clinic)
        self.stale = False  # whether the window that is acting may be behind
        self.person = ""  # who is acting
        self.signed, self.withdrawing = {}, False  # what each signature was put under
        self.resigned = set()  # visits that were signed while joined, in place of the first file's signature
        self.marks_at = {}  # by visit and length of its history
        self.joins = {}  # by visit: for each join, the later visit, when it begins, and the records around it
        self.names_in = {}  # by report: the patient, and some of its bytes
        self.identity = {each.id: {each.name, each.identifier} for each in self.clinic.patients.all()}
        for window in self.windows:
            window.look()

    @property
    def clinic(self):
        return self.windows[0].clinic

    def teardown(self):
        for window in self.windows:
            window.clinic.close()
        shutil.rmtree(self.root)

    def word(self):
        return f"Qz{next(self.serial)}xj"

    def window(self, user):
        number, _, looks = user
        if looks:
            self.windows[number].look()
        self.stale = not looks
        self.person = self.windows[number].clinic.journal.person = self.word()
        return self.windows[number]

    def case(self, user):
        cases = self.window(user).cases
        return cases[one_of(sorted(cases), user[1])]

    def patient(self, user):
        window = self.window(user)
        return window.clinic, one_of(sorted(window.goals), user[1])

    def visit(self, recording_id, only=None):
        return part(self.now, "visit", recording_id, only=only)

    def visits_of(self, patient_id):
        return [stored.id for stored in self.clinic.recordings.of_patient(patient_id)]

    def keep_some_visits(self, but):
        """An empty clinic would waste the rest of the run."""
        if len({path[1] for path in self.now if path[0] == "visit"} - set(but)) < 2:
            raise Refused

    @contextmanager
    def changing(self, *paths, may_refuse=False):
        """Only a window that is behind may be refused, unless `may_refuse`. A refusal changes nothing."""
        before = self.now
        try:
            yield
        except StridemapError:
            if not (may_refuse or self.stale):
                raise
            assert differences(before, records(self.clinic)) == {}
            raise Refused from None
        self.now = records(self.clinic)
        changed = differences(before, self.now)
        self.check_who_and_signatures(before, changed)
        changed = {key: both for key, both in changed.items() if key[2:] != ("signed",)}
        assert {
            key: both for key, both in changed.items() if not any(key[: len(p)] == p for p in paths)
        } == {}

    def check_who_and_signatures(self, before, changed):
        """A change is under its person's name, and no signature stands over a visit that differs."""
        named = {line.person for line in clinic_history(self.clinic)}
        for patient in everybody(self.clinic):
            named |= {line.person for line in patient_history(self.clinic, patient.id)}
        assert self.person in named or changed.keys() <= {("clinic", "layout")}  # which is only a convenience
        for path in (path for path in self.now if path[2:] == ("signed",)):
            content = signed_content(self.visit(path[1]))
            assert content == self.signed.setdefault(self.now[path], content)
        for path in (path for path in before if path[2:] == ("signed",) and path not in self.now):
            assert self.withdrawing or any(key[:2] == path[:2] for key in changed if key != path)

    @contextmanager
    def editing(self, case, *more, may_refuse=False):
        """An edit that goes into the history, so that undo must come back to the marks as they are now."""
        visit_id = case.stored.id
        depth, marks = self.depth(visit_id), self.visit(visit_id, MARKS)
        paths = [("visit", visit_id, name) for name in (*MARKS, "history")]
        with self.changing(*paths, *more, may_refuse=may_refuse):
            yield
        if self.depth(visit_id) == depth:
            assert self.visit(visit_id, MARKS) == marks
            if self.stale:
                raise Refused  # it saw nothing to change
        else:
            self.forget_marks(visit_id, depth)
            self.marks_at |= {(visit_id, depth): marks, (visit_id, depth + 1): self.visit(visit_id, MARKS)}

    def depth(self, visit_id):
        return len(self.now.get(("visit", visit_id, "history"), ()))

    def forget_marks(self, visit_id, since=0):
        self.marks_at = {key: v for key, v in self.marks_at.items() if key[0] != visit_id or key[1] < since}

    def span(self, case, one, other):
        start_s, end_s = sorted((one * case.duration_s, other * case.duration_s))
        return start_s, min(max(end_s, start_s + 1), case.duration_s)

    @initialize(rounds=st.integers(0, 2))
    def start_with_work_done(self, rounds):
        """So that a short run has something to lose."""
        for pick in range(3 if rounds else 0):
            self.edit_visit(user=(0, pick, True), name="note")
            self.edit_visit(user=(0, pick, True), name="height_m")
            self.write_in_report(user=(0, pick, True), name="comment")
            self.review_stairs(user=(0, pick, True), pick=pick, said=list(Answer)[pick + 1])
            self.mark_period(user=(0, pick, True), one=0.1, other=0.3, name="Gym")
        if rounds:
            self.sign(user=(0, 1, True), withdraw=False)
            self.save_report(user=(0, 1, True), kind=Export.PATIENT_PDF)
        if rounds == 2:
            self.join(user=(1, 0, True), pick=0, meanwhile=False)

    # Patients

    @step(user=users)
    def add_patient(self, user):
        name, identifier = self.word(), self.word()
        with self.changing(("patient",)):
            patient = self.window(user).clinic.patients.add(name=name, identifier=identifier)
        self.identity[patient.id] = {name, identifier}

    @step(user=users, name=st.sampled_from(["name", "identifier", "notes", "born"]))
    def edit_patient(self, user, name):
        clinic, patient_id = self.patient(user)
        text = str(date(1950, 1, 1) + timedelta(next(self.serial))) if name == "born" else self.word()
        with self.changing(path := ("patient", patient_id, name)):
            clinic.patients.update(patient_id, **{name: text})
        assert self.now[path] == text
        self.identity[patient_id].add(text)

    @step(user=users, key=st.sampled_from(["steps", "stairs_trips", "longest_walk_s"]))
    def set_goal(self, user, key):
        clinic, patient_id = self.patient(user)
        shown, goal = (
            self.windows[user[0]].goals[patient_id],
            Goal(key, 60 + next(self.serial), start=START.date()),
        )
        with self.changing(path := ("patient", patient_id, "goals", key)):
            change_goals(clinic, patient_id, shown, [*(each for each in shown if each.key != key), goal])
        assert self.now[path] == goal

    @step(user=users, what=st.sampled_from(["own_goals", "falls"]))
    def hear_from_patient(self, user, what):
        (clinic, patient_id), words = self.patient(user), self.word()
        before = self.now.get(path := ("patient", patient_id, what), [])
        with self.changing(path):
            if what == "falls":
                add_falls(clinic, patient_id, FallCount(START.date() + timedelta(len(before)), 4, 1))
            else:
                change_own_goal(clinic, patient_id, None, OwnGoal(words, START.date()))
        assert self.now[path][:-1] == before
        self.identity[patient_id].add(words)

    @step(user=users, key=st.sampled_from(["tug", "abc"]))
    def set_detectable_change(self, user, key):
        with self.changing(path := ("clinic", "detectable_changes", key)):
            change_detectable(self.window(user).clinic, {}, {key: Detectable(3, source := self.word())})
        assert self.now[*path, "source"] == source

    @step(user=users)
    def write_sign_and_save_trial(self, user):
        (clinic, patient_id), words, path = self.patient(user), self.word(), self.root / "trial.pdf"
        with self.changing(("patient", patient_id, "trial", "recommendation")):
            trial.change_trial_choices(clinic, patient_id, recommendation=words)
        self.identity[patient_id].add(words)
        reports = [("visit", visit_id, "reports") for visit_id in self.visits_of(patient_id)]
        with self.changing(("patient", patient_id, "trial_signature"), *reports, may_refuse=len(reports) < 2):
            trial.sign_trial(clinic, patient_id, trial.trial_summary(clinic, patient_id), "The clinician")
            trial.save_trial(clinic, patient_id, path)
        summary = trial.trial_summary(self.clinic, patient_id)
        assert (summary.recommendation, summary.clinician) == (words, "The clinician")
        report_id = self.clinic.reports.of_patient(patient_id)[0].id
        assert self.clinic.reports.pdf(report_id) == path.read_bytes()
        self.names_in[report_id] = patient_id, path.read_bytes()[-200:]

    @step(user=users)
    def add_result(self, user):
        clinic, patient_id = self.patient(user)
        before = self.now.get(path := ("patient", patient_id, "results"), [])
        with self.changing(path):
            clinic.results.add(patient_id, START.date(), "tug", "12.5", "s")
        assert (self.now[path][:-1], self.now[path][-1].value) == (before, 12.5)

    @step(user=users)
    def delete_patient(self, user):
        clinic, patient_id = self.patient(user)
        self.keep_some_visits(but=self.visits_of(patient_id))
        taught = {model.id for model in clinic.models.tied_to(patient_id)}
        theirs = {key: mark for key, (named, mark) in self.names_in.items() if named == patient_id}
        gone = [("visit", visit_id) for visit_id in self.visits_of(patient_id)] + [("patient", patient_id)]
        gone += [("model", model_id) for model_id in taught]
        gone += [path for path in self.now if path[2:3] == ("reports",) and path[3] in theirs]
        gone += [path for path, value in self.now.items() if path[2:] == ("model",) and value in taught]
        with self.changing(*gone):
            clinic.patients.delete(patient_id)
        assert [path for path in gone if part(self.now, *path)] == []
        needles = [*(text.encode() for text in self.identity[patient_id]), *theirs.values()]
        assert files_holding(self.folder, needles) == []

    # Visits

    @step(user=users, name=st.sampled_from([*STARTS_S, "still"]), waits=st.booleans())
    def add_recording(self, user, name, waits):
        clinic, patient_id = self.patient(user)
        before, named = self.now, self.clinic.patients.all()
        with self.changing(("visit",), *[("patient",)] * waits):
            imported = import_recording(clinic, self.supplies / f"{name}.datx", None if waits else patient_id)
        assert self.clinic.patients.all() == named
        changed = {path[1] for path in differences(before, self.now) if path[0] == "visit"}
        assert changed == (set() if imported.already_there else {imported.recording.id})
        assert self.visit(imported.recording.id)

    @step(
        user=users,
        name=st.sampled_from(
            ["name", "prosthesis", "walking_aid", "note", "technique_down", "on_prosthesis", "height_m"]
        ),
    )
    def edit_visit(self, user, name):
        case = self.case(user)
        shown = case.stored
        others = {"on_prosthesis": not shown.details.on_prosthesis, "height_m": 1.5 + next(self.serial) / 999}
        others["technique_down"] = next(
            each for each in list(Technique)[1:] if each != shown.details.technique_down
        )
        value = others.get(name, self.word())
        title, details = (
            (value, shown.details)
            if name == "name"
            else (shown.visit, replace(shown.details, **{name: value}))
        )
        with self.changing(path := ("visit", shown.id, "details", name)):
            change_visit(case.clinic, shown, title, shown.visit_date, details)
        assert self.now[path] == value

    @step(user=users, name=st.sampled_from(["comment", "message"]))
    def write_in_report(self, user, name):
        case, text = self.case(user), self.word()
        before = part(self.now, *(path := ("visit", case.stored.id, "report_choices")))
        with self.changing(path):
            change_report_choices(case, **{name: text})
        assert part(self.now, *path).items() >= (before | {(name,): text}).items()

    @step(user=users, include=st.booleans())
    def choose_day(self, user, include):
        case, reason = self.case(user), self.word()
        with self.changing(path := ("visit", case.stored.id, "day_choices", "0")):
            choose_day(case, 0, DayChoice(include, reason))
        assert self.now[*path, "reason"] == reason

    @step(user=users, name=st.sampled_from(["calibrate", "find_non_wear", "fit_to_wearer"]))
    def change_wear_settings(self, user, name):
        case = self.case(user)
        with self.changing(("visit", case.stored.id, "setup")):
            shown = Setup.load(case.clinic, case.stored.id)
            value = not getattr(shown.overrides, name)
            change_setup(case, shown, replace(shown, overrides=replace(shown.overrides, **{name: value})))
        assert getattr(Setup.load(self.clinic, case.stored.id).overrides, name) == value

    @step(user=users, hours=st.sampled_from([0, 0.02, 10]))
    def set_rule(self, user, hours):
        with self.changing(("clinic", "valid_day_rule")):
            set_valid_day_rule(self.window(user).clinic, ValidDayRule(hours))
        assert self.now["clinic", "valid_day_rule", "waking_wear_h"] == hours

    @step(user=users)
    def change_units(self, user):
        clinic = self.window(user).clinic
        shown = ClinicDetails.of(clinic)
        with self.changing(("clinic",)):
            change_clinic_details(clinic, shown, replace(shown, in_feet=not shown.in_feet))
        assert ClinicDetails.of(self.clinic) == replace(shown, in_feet=not shown.in_feet)

    @step(user=users, pick=picks, how=st.sampled_from(["keep", "keep", "move", "remove"]))
    def keep_test(self, user, pick, how):
        case = self.case(user)
        done = one_of((each for each in done_at(case) if each.kind == "walk"), pick)
        said = Said("walk_measured", done.start_s + (how == "move"), done.end_s, 20 + next(self.serial) % 9)
        with self.editing(case, may_refuse=done.seconds < 10):  # no speed is believed of so short a walk
            if done.kept and how == "remove":
                remove_test(case, done.kept)
            else:
                kept = keep_test(case, said, done.kept)
                assert kept in [each.kept for each in case.clinic.results.of_patient(case.stored.patient_id)]

    @step(user=users, pick=picks)
    def move(self, user, pick):
        case = self.case(user)
        visit = "visit", case.stored.id
        patient_id = one_of((each.id for each in self.clinic.patients.all()), pick)
        said = {path: text for path, text in self.visit(visit[1]).items() if path[-1] in ("note", "name")}
        paths = [(*visit, name) for name in ("patient", "details", "walks", "ends_loans", "owner_confirmed")]
        unnamed = self.unnamed_of(visit[1])
        with self.changing(*paths, *unnamed, *[("patient", patient_id, "walks")] * len(unnamed)):
            move_recording(case.clinic, case.stored, patient_id)
        for path in unnamed:
            assert part(self.now, *path) == {}
            self.names_in |= {
                key: (patient_id, mark) for key, (named, mark) in self.names_in.items() if named == path[1]
            }
        assert self.visit(visit[1]).items() >= (said | {("patient",): patient_id}).items()
        self.forget_marks(visit[1])  # a clinic walk stays with its patient
        self.joins[visit[1]] = [(*join[:2], None, None) for join in self.joins.get(visit[1], [])]

    @step(user=users)
    def delete_recording(self, user):
        case = self.case(user)
        self.keep_some_visits(but=[case.stored.id])
        with self.changing(*(gone := [("visit", case.stored.id), *self.unnamed_of(case.stored.id)])):
            delete_recording(case.clinic, case.stored.id)
        assert [path for path in gone if part(self.now, *path)] == []

    def unnamed_of(self, visit_id):
        """The path of what holds a visit, if it has no patient."""
        owner_id = self.now.get(("visit", visit_id, "patient"))
        return [("patient", owner_id)] if owner_id and owner_id not in self.identity else []

    # Sensors

    @step(user=users, days_before=st.sampled_from([1, 60]))
    def give_sensor(self, user, days_before):
        clinic, patient_id = self.patient(user)
        serial, given = self.word(), START.date() - timedelta(days_before)
        ended = [("visit", visit_id, "ends_loans") for visit_id in self.visits_of(patient_id)]
        with self.changing(path := ("patient", patient_id, "loans"), *ended):
            give_sensor(clinic, patient_id, serial, given, START.date())
        assert (serial, given, START.date(), None) in self.now[path]
        self.identity[patient_id].add(serial)

    @step(user=users, name=st.sampled_from(["due", "back"]))
    def change_loan(self, user, name):
        window = self.window(user)
        shown = one_of((loan for entry in window.caseload.entries for loan in entry.loans), user[1])
        day = START.date() + timedelta(1 + next(self.serial))
        with self.changing(("patient", shown.patient_id, "loans")):
            before = self.clinic.loans.get(shown.id)
            change_loan(window.clinic, shown, replace(shown, **{name: day}))
        assert self.clinic.loans.get(shown.id) == replace(before, **{name: day})

    @step(user=users)
    def confirm_owner(self, user):
        case = self.case(user)
        with self.changing(path := ("visit", case.stored.id, "owner_confirmed")):
            confirm_owner(case.clinic, case.stored)
        assert self.now[path]

    @invariant()
    def home_shows_what_it_would_if_worked_out_afresh(self):
        """So no change can pass unnoticed by the list, or by the standings that are kept for it."""
        window = self.windows[1]
        afresh = caught_up(self.clinic).entries
        for entry, same in zip(caught_up(window.clinic, window.caseload).entries, afresh, strict=True):
            assert entry.waiting == same.waiting
            patient_id = entry.patient.id
            assert entry.patient == self.clinic.patients.get(patient_id)
            assert [visit.id for visit in entry.visits] == self.visits_of(patient_id)
            assert entry.loans == self.clinic.loans.of_patient(patient_id)
            assert not entry.visits or entry.standing == standing_of(self.clinic, patient_id)

    # What people say of a recording

    @step(
        user=users, one=shares, other=shares, activity=st.sampled_from(["walking", "stairs_up", "lying", ""])
    )
    def label(self, user, one, other, activity):
        case = self.case(user)
        (start_s, end_s), before = self.span(case, one, other), self.visit(case.stored.id)
        with self.editing(case):
            if activity:
                case.label("label", Labels.of(start_s, end_s, activity))
            else:
                case.edit("erase", erased(case.labels, start_s, end_s))
        times_s, after = np.linspace(0, case.duration_s, 200), self.visit(case.stored.id)
        inside = (times_s >= start_s) & (times_s < end_s)
        assert said_at(after, times_s[~inside]) == said_at(before, times_s[~inside])
        assert case.labels == self.clinic.labels.get(case.stored.id)
        if activity:
            assert set(case.labels.activity_at(times_s[inside])) <= {activity}
            assert end_s <= after["duration_s",]

    @step(
        user=users, one=shares, other=shares, name=st.sampled_from(["Gym", "in_bed", SENSOR_OFF, SENSOR_ON])
    )
    def mark_period(self, user, one, other, name):
        case = self.case(user)
        start_s, end_s = self.span(case, one, other)
        with self.editing(case):
            mark_period(case, name, start_s, end_s)
        for _, names in said_at(self.visit(case.stored.id), np.linspace(start_s, end_s, 20, endpoint=False)):
            assert name in names
            assert not {SENSOR_OFF, SENSOR_ON} <= set(names)

    @step(user=users, pick=picks, second=st.booleans())
    def answer_doubt(self, user, pick, second):
        def doubts(case):
            return doubts_about(case.analysis.found, case.timeline, case_outcomes(case), case.clock)

        case = one_of((case for case in self.window(user).cases.values() if doubts(case)), user[1])
        doubt = one_of(doubts(case), pick)
        with self.editing(case):
            settle(case, doubt, doubt.answers[second])
        assert not any(len(each.spans.inside(doubt.spans)) for each in doubts(case))

    @step(user=users, minutes=st.sampled_from([-20, 20, None]))
    def correct_clock(self, user, minutes):
        """So little that files can still be joined, and so much that they overlap no more than they did."""
        case = self.case(user)
        start, before = minutes and case.clock.start + timedelta(minutes=minutes), self.visit(case.stored.id)
        with self.editing(case):
            correct_clock(case, start)
        assert part(self.visit(case.stored.id), only=("labels", "periods")) == part(
            before, only=("labels", "periods")
        )
        fresh = open_case(self.clinic, case.stored.id)
        assert fresh.clock.start == fresh.stored.start == (start or case.analysis.own_start)

    @step(user=users, pick=picks, said=st.sampled_from([*Answer, None]))
    def review_stairs(self, user, pick, said):
        case = self.case(user)
        card = one_of(cards_of(case), pick)
        with self.editing(case):
            answer(case, card, said)
        assert self.stale or [each.answer for each in cards_of(case) if each.span == card.span] in (
            [said],
            [],
        )

    @step(user=users)
    def import_labels(self, user):
        case = self.case(user)
        labels = scene_labels(OUTING).overlaid(Labels.of(5, 10, "Step-ups"))
        layout = Layout((tuple(map(Column, DIARY_HEADER, (Role.START, Role.END, Role.NAME))),))
        with self.editing(case, ("activities",), ("clinic", "layout")):
            import_file(case, Incoming(labels), "labels.csv")
            if not self.stale:
                remember(case.clinic, layout)
        assert self.stale or self.now["clinic", "layout"] == layout
        assert self.stale or case.labels.activity_at([7, 65]).tolist() == ["Step-ups", "stairs_up"]

    @step(user=users, pick=picks)
    def remove_source(self, user, pick):
        case = self.case(user)
        source = one_of(sources_of(case), pick)
        with self.editing(case):
            remove_source(case, source)

    @step(user=users, share=shares, remove=st.booleans())
    def place_track(self, user, share, remove):
        case, track = self.case(user), self.supplies / "hill.gpx"
        offset_s, tracks = share * case.duration_s - 5, attaching.attached(case, AttachmentKind.TRACK)
        with self.editing(case):
            if not tracks:
                attaching.attach(case, AttachmentKind.TRACK, track, offset_s)
            elif remove:
                attaching.detach(case, tracks[-1])
            else:
                attaching.line_up(case, tracks[-1], offset_s)
        after = attaching.attached(case, AttachmentKind.TRACK)
        wanted = [each.offset_s for each in tracks[:-1]] + ([] if tracks and remove else [offset_s])
        assert sorted(each.offset_s for each in after) == sorted(wanted)
        assert all(each.path.read_bytes() == track.read_bytes() for each in after)

    @step(user=users, share=shares, remove=st.booleans())
    def place_clinic_walk(self, user, share, remove):
        case = self.case(user)
        walks = case.clinic.walks
        placed = [w for w in walks.of_patient(case.stored.patient_id) if w.recording_id == case.stored.id]
        if not placed:
            with self.changing(("patient", case.stored.patient_id, "walks")):
                begun = walks.begin(case.stored.patient_id, START, "walking")
                placed = [walks.press(begun.id, START + timedelta(seconds=20), STOP)]
        with self.editing(case):
            if remove:
                remove_walk(case, placed[0])
            else:
                apply_walk(case, placed[0], share * case.duration_s)
        assert walks.get(placed[0].id).offset_s == (None if remove else share * case.duration_s)

    @step(user=users, times=st.integers(1, 4), back=st.sampled_from([True, True, False]))
    def undo(self, user, times, back):
        case = self.case(user)
        visit_id = case.stored.id
        for _ in range(times):
            depth, entry = self.depth(visit_id), case.to_undo if back else case.to_redo
            if entry is None or entry.name == "join":  # which `separate` takes back
                return
            with self.changing(*(("visit", visit_id, name) for name in (*MARKS, "history")), ("activities",)):
                case.undo() if back else case.redo()
            assert self.depth(visit_id) == depth + (-1 if back else 1)
            marks = self.visit(visit_id, MARKS)
            assert marks == self.marks_at.setdefault((visit_id, self.depth(visit_id)), marks)

    # Models

    @step(user=users, how=st.sampled_from(["teach", "import", "built in"]))
    def use_model(self, user, how):
        clinic, patient_id = self.patient(user)
        with self.changing(("model",), path := ("patient", patient_id, "model"), may_refuse=how == "teach"):
            model = teach(clinic, [patient_id]) if how == "teach" else None
            model = import_model(clinic, patient_id, TAUGHT) if how == "import" else model
            clinic.models.use(patient_id, model and model.id)
        assert self.now.get(path) == (model and model.id)
        self.windows[user[0]].look()

    # Joining

    @step(user=users, pick=picks, meanwhile=st.booleans())
    def join(self, user, pick, meanwhile):
        case = self.case(user)
        ids = (
            case.stored.id,
            one_of((i for i in self.visits_of(case.stored.patient_id) if i != case.stored.id), pick),
        )
        before = [self.now]

        def label_meanwhile(fraction, _):
            if meanwhile and fraction >= 0.5 and len(before) == 1:
                for visit_id in ids:
                    with suppress(StridemapError):
                        open_case(self.clinic, visit_id).label("label", Labels.of(25.5, 27.5, "standing"))
                before.append(records(self.clinic))

        paths = [("visit", visit_id) for visit_id in ids]
        starts = {
            stored.id: stored.start for stored in self.clinic.recordings.of_patient(case.stored.patient_id)
        }
        try:
            first = join_visits(case.clinic, *ids, Progress(label_meanwhile))
        except StridemapError:
            assert differences(before[-1], records(self.clinic)) == {}
            assert self.stale or not self.joinable(ids, starts)
            self.now = before[-1]
            return
        self.now = before[-1]
        with self.changing(*paths):
            (later,) = set(ids) - {first}
        at_s = (starts[later] - starts[first]).total_seconds()
        self.joins.setdefault(first, []).append((later, at_s, before[-1], self.now))
        self.forget_marks(first, self.depth(first) - 1)
        assert self.visit(later) == {}
        self.check_joined(
            self.visit(first), *(part(before[-1], "visit", each) for each in (first, later)), at_s
        )

    def joinable(self, ids, starts):
        """Plainly one wearing: one begins soon after the other ends, and nothing says otherwise."""
        first, later = sorted(ids, key=starts.get)
        gap_s = (starts[later] - starts[first]).total_seconds() - self.now["visit", first, "duration_s"]
        alike = len({self.now["visit", each, "details", "on_prosthesis"] for each in ids}) == 1
        return alike and -30 < gap_s < 3600

    def check_joined(self, whole, first, later, at_s):
        for visit, shift_s in ((first, 0), (later, at_s)):
            times_s = np.linspace(21, visit["duration_s",] - 21, 100)  # clear of any overlap
            assert said_at(whole, times_s + shift_s) == said_at(visit, times_s)
            assert len(whole.get(("attached",), ())) >= len(visit.get(("attached",), ()))
            for path, value in visit.items():
                if path[-1] in ("note", "comment", "message"):
                    assert value in whole[path]
                elif path[0] == "reports" or (path[-1] == "prosthesis" and path not in first):
                    assert whole[path] == value

    @step(user=users)
    def separate(self, user):
        cases = self.window(user).cases
        first = one_of((each for each in sorted(cases) if self.joins.get(each)), user[1])
        later, at_s, apart, joined = self.joins[first][-1]
        whole = self.visit(first)
        with self.changing(("visit", first), ("visit", later)):
            separate_visits(cases[first])
        self.joins[first].pop()
        for visit_id, shift_s in ((first, 0), (later, at_s)):
            visit = self.visit(visit_id)
            times_s = np.linspace(21, visit["duration_s",] - 21, 100)
            assert said_at(visit, times_s) == said_at(whole, times_s + shift_s)
            if apart is None:
                self.forget_marks(visit_id)
                self.joins[visit_id] = [(*join[:2], None, None) for join in self.joins.get(visit_id, [])]
                continue
            self.forget_marks(visit_id, len(apart.get(("visit", visit_id, "history"), ())))
            changed = {path[0] for path in differences(part(joined, "visit", first), whole)}
            changed |= {*MARKS, "history"} if "history" in changed else set()
            changed |= {"signed"} if changed - {"reports"} or first in self.resigned else set()
            if not part(whole, "reports").keys() >= part(apart, "visit", visit_id, "reports").keys():
                changed.add("reports")
            lost = differences(part(apart, "visit", visit_id), visit)
            assert {path: both for path, both in lost.items() if path[0] not in changed} == {}
        both = [self.visit(first), self.visit(later)]
        assert sum(len(each.get(("attached",), ())) for each in both) == len(whole.get(("attached",), ()))
        assert sum(len(each.get(("walks",), ())) for each in both) == len(whole.get(("walks",), ()))
        assert part(both[0], "reports") | part(both[1], "reports") == part(whole, "reports")
        for path, (_, value) in differences(part(joined or {}, "visit", first), whole).items():
            if joined and path[0] in ("details", "report_choices") and isinstance(value, str):
                assert both[0][path] == value

    # Reports and figures

    @step(user=users, kind=st.sampled_from([Export.PDF, Export.PATIENT_PDF]))
    def save_report(self, user, kind):
        case, path = self.case(user), self.root / "report.pdf"
        before = part(self.now, *(reports := ("visit", case.stored.id, "reports")))
        with self.changing(reports):
            save_report(case, kind, path)
        ((report_id,),) = part(self.now, *reports).keys() - before.keys()
        assert self.clinic.reports.pdf(report_id) == path.read_bytes()
        self.names_in[report_id] = case.patient.id, path.read_bytes()[-200:]  # which hold the PDF's own id

    @step(user=users, withdraw=st.sampled_from([False, False, True]))
    def sign(self, user, withdraw):
        case, name = self.case(user), self.word()
        self.withdrawing = withdraw
        self.resigned |= {case.stored.id} if self.joins.get(case.stored.id) else set()
        with self.changing():
            case.clinic.signatures.withdraw(case.stored.id) if withdraw else sign(case, name)
        self.withdrawing = False
        assert self.now.get(("visit", case.stored.id, "signed")) == (None if withdraw else name)
        assert self.stale or case_report(case).clinician == ("" if withdraw else name)

    @step(user=users, clear_cache=st.booleans())
    def compare_figures(self, user, clear_cache):
        case = self.case((*user[:2], True))
        overview = case_outcomes(case)
        with self.changing():
            if clear_cache:
                shutil.rmtree(self.folder / "cache")
            stale = stored_visits(case.clinic, case.stored.patient_id).stale
            assert not any(refresh_visits(case.clinic, stale))
            pages = stored_visits(case.clinic, case.stored.patient_id).every
            report = case_report(open_case(self.clinic, case.stored.id))
            export(report, Export.SUMMARY, self.root / "summary.json")
        (page,) = (each for each in pages if each.id == case.stored.id)
        if case.stored.id == pages[-1].id:  # of which home asks for a signature
            assert bool(report.clinician) != (page.id in standing_of(self.clinic, case.patient.id).unsigned)
        exported = json.loads((self.root / "summary.json").read_bytes())
        for name in ("mean", "total"):
            shown = getattr(overview, name)
            np.testing.assert_equal(dict(getattr(page, name)), dict(shown))
            np.testing.assert_equal(dict(getattr(report.outcomes, name)), dict(shown))
            known = {key: value for key, value in shown.items() if not np.isnan(value)}
            assert {
                key: value for key, value in exported[name].items() if value is not None
            } == pytest.approx(known, abs=0.051)

    @invariant()
    def decisions_stand_and_leave_no_slivers(self):
        for case in (case for window in self.windows for case in window.cases.values()):
            timeline, labels = case.timeline, case.labels.clipped(0, case.duration_s)
            middles_s = (labels.start_s + labels.end_s) / 2
            counted = timeline.activity_at(middles_s)
            assert ((counted == labels.activity) | (counted == "not_worn")).all()
            said = timeline.origin != Origin.DETECTED
            beside = (np.append(said[1:], False) | np.append(False, said[:-1])) & ~said
            detected = case.analysis.detected
            cut = timeline.duration_s < detected.duration_s[detected.index_at(timeline.start_s)] - 1e-9
            sliver = beside & cut & (timeline.steps == 0) & np.isin(timeline.activity, (*STAIRS, *WALKING))
            for row in np.flatnonzero(sliver):  # harmless only as the end of a longer bout of its kind
                assert np.sum(timeline.activity[max(row - 1, 0) : row + 2] == timeline.activity[row]) > 1

    # The folder

    @step(user=users, passphrase=st.sampled_from(["", "", "", "a passphrase"]), carry_on_there=st.booleans())
    def back_up_and_restore(self, user, passphrase, carry_on_there):
        backup, folder = self.root / "backup", self.root / self.word()
        with self.changing():
            self.window((*user[:2], True)).clinic.back_up(backup, passphrase=passphrase)
            restore_backup(backup, folder, passphrase=passphrase)
        assert differences(contents(self.folder), contents(folder)) == {}
        if carry_on_there:
            self.folder = folder
            self.reopen(number=0)
            self.reopen(number=1)

    @step(user=users, how=st.sampled_from(["record", "backup", "audit"]))
    def hand_over(self, user, how):
        clinic, patient_id = self.patient((*user[:2], True))
        path, visits = self.root / self.word(), self.visits_of(patient_id)
        others = [
            text.encode() for key, texts in self.identity.items() if key != patient_id for text in texts
        ]
        if how == "audit":
            with self.changing():
                assert export_clinic(clinic, path, anonymous=True).problems == []
            assert files_holding(path, [b"Qz"]) in ([], [("clinic.xlsx", b"Qz")])  # which is compressed
            return
        with self.changing():
            save_record(clinic, patient_id, path) if how == "record" else clinic.back_up(path)
        with Clinic.open(self.root / "elsewhere") as elsewhere:
            listed = elsewhere.patient_files.patients_in(path, "", SILENT)
            taken = take_patient(elsewhere, path, listed[0].id if how == "record" else patient_id).patient
            changed = differences(patient_records(clinic, patient_id), patient_records(elsewhere, taken.id))
            assert {
                path: both for path, both in changed.items() if (path, both[1]) != (("model",), None)
            } == {}
            assert files_holding(elsewhere.folder, others) == []
            for here, there in zip(visits, elsewhere.recordings.of_patient(taken.id), strict=True):
                if self.joins.get(here):
                    separate_visits(open_case(elsewhere, there.id))
            elsewhere.patients.delete(taken.id)

    @step(number=st.integers(0, 1))
    def reopen(self, number):
        self.stale = False
        with self.changing():
            self.windows[number].clinic.close()
            self.windows[number] = Window(Clinic.open(self.folder))
            self.windows[number].look()


@pytest.fixture(scope="module")
def supplies(tmp_path_factory):
    """Files to import, and a clinic of two patients to start from."""
    folder = tmp_path_factory.mktemp("supplies")
    for seed, (name, start_s) in enumerate(STARTS_S.items()):
        circuit_datx(folder / f"{name}.datx", OUTING, START + timedelta(seconds=start_s), seed)
    doubtful = [simulate(OUTING, 5), still(np.array(ON_ITS_SIDE), 1.6, 0), simulate(LIFT_DOWN, 6)]
    written(folder / "still.datx", doubtful, datetime(2025, 6, 2, 9))
    (folder / "hill.gpx").write_text(simulated_gpx([Scene("walking", 20), Scene("uphill", 20)], START))
    with Clinic.open(folder / "clinic") as clinic:
        for number, names in enumerate((["first", "second", "third"], ["still"])):
            patient = clinic.patients.add(name=f"Qzname{number}xj", identifier=f"Qzcode{number}xj")
            for name in names:
                import_recording(clinic, folder / f"{name}.datx", patient.id)
    return folder


def test_nothing_is_lost_in_any_order_of_use(supplies):
    """For a long run: `--hypothesis-profile long`."""
    run_state_machine_as_test(
        lambda: ClinicInUse(supplies),
        settings=settings(
            max_examples=settings.default.max_examples // 5,
            stateful_step_count=40,
            suppress_health_check=list(HealthCheck),
            phases=[Phase.generate],  # shrinking would take hours
        ),
    )
