"""`fumikiri locate`."""

from __future__ import annotations

import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from fumikiri.lookout.maps.locator import Located

_COLUMNS = ("time", "track", "along_m", "off_m", "usable")


def command(
    track: Annotated[str, typer.Argument(help="A track or a network, as GeoJSON.")],
    fixes: Annotated[str, typer.Argument(help="A log of fixes: CSV, NMEA or GPX.")],
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE.svg", help="Draw the fixes against the track.")
    ] = None,
    why: Annotated[bool, typer.Option("--why", help="Add why a fix is not usable.")] = False,
    max_off: Annotated[str, typer.Option(help="The furthest that a usable fix lies.")] = "30 m",
    max_speed: Annotated[str, typer.Option(help="Any faster move is a jump.")] = "250 km/h",
    bridge: Annotated[
        str, typer.Option(help="How long extrapolated fixes stay usable. 0 refuses them all.")
    ] = "3 s",
) -> None:
    """Match GNSS fixes to a track or a network, and print each one's place as CSV."""
    from fumikiri.cli._exits import show_warnings
    from fumikiri.files import paths, quantities
    from fumikiri.files.diagnostics import Diagnostics, Position
    from fumikiri.files.tables import TableWriter
    from fumikiri.files.writing import write_result
    from fumikiri.lookout.codes import LookoutCode
    from fumikiri.lookout.gnss.logs import load_fixes
    from fumikiri.lookout.maps import plot as plotting
    from fumikiri.lookout.maps.geojson import load_tracks
    from fumikiri.lookout.maps.locator import Locator
    from fumikiri.lookout.maps.network import Network
    from fumikiri.lookout.screening import Flaw, Screen

    max_off_m = _quantity("--max-off", max_off, quantities.parse_distance_m)
    top_mps = _quantity("--max-speed", max_speed, quantities.parse_speed_mps)
    bridge_ms = int(_quantity("--bridge", bridge, quantities.parse_duration_ms))
    problems, log = Diagnostics(), paths.resolve(fixes)
    network = Network(load_tracks(paths.resolve(track), problems))
    locator = Locator(network, Screen(top_mps, max_off_m, bridge_ms))
    located = [locator.locate(fix) for fix in load_fixes(log, problems)]

    if swapped := [each.fix for each in located if each.flaw is Flaw.SWAPPED]:
        note = problems.error if all(each.flaw for each in located) else problems.warn
        message = f"latitude and longitude look swapped in {len(swapped):,} of the fixes"
        hint = "exchange them here, or in the map, where longitude comes first"
        note(LookoutCode.SWAPPED, message, Position(log, swapped[0].line), hint)
    problems.raise_errors()
    show_warnings(problems)
    if plot:
        write_result(plot, plotting.plot(network, located, log.name, max_off_m))
    table = TableWriter(sys.stdout, (*_COLUMNS, "why") if why else _COLUMNS)
    for each in located:
        table.write((*_row(each), each.flaw) if why else _row(each))
    print(plotting.summarise(located), file=sys.stderr)


def _row(located: Located) -> tuple[object, ...]:
    match = located.match
    place = (match.track, round(match.along_m, 2), round(match.off_m, 2)) if match else [None] * 3
    return located.fix.stamp, *place, int(located.flaw is None)


def _quantity(option: str, text: str, parse: Callable[[str], float]) -> float:
    from fumikiri.cli._exits import refuse

    try:
        if (value := parse(text)) < 0:
            raise ValueError("it cannot be negative")
    except ValueError as error:
        refuse(f"{option}: {error}")
    return value
