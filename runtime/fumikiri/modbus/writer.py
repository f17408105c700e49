"""Writing one module's outputs, in terms of variables."""

import time
from collections.abc import Mapping, Sequence

from fumikiri.modbus.arming import Arming
from fumikiri.modbus.blocks import Block, write_blocks
from fumikiri.modbus.client import Client
from fumikiri.modbus.faults import ILLEGAL_VALUE, BusyError, RefusedError
from fumikiri.modbus.points import Point
from fumikiri.modbus.tables import Table, Words
from fumikiri.modbus.watchdog import Kind
from fumikiri.program.datatypes import Value


class OutputWriter:
    """Writes a module's mapped outputs and its watchdog's settings, and nothing else."""

    def __init__(self, client: Client, points: Sequence[Point]) -> None:
        self.safe: Mapping[str, Value] = {point.name: point.safe for point in points}
        self.watchdog = Arming(client, self._write_all_safe)
        self._client = client
        self._timer = client.module.watchdog
        self._blocks = write_blocks(client.module, points)
        self._confirmed: dict[int, Words] = {}
        self._too_long: set[tuple[Table, int, int]] = set()
        self._sent: Mapping[str, Value] | None = None
        self._relay_opens_at_s: dict[int, float] = {}

    def has_sent(self, values: Mapping[str, Value]) -> bool:
        """Whether this very object was the last to be written, with nothing left over."""
        return values is self._sent

    def refresh(self) -> None:
        """Have the next `write` send every output, changed or not."""
        self._confirmed.clear()
        self._sent = None

    def write(self, values: Mapping[str, Value]) -> None:
        """Write the blocks that the module is not known to hold."""
        self._sent = None
        refusals = []
        for index, block in enumerate(self._blocks):
            words = block.encode(values)
            if words != self._confirmed.get(index):
                self._confirmed.pop(index, None)  # A write that fails may still have been done.
                try:
                    self._write_block(block, words)
                    self._confirmed[index] = words
                except RefusedError as error:
                    # One bad address must not keep a safe value from the other outputs.
                    refusals.append(error.prefixed(f"for {block.names}, "))
        if refusals:
            raise min(refusals, key=lambda error: isinstance(error, BusyError))
        self._sent = values

    def write_safe(self) -> None:
        """Give every output its safe value, even on a module whose watchdog has run out."""
        try:
            self._write_all_safe()
        except RefusedError as error:
            if isinstance(error, BusyError) or not self._timer.reset:
                raise
            self.watchdog.forget()
            self.watchdog.ensure_running()
            self._write_all_safe()

    def _write_all_safe(self) -> None:
        self.refresh()
        self.write(self.safe)

    def _write_block(self, block: Block, words: Words) -> None:
        if block.table is Table.COIL and self._timer.kind is Kind.TIMED_COILS:
            for coil, closed in enumerate(words, block.address):
                (self._hold_relay if closed else self._release_relay)(coil)
        else:
            self._write_or_split(block, words)

    def _write_or_split(self, block: Block, words: Words) -> None:
        span = block.table, block.address, block.count
        if span not in self._too_long:
            try:
                self._client.write(block.table, block.address, words)
            except RefusedError as error:
                if error.code != ILLEGAL_VALUE or len(block.points) == 1:
                    raise
            else:
                return
        for half in block.halves():
            self._write_or_split(half, words[half.address - block.address :][: half.count])
        self._too_long.add(span)  # Only now is it known that no value was the cause.

    def _hold_relay(self, coil: int) -> None:
        timer = self._timer
        # Noted first, because the relay may close though the answer is lost.
        self._relay_opens_at_s[coil] = time.monotonic() + timer.steps * timer.step_ms / 1000
        self._client.close_relay_for(timer.address + coil, timer.steps)

    def _release_relay(self, coil: int) -> None:
        left_s = self._relay_opens_at_s.get(coil, 0.0) - time.monotonic()
        if left_s > self._timer.step_ms / 1000:
            # Some firmware ignores "off" while the time runs, so cut the time short first.
            self._client.close_relay_for(self._timer.address + coil, 1)
        self._relay_opens_at_s.pop(coil, None)
        self._client.write(Table.COIL, coil, (0,))
