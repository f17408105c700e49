"""Modbus's four data tables, and the formats of the values kept in them."""

from enum import StrEnum

from fumikiri.files.quantities import tidy
from fumikiri.program import datatypes

LAST_ADDRESS = 0xFFFF
REGISTER_BITS = 16

Words = tuple[int, ...]
"""What consecutive addresses hold: 0 or 1 for each bit, 0 to 65535 for each register."""


class Table(StrEnum):
    """A data table, spelt as the key that addresses it in a file."""

    COIL = "coil"
    DISCRETE = "discrete"
    INPUT_REGISTER = "input_register"
    HOLDING_REGISTER = "holding_register"

    @property
    def holds_bits(self) -> bool:
        """Whether each address is one bit, not a register."""
        return self in (Table.COIL, Table.DISCRETE)

    @property
    def writable(self) -> bool:
        """Whether Modbus has a function that writes it."""
        return self in (Table.COIL, Table.HOLDING_REGISTER)

    def span(self, address: int, count: int = 1) -> str:
        """Name some consecutive addresses, as in `coil 16-21`."""
        return f"{self} {address}" if count == 1 else f"{self} {address}-{address + count - 1}"


class Format(StrEnum):
    """How a value is laid out in a bit or in registers."""

    BOOL = "bool"
    INT16 = "int16"
    UINT16 = "uint16"
    INT32 = "int32"
    UINT32 = "uint32"
    INT64 = "int64"
    UINT64 = "uint64"
    FLOAT32 = "float32"
    FLOAT64 = "float64"

    @property
    def datatype(self) -> datatypes.Elementary:
        """The ladder type with exactly the same values."""
        return _DATATYPES[self]

    @property
    def width(self) -> int:
        """How many addresses a value takes."""
        return max(1, self.datatype.bits // REGISTER_BITS)

    @property
    def is_float(self) -> bool:
        """Whether it is an IEEE 754 number."""
        return self.datatype.family is datatypes.Family.REAL

    @property
    def limits(self) -> tuple[int, int]:
        """The least and greatest value of an integer format."""
        return self.datatype.minimum, self.datatype.maximum


_DATATYPES = {
    Format.BOOL: datatypes.BOOL,
    Format.INT16: datatypes.INT,
    Format.UINT16: datatypes.UINT,
    Format.INT32: datatypes.DINT,
    Format.UINT32: datatypes.UDINT,
    Format.INT64: datatypes.LINT,
    Format.UINT64: datatypes.ULINT,
    Format.FLOAT32: datatypes.REAL,
    Format.FLOAT64: datatypes.LREAL,
}


class WordOrder(StrEnum):
    """Which half of a long value stands in the register with the lower address."""

    HIGH_FIRST = "high_first"
    LOW_FIRST = "low_first"


# The leading digit of a reference such as 40001.
_REFERENCE_DIGITS = {
    Table.COIL: "0",
    Table.DISCRETE: "1",
    Table.INPUT_REGISTER: "3",
    Table.HOLDING_REGISTER: "4",
}
_LAST_SHORT_REFERENCE = 9999


def parse_reference(text: str) -> tuple[Table, int]:
    """Turn a manual's one-based reference, such as `40001` or `400001`, into a wire address."""
    digits = tidy(text).zfill(5)  # Manuals and spreadsheets drop a coil's leading zeros.
    if digits.isascii() and digits.isdigit() and len(digits) in (5, 6):
        address = int(digits[1:]) - 1
        for table, digit in _REFERENCE_DIGITS.items():
            if digits[0] == digit and 0 <= address <= LAST_ADDRESS:
                return table, address
    raise ValueError(
        f"'{text}' is not a reference: coils count from 00001, discrete inputs from 10001, "
        "input registers from 30001 and holding registers from 40001"
    )


def reference_of(table: Table, address: int) -> str:
    """Spell a wire address as manuals do."""
    places = 4 if address < _LAST_SHORT_REFERENCE else 5
    return f"{_REFERENCE_DIGITS[table]}{address + 1:0{places}}"
