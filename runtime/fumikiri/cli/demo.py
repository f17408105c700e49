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
    from functools import partial

    from fumikiri.cli._exits import FINDING, refuse
    from fumikiri.demo.crossings.controls import demo_page
    from fumikiri.demo.crossings.main import run_demo
    from fumikiri.demo.crossings.terminal import ControllerEndedError
    from fumikiri.demo.pages.hosting import demo_listener, open_in_browser

    if lookout and utcs:
        refuse("--lookout and --utcs are different demos; choose one")
    if lookout:
        from fumikiri.demo.lookout import run_lookout_demo

        show = open_in_browser if browser else None
        asyncio.run(run_lookout_demo(demo_listener(port), show, manual=manual))
        return
    if utcs:
        from fumikiri.demo.central.controls import central_page
        from fumikiri.demo.central.main import run_central_demo

        view = partial(central_page, listener=demo_listener(port), open_browser=browser)
        demo = run_central_demo(view, manual=manual)
    else:
        page = partial(demo_page, listener=demo_listener(port), open_browser=browser)
        demo = run_demo([page], manual=manual)
    try:
        asyncio.run(demo)
    except ControllerEndedError as error:
        print(f"error: {error}", file=sys.stderr)
        raise typer.Exit(FINDING) from None
