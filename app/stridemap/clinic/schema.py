"""The database's format, as the steps that build it.

To change the format, append a step; never edit one that has been released. The number of steps is the
format's version. Ids are AUTOINCREMENT so that a stale window cannot reach a new record by an old id.
"""

APPLICATION_ID = int.from_bytes(b"Strd")

_VERSION_1 = (
    f"PRAGMA application_id = {APPLICATION_ID}",
    """CREATE TABLE patients (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        identifier TEXT NOT NULL DEFAULT '',
        name TEXT NOT NULL DEFAULT '',
        condition TEXT NOT NULL DEFAULT '',
        amputation_level TEXT NOT NULL DEFAULT '',
        amputation_side TEXT NOT NULL DEFAULT '',
        prosthesis TEXT NOT NULL DEFAULT '',
        sensor_side TEXT NOT NULL DEFAULT '',
        notes TEXT NOT NULL DEFAULT '',
        simulated INTEGER NOT NULL DEFAULT 0)""",
    """CREATE TABLE copies (
        key TEXT PRIMARY KEY,
        file_name TEXT NOT NULL,
        sha256 TEXT,
        arriving_for INTEGER REFERENCES patients ON DELETE SET NULL,
        begun_unix_s REAL NOT NULL)""",
    """CREATE TABLE recordings (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        patient_id INTEGER NOT NULL REFERENCES patients ON DELETE CASCADE,
        key TEXT NOT NULL UNIQUE REFERENCES copies,
        visit TEXT NOT NULL,
        visit_date TEXT NOT NULL,
        format TEXT NOT NULL,
        start TEXT,
        duration_s REAL NOT NULL,
        simulated INTEGER NOT NULL)""",
    """CREATE TABLE labels (
        recording_id INTEGER NOT NULL REFERENCES recordings ON DELETE CASCADE,
        start_s REAL NOT NULL,
        end_s REAL NOT NULL CHECK (end_s > start_s),
        activity TEXT NOT NULL,
        surface TEXT NOT NULL,
        camber TEXT NOT NULL,
        origin TEXT NOT NULL CHECK (origin IN ('labelled', 'confirmed')),
        PRIMARY KEY (recording_id, start_s)) WITHOUT ROWID""",
    """CREATE TABLE attachments (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        recording_id INTEGER NOT NULL REFERENCES recordings ON DELETE CASCADE,
        kind TEXT NOT NULL,
        key TEXT UNIQUE REFERENCES copies,
        linked_path TEXT,
        offset_s REAL NOT NULL,
        CHECK ((key IS NULL) != (linked_path IS NULL)))""",
    """CREATE TABLE walks (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        patient_id INTEGER NOT NULL REFERENCES patients ON DELETE CASCADE,
        recording_id INTEGER REFERENCES recordings ON DELETE SET NULL,
        offset_s REAL)""",
    """CREATE TABLE presses (
        id INTEGER PRIMARY KEY,
        walk_id INTEGER NOT NULL REFERENCES walks ON DELETE CASCADE,
        at TEXT NOT NULL,
        activity TEXT NOT NULL)""",
    "CREATE INDEX presses_by_walk ON presses (walk_id)",
    "CREATE TABLE activities (id INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE)",
    """CREATE TABLE models (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        key TEXT NOT NULL UNIQUE REFERENCES copies,
        name TEXT NOT NULL,
        created TEXT NOT NULL)""",
    """CREATE TABLE model_patients (
        model_id INTEGER NOT NULL REFERENCES models ON DELETE CASCADE,
        patient_id INTEGER NOT NULL REFERENCES patients ON DELETE CASCADE,
        PRIMARY KEY (model_id, patient_id))""",
    # A model can hold windows of the signal that it was taught on, so it goes with any of its patients.
    """CREATE TRIGGER models_go_with_a_patient BEFORE DELETE ON patients BEGIN
        DELETE FROM models WHERE id IN (SELECT model_id FROM model_patients WHERE patient_id = OLD.id);
        END""",
    """CREATE TABLE models_in_use (
        patient_id INTEGER PRIMARY KEY REFERENCES patients ON DELETE CASCADE,
        model_id INTEGER NOT NULL REFERENCES models ON DELETE CASCADE)""",
    """CREATE TABLE settings (
        patient_id INTEGER REFERENCES patients ON DELETE CASCADE,
        recording_id INTEGER REFERENCES recordings ON DELETE CASCADE,
        name TEXT NOT NULL,
        json TEXT NOT NULL)""",
    "CREATE UNIQUE INDEX one_value ON settings (name, ifnull(patient_id, 0), ifnull(recording_id, 0))",
    """CREATE VIEW copies_in_use AS
        SELECT * FROM copies WHERE key IN
        (SELECT key FROM recordings UNION SELECT key FROM attachments UNION SELECT key FROM models)""",
)

_VERSION_2 = (
    """CREATE TABLE periods (
        recording_id INTEGER NOT NULL REFERENCES recordings ON DELETE CASCADE,
        start_s REAL NOT NULL,
        end_s REAL NOT NULL CHECK (end_s > start_s),
        name TEXT NOT NULL,
        PRIMARY KEY (recording_id, name, start_s)) WITHOUT ROWID""",
    *(
        f"ALTER TABLE recordings ADD COLUMN {name} TEXT NOT NULL DEFAULT ''"
        for name in ("prosthesis", "walking_aid", "sensor_leg", "technique", "note")
    ),
    "ALTER TABLE recordings ADD COLUMN on_prosthesis INTEGER NOT NULL DEFAULT 0",
    "ALTER TABLE recordings ADD COLUMN revision INTEGER NOT NULL DEFAULT 0",
    # A patient's prosthesis and sensor side stay put: nothing says which visits they were true of.
    "ALTER TABLE patients ADD COLUMN born TEXT NOT NULL DEFAULT ''",
    """CREATE TABLE results (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        patient_id INTEGER NOT NULL REFERENCES patients ON DELETE CASCADE,
        day TEXT NOT NULL,
        test TEXT NOT NULL,
        value REAL NOT NULL,
        unit TEXT NOT NULL)""",
    """CREATE TABLE reports (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        recording_id INTEGER NOT NULL REFERENCES recordings ON DELETE CASCADE,
        made TEXT NOT NULL,
        title TEXT NOT NULL,
        pdf BLOB NOT NULL)""",
    """CREATE TABLE history (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        recording_id INTEGER NOT NULL REFERENCES recordings ON DELETE CASCADE,
        made TEXT NOT NULL,
        name TEXT NOT NULL,
        summary TEXT NOT NULL,
        place TEXT NOT NULL,
        source TEXT NOT NULL,
        undone INTEGER NOT NULL DEFAULT 0,
        content BLOB NOT NULL)""",
    "CREATE INDEX history_by_recording ON history (recording_id, undone, id)",
)


def _stamping(table: str, events: str, whose: str) -> list[str]:
    """Triggers that raise `changed` for the patients whom a row is about. `ROW` in `whose` stands for it."""
    rows = {"INSERT": ["NEW"], "UPDATE": ["OLD", "NEW"], "DELETE": ["OLD"]}
    return [
        f"""CREATE TRIGGER stamp_on_{table}_{event.lower()} AFTER {event} ON {table} BEGIN
            UPDATE patients SET changed = (SELECT max(changed) + 1 FROM patients)
            WHERE id IN ({", ".join(whose.replace("ROW", row) for row in rows[event])});
            END"""
        for event in events.split()
    ]


_OF_RECORDING = "(SELECT patient_id FROM recordings WHERE id = ROW.recording_id)"

_VERSION_3 = (
    # With its key in the first columns. Otherwise SQLite 3.40 takes every period for damage.
    "ALTER TABLE periods RENAME TO old_periods",
    """CREATE TABLE periods (
        recording_id INTEGER NOT NULL REFERENCES recordings ON DELETE CASCADE,
        name TEXT NOT NULL,
        start_s REAL NOT NULL,
        end_s REAL NOT NULL CHECK (end_s > start_s),
        PRIMARY KEY (recording_id, name, start_s)) WITHOUT ROWID""",
    "INSERT INTO periods SELECT recording_id, name, start_s, end_s FROM old_periods",
    "DROP TABLE old_periods",
    # A recording that is joined to another keeps its row, and all that hangs on it, out of sight.
    "ALTER TABLE recordings ADD COLUMN joined_into INTEGER REFERENCES recordings ON DELETE CASCADE",
    "ALTER TABLE recordings ADD COLUMN joined_at_s REAL",
    "ALTER TABLE recordings ADD COLUMN height_m REAL",
    # Version 2 asked for one stair technique, which stood for both directions.
    "ALTER TABLE recordings ADD COLUMN technique_up TEXT NOT NULL DEFAULT ''",
    "ALTER TABLE recordings ADD COLUMN technique_down TEXT NOT NULL DEFAULT ''",
    "UPDATE recordings SET technique_up = technique, technique_down = technique",
    # A report goes with the patient whom it names, wherever its recording has been moved to. New ones are
    # files. Those of version 2 stay in `pdf`, since moving thousands would hold up the upgrade for minutes.
    "ALTER TABLE reports ADD COLUMN key TEXT REFERENCES copies",
    """CREATE TABLE report_patients (
        report_id INTEGER PRIMARY KEY REFERENCES reports ON DELETE CASCADE,
        patient_id INTEGER NOT NULL REFERENCES patients ON DELETE CASCADE)""",
    """INSERT INTO report_patients
        SELECT reports.id, patient_id FROM reports JOIN recordings ON recordings.id = recording_id""",
    # It was taught on a recording that has since been moved to this patient.
    "ALTER TABLE model_patients ADD COLUMN by_move INTEGER NOT NULL DEFAULT 0",
    # A row stands from a patient's deletion until the file has been rewritten without their stray bytes.
    "CREATE TABLE erasures (id INTEGER PRIMARY KEY AUTOINCREMENT)",
    """CREATE TRIGGER erasing_a_patient BEFORE DELETE ON patients BEGIN
        DELETE FROM reports WHERE id IN (SELECT report_id FROM report_patients WHERE patient_id = OLD.id);
        INSERT INTO erasures VALUES (NULL);
        END""",
    "DROP VIEW copies_in_use",
    """CREATE VIEW copies_in_use AS SELECT * FROM copies WHERE
        EXISTS (SELECT 1 FROM reports WHERE key = copies.key)
        OR EXISTS (SELECT 1 FROM recordings WHERE key = copies.key)
        OR EXISTS (SELECT 1 FROM attachments WHERE key = copies.key)
        OR EXISTS (SELECT 1 FROM models WHERE key = copies.key)""",
    "CREATE UNIQUE INDEX reports_by_key ON reports (key)",
    "CREATE INDEX reports_by_recording ON reports (recording_id)",
    "CREATE INDEX recordings_by_patient ON recordings (patient_id)",
    "CREATE INDEX recordings_by_whole ON recordings (joined_into)",
    "CREATE INDEX copies_by_content ON copies (sha256)",
    "ALTER TABLE history ADD COLUMN person TEXT NOT NULL DEFAULT ''",
    """CREATE TABLE changes (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        patient_id INTEGER REFERENCES patients ON DELETE CASCADE,
        recording_id INTEGER REFERENCES recordings ON DELETE CASCADE,
        made TEXT NOT NULL,
        person TEXT NOT NULL,
        verb TEXT NOT NULL,
        subject TEXT NOT NULL,
        fields TEXT NOT NULL)""",
    "CREATE INDEX changes_by_recording ON changes (recording_id, patient_id)",
    "CREATE INDEX changes_by_patient ON changes (patient_id, recording_id)",
    # `entry_id` is the last edit that stood at the signing, so that Undo and Separate can return to it.
    """CREATE TABLE signatures (
        recording_id INTEGER PRIMARY KEY REFERENCES recordings ON DELETE CASCADE,
        person TEXT NOT NULL,
        day TEXT,
        figures TEXT NOT NULL,
        edited INTEGER NOT NULL,
        entry_id INTEGER REFERENCES history ON DELETE CASCADE)""",
    "CREATE INDEX signatures_by_entry ON signatures (entry_id)",
    """CREATE VIEW signed AS SELECT recording_id FROM signatures WHERE NOT edited AND entry_id IS
        (SELECT max(id) FROM history WHERE recording_id = signatures.recording_id AND NOT undone)""",
    """INSERT INTO signatures SELECT recording_id, trim(json_extract(json, '$.clinician')), NULL, '{}', FALSE,
        (SELECT max(id) FROM history WHERE recording_id = settings.recording_id AND NOT undone)
        FROM settings WHERE name = 'report_choices' AND length(trim(json_extract(json, '$.clinician')))""",
    "CREATE INDEX attachments_by_recording ON attachments (recording_id)",
    "CREATE INDEX settings_by_patient ON settings (patient_id)",
    "CREATE INDEX settings_by_recording ON settings (recording_id)",
    "ALTER TABLE recordings ADD COLUMN serial TEXT NOT NULL DEFAULT ''",
    "ALTER TABLE recordings ADD COLUMN owner_confirmed INTEGER NOT NULL DEFAULT 0",
    """CREATE TABLE loans (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        patient_id INTEGER NOT NULL REFERENCES patients ON DELETE CASCADE,
        serial TEXT NOT NULL,
        given TEXT NOT NULL,
        due TEXT NOT NULL,
        back TEXT,
        recording_id INTEGER REFERENCES recordings ON DELETE SET NULL)""",
    "CREATE INDEX loans_by_patient ON loans (patient_id)",
    # What the home page shows of a patient. It holds for as long as `changed` is the patient's own.
    """CREATE TABLE standings (
        patient_id INTEGER PRIMARY KEY REFERENCES patients ON DELETE CASCADE,
        changed INTEGER NOT NULL,
        key TEXT NOT NULL,
        json TEXT NOT NULL,
        times_kept INTEGER NOT NULL)""",
    "ALTER TABLE patients ADD COLUMN changed INTEGER NOT NULL DEFAULT 0",
    "CREATE INDEX patients_by_change ON patients (changed)",
    """CREATE TRIGGER stamp_on_patients_update AFTER UPDATE ON patients WHEN NEW.changed = OLD.changed BEGIN
        UPDATE patients SET changed = (SELECT max(changed) + 1 FROM patients) WHERE id = NEW.id;
        END""",
    *_stamping("recordings", "INSERT UPDATE DELETE", "ROW.patient_id"),
    *_stamping("results", "INSERT UPDATE DELETE", "ROW.patient_id"),
    *_stamping("loans", "INSERT UPDATE DELETE", "ROW.patient_id"),
    *_stamping("settings", "INSERT UPDATE DELETE", f"ROW.patient_id, {_OF_RECORDING}"),
    *_stamping("history", "INSERT UPDATE", _OF_RECORDING),
    *_stamping("signatures", "INSERT UPDATE DELETE", _OF_RECORDING),
    *_stamping("models_in_use", "INSERT DELETE", "ROW.patient_id"),
    """CREATE TRIGGER stamp_on_models_update AFTER UPDATE ON models BEGIN
        UPDATE patients SET changed = (SELECT max(changed) + 1 FROM patients)
        WHERE id IN (SELECT patient_id FROM models_in_use WHERE model_id = NEW.id);
        END""",
    # Unlike a result that was typed in, one that was timed in a recording goes wherever the recording does.
    """CREATE TABLE kept_tests (
        recording_id INTEGER NOT NULL REFERENCES recordings ON DELETE CASCADE,
        start_s REAL NOT NULL,
        json TEXT NOT NULL,
        PRIMARY KEY (recording_id, start_s))""",
)

STEPS: list[tuple[str, ...]] = [_VERSION_1, _VERSION_2, _VERSION_3]
