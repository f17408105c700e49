"""Kinds of value that both maps and profiles contain."""

from collections.abc import Sized
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field, WithJsonSchema

from fumikiri.engine.values import parse_value
from fumikiri.files.models import FileModel
from fumikiri.files.units import Milliseconds
from fumikiri.modbus.encoding import plain_number
from fumikiri.modbus.points import TransactionIds, Writes
from fumikiri.modbus.tables import LAST_ADDRESS, Table
from fumikiri.modbus.watchdog import show_time
from fumikiri.program.datatypes import LINT

_MOST_MARKERS = 16


def at_most(limit: int, things: str, hint: str = "") -> BeforeValidator:
    """Refuse a list or a mapping that is too long, before any of its entries is looked at."""

    def check(given: object) -> object:
        if isinstance(given, Sized) and not isinstance(given, str) and len(given) > limit:
            raise ValueError(
                f"there are {len(given):,} {things}, and the limit is {limit:,}; {hint}"
            )
        return given

    return BeforeValidator(check)


def between(least: int, greatest: int, subject: str) -> AfterValidator:
    """Refuse a number that is out of range."""

    def check(number: int) -> int:
        if not least <= number <= greatest:
            raise ValueError(f"{subject} is from {least:,} to {greatest:,}, not {number:,}")
        return number

    return AfterValidator(check)


def lasting(least_ms: int, greatest_ms: int) -> AfterValidator:
    """Refuse a time that is out of range."""

    def check(time_ms: int) -> int:
        if not least_ms <= time_ms <= greatest_ms:
            raise ValueError(f"this must be from {least_ms} ms to {show_time(greatest_ms)}")
        return time_ms

    return AfterValidator(check)


def _whole_number(given: object) -> object:
    return parse_value(plain_number(given), LINT) if isinstance(given, str) else given


def _on_the_wire(address: int) -> int:
    if not 0 <= address <= LAST_ADDRESS:
        raise ValueError(
            f"an address is from 0 to {LAST_ADDRESS}, not {address}; "
            "for a manual's number such as 400001, use `ref`"
        )
    return address


Address = Annotated[int, BeforeValidator(_whole_number), AfterValidator(_on_the_wire)]
Word = Annotated[int, Field(ge=0, le=0xFFFF), BeforeValidator(_whole_number)]
Port = Annotated[int, Field(ge=1, le=65535)]
Unit = Annotated[int, Field(ge=0, le=255), BeforeValidator(_whole_number)]
Scalar = Annotated[str, WithJsonSchema({"type": ["string", "number", "boolean"]})]
Markers = Annotated[tuple[Scalar, ...], at_most(_MOST_MARKERS, "markers")]


class Habits(FileModel):
    """How an awkward device must be asked. A map's keys override its profile's."""

    retries: Annotated[int, between(0, 100, "`retries`")] | None = Field(
        None, description="The most times that a busy, damaged or lost answer is asked for again."
    )
    writes: Writes | None = Field(
        None, description="Write with functions 5 and 6 only, or with 15 and 16 only."
    )
    most_registers: Annotated[int, between(1, 125, "`most_registers`")] | None = Field(
        None, description="The most registers in one request."
    )
    pause: Annotated[Milliseconds, lasting(0, 10_000)] | None = Field(
        None, description="The quiet time that it needs before each request."
    )
    transaction_ids: TransactionIds | None = Field(
        None, description="`ignore` accepts a reply whatever its transaction id."
    )


class Addressed(FileModel):
    """Something that has an address in one of the four tables."""

    discrete: Address | None = Field(None, description="A discrete input, counted from 0.")
    coil: Address | None = Field(None, description="A coil, counted from 0.")
    input_register: Address | None = Field(None, description="An input register, counted from 0.")
    holding_register: Address | None = Field(
        None, description="A holding register, counted from 0."
    )

    def places(self) -> list[tuple[Table, int]]:
        """Each table and address that was given."""
        return [(table, at) for table in Table if (at := getattr(self, table)) is not None]

    def only_place(self) -> tuple[Table, int]:
        """The one table and address that was given, or raise ValueError."""
        places = self.places()
        if len(places) != 1:
            raise ValueError(f"exactly one address is needed; use one of {', '.join(Table)}")
        return places[0]
