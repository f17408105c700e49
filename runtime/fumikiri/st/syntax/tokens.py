"""Cuts a file into tokens, comments and pragmas."""

import re
from dataclasses import dataclass, field
from enum import Enum

from fumikiri.program.codes import Code
from fumikiri.program.syntax.expressions import ADDRESS_PATTERN, DATE_PATTERN, LETTER, TEXT_PATTERN
from fumikiri.program.syntax.nodes import Span
from fumikiri.st.source import Source

_TOKEN = re.compile(
    r"[\s\ufeff\x1a]*+(?:(?P<comment>\(\*|/\*|//[^\n]*)"
    rf"|(?P<pragma>\{{\s*(?:use|always|unit|attribute)\b(?:{TEXT_PATTERN}|[^{{}}])*+\}}|\{{\{{(?s:.*?)(?:\}}\}}|\Z)|\{{[^}}]*\}}?)"
    rf"|(?P<value>{TEXT_PATTERN}|{DATE_PATTERN}|{ADDRESS_PATTERN}"
    rf"|{LETTER}++#[+-]?(?:{LETTER}|#|\.(?!\.)|(?<=[0-9]e)[+-](?=[0-9]))*+"
    r"|[0-9](?:\w|\.(?!\.)|(?<=[0-9]e)[+-](?=[0-9]))*+)"
    rf"|(?P<word>{LETTER}++)|(?P<sign>:=|=>|\.\.|.)|\Z)",
    re.IGNORECASE,
)
_COMMENT_MARKS = {"(*": re.compile(r"\(\*|\*\)"), "/*": re.compile(r"\*/")}
_NOT_A_LINE_END = re.compile(r"[^\n]+")

_BLOCK_WORDS = (
    "IF CASE FOR WHILE REPEAT VAR FUNCTION FUNCTION_BLOCK PROGRAM TYPE STRUCT CONFIGURATION"
)
RESERVED = frozenset(
    {*_BLOCK_WORDS.split(), *(f"END_{word}" for word in _BLOCK_WORDS.split()), "END_RESOURCE"}
    | {"THEN", "ELSIF", "ELSE", "OF", "TO", "BY", "DO", "UNTIL", "EXIT", "CONTINUE", "RETURN"}
    | {f"VAR_{kind}" for kind in ("INPUT", "OUTPUT", "IN_OUT", "TEMP", "EXTERNAL", "GLOBAL")}
    | {f"VAR_{kind}" for kind in ("CONFIG", "ACCESS", "STAT", "INST")}
)
"""The words that give a file its structure. Others, such as AT and TASK, are free as names."""


class Kind(Enum):
    """What a token is. A value is a literal or an address."""

    WORD = "word"
    VALUE = "value"
    SIGN = "sign"
    COMMENT = "comment"
    PRAGMA = "pragma"
    END = "end"


@dataclass(frozen=True, slots=True)
class Token(Span):
    """`key` is the text in capitals."""

    kind: Kind
    text: str
    key: str


@dataclass
class Tokens:
    """`blanked` is the file with spaces for its comments and pragmas. `code` ends with an END."""

    code: list[Token] = field(default_factory=list)
    comments: list[Token] = field(default_factory=list)
    # By the number of the token that follows them.
    pragmas: dict[int, list[Token]] = field(default_factory=dict)
    blanked: str = ""
    # A comment or a pragma that is never closed has taken the end of the file.
    is_cut: bool = False


def tokenize(source: Source) -> Tokens:
    """All of a file. A comment or a pragma that is never closed takes the rest of it."""
    text, tokens, offset = source.text, Tokens(), 0
    errors_before = source.problems.error_count
    pieces: list[str] = []
    copied = 0
    while (found := _TOKEN.match(text, offset)) and (group := found.lastgroup):
        start, offset = found.span(group)
        if group not in ("comment", "pragma"):
            written = found[group]
            key = written.upper() if written.isascii() else written
            tokens.code.append(Token(start, offset, _KINDS[group], written, key))
            continue
        if found[group] in _COMMENT_MARKS:
            offset = _comment_end(source, start)
        elif group == "pragma" and not found[group].endswith("}"):
            source.note(
                Code.BAD_SYNTAX, "this '{' is never closed", Span(start, start + 1), "add '}'"
            )
        aside = Token(start, offset, _KINDS[group], text[start:offset], "")
        if group == "comment":
            tokens.comments.append(aside)
        else:
            tokens.pragmas.setdefault(len(tokens.code), []).append(aside)
        pieces += [text[copied:start], _NOT_A_LINE_END.sub(lambda m: " " * len(m[0]), aside.text)]
        copied = offset
    end = len(text.rstrip())
    tokens.is_cut = source.problems.error_count > errors_before
    tokens.code.append(Token(end, end, Kind.END, "", ""))
    tokens.blanked = "".join([*pieces, text[copied:]])
    return tokens


_KINDS = {kind.value: kind for kind in Kind}


def tokens_in_property(pragma: Token) -> list[Token]:
    """The tokens of an `{always …}`, from that word to its `}`. Another pragma has none."""
    if not pragma.text[1:].lstrip().lower().startswith("always"):
        return []
    found = [(each, each.lastgroup) for each in _TOKEN.finditer(pragma.text, 1)]
    return [
        Token(pragma.start, pragma.end, _KINDS[group], each[group], each[group].upper())
        for each, group in found
        if group
    ]


def _comment_end(source: Source, start: int) -> int:
    opening = source.text[start : start + 2]
    depth = 1
    for mark in _COMMENT_MARKS[opening].finditer(source.text, start + 2):
        depth += 1 if mark[0] == opening else -1
        if not depth:
            return mark.end()
    hint = (
        "add '*)'; comments nest, so each '(*' inside needs its own"
        if opening == "(*"
        else "add '*/'"
    )
    source.note(Code.BAD_SYNTAX, "this comment is never closed", Span(start, start + 2), hint)
    return len(source.text)
