"""`fumikiri trains`: a simulated railway for a real centre."""

import sys
from typing import Annotated

import typer


def command(
    centre: Annotated[str, typer.Argument(help="The centre's file.", show_default=False)],
    scenario: Annotated[str, typer.Argument(help="The trains to run.", show_default=False)],
) -> None:
    """Run a scenario in real time against a centre, and serve its terminals' I/O modules."""
    from fumikiri.live.process.stop_signals import StopSignals

    StopSignals(sys.exit)

    import asyncio

    from fumikiri.cli._exits import FINDING, show_warnings
    from fumikiri.files.diagnostics import Diagnostics
    from fumikiri.files.paths import resolve
    from fumikiri.testbench.central.rehearsal import load_rehearsal, rehearse
    from fumikiri.utcs.server.config import load_centre

    problems = Diagnostics()
    config = load_centre(resolve(centre), problems)
    loaded = load_rehearsal(resolve(scenario), config, problems)
    show_warnings(problems)
    if asyncio.run(rehearse(config, loaded, lambda text: print(text, flush=True))):
        raise typer.Exit(FINDING)
