"""Finding out how a module must be read, by reading it as fast as a controller would."""

import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from fumikiri.modbus.blocks import Block, read_blocks
from fumikiri.modbus.client import Client
from fumikiri.modbus.connection import Connection
from fumikiri.modbus.faults import (
    BadReplyError,
    BusyError,
    ModuleError,
    NoAnswerError,
    RefusedError,
)
from fumikiri.modbus.points import Framing, Module, Point, TransactionIds
from fumikiri.modbus.reader import InputReader, Reading
from fumikiri.modbus.timing import Pace
from fumikiri.modbus.watchdog import show_time

_USUAL_UNITS = (1, 0, 255)
_USUAL_LENGTHS = (32, 8)
_PAUSES_MS = (20, 50, 100, 200, 300, 500, 1000, 2000)
_TIMED_READINGS = 2


class HasteError(ModuleError):
    """The module fails when it is asked too soon, and only then."""


class Readout(NamedTuple):
    """What came of reading a module."""

    reading: Reading
    took_ms: float
    pace: Pace
    notes: list[str]


class ReadTrials:
    """Reads one module as its map says, and if that fails, in the other usual ways."""

    def __init__(
        self,
        connection: Connection,
        module: Module,
        inputs: Sequence[Point],
        outputs: Sequence[Point],
    ) -> None:
        self._connection = connection
        self._module = module
        self._points = (*inputs, *outputs)
        self._inputs = {point.name for point in inputs}
        self._has_answered = False

    def read(self) -> Readout:
        """Read every point, or raise ModuleError."""
        try:
            return self._read_steadily(self._module)
        except ModuleError as error:
            failure = error
        passing = isinstance(failure, BusyError | BadReplyError | NoAnswerError)
        if passing and self._module.retries != 0:  # It may have been a single slip.
            with suppress(ModuleError):
                return _noting(failure, self._read_steadily(self._module))
        if self._has_answered and (pause_ms := self._pause_that_works()):
            advice = (
                f"It needs a gap between requests, and answers with `pause: {show_time(pause_ms)}`"
            )
            raise HasteError(followed_by(failure, advice)) from failure
        if passing:
            with suppress(ModuleError):
                return _noting(failure, self._read_steadily(self._module, may_repeat=True))
        raise failure

    def setting_that_works(self, units_taken: Sequence[int]) -> str | None:
        """Try the slips that are made most often, on the same host and port."""
        self._connection.close()  # The module may take one client only.
        for setting, module in self._variations(units_taken):
            with suppress(ModuleError), Connection(module.framing) as connection:
                time.sleep(module.pause_ms / 1000)
                InputReader(Client(connection, module), self._points).read()
                return setting
        return None

    def _read_steadily(self, module: Module, *, may_repeat: bool = False) -> Readout:
        client = Client(self._connection, module if may_repeat else replace(module, retries=0))
        reader = InputReader(client, self._points)
        self._read_once(client, reader)  # This one has the connecting, and no pause before it.
        started_s = time.monotonic()
        readings = [self._read_once(client, reader) for _ in range(_TIMED_READINGS)]
        took_ms = (time.monotonic() - started_s) * 1000 / _TIMED_READINGS
        request_ms = max(0.0, took_ms / max(1, len(reader.blocks)) - module.pause_ms)
        more_reads = self._count_for_inputs(reader.blocks) - self._count_for_inputs(reader.planned)
        return Readout(readings[-1], took_ms, Pace(round(request_ms), more_reads), _splits(reader))

    def _count_for_inputs(self, blocks: Sequence[Block]) -> int:
        return sum(any(point.name in self._inputs for point in block.points) for block in blocks)

    def _read_once(self, client: Client, reader: InputReader) -> Reading:
        while True:
            with client.patiently():
                reading = reader.read_next()
            self._has_answered = True
            if reading is not None:
                return reading

    def _pause_that_works(self) -> int | None:
        for pause_ms in _PAUSES_MS:
            if pause_ms > self._module.pause_ms:
                try:
                    self._read_steadily(replace(self._module, pause_ms=pause_ms))
                except ModuleError as error:
                    if isinstance(error, RefusedError) and error.is_lack:
                        return None  # No pause would cure that.
                else:
                    return pause_ms
        return None

    def _variations(self, units_taken: Sequence[int]) -> Iterator[tuple[str, Module]]:
        module = self._module
        if module.pairs_replies:
            yield "transaction_ids: ignore", replace(module, transaction_ids=TransactionIds.IGNORE)
        blocks = read_blocks(module, self._points)
        longest = max((block.count for block in blocks if not block.table.holds_bits), default=0)
        for most in _USUAL_LENGTHS:
            if most < longest:
                yield f"most_registers: {most}", replace(module, most_registers=most)
        for unit in _USUAL_UNITS:
            if unit not in units_taken:
                yield f"unit: {unit}", replace(module, unit=unit)
        for framing in Framing:
            if framing is not module.framing:
                yield f"framing: {framing}", replace(module, framing=framing)


def followed_by(failure: ModuleError, advice: str) -> str:
    """A failure's message, which may end in a question, and then another sentence."""
    return f"{failure}{'' if str(failure).endswith('?') else '.'} {advice}"


def _noting(failure: ModuleError, readout: Readout) -> Readout:
    readout.notes.append(f"it had to be asked again, as a controller does: {failure}")
    return readout


def _splits(reader: InputReader) -> list[str]:
    refused = [block for block in reader.planned if block not in reader.blocks]
    if not refused:
        return []
    spans = ", ".join(block.table.span(block.address, block.count) for block in refused)
    note = f"it refuses to read {spans} at once, so a controller splits that up"
    if lengths := [
        b.count for b in reader.blocks if b not in reader.planned and not b.table.holds_bits
    ]:
        note += f"; it does read `most_registers: {max(lengths)}`"
    return [note]
