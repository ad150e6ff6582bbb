"""Run a shank network with ONNX Runtime."""

from pathlib import Path

import numpy as np

from stridemap.core.arrays import FloatArray
from stridemap.recognition.runtime import open_session


class ShankNetwork:
    """The caller keeps the memory of a recording, so one network serves any number of them."""

    def __init__(self, path: Path) -> None:
        self._session = open_session(path.read_bytes(), threads=1)

    def blank_memory(self) -> FloatArray:
        return np.zeros(self._session.get_inputs()[1].shape, dtype=np.float32)

    def run(self, inputs: FloatArray, memory: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Right and left shank angles in degrees for each row, and the memory to pass with the next rows."""
        shanks_deg, memory = self._session.run(None, {"thighs": inputs[None], "memory": memory})
        return shanks_deg[0], memory
