import subprocess
import sys
import textwrap
from datetime import datetime

import numpy as np
import pytest

from stridemap.clinic.store import Clinic
from stridemap.core.recording import Recording

PRELUDE = """
import os, sys
from pathlib import Path
import numpy as np
from stridemap.clinic.store import Clinic
from stridemap.core.errors import StridemapError
from stridemap.core.labels import Labels, NO_LABELS
from stridemap.core.progress import Progress
from stridemap.core.recording import Recording
RECORDING = Recording("test", 20, np.zeros((200, 3)))
folder = Path(sys.argv[1])
"""


@pytest.fixture
def clinic(tmp_path):
    with Clinic.open(tmp_path / "clínic #1 %20") as opened:
        yield opened


@pytest.fixture
def patient(clinic):
    return clinic.patients.add(identifier="P-001", name="Test Patient")


@pytest.fixture
def recording():
    return Recording("datx", 20, np.zeros((1200, 3)), start=datetime(2024, 3, 4, 9, 30))


@pytest.fixture
def source(tmp_path):
    path = tmp_path / "week één.datx"
    path.write_bytes(np.random.default_rng(0).bytes(5000))
    return path


@pytest.fixture
def stored(clinic, patient, source, recording):
    return clinic.recordings.add(patient.id, source, recording, visit="First fitting")


@pytest.fixture
def snapshot():
    """Every file under a folder, with its bytes."""
    return lambda folder: {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def spawn():
    """Run a script in another process, with `folder` and the common imports defined."""
    processes = []

    def start(script, *arguments, under=()):
        command = [*under, sys.executable, "-uc", PRELUDE + textwrap.dedent(script), *map(str, arguments)]
        processes.append(subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True))
        return processes[-1]

    yield start
    for process in processes:
        with process:
            process.kill()
