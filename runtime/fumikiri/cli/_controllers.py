"""What the commands that work on a running controller share."""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING, Annotated, NoReturn

import typer

from fumikiri.cli._exits import BAD_INPUT
from fumikiri.files.diagnostics import printable
from fumikiri.files.paths import resolve

if TYPE_CHECKING:
    from fumikiri.controller.commands import Command
    from fumikiri.live.supervisor.console.protocol import Answer, Look

ControllerArgument = Annotated[str, typer.Argument(help="The controller file.", show_default=False)]


def ask(
    controller: str, command: Look | Command, *, refused: int = BAD_INPUT, absent: int = BAD_INPUT
) -> Answer:
    """Give a command, or exit with the status for a controller that refuses or does not answer."""
    from fumikiri.live.supervisor.console.client import Console, UnreachableError

    try:
        answer = Console(resolve(controller)).ask(command)
    except UnreachableError as error:
        _give_up(str(error), absent)
    if answer.refused:
        _give_up(answer.text, refused)
    return answer


def show(text: str) -> None:
    """Print text that may hold names from users' files."""
    print("\n".join(map(printable, text.split("\n"))), flush=True)


def _give_up(message: str, status: int) -> NoReturn:
    print("error: " + "\n".join(map(printable, message.split("\n"))), file=sys.stderr)
    raise typer.Exit(status)
