"""The one way that a demo starts, runs and ends.

A demo starts processes, servers and threads, and a visitor may press Ctrl-C at any moment. Nothing
may be left behind, so the order matters, and it is written only here. Stop signals are caught
before anything starts, and they only set an event, so that none can interrupt a start or the
tidying up. The web port is taken first, so that a port in use fails before any process runs. The
scratch folder goes last, when nothing writes to it any more. A demo supplies only its own parts:
it opens them on `Setting.opened`, and returns a `Demo` that says what to print and what to run.
"""

import asyncio
import os
import socket
import sys
import tempfile
import threading
import webbrowser
from collections.abc import Awaitable, Callable, Sequence
from contextlib import AsyncExitStack
from dataclasses import dataclass
from pathlib import Path

from rich.console import Console
from rich.text import Text

from fumikiri.demo.script import Script
from fumikiri.files.address import LOOPBACK
from fumikiri.live.process.tasks import stop_event, until_one_ends
from fumikiri.serving.server import listen

USUAL_PORT = 8080


@dataclass(frozen=True)
class Setting:
    """What the runner gives a demo to start with."""

    folder: Path
    listener: socket.socket
    """The socket on which to serve the demo's pages."""
    console: Console
    is_manual: bool
    """Whether to send no train and make no fault unless the visitor asks."""
    opened: AsyncExitStack
    """Whatever is opened on it is closed at the end, the last first."""


@dataclass(frozen=True)
class Demo:
    """A demo that has started."""

    introduction: Text
    browser_link: str
    script: Script | None = None
    tasks: Sequence[Callable[[], Awaitable[object]]] = ()
    """They run beside the script. If one raises, the demo ends with that error."""
    farewell: str = ""


Start = Callable[[Setting], Awaitable[Demo]]


async def run_demo(start: Start, port: int | None, *, manual: bool, browser: bool) -> None:
    """Run until a stop signal. Raises `InputError`, `OSError` or `ControllerEndedError`."""
    stop = stop_event()
    console = Console(highlight=False, markup=False, emoji=False, soft_wrap=True)
    async with AsyncExitStack() as opened:
        listener = opened.enter_context(_listen(port))
        folder = Path(opened.enter_context(tempfile.TemporaryDirectory(prefix="fumikiri-demo-")))
        demo = await start(Setting(folder, listener, console, manual, opened))
        console.print(demo.introduction)
        if browser:
            _open_in_browser(demo.browser_link)
        script = [_play(demo.script, manual=manual)] if demo.script else []
        await until_one_ends(stop.wait(), *(task() for task in demo.tasks), *script)
    if demo.farewell:
        console.print(demo.farewell)


async def _play(script: Script, *, manual: bool) -> None:
    await script.commission()
    await (asyncio.Event().wait() if manual else script.run())


def _listen(port: int | None) -> socket.socket:
    """The port that was asked for; or else the usual one, or any other if that is taken."""
    try:
        return listen(LOOPBACK, USUAL_PORT if port is None else port)
    except OSError:
        if port is not None:
            raise
        return listen(LOOPBACK, 0)


def _open_in_browser(url: str) -> None:
    """Only on a desktop. Elsewhere Python would start a text browser over the demo's output."""
    has_display = sys.platform == "darwin" or {"DISPLAY", "WAYLAND_DISPLAY"} & os.environ.keys()
    if has_display and sys.stdout.isatty():
        threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
