"""Rungs on their way to YAML: series and parallel, shared by identity as the wires shared them."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeAlias

from fumikiri.ladder.editing.yaml_text.values import Value

_NAME = re.compile(r"[^\W\d]\w*")
_BRACKETED = re.compile(r"\([^()\[\]]*\)|\[[^()\[\]]*\]")


@dataclass(frozen=True, eq=False)
class Contact:
    """`prefix` is empty, `not`, `rise` or `fall`."""

    operand: str
    prefix: str = ""


@dataclass(frozen=True, eq=False)
class Branches:
    """Series in parallel."""

    branches: tuple[Series, ...]

    @cached_property
    def size(self) -> int:
        """How many terms it will be written as."""
        return sum(map(size_of, self.branches))


@dataclass(frozen=True, eq=False)
class Call:
    """A block instance, with what is on its pins."""

    instance: str
    pins: dict[str, str | Series]

    @cached_property
    def size(self) -> int:
        """How many terms it will be written as."""
        return 1 + sum(size_of(pin) for pin in self.pins.values() if not isinstance(pin, str))


Term: TypeAlias = Contact | Branches | Call
Series: TypeAlias = tuple[Term, ...]
"""The empty series is the rail."""


@dataclass
class Rung:
    """A rung with no name yet."""

    when: Series
    then: list[str] = field(default_factory=list)


def size_of(series: Series) -> int:
    """How many terms a series will be written as."""
    return sum(1 if isinstance(term, Contact) else term.size for term in series)


def in_parallel(alternatives: Sequence[Series]) -> Series:
    """Series that meet at one point, with the beginnings that they share written once."""
    if len(alternatives) == 1:
        return alternatives[0]
    shared = 0
    while all(shared < len(s) and s[shared] is alternatives[0][shared] for s in alternatives):
        shared += 1
    by_start: dict[Term | None, list[Series]] = {}
    for series in alternatives:
        by_start.setdefault(next(iter(series[shared:]), None), []).append(series[shared:])
    branches = [
        in_parallel(group) if start else (Contact("TRUE"),) for start, group in by_start.items()
    ]
    if list(by_start) == [None]:
        return alternatives[0]
    return (*alternatives[0][:shared], Branches(tuple(branches)))


def calls_in(series: Series) -> Iterator[Call]:
    """Each call, as often as it will be written."""
    for term in series:
        if isinstance(term, Call):
            yield term
        for inner in _inner(term):
            yield from calls_in(inner)


def expression_of(series: Series) -> str | None:
    """The series as one BOOL expression, unless an edge or a call gives it a memory."""
    parts: list[str] = []
    for term in series:
        if isinstance(term, Branches):
            branches = [expression_of(branch) for branch in term.branches]
            if None in branches:
                return None
            parts.append(" OR ".join(map(_operand, filter(None, branches))))
        elif isinstance(term, Contact) and term.prefix in ("", "not"):
            parts.append(f"NOT {grouped(term.operand)}" if term.prefix else term.operand)
        else:
            return None
    return parts[0] if len(parts) == 1 else " AND ".join(map(_operand, parts)) or "TRUE"


def written(series: Series) -> list[Value]:
    """The series as a rung's `when`."""
    return [_written(term) for term in series]


def grouped(expression: str) -> str:
    """The expression, in parentheses unless it is one operand already."""
    return expression if re.fullmatch(r"[\w.#]*", _outline(expression)) else f"({expression})"


def ungrouped(expression: str) -> str:
    """The expression without parentheses around the whole of it."""
    inner = expression[1:-1]
    is_wrapped = expression[:1] + expression[-1:] == "()" and not set("()") & set(_outline(inner))
    return inner.strip() if is_wrapped else expression


def names_in(text: str) -> set[str]:
    """Every word that could be a variable, folded."""
    return {name.casefold() for name in _NAME.findall(text)}


def _operand(expression: str) -> str:
    is_negation = expression.startswith("NOT ") and grouped(expression[4:]) == expression[4:]
    return expression if is_negation else grouped(expression)


def _outline(expression: str) -> str:
    """What is left outside all brackets."""
    for _ in range(64):
        expression, removed = _BRACKETED.subn("", expression)
        if not removed:
            break
    return expression


def _inner(term: Term) -> Iterator[Series]:
    if isinstance(term, Branches):
        yield from term.branches
    elif isinstance(term, Call):
        yield from (pin for pin in term.pins.values() if not isinstance(pin, str))


def _written(term: Term) -> Value:
    if isinstance(term, Contact):
        return f"{term.prefix} {grouped(term.operand)}" if term.prefix else term.operand
    if isinstance(term, Branches):
        return {"any": [_shortest(branch) for branch in term.branches]}
    pins = {
        name: pin if isinstance(pin, str) else _shortest(pin) for name, pin in term.pins.items()
    }
    return {term.instance: pins}


def _shortest(series: Series) -> Value:
    if len(series) == 1 and isinstance(series[0], Contact):
        return _written(series[0])
    return written(series) or "TRUE"
