"""The demo of central control from start to end, with a line on the terminal for each event."""

import asyncio
import json
import tempfile
from collections.abc import Callable, Iterator
from contextlib import AbstractAsyncContextManager, AsyncExitStack, aclosing, suppress
from pathlib import Path
from typing import Any

from rich.console import Console

from fumikiri.demo.central.script import CentralScript
from fumikiri.demo.crossings.main import Addresses, introduce
from fumikiri.demo.crossings.picture import road_of
from fumikiri.demo.crossings.terminal import controller_ended, timed_line
from fumikiri.live.process.tasks import stop_event, until_one_ends
from fumikiri.opcua.client import connect
from fumikiri.opcua.transport import ConnectionFailedError
from fumikiri.testbench.central.bench import CentralBench
from fumikiri.testbench.central.installation import CentralInstallation, install_central
from fumikiri.utcs.ports import CENTRE
from fumikiri.utcs.server import names

DEMO_LINE = "builtin:config/lines/demo_utcs.yaml"

_LOOK_EVERY_S = 0.25

Page = Callable[[CentralBench], AbstractAsyncContextManager[Addresses]]


async def run_central_demo(page: Page, *, manual: bool = False) -> None:
    """Run until a signal. Raises `InputError`, or `ControllerEndedError`."""
    stop = stop_event()
    console = Console(highlight=False, markup=False, emoji=False, soft_wrap=True)
    async with AsyncExitStack() as opened:
        folder = Path(opened.enter_context(tempfile.TemporaryDirectory(prefix="fumikiri-demo-")))
        installation = install_central(DEMO_LINE, folder)
        bench = await opened.enter_async_context(CentralBench(installation).running())
        addresses = {**_addresses_of(installation), **await opened.enter_async_context(page(bench))}
        introduce(f"a centre and {len(bench.processes) - 1} controllers", addresses, console)
        commentary = _Commentary(bench, console)
        script = _tell(CentralScript(bench, commentary.say), manual=manual)
        await until_one_ends(stop.wait(), commentary.follow_centre(), commentary.give(), script)
    console.print("Stopped. The centre and every controller have ended.")


async def _tell(script: CentralScript, *, manual: bool) -> None:
    await script.commission()
    await (asyncio.Event().wait() if manual else script.run())


class _Commentary:
    """Says each fact once, when it becomes true."""

    def __init__(self, bench: CentralBench, console: Console) -> None:
        self._bench, self._console = bench, console
        self._overview: dict[str, Any] = {}

    def say(self, text: str) -> None:
        self._console.print(timed_line(self._bench.view.time_s, text))

    async def follow_centre(self) -> None:
        while True:
            with suppress(ConnectionFailedError):
                async with (
                    connect(self._bench.installation.cubicles[CENTRE].opcua) as centre,
                    aclosing(centre.subscribe([names.OVERVIEW])) as batches,
                ):
                    async for batch in batches:
                        for reading in batch.values():
                            self._overview = json.loads(str(reading.value))
            self._overview = {}
            await asyncio.sleep(_LOOK_EVERY_S)

    async def give(self) -> None:
        said: dict[object, str] = {}
        while not (ended := self._bench.view.ended):
            facts = dict(self._facts())
            for key, text in facts.items():
                if key not in said:
                    self.say(text)
            said = facts
            await asyncio.sleep(_LOOK_EVERY_S)
        raise controller_ended(ended[0], self._bench.installation.cubicles[ended[0]].log)

    def _facts(self) -> Iterator[tuple[object, str]]:
        """Each with what makes it news. A path that only creeps on behind a train is none."""
        view, overview = self._bench.view, self._overview
        texts = [f"{name}: road {road_of(road)}." for name, road in view.roads.items()]
        texts += [f"Alarm: {alarm['message']}." for alarm in overview.get("alarms", ())]
        texts += [
            f"Safety violation at {each.at_s:.0f} s: {each.detail}" for each in view.violations
        ]
        if overview.get("phase") == "running":
            texts.append("The centre is granting paths.")
            for train in overview["trains"]:
                text = f"{train['id']} has a path to {train['limit_m']:.0f} m: {train['why']}."
                yield (train["id"], train["why"]), text
        yield from zip(texts, texts, strict=True)


def _addresses_of(installation: CentralInstallation) -> dict[str, str]:
    login = installation.login
    return {
        **{place: f"opc.tcp://{each.opcua}" for place, each in installation.cubicles.items()},
        "OPC UA user": f"{login.user}, password {login.password} (reading needs no login)",
        "Files and logs": f"{installation.folder} (removed at the end)",
    }
