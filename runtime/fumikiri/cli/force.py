"""`fumikiri force`: hold an input or an output of a running controller, for a limited time."""

from typing import Annotated

import typer

from fumikiri.cli._controllers import ControllerArgument, ask, show
from fumikiri.cli._exits import refuse


def command(
    controller: ControllerArgument,
    name: Annotated[str | None, typer.Argument(help="An input or an output.")] = None,
    value: Annotated[str | None, typer.Argument(help="Such as on, off, 42 or '5 s'.")] = None,
    duration: Annotated[str, typer.Option("--for", help="How long; at most 8 h.")] = "10 min",
    release: Annotated[
        bool, typer.Option("--release", help="End the force on NAME, or all forces.")
    ] = False,
) -> None:
    """Force an input or an output, release it, or list the forces that are set.

    A force overrules the logic, reaches the pin, and ends by itself. Write `--` before a
    negative value.
    """
    from fumikiri.controller.commands import Command, Release, SetForce
    from fumikiri.files.quantities import parse_duration_ms
    from fumikiri.live.supervisor.console.protocol import Look
    from fumikiri.live.supervisor.console.wording import force_line

    request: Look | Command
    if release:
        if value is not None:
            refuse("--release takes no value")
        request = Release(name=name)
    elif name is None:
        request = Look()
    elif value is None:
        refuse(f"give a value for '{name}', or --release to end its force")
    else:
        try:
            request = SetForce(name=name, value=value, duration_ms=parse_duration_ms(duration))
        except ValueError as error:
            refuse(f"--for: {error}")
    overview = ask(controller, request).overview
    show("\n".join(map(force_line, overview.forces)) or f"{overview.controller} has no forces.")
