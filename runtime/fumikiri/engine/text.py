"""Conversions between strings and other values. Both engines call these."""

import re
from contextlib import suppress

from fumikiri.engine.values import format_value
from fumikiri.program.calendar import format_span, parse_moment
from fumikiri.program.datatypes import (
    BOOL,
    DATE,
    DT,
    REAL,
    TIME,
    TOD,
    Elementary,
    Family,
    Value,
    to_single,
)
from fumikiri.program.syntax.literals import parse_literal
from fumikiri.program.syntax.nodes import Literal, TextError

_PREFIXES = {DATE: "D#", TOD: "TOD#", DT: "DT#"}
_WHOLE = re.compile(r"([+-]?)(?:(2)#([01_]+)|(8)#([0-7_]+)|(16)#([0-9A-F_]+)|([0-9][0-9_]*))")
_REAL = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:E[+-]?[0-9]+)?")
_MAX_READ = 100


def to_text(value: Value, source: Elementary) -> str:
    """A value as a program would write it."""
    if source is BOOL:
        return "TRUE" if value else "FALSE"
    if source is not TIME:
        return _PREFIXES.get(source, "") + format_value(value, source)
    return "T#" + (format_span(int(value)) or "0ms")


def from_text(text: str, target: Elementary) -> Value:
    """The value that a string starts with, or 0 if it starts with none."""
    text = text.strip()[:_MAX_READ].upper()
    if target is BOOL:
        return text in ("TRUE", "1")
    if target.family is Family.REAL:
        real = float(found[0]) if (found := _REAL.match(text)) else 0.0
        return to_single(real) if target is REAL else real
    if target.family in (Family.TIME, Family.DATE):
        return _time(text.rpartition("#")[2], target)
    whole = _WHOLE.match(text)
    if whole is None:
        return 0
    *base, digits = filter(None, whole.groups()[1:])
    number = int("0" + digits.replace("_", ""), int(base[0]) if base else 10)
    return target.wrap(-number if whole[1] == "-" else number)


def _time(text: str, target: Elementary) -> int:
    with suppress(ValueError, TextError):
        if target is not TIME:
            return parse_moment(text, target)
        if isinstance(literal := parse_literal(f"T#{text}", 0), Literal):
            return TIME.wrap(int(literal.value))
    return 0
