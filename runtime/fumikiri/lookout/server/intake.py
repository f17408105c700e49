"""The front end for trains and the feed: from signed messages to what the centre takes."""

from dataclasses import dataclass

from fumikiri.files.diagnostics import did_you_mean
from fumikiri.lookout.centre import Centre
from fumikiri.lookout.config import LookoutConfig
from fumikiri.lookout.gnss.fix import Fix
from fumikiri.lookout.limits import STALE_MS
from fumikiri.lookout.maps.locator import Locator
from fumikiri.lookout.screening import OVERSPEED, Flaw, Screen
from fumikiri.lookout.server.authentication import Authenticator
from fumikiri.lookout.server.clock import Clock
from fumikiri.lookout.spans import Span
from fumikiri.lookout.territory import train_number
from fumikiri.lookout.threats import Occupancy
from fumikiri.lookout.wire.protocol import Feed, Listing, MessageRefusedError, Refusal, Report

BAD_CHECKSUM = "bad_checksum"


@dataclass(slots=True)
class _Unit:
    """An on-board device, and the train number that it reports as."""

    locator: Locator
    train: str
    heard_ms: int


class Intake:
    """Each method raises `MessageRefusedError` before it has changed anything."""

    def __init__(
        self, config: LookoutConfig, centre: Centre, authenticator: Authenticator, clock: Clock
    ) -> None:
        self._config, self._centre, self._authenticator, self._clock = (
            config,
            centre,
            authenticator,
            clock,
        )
        self._sections = {each.name.casefold(): each for each in config.territory.sections}
        self._units: dict[str, _Unit] = {}
        self._holders: dict[str, str] = {}

    def take_report(self, device: str, report: Report) -> str | None:
        """Match a train's fixes, and say what is wrong with the last, if anything."""
        for fix in report.fixes:
            self._authenticator.check_time(fix.time_ms, "a fix")
        unit = self._claim(device, train_number(report.train))
        flaw: Flaw | None = Flaw.NO_FIX
        for fix in report.fixes:
            time_ms = fix.time_ms - self._clock.offset_ms()
            steady = Fix(time_ms, fix.lat, fix.lon, fix.quality, fix.speed_mps, fix.error_m)
            located = unit.locator.locate(steady)
            flaw = located.flaw
            if sighting := located.sighting:
                self._centre.sight(unit.train, sighting)
        return BAD_CHECKSUM if report.damaged and flaw in (None, Flaw.NO_FIX) else flaw

    def take_feed(self, feed: Feed) -> None:
        """Take all of a message or none, since a train that is left out counts as gone."""
        trains: dict[str, Occupancy] = {}
        for listing in feed.trains:
            number, here = train_number(listing.train), self._occupancy(listing)
            first = trains.setdefault(number, here)
            trains[number] = first._replace(span=first.span.joined(here.span))
        self._centre.occupy(feed.sent_ms - self._clock.offset_ms(), trains)

    def _claim(self, device: str, number: str) -> _Unit:
        """One device speaks for a number at a time, so that no other can move its train."""
        now_ms, holder = self._clock.now_ms(), self._holders.get(number, device)
        if holder != device and now_ms - self._units[holder].heard_ms < STALE_MS:
            raise MessageRefusedError(Refusal.TRAIN_TAKEN, f"'{holder}' reports as train {number}")
        if (unit := self._units.get(device)) is None:
            screen = Screen(self._config.territory.top_mps * OVERSPEED)
            unit = self._units[device] = _Unit(Locator(self._config.track, screen), number, now_ms)
        if self._holders.get(unit.train) == device:
            del self._holders[unit.train]
        unit.train, unit.heard_ms, self._holders[number] = number, now_ms, device
        return unit

    def _occupancy(self, listing: Listing) -> Occupancy:
        territory = self._config.territory
        if listing.from_m is not None and listing.to_m is not None:
            span = Span.between(territory.along_m(listing.from_m), territory.along_m(listing.to_m))
            name = listing.section or territory.section_at(span.low_m)
            return Occupancy(name, span, listing.delay_s)
        if listing.section is None:
            detail = f"train {listing.train} needs `section`, or `from_m` and `to_m`"
            raise MessageRefusedError(Refusal.MALFORMED, detail)
        if (section := self._sections.get(listing.section.casefold())) is None:
            hint = did_you_mean(listing.section, (each.name for each in territory.sections))
            detail = f"there is no section '{listing.section}' {hint}".strip()
            raise MessageRefusedError(Refusal.UNKNOWN_SECTION, detail)
        return Occupancy(section.name, section.span, listing.delay_s)
