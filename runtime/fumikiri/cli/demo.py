"""`fumikiri demo`."""

import sys
from typing import Annotated

import typer


def command(
    port: Annotated[
        int | None,
        typer.Option(min=0, max=65535, help="The web page's port: 8080, unless that is taken."),
    ] = None,
    browser: Annotated[bool, typer.Option(help="Open the web page, if on a desktop.")] = True,
    manual: Annotated[
        bool, typer.Option("--manual", help="Send no train and make no fault unless asked.")
    ] = False,
    lookout: Annotated[
        bool, typer.Option("--lookout", help="Show the track workers' alarm instead.")
    ] = False,
    utcs: Annotated[
        bool, typer.Option("--utcs", help="Show a line under central control instead.")
    ] = False,
) -> None:
    """Run crossings B, C and D as real controllers on simulated modules, with trains."""
    from fumikiri.live.process.stop_signals import StopSignals

    StopSignals(sys.exit)  # Nothing is running yet. The demo takes over before anything is.

    import asyncio

    from fumikiri.cli._exits import FINDING, refuse
    from fumikiri.demo.commentary import ControllerEndedError
    from fumikiri.demo.runner import run_demo

    if lookout and utcs:
        refuse("--lookout and --utcs are different demos; choose one")
    if lookout:
        from fumikiri.demo.lookout import start_lookout as start
    elif utcs:
        from fumikiri.demo.central.main import start_central as start
    else:
        from fumikiri.demo.crossings.main import start_crossings as start
    try:
        asyncio.run(run_demo(start, port, manual=manual, browser=browser))
    except ControllerEndedError as error:
        print(f"error: {error}", file=sys.stderr)
        raise typer.Exit(FINDING) from None
