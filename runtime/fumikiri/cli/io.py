"""`fumikiri io`: commissioning the modules of an I/O map."""

from __future__ import annotations

import math
import signal
import sys
from contextlib import suppress
from datetime import datetime
from typing import TYPE_CHECKING, Annotated

import typer

from fumikiri.cli._exits import FINDING, refuse, show_warnings
from fumikiri.files.diagnostics import Diagnostics, did_you_mean, display_width, printable

if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence

    from fumikiri.modbus.points import IoMap

SHORTEST_PULSE_S = 0.1
LONGEST_PULSE_S = 60

command = typer.Typer(
    help="Probe, watch, pulse or simulate the modules of an I/O map.", no_args_is_help=True
)

MapFile = Annotated[str, typer.Argument(metavar="MAP", help="An I/O map.")]


@command.command()
def probe(
    map_file: MapFile,
    write: Annotated[
        bool,
        typer.Option(
            "--write", help="Also set up each watchdog, and give each output its safe value."
        ),
    ] = False,
) -> None:
    """Read each module as a controller would, and say what it needs. Writes only with --write."""
    from fumikiri.modbus.ownership import require_free
    from fumikiri.modbus.probe import probe_modules

    io_map = _load(map_file)
    if write:
        for module in io_map.modules.values():
            require_free(module)
    findings = probe_modules(io_map, write=write)
    for finding in findings:
        print("\n".join(map(printable, finding.lines())))
    if any(finding.problems for finding in findings):
        raise typer.Exit(FINDING)


@command.command()
def watch(
    map_file: MapFile,
    names: Annotated[
        list[str] | None, typer.Argument(help="Inputs or outputs. Left out, every input.")
    ] = None,
    duration: Annotated[
        str | None, typer.Option("--for", metavar="TIME", help="Stop after this long.")
    ] = None,
) -> None:
    """Print each input as it changes, until Ctrl-C. Writes nothing."""
    from fumikiri.modbus.commissioning import watch_changes

    io_map = _load(map_file)
    inputs = [point.name for point in io_map.inputs] + [each.name for each in io_map.statuses]
    known = inputs + [point.name for point in io_map.outputs]
    wanted = [_spelt(name, known, "input or output") for name in names] if names else inputs
    if not wanted:
        refuse("this map has no inputs; name the outputs to watch")
    duration_s = math.inf if duration is None else _seconds(duration)
    _end_cleanly_on_signals()
    with suppress(KeyboardInterrupt):
        for line in watch_changes(io_map, wanted, duration_s):
            _print_now(line)


@command.command()
def pulse(
    map_file: MapFile,
    output: Annotated[str, typer.Argument(help="The output's variable.")],
    duration: Annotated[str, typer.Option("--for", metavar="TIME", help="How long.")] = "1s",
    value: Annotated[
        str | None, typer.Option(help="Left out, the opposite of a BOOL's safe value.")
    ] = None,
    yes: Annotated[bool, typer.Option("--yes", "-y", help="Do not ask first.")] = False,
) -> None:
    """Drive one output for a moment, then make it safe. Refused while a controller runs."""
    from fumikiri.modbus.commissioning import pulse_output
    from fumikiri.modbus.encoding import parse_for, show_value
    from fumikiri.modbus.ownership import require_free

    io_map = _load(map_file)
    outputs = {point.name: point for point in io_map.outputs}
    point = outputs[_spelt(output, outputs, "output")]
    module = io_map.modules[point.module]
    duration_s = _seconds(duration)
    if not SHORTEST_PULSE_S <= duration_s <= LONGEST_PULSE_S:
        refuse(f"a pulse lasts from {SHORTEST_PULSE_S} s to {LONGEST_PULSE_S} s")
    if value is None and not isinstance(point.safe, bool):
        refuse(f"{point.name} is a register, so it needs a --value")
    try:
        level = not point.safe if value is None else parse_for(point, value)
    except ValueError as error:
        refuse(f"--value: {error}")
    require_free(module)
    where = f"{point.terminal} of '{module.name}' at {module.location}"
    action = printable(f"{point.name} ({where}) to {show_value(level)} for {duration_s:g} s")
    if not yes and not typer.confirm(f"Set {action}? Equipment may move", err=True):
        raise typer.Abort
    _end_cleanly_on_signals()
    if failures := pulse_output(io_map, point, level, duration_s):
        print("\n".join(map(printable, failures)), file=sys.stderr)
        raise typer.Exit(FINDING)
    print(f"Set {action}, then to {show_value(point.safe)}.")


@command.command()
def wiring(
    map_file: MapFile,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print CSV, for a spreadsheet.")] = False,
) -> None:
    """List what is wired to each terminal. Needs no module."""
    from fumikiri.files.tables import format_table
    from fumikiri.modbus.wiring import COLUMNS, wiring_rows

    io_map = _load(map_file)
    if as_csv:
        print(format_table(COLUMNS, wiring_rows(io_map)), end="")
        return
    _print_aligned(
        [("module", "model", "at", "watchdog")]
        + [
            (module.name, module.model or "", module.location, module.watchdog.describe())
            for module in io_map.modules.values()
        ]
    )
    print()
    _print_aligned([COLUMNS, *wiring_rows(io_map)])


@command.command()
def simulate(
    map_file: MapFile,
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="NAME=VALUE", help="An input's first value. Repeatable."),
    ] = None,
) -> None:
    """Serve the map's modules on this computer, until Ctrl-C.

    Outputs are printed as they change. Type NAME=VALUE to set an input, and `unplug MODULE` or
    `plug MODULE` to lose and regain a module.
    """
    from fumikiri.modbus.console import obey, typed_lines
    from fumikiri.modbus.encoding import show_value
    from fumikiri.modbus.simulated import serve_in_thread

    io_map = _load(map_file)
    _end_cleanly_on_signals()
    with suppress(KeyboardInterrupt), serve_in_thread(io_map) as io:
        io.on_output = lambda name, value: _print_now(f"{name} = {show_value(value)}")
        for setting in settings or ():
            if complaint := obey(io, setting):
                refuse(f"--set: {complaint}")
        for module in io_map.modules.values():
            _print_now(f"serving '{module.name}' at {module.location}")
        for line in typed_lines():
            if complaint := obey(io, line):
                print(printable(complaint), file=sys.stderr)
        signal.pause()


def _load(reference: str) -> IoMap:
    from fumikiri.files.paths import resolve
    from fumikiri.modbus.io_map import load_io_map

    problems = Diagnostics()
    io_map = load_io_map(resolve(reference), problems)
    show_warnings(problems)
    return io_map


def _spelt(name: str, known: Iterable[str], kind: str) -> str:
    spellings = {each.casefold(): each for each in known}
    if name.casefold() not in spellings:
        hint = did_you_mean(name, spellings.values()) or "`fumikiri io wiring` lists them"
        refuse(f"the map has no {kind} named '{name}'; {hint}")
    return spellings[name.casefold()]


def _seconds(text: str) -> float:
    from fumikiri.files.quantities import parse_duration_ms

    try:
        return parse_duration_ms(text) / 1000
    except ValueError as error:
        refuse(f"--for: {error}")


def _end_cleanly_on_signals() -> None:
    """Treat `kill` and a closed terminal like Ctrl-C, so that outputs are still made safe."""
    for number in (signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) is signal.SIG_DFL:  # `nohup` keeps its meaning.
            signal.signal(number, signal.default_int_handler)


def _print_now(line: str) -> None:
    print(datetime.now().time().isoformat("milliseconds"), printable(line), flush=True)


def _print_aligned(rows: Sequence[Sequence[str]]) -> None:
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(display_width, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        padded = (c + " " * (w - display_width(c)) for c, w in zip(row, widths, strict=True))
        print("  ".join(padded).rstrip())
