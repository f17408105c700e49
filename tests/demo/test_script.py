import asyncio
from types import SimpleNamespace
from unittest.mock import AsyncMock

import pytest

from fumikiri.demo.crossings import script
from tests.support.opcua import eventually


@pytest.mark.anyio
async def test_with_no_visitor_the_script_recovers_a_crossing_that_a_stall_has_latched(monkeypatch):
    monkeypatch.setattr(script, "PAUSE_S", 0)
    crossings = {"B": {"Mode": "Network"}, "C": {"Mode": "Failure"}}
    recover = AsyncMock(side_effect=lambda name: crossings[name].update(Mode="Local"))
    view = SimpleNamespace(faults=(), unfinished=["101M"], roads={"C": SimpleNamespace(lit=False)})
    bench = SimpleNamespace(view=view, send_train=AsyncMock())
    panel = SimpleNamespace(crossings=crossings, recover=recover)
    running = asyncio.create_task(script.CrossingsScript(bench, panel, print).run())
    await eventually(lambda: bench.send_train.called, "a train", timeout_s=5)
    running.cancel()
    recover.assert_awaited_once_with("C")
