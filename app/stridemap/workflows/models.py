"""Which model a recording is analysed with."""

from stridemap.clinic.store import Clinic
from stridemap.recognition.model import BuiltInModel, Model


def model_for(clinic: Clinic, patient_id: int) -> Model:
    return BuiltInModel()
