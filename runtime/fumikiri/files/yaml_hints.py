"""The YAML parser's errors, put in words that say what to change."""

import re

import yaml

TAG_HINT = "'!' starts a YAML tag; write `not X`, or put the text in quotes"

_SLIPS = (
    (re.compile(r"^ *\t"), "YAML cannot be indented with tabs; use spaces"),
    (re.compile(r"^(```|~~~)"), "remove this Markdown fence"),
    (re.compile("[\u3000\u00a0]"), "this is a full-width or no-break space; use a plain one"),
    (re.compile(r"(?<=[\[ ,])!"), TAG_HINT),
    (re.compile(r":[{\[]"), "put a space after the colon"),
)
_MAX_KEY_LENGTH = 1024
_CAUSES = {
    "expected ',' or '\\]'": "a comma or a closing ] is missing",
    "expected ',' or '}'": "a comma or a closing } is missing",
    "expected ':'": "a key has no colon after it",
    "mapping values": "a colon stands where no key can",
    "expected key|expected '-'|block end|sequence entries": "this does not fit what is above it",
    "node content": "a value is missing",
    "cannot start any token": "a value cannot start with this character, unless it is in quotes",
    "escape|hexdecimal|hexadecimal": "a backslash between double quotes must be written twice",
    "end of stream|document (indicator|separator)": "a quote is never closed",
    "tab character": "a tab is used to indent",
    "alphabetic or numeric": "a value that starts with * or & needs quotes",
    "document start": "more follows after the end of the document",
}
_INDEXED_NAME = re.compile(r"\b(\w+) ?\[")
_QUOTED = re.compile(r"\"[^\"]*\"|'[^']*'")


def explain_syntax_error(error: Exception, text: str) -> tuple[int, int, str, str]:
    """The line and column (both from 0), the message and a hint for a parser's error."""
    if not isinstance(error, yaml.MarkedYAMLError) or error.problem_mark is None:
        return _explain_bad_character(text)
    line, column = error.problem_mark.line, error.problem_mark.column
    lines = text.splitlines()
    source = lines[line] if line < len(lines) else ""
    context = error.context or ""
    if _has_long_key(source):
        return line, 0, f"a key is longer than the limit of {_MAX_KEY_LENGTH:,} characters", ""
    problem = error.problem or ""
    causes = (cause for words, cause in _CAUSES.items() if re.search(words, problem))
    message = f"not valid YAML: {next(causes, 'it is malformed here')}"
    indexed = _INDEXED_NAME.search(_unquoted(source[: column + 1]))
    if indexed and ("flow" in context or "token" in context):
        if indexed[1].upper() == "ARRAY":
            hint = 'write it as {type: "ARRAY[1..4] OF INT"}'
            return line, indexed.end() - 1, "an ARRAY type inside { } needs quotes", hint
        hint = 'put the whole element in quotes, as in ["Seen[Next] > 0"]'
        return line, indexed.end() - 1, "an index inside a [ ] list needs quotes", hint
    # An odd space after a key is noticed only on the line after it.
    for number in (line, line - 1):
        for slip, hint in _SLIPS if 0 <= number < len(lines) else ():
            if found := slip.search(_unquoted(lines[number])):
                return number, found.start(), message, hint
    if error.context_mark is not None and ("flow" in context or "quoted" in context):
        opened = error.context_mark
        hint = f"check the bracket or quote opened on line {opened.line + 1}"
        return (
            (line, column, message, hint) if source else (opened.line, opened.column, message, hint)
        )
    if "mapping values" in problem:
        return line, column, message, "check the indentation, or quote text that contains ': '"
    return line, column, message, "check the indentation and punctuation here"


def _has_long_key(source: str) -> bool:
    """The parser gives up on such a key, and then complains of its colon."""
    pairs = re.split(r"[,{]", _unquoted(source))
    return any(pair.strip().find(":") > _MAX_KEY_LENGTH for pair in pairs)


def _unquoted(source: str) -> str:
    """A line with its quoted text and its comment blanked out."""
    return _QUOTED.sub(lambda quoted: "-" * len(quoted[0]), source).partition(" #")[0]


def _explain_bad_character(text: str) -> tuple[int, int, str, str]:
    found = yaml.reader.Reader.NON_PRINTABLE.search(text)
    index = found.start() if found else 0
    line, column = text.count("\n", 0, index), index - text.rfind("\n", 0, index) - 1
    return line, column, f"YAML cannot hold the character U+{ord(text[index]):04X}", "delete it"
