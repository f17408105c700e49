"""`fumikiri utcs`: the centre, until it is told to stop."""

import os
from typing import Annotated

import typer


def command(
    centre: Annotated[
        str, typer.Argument(help="The file that `plan --control utcs` wrote.", show_default=False)
    ],
    log_json: Annotated[bool, typer.Option("--log-json", help="Log as lines of JSON.")] = False,
    tethered: Annotated[
        bool, typer.Option("--tethered", help="Stop when standard input closes.")
    ] = False,
) -> None:
    """Run the centre that grants each train its path, until SIGINT or SIGTERM."""
    from fumikiri.live.process.stop_signals import StopSignals, exit_at_once, stop_at_end_of_input

    StopSignals(exit_at_once)
    if tethered:
        stop_at_end_of_input()

    import asyncio

    from fumikiri.cli._exits import show_warnings
    from fumikiri.files.diagnostics import Diagnostics
    from fumikiri.files.paths import resolve
    from fumikiri.live.process.logs import logging_to_stderr
    from fumikiri.utcs.ports import CENTRE
    from fumikiri.utcs.server.config import load_centre

    problems = Diagnostics()
    config = load_centre(resolve(centre).absolute(), problems)
    show_warnings(problems)

    from fumikiri.utcs.server.process import run_centre

    with logging_to_stderr(CENTRE, as_json=log_json):
        asyncio.new_event_loop().run_until_complete(run_centre(config))
    # All is saved. An ordinary exit would wait for any task or lookup that is stuck.
    os._exit(0)
