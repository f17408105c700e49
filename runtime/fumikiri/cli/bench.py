"""`fumikiri bench`."""

import json
from typing import Annotated

import typer

from fumikiri.cli._programs import BackendOption, ProgramArgument, compile_file
from fumikiri.files.formats import DataFormat

JSON_FORMAT = DataFormat("bench", 1)


def command(
    program: ProgramArgument,
    as_json: Annotated[bool, typer.Option("--json", help="Print the result as JSON.")] = False,
    backend: BackendOption = None,
) -> None:
    """Time one scan of a program on this machine."""
    from fumikiri.cli._scan_timing import time_scans
    from fumikiri.engine.machine import Machine

    compiled = compile_file(program, backend)
    timing = time_scans(Machine(compiled))
    rungs = sum(len(instance.unit.rungs) for instance in compiled.layout.instances)
    if as_json:
        result = {"ns_per_scan": round(timing.ns_per_scan, 1), "backend": compiled.backend}
        print(json.dumps(JSON_FORMAT.stamped(result | {"rungs": rungs, "scans": timing.scans})))
    else:
        print(
            f"{compiled.program.name}: {timing.ns_per_scan:,.0f} ns for a scan of {rungs:,} rungs "
            f"on the {compiled.backend} engine (median, {timing.scans:,} scans)"
        )
