"""GPS counts its weeks in ten bits. A receiver that loses count is out by 1,024 of them."""

from fumikiri.lookout.gnss.stamps import DAY_MS

ROLLOVER_MS = 1024 * 7 * DAY_MS


def rolled_over_ms(time_ms: int, near_ms: int) -> int:
    """What to add to a time that whole rollovers have moved from within a day of another, or 0."""
    shift_ms = round((near_ms - time_ms) / ROLLOVER_MS) * ROLLOVER_MS
    return shift_ms if abs(time_ms + shift_ms - near_ms) <= DAY_MS else 0
