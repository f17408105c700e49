"""Puts newly written statements into the comments and the layout of the body that they came from.

A body is cut into *phrases*, such as `IF a THEN`, `x := 1;` and `END_IF;`. A phrase that matiec
already reads as we do stays as its author wrote it, and any other is replaced where it stands.
"""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

from fumikiri.files.diagnostics import Diagnostics, Position
from fumikiri.program.library import identity
from fumikiri.program.model import Unit
from fumikiri.program.scope import Scope
from fumikiri.program.syntax import nodes
from fumikiri.program.syntax.expressions import parse_expression
from fumikiri.st.source import Source
from fumikiri.st.syntax.tokens import Kind, Token, Tokens, tokenize

_ENDS = (";", ":", "THEN", "DO", "OF", "ELSE", "REPEAT")
_CLOSINGS = ("END_IF", "END_CASE", "END_FOR", "END_WHILE", "END_REPEAT")
_STARTS = (*_CLOSINGS, "ELSIF", "ELSE", "UNTIL")
_DIGITS = r"\d(_?\d)*"
_STANDARD_LITERAL = re.compile(
    rf"{_DIGITS}(\.{_DIGITS}(E[+-]?\d+)?)?|(2|8|16)#[\dA-F](_?[\dA-F])*"
    r"|T(IME)?#-?(\d+D_?)?(\d+H_?)?(\d+M_?)?(\d+S_?)?(\d+(\.\d+)?(D|H|M|S|MS))"
)


class Phrase(NamedTuple):
    """It takes the place of the one at `position`, or else of the next that has the word `like`."""

    text: str
    position: Position | None = None
    like: str = ""


class SourceText:
    """The body of one unit. `bare` maps each `Enum#Member` that needs no type to its member."""

    def __init__(self, unit: Unit, bare: Mapping[str, str]) -> None:
        assert unit.path
        assert unit.span
        file = unit.sources[identity(unit.path)]
        self._bare = bare
        self._text = text = file[unit.span.start : unit.span.stop]
        self._first_line = file.count("\n", 0, unit.span.start) + 1
        line_start = file.rfind("\n", 0, unit.span.start) + 1 - unit.span.start
        self._lines = [line_start, *accumulate(len(each) + 1 for each in text.split("\n"))]
        tokens = _tokens(text)
        pragmas = (each for group in tokens.pragmas.values() for each in group)
        self._asides = sorted([*tokens.comments, *pragmas], key=lambda each: each.start)
        code = tokens.code[:-2]
        first = self._offset(unit.statements[0].position) if unit.statements else len(text)
        header = [each for each in code if each.start < first]
        ends = [each for each in header if each.key == "END_VAR"] or header
        self._start, self._end = ends[-1].end, tokens.code[-2].start
        self._phrases = list(_phrases(each for each in code if each.start >= self._start))

    @property
    def original(self) -> str:
        """The body as it was written."""
        return _trimmed(self._text[self._start : self._end])

    def at(self, position: Position) -> str:
        """The words of the phrase that stands there."""
        place = self._place(position)
        return " ".join(each.text for each in self._phrases[place]) if place >= 0 else ""

    def merged(self, phrases: Iterable[Phrase]) -> str:
        """The new body."""
        parts, copied, following = [], self._start, 0
        for phrase in phrases:
            place = self._place_for(phrase, following)
            is_last = following == len(self._phrases)
            upcoming = self._end if is_last else self._phrases[following][0].start
            if place is None:
                before = self._rest_of_line(copied, upcoming)
                indent = self._indent_at(upcoming if copied == self._start else copied)
                parts += [
                    self._between(copied, before).rstrip(),
                    _indented(f"\n{phrase.text}", indent),
                ]
                copied = before
                continue
            tokens = self._phrases[place]
            start, end = tokens[0].start, tokens[-1].end
            parts.append(self._between(copied, start) or " ")
            if self._keys(tokens) == self._keys(_tokens(phrase.text).code[:-1]):
                parts.append(self._between(start, end, with_code=True))
            else:
                text = _indented(phrase.text, self._indent_at(start))
                parts.append(" ".join([text, *map(_comment, self._asides_in(start, end))]))
            copied, following = end, place + 1
        return _trimmed("".join([*parts, self._between(copied, self._end)]))

    def _offset(self, position: Position) -> int:
        return self._lines[position.line - self._first_line] + position.column - 1

    def _place(self, position: Position) -> int:
        return bisect_right(self._phrases, self._offset(position), key=lambda p: p[0].start) - 1

    def _place_for(self, phrase: Phrase, following: int) -> int | None:
        if phrase.position:
            place = self._place(phrase.position)
            return place if place >= following else None
        for place in range(following, len(self._phrases)) if phrase.like else ():
            tokens = self._phrases[place]
            if phrase.like in (tokens[0].key, tokens[-1].key):
                return place
            if tokens[0].key not in (";", "ELSE"):
                break
        return None

    def _asides_in(self, start: int, end: int) -> list[Token]:
        first, last = (bisect_left(self._asides, at, key=lambda t: t.start) for at in (start, end))
        return self._asides[first:last]

    def _between(self, start: int, end: int, *, with_code: bool = False) -> str:
        """Some of the text, with its comments in the one form that matiec has."""

        def plain(text: str) -> str:
            return re.sub(r"[^ \t\n]" if not with_code else r"[^\S \t\n]|[\ufeff\x1a]", " ", text)

        parts = []
        for aside in self._asides_in(start, end):
            parts += [plain(self._text[start : aside.start]), _comment(aside)]
            start = aside.end
        return "".join([*parts, plain(self._text[start:end])])

    def _rest_of_line(self, start: int, limit: int) -> int:
        """Where the comments end that follow `start` on its line."""
        for aside in self._asides_in(start, limit):
            if "\n" in self._text[start : aside.start]:
                break
            start = aside.end
        return start

    def _indent_at(self, offset: int) -> str:
        line = self._text[self._text.rfind("\n", 0, offset) + 1 : offset]
        return re.split(r"[^ \t]", line, maxsplit=1)[0]

    def _keys(self, tokens: Iterable[Token]) -> list[object]:
        """Two phrases of one statement that differ only in brackets have the same meaning."""
        return [self._key(each) for each in tokens if each.key not in ("(", ")")]

    def _key(self, token: Token) -> object:
        if token.kind is Kind.VALUE and _STANDARD_LITERAL.fullmatch(token.key):
            with suppress(nodes.TextError):
                if isinstance(literal := parse_expression(token.text), nodes.Literal):
                    return token.key[0] == "T", repr(literal.value)
        return token.text if token.text[0] == "'" else self._bare.get(token.key, token.key)


def _tokens(text: str) -> Tokens:
    return tokenize(Source(Path(), text, Diagnostics(), Scope()))


def _phrases(code: Iterable[Token]) -> Iterator[list[Token]]:
    phrase: list[Token] = []
    for token in code:
        is_closed = phrase and phrase[-1].key in _CLOSINGS and token.key != ";"
        if phrase and (is_closed or token.key in _STARTS or phrase[-1].key in _ENDS):
            yield phrase
            phrase = []
        phrase.append(token)
    yield from [phrase] if phrase else []


def _comment(aside: Token) -> str:
    """matiec has no `//`, nests no comments, and takes a pragma as C."""
    text = aside.text
    if aside.kind is Kind.PRAGMA:
        words = f" {text} "
    else:
        words = f"{text[2:].rstrip()} " if text.startswith("//") else text[2:-2]
    return "(*" + words.replace("(*", "( *").replace("*)", "* )").removesuffix("(") + "*)"


def _indented(text: str, indent: str) -> str:
    return text.replace("\n", f"\n{indent}")


def _trimmed(body: str) -> str:
    return re.sub(r"\A\s*\n|[ \t]+(?=\n)", "", body).rstrip()
