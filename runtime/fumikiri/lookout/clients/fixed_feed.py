"""Trying a server at a desk: a phone that is not by the line, and a feed that never changes."""

import threading
import time
from collections.abc import Sequence

from pydantic import ValidationError

from fumikiri.files.diagnostics import did_you_mean
from fumikiri.files.quantities import parse_distance_m
from fumikiri.lookout.clients.uplink import Uplink
from fumikiri.lookout.config import LookoutConfig
from fumikiri.lookout.limits import FEED_EVERY_MS
from fumikiri.lookout.wire.devices import DeviceKind, DeviceList
from fumikiri.lookout.wire.protocol import OCCUPANCY_PATH, Feed, Listing


def parse_stand_in(text: str, config: LookoutConfig) -> tuple[str, float]:
    """Read `PHONE=PLACE` as a name and a place along the line. Raises `ValueError`."""
    name, _, place = (part.strip() for part in text.partition("="))
    if not place:
        raise ValueError(f"'{text}' is not a phone and its place, like 'Gang 1=5 km'")
    devices = DeviceList(config.state_dir).devices
    phones = [each for each, device in devices.items() if device.kind is DeviceKind.PHONE]
    if name not in phones:
        raise ValueError(f"there is no phone '{name}' {did_you_mean(name, phones)}".strip())
    at_m, line = parse_distance_m(place), config.territory.line
    if not min(line.from_m, line.to_m) <= at_m <= max(line.from_m, line.to_m):
        raise ValueError(f"{place} is not on the line")
    return name, config.territory.along_m(at_m)


def parse_listing(text: str) -> Listing:
    """Read `TRAIN=SECTION`. Raises `ValueError`."""
    train, _, section = text.partition("=")
    try:
        return Listing(train=train.strip(), section=section.strip())
    except ValidationError:
        raise ValueError(f"'{text}' is not a train and its section, like 231D=A-B") from None


def repeat_feed(listings: Sequence[Listing], uplink: Uplink, stop: threading.Event) -> None:
    """Send these trains until told to stop."""
    while not stop.is_set():
        feed = Feed(sent_ms=time.time_ns() // 1_000_000, trains=list(listings))
        uplink.send(OCCUPANCY_PATH, feed)
        stop.wait(FEED_EVERY_MS / 1000)
