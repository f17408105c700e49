"""One scalar of a program's state, and how structures and arrays are laid out around it."""

from __future__ import annotations

import struct
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import TypeAlias

from fumikiri.program.calendar import DAY_MS, FIRST_MOMENT_MS, LAST_MOMENT_MS
from fumikiri.program.datatypes import (
    DATE,
    DT,
    TOD,
    ArrayType,
    Bounds,
    DataType,
    Elementary,
    EnumType,
    Family,
    Initial,
    ScalarType,
    StringType,
    StructType,
    Value,
    storage_of,
    to_single,
    zero_of,
)
from fumikiri.program.initials import overlay
from fumikiri.program.model import Section, Unit, Variable

HIDDEN = "#"

Image: TypeAlias = bytes | bytearray | memoryview


@dataclass(frozen=True, eq=False, slots=True)
class Slot:
    """One scalar, such as `Motor`, `Up.Entered`, `Seen[2]` or `Cooling.ET`.

    `section` is that of the program's variable which holds it. A hidden slot is the engine's own
    memory for an edge or a timer; its name is stable, but no rung can spell it.
    """

    name: str
    type: ScalarType
    offset: int
    format: str
    section: Section
    initial: Value
    doc: str = ""
    retain: bool = False
    writable: bool = False
    command: bool = False
    hidden: bool = False
    bounds: Bounds | None = None
    unit: str = ""

    @property
    def size(self) -> int:
        """How many bytes it fills."""
        return size_of(self.type)

    @property
    def span(self) -> slice:
        """Which bytes of an image it fills."""
        return slice(self.offset, self.offset + self.size)

    @property
    def accepted(self) -> Bounds | None:
        """The values that `pack` takes, if they are fewer than a whole number's type holds."""
        if self.type is TOD:
            return 0, DAY_MS - 1
        if self.type in (DATE, DT) and self.section in (Section.INPUT, Section.PARAM):
            return FIRST_MOMENT_MS, LAST_MOMENT_MS - (DAY_MS - 1 if self.type is DATE else 0)
        # An input holds whatever the field gives it, and the scan faults.
        return None if self.section is Section.INPUT else self.bounds

    def read(self, image: Image) -> Value:
        """Its value in a state image."""
        value: Value | bytes = struct.unpack_from(self.format, image, self.offset)[0]
        return text_in(value) if isinstance(value, bytes) else value

    def write(self, image: bytearray, value: Value) -> None:
        """Set it in a state image. Raises `ValueError`, changing nothing, if it does not fit."""
        packed = self.pack(value)
        image[self.offset : self.offset + len(packed)] = packed

    def pack(self, value: Value) -> bytes:
        """A value as this slot's bytes. Raises `ValueError` if it does not fit."""
        if isinstance(value, str) or isinstance(self.type, StringType):
            return self._pack_text(value)
        if isinstance(self.type, EnumType) and value not in self.type.names:
            raise ValueError(f"{value} is not a member of {self.type.name}")
        bounds = self.accepted
        if bounds and (
            not bounds[0] <= value <= bounds[1] or (self.type is DATE and value % DAY_MS)
        ):
            if self.bounds:
                raise ValueError(f"{value} is outside the subrange {bounds[0]}..{bounds[1]}")
            raise ValueError(f"{value} ms is not a {self.type.name}")
        try:
            return struct.pack(self.format, to_single(value) if self.format == "f" else value)
        except (struct.error, OverflowError) as error:
            raise ValueError(f"{value!r} does not fit {self.type.name}") from error

    def _pack_text(self, value: Value) -> bytes:
        room = self.type.length if isinstance(self.type, StringType) else -1
        if isinstance(value, str) and len(value) <= room and "\0" not in value:
            return text_bytes(value, self.size)
        raise ValueError(f"{repr(value)[:80]} does not fit {self.type.name}")


def slots_of(variable: Variable, offset: int) -> Iterator[Slot]:
    """The scalars of a variable that starts at `offset`."""
    flags = (variable.retain, variable.writable, variable.command, HIDDEN in variable.name)

    def leaves(
        name: str, part: DataType, at: int, initial: Initial, doc: str, bounds: Bounds | None
    ) -> Iterator[Slot]:
        given = iter(initial if isinstance(initial, tuple) else ())
        if isinstance(part, StructType):
            for each in part.fields:
                inner, value = (
                    at + field_offsets(part)[each.name],
                    overlay(next(given, None), each.initial),
                )
                yield from leaves(
                    f"{name}.{each.name}", each.type, inner, value, each.doc or doc, each.bounds
                )
        elif isinstance(part, ArrayType):
            stride = size_of(part.item)
            for index in range(part.length):
                item_name, inner = f"{name}[{part.low + index}]", at + index * stride
                yield from leaves(item_name, part.item, inner, next(given, None), doc, part.bounds)
        else:
            value = zero_of(part) if initial is None or isinstance(initial, tuple) else initial
            about = (value, doc, *flags, bounds, variable.unit)
            yield Slot(name, part, at, format_of(part), variable.section, *about)

    assert not isinstance(variable.type, Unit)
    return leaves(
        variable.name, variable.type, offset, variable.initial, variable.doc, variable.bounds
    )


def image_of(slots: Iterable[Slot], size: int) -> bytes:
    """Some slots with their initial values."""
    image = bytearray(size)
    for slot in slots:
        if slot.initial:
            slot.write(image, slot.initial)
    return bytes(image)


def text_in(content: Image) -> str:
    """The string that some bytes hold."""
    return str(content, "utf-32-le", "replace").partition("\0")[0]


def text_bytes(text: str, size: int) -> bytes:
    """A string as `size` bytes. What does not fit is cut off."""
    return text.encode("utf-32-le")[:size].ljust(size, b"\0")


def format_of(scalar: ScalarType) -> str:
    """The `struct` format of a scalar."""
    storage = storage_of(scalar)
    if storage.family is Family.BOOL:
        return "?"
    if storage.family is Family.STRING:
        return f"{storage.bits // 8}s"
    if storage.family is Family.REAL:
        return "f" if storage.bits == 32 else "d"
    signed = {8: "b", 16: "h", 32: "i", 64: "q"}[storage.bits]
    return signed if storage.is_signed else signed.upper()


def size_of(datatype: DataType) -> int:
    """How many bytes a value fills, padding included."""
    if isinstance(datatype, Elementary | EnumType):
        return max(1, storage_of(datatype).bits // 8)
    if isinstance(datatype, ArrayType):
        return datatype.length * size_of(datatype.item)
    return _pack_fields(datatype)[1]


def alignment_of(datatype: DataType) -> int:
    """The multiple of bytes at which a value starts."""
    if isinstance(datatype, StructType):
        return _pack_fields(datatype)[2]
    if isinstance(datatype, StringType):
        return 4
    return alignment_of(datatype.item) if isinstance(datatype, ArrayType) else size_of(datatype)


def field_offsets(structure: StructType) -> dict[str, int]:
    """Where each field starts, from the start of its structure."""
    return _pack_fields(structure)[0]


def aligned(offset: int, alignment: int) -> int:
    """The first multiple of `alignment` from `offset` on."""
    return -(-offset // alignment) * alignment


@lru_cache(maxsize=1024)
def _pack_fields(structure: StructType) -> tuple[dict[str, int], int, int]:
    offsets, end, alignment = {}, 0, 1
    for field in structure.fields:
        alignment = max(alignment, alignment_of(field.type))
        offsets[field.name] = aligned(end, alignment_of(field.type))
        end = offsets[field.name] + size_of(field.type)
    return offsets, aligned(end, alignment), alignment
