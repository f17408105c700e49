"""`fumikiri run`: one controller, until it is told to stop."""

import os
from typing import Annotated

import typer

from fumikiri.cli._controllers import ControllerArgument


def command(
    controller: ControllerArgument,
    log_json: Annotated[bool, typer.Option("--log-json", help="Log as lines of JSON.")] = False,
    tethered: Annotated[
        bool,
        typer.Option("--tethered", help="Stop when standard input closes, as its parent ends."),
    ] = False,
) -> None:
    """Run one controller until SIGINT or SIGTERM, which leave its outputs safe."""
    from fumikiri.live.process.stop_signals import StopSignals, exit_at_once, stop_at_end_of_input

    StopSignals(exit_at_once)  # Nothing is driven until the supervisor has taken over.
    if tethered:
        stop_at_end_of_input()

    from fumikiri.cli._exits import FINDING, show_warnings
    from fumikiri.files.diagnostics import Diagnostics
    from fumikiri.files.paths import resolve
    from fumikiri.live.process.logs import logging_to_stderr
    from fumikiri.live.supervisor.project import load_project

    problems = Diagnostics()
    project = load_project(resolve(controller).absolute(), problems)
    show_warnings(problems)

    from fumikiri.live.supervisor.main import run_controller

    with logging_to_stderr(project.config.name, as_json=log_json):
        in_order = run_controller(project)
    # All is safe and saved. Python's own exit would wait for a thread that is stuck in a lookup.
    os._exit(0 if in_order else FINDING)
