"""`fumikiri reload`: an online change of a running controller."""

import sys
from typing import Annotated

import typer

from fumikiri.cli._controllers import ControllerArgument, ask, show
from fumikiri.cli._exits import FINDING, refuse, show_warnings


def command(
    controller: ControllerArgument,
    yes: Annotated[bool, typer.Option("--yes", "-y", help="Apply without asking.")] = False,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only show the difference.")] = False,
    rollback: Annotated[bool, typer.Option("--rollback", help="Undo the last change.")] = False,
    anyway: Annotated[
        bool, typer.Option("--anyway", help="Accept lost values, and outputs that move at once.")
    ] = False,
) -> None:
    """Check the files on disk, show how they differ, and swap them in between two scans.

    State is kept by name. A bad program changes nothing. The exit status is 1 if the running
    controller refuses the change.
    """
    from fumikiri.controller.commands import Reload, RollBack

    if rollback:
        if dry_run:
            refuse("--dry-run shows the files on disk, so it cannot go with --rollback")
        undone = ask(controller, RollBack(anyway=anyway), refused=FINDING)
        show(f"{undone.text}\n{undone.overview.controller} runs {undone.logic_hash} again.")
        show("The files on disk are unchanged: a restart would run them.")
        return
    _check_files(controller)
    preview = ask(controller, Reload(apply=False), refused=FINDING)
    name = preview.overview.controller
    show(preview.text)
    if dry_run:
        return
    if not yes and not sys.stdin.isatty():
        refuse("nothing was changed; add --yes to apply this without being asked")
    if not (yes or typer.confirm(f"Apply this to {name}?")):
        raise typer.Exit(FINDING)
    shown = preview.application_hash or preview.logic_hash  # The first release gives no other.
    apply = Reload(apply=True, expected_hash=shown, anyway=anyway)
    show(f"{name} now runs {ask(controller, apply, refused=FINDING).logic_hash}.")


def _check_files(controller: str) -> None:
    """The controller checks them too, but from here a problem gets its usual form and status."""
    from fumikiri.files.diagnostics import Diagnostics
    from fumikiri.files.paths import resolve
    from fumikiri.live.supervisor.project import load_project

    problems = Diagnostics()
    load_project(resolve(controller), problems)
    show_warnings(problems)
