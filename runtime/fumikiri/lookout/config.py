"""Reading a lookout file, and the line and the map that it names."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from fumikiri.files import paths
from fumikiri.files.address import LOOPBACK, Address
from fumikiri.files.diagnostics import Diagnostics, InputError
from fumikiri.files.models import Document, load_document
from fumikiri.lookout.codes import LookoutCode
from fumikiri.lookout.config_file import LookoutFile, RosterEntry
from fumikiri.lookout.maps.geojson import load_tracks
from fumikiri.lookout.maps.network import Network
from fumikiri.lookout.maps.route import join_route
from fumikiri.lookout.territory import Territory, train_number
from fumikiri.lookout.threats import Body
from fumikiri.railway.line import Direction, Line, Stretch
from fumikiri.railway.line_file import StretchEntry
from fumikiri.railway.line_loader import build_stretch, load_line
from fumikiri.railway.lists import read_list
from fumikiri.railway.quantities import format_metres

_ENTERING = {"from": Direction.OUTBOUND, "to": Direction.INBOUND}
_LENGTHS_NOTED_M = 100.0
_LENGTHS_REFUSED_SHARE = 0.05


@dataclass(frozen=True)
class LookoutConfig:
    """A checked lookout file. `track` is the line's centre line, from its `from` end."""

    name: str
    territory: Territory
    track: Network
    roster: Mapping[str, Body]
    listen: Address
    hosts: tuple[str, ...]
    certificate: Path | None
    key: Path | None
    state_dir: Path
    keep_ms: int

    @property
    def url(self) -> str:
        """Where devices reach the server."""
        own_host = LOOPBACK if self.listen.host in ("0.0.0.0", "::") else self.listen.host
        return f"https://{Address(self.hosts[0] if self.hosts else own_host, self.listen.port)}/"


def load_lookout(path: Path, problems: Diagnostics | None = None) -> LookoutConfig:
    """Read a lookout file, or raise `InputError` with everything that is wrong in it."""
    problems = Diagnostics() if problems is None else problems
    document = load_document(path, LookoutFile, problems)
    given = document.value
    try:
        line = load_line(document.resolve(given.line, "line"), problems)
        track = _track(document, line, problems)
        certificate, key = (
            document.resolve(written, name) if (written := getattr(given, name)) else None
            for name in ("certificate", "key")
        )
    except InputError as error:
        problems.extend(error.diagnostics)
        raise InputError(problems) from None
    if key and not certificate:
        problems.error(LookoutCode.BAD_CERTIFICATE, "`key` needs `certificate`", document.at("key"))
    sections, roster = _sections(document, line, problems), _roster(document, problems)
    problems.raise_errors()
    closed_ends = [_ENTERING[end] for end in given.closed_ends]
    return LookoutConfig(
        name=given.lookout,
        territory=Territory(line, given.distances, sections, closed_ends=closed_ends),
        track=track,
        roster=roster,
        listen=given.listen,
        hosts=tuple(given.hosts),
        certificate=certificate,
        key=key,
        state_dir=paths.resolve(given.state, path),
        keep_ms=given.keep,
    )


def _track(document: Document[LookoutFile], line: Line, problems: Diagnostics) -> Network:
    given = document.value
    tracks = load_tracks(document.resolve(given.track, "track"), problems)
    try:
        track = Network([join_route(tracks, given.route)])
    except ValueError as error:
        message, _, hint = str(error).partition("; ")
        where = document.at("route" if given.route else "track")
        raise problems.fatal(LookoutCode.NO_ROUTE, message, where, hint) from None
    if (apart_m := abs(track.length_m - line.length_m)) > _LENGTHS_NOTED_M:
        note = problems.error if apart_m > line.length_m * _LENGTHS_REFUSED_SHARE else problems.warn
        track_length, line_length = (format_metres(round(x.length_m)) for x in (track, line))
        message = f"the track is {track_length} long, and the line {line_length}"
        hint = "tunnels and sections are placed by their distance from the track's start"
        note(LookoutCode.LENGTHS_DIFFER, message, document.at("track"), hint)
    return track


def _sections(document: Document[LookoutFile], line: Line, problems: Diagnostics) -> list[Stretch]:
    sections: dict[str, Stretch] = {}
    for entry in read_list(document, "sections", StretchEntry, problems):
        section = build_stretch(line, "section", entry, problems)
        if sections.setdefault(section.name.casefold(), section) is not section:
            message = f"there is already a section called '{section.name}'"
            problems.error(LookoutCode.BAD_SECTIONS, message, entry.at("name"))
    return list(sections.values())


def _roster(document: Document[LookoutFile], problems: Diagnostics) -> dict[str, Body]:
    roster: dict[str, Body] = {}
    for entry in read_list(document, "roster", RosterEntry, problems):
        given, number = entry.value, train_number(entry.value.train)
        if number in roster:
            message = f"train '{given.train}' is on the roster twice"
            problems.error(LookoutCode.BAD_ROSTER, message, entry.at("train"))
        if not 0 <= (given.antenna or 0) <= given.length:
            message, hint = "the antenna is not on the train", "measure back from the head"
            problems.error(LookoutCode.BAD_ROSTER, message, entry.at("antenna"), hint)
        roster[number] = Body.of(given.length, given.antenna, given.direction)
    return roster
