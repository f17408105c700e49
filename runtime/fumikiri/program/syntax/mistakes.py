"""Says why an expression does not parse, and knows the habits of other languages."""

import re

from fumikiri.program.codes import Code
from fumikiri.program.syntax.nodes import TextError

_TOKEN = re.compile(r"\w+|[=!<>:]=|=[<>]|&&|\|\||\*\*|.", re.DOTALL)
_HINTS = {
    "==": "compare with a single =",
    "!=": "write <> for 'differs from'",
    "=>": "write >=",
    "=<": "write <=",
    "&&": "write AND",
    "||": "write OR",
    "|": "write OR",
    "^": "write XOR, or ** for a power; there are no pointers",
    "!": "write NOT",
    "~": "write NOT",
    "%": "write MOD",
    ";": "leave out the semicolon, and write one element to a list item",
    ":=": "an assignment stands alone; compare with =",
    ":": "a call is written 'Instance: {Pin: value}', with a space after each colon",
    ",": "to write several elements, put them in a [ ] list",
    ")": "it has no matching '(', or a value is missing before it",
    "'": "a string ends with ' on the same line, and an operator must stand before it",
    '"': 'a string ends with " on the same line, and an operator must stand before it',
}
_CLOSERS = {"(": ")", "[": "]"}


def explain(text: str, offset: int) -> TextError:
    """The error for an expression that stops making sense at `offset`."""
    found = _TOKEN.match(text, offset)
    if found is None:
        return _ends_early(text)
    message = f"did not expect '{found[0]}' here"
    hint = _HINTS.get(found[0]) or _guess(text[:offset].rstrip(), found[0])
    return TextError(Code.BAD_SYNTAX, message, offset, found.end(), hint)


def _guess(before: str, found: str) -> str:
    if found.upper() in ("AND_THEN", "OR_ELSE"):
        return "write AND or OR, which work out both sides; or put one IF inside another"
    last_word = re.split(r"\W", before)[-1]
    if last_word.lower() in ("rise", "fall", "set", "reset"):
        return f"'{last_word}' begins an element, and cannot stand inside an expression"
    if last_word.isdigit() and found.lower() in ("ms", "s", "min", "h"):
        return f"write a time as T#{last_word}{found}"
    if before.endswith(("+", "-")) and found == "=":
        return "write it in full, as in X := X + 1"
    if found == "." and not last_word:
        return "a number has a digit before its point, as in 0.5"
    if last_word or before.endswith((")", "]")):
        return "an operator or a comma may be missing before it"
    return "a name, a literal or '(' belongs here"


def _ends_early(text: str) -> TextError:
    if not text.strip():
        hint = "write a name, a literal or an expression"
        return TextError(Code.BAD_SYNTAX, "a value is missing", 0, len(text), hint)
    unclosed: list[int] = []
    for offset, character in enumerate(text):
        if character in _CLOSERS:
            unclosed.append(offset)
        elif character in ")]" and unclosed:
            unclosed.pop()
    if unclosed:
        at = unclosed[-1]
        message = f"this '{text[at]}' is never closed"
        return TextError(Code.BAD_SYNTAX, message, at, at + 1, f"add '{_CLOSERS[text[at]]}'")
    last = text.split()[-1]
    end = len(text.rstrip())
    message = f"the expression ends after '{last}'"
    return TextError(Code.BAD_SYNTAX, message, end - len(last), end, "a value must follow")
