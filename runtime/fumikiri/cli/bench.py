"""`fumikiri bench`."""

import json
from typing import Annotated

import typer

from fumikiri.cli._exits import FINDING, show_warnings
from fumikiri.cli._programs import BackendOption, ProgramArgument, compile_file
from fumikiri.files.formats import DataFormat

JSON_FORMAT = DataFormat("bench", 1)


def command(
    program: ProgramArgument,
    as_json: Annotated[bool, typer.Option("--json", help="Print the result as JSON.")] = False,
    backend: BackendOption = None,
) -> None:
    """Time one scan of a program on this machine.

    Exits with 1 if an endless loop stops it.
    """
    from fumikiri.cli._scan_timing import time_scans
    from fumikiri.engine.machine import Machine
    from fumikiri.files.diagnostics import Diagnostics
    from fumikiri.program.statements import elements_in

    compiled = compile_file(program, backend)
    machine = Machine(compiled)
    timing = time_scans(machine)
    if overrun := machine.stopped():
        problems = Diagnostics()
        problems.extend([overrun])
        show_warnings(problems)
        raise typer.Exit(FINDING)
    units = [each.unit for each in (*compiled.layout.instances, *compiled.layout.functions)]
    rungs = sum(len(unit.rungs) for unit in units)
    statements = sum(len(elements_in(unit.statements)) for unit in units if not unit.is_standard)
    if as_json:
        result = {"ns_per_scan": round(timing.ns_per_scan, 1), "backend": compiled.backend}
        counts = {"rungs": rungs, "statements": statements, "scans": timing.scans}
        print(json.dumps(JSON_FORMAT.stamped(result | counts)))
    else:
        sizes = [f"{rungs:,} rungs"] if rungs or not statements else []
        size = " and ".join([*sizes, f"{statements:,} statements"] if statements else sizes)
        print(
            f"{compiled.program.name}: {timing.ns_per_scan:,.0f} ns for a scan of {size} "
            f"on the {compiled.backend} engine (median, {timing.scans:,} scans)"
        )
