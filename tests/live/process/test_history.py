import asyncio
from datetime import UTC, datetime, timedelta

import psutil
import pytest

from fumikiri.controller.refusal import RefusedError
from fumikiri.live.process import history
from fumikiri.live.process.history import History
from fumikiri.live.supervisor.project import load_project
from fumikiri.opcua.cancelling import end_tasks
from fumikiri.opcua.contract import Span
from fumikiri.record.recorder import Recorder
from tests.support.controllers import conveyor
from tests.support.opcua import eventually
from tests.support.recordings import Run

pytestmark = pytest.mark.anyio
EVERYTHING = Span(None, None, 10)
LOCAL = "Occupied"


@pytest.fixture
def anyio_backend():
    return "asyncio"


@pytest.fixture
def config(tmp_path):
    """A controller that has recorded one event."""
    config = load_project(conveyor(tmp_path)).config
    recorder = Recorder(config.recording_path, config.settings.recorder)
    recorder.log("login", "SCADA", "from afar", "anna")
    recorder.close()
    return config


def readers_of(config):
    running = (p for p in psutil.Process().children() if p.status() != psutil.STATUS_ZOMBIE)
    return [process for process in running if str(config.recording_path) in process.cmdline()]


async def test_a_period_includes_both_ends_and_an_idle_reader_is_ended(config, monkeypatch):
    recorded = History(config.recording_path)
    (event,) = await recorded.events(EVERYTHING)
    assert (event.text, event.user) == ("SCADA: from afar", "anna")
    assert abs(event.at - datetime.now(UTC)) < timedelta(minutes=5)
    assert await recorded.events(Span(event.at, event.at, 10)) == [event]
    assert await recorded.events(Span(event.at + timedelta(microseconds=1), None, 10)) == []
    (reader,) = readers_of(config)

    monkeypatch.setattr(history, "READER_LINGER_S", 0.01)
    tidying = asyncio.create_task(recorded.look_after_reader(lambda: None))
    await eventually(lambda: not reader.is_running())
    tidying.cancel()
    await asyncio.wait([tidying])


async def test_a_question_that_takes_too_long_is_refused_and_its_reader_ended(config, monkeypatch):
    monkeypatch.setattr(history, "ANSWER_LIMIT_S", 0.01)
    with pytest.raises(RefusedError, match="ask for a shorter period"):
        await History(config.recording_path).events(EVERYTHING)
    assert readers_of(config) == []


async def test_a_controller_that_records_nothing_says_so(tmp_path):
    with pytest.raises(RefusedError, match="turned off"):
        await History(tmp_path / "recording.db", is_recorded=False).samples("Motor", EVERYTHING)


@pytest.fixture(scope="module")
def long_recording(tmp_path_factory):
    path = tmp_path_factory.mktemp("long") / "recording.db"
    with Run(path, scan_ms=500) as run:
        for _ in range(400):
            run.train()
    return path


@pytest.mark.slow
async def test_a_short_question_does_not_wait_for_long_ones(long_recording, monkeypatch):
    monkeypatch.setattr(history, "MAX_QUESTIONS", 4)
    recorded, whole = History(long_recording), Span(None, None, 10**6)
    tidying = asyncio.create_task(recorded.look_after_reader(lambda: None))
    await recorded.events(EVERYTHING)
    oldest, *others = [asyncio.create_task(recorded.samples(LOCAL, whole)) for _ in range(4)]
    await asyncio.sleep(0)
    assert await recorded.samples(LOCAL, Span(None, None, 1))
    assert not any(task.done() for task in others)
    with pytest.raises(RefusedError, match="too many are reading"):
        await oldest
    first, *rest = await asyncio.gather(*others)
    assert len(first) >= 400
    assert rest == [first, first]
    await end_tasks([tidying])
