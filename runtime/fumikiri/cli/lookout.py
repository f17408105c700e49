"""`fumikiri lookout`: the server that warns track workers, and the tools around it."""

from __future__ import annotations

import sys
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer
from typer.core import TyperGroup

from fumikiri.cli._exits import FINDING, refuse, show_warnings

if TYPE_CHECKING:
    from fumikiri.lookout.config import LookoutConfig


class _ServesByDefault(TyperGroup):
    """`fumikiri lookout FILE` is short for `fumikiri lookout serve FILE`."""

    def resolve_command(self, ctx: Any, args: list[str]) -> Any:
        names_a_file = args[0] not in self.commands and Path(args[0]).suffix
        return super().resolve_command(ctx, ["serve", *args] if names_a_file else args)


command = typer.Typer(
    cls=_ServesByDefault,
    help="Warn track workers of trains. `fumikiri lookout FILE` runs the server.",
    no_args_is_help=True,
    rich_markup_mode=None,
)

_File = Annotated[str, typer.Argument(help="The lookout file.", show_default=False)]
_Name = Annotated[str, typer.Argument(help="The device's name.", show_default=False)]
_KeyFile = Annotated[Path, typer.Argument(help="The file that `add` wrote for this device.")]
_LogJson = Annotated[bool, typer.Option("--log-json", help="Log as lines of JSON.")]


@command.command()
def serve(
    file: _File,
    stand_in: Annotated[
        list[str] | None,
        typer.Option(metavar="PHONE=PLACE", help="For a trial: put a phone at a kilometrage."),
    ] = None,
    log_json: _LogJson = False,
) -> None:
    """Serve trains, the occupancy feed and phones, until SIGINT or SIGTERM."""
    from fumikiri.lookout.server.stand_ins import parse_stand_in

    config = _load(file)
    with _refusing():
        stand_ins = dict(parse_stand_in(each, config) for each in stand_in or ())
    with _until_stopped(config.name, log_json) as stop:
        from fumikiri.lookout.server.main import run_lookout

        if not run_lookout(config, stop, stand_ins):
            raise typer.Exit(FINDING)


@command.command()
def add(
    file: _File,
    kind: Annotated[Literal["phone", "supervisor", "train", "feed"], typer.Argument()],
    name: _Name,
    output: Annotated[
        Path | None, typer.Option("-o", metavar="FILE.yaml", help="A new file for the key.")
    ] = None,
) -> None:
    """Make a device's key: a link for a phone or a supervisor, a file for a train or a feed."""
    from fumikiri.lookout.server.devices import DeviceKind
    from fumikiri.lookout.server.enrolment import enrol

    config = _load(file)
    with _refusing():
        enrol(config, DeviceKind(kind), name, output)


@command.command()
def revoke(file: _File, name: _Name) -> None:
    """Refuse a device's key. A running server drops the device within 2 s."""
    from fumikiri.live.process.logs import logging_to_stderr
    from fumikiri.lookout.server.enrolment import revoke_key

    config = _load(file)
    with _refusing(), logging_to_stderr(config.name, as_json=False):
        revoke_key(config, name)
    print(f"{name} is revoked.")


@command.command()
def devices(file: _File) -> None:
    """List the devices."""
    from fumikiri.files.columns import align_columns
    from fumikiri.lookout.server.devices import DeviceList

    known = DeviceList(_load(file).state_dir).devices
    rows = [(n, d.kind, "revoked" if d.revoked else "valid") for n, d in sorted(known.items())]
    print("\n".join(align_columns([("Device", "Kind", "Key"), *rows])))


@command.command()
def sections(file: _File) -> None:
    """List the sections that the feed may name, and the prohibited ones."""
    from fumikiri.files.columns import align_columns

    territory = _load(file).territory
    parts = [("section", *each) for each in territory.sections]
    parts += [(zone.kind, zone.name, zone.span) for zone in territory.zones]
    rows = [(k, name, *(f"{territory.at_m(m):,.0f} m" for m in span)) for k, name, span in parts]
    print("\n".join(align_columns([("Kind", "Name", "From", "To"), *rows], numeric=(2, 3))))


@command.command()
def record(
    file: _File,
    device: Annotated[str | None, typer.Option(help="Only this device.")] = None,
    since: Annotated[str | None, typer.Option(help="A time, or one like '2 h ago'.")] = None,
) -> None:
    """Print the record of every state given to every worker, as CSV."""
    from fumikiri.files.tables import TableWriter
    from fumikiri.lookout.server.record import Entry, read_entries
    from fumikiri.record.times import format_time, parse_time

    with _refusing():
        since_ms = parse_time(since) if since else 0
    entries = read_entries(_load(file).state_dir, device, since_ms)
    table = TableWriter(sys.stdout, ("time", *Entry._fields[1:]))
    for entry in entries:
        table.write((format_time(entry.wall_ms), *entry[1:]))


@command.command()
def send(
    key_file: _KeyFile,
    train: Annotated[str | None, typer.Option(help="The number, if not the device's name.")] = None,
    serial: Annotated[Path | None, typer.Option(help="A receiver's serial port.")] = None,
    baud: Annotated[int, typer.Option(help="That port's speed.")] = 9600,
    gpsd: Annotated[str | None, typer.Option(metavar="HOST:PORT", help="gpsd's address.")] = None,
    file: Annotated[Path | None, typer.Option(help="A log to play as if it were live.")] = None,
    repeat: Annotated[bool, typer.Option("--repeat", help="Play it again and again.")] = False,
    log_json: _LogJson = False,
) -> None:
    """Be a train's on-board device: send its fixes to the server."""
    from fumikiri.files.address import parse_address
    from fumikiri.files.diagnostics import Diagnostics
    from fumikiri.lookout.clients import receivers
    from fumikiri.lookout.clients.sender import send_fixes
    from fumikiri.lookout.clients.uplink import Uplink
    from fumikiri.lookout.gnss.logs import load_fixes
    from fumikiri.lookout.wire.credentials import load_credentials

    if [serial, gpsd, file].count(None) != 2:
        refuse("give one of --serial, --gpsd and --file")
    if repeat and not file:
        refuse("--repeat needs --file")
    credentials, problems = load_credentials(key_file), Diagnostics()
    number = (train or credentials.device).strip()
    if not (0 < len(number) <= 200 and number.isprintable()):
        refuse("--train takes a train number")
    with _refusing():
        port = receivers.serial_port(serial, baud) if serial else None
        port = receivers.gpsd_port(parse_address(gpsd)) if gpsd is not None else port
    fixes = load_fixes(file, problems) if file else []
    show_warnings(problems)
    with _until_stopped(number, log_json) as stop, closing(Uplink(credentials)) as uplink:
        play = receivers.play_again_and_again if repeat else receivers.play
        readings = receivers.listen_to(port, stop) if port else play(fixes, stop)
        send_fixes(readings, number, uplink, stop)


@command.command()
def feed(
    key_file: _KeyFile,
    utcs: Annotated[
        str | None, typer.Option(metavar="HOST:PORT", help="The centre's OPC UA address.")
    ] = None,
    listing: Annotated[
        list[str] | None,
        typer.Option(metavar="TRAIN=SECTION", help="For a trial: say this every 3 s instead."),
    ] = None,
    log_json: _LogJson = False,
) -> None:
    """Be the occupancy feed: tell the server where a UTCS centre has its trains."""
    import asyncio

    from fumikiri.files.address import parse_address
    from fumikiri.lookout.clients.fixed_feed import parse_listing, repeat_feed
    from fumikiri.lookout.clients.uplink import Uplink
    from fumikiri.lookout.clients.utcs_feed import feed_from_utcs
    from fumikiri.lookout.wire.credentials import load_credentials

    if (utcs is None) == (not listing):
        refuse("give either --utcs or --listing")
    with _refusing():
        address = None if utcs is None else parse_address(utcs)
        listings = [parse_listing(each) for each in listing or ()]
    credentials = load_credentials(key_file)
    with _until_stopped(credentials.device, log_json) as stop, closing(Uplink(credentials)) as link:
        if address:
            asyncio.run(feed_from_utcs(address, link, stop))
        else:
            repeat_feed(listings, link, stop)


def _load(file: str) -> LookoutConfig:
    from fumikiri.files.diagnostics import Diagnostics
    from fumikiri.files.paths import resolve
    from fumikiri.lookout.config import load_lookout

    problems = Diagnostics()
    config = load_lookout(resolve(file), problems)
    show_warnings(problems)
    return config


@contextmanager
def _refusing() -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        refuse(str(error))


@contextmanager
def _until_stopped(name: str, log_json: bool) -> Iterator[threading.Event]:
    from fumikiri.live.process.logs import logging_to_stderr
    from fumikiri.live.process.stop_signals import StopSignals

    stop = threading.Event()
    StopSignals(stop.set)
    with logging_to_stderr(name, as_json=log_json):
        yield stop
