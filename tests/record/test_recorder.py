import random
import resource
import shutil
import signal
import sqlite3
import subprocess
import sys
import threading
from contextlib import closing, contextmanager

import pytest

from fumikiri.controller.settings import RecorderSettings
from fumikiri.controller.step import Controller
from fumikiri.record import recorder as recorder_module
from fumikiri.record.events import read_events
from fumikiri.record.journal import Journal
from fumikiri.record.recorder import Recorder
from fumikiri.record.schema import pragma
from fumikiri.record.writer import RecordingWriter
from tests.support.formats import SAMPLES
from tests.support.recordings import MORNING_MS, Run, replayed, tamper
from tests.support.steps import logic_of, run
from tests.support.tools import ROOT, wait_until

WRITE_FOR_EVER = """
import itertools, pathlib, sys
from fumikiri.controller.settings import RecorderSettings
from fumikiri.controller.step import Controller
from fumikiri.record.journal import Journal
from fumikiri.record.writer import RecordingWriter
from tests.support.steps import logic_of

def store(batch):
    writer.append(batch)
    print(batch.first_scan + len(batch.delays_ms), flush=True)
    return True

writer = RecordingWriter(pathlib.Path(sys.argv[1]), RecorderSettings())
controller = Controller(logic_of())
Journal(controller, "C", lambda: now_ms, store)
for now_ms in itertools.count(0, 5000):
    controller.set_input("Start", now_ms % 3 == 0)
    controller.step(now_ms)
"""


@pytest.fixture
def path(tmp_path):
    return tmp_path / "recording.db"


@contextmanager
def recorded(path):
    controller = Controller(logic_of())
    with closing(Recorder(path, RecorderSettings())) as recorder:
        journal = Journal(
            controller, "C", lambda: MORNING_MS + controller.scans * 10, recorder.submit
        )
        yield controller, recorder
        journal.flush()


@contextmanager
def no_file_may_grow_past(size_bytes):
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size_bytes, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


def test_old_minutes_and_their_events_go_and_the_rest_replays(path):
    with Run(path, scan_ms=500, max_age="10 min") as run_:
        for _ in range(60):
            run_.controller.write("Reset", True, "ann")
            run_.train()
    outcome = replayed(path)
    assert outcome.mismatches == []
    assert 10 * 60_000 <= outcome.recorded_ms <= 12 * 60_000
    assert read_events(path)[0].wall_ms == outcome.from_wall_ms


@pytest.mark.slow
def test_the_file_stays_within_its_size_and_keeps_the_newest(path):
    chance, largest = random.Random(1), 0
    with Run(path, scan_ms=1000, max_size="1 MB") as run_:
        for _ in range(3600):
            run_.controller.write("Limit", 1, chance.randbytes(250).hex())
            run_.scan_for(1, Level=chance.uniform(0, 8))
            largest = max(largest, sum(file.stat().st_size for file in path.parent.iterdir()))
    outcome = replayed(path)
    assert 500_000 < largest <= 1_000_000
    assert outcome.from_wall_ms > MORNING_MS
    assert (outcome.to_wall_ms, outcome.mismatches) == (MORNING_MS + 3_599_000, [])


def test_a_full_disk_raises_the_alarm_and_loses_nothing_once_there_is_room(path):
    with recorded(path) as (controller, recorder):
        with no_file_may_grow_past(35_000):
            run(controller, 0, 20_000)
            assert "cannot be written" in wait_until(lambda: recorder._failure and recorder.trouble)
            run(controller, 20_000, 21_000)
        wait_until(lambda: recorder.trouble is None, "the alarm to clear")
    outcome = replayed(path)
    assert (outcome.scans, outcome.gaps, outcome.mismatches) == (2100, 0, [])


@pytest.mark.slow
def test_a_stalled_disk_holds_up_no_scan_and_costs_only_what_overflows(path, monkeypatch):
    moving, append = threading.Event(), RecordingWriter.append
    monkeypatch.setattr(RecordingWriter, "append", lambda *a: moving.wait(60) and append(*a))
    monkeypatch.setattr(recorder_module, "MAX_WAITING", 8)
    with recorded(path) as (controller, recorder):
        run(controller, 0, 5000)
        assert "too slow" in wait_until(lambda: recorder.trouble)
        moving.set()
        wait_until(lambda: recorder.trouble is None, "the alarm to clear")
        run(controller, 5000, 6000)
    outcome = replayed(path)
    assert (outcome.gaps, outcome.mismatches) == (1, [])
    assert 176 + 90 <= outcome.scans < 600


@pytest.mark.slow
def test_a_kill_at_any_moment_loses_no_batch_that_was_written(path):
    stored = 0
    for batches in (1, 13, 40):
        command = [sys.executable, "-c", WRITE_FOR_EVER, path]
        with subprocess.Popen(command, stdout=subprocess.PIPE, cwd=ROOT) as writer:
            stored += [int(writer.stdout.readline()) for _ in range(batches)][-1]
            writer.send_signal(signal.SIGKILL)
        outcome = replayed(path)
        assert outcome.scans >= stored
        assert outcome.mismatches == []
        stored = outcome.scans


@pytest.mark.parametrize("harm", ["garbage", "cut short", "newer", "foreign"])
def test_a_file_that_cannot_be_added_to_is_kept_aside_and_recording_goes_on(path, harm):
    with Run(path) as earlier:
        earlier.train()
    if harm in ("newer", "foreign"):
        tamper(path, f"PRAGMA {'user_version' if harm == 'newer' else 'application_id'} = 3")
    else:
        half = path.read_bytes()[: path.stat().st_size // 2]
        path.write_bytes(b"notes\n" * 200 if harm == "garbage" else half)
    evidence = path.read_bytes()
    with recorded(path) as (controller, _):
        run(controller, 0, 1000)
    assert path.with_name("recording.db.damaged-1").read_bytes() == evidence
    assert replayed(path).scans == 100
    assert "recording.db.damaged-1" in read_events(path)[0].detail


def test_a_recording_can_be_read_while_it_is_written(path):
    with recorded(path) as (controller, recorder):
        run(controller, 0, 1010)
        recorder.log("module_lost", "rack", "no answer")
        wait_until(lambda: not recorder._waiting)
        assert replayed(path).scans == 101
        assert {event.kind for event in read_events(path)} == {"started", "module_lost"}


@pytest.mark.parametrize("days", [31, 3650, -20_000])
def test_a_start_with_the_wrong_date_costs_nothing_that_was_recorded(path, days):
    for wall_ms in (MORNING_MS, MORNING_MS + days * 86_400_000, MORNING_MS + 3_600_000):
        with Run(path, wall_ms=wall_ms, scan_ms=500, max_age="10 min") as run_:
            run_.scan_for(150)
    assert replayed(path).scans == 900
    assert [event.kind for event in read_events(path)].count("started") == 3


def test_quiet_scans_share_a_row_and_only_a_change_waits_for_the_disk(path):
    controller, flushed = Controller(logic_of()), []

    def store(batch):
        writer.append(batch)
        flushed.append(pragma(writer._connection, "synchronous") == 2)
        return True

    with closing(RecordingWriter(path, RecorderSettings())) as writer:
        Journal(controller, "C", lambda: MORNING_MS + controller.scans * 10, store)
        run(controller, 0, 20_010)
        assert 4 <= sum(flushed) <= 6
        controller.set_input("Start", True)
        run(controller, 20_010, 20_260)
        assert flushed[-1]
    outcome = replayed(path)
    assert (outcome.scans, outcome.mismatches) == (2026, [])


def test_a_recording_of_the_first_release_gets_small_pages_and_stays_whole(path):
    sample = SAMPLES / "recording/v1.db"
    shutil.copy(sample, path)
    before, events = replayed(path), read_events(path)
    with closing(RecordingWriter(path, RecorderSettings())) as writer:
        writer.log(events[-1])
        assert pragma(writer._connection, "page_size") == 512
    assert (replayed(path).scans, replayed(path).mismatches) == (before.scans, [])
    assert read_events(path) == [*events, events[-1]]


@pytest.mark.parametrize("is_put_back", [False, True])
def test_a_recording_that_is_deleted_goes_on_at_once_with_its_whole_minute(path, is_put_back):
    with recorded(path) as (controller, recorder):
        run(controller, 0, 1000)
        wait_until(lambda: not recorder._waiting)
        copy = path.with_name("copy.db")
        with closing(sqlite3.connect(path)) as database:
            database.execute("VACUUM INTO ?", (str(copy),))
        for file in path.parent.glob("recording.db*"):
            file.unlink()
        if is_put_back:
            copy.rename(path)
        controller.set_input("Start", True)
        run(controller, 1000, 2000)
    outcome = replayed(path)
    assert (outcome.scans, outcome.starts, outcome.mismatches) == (200, 1, [])
    assert sorted(event.kind for event in read_events(path)) == ["recording_replaced", "started"]
