"""The types that a value can have."""

from __future__ import annotations

import re
import struct
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum
from functools import cache, cached_property
from math import copysign, inf
from typing import TypeAlias

Value: TypeAlias = bool | int | float | str
"""One scalar. An enum is its member's number, and TIME is an int of milliseconds.

TOD counts them from midnight, and DATE and DT from the start of 1970.
"""

Bounds: TypeAlias = tuple[int, int]
"""The least and the greatest value of a subrange."""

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
    DATE = "date"
    STRING = "string"


@dataclass(frozen=True, eq=False)
class Elementary:
    """One of the built-in scalar types. Each exists once, so compare them with `is`."""

    name: str
    family: Family
    bits: int

    @property
    def is_signed(self) -> bool:
        """Whether it is a whole number that can be negative."""
        return self.family in (Family.SIGNED, Family.TIME, Family.DATE)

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

    def __reduce__(self) -> tuple[object, ...]:
        # Pickled by name, so that `is` still holds in another process.
        return elementary_named, (self.name,)


class StringType(Elementary):
    """Up to `length` characters of any script, each kept as its 32-bit code, then zeros."""

    @property
    def length(self) -> int:
        """The most characters that it holds."""
        return self.bits // 32


@cache
def string_of(length: int) -> StringType:
    """The type `STRING[length]`."""
    return StringType(f"STRING[{length}]", Family.STRING, 32 * length)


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
LWORD = Elementary("LWORD", Family.BITS, 64)
REAL = Elementary("REAL", Family.REAL, 32)
LREAL = Elementary("LREAL", Family.REAL, 64)
TIME = Elementary("TIME", Family.TIME, 64)
DATE = Elementary("DATE", Family.DATE, 64)
TOD = Elementary("TOD", Family.DATE, 64)
DT = Elementary("DT", Family.DATE, 64)
STRING = string_of(80)

ELEMENTARY_TYPES = {
    elementary.name: elementary
    for elementary in (
        *(BOOL, SINT, INT, DINT, LINT, USINT, UINT, UDINT, ULINT),
        *(BYTE, WORD, DWORD, LWORD, REAL, LREAL, TIME, DATE, TOD, DT),
    )
}


def elementary_named(name: str) -> Elementary:
    """The type whose `name` this is. Raises `KeyError` if there is none."""
    sized = re.fullmatch(r"STRING\[([1-9]\d{0,4})\]", name)
    return string_of(int(sized[1])) if sized else ELEMENTARY_TYPES[name]


@dataclass(frozen=True)
class EnumType:
    """Named numbers. They count from 0 unless `values` gives them."""

    name: str
    members: tuple[str, ...]
    values: tuple[int, ...] = ()

    @cached_property
    def names(self) -> dict[int, str]:
        """Each member by its number, in declared order. Of two with one number, the first."""
        names: dict[int, str] = {}
        for number, member in zip(self.numbers, self.members, strict=True):
            names.setdefault(number, member)
        return names

    @property
    def numbers(self) -> Sequence[int]:
        """The number of each member."""
        return self.values or range(len(self.members))

    def number_of(self, word: str) -> int | None:
        """The number of the member spelled `word` in any letter case, if there is one."""
        folded = [member.casefold() for member in self.members]
        return self.numbers[folded.index(word.casefold())] if word.casefold() in folded else None


@dataclass(frozen=True)
class Field:
    """One member of a structure."""

    name: str
    type: DataType
    initial: Initial = None
    doc: str = ""
    bounds: Bounds | None = None


@dataclass(frozen=True)
class StructType:
    """Named fields, in declared order."""

    name: str
    fields: tuple[Field, ...]


@dataclass(frozen=True)
class ArrayType:
    """A fixed number of items, indexed from `low` to `high` inclusive.

    `bounds` are those of its items, if they are of a subrange.
    """

    low: int
    high: int
    item: DataType
    bounds: Bounds | None = None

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


def zero_of(scalar: ScalarType) -> Value:
    """What a scalar holds when nothing else is said."""
    if isinstance(scalar, EnumType):
        return scalar.numbers[0]
    return _ZEROS.get(scalar.family, 0)


_ZEROS: dict[Family, Value] = {Family.BOOL: False, Family.REAL: 0.0, Family.STRING: ""}
_SINGLE = struct.Struct("=f")


def to_single(number: float) -> float:
    """Round to the nearest REAL; past its range, that is infinity."""
    try:
        rounded: float = _SINGLE.unpack(_SINGLE.pack(number))[0]
    except OverflowError:
        return copysign(inf, number)
    return rounded


def shortest_single(number: float) -> float:
    """The number with the fewest digits that rounds to this REAL. Nine are always enough."""
    shortenings = (float(f"{number:.{digits}g}") for digits in range(1, 10))
    return next((short for short in shortenings if to_single(short) == number), number)
