import shutil
import sqlite3
from contextlib import closing

import pytest

from tests.support.formats import INPUTS, SAMPLES


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The current folder: a copy of inputs/, with the sample recording and lookout's record."""
    shutil.copytree(INPUTS, tmp_path, dirs_exist_ok=True)
    shutil.copy(SAMPLES / "recording/v1.db", tmp_path / "recording.db")
    with closing(sqlite3.connect(tmp_path / "record.sqlite")) as record:
        record.executescript((SAMPLES / "lookout-record/v1.sql").read_text())
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path.parent / "formats-cache"))
    return tmp_path
