"""Grouping a module's points into as few requests as the protocol allows."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from fumikiri.modbus.encoding import encode
from fumikiri.modbus.points import Module, Point, Writes
from fumikiri.modbus.tables import Table, Words
from fumikiri.program.datatypes import Value

# The most that one request may write. Reads may be a little longer, but need not be.
_MOST_BITS = 1968
_MOST_REGISTERS = 123
_WIDEST_READ_GAP = 16


@dataclass(frozen=True)
class Block:
    """Points that one request reads or writes."""

    table: Table
    address: int
    count: int
    points: tuple[Point, ...]

    @property
    def names(self) -> str:
        """Its variables, for messages."""
        first, last = self.points[0].name, self.points[-1].name
        return first if first == last else f"{first} to {last}"

    def halves(self) -> list["Block"]:
        """Two shorter blocks with the same points, or none if it holds just one value."""
        starts = sorted({point.address for point in self.points})
        if len(starts) == 1:
            return []
        middle = starts[len(starts) // 2]
        return [
            _block([point for point in self.points if point.address < middle]),
            _block([point for point in self.points if point.address >= middle]),
        ]

    def encode(self, values: Mapping[str, Value]) -> Words:
        """What a block with no gaps must hold."""
        return tuple(word for point in self.points for word in encode(point, values[point.name]))


def read_blocks(module: Module, points: Iterable[Point]) -> list[Block]:
    """The requests that read a module's inputs."""
    return group_points(points, widest_gap=_WIDEST_READ_GAP, most_registers=module.most_registers)


def write_blocks(module: Module, points: Iterable[Point]) -> list[Block]:
    """The outputs that are written together."""
    blocks = group_points(points, most_registers=module.most_registers)
    if module.writes is Writes.SINGLE:
        return [_block([point]) for block in blocks for point in block.points]
    return blocks


def group_points(
    points: Iterable[Point], *, widest_gap: int = 0, most_registers: int | None = None
) -> list[Block]:
    """Join points into blocks that span at most `widest_gap` unmapped addresses at a stretch."""
    groups: list[list[Point]] = []
    end, most = 0, min(most_registers or _MOST_REGISTERS, _MOST_REGISTERS)
    for point in sorted(points, key=lambda point: (point.table, point.address)):
        if groups and point.address - end <= widest_gap and _fits(groups[-1][0], point, most):
            groups[-1].append(point)
            end = max(end, point.addresses.stop)
        else:
            groups.append([point])
            end = point.addresses.stop
    return [_block(group) for group in groups]


def _fits(first: Point, point: Point, most_registers: int) -> bool:
    most = _MOST_BITS if point.table.holds_bits else most_registers
    return point.table is first.table and point.addresses.stop - first.address <= most


def _block(points: list[Point]) -> Block:
    first = points[0]
    end = max(point.addresses.stop for point in points)
    return Block(first.table, first.address, end - first.address, tuple(points))
