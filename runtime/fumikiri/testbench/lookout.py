"""The bench of a lookout server: a train, its on-board device, the feed, and their faults."""

import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from enum import StrEnum

from fumikiri.controller.refusal import RefusedError
from fumikiri.lookout.clients.receivers import Readings
from fumikiri.lookout.clients.sender import send_fixes
from fumikiri.lookout.clients.uplink import Uplink
from fumikiri.lookout.config import LookoutConfig
from fumikiri.lookout.gnss.fix import Fix
from fumikiri.lookout.limits import FEED_EVERY_MS, REPORT_EVERY_MS
from fumikiri.lookout.wire.credentials import Credentials
from fumikiri.lookout.wire.protocol import OCCUPANCY_PATH, Feed, Listing

TRAIN = "231D"

_FIRST_STOP_M, _LAST_STOP_M, _STARTS_AT_M = 500.0, 11_500.0, 1200.0
_ACCELERATION_MPS2 = 0.8
_DWELL_S = 15.0
_FIX_EVERY_S = 1.0
_POLL_S = 0.1


class LookoutFault(StrEnum):
    """What a visitor may break."""

    PHONE_POSITION = "phone_position"
    TRAIN_POSITION = "train_position"
    TRAIN_UNLISTED = "train_unlisted"
    FEED = "feed"


class Shuttle:
    """A train that runs between the end stations: for ever, or one trip for each `send`."""

    def __init__(self, speed_mps: float, *, manual: bool) -> None:
        self._speed_mps = speed_mps
        self._gaining_s = speed_mps / _ACCELERATION_MPS2
        self._running_s = (_LAST_STOP_M - _FIRST_STOP_M) / speed_mps + self._gaining_s
        self._manual = manual
        self._trip: tuple[int, float] | None = None
        """The number of the last trip that it was sent on, and when that began."""
        if not manual:
            self._enter()

    @property
    def can_be_sent(self) -> bool:
        """Whether it stands at an end and waits for `send`."""
        has_arrived = self._trip is None or time.monotonic() - self._trip[1] >= self._running_s
        return self._manual and has_arrived

    def send(self) -> None:
        """Start its next trip. Raises `RefusedError`."""
        if not self.can_be_sent:
            raise RefusedError(f"{TRAIN} is on its way already")
        if self._trip is None:
            self._enter()
        else:
            self._trip = self._trip[0] + 1, time.monotonic()

    def now(self) -> tuple[float, float] | None:
        """Its place along the line and its speed, or None before its first trip."""
        if self._trip is None:
            return None
        trip, left_s = self._trip
        time_s = time.monotonic() - left_s
        if not self._manual:
            trips, time_s = divmod(time_s, self._running_s + _DWELL_S)
            trip += int(trips)
        from_end_s = max(0.0, min(time_s, self._running_s - time_s))
        speed_mps = min(self._speed_mps, _ACCELERATION_MPS2 * from_end_s)
        from_end_m = speed_mps * (from_end_s - speed_mps / _ACCELERATION_MPS2 / 2)
        nearer_first = (time_s < self._running_s / 2) == (trip % 2 == 0)
        return _FIRST_STOP_M + from_end_m if nearer_first else _LAST_STOP_M - from_end_m, speed_mps

    def _enter(self) -> None:
        """Its first trip starts part way, so that a visitor soon hears it coming."""
        already_s = (_STARTS_AT_M - _FIRST_STOP_M) / self._speed_mps + self._gaining_s / 2
        self._trip = 0, time.monotonic() - already_s


class LookoutBench:
    """`faults` is replaced, never changed, so any thread may read it."""

    def __init__(self, config: LookoutConfig, *, manual: bool) -> None:
        self.shuttle = Shuttle(config.territory.top_mps, manual=manual)
        self.faults: frozenset[LookoutFault] = frozenset()
        self._config = config
        self._stop, self._has_reported = threading.Event(), threading.Event()

    @contextmanager
    def running(self, train: Credentials, feed: Credentials) -> Iterator[None]:
        """Report to the server while the block runs."""
        with (
            closing(Uplink(train)) as on_board,
            closing(Uplink(feed)) as signalling,
            ThreadPoolExecutor() as threads,
        ):
            threads.submit(self._run_on_board_device, on_board)
            threads.submit(self._run_feed, signalling)
            try:
                yield
            finally:
                self._stop.set()

    def _run_on_board_device(self, uplink: Uplink) -> None:
        while self.shuttle.now() is None:
            if self._stop.wait(_POLL_S):
                return
        send_fixes(self._fixes(), TRAIN, uplink, self._stop)

    def _fixes(self) -> Readings:
        reported_s = time.monotonic() + REPORT_EVERY_MS / 1000
        while not self._stop.wait(_FIX_EVERY_S) and (now := self.shuttle.now()):
            along_m, speed_mps = now
            if time.monotonic() > reported_s:
                self._has_reported.set()
            in_tunnel = any(tunnel.holds(along_m) for tunnel in self._config.territory.shadows)
            if not in_tunnel and LookoutFault.TRAIN_POSITION not in self.faults:
                longitude, latitude = self._config.track.place_of(along_m)
                yield Fix(time.time_ns() // 1_000_000, latitude, longitude, speed_mps=speed_mps)

    def _run_feed(self, uplink: Uplink) -> None:
        while not self._stop.is_set():
            if LookoutFault.FEED not in self.faults:
                feed = Feed(sent_ms=time.time_ns() // 1_000_000, trains=self._listings())
                uplink.send(OCCUPANCY_PATH, feed)
            self._stop.wait(FEED_EVERY_MS / 1000)

    def _listings(self) -> list[Listing]:
        # A train that was listed before its first fix would begin with a failure.
        now = self.shuttle.now() if self._has_reported.is_set() else None
        if now is None or LookoutFault.TRAIN_UNLISTED in self.faults:
            return []
        section = self._config.territory.section_at(now[0])
        return [Listing(train=TRAIN, section=section, delay_s=120)]
