"""After going back, the first release adds to a database that this one made."""

import sqlite3
from contextlib import closing

from fumikiri.controller.settings import RecorderSettings
from fumikiri.lookout.server.record import Recorder
from fumikiri.record.events import read_events
from fumikiri.record.writer import RecordingWriter

_COLUMNS = """
SELECT application_id, user_version, t.name, c.*
FROM pragma_application_id, pragma_user_version, sqlite_master t, pragma_table_info(t.name) c
"""


def columns(path):
    with closing(sqlite3.connect(path)) as database:
        return set(database.execute(_COLUMNS))


def test_a_new_recording_has_the_first_releases_tables(folder):
    with closing(RecordingWriter(folder / "new.db", RecorderSettings())) as writer:
        writer.log(read_events(folder / "recording.db")[0])
    assert columns(folder / "new.db") == columns(folder / "recording.db") != set()


def test_a_lookouts_new_record_has_the_first_releases_tables(folder):
    Recorder(folder / "new", 1000).close()
    assert columns(folder / "new/record.sqlite") == columns(folder / "record.sqlite") != set()
