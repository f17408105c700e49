"""The demo from start to end: lay the line out, power it up, play the script, and tidy away."""

import asyncio
import tempfile
from collections.abc import Callable, Iterable, Mapping
from contextlib import AbstractAsyncContextManager, AsyncExitStack
from pathlib import Path

from rich.console import Console

from fumikiri.demo.crossings.script import Script
from fumikiri.demo.crossings.terminal import Terminal
from fumikiri.engine.backend import default_backend
from fumikiri.files.paths import shipped
from fumikiri.live.process.tasks import stop_event, until_one_ends
from fumikiri.railway.line_loader import load_line
from fumikiri.railway.planning.planner import plan_line
from fumikiri.testbench.crossings.bench import Bench
from fumikiri.testbench.installation import install
from fumikiri.testbench.panel import Panel

DEMO_LINE = "config/lines/demo.yaml"

Addresses = Mapping[str, str]
Attraction = Callable[[Bench], AbstractAsyncContextManager[Addresses]]
"""Something served beside the bench, such as the web page. It gives its addresses, by label."""


async def run_demo(attractions: Iterable[Attraction] = (), *, manual: bool = False) -> None:
    """Run until a signal. Raises `InputError`, or `ControllerEndedError`."""
    stop = stop_event()
    console = Console(highlight=False, markup=False, emoji=False, soft_wrap=True)
    async with AsyncExitStack() as opened:
        folder = Path(opened.enter_context(tempfile.TemporaryDirectory(prefix="fumikiri-demo-")))
        installation = install(plan_line(load_line(shipped(DEMO_LINE))), folder)
        bench = await opened.enter_async_context(Bench(installation).running())
        addresses = _addresses_of(bench)
        for attraction in attractions:
            addresses |= await opened.enter_async_context(attraction(bench))
        introduce(f"{len(bench.rigs)} controllers", addresses, console)
        panel = Panel(installation)
        terminal = Terminal(bench, panel, console)
        script = _tell(Script(bench, panel, terminal.say), manual=manual)
        await until_one_ends(stop.wait(), terminal.show(), panel.follow(), script)
    console.print("Stopped. Every controller has ended.")


async def _tell(script: Script, *, manual: bool) -> None:
    await script.commission()
    await (asyncio.Event().wait() if manual else script.run())


def _addresses_of(bench: Bench) -> dict[str, str]:
    installation = bench.installation
    addresses = {}
    for name, cubicle in installation.cubicles.items():
        modules = bench.rigs[name].module.io_map.modules.values()
        modbus = ", ".join(f"{module.host}:{module.port}" for module in modules)
        addresses[f"Crossing {name}"] = f"opc.tcp://{cubicle.opcua}   Modbus module {modbus}"
    login = installation.login
    addresses["OPC UA user"] = f"{login.user}, password {login.password} (reading needs no login)"
    addresses["Files and logs"] = f"{installation.folder} (removed at the end)"
    return addresses


def introduce(what: str, addresses: Addresses, console: Console) -> None:
    """Say what has been started, and where."""
    console.print(f"Fumikiri demo: {what}, {default_backend()} engine.", style="bold")
    width = max(map(len, addresses))
    for label, address in addresses.items():
        console.print(f"  {label:{width}}  {address}")
    console.print("Ctrl-C stops everything.\n")
