"""A test of one variable, as alarms and shadow running write it: `X`, `not X` or `X >= 3`.

Anything richer is logic, and belongs in a rung.
"""

import operator
import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass

from fumikiri.controller.values import find_slot, parse_value
from fumikiri.engine.layout import Layout
from fumikiri.engine.slots import Image, Slot
from fumikiri.program.datatypes import BOOL, StringType, Value
from fumikiri.program.syntax.literals import QUOTED_TEXT, parse_text
from fumikiri.program.syntax.nodes import TextError

_COMPARISONS: dict[str, Callable[[Value, Value], bool]] = {
    "=": operator.eq,
    "<>": operator.ne,
    "<=": operator.le,
    ">=": operator.ge,
    "<": operator.lt,
    ">": operator.gt,
}
_CONDITION = re.compile(
    r"(?:not +(?P<negated>[^\s<>=!]+)"
    r"|(?P<name>[^\s<>=!]+)(?: *(?P<sign><>|<=|>=|[=<>]) *(?P<literal>[^\s<>=].*))?)",
    re.IGNORECASE,
)


@dataclass(frozen=True, slots=True)
class Condition:
    """A variable compared with a constant."""

    slot: Slot
    compare: Callable[[Value, Value], bool]
    constant: Value

    def holds(self, image: Image) -> bool:
        """Whether it is true of a state image."""
        return self.compare(self.slot.read(image), self.constant)


def parse_condition(text: str, layout: Layout) -> Condition:
    """Read a condition on a program's variables. Raises `ValueError("message; hint")`."""
    # What stands in quotes is the user's own text, so it is not tidied.
    start, quote, quoted = text.strip().partition("'")
    plain = "".join(c if c.isalnum() else unicodedata.normalize("NFKC", c) for c in start)
    found = _CONDITION.fullmatch(" ".join(plain.split()) + quote + quoted)
    if not found:
        raise ValueError(
            f"cannot read '{text}' as a condition; write 'X', 'not X' or a comparison such as "
            "'X <> 0', and put anything more in a rung"
        )
    slot = find_slot(layout, found["negated"] or found["name"])
    if found["sign"]:
        return Condition(slot, _COMPARISONS[found["sign"]], _constant(slot, found["literal"]))
    if slot.type is not BOOL:
        raise ValueError(f"'{slot.name}' is {slot.type.name}, not BOOL; compare it with a value")
    return Condition(slot, operator.eq, not found["negated"])


def _constant(slot: Slot, written: str) -> Value:
    if not isinstance(slot.type, StringType):
        return parse_value(slot, written)
    if not QUOTED_TEXT.fullmatch(written):
        raise ValueError(f"'{slot.name}' is a string; put its text in single quotes, as in 'Jam'")
    try:
        return parse_value(slot, parse_text(written, 0).value)
    except TextError as error:
        raise ValueError(f"{error.message}; {error.hint}") from None
