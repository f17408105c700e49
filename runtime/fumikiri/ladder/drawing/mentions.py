"""Finds the names in an expression's text, even one that is half typed and does not parse."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from fumikiri.program.names import KEYWORDS

_LETTER = r"(?:\w|[^\x00-\x7f\s])"
_NAME = rf"(?![0-9]){_LETTER}++"
_STEP = re.compile(rf"\s*\.\s*({_NAME})|\s*\[\s*(-?[0-9]{{1,18}})\s*\]")
_TOKEN = re.compile(
    rf"(?:[0-9]|{_NAME}#[+-]?)(?:{_LETTER}|[.#])*"  # a literal
    rf"|\.\s*{_NAME}"  # a member that follows a computed index
    rf"|(?P<root>{_NAME})(?:(?P<function>\s*\()|(?:{_STEP.pattern})*)"
)


@dataclass(frozen=True, slots=True)
class Mention:
    """`text[start:end]` is `root`, then as many members and constant indexes as follow it."""

    start: int
    end: int
    root: str
    steps: tuple[str | int, ...]

    @property
    def path(self) -> str:
        """The whole name without spaces, such as `Seen[2].At`."""
        return join_path(self.root, self.steps)


def join_path(root: str, steps: tuple[str | int, ...]) -> str:
    """A variable's part, named as the engine names it."""
    return root + "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in steps)


def mentions_in(text: str) -> Iterator[Mention]:
    """Each variable or enum value in an expression, from left to right."""
    for token in _TOKEN.finditer(text):
        root = token["root"]
        if root and not token["function"] and root.upper() not in KEYWORDS:
            steps = _STEP.findall(text, token.end("root"), token.end())
            path = tuple(member or int(index) for member, index in steps)
            yield Mention(token.start(), token.end(), root, path)
