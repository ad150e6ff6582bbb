"""Each patient's recordings, by visit."""

import shutil
import sqlite3
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from datetime import date, datetime
from pathlib import Path
from typing import NamedTuple, Protocol

from stridemap.clinic.copies import Copies, Copy, content_hash
from stridemap.clinic.database import Database
from stridemap.clinic.errors import NotFoundError, StaleEditError
from stridemap.clinic.labels import LabelStore
from stridemap.core.labels import NO_LABELS, Labels
from stridemap.core.progress import SILENT, Progress
from stridemap.visits.appointment import is_appointment
from stridemap.visits.details import NOTHING_SAID, Technique, VisitDetails

# Begins a query with `joined`: a recording and all that are joined to it, each with when it begins.
WITH_JOINED = """WITH RECURSIVE joined(id, at_s) AS (SELECT ?, 0.0 UNION
    SELECT recordings.id, at_s + joined_at_s FROM recordings JOIN joined ON joined_into = joined.id)"""


class Facts(Protocol):
    """What is listed of a recording, whether it has samples or only events."""

    @property
    def format(self) -> str: ...
    @property
    def start(self) -> datetime | None: ...
    @property
    def duration_s(self) -> float: ...
    @property
    def simulated(self) -> bool: ...
    @property
    def serial(self) -> str | None: ...


@dataclass(frozen=True)
class StoredRecording:
    id: int
    patient_id: int
    visit: str
    visit_date: date
    file_name: str  # as it was imported
    path: Path  # of the untouched copy
    sha256: str
    format: str
    start: datetime | None
    duration_s: float
    simulated: bool
    details: VisitDetails
    revision: int = field(compare=False)  # rises whenever its labels or periods change
    serial: str = ""  # of the sensor, if the file gave one
    owner_confirmed: bool = False  # somebody said that it is this patient's, though the loans say otherwise

    @property
    def is_appointment(self) -> bool:
        """A visit of minutes, in the clinic. It has timed tests, and no part in the figures of daily life."""
        return is_appointment(self.duration_s)


class VisitFile(NamedTuple):
    """One of the files of a visit."""

    at_s: float  # when it begins
    copy: Copy
    recording_id: int  # whose settings say how it is read
    recording_at_s: float  # when that begins: earlier than `at_s` only for a file that release 0.2 joined


class Recordings:
    """One that is joined to another is left out of every list, and cannot be changed."""

    def __init__(self, database: Database, copies: Copies, labels: LabelStore) -> None:
        self._database = database
        self._copies = copies
        self._labels = labels

    def add(
        self,
        patient: int | Callable[[], int],
        source: Path,
        facts: Facts,
        labels: Labels = NO_LABELS,
        *,
        visit: str = "",
        visit_date: date | None = None,
        details: VisitDetails = NOTHING_SAID,
        also: Callable[[int], object] | None = None,
        progress: Progress = SILENT,
    ) -> StoredRecording:
        """Keep a copy of `source`, with what it says of itself and the labels that came in it.

        The visit's date defaults to the recording's first day, or to today if it has no date. `patient` may
        add one, and `also` may save more: either all of it is kept, or none.
        """
        with self._copies.adding(source, progress) as key:
            patient_id = patient() if callable(patient) else patient
            self._database.require("patients", patient_id)
            recording_id = self._insert(patient_id, key, facts, visit, visit_date, details)
            self._labels.save(recording_id, NO_LABELS, labels)
            if also:
                also(recording_id)
            return self.get(recording_id)

    def get(self, recording_id: int) -> StoredRecording:
        with self._database.reading():
            self._database.require("recordings", recording_id)
            return self._where("id", recording_id)[0]

    def of_patient(self, patient_id: int) -> list[StoredRecording]:
        """Earliest visit first."""
        return self._where("patient_id", patient_id)

    def find_duplicate(self, source: Path) -> StoredRecording | None:
        """A recording of any patient with the same bytes as this file, whatever its name."""
        query = (
            "SELECT id FROM recordings JOIN copies USING (key) WHERE sha256 = ?1 UNION ALL "
            "SELECT recording_id FROM attachments JOIN copies USING (key) WHERE sha256 = ?1 AND kind = 'part'"
        )
        found = self._database.rows(query, content_hash(source))
        return self.get(self.place_of(found[0][0])[0]) if found else None

    def place_of(self, recording_id: int) -> tuple[int, float]:
        """The visit that it is, or has been joined to, and when it begins in that."""
        query = "SELECT joined_into, joined_at_s FROM recordings WHERE id = ?"
        for whole_id, at_s in self._database.rows(query, recording_id):
            visit_id, whole_s = self.place_of(whole_id) if whole_id else (recording_id, 0.0)
            return visit_id, whole_s + (at_s or 0.0)
        raise NotFoundError("recording")

    def files(self, recording_id: int) -> list[VisitFile]:
        """Earliest first."""
        rows = self._database.rows(
            f"""{WITH_JOINED} SELECT at_s, key, file_name, sha256, id, at_s
            FROM joined CROSS JOIN recordings USING (id) JOIN copies USING (key)
            UNION ALL SELECT at_s + offset_s, key, file_name, sha256, joined.id, at_s
            FROM joined CROSS JOIN attachments ON recording_id = joined.id JOIN copies USING (key)
            WHERE kind = 'part' ORDER BY 1""",
            recording_id,
        )
        return [
            VisitFile(at_s, Copy(name, self._copies.path(key, name), sha256), *owner)
            for at_s, key, name, sha256, *owner in rows
        ]

    def set_visit(self, recording_id: int, visit: str, visit_date: date) -> None:
        self._database.update("recordings", recording_id, visit=visit, visit_date=_day(visit_date))

    def set_start(self, recording_id: int, start: datetime | None, visit_date: date) -> None:
        self._database.update(
            "recordings", recording_id, start=start and start.isoformat(), visit_date=_day(visit_date)
        )

    def set_details(self, recording_id: int, details: VisitDetails) -> None:
        self._database.update("recordings", recording_id, **asdict(details))

    def confirm_owner(self, shown: StoredRecording) -> None:
        """Not if another window has moved it since it was shown."""
        with self._database.writing():
            if self.get(shown.id).patient_id != shown.patient_id:
                raise StaleEditError
            self._database.update("recordings", shown.id, owner_confirmed=True)

    def move(self, recording_id: int, patient_id: int) -> None:
        """Give it to another patient, with its labels, attachments and settings.

        Its cache is emptied, because the first patient's model may have made what is in it.
        """
        with self._database.writing() as sql:
            self._database.require("patients", patient_id)
            self._database.update("recordings", recording_id, patient_id=patient_id)
            sql.execute(
                f"{WITH_JOINED} UPDATE recordings SET patient_id = ?, owner_confirmed = FALSE "
                "WHERE id IN (SELECT id FROM joined)",
                (recording_id, patient_id),
            )
            sql.execute(
                f"{WITH_JOINED} UPDATE loans SET recording_id = NULL "
                "WHERE recording_id IN (SELECT id FROM joined) AND patient_id != ?",
                (recording_id, patient_id),
            )
            sql.execute(  # what was signed for takes in the first patient's other visits
                f"{WITH_JOINED} UPDATE signatures SET figures = '{{}}', edited = TRUE "
                "WHERE recording_id IN (SELECT id FROM joined)",
                (recording_id,),
            )
            sql.execute(
                "UPDATE walks SET recording_id = NULL WHERE recording_id = ? AND patient_id != ?",
                (recording_id, patient_id),
            )
        shutil.rmtree(self.cache_folder(recording_id), ignore_errors=True)

    def join(self, recording_id: int, later_id: int, at_s: float) -> None:
        """The later one goes out of sight as it is, and its files become the first one's."""
        self._database.update("recordings", later_id, joined_into=recording_id, joined_at_s=at_s)

    def take_back_join(self, recording_id: int) -> int | None:
        """Bring the one that was joined last into sight again. Returns its id, or None if there is none."""
        query = "SELECT id FROM recordings WHERE joined_into = ? ORDER BY joined_at_s DESC LIMIT 1"
        with self._database.writing() as sql:
            for (later_id,) in self._database.rows(query, recording_id):
                sql.execute(
                    "UPDATE recordings SET joined_into = NULL, joined_at_s = NULL WHERE id = ?", (later_id,)
                )
                return later_id
        return None

    def split_off(self, part_id: int, facts: Facts) -> int:
        """Make a recording of a file that release 0.2 joined, with the attachments and walks in it."""
        with self._database.writing() as sql:
            self._database.require("attachments", part_id)
            [part] = self._database.rows("SELECT * FROM attachments WHERE id = ?", part_id)
            whole = self.get(part["recording_id"])
            self._database.delete("attachments", part_id)
            new_id = self._insert(whole.patient_id, part["key"], facts, "", None, whole.details)
            for table in ("attachments", "walks"):
                sql.execute(
                    f"UPDATE {table} SET recording_id = ?1, offset_s = offset_s - ?2 "
                    "WHERE recording_id = ?3 AND offset_s >= ?2",
                    (new_id, part["offset_s"], whole.id),
                )
            return new_id

    def set_duration(self, recording_id: int, duration_s: float) -> None:
        self._database.update("recordings", recording_id, duration_s=duration_s)

    def delete(self, recording_id: int) -> None:
        """With those that are joined to it."""
        with self._database.writing():
            self._database.require("recordings", recording_id)
            self._database.delete("recordings", recording_id)
        self._copies.sweep()

    def cache_folder(self, recording_id: int) -> Path:
        """A folder for what can be worked out again. It may vanish at any time, and is not backed up."""
        for (key,) in self._database.rows("SELECT key FROM recordings WHERE id = ?", recording_id):
            folder = self._copies.cache_folder(key)
            with suppress(OSError):  # a full disk must not stop a recording from being looked at
                folder.mkdir(parents=True, exist_ok=True)
            return folder
        raise NotFoundError("recording")

    def _insert(
        self, patient_id: int, key: str, facts: Facts, visit: str, day: date | None, details: VisitDetails
    ) -> int:
        return self._database.insert(
            "recordings",
            patient_id=patient_id,
            key=key,
            visit=visit,
            visit_date=_day(day or facts.start or date.today()),
            format=facts.format,
            start=facts.start.isoformat() if facts.start else None,
            duration_s=facts.duration_s,
            simulated=bool(facts.simulated),
            serial=facts.serial or "",
            **asdict(details),
        )

    def _where(self, column: str, value: object) -> list[StoredRecording]:
        """The plus keeps SQLite from using the index of `joined_into`, where nearly every row is NULL."""
        query = (
            f"SELECT * FROM recordings JOIN copies USING (key) WHERE {column} = ? AND +joined_into IS NULL"
        )
        rows = self._database.rows(f"{query} ORDER BY visit_date, start, id", value)
        return [self._recording(row) for row in rows]

    def _recording(self, row: sqlite3.Row) -> StoredRecording:
        return StoredRecording(
            id=row["id"],
            patient_id=row["patient_id"],
            visit=row["visit"],
            visit_date=date.fromisoformat(row["visit_date"]),
            file_name=row["file_name"],
            path=self._copies.path(row["key"], row["file_name"]),
            sha256=row["sha256"],
            format=row["format"],
            start=datetime.fromisoformat(row["start"]) if row["start"] else None,
            duration_s=row["duration_s"],
            simulated=bool(row["simulated"]),
            revision=row["revision"],
            serial=row["serial"],
            owner_confirmed=bool(row["owner_confirmed"]),
            details=VisitDetails(
                row["prosthesis"],
                row["walking_aid"],
                row["sensor_leg"],
                bool(row["on_prosthesis"]),
                Technique(row["technique_up"]),
                Technique(row["technique_down"]),
                row["note"],
                row["height_m"],
            ),
        )


def _day(moment: date) -> str:
    """A datetime is also a date, and its `isoformat` would carry the time."""
    return date.isoformat(moment)
