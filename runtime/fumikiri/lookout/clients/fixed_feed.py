"""An occupancy feed that never changes, for a trial away from the line."""

import threading
import time
from collections.abc import Sequence

from pydantic import ValidationError

from fumikiri.lookout.clients.uplink import Uplink
from fumikiri.lookout.limits import FEED_EVERY_MS
from fumikiri.lookout.wire.protocol import OCCUPANCY_PATH, Feed, Listing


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
