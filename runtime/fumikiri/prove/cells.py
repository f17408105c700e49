"""The numbers that a model keeps for a program's slots, and the values that each can have.

A solver is given only numbers and BOOLs, so a string is a length and a code for each character.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from fumikiri.engine.notes import NEVER
from fumikiri.engine.slots import Image, Slot, format_of
from fumikiri.program.datatypes import DINT, INT, Bounds, EnumType, StringType, Value, storage_of

LENGTH = -1
LAST_CODE = 0x10FFFF

# The gap is that of the surrogates, which are no characters.
_CODES = ((0, 0xD7FF), (0xE000, LAST_CODE))
_FILLER = "x"


@dataclass(frozen=True, eq=False, slots=True)
class TextCell(Slot):
    """The character of a string at `index`, counted from 0, or its `LENGTH`."""

    whole: Slot = field(kw_only=True)
    index: int = field(kw_only=True)

    def read(self, image: Image) -> Value:
        """Its value in a state image."""
        return self.of(str(self.whole.read(image)))

    def of(self, text: str) -> int:
        """Its value when the string is `text`."""
        return number_in(text, self.index)


def number_in(text: str, index: int) -> int:
    """A text's `LENGTH`, or the code at an index. Past the end that is 0."""
    return len(text) if index == LENGTH else ord(text[index]) if index < len(text) else 0


def cells_of(slot: Slot) -> list[Slot]:
    """A number itself, or a string's length and then its characters. No two share an offset."""
    if not isinstance(slot.type, StringType):
        return [slot]

    def cell(index: int) -> TextCell:
        scalar, offset = (INT, 1) if index == LENGTH else (DINT, 4 * index)
        name, initial = f"{slot.name}.#{index}", number_in(str(slot.initial), index)
        where = (slot.offset + offset, format_of(scalar), slot.section)
        flags = (slot.retain, slot.writable, slot.command, slot.hidden)
        return TextCell(name, scalar, *where, initial, "", *flags, whole=slot, index=index)

    return [cell(index) for index in range(LENGTH, slot.type.length)]


def whole_of(cell: Slot) -> Slot:
    """The slot that a cell is, or is a part of."""
    return cell.whole if isinstance(cell, TextCell) else cell


def as_writes(chosen: Iterable[tuple[Slot, Value]]) -> Iterator[tuple[Slot, Value]]:
    """Values of cells as values of slots. A character that does not matter is made up."""
    texts: dict[Slot, dict[int, int]] = {}
    for cell, value in chosen:
        if isinstance(cell, TextCell):
            texts.setdefault(cell.whole, {})[cell.index] = int(value)
        else:
            yield cell, value
    for slot, numbers in texts.items():
        codes = (numbers.get(index, ord(_FILLER)) for index in range(numbers.get(LENGTH, 0)))
        yield slot, "".join(chr(max(code, 1)) for code in codes)


def is_timer_start(slot: Slot) -> bool:
    """Whether it holds the time at which a timer started."""
    return slot.name.endswith("#Start")


def possible_values(cell: Slot) -> tuple[Bounds, ...]:
    """The rising runs of values that a whole number can have, whatever the logic does."""
    if isinstance(cell, TextCell):
        assert isinstance(cell.whole.type, StringType)
        return ((0, cell.whole.type.length),) if cell.index == LENGTH else _CODES
    if isinstance(cell.type, EnumType):
        return _runs(sorted(cell.type.names))
    if cell.name == "_System.Now" or is_timer_start(cell):
        return ((0, NEVER - 1),)
    scalar = storage_of(cell.type)
    return ((scalar.minimum, scalar.maximum),)


def _runs(numbers: list[int]) -> tuple[Bounds, ...]:
    runs: list[Bounds] = []
    for number in numbers:
        first = runs.pop()[0] if runs and runs[-1][1] == number - 1 else number
        runs.append((first, number))
    return tuple(runs)
