"""`fumikiri plan`."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer


class FallbackChoice(StrEnum):
    """The kinds of fallback, named here so that `--help` need not import the planner."""

    TIMED = "timed"
    PAPER = "paper"
    NONE = "none"


class ControlChoice(StrEnum):
    """What authorizes trains."""

    LOCAL = "local"
    UTCS = "utcs"


def command(
    line: Annotated[str, typer.Argument(help="The line file.", show_default=False)],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="DIR", help="Write the files into this folder."),
    ] = None,
    control: Annotated[
        ControlChoice, typer.Option(help="With `utcs`, crossings and points obey a centre.")
    ] = ControlChoice.LOCAL,
    fallback: Annotated[
        FallbackChoice, typer.Option(help="What stands in for a failed detector.")
    ] = FallbackChoice.TIMED,
    constant_warning: Annotated[
        bool, typer.Option(help="Start the warning later for trains that stop in the approach.")
    ] = True,
    shadow: Annotated[
        bool, typer.Option("--shadow", help="Read the existing relays, and drive nothing.")
    ] = False,
    opcua_port: Annotated[
        int, typer.Option(min=1, max=65535, help="The first crossing's OPC UA port.")
    ] = 4840,
    modbus_port: Annotated[
        int | None,
        typer.Option(min=1, max=65535, help="The first I/O module's port: usually 5020."),
    ] = None,
) -> None:
    """Explain each crossing's fallback, and write its controller file, I/O map and keys."""
    from fumikiri.cli._exits import refuse, show_warnings
    from fumikiri.files import paths
    from fumikiri.files.diagnostics import Diagnostics, Position, printable
    from fumikiri.railway.line import Fallback
    from fumikiri.railway.line_loader import load_line
    from fumikiri.railway.planning.codes import PlanningCode
    from fumikiri.railway.planning.explanation import explain_plan
    from fumikiri.railway.planning.planner import plan_line
    from fumikiri.railway.planning.review import review_plan
    from fumikiri.railway.planning.site import SCHEDULE, consecutive_addresses, write_site

    problems, path = Diagnostics(), paths.resolve(line)
    loaded = load_line(path, problems)
    if control is ControlChoice.UTCS:
        from fumikiri.cli._central_plan import plan_for_centre

        if shadow:
            refuse("--shadow drives nothing, so it cannot be used with --control utcs")
        options = Fallback(fallback.value), constant_warning
        plan_for_centre(loaded, line, *options, output, (opcua_port, modbus_port), problems)
        return
    if not loaded.crossings:
        message, hint = "this line has no crossing to plan", "list them under `crossings`"
        problems.warn(PlanningCode.NO_CROSSINGS, message, Position(path), hint)
    plan = plan_line(loaded, fallback=Fallback(fallback.value), constant_warning=constant_warning)
    review_plan(plan, problems)
    problems.raise_errors()
    if output:
        try:
            addresses = consecutive_addresses(plan, opcua_port, modbus_port)
        except ValueError as error:
            refuse(str(error))
        write_site(plan, output, addresses, problems, shadow=shadow)
    show_warnings(problems)
    print(explain_plan(plan))
    if output:
        files = f"each crossing's controller file and I/O map, and {SCHEDULE},"
        print(printable(f"wrote {files} to {output}"), file=sys.stderr)
