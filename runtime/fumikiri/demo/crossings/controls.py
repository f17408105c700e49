"""The pages of the crossings' demo, with its test bench: trains, and faults at a click."""

import socket
from contextlib import AbstractAsyncContextManager

from pydantic import BaseModel

from fumikiri.demo.crossings.main import Addresses
from fumikiri.demo.pages.hosting import Controls, hosted
from fumikiri.demo.pages.messages import Setup
from fumikiri.railway.line import Detector, Direction
from fumikiri.serving.api import Json
from fumikiri.sim.scenario import Fault, FaultKind
from fumikiri.testbench.crossings.bench import Bench, BenchView
from fumikiri.web.controllers import Source
from fumikiri.web.geometry import geometry_of_plan

_VIOLATIONS_SHOWN = 3


class _Train(BaseModel):
    direction: Direction


class _Fault(BaseModel):
    crossing: str
    kind: FaultKind
    detector: Detector | None = None
    present: bool


def demo_page(
    bench: Bench, listener: socket.socket, *, open_browser: bool = False
) -> AbstractAsyncContextManager[Addresses]:
    """Serve the pages for the bench's controllers, and give the addresses to print."""
    installation = bench.installation
    sources = [Source(c.opcua, c.controller, c.file) for c in installation.cubicles.values()]
    line = geometry_of_plan(installation.plan)
    setup = Setup(sources, line, installation.login, topic="bench", path="/api/bench")
    return hosted(setup, _controls(bench), listener, open_browser=open_browser)


def _controls(bench: Bench) -> Controls:
    async def send_train(body: bytes) -> Json:
        return {"train": await bench.send_train(_Train.model_validate_json(body).direction)}

    async def set_fault(body: bytes) -> Json:
        asked = _Fault.model_validate_json(body)
        fault = Fault(asked.kind, asked.crossing, asked.detector)
        await (bench.inject if asked.present else bench.clear)(fault)
        return {}

    return Controls(lambda: _described(bench.view), {"train": send_train, "fault": set_fault})


def _described(view: BenchView) -> Json:
    return {
        "trains": [
            {
                "id": each.train.id,
                "direction": each.train.direction,
                "head_m": round(each.head_m, 1),
                "length_m": each.train.length_m,
            }
            for each in view.trains
        ],
        "faults": [
            {"crossing": each.subject, "kind": each.kind, "detector": each.detector}
            for each in view.faults
        ],
        "violations": [
            {"crossing": each.crossing, "detail": each.detail}
            for each in view.violations[-_VIOLATIONS_SHOWN:]
        ],
    }
