"""`use`: reads each file once, and passes its types and blocks on to those that use it."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from fumikiri.files.codes import FileCode
from fumikiri.files.diagnostics import Diagnostics, InputError, shown_path
from fumikiri.files.paths import resolve
from fumikiri.files.yaml_tree import Node, Scalar, Sequence, parse_yaml
from fumikiri.ladder.checks.every_check import check_unit
from fumikiri.ladder.reading.source import Source
from fumikiri.ladder.reading.units import read_top, read_unit
from fumikiri.program.codes import Code
from fumikiri.program.datatypes import DataType
from fumikiri.program.limits import MAX_FILES, MAX_USE_DEPTH
from fumikiri.program.model import Unit, UnitKind
from fumikiri.program.scope import Scope
from fumikiri.program.sizes import Sizes


@dataclass(frozen=True)
class _File:
    unit: Unit
    scope: Scope


def identity(path: Path) -> Path:
    """One spelling for all the ways to name a file, found without touching the disk."""
    return Path(os.path.normpath(path.absolute()))


class Library:
    """The files of one program. `read` gives a file's text, or raises InputError."""

    def __init__(self, read: Callable[[Path], str], problems: Diagnostics) -> None:
        self._read = read
        self._problems = problems
        self._sizes = Sizes()
        self._files: dict[Path, _File | None] = {}
        self._open: list[Path] = []

    def load(self, text: str, path: Path) -> Unit | None:
        """Read a file and all that it uses. The unit is sound only if no error was noted."""
        file = self._load(text, path)
        return file.unit if file else None

    def _load(self, text: str, path: Path) -> _File | None:
        key = identity(path)
        self._files[key] = None
        self._open.append(key)
        try:
            self._files[key] = self._read_file(Source(path, text, self._problems))
        except InputError as error:
            self._problems.extend(error.diagnostics)
        self._open.pop()
        return self._files[key]

    def _read_file(self, source: Source) -> _File | None:
        top = read_top(source, parse_yaml(source.text, source.path, self._problems))
        if top is None:
            return None
        sources = {identity(source.path): source.text}
        uses = top.get("use")
        for reference in uses.items if isinstance(uses, Sequence) else [uses] if uses else []:
            if used := self._use(source, reference):
                _import(source, used.scope, reference)
                sources |= used.unit.sources
            else:
                source.scope.lacks_types = True
        unit = read_unit(source, top, self._sizes, sources)
        check_unit(unit, source, self._sizes)
        return _File(unit, source.scope)

    def _use(self, source: Source, reference: Node) -> _File | None:
        if not (isinstance(reference, Scalar) and reference.text):
            source.wrong_shape(reference, "a path", "write 'use: [blocks/debounce.yaml]'")
            return None
        path = resolve(reference.text, source.path)
        key = identity(path)
        if key in self._open:
            cycle = " -> ".join(each.name for each in (*self._open[self._open.index(key) :], key))
            hint = "move what they share to a file that uses neither"
            source.report(
                Code.USE_CYCLE, f"'use' runs in a cycle: {cycle}", reference.position, hint
            )
            return None
        used = self._files[key] if key in self._files else self._first_use(source, reference, path)
        if used and used.unit.kind is UnitKind.PROGRAM:
            message = f"'{reference.text}' is a program, and cannot be used"
            source.report(Code.BAD_USE, message, reference.position, "begin it with 'block: Name'")
            return None
        return used

    def _first_use(self, source: Source, reference: Scalar, path: Path) -> _File | None:
        if len(self._open) > MAX_USE_DEPTH or len(self._files) >= MAX_FILES:
            message = f"'use' goes past the limit of {MAX_FILES} files, {MAX_USE_DEPTH} deep"
            source.report(Code.PAST_LIMIT, message, reference.position, "merge some of the files")
            return None
        try:
            text = self._read(path)
        except InputError as error:
            cause = error.diagnostics[0]
            if cause.code != FileCode.UNREADABLE:
                self._problems.extend(error.diagnostics)
                return None
            hint = cause.hint or "a path is relative to the file that names it"
            source.report(
                Code.BAD_USE, f"{shown_path(path)}: {cause.message}", reference.position, hint
            )
            return None
        return self._load(text, path)


def _import(source: Source, used: Scope, reference: Node) -> None:
    scope = source.scope
    scope.lacks_types |= used.lacks_types
    scope.refused_types |= used.refused_types
    scope.refused_members |= used.refused_members
    for name, offered in used.types.items():
        if not _is_same(scope.types.setdefault(name, offered), offered):
            message = f"this brings in a second type named '{offered.name}'"
            hint = "declare it in one file, and 'use' that from the others"
            source.report(Code.DUPLICATE_NAME, message, reference.position, hint)


def _is_same(one: DataType | Unit, other: DataType | Unit) -> bool:
    """Copies count as one: a project may hold a shipped block that it also reaches as builtin."""
    if one is not other and isinstance(one, Unit) and isinstance(other, Unit):
        return list(one.sources.values()) == list(other.sources.values())
    return one is other or one == other
