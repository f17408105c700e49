"""The pragmas that say what the standard cannot. Those of other tools are skipped."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from fumikiri.files.diagnostics import nearest_name
from fumikiri.program.codes import Code
from fumikiri.program.syntax.expressions import TEXT_PATTERN
from fumikiri.program.syntax.literals import parse_text
from fumikiri.program.syntax.nodes import Span, TextError
from fumikiri.st.source import Source
from fumikiri.st.syntax.tokens import Token

OPTIONS = ("param", "writable", "command", "unit")

_FIRST_WORD = re.compile(r"\{\s*(\w*)")
_TEXT = rf"\s*(?P<text>{TEXT_PATTERN})"
# A path keeps its dollar signs and backslashes.
_FORMS = {
    "use": (r"""\s*(?P<text>'[^'\n]+'|"[^"\n]+")""", "{use 'blocks/detector.yaml'}"),
    "always": (rf"(?:{_TEXT}\s*:|\s*:)?\s*(?P<rest>\S.*?);?", "{always 'Name': expression}"),
    "unit": (_TEXT, "{unit 'A'}"),
    **{word: ("", f"{{{word}}}") for word in ("param", "writable", "command")},
}
_PLACES = {"always": "inside a program or a block"} | dict.fromkeys(
    OPTIONS, "just before a variable"
)


@dataclass(frozen=True)
class Pragma:
    """`text` is its string, if it has one, and `rest` is the place of its expression."""

    word: str
    span: Span
    text: str = ""
    rest: Span | None = None


def read_pragmas(source: Source, tokens: Iterable[Token], words: Iterable[str]) -> list[Pragma]:
    """The pragmas that start with one of `words`. A malformed one is reported, and left out."""
    wanted = [(word, token) for token in tokens if (word := _word_of(token)) in words]
    return [pragma for word, token in wanted if (pragma := _read(source, word, token))]


def refuse_misplaced(source: Source, tokens: Iterable[Token], allowed: Iterable[str] = ()) -> None:
    """Report each of our pragmas that would do nothing here."""
    for token in tokens:
        if (word := _word_of(token)) in _PLACES and word not in allowed:
            message = f"{{{word}}} does nothing here"
            source.note(Code.MISPLACED_ELEMENT, message, token, f"put it {_PLACES[word]}")


def warn_of_doubtful(source: Source, tokens: Iterable[Token]) -> None:
    """Warn of a skipped pragma that may be one of ours misspelt, or may change the program.

    matiec's pragma for C code is refused, since the program would do less without it.
    """
    for token in tokens:
        word = _word_of(token)
        if token.text.startswith("{{"):
            hint = "write it in Structured Text"
            source.note(
                Code.NOT_SUPPORTED, "C code between {{ and }} is not supported", token, hint
            )
        if word in ("if", "include"):
            hint = "all the code is compiled" if word == "if" else "write {use 'file.st'}"
        elif word not in _FORMS and (meant := nearest_name(word, _FORMS)) and word[:2] == meant[:2]:
            hint = f"did you mean {_FORMS[meant][1]}?"
        else:
            continue
        source.note(Code.DOUBTFUL_PRAGMA, f"the pragma '{word}' is skipped", token, hint)


def _word_of(token: Token) -> str:
    found = _FIRST_WORD.match(token.text)
    return found[1].lower() if found else ""


def _read(source: Source, word: str, token: Token) -> Pragma | None:
    pattern, example = _FORMS[word]
    found = re.fullmatch(rf"\{{\s*{word}{pattern}\s*\}}", token.text, re.IGNORECASE | re.DOTALL)
    if found is None:
        source.note(Code.BAD_SYNTAX, "cannot read this pragma", token, f"write {example}")
        return None
    quoted = found.groupdict().get("text") or "''"
    try:
        text = quoted[1:-1] if word == "use" else parse_text(quoted, 0).value
    except TextError as error:
        source.note(error.code, error.message, token, error.hint)
        return None
    rest = Span(*(token.start + each for each in found.span("rest"))) if word == "always" else None
    return Pragma(word, token, text, rest)
