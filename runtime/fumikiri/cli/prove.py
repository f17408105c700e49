"""`fumikiri prove`."""

import json
import re
import sys
import time
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fumikiri.cli._exits import FINDING, refuse
from fumikiri.files.diagnostics import printable
from fumikiri.files.formats import DataFormat

if TYPE_CHECKING:
    from fumikiri.program.datatypes import Value
    from fumikiri.program.model import Unit
    from fumikiri.prove.claims import Verdict

JSON_FORMAT = DataFormat("prove", 1)


def command(
    program: Annotated[
        str,
        typer.Argument(
            metavar="PROGRAM", help="A ladder file, or a controller file for its params."
        ),
    ],
    as_json: Annotated[bool, typer.Option("--json", help="Print the results as JSON.")] = False,
    folder: Annotated[
        Path, typer.Option("-o", "--output", metavar="DIR", help="Where counterexamples go.")
    ] = Path("counterexamples"),
    timeout: Annotated[
        float, typer.Option(min=0.1, max=86_400, help="Seconds allowed for each property.")
    ] = 30,
    any_params: Annotated[
        bool, typer.Option("--any-params", help="Prove it for every value of the parameters.")
    ] = False,
    any_retained: Annotated[
        bool, typer.Option("--any-retained", help="Prove it whatever values were retained.")
    ] = False,
) -> None:
    """Prove each `always` for all inputs and scan timings, or write the inputs that break it.

    Exits with 0 only if every property is proved.
    """
    if find_spec("z3") is None:
        refuse(
            "prove needs z3, which is the extra 'prove'. In the checkout: pip install '.[prove]'"
        )
    from fumikiri.prove.claims import Assumptions, Result
    from fumikiri.prove.prover import Prover

    unit, params = _load(program)
    prover = Prover(unit, Assumptions(params, any_params, any_retained), timeout, time.monotonic)
    if not prover.invariants:
        print("warning: the program has no `always`, so there is nothing to prove", file=sys.stderr)
    entries: dict[int, dict[str, str | None]] = {}
    for verdict in prover.verdicts():
        number = prover.invariants.index(verdict.invariant)
        name, trace = verdict.invariant.name, _write_counterexample(verdict, number + 1, folder)
        entries[number] = {
            "name": name,
            "result": verdict.result,
            "trace": trace,
            "how": verdict.how,
        }
        line = f"{verdict.result:8} {name} ({verdict.how}{f': {trace}' if trace else ''})"
        print(printable(line), file=sys.stderr if as_json else sys.stdout, flush=True)
    if as_json:
        properties = [entries[number] for number in sorted(entries)]
        print(json.dumps(JSON_FORMAT.stamped({"properties": properties})))
    if any(entry["result"] != Result.PROVED for entry in entries.values()):
        raise typer.Exit(FINDING)


def _load(reference: str) -> "tuple[Unit, dict[str, Value]]":
    from fumikiri.cli._file_kinds import kind_of
    from fumikiri.files.paths import resolve
    from fumikiri.ladder.loader import load_program

    path = resolve(reference)
    if kind_of(path).name != "controller":
        return load_program(path), {}
    from fumikiri.controller.config import load_controller

    config = load_controller(path)
    return config.program, dict(config.params)


def _write_counterexample(verdict: "Verdict", number: int, folder: Path) -> str | None:
    from fumikiri.engine.trace import format_stimuli
    from fumikiri.files.writing import write_result

    if not verdict.counterexample:
        return None
    words = "-".join(re.findall(r"\w+", verdict.invariant.name.lower()))[:50]
    path = folder / f"{number}-{words}.csv"
    write_result(path, format_stimuli(verdict.counterexample))
    return str(path)
