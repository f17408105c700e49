"""A stock Firefox, over WebDriver BiDi, and what Playwright lacks there. See `make firefox`."""

import os
import re
import subprocess
import tempfile
from contextlib import ExitStack, contextmanager
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import patch

import pytest
from playwright.sync_api import Locator, Page, Touchscreen, sync_playwright

from tests.support.tools import require_tool, wait_until

_OF_A_SOCKET = re.compile(r"connection to (the server at )?wss?://")


@contextmanager
def firefox():
    path = require_tool("firefox-esr")
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        speaker = stack.enter_context(_silent_speaker(folder))
        downloads = folder / "downloads"
        downloads.mkdir()
        launched = stack.enter_context(sync_playwright()).firefox.launch(
            channel="moz-firefox",
            executable_path=path,
            downloads_path=downloads,
            env=os.environ | {"PULSE_SERVER": speaker},
        )
        stack.callback(launched.close)
        stack.enter_context(_gaps_filled(downloads))
        yield launched


@contextmanager
def _gaps_filled(downloads):
    """Over BiDi a touch makes no click, two clicks no double click, and `fill` presses keys.

    Going back within a page waits for a load that never comes.
    """
    with (
        patch.multiple(
            Page,
            expect_download=lambda _: _download_into(downloads),
            go_back=lambda page: page.evaluate("history.back()"),
            on=_on_without_sockets,
            tap=Page.click,
        ),
        patch.multiple(Locator, tap=Locator.click, dblclick=_double_click, fill=_fill),
        patch.object(Touchscreen, "tap", lambda *_: pytest.skip("it needs a touch screen")),
    ):
        yield


def _double_click(locator, **options):
    locator.click(**options)
    locator.dispatch_event("dblclick")


def _fill(locator, text, fill=Locator.fill):
    """An editor would indent after each Enter, so several lines go in at once."""
    if "\n" not in text:
        return fill(locator, text)
    locator.select_text()
    return locator.evaluate("(_, text) => document.execCommand('insertText', false, text)", text)


def _on_without_sockets(page, event, listener, on=Page.on):
    """Firefox reports a WebSocket that could not connect, or was cut, as if a script had failed."""

    def unless_of_a_socket(error):
        if not _OF_A_SOCKET.search(f"{error.name}: {error.message}"):
            listener(error)

    return on(page, event, unless_of_a_socket if event == "pageerror" else listener)


@contextmanager
def _download_into(folder):
    """Playwright does not hear of a blob that Firefox saves, so this waits for the file itself."""
    before, saved = set(folder.iterdir()), SimpleNamespace()

    def finished():
        new = set(folder.iterdir()) - before
        return all(each.suffix != ".part" and each.stat().st_size for each in new) and new

    yield saved
    (file,) = wait_until(finished, "the download")
    saved.value = SimpleNamespace(path=lambda: file)


@contextmanager
def _silent_speaker(folder):
    """Without a sound device Firefox plays nothing, and the lookout's page then will not arm."""
    socket = folder / "pulse"
    modules = ("module-null-sink", f"module-native-protocol-unix socket={socket}")
    command = [require_tool("pulseaudio"), "-n", "--exit-idle-time=-1", "--use-pid-file=no"]
    command += [f"--load={module}" for module in modules]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as server:
        try:
            wait_until(socket.exists, "PulseAudio to listen")
            yield f"unix:{socket}"
        finally:
            server.terminate()
