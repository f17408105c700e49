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
    scan: Annotated[
        str | None,
        typer.Option(metavar="TIME", help="The task's period. By default the program's, or 10 ms."),
    ] = None,
) -> None:
    """Export a program or a library, with all that it uses, as PLCopen TC6 XML."""
    from dataclasses import replace
    from datetime import datetime
    from importlib.metadata import version

    from fumikiri.cli._exits import refuse, show_warnings
    from fumikiri.files.diagnostics import Diagnostics
    from fumikiri.files.paths import resolve
    from fumikiri.files.quantities import parse_duration_ms
    from fumikiri.files.text import read_text
    from fumikiri.files.writing import write_result
    from fumikiri.ladder.loader import parse_file
    from fumikiri.plcopen.writing.exporter import Stamp, export_program, library_of
    from fumikiri.st.files import split_choice

    try:
        scan_ms = parse_duration_ms(scan or "10 ms")
    except ValueError as error:
        refuse(f"--scan: {error}")
    problems = Diagnostics()
    path = resolve(program)
    file = parse_file(read_text(split_choice(path)[0]), path, problems)
    has_logic = file.main and (file.main.rungs or file.main.is_text)
    unit = file.main if file.main and has_logic else library_of(path.stem, file)
    if not (has_logic or unit.functions):
        refuse(f"{program} has no rungs; export a program, or a block, that uses it")
    if scan:
        unit = replace(unit, interval_ms=scan_ms)
    stamp = Stamp(version("fumikiri"), datetime.now().isoformat(timespec="seconds"), scan_ms)
    document = export_program(unit, stamp, problems)
    show_warnings(problems)
    if output:
        write_result(output, document)
    else:
        sys.stdout.buffer.write(document)
