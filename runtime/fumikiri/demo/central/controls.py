"""The HMI as part of the demo of central control, with its test bench: trains, and faults."""

import socket
from contextlib import AbstractAsyncContextManager

from pydantic import BaseModel

from fumikiri.demo.crossings.main import Addresses
from fumikiri.demo.pages.hosting import Controls, hosted
from fumikiri.demo.pages.messages import Setup
from fumikiri.railway.line import Direction
from fumikiri.serving.api import Json
from fumikiri.sim.scenario import Fault, FaultKind
from fumikiri.testbench.central.bench import CentralBench
from fumikiri.testbench.crossings.bench import MAX_TRAINS
from fumikiri.web.controllers import Source
from fumikiri.web.geometry import geometry_of_plan

_VIOLATIONS_SHOWN = 3


class _Train(BaseModel):
    direction: Direction


class _Fault(BaseModel):
    kind: FaultKind
    subject: str
    present: bool


def central_page(
    bench: CentralBench, listener: socket.socket, *, open_browser: bool = False
) -> AbstractAsyncContextManager[Addresses]:
    """Serve the pages for the centre and its terminals, and give the addresses to print."""
    installation = bench.installation
    sources = [Source(c.opcua, c.controller, c.file) for c in installation.cubicles.values()]
    line = geometry_of_plan(installation.config.plan.crossings)
    setup = Setup(sources, line, installation.login, topic="utcs.bench", path="/api/utcs/bench")
    return hosted(setup, _controls(bench), listener, open_browser=open_browser)


def _controls(bench: CentralBench) -> Controls:
    async def send_train(body: bytes) -> Json:
        return {"train": await bench.send_train(_Train.model_validate_json(body).direction)}

    async def set_fault(body: bytes) -> Json:
        asked = _Fault.model_validate_json(body)
        await bench.set_fault(Fault(asked.kind, asked.subject), present=asked.present)
        return {}

    return Controls(lambda: _described(bench), {"train": send_train, "fault": set_fault})


def _described(bench: CentralBench) -> Json:
    view = bench.view
    return {
        "faults": [
            {"kind": each.kind, "subject": each.subject, "present": each in view.faults}
            for each in bench.possible_faults()
        ],
        "trains": [
            {
                "id": each.train.id,
                "head_m": round(each.head_m),
                "speed_mps": round(each.speed_mps, 1),
            }
            for each in view.trains
        ],
        "is_full": len(view.unfinished) >= MAX_TRAINS,
        "violations": [each.detail for each in view.violations[-_VIOLATIONS_SHOWN:]],
    }
