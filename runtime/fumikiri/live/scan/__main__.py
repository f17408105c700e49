"""The scan process, from its start to safe outputs. Its argument is its end of the pipe."""

import select
import socket
import sys
import time
import traceback
from contextlib import suppress

from fumikiri.controller.step import Controller
from fumikiri.files.diagnostics import InputError
from fumikiri.link.keys import new_boot_id
from fumikiri.live.process.pipe import Pipe, PipeClosedError
from fumikiri.live.process.stop_signals import StopSignals
from fumikiri.live.scan import builds
from fumikiri.live.scan.loop import ScanLoop
from fumikiri.live.scan.messages import Boot, CannotStart, FromScan, Stopped, ToScan
from fumikiri.live.scan.realtime import SCAN_PRIORITY, shorten_turns, take_priority
from fumikiri.modbus.driver import IoDriver
from fumikiri.record.journal import Journal

_FIRST_POLL_S = 1.0
_LAST_WORDS_S = 1.0

_Pipe = Pipe[ToScan, FromScan]


def main() -> None:
    """Run one controller until a signal, a fault or the supervisor's end."""
    signals = StopSignals()
    pipe: _Pipe = Pipe(socket.socket(fileno=int(sys.argv[1])))
    with suppress(PipeClosedError):
        boot = _wait_for_boot(pipe)
        if not signals.received:
            _run(boot, pipe, signals)
    deadline_s = time.monotonic() + _LAST_WORDS_S
    while pipe.has_unsent and select.select([], [pipe], [], _left_until(deadline_s))[1]:
        pipe.flush()


def _wait_for_boot(pipe: _Pipe) -> Boot:
    while True:
        select.select([pipe], [], [])
        for message in pipe.receive():
            if isinstance(message, Boot):
                return message


def _run(boot: Boot, pipe: _Pipe, signals: StopSignals) -> None:
    controller = Controller(
        builds.unpack(boot.build),
        link=boot.link,
        boot_id=new_boot_id(),
        retained=boot.retained,
        alarms_left_active=boot.alarms_left_active,
    )
    journal = None
    if boot.record:
        journal = Journal(controller, boot.name, wall_clock_ms=_wall_clock_ms, send=pipe.send)
    realtime = take_priority(SCAN_PRIORITY)
    shorten_turns()
    driver = IoDriver(boot.io_map, scan_ms=boot.scan_ms, read_only=boot.shadow)
    try:
        driver.start()
    except InputError as error:
        pipe.send(CannotStart(error.diagnostics))
        return
    crash = None
    try:
        driver.wait_until_polled(_FIRST_POLL_S)
        loop = ScanLoop(boot, controller, driver, pipe, journal, realtime=realtime)
        loop.run(lambda: signals.received)
        pipe.send(loop.snapshot())
    except PipeClosedError:
        raise
    except Exception:
        crash = traceback.format_exc()
    finally:
        unconfirmed = driver.stop()
    pipe.send(Stopped(unconfirmed, crash))
    if journal:
        journal.flush()


def _wall_clock_ms() -> int:
    return time.time_ns() // 1_000_000


def _left_until(deadline_s: float) -> float:
    return max(0.0, deadline_s - time.monotonic())


if __name__ == "__main__":
    main()
