"""The on-board device: takes a fix each second, and reports every 2 s whether it has any or not."""

import queue
import threading
import time

from fumikiri.lookout.clients.receivers import Readings
from fumikiri.lookout.clients.uplink import Uplink
from fumikiri.lookout.gnss.fix import Fix
from fumikiri.lookout.limits import REPORT_EVERY_MS
from fumikiri.lookout.wire.protocol import FIXES_PATH, Report, ReportedFix

_FIXES_IN_A_REPORT = 3
_MAX_SPEED_MPS = 1000


def send_fixes(readings: Readings, train: str, uplink: Uplink, stop: threading.Event) -> None:
    """Report until told to stop, or until the readings end."""
    taken: queue.SimpleQueue[Fix | ValueError] = queue.SimpleQueue()

    def read() -> None:
        for reading in readings:
            taken.put(reading)

    reader = threading.Thread(target=read, name="receiver", daemon=True)
    reader.start()
    due_s, reading = time.monotonic(), True
    while reading:
        due_s = max(due_s + REPORT_EVERY_MS / 1000, time.monotonic())
        if stop.wait(due_s - time.monotonic()):
            return
        reading = reader.is_alive()
        uplink.send(FIXES_PATH, _report(train, [taken.get() for _ in range(taken.qsize())]))


def _report(train: str, readings: list[Fix | ValueError]) -> Report:
    fixes = [each for each in readings if isinstance(each, Fix) and _is_sane(each)]
    latest_each_second = list({fix.time_ms // 1000: fix for fix in fixes}.values())
    return Report(
        sent_ms=time.time_ns() // 1_000_000,
        train=train,
        damaged=len(readings) - len(fixes),
        fixes=[
            ReportedFix(
                time_ms=fix.time_ms,
                lat=fix.latitude,
                lon=fix.longitude,
                quality=fix.quality,
                speed_mps=fix.speed_mps,
                error_m=fix.error_m,
            )
            for fix in latest_each_second[-_FIXES_IN_A_REPORT:]
        ],
    )


def _is_sane(fix: Fix) -> bool:
    on_earth = max(abs(fix.latitude), abs(fix.longitude)) <= 180 and fix.time_ms >= 0
    return on_earth and 0 <= (fix.speed_mps or 0) <= _MAX_SPEED_MPS and (fix.error_m or 0) >= 0
