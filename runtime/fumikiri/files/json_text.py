"""JSON, with its faults in plain words and at their line."""

import json
import re
from itertools import chain
from pathlib import Path
from typing import Any

from fumikiri.files.codes import FileCode
from fumikiri.files.diagnostics import InputError, Position

MAX_DEPTH = 256

_STRING_OR_BRACKET = re.compile(r'"(?:[^"\\]++|\\.)*+"|[\[\]{}]')
_CAUSES = {
    "Expecting ','": "a comma or a closing bracket is missing",
    "Expecting ':'": "a colon is missing after a key",
    "Expecting property": "a key in double quotes is missing, or there is a comma too many",
    "Expecting value": "a value is missing",
    "Unterminated": "this quote is never closed",
    "Invalid control": "quoted text cannot hold a line end or a tab",
    "Invalid \\": "a backslash in quoted text must be written twice",
    "Extra data": "more follows after its end",
}


def parse_json(text: str, path: Path) -> Any:
    """Dicts, lists and scalars. Numbers stay text, as they do in YAML. Raises `InputError`."""
    try:
        root = json.loads(text, parse_float=str, parse_int=str)
    except json.JSONDecodeError as error:
        causes = (cause for start, cause in _CAUSES.items() if error.msg.startswith(start))
        message = f"this is not JSON: {next(causes, 'it is malformed here')}"
        where = Position(path, error.lineno, error.colno)
        raise InputError.of(FileCode.SYNTAX, message, where) from None
    except RecursionError:
        pass
    else:
        if not _is_too_deep(root):
            return root
    message = f"nested deeper than the limit of {MAX_DEPTH} levels"
    raise InputError.of(FileCode.TOO_LARGE, message, _too_deep_at(text, path))


def _is_too_deep(root: Any) -> bool:
    level = [root]
    for _ in range(MAX_DEPTH):
        inside = (each.values() if isinstance(each, dict) else each for each in _nests(level))
        level = list(chain.from_iterable(inside))
    return bool(_nests(level))


def _nests(values: list[Any]) -> list[Any]:
    return [each for each in values if isinstance(each, (dict, list))]


def _too_deep_at(text: str, path: Path) -> Position:
    depth = 0
    for found in _STRING_OR_BRACKET.finditer(text):
        if (depth := depth + (found[0] in "[{") - (found[0] in "]}")) > MAX_DEPTH:
            start = found.start()
            return Position(
                path, text.count("\n", 0, start) + 1, start - text.rfind("\n", 0, start)
            )
    return Position(path)
