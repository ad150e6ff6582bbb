import json

import pytest


@pytest.fixture
def saved(tmp_path):
    """Writes text or bytes to a file whose name says nothing of its format."""

    def save(content, name="Renée's file"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture(scope="session")
def expected(data):
    return json.loads((data / "activpal" / "expected.json").read_text(encoding="utf-8"))["files"]


@pytest.fixture
def small_blocks(monkeypatch):
    """Files of a few kilobytes cross many block boundaries."""
    monkeypatch.setattr("stridemap.importers.source.BLOCK_BYTES", 4001)
    monkeypatch.setattr("stridemap.importers.activpal.records._BLOCK_RECORDS", 7)
