"""Finds the names in an expression's text, even one that is half typed and does not parse."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from fumikiri.program.names import KEYWORDS
from fumikiri.program.syntax.expressions import ADDRESS_PATTERN, LETTER, TEXT_PATTERN

_NAME = rf"(?![0-9]){LETTER}++"
_INDEX = r"\s*-?[0-9]{1,18}\s*"
_STEP = re.compile(rf"\s*\.\s*({_NAME})|\s*\[({_INDEX}(?:,{_INDEX})*)\]")
_TOKEN = re.compile(
    rf"(?i:{TEXT_PATTERN}|{ADDRESS_PATTERN})"
    rf"|(?:[0-9]|{_NAME}#[+-]?)(?:{LETTER}|[.#])*"  # a literal
    rf"|\.\s*{_NAME}"  # a member that follows a computed index
    rf"|(?P<root>{_NAME})(?:(?P<function>\s*\()|(?P<formal>\s*(?::=|=>))|(?:{_STEP.pattern})*)"
    r"|(?P<sign>[][(),])"
)


@dataclass(frozen=True, slots=True)
class Passing:
    """The pin of a function that an argument is for: by its name, or else by its place from 0."""

    function: str
    pin: str | int


@dataclass(frozen=True, slots=True)
class Mention:
    """`text[start:end]` is `root`, then as many members and constant indexes as follow it.

    The first name in an argument has `passing`.
    """

    start: int
    end: int
    root: str
    steps: tuple[str | int, ...]
    is_function: bool = False
    passing: Passing | None = None

    @property
    def path(self) -> str:
        """The whole name without spaces, such as `Seen[2].At`."""
        return join_path(self.root, self.steps)


@dataclass(slots=True)
class _Bracket:
    """An open bracket. Only that of a call has a `function`."""

    function: str = ""
    place: int = 0
    formal: str = ""
    is_named: bool = False

    def next_passing(self) -> Passing | None:
        is_first, self.is_named = not self.is_named, True
        is_argument = is_first and self.function
        return Passing(self.function, self.formal or self.place) if is_argument else None


def join_path(root: str, steps: tuple[str | int, ...]) -> str:
    """A variable's part, named as the engine names it."""
    return root + "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in steps)


def mentions_in(text: str) -> Iterator[Mention]:
    """Each variable, enum value or function in an expression, from left to right.

    The name of a function's pin, as in `Scale(Raw := x)`, is none of these.
    """
    brackets = [_Bracket()]
    for token in _TOKEN.finditer(text):
        root, sign, inner = token["root"], token["sign"], brackets[-1]
        is_name = root and root.upper() not in KEYWORDS
        if token["function"] or sign in ("(", "["):
            brackets.append(_Bracket(root if is_name else ""))
            if is_name:
                yield Mention(*token.span("root"), root, (), is_function=True)
        elif sign == ",":
            brackets[-1] = _Bracket(inner.function, inner.place + 1)
        elif sign and len(brackets) > 1:
            brackets.pop()
        elif token["formal"] and inner.function:
            inner.formal = root
        elif is_name:
            end = token.end("root") if token["formal"] else token.end()
            steps = tuple(_steps_in(text[token.end("root") : end]))
            yield Mention(token.start(), end, root, steps, passing=inner.next_passing())


def _steps_in(text: str) -> Iterator[str | int]:
    for member, indexes in _STEP.findall(text):
        yield from [member] if member else map(int, indexes.split(","))
