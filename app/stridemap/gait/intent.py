"""From the thighs and the EMG to a state for every sample."""

import numpy as np

from stridemap.core.arrays import FloatArray, TextArray
from stridemap.gait.controller import Controller
from stridemap.gait.intent_features import IntentFeatures
from stridemap.gait.mixtures import Context, IntentModel
from stridemap.gait.states import LegState
from stridemap.signals.leg_angles.tracking import Segments


class IntentRecogniser:
    def __init__(self, model: IntentModel, rate_hz: float) -> None:
        self._features, self._controller = IntentFeatures(), Controller(model, rate_hz)
        self._posture = Context(model.posture)
        self._rising, self._lowering = Context(model.standing_up), Context(model.sitting_down)

    def feed(self, thighs: Segments, emg: FloatArray) -> TextArray:
        features = self._features.feed(thighs, emg)
        posture = np.where(thighs.faulty.any(axis=1), LegState.UNKNOWN, self._posture.likeliest(features))
        rising, lowering = self._rising.lead_of_first(features), self._lowering.lead_of_first(features)
        return np.array(
            list(map(self._controller.step, posture.tolist(), rising.tolist(), lowering.tolist()))
        )
