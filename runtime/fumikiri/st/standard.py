"""Those standard functions that are written in Structured Text, in `standard.st`."""

import re
from functools import cache
from importlib.resources import files

from fumikiri.files.diagnostics import Diagnostics
from fumikiri.files.text import read_text
from fumikiri.program.library import Library
from fumikiri.program.model import STANDARD_FILE, Unit
from fumikiri.program.names import fold
from fumikiri.program.scope import Scope
from fumikiri.st.files import read_file


def standard_function(name: str) -> Unit | None:
    """The function with this folded name, if the file has one."""
    return _functions()[name] if name in _names() else None


@cache
def _text() -> str:
    return files(__package__).joinpath("standard.st").read_text(encoding="utf-8")


@cache
def _names() -> frozenset[str]:
    """Most programs call none of them, and need not wait for the file to be checked."""
    return frozenset(map(fold, re.findall(r"^FUNCTION (\w+)", _text(), re.MULTILINE)))


@cache
def _functions() -> dict[str, Unit]:
    problems = Diagnostics()
    file = read_file(Library(read_text, lambda *_: None, problems), STANDARD_FILE, _text(), Scope())
    problems.raise_errors()
    return dict(file.units)
