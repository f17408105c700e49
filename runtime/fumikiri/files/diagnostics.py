"""Problems in users' files: where each one is, what it is, and how it is shown."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from difflib import get_close_matches
from enum import StrEnum
from pathlib import Path

MAX_SHOWN = 200
_EXCERPT_WIDTH = 120
_MAX_SUGGESTION_CANDIDATES = 300
_MAX_SUGGESTED_LENGTH = 80


@dataclass(frozen=True, slots=True)
class Position:
    """A place in a file, counted in characters from 1. `source_line` is that line's text."""

    path: Path
    line: int = 1
    column: int = 1
    length: int = 0
    source_line: str = field(default="", compare=False, repr=False)

    def shifted(self, offset: int, length: int) -> Position:
        """A span that starts `offset` characters further along the same line."""
        return Position(self.path, self.line, self.column + offset, length, self.source_line)

    def __str__(self) -> str:
        return f"{shown_path(self.path)}:{self.line}:{self.column}"


class Severity(StrEnum):
    """Whether a problem stops the file from being used."""

    ERROR = "error"
    WARNING = "warning"


@dataclass(frozen=True)
class Diagnostic:
    """One problem."""

    code: str
    message: str
    position: Position
    hint: str = ""
    severity: Severity = Severity.ERROR

    def __str__(self) -> str:
        lines = [f"{self.position}: {self.severity} {self.code}: {self.message}"]
        if self.position.source_line.strip():
            excerpt, marker = _excerpt(self.position)
            lines += [excerpt, f"{marker} {self.hint}".rstrip()]
        elif self.hint:
            lines.append(f"    {self.hint}")
        return "\n".join(printable(line) for line in lines)


class InputError(Exception):
    """A file cannot be used. Holds every problem found in it, warnings included."""

    def __init__(self, diagnostics: Iterable[Diagnostic]) -> None:
        self.diagnostics = tuple(diagnostics)
        super().__init__(self.diagnostics)

    @classmethod
    def of(cls, code: str, message: str, position: Position, hint: str = "") -> InputError:
        """An error with a single problem."""
        return cls([Diagnostic(code, message, position, hint)])

    def __str__(self) -> str:
        return render(self.diagnostics)


class Diagnostics:
    """Collects problems, so that one run reports them all. Each is kept once."""

    def __init__(self) -> None:
        self._found: dict[Diagnostic, None] = {}
        self.error_count = 0

    def error(self, code: str, message: str, position: Position, hint: str = "") -> None:
        """Note a problem that stops the file from being used."""
        self.extend([Diagnostic(code, message, position, hint)])

    def warn(self, code: str, message: str, position: Position, hint: str = "") -> None:
        """Note something that is allowed, but is probably a mistake."""
        self.extend([Diagnostic(code, message, position, hint, Severity.WARNING)])

    def extend(self, diagnostics: Iterable[Diagnostic]) -> None:
        """Take over problems found elsewhere."""
        for diagnostic in diagnostics:
            if diagnostic not in self._found:
                self._found[diagnostic] = None
                self.error_count += diagnostic.severity is Severity.ERROR

    def fatal(self, code: str, message: str, position: Position, hint: str = "") -> InputError:
        """Note a problem past which reading cannot go on, and return the error to raise."""
        self.error(code, message, position, hint)
        return InputError(self)

    def raise_errors(self) -> None:
        """Raise `InputError` if any error was noted."""
        if self.error_count:
            raise InputError(self)

    def __iter__(self) -> Iterator[Diagnostic]:
        """The problems, file by file and from the top of each."""
        return iter(
            sorted(self._found, key=lambda d: (d.position.path, d.position.line, d.position.column))
        )


def render(diagnostics: Iterable[Diagnostic]) -> str:
    """Problems as the terminal shows them. Past `MAX_SHOWN`, warnings are left out first."""
    shown = list(diagnostics)
    left_out = len(shown) - MAX_SHOWN
    if left_out <= 0:
        return "\n".join(map(str, shown))
    shown.sort(key=lambda diagnostic: diagnostic.severity is Severity.WARNING)
    return "\n".join([*map(str, shown[:MAX_SHOWN]), f"... and {left_out:,} more"])


def did_you_mean(name: str, names: Iterable[str]) -> str:
    """A hint that offers the nearest of `names`, or "" if none is near."""
    nearest = nearest_name(name, names)
    return f"did you mean '{nearest}'?" if nearest else ""


def nearest_name(name: str, names: Iterable[str]) -> str:
    """The one of `names` that was most likely meant, or "" if none is near."""
    wanted = name.casefold()
    if len(wanted) > _MAX_SUGGESTED_LENGTH:
        return ""
    spellings = {candidate.casefold(): candidate for candidate in names}
    candidates = list(spellings)
    if len(candidates) > _MAX_SUGGESTION_CANDIDATES:
        # difflib is slow, and a slip rarely changes both ends of a name.
        candidates = [c for c in candidates if c[:3] == wanted[:3] or c[-3:] == wanted[-3:]]
    nearest = get_close_matches(wanted, candidates[:_MAX_SUGGESTION_CANDIDATES], n=1)
    return spellings[nearest[0]] if nearest else ""


def shown_path(path: Path) -> str:
    """A path as the user would type it: relative, if it is below the working folder."""
    try:
        return str(path.relative_to(Path.cwd()))
    except (ValueError, OSError):
        return str(path)


def printable(text: str) -> str:
    """Text with control characters replaced, so that a file cannot drive the terminal."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else " " if c.isspace() else "\ufffd" for c in text)


def display_width(text: str) -> int:
    """How many terminal cells `text` fills."""
    return sum(
        0 if unicodedata.combining(c) else 2 if unicodedata.east_asian_width(c) in "WF" else 1
        for c in text
    )


def _excerpt(position: Position) -> tuple[str, str]:
    """The part of the line around a position, and the carets that go under it."""
    start = position.column - 1
    left = max(0, start - _EXCERPT_WIDTH // 2) if len(position.source_line) > _EXCERPT_WIDTH else 0
    text = printable(position.source_line[left : left + _EXCERPT_WIDTH])
    start -= left
    carets = max(1, display_width(text[start : start + position.length]))
    return text, " " * display_width(text[:start]) + "^" * carets
