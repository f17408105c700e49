"""`fumikiri demo --lookout`: the real server, with a simulated train, feed and gangs."""

import asyncio
from contextlib import closing
from dataclasses import replace

from pydantic import BaseModel
from rich.text import Text
from starlette.requests import Request
from starlette.responses import RedirectResponse
from starlette.routing import Route, Router
from starlette.types import ASGIApp, Receive, Scope, Send

from fumikiri.demo.runner import Demo, Setting
from fumikiri.files.paths import shipped
from fumikiri.lookout.clients.handset import stand_at
from fumikiri.lookout.config import load_lookout
from fumikiri.lookout.server.app import create_app
from fumikiri.lookout.server.credentials import link_for
from fumikiri.lookout.server.devices import DeviceKind, DeviceList
from fumikiri.lookout.server.hub import Hub
from fumikiri.lookout.wire.credentials import Credentials
from fumikiri.opcua.cancelling import end_tasks
from fumikiri.serving.api import Json, endpoint, read_body
from fumikiri.serving.security import Hosts, RequestChecks
from fumikiri.serving.server import serving
from fumikiri.testbench.lookout import TRAIN, LookoutBench, LookoutFault

DEMO_FILE = "config/lookout/lookout.yaml"

_INTRODUCTION = """\
Fumikiri lookout demo: a train on a 12 km branch line, and two gangs.
  Worker's phone  {url}
  Supervisor      {url}supervisor
Test the sound and arm the phone{then}.
Caution comes in half a minute, and the alarm a minute later.
The test bench at the foot of each page makes the phone or the train lose its position.
Ctrl-C stops the server, and the phone then sounds its failure alarm."""

_BENCH_PATH = "/api/bench"
_FEED, _SUPERVISOR = "Feed", "Supervisor"
_YOUR_GANG, _OTHER_GANG = "Gang 1", "Gang 2"
_GANGS_M = {_YOUR_GANG: 5000.0, _OTHER_GANG: 8600.0}
_DEVICES = {
    DeviceKind.TRAIN: (TRAIN,),
    DeviceKind.FEED: (_FEED,),
    DeviceKind.PHONE: tuple(_GANGS_M),
    DeviceKind.SUPERVISOR: (_SUPERVISOR,),
}


class _Switch(BaseModel):
    fault: LookoutFault
    present: bool


async def start_lookout(setting: Setting) -> Demo:
    """Start the server on loopback, where a browser needs no HTTPS, and then its devices."""
    opened = setting.opened
    config = replace(load_lookout(shipped(DEMO_FILE)), state_dir=setting.folder)
    keys = DeviceList(setting.folder)
    for kind, names in _DEVICES.items():
        keys.add(kind, *names)
    hub = Hub(config, stand_ins={_YOUR_GANG: _GANGS_M[_YOUR_GANG]}, has_bench=True)
    opened.enter_context(closing(hub))
    bench = LookoutBench(config, manual=setting.is_manual)
    app = _around(create_app(hub, Hosts()), Router(_routes_of(bench)), keys)
    url = opened.enter_context(serving(app, setting.listener))
    of = {n: Credentials(device=n, key=d.key, server=url) for n, d in keys.devices.items()}
    opened.enter_context(bench.running(of[TRAIN], of[_FEED]))
    place = config.track.place_of(_GANGS_M[_OTHER_GANG])
    # It is not among the demo's tasks, since the demo goes on if the server drops this phone.
    gang = asyncio.create_task(stand_at(place, of[_OTHER_GANG], lambda _: None))
    opened.push_async_callback(end_tasks, [gang])
    then = ", then send the train" if setting.is_manual else ""
    return Demo(Text(_INTRODUCTION.format(url=url, then=then)), browser_link=url)


def _routes_of(bench: LookoutBench) -> list[Route]:
    """Each route answers with the state of the bench."""

    async def look(_: Request) -> Json:
        faults = {fault: fault in bench.faults for fault in LookoutFault}
        return {"can_send": bench.shuttle.can_be_sent, "faults": faults}

    async def send_train(request: Request) -> Json:
        bench.shuttle.send()
        return await look(request)

    async def set_fault(request: Request) -> Json:
        asked = await read_body(request, _Switch)
        others = bench.faults - {asked.fault}
        bench.faults = others | {asked.fault} if asked.present else others
        return await look(request)

    return [
        Route(_BENCH_PATH, endpoint(look)),
        Route(f"{_BENCH_PATH}/train", endpoint(send_train), methods=["POST"]),
        Route(f"{_BENCH_PATH}/fault", endpoint(set_fault), methods=["POST"]),
    ]


def _around(app: ASGIApp, bench: ASGIApp, keys: DeviceList) -> ASGIApp:
    """Adds the bench, and sends a visitor on to a page's link, so that the addresses are short."""
    names = {"/": _YOUR_GANG, "/supervisor": _SUPERVISOR}

    async def choose(scope: Scope, receive: Receive, send: Send) -> None:
        path = scope["path"] if scope["type"] == "http" else ""
        if path in names and not scope["query_string"]:
            link = link_for("/", names[path], keys.devices[names[path]]).replace("#", "?demo#")
            await RedirectResponse(link)(scope, receive, send)
        else:
            await (bench if path.startswith(_BENCH_PATH) else app)(scope, receive, send)

    return RequestChecks(choose, Hosts())
