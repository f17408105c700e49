"""The event for a time in which no scan ran. Only the scan after it can tell how long it was."""

from fumikiri.record.batch import Batch, LoggedEvent
from fumikiri.record.segment import STALL_MS, longest_pause_ms


def outage(controller: str, last_wall_ms: int, next_wall_ms: int) -> LoggedEvent:
    """Between two scans, by their times of day."""
    length_ms = next_wall_ms - last_wall_ms
    length = f"{length_ms / 1000:.1f} s" if length_ms >= 0 else "a time that the clock cannot tell"
    began_ms = min(last_wall_ms + 1, next_wall_ms)
    return LoggedEvent(began_ms, "outage", controller, f"no scan is recorded for {length}")


def stalls_in(batch: Batch, minute: Batch | None) -> list[LoggedEvent]:
    """The outages of a controller that froze and went on. `minute` is its last segment so far."""
    start, earlier, pauses = batch.checkpoint, batch.delays_ms[:1], batch.delays_ms[1:]
    if minute and minute.checkpoint and batch.follows(minute):
        start, earlier, pauses = minute.checkpoint, minute.delays_ms, batch.delays_ms.copy()
        if batch.checkpoint and pauses:
            pauses[0] += batch.checkpoint.clock_ms - start.clock_ms - sum(earlier)
    if start is None or max(pauses, default=0) <= STALL_MS:
        return []
    longest_ms = longest_pause_ms(earlier[1:] + pauses)
    stalls, wall_ms = [], start.wall_ms + sum(earlier)
    for pause_ms in pauses:
        if pause_ms > longest_ms:
            stalls.append(outage(start.controller, wall_ms, wall_ms + pause_ms))
        wall_ms += pause_ms
    return stalls
