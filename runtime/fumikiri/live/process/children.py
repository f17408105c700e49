"""How the supervisor starts a module of this package as a process, and words how it ended."""

import asyncio
import signal
import sys
from asyncio.subprocess import PIPE, Process

from fumikiri.controller.refusal import RefusedError

_MAX_LINE_BYTES = 2**26


def child_command(module: str) -> list[str]:
    """The command that runs `module`. With `-P` it imports nothing from the working folder."""
    return [sys.executable, "-P", "-m", module]


async def start_child(
    title: str, module: str, *arguments: str, stderr: int | None = None
) -> Process:
    """Start `module` with pipes to and from it. Raises `RefusedError`."""
    try:
        # In a session of its own, Ctrl-C reaches the supervisor alone, which then ends it.
        return await asyncio.create_subprocess_exec(
            *child_command(module),
            *arguments,
            stdin=PIPE,
            stdout=PIPE,
            stderr=stderr,
            limit=_MAX_LINE_BYTES,
            start_new_session=True,
        )
    except (OSError, RuntimeError) as error:  # The latter, if no thread can be had to watch it.
        cause = getattr(error, "strerror", None) or str(error)
        raise RefusedError(f"{title} cannot be started: {cause.lower()}") from error


def describe_exit(status: int) -> str:
    """The end of a process, from the status that `subprocess` gives."""
    if status < 0:
        return f"was killed by signal {-status} ({signal.strsignal(-status)})"
    return f"ended with status {status}"
