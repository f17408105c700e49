"""`fumikiri recover`: the two deliberate steps that tell a crossing that its area is clear."""

import sys
from typing import Annotated

import typer

from fumikiri.cli._controllers import ControllerArgument, ask, show
from fumikiri.cli._exits import FINDING


def command(
    controller: ControllerArgument,
    confirm: Annotated[
        bool, typer.Option("--confirm", help="Take the second step of a request already made.")
    ] = False,
) -> None:
    """Clear a crossing's latched faults and counts, once you know that no train is in its area.

    On a terminal it asks before the second step. In a script, run it again with --confirm.
    The exit status is 1 if the logic refuses.
    """
    from fumikiri.controller.commands import Recover
    from fumikiri.live.supervisor.console.wording import value_lines

    if not confirm:
        requested = ask(controller, Recover(confirm=False), refused=FINDING)
        show("\n".join([*value_lines(requested.overview), requested.text]))
        if not sys.stdin.isatty():
            show("To confirm, run this command again with --confirm.")
            return
        name = requested.overview.controller
        typed = typer.prompt(f"Type {name} to confirm", default="", show_default=False)
        if typed.strip().casefold() != name.casefold():
            show("Not confirmed. The request will lapse.")
            raise typer.Exit(FINDING)
    show(ask(controller, Recover(confirm=True), refused=FINDING).text)
