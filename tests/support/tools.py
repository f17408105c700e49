"""What tests of every kind need: the command, ports, waiting, and outside tools."""

import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
CASES = ROOT / "tests" / "cases"
COMMAND = [sys.executable, "-m", "fumikiri"]


def fumikiri(*arguments, timeout=120, **options):
    """Run the real command to its end, and return the finished process."""
    done = subprocess.run(
        [*COMMAND, *map(str, arguments)],
        capture_output=True,
        text=True,
        timeout=timeout,
        check=False,
        **options,
    )
    assert "Traceback" not in done.stderr, done.stderr
    return done


def wait_until(condition, what="the condition", timeout=30):
    """Poll `condition` until it gives something true, and return that."""
    asked_at = time.monotonic()
    deadline = asked_at + timeout
    while not (result := condition()):
        now = time.monotonic()
        assert now < deadline, f"waited {timeout} s for {what}"
        # Asking at once after a costly question would starve the process that is waited for.
        time.sleep(min(max(0.02, 3 * (now - asked_at)), 0.2))
        asked_at = time.monotonic()
    return result


def skip_outside_ci(reason):
    """A missing tool skips a test on a developer's machine, and fails it in CI."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def require_tool(name):
    """The path of a program on PATH."""
    return shutil.which(name) or skip_outside_ci(f"{name} is not installed")


def shared_data(relative):
    """A public data file that is kept beside the checkout, because its licence is its own."""
    path = ROOT.parent / "shared" / "data" / relative
    if not path.exists():
        pytest.skip(f"the public data file {relative} is not beside the checkout")
    return path


@contextmanager
def idle_connections(address, count):
    """Sockets that connect and say nothing."""
    with ExitStack() as held:
        yield [held.enter_context(socket.create_connection(address, 30)) for _ in range(count)]
