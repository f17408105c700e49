"""The types that a ladder value can have."""

from __future__ import annotations

import struct
from dataclasses import dataclass
from enum import Enum
from math import copysign, inf
from typing import TypeAlias

Value: TypeAlias = bool | int | float
"""One scalar. TIME is an int of milliseconds, and an enum is its member's number."""

Initial: TypeAlias = "Value | tuple[Initial, ...] | None"
"""A starting value: a tuple follows a structure's fields or an array's items; None is default."""


class Family(Enum):
    """What an elementary type holds."""

    BOOL = "bool"
    SIGNED = "signed"
    UNSIGNED = "unsigned"
    BITS = "bits"
    REAL = "real"
    TIME = "time"


@dataclass(frozen=True, eq=False)
class Elementary:
    """One of the built-in scalar types. Each exists once, so compare them with `is`."""

    name: str
    family: Family
    bits: int

    @property
    def is_signed(self) -> bool:
        """Whether it is a whole number that can be negative."""
        return self.family in (Family.SIGNED, Family.TIME)

    @property
    def minimum(self) -> int:
        """The least whole number that it holds."""
        return -(1 << (self.bits - 1)) if self.is_signed else 0

    @property
    def maximum(self) -> int:
        """The greatest whole number that it holds."""
        return self.minimum + (1 << self.bits) - 1

    def wrap(self, number: int) -> int:
        """Bring a whole number into range, as two's complement does."""
        return (number - self.minimum) % (1 << self.bits) + self.minimum

    def __reduce__(self) -> str:
        # Pickled by name, so that `is` still holds in another process.
        return self.name


BOOL = Elementary("BOOL", Family.BOOL, 1)
SINT = Elementary("SINT", Family.SIGNED, 8)
INT = Elementary("INT", Family.SIGNED, 16)
DINT = Elementary("DINT", Family.SIGNED, 32)
LINT = Elementary("LINT", Family.SIGNED, 64)
USINT = Elementary("USINT", Family.UNSIGNED, 8)
UINT = Elementary("UINT", Family.UNSIGNED, 16)
UDINT = Elementary("UDINT", Family.UNSIGNED, 32)
ULINT = Elementary("ULINT", Family.UNSIGNED, 64)
BYTE = Elementary("BYTE", Family.BITS, 8)
WORD = Elementary("WORD", Family.BITS, 16)
DWORD = Elementary("DWORD", Family.BITS, 32)
REAL = Elementary("REAL", Family.REAL, 32)
LREAL = Elementary("LREAL", Family.REAL, 64)
TIME = Elementary("TIME", Family.TIME, 64)

ELEMENTARY_TYPES = {
    elementary.name: elementary
    for elementary in (
        *(BOOL, SINT, INT, DINT, LINT, USINT, UINT, UDINT, ULINT),
        *(BYTE, WORD, DWORD, REAL, LREAL, TIME),
    )
}


@dataclass(frozen=True)
class EnumType:
    """Named values, numbered from 0."""

    name: str
    members: tuple[str, ...]

    def number_of(self, word: str) -> int | None:
        """The number of the member spelled `word` in any letter case, if there is one."""
        folded = [member.casefold() for member in self.members]
        return folded.index(word.casefold()) if word.casefold() in folded else None


@dataclass(frozen=True)
class Field:
    """One member of a structure."""

    name: str
    type: DataType
    initial: Initial = None
    doc: str = ""


@dataclass(frozen=True)
class StructType:
    """Named fields, in declared order."""

    name: str
    fields: tuple[Field, ...]


@dataclass(frozen=True)
class ArrayType:
    """A fixed number of items, indexed from `low` to `high` inclusive."""

    low: int
    high: int
    item: DataType

    @property
    def name(self) -> str:
        """The type as it is declared."""
        return f"ARRAY[{self.low}..{self.high}] OF {self.item.name}"

    @property
    def length(self) -> int:
        """How many items it holds."""
        return self.high - self.low + 1


ScalarType: TypeAlias = Elementary | EnumType
DataType: TypeAlias = ScalarType | StructType | ArrayType


def storage_of(scalar: ScalarType) -> Elementary:
    """The elementary type that holds a scalar's bits."""
    return DINT if isinstance(scalar, EnumType) else scalar


_SINGLE = struct.Struct("=f")


def to_single(number: float) -> float:
    """Round to the nearest REAL; past its range, that is infinity."""
    try:
        rounded: float = _SINGLE.unpack(_SINGLE.pack(number))[0]
    except OverflowError:
        return copysign(inf, number)
    return rounded
