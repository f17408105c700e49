"""Finds names and calls in Structured Text and edits them, with comments and layout untouched.

The text is not parsed, since it may be in a dialect that only an edit makes readable. Searches
run over a *mask*: a copy of the same length, in which comments and strings are blank.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from fumikiri.program.names import fold

NAME = r"[^\W\d]\w*"

_OPENING = re.compile(r"""\(\*|/\*|//|[{'"]""")
_RESTS = {
    "//": re.compile(r"[^\n]*"),
    "/*": re.compile(r"(?s).*?\*/"),
    "{": re.compile(r"[^}]*\}"),
    "'": re.compile(r"(?:[^'$\n]|\$.)*+'"),
    '"': re.compile(r'(?:[^"$\n]|\$.)*+"'),
}
_COMMENT_MARK = re.compile(r"\(\*|\*\)")
_WORD = re.compile(rf"(?<![\w#%])(?<!(?<!\.)\.){NAME}")
_PUNCTUATION = re.compile(rf"(?:(?<!\w)({NAME})\s*)?\(|[)\[\],]")
_FORMAL = re.compile(rf"(?i)\s*(?:NOT\s+)?({NAME})\s*(:=|=>)")
_STEP = re.compile(r"\s*(?:\.\s*%?\w+|(\[))")
_ASSIGNS = re.compile(r"(?i)\s*(?::=|(?<=\s)[SR]=)")
_OPENS = re.compile(r"\s*\(")
_MEMBER = re.compile(rf"\s*\.\s*({NAME})")
_BRACKET = re.compile(r"[\[\]]")
_COMPOUNDS = ("IF", "CASE", "FOR", "WHILE", "REPEAT")
_UNIT_ENDS = ("END_PROGRAM", "END_FUNCTION", "END_FUNCTION_BLOCK")


class Span(NamedTuple):
    """A comment, a pragma or a string, by the mark that opens it."""

    mark: str
    start: int
    end: int
    is_closed: bool


class Edit(NamedTuple):
    """New text for a stretch of the old."""

    start: int
    end: int
    text: str


class Argument(NamedTuple):
    """One argument of a call. `formal` matches its `PT :=` or `Q =>`, if it has one."""

    formal: re.Match[str] | None
    start: int
    end: int


@dataclass
class Call:
    """Round brackets, with the name before them if there is one."""

    name: str
    bracket: int
    arguments: list[Argument] = field(default_factory=list)


class Code:
    """Some text. `nests` says whether a comment may hold another."""

    def __init__(self, text: str, *, nests: bool = True) -> None:
        self.text = text
        self.spans = list(_spans(text, nests=nests))
        self.mask = self.edited(Edit(s.start, s.end, _blank(text, s)) for s in self.spans)

    def edited(self, edits: Iterable[Edit]) -> str:
        """The text after some edits, with as many lines. Of two that overlap, the first counts."""
        parts, done = [], 0
        for start, end, new in sorted(edits):
            if start >= done:
                lost_lines = self.text.count("\n", start, end) - new.count("\n")
                parts += [self.text[done:start], new, "\n" * lost_lines]
                done = end
        return "".join(parts) + self.text[done:]

    @cached_property
    def calls(self) -> list[Call]:
        """Each pair of round brackets, with what commas part inside it."""
        calls: list[Call] = []
        open_brackets: list[tuple[Call | None, int]] = []
        for found in _PUNCTUATION.finditer(self.mask):
            sign = found[0][-1]
            if sign in "([":
                opened = Call(found[1] or "", found.end() - 1) if sign == "(" else None
                calls += [opened] if opened else []
                open_brackets.append((opened, found.end()))
            elif open_brackets:
                call, start = open_brackets.pop()
                if call:
                    formal = _FORMAL.match(self.mask, start, found.start())
                    begins = formal.end() if formal else start
                    call.arguments.append(Argument(formal, begins, found.start()))
                if sign == ",":
                    open_brackets.append((call, found.end()))
        return calls

    @cached_property
    def words(self) -> list[re.Match[str]]:
        """Each name that is no member and no pin: a keyword, or something declared."""
        arguments = (each for call in self.calls for each in call.arguments)
        pins = {each.formal.start(1) for each in arguments if each.formal}
        return [word for word in _WORD.finditer(self.mask) if word.start() not in pins]

    @cached_property
    def roots(self) -> list[re.Match[str]]:
        """The words that could be variables, which the `T` of `T#1s` cannot."""
        return [word for word in self.words if self.mask[word.end() : word.end() + 1] != "#"]

    def end_of_reference(self, offset: int) -> int:
        """Where the members and indexes end that follow a name, which ends at `offset`."""
        while step := _STEP.match(self.mask, offset):
            offset = self._index_ends.get(step.end(), step.end()) if step[1] else step.end()
        return offset

    @cached_property
    def _index_ends(self) -> dict[int, int]:
        """For the offset after each `[`, the offset after its `]`."""
        ends, starts = {}, []
        for bracket in _BRACKET.finditer(self.mask):
            if bracket[0] == "[":
                starts.append(bracket.end())
            elif starts:
                ends[starts.pop()] = bracket.end()
        return ends | dict.fromkeys(starts, len(self.mask))

    def call_of(self, root: re.Match[str]) -> Call | None:
        """The brackets that follow a reference, if it is called."""
        bracket = _OPENS.match(self.mask, self.end_of_reference(root.end()))
        return self._calls_by_bracket.get(bracket.end() - 1) if bracket else None

    @cached_property
    def _calls_by_bracket(self) -> dict[int, Call]:
        return {call.bracket: call for call in self.calls}

    def is_assigned(self, root: re.Match[str]) -> bool:
        """Whether a reference is the target of an assignment, or of a call's output."""
        before = self.mask[max(0, root.start() - 80) : root.start()]
        return before.rstrip().endswith("=>") or bool(
            _ASSIGNS.match(self.mask, self.end_of_reference(root.end()))
        )

    def written_as(self, argument: Argument) -> str:
        """An argument's value, without comments or the text of strings."""
        return self.mask[argument.start : argument.end].strip()

    def on_one_line(self) -> str:
        """The text without comments and line ends."""
        strings = {s.start: s for s in self.spans if s.mark in "'\""}

        def kept(found: re.Match[str]) -> str:
            span = strings.get(found.start())
            return self.text[span.start : span.end] if span else " "

        return re.sub(r"'0*'|\s+", kept, self.mask).strip()


def names_of(words: Iterable[re.Match[str]]) -> set[str]:
    """Some words, folded."""
    return {fold(word[0]) for word in words}


def stray_end(code: Code) -> re.Match[str] | None:
    """The first word that would close what the text is put inside, such as an IF or its POU."""
    depths = dict.fromkeys(_COMPOUNDS, 0)
    for word in code.words:
        key = word[0].upper()
        kind = key.removeprefix("END_")
        if kind in depths:
            depths[kind] += 1 if kind == key else -1
        is_loose_else = key in ("ELSE", "ELSIF") and not (depths["IF"] or depths["CASE"])
        if key in _UNIT_ENDS or is_loose_else or depths.get(kind, 0) < 0:
            return word
    return None


def grouped(expression: str) -> str:
    """The expression, in parentheses unless it is one operand already."""
    depth = 0
    for character in Code(expression).mask:
        depth += (character in "([") - (character in ")]")
        if depth == 0 and not (character.isalnum() or character in "_.#%')]"):
            return f"({expression})"
    return expression


def _spans(text: str, *, nests: bool) -> Iterator[Span]:
    offset = 0
    while opening := _OPENING.search(text, offset):
        mark = opening[0]
        if mark == "(*":
            end = _end_of_comment(text, opening.end(), nests=nests)
        else:
            end = rest.end() if (rest := _RESTS[mark].match(text, opening.end())) else None
        offset = len(text) if end is None else end
        yield Span(mark, opening.start(), offset, end is not None)


def _end_of_comment(text: str, offset: int, *, nests: bool) -> int | None:
    if not nests:
        return found + 2 if (found := text.find("*)", offset)) >= 0 else None
    depth = 1
    for mark in _COMMENT_MARK.finditer(text, offset):
        depth += 1 if mark[0] == "(*" else -1
        if depth == 0:
            return mark.end()
    return None


def _blank(text: str, span: Span) -> str:
    covered = text[span.start : span.end]
    if span.mark in "'\"" and span.is_closed:
        return f"'{'0' * (len(covered) - 2)}'"
    return re.sub(r"[^\n]", " ", covered)


def member_after(code: Code, offset: int) -> re.Match[str] | None:
    """The `.Name` that starts at an offset, with the name as its group."""
    return _MEMBER.match(code.mask, offset)


def quoted(text: str) -> str:
    """Any words as a string on one line."""
    return "'" + " ".join(text.split()).replace("$", "$$").replace("'", "$'") + "'"
