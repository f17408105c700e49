"""The server's two times: devices stamp by the wall clock, and the rules need a steady one."""

import time

_STEP_MS = 50


class Clock:
    """Converts between the two, alike each time until the wall clock is set."""

    def __init__(self) -> None:
        self._offset_ms = 0

    def now_ms(self) -> int:
        """The steady time."""
        return time.monotonic_ns() // 1_000_000

    def wall_ms(self) -> int:
        """Milliseconds since 1970."""
        return time.time_ns() // 1_000_000

    def offset_ms(self) -> int:
        """What to add to a steady time to get a wall time."""
        if abs((offset_ms := self.wall_ms() - self.now_ms()) - self._offset_ms) > _STEP_MS:
            self._offset_ms = offset_ms
        return self._offset_ms
