"""One scalar of a program's state, and how structures and arrays are laid out around it."""

from __future__ import annotations

import struct
from dataclasses import dataclass
from functools import lru_cache
from typing import TypeAlias

from fumikiri.program.datatypes import (
    ArrayType,
    DataType,
    Elementary,
    EnumType,
    Family,
    ScalarType,
    StructType,
    Value,
    storage_of,
    to_single,
)
from fumikiri.program.model import Section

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

    @property
    def size(self) -> int:
        """How many bytes it fills."""
        return size_of(self.type)

    def read(self, image: Image) -> Value:
        """Its value in a state image."""
        value: Value = struct.unpack_from(self.format, image, self.offset)[0]
        return value

    def write(self, image: bytearray, value: Value) -> None:
        """Set it in a state image. Raises `ValueError`, changing nothing, if it does not fit."""
        packed = self.pack(value)
        image[self.offset : self.offset + len(packed)] = packed

    def pack(self, value: Value) -> bytes:
        """A value as this slot's bytes. Raises `ValueError` if it does not fit."""
        if isinstance(self.type, EnumType) and not 0 <= value < len(self.type.members):
            raise ValueError(f"{value} is not a member of {self.type.name}")
        try:
            return struct.pack(self.format, to_single(value) if self.format == "f" else value)
        except (struct.error, OverflowError) as error:
            raise ValueError(f"{value!r} does not fit {self.type.name}") from error


def format_of(scalar: ScalarType) -> str:
    """The `struct` format of a scalar."""
    storage = storage_of(scalar)
    if storage.family is Family.BOOL:
        return "?"
    if storage.family is Family.REAL:
        return "f" if storage.bits == 32 else "d"
    signed = {8: "b", 16: "h", 32: "i", 64: "q"}[storage.bits]
    return signed if storage.is_signed else signed.upper()


def zero_of(scalar: ScalarType) -> Value:
    """What a scalar holds when nothing else is said."""
    family = storage_of(scalar).family
    return False if family is Family.BOOL else 0.0 if family is Family.REAL else 0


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
