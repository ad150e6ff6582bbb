"""What a stored visit's speeds and distances go by: height, any measured walk, and the clinic's units."""

from dataclasses import replace

from stridemap.clinic.errors import NotFoundError
from stridemap.clinic.recordings import StoredRecording
from stridemap.clinic.store import Clinic
from stridemap.core.timeline import Timeline
from stridemap.outcomes.gauge import Gauge
from stridemap.visits.clinic_tests import TestResult
from stridemap.walking.speed import Scale, with_speeds
from stridemap.workflows.case import Case

IN_FEET = "in_feet"  # a clinic's setting


def in_feet(clinic: Clinic) -> bool:
    return bool(clinic.settings.get(IN_FEET))


def results_of(clinic: Clinic, patient_id: int) -> list[TestResult]:
    """Earliest first, to be printed in the clinic's units."""
    feet = in_feet(clinic)
    return [replace(each, test=each.test.for_clinic(feet)) for each in clinic.results.of_patient(patient_id)]


def gauge_of(clinic: Clinic, stored: StoredRecording) -> Gauge:
    """Of the kept walks with this prosthesis and sensor leg, the nearest in date counts, then the longest."""
    fitting = stored.details.prosthesis.casefold(), stored.details.sensor_leg.casefold()
    walks = [
        walk
        for walk in clinic.results.measured_walks(stored.patient_id)
        if (walk.prosthesis.casefold(), walk.sensor_leg.casefold()) == fitting
    ]
    best = min(walks, key=lambda walk: (abs(walk.day - stored.visit_date), -walk.distance_m), default=None)
    return Gauge(Scale(stored.details.height_m, best.calibration if best else None), in_feet(clinic))


def case_gauge(case: Case) -> Gauge:
    try:
        return gauge_of(case.clinic, case.clinic.recordings.get(case.stored.id))
    except NotFoundError:  # deleted in another window, while this one still shows it
        return gauge_of(case.clinic, case.stored)


def timeline_with_speeds(case: Case) -> Timeline:
    return case.remembered(_with_speeds, case_gauge(case).scale)


def _with_speeds(case: Case, scale: Scale) -> Timeline:
    return with_speeds(case.timeline, scale)
