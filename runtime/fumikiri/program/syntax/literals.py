"""Literals: `1_000`, `16#FF`, `1.5e3`, `INT#5`, `T#1m30s`, `D#2027-01-02`, `'text'`."""

import math
import re
from fractions import Fraction

from fumikiri.program.calendar import parse_moment
from fumikiri.program.codes import Code
from fumikiri.program.datatypes import DATE, DT, TOD
from fumikiri.program.limits import MAX_STRING_LENGTH
from fumikiri.program.syntax.nodes import Literal, Member, Name, Text, TextError

QUOTED_TEXT = re.compile(r"'(?:[^'$]|\$.)*'")
"""A string as a trace or a controller file may give it to `parse_text`."""

_MAX_LENGTH = 100
_DIGITS = r"[0-9]+(?:_[0-9]+)*"
_INTEGER = re.compile(_DIGITS)
_BASED = re.compile(r"(2|8|16)#_?([0-9a-f]+(?:_[0-9a-f]+)*)", re.IGNORECASE)
_REAL = re.compile(rf"{_DIGITS}(?:\.{_DIGITS})?(?:[eE][+-]?[0-9]+)?")
_DURATION_PART = re.compile(rf"({_DIGITS}(?:\.{_DIGITS})?)(ms|us|ns|min|d|h|m|s)_?")
_UNIT_MS = {
    "d": Fraction(86_400_000),
    "h": Fraction(3_600_000),
    "min": Fraction(60_000),
    "m": Fraction(60_000),
    "s": Fraction(1_000),
    "ms": Fraction(1),
    "us": Fraction(1, 1_000),
    "ns": Fraction(1, 1_000_000),
}
_NUMBER_TYPES = frozenset(
    {"SINT", "INT", "DINT", "LINT", "USINT", "UINT", "UDINT", "ULINT"}
    | {"BYTE", "WORD", "DWORD", "LWORD", "REAL", "LREAL"}
)
_TRUTH = {"TRUE": True, "1": True, "FALSE": False, "0": False}
_MOMENTS = {"D": DATE, "DATE": DATE, "TOD": TOD, "TIME_OF_DAY": TOD, "DT": DT, "DATE_AND_TIME": DT}
_ESCAPED = {"$": "$", "'": "'", '"': '"', "L": "\n", "N": "\n", "P": "\f", "R": "\r", "T": "\t"}
_ESCAPES = {"'": re.compile(r"\$([0-9A-Fa-f]{2}|.)|''"), '"': re.compile(r"\$([0-9A-Fa-f]{4}|.)")}
_SURROGATES = range(0xD800, 0xE000)


class _MalformedError(Exception):
    """Carries the hint for a literal that cannot be read."""


def parse_literal(text: str, start: int) -> Literal | Member:
    """Read the literal that begins at offset `start` of its expression."""
    end = start + len(text)
    try:
        return _literal(text, start, end)
    except _MalformedError as error:
        message = f"cannot read '{text[:_MAX_LENGTH]}' as a literal"
        raise TextError(Code.BAD_LITERAL, message, start, end, str(error)) from None


def parse_bit(text: str, start: int) -> int:
    """Read the `3` or `%X3` after a dot."""
    if found := re.fullmatch(r"(?:%X)?([0-9]{1,3})", text, re.IGNORECASE):
        return int(found[1])
    message = f"cannot read '{text[:_MAX_LENGTH]}' as the number of a bit"
    raise TextError(Code.BAD_LITERAL, message, start, start + len(text), "write it as in Word.3")


def parse_text(written: str, start: int) -> Text:
    """Read a string in its quotes."""
    quote, end = written[-1], start + len(written)
    opening = written.index(quote) + 1

    def unescaped(escape: re.Match[str]) -> str:
        code = (escape[1] or quote).upper()
        if len(code) > 1 and (number := int(code, 16)) and number not in _SURROGATES:
            return chr(number)
        if code in _ESCAPED:
            return _ESCAPED[code]
        at = start + opening + escape.start()
        hint = "write $$ for a dollar sign; the others are $' $N $R $T $P, and a code such as $0A"
        message = f"a string cannot hold '{escape[0]}'"
        raise TextError(Code.BAD_LITERAL, message, at, at + len(escape[0]), hint)

    value = _ESCAPES[quote].sub(unescaped, written[opening:-1])
    if len(value) > MAX_STRING_LENGTH:
        message = f"this string is longer than the limit of {MAX_STRING_LENGTH:,} characters"
        raise TextError(Code.PAST_LIMIT, message, start, end, "shorten it")
    if any(each == "\0" or ord(each) in _SURROGATES for each in value):
        message = "this string holds a code that is no character"
        raise TextError(Code.BAD_LITERAL, message, start, end, "remove it")
    return Text(start, end, value)


def _literal(text: str, start: int, end: int) -> Literal | Member:
    prefix, _, body = text.partition("#")
    type_name = prefix.upper()
    if text[0].isdigit():
        return Literal(start, end, _number(text), None, "#" in text)
    if type_name in ("T", "TIME"):
        return Literal(start, end, _duration_ms(body), "TIME")
    if type_name == "BOOL" and body.upper() in _TRUTH:
        return Literal(start, end, _TRUTH[body.upper()], "BOOL")
    # A file may have an enum of its own named LWORD.
    if type_name in _NUMBER_TYPES and not (type_name == "LWORD" and body.isidentifier()):
        sign, digits = _split_sign(body)
        return Literal(start, end, sign * _number(digits), type_name)
    if type_name in _MOMENTS and body[:1].isdigit():
        kind = _MOMENTS[type_name]
        try:
            return Literal(start, end, parse_moment(body, kind), kind.name)
        except ValueError as error:
            raise _MalformedError(str(error)) from None
    if type_name in ("LT", "LTIME") and not body.isidentifier():
        raise _MalformedError("there is no LTIME; write it as a TIME, in whole milliseconds")
    if body.isidentifier():
        enum = Name(start, start + len(prefix), prefix)
        return Member(start, end, enum, Name(end - len(body), end, body))
    raise _MalformedError("typed literals look like INT#5, BOOL#1, T#5s or Phase#Idle")


def _split_sign(text: str) -> tuple[int, str]:
    if text.startswith("-"):
        return -1, text[1:]
    return 1, text.removeprefix("+")


def _number(text: str) -> int | float:
    _check_length(text)
    if _INTEGER.fullmatch(text):
        return int(text)
    if based := _BASED.fullmatch(text):
        try:
            return int(based[2], int(based[1]))
        except ValueError:
            raise _MalformedError(f"it has a digit that base {based[1]} does not") from None
    if _REAL.fullmatch(text):
        if math.isinf(float(text)):
            raise _MalformedError("it is too large even for LREAL")
        return float(text)
    if _DURATION_PART.match(text.lower()):
        raise _MalformedError(f"write a time as T#{text}")
    if text.lower().startswith("0x"):
        raise _MalformedError(f"write it as 16#{text[2:]}")
    raise _MalformedError("numbers look like 42, 1_000, 16#FF, 2#1010 or 1.5")


def _duration_ms(text: str) -> int:
    _check_length(text)
    sign, rest = _split_sign(text.lower())
    parts = _DURATION_PART.findall(rest)
    if not parts or _DURATION_PART.sub("", rest):
        raise _MalformedError(
            "times look like T#500ms, T#0.5s or T#1h30m; the units are d h m s ms"
        )
    units_ms = [_UNIT_MS[unit] for _, unit in parts]
    if units_ms != sorted(set(units_ms), reverse=True):
        raise _MalformedError("write each unit once, the largest first")
    total_ms = sum(Fraction(count.replace("_", "")) * _UNIT_MS[unit] for count, unit in parts)
    if total_ms != int(total_ms):
        raise _MalformedError("TIME counts whole milliseconds")
    return sign * int(total_ms)


def _check_length(text: str) -> None:
    if len(text) > _MAX_LENGTH:
        raise _MalformedError(f"a literal has at most {_MAX_LENGTH} characters")
