"""Scalar values as text: in CSV, in parameters, and on the command line."""

import math
import re
from fractions import Fraction

from fumikiri.files.diagnostics import did_you_mean
from fumikiri.files.quantities import parse_duration_ms, parse_number, tidy
from fumikiri.program.calendar import format_moment, parse_moment
from fumikiri.program.datatypes import (
    REAL,
    TIME,
    Elementary,
    EnumType,
    Family,
    ScalarType,
    StringType,
    Value,
    shortest_single,
    to_single,
)

_TRUTH = {
    **dict.fromkeys(("1", "1.0", "1,0", "true", "on", "yes"), True),
    **dict.fromkeys(("0", "0.0", "0,0", "false", "off", "no"), False),
}
_BASED = re.compile(r"(2|8|16)#([0-9a-f_]{1,80})")
_SHORT_WHOLE_NUMBER = re.compile(r"-?[0-9]{1,20}")


def parse_value(text: str, scalar: ScalarType, *, decimal_comma: bool = False) -> Value:
    """Read a value, or raise `ValueError` with the cause. A bare TIME is in milliseconds."""
    if isinstance(scalar, EnumType):
        return _parse_member(text.strip(), scalar)
    if isinstance(scalar, StringType):
        if len(text) > scalar.length or "\0" in text:
            raise ValueError(
                f"this text does not fit; {scalar.name} holds {scalar.length} characters"
            )
        return text
    if scalar.family is Family.DATE:
        return _parse_date(text, scalar)
    if scalar.family is Family.BOOL:
        truth = _TRUTH.get(text, _TRUTH.get(tidy(text)))
        if truth is None:
            raise ValueError(f"'{text}' is not a BOOL; write 0 or 1")
        return truth
    if scalar.family is Family.REAL:
        return _parse_real(text, scalar, decimal_comma)
    number = _parse_whole(text, scalar, decimal_comma)
    if not scalar.minimum <= number <= scalar.maximum:
        limits = f"{scalar.name} holds {scalar.minimum} to {scalar.maximum}"
        raise ValueError(f"{number} is out of range; {limits}")
    return number


def format_value(value: Value, scalar: ScalarType) -> str:
    """BOOL as 0 or 1, TIME in milliseconds, an enum by name, and a real as briefly as is exact."""
    if isinstance(scalar, EnumType):
        return scalar.names.get(int(value), str(value))
    if isinstance(value, str):
        return value
    if scalar.family is Family.DATE:
        return format_moment(int(value), scalar)
    if scalar is REAL and math.isfinite(value):
        return repr(shortest_single(value))
    return repr(float(value) if scalar.family is Family.REAL else int(value))


def _parse_member(text: str, enum: EnumType) -> int:
    number = enum.number_of(re.sub(rf"(?i)^{re.escape(enum.name)}[.#]", "", text))
    if number is not None:
        return number
    if _SHORT_WHOLE_NUMBER.fullmatch(tidy(text)) and int(tidy(text)) in enum.names:
        return int(tidy(text))
    hint = did_you_mean(text, enum.members) or f"use {', '.join(enum.members)}"
    raise ValueError(f"'{text}' is not a member of {enum.name}; {hint}")


def _parse_date(text: str, scalar: Elementary) -> int:
    try:
        return parse_moment(re.sub(r"^[a-z_]+#", "", tidy(text)), scalar)
    except ValueError as error:
        raise ValueError(f"'{text}' is not a {scalar.name}; {error}") from None


def _parse_real(text: str, scalar: Elementary, decimal_comma: bool) -> float:
    exact = parse_number(text, decimal_comma=decimal_comma)
    if not exact and text.lstrip().startswith("-"):
        return -0.0
    try:
        number = to_single(float(exact)) if scalar is REAL else float(exact)
    except OverflowError:
        number = math.inf
    if math.isinf(number):
        raise ValueError(f"{text} is too large for {scalar.name}")
    return number


def _parse_whole(text: str, scalar: Elementary, decimal_comma: bool) -> int:
    if _SHORT_WHOLE_NUMBER.fullmatch(text):
        return int(text)
    plain = tidy(text)
    if (based := _BASED.fullmatch(plain)) and scalar is not TIME:
        try:
            return int(based[2].replace("_", ""), int(based[1]))
        except ValueError:
            raise ValueError(f"'{text}' is not a number in base {based[1]}") from None
    if scalar is TIME and plain[-1:].isalpha():
        return parse_duration_ms(text, decimal_comma=decimal_comma)
    # A whole number has no decimals, so here `1,000` can only be a thousand.
    thousands = "." if decimal_comma else ","
    if re.fullmatch(rf"[+-]?[1-9]\d{{0,2}}(\{thousands}\d{{3}})+", plain):
        text = plain.replace(thousands, "")
    number: Fraction = parse_number(text, decimal_comma=decimal_comma)
    if number.denominator != 1:
        raise ValueError(f"'{text}' is not a whole number")
    return int(number)
