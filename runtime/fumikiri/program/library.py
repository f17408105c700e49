"""`use`: reads each file once, and passes what it declares on to those that use it."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from fumikiri.files.codes import FileCode
from fumikiri.files.diagnostics import Diagnostics, InputError, Position, shown_path
from fumikiri.files.paths import resolve
from fumikiri.program.codes import Code
from fumikiri.program.limits import MAX_FILES, MAX_USE_DEPTH
from fumikiri.program.model import Unit
from fumikiri.program.scope import Scope
from fumikiri.program.sizes import Sizes
from fumikiri.program.source import SourceFile


@dataclass(frozen=True)
class File:
    """A file that has been read.

    `main` is what runs if the file is named by itself. `units` has its programs, blocks and
    functions by their folded names. A file that `is_whole_program` cannot be used by another.
    """

    main: Unit | None
    scope: Scope
    sources: dict[Path, str]
    is_whole_program: bool
    units: Mapping[str, Unit] = field(default_factory=dict)


def identity(path: Path) -> Path:
    """One spelling for all the ways to name a file, found without touching the disk."""
    return Path(os.path.normpath(path.absolute()))


def sources_of(unit: Unit) -> dict[Path, str]:
    """The text of every file that a unit was read from. Its own is first, with any `#Name`."""
    (own, text), *others = unit.sources.items()
    return dict(
        [(own.with_name(f"{own.name}#{unit.chosen}") if unit.chosen else own, text), *others]
    )


class Library:
    """The files of one program.

    `read` gives a file's text, and `language` reads that text. Either may raise InputError.
    """

    def __init__(
        self,
        read: Callable[[Path], str],
        language: Callable[[Library, Path, str], File | None],
        problems: Diagnostics,
    ) -> None:
        self.problems = problems
        self.sizes = Sizes()
        self._read = read
        self._language = language
        self._files: dict[Path, File | None] = {}
        self._open: list[Path] = []

    def load(self, text: str, path: Path) -> File | None:
        """Read a file and all that it uses. The result is sound only if no error was noted."""
        key = identity(path)
        self._files[key] = None
        self._open.append(key)
        try:
            self._files[key] = self._language(self, path, text)
        except InputError as error:
            self.problems.extend(error.diagnostics)
        self._open.pop()
        return self._files[key]

    def use(self, source: SourceFile, reference: str, at: Position) -> dict[Path, str]:
        """Bring what another file declares into a scope. Returns the files that were needed."""
        used = self._used(source, reference, at)
        if used is None:
            source.scope.lacks_types = True
            return {}
        _import(source, used.scope, at)
        return used.sources

    def _used(self, source: SourceFile, reference: str, at: Position) -> File | None:
        path = resolve(reference, source.path)
        key = identity(path)
        if key in self._open:
            cycle = " -> ".join(each.name for each in (*self._open[self._open.index(key) :], key))
            hint = "move what they share to a file that uses neither"
            source.report(Code.USE_CYCLE, f"'use' runs in a cycle: {cycle}", at, hint)
            return None
        used = self._files[key] if key in self._files else self._first_use(source, path, at)
        if used and used.is_whole_program:
            is_text = used.main is None or used.main.is_text
            hint = "move its configuration out" if is_text else "begin it with 'block: Name'"
            source.report(Code.BAD_USE, f"'{reference}' is a program, and cannot be used", at, hint)
            return None
        return used

    def _first_use(self, source: SourceFile, path: Path, at: Position) -> File | None:
        if len(self._open) > MAX_USE_DEPTH or len(self._files) >= MAX_FILES:
            message = f"'use' goes past the limit of {MAX_FILES} files, {MAX_USE_DEPTH} deep"
            source.report(Code.PAST_LIMIT, message, at, "merge some of the files")
            return None
        try:
            text = self._read(path)
        except InputError as error:
            cause = error.diagnostics[0]
            if cause.code != FileCode.UNREADABLE:
                self.problems.extend(error.diagnostics)
                return None
            hint = cause.hint or "a path is relative to the file that names it"
            source.report(Code.BAD_USE, f"{shown_path(path)}: {cause.message}", at, hint)
            return None
        return self.load(text, path)


def _import(source: SourceFile, used: Scope, at: Position) -> None:
    scope = source.scope
    scope.lacks_types |= used.lacks_types
    scope.refused_types |= used.refused_types
    scope.refused_members |= used.refused_members
    scope.refused_shared |= used.refused_shared
    tables: list[tuple[str, dict[str, Any], Mapping[str, Any]]] = [
        ("type", scope.types, used.types),
        ("type", scope.aliases, used.aliases),
        ("function", scope.functions, used.functions),
        ("global", scope.shared, used.shared),
    ]
    for what, own, offered in tables:
        for name, item in offered.items():
            is_also_other = what == "type" and name in (
                scope.aliases if own is scope.types else scope.types
            )
            if is_also_other or not _is_same(own.setdefault(name, item), item):
                message = f"this brings in a second {what} named '{getattr(item, 'name', name)}'"
                hint = "declare it in one file, and 'use' that from the others"
                source.report(Code.DUPLICATE_NAME, message, at, hint)


def _is_same(one: object, other: object) -> bool:
    """Copies count as one: a project may hold a shipped block that it also reaches as builtin."""
    if one is not other and isinstance(one, Unit) and isinstance(other, Unit):
        return list(one.sources.values()) == list(other.sources.values())
    return one is other or one == other
