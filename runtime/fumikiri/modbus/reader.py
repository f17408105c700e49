"""Reading one module's inputs, in terms of variables."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from fumikiri.modbus.blocks import Block, read_blocks
from fumikiri.modbus.client import Client
from fumikiri.modbus.encoding import decode
from fumikiri.modbus.faults import ILLEGAL_ADDRESS, ILLEGAL_FUNCTION, ILLEGAL_VALUE, RefusedError
from fumikiri.modbus.markers import why_invalid
from fumikiri.modbus.points import Point
from fumikiri.modbus.tables import Table, Words
from fumikiri.program.datatypes import Value


class Reading(NamedTuple):
    """Every input of one module."""

    values: Mapping[str, Value]
    invalid: Mapping[str, str]
    """For each input that stands at its safe value, what the module gave instead."""


class InputReader:
    """Reads a block at a time, so that outputs can go between, and a failure loses no progress."""

    def __init__(self, client: Client, points: Sequence[Point]) -> None:
        self._client = client
        self.planned = tuple(read_blocks(client.module, points))
        self.blocks = list(self.planned)
        """The planned blocks, with those that the module refused split up."""
        self.held_up_s = 0.0
        """How long failures kept the last reading's first block waiting for the rest."""
        self._wasted_before_s = 0.0
        self._gathered: list[Words] = []
        self._words: list[Words] = []
        self._reading = Reading({}, {})

    def read(self) -> Reading:
        """Every input, as the same object for as long as none changes."""
        while (reading := self.read_next()) is None:
            pass
        return reading

    def read_next(self) -> Reading | None:
        """Make one request, and return the reading if that completes it."""
        if not self.blocks:
            self._check_presence()
            return self._reading
        self._read_block(len(self._gathered))
        if len(self._gathered) == 1:
            self._wasted_before_s = self._client.wasted_s
        if len(self._gathered) < len(self.blocks):
            return None
        self.held_up_s = self._client.wasted_s - self._wasted_before_s
        words, self._gathered = self._gathered, []
        if words != self._words:
            self._words, self._reading = words, self._decode(words)
        return self._reading

    def start_over(self) -> None:
        """Drop a reading that was cut short, whose blocks would be old by the time it ended."""
        self._gathered = []

    def _read_block(self, index: int) -> None:
        block = self.blocks[index]
        try:
            self._gathered.append(self._client.read(block.table, block.address, block.count))
        except RefusedError as error:
            if error.code in (ILLEGAL_ADDRESS, ILLEGAL_VALUE):
                # It may be too long for the module, or span addresses that the module lacks.
                self._words = []
                if halves := block.halves():
                    self.blocks[index : index + 1] = halves
                    return
                self.blocks, self._gathered = list(self.planned), []  # So length was not the cause.
            raise error.prefixed(f"for {block.names}, ") from error

    def _decode(self, words: list[Words]) -> Reading:
        values, invalid = {}, {}
        for block, held in zip(self.blocks, words, strict=True):
            for point, own in _share_out(block, held):
                if cause := why_invalid(point, own):
                    invalid[point.name] = f"{point.terminal} holds {cause}"
                values[point.name] = point.safe if cause else decode(point, own)
        return Reading(values, invalid)

    def _check_presence(self) -> None:
        try:
            self._client.read(Table.COIL, 0)
        except RefusedError as error:
            # With nothing mapped to read, "no such coil" is as good an answer as any.
            if error.code not in (ILLEGAL_FUNCTION, ILLEGAL_ADDRESS):
                raise


def _share_out(block: Block, words: Words) -> list[tuple[Point, Words]]:
    return [(p, words[p.address - block.address :][: p.format.width]) for p in block.points]
