"""Where an on-board device gets its fixes: a serial port, gpsd, or a log played as if live."""

import os
import select
import termios
import threading
import time
import tty
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

import structlog

from fumikiri.files.address import Address
from fumikiri.files.address_lookup import Host
from fumikiri.lookout.gnss.fix import Fix
from fumikiri.lookout.gnss.nmea import MAX_SENTENCE, NmeaDecoder
from fumikiri.lookout.gnss.stamps import DAY_MS, UNDATED_UNTIL_MS, rolled_over_ms

Readings = Iterator[Fix | ValueError]
"""Fixes as they are taken, and an error for each damaged sentence."""

Port = Callable[[], AbstractContextManager[int]]
"""Opens a stream of NMEA, and gives its file descriptor."""

_PAUSE_S = 0.2
"""A receiver that has been quiet this long has said all that it will of a fix."""

_REOPEN_AFTER_S = 5.0
_RETRY_S = 1.0
_REPLAY_AFTER_S = 1.0
_WATCH = b'?WATCH={"enable":true,"nmea":true};\n'

log = structlog.get_logger(__name__)


def serial_port(path: Path, baud: int) -> Port:
    """A receiver on a serial line. Raises `ValueError` for a speed that has no setting."""
    if baud <= 0 or (speed := getattr(termios, f"B{baud}", None)) is None:
        raise ValueError(f"a serial port cannot run at {baud} baud; try 4800, 9600 or 115200")

    @contextmanager
    def opened() -> Iterator[int]:
        descriptor = os.open(path, os.O_RDONLY | os.O_NOCTTY | os.O_NONBLOCK)
        try:
            tty.setraw(descriptor)
            settings = termios.tcgetattr(descriptor)
            settings[tty.CFLAG] |= termios.CLOCAL | termios.CREAD
            settings[tty.ISPEED] = settings[tty.OSPEED] = speed
            termios.tcsetattr(descriptor, termios.TCSANOW, settings)
            yield descriptor
        finally:
            os.close(descriptor)

    return opened


def gpsd_port(address: Address) -> Port:
    """gpsd, asked to pass its receivers' data on as NMEA."""
    host = Host(address.host)

    @contextmanager
    def opened() -> Iterator[int]:
        with host.connect(address.port, _REOPEN_AFTER_S) as connection:
            connection.sendall(_WATCH)
            yield connection.fileno()

    return opened


def listen_to(port: Port, stop: threading.Event) -> Readings:
    """A port's fixes until told to stop. It is opened again whenever it fails or falls silent."""
    trouble = ""
    while not stop.is_set():
        try:
            with port() as descriptor:
                for reading in _decoded(_lines(descriptor, stop)):
                    trouble = ""
                    yield reading
        except Exception as error:  # Whatever a receiver does, the train must go on reporting.
            if str(error) != trouble:
                log.warning("the receiver cannot be read", cause=(trouble := str(error)))
            stop.wait(_RETRY_S)


def play(fixes: Sequence[Fix], stop: threading.Event) -> Readings:
    """A log at its own pace, with its times moved to now."""
    shift_ms = time.time_ns() // 1_000_000 - fixes[0].time_ms
    for fix in fixes:
        time_ms = fix.time_ms + shift_ms
        if stop.wait(max(0.0, time_ms / 1000 - time.time())):
            return
        yield fix._replace(time_ms=time_ms)


def play_again_and_again(fixes: Sequence[Fix], stop: threading.Event) -> Readings:
    """The same until told to stop. Unless the log ends where it began, its train will jump."""
    while not stop.is_set():
        yield from play(fixes, stop)
        stop.wait(_REPLAY_AFTER_S)


def _lines(descriptor: int, stop: threading.Event) -> Iterator[str | None]:
    """Each line, and None at each pause."""
    partial, heard_s = b"", time.monotonic()
    while not stop.is_set():
        if select.select([descriptor], [], [], _PAUSE_S)[0]:
            if not (chunk := os.read(descriptor, 4096)):
                raise OSError("it has closed")
            *lines, partial = (partial[-MAX_SENTENCE:] + chunk).split(b"\n")
            heard_s = time.monotonic()
            yield from (line.decode("latin-1") for line in lines)
        elif time.monotonic() - heard_s > _REOPEN_AFTER_S:
            raise OSError("it has fallen silent")
        else:
            yield None


def _decoded(lines: Iterator[str | None]) -> Readings:
    decoder = NmeaDecoder()
    for line in lines:
        try:
            fix = decoder.flush() if line is None else decoder.feed(line)
        except ValueError as error:
            yield error
            continue
        if fix:
            yield fix._replace(time_ms=_dated_ms(fix.time_ms, time.time_ns() // 1_000_000))


def _dated_ms(time_ms: int, now_ms: int) -> int:
    """The device's clock supplies a date that the receiver leaves out, or has rolled over."""
    if time_ms < UNDATED_UNTIL_MS:
        return time_ms + round((now_ms - time_ms) / DAY_MS) * DAY_MS
    return time_ms + rolled_over_ms(time_ms, now_ms)
