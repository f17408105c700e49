"""`fumikiri export`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from fumikiri.cli._programs import ProgramArgument


def command(
    program: ProgramArgument,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE.xml", help="Write here, not to the terminal."),
    ] = None,
    scan: Annotated[str, typer.Option(metavar="TIME", help="The task's period.")] = "10 ms",
) -> None:
    """Export a program, with its blocks and types, as PLCopen TC6 XML."""
    from datetime import datetime
    from importlib.metadata import version

    from fumikiri.cli._exits import refuse, show_warnings
    from fumikiri.files.diagnostics import Diagnostics
    from fumikiri.files.paths import resolve
    from fumikiri.files.quantities import parse_duration_ms
    from fumikiri.files.writing import write_result
    from fumikiri.ladder.loader import load_program
    from fumikiri.plcopen.writing.exporter import Stamp, export_program

    try:
        scan_ms = parse_duration_ms(scan)
    except ValueError as error:
        refuse(f"--scan: {error}")
    problems = Diagnostics()
    unit = load_program(resolve(program), problems)
    if not unit.rungs:
        refuse(f"{program} has no rungs; export a program, or a block, that uses it")
    stamp = Stamp(version("fumikiri"), datetime.now().isoformat(timespec="seconds"), scan_ms)
    document = export_program(unit, stamp, problems)
    show_warnings(problems)
    if output:
        write_result(output, document)
    else:
        sys.stdout.buffer.write(document)
