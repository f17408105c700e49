import shutil
import sqlite3
from contextlib import closing

import pytest

from fumikiri.lookout.server.devices import DeviceKind, DeviceList
from fumikiri.lookout.server.record import Entry, Recorder, read_entries
from fumikiri.lookout.wire.credentials import load_credentials
from tests.support.formats import SAMPLES
from tests.support.sim import complaints
from tests.support.tools import wait_until

DAY_MS = 86_400_000


def run_sql(folder, script):
    with closing(sqlite3.connect(folder / "record.sqlite")) as database:
        database.executescript(script)


def test_the_first_formats_still_open(tmp_path):
    shutil.copy(SAMPLES / "lookout-devices/v1.json", tmp_path / "devices.json")
    devices = DeviceList(tmp_path).devices
    assert devices["1班"].revoked
    assert load_credentials(SAMPLES / "lookout-device-file/v1.yaml").key == devices["231D"].key
    run_sql(tmp_path, (SAMPLES / "lookout-record/v1.sql").read_text())
    assert [entry[2:5] for entry in read_entries(tmp_path, "gang")] == [("given", "alarm", 6000)]


def test_a_newer_or_damaged_file_is_refused_and_left_as_it_is(tmp_path):
    (tmp_path / "devices.json").write_text('{"version": 2, "devices": {}}')
    assert complaints(DeviceList, tmp_path)[0][0] == "G008"
    run_sql(tmp_path, (SAMPLES / "lookout-record/v1.sql").read_text() + "PRAGMA user_version = 2;")
    before = (tmp_path / "record.sqlite").read_bytes()
    with closing(Recorder(tmp_path, DAY_MS)) as recorder:
        assert recorder.fault.startswith("G008")
    assert complaints(lambda: list(read_entries(tmp_path)))[0][0] == "G008"
    assert (tmp_path / "record.sqlite").read_bytes() == before


def test_keys_are_private_and_a_name_gets_a_new_one_only_once_revoked(tmp_path):
    keys = DeviceList(tmp_path)
    keys.add(DeviceKind.PHONE, "gang")
    first = keys.devices["gang"].key
    assert (tmp_path / "devices.json").stat().st_mode & 0o077 == 0
    with pytest.raises(ValueError, match="revoke it first"):
        keys.add(DeviceKind.PHONE, "other", "gang")
    assert list(DeviceList(tmp_path).devices) == ["gang"]
    keys.revoke("gang")
    keys.add(DeviceKind.PHONE, "gang")
    assert keys.devices["gang"].key != first


def test_old_entries_go_and_none_is_lost_while_the_record_cannot_be_written(tmp_path):
    recorder = Recorder(tmp_path, DAY_MS)
    run_sql(tmp_path, "ALTER TABLE entries RENAME TO away")
    for day in (0, 5, 6):
        recorder.add(Entry(day * DAY_MS, "gang", "given"))
    wait_until(lambda: recorder.fault)
    run_sql(tmp_path, "ALTER TABLE away RENAME TO entries")
    recorder.close()
    assert [entry.wall_ms // DAY_MS for entry in read_entries(tmp_path)] == [5, 6]


def test_starts_with_the_clock_ahead_cost_no_entry_and_the_record_still_ages(tmp_path):
    def run(*hours):
        with closing(Recorder(tmp_path, 2 * DAY_MS)) as recorder:
            for hour in hours:
                recorder.add(Entry(hour * DAY_MS // 24, "gang", "given"))
        return [entry.wall_ms * 24 // DAY_MS for entry in read_entries(tmp_path)]

    run(0, 12, 24, 36)
    run(780, 781)
    assert run(782) == [0, 12, 24, 36, 780, 781, 782]
    assert run(48, 61) == [24, 36, 780, 781, 782, 48, 61]
