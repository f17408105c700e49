"""One version of a program, running or drafted, with each file read once for all who ask."""

from __future__ import annotations

from collections.abc import Container, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from fumikiri.controller.refusal import RefusedError
from fumikiri.engine.compiler import logic_hash
from fumikiri.engine.layout import Layout, lay_out
from fumikiri.files.codes import FileCode
from fumikiri.files.diagnostics import Diagnostics, InputError, Position, Severity
from fumikiri.files.text import read_text
from fumikiri.ladder.drawing.diagram import blocks_used, diagram_of
from fumikiri.ladder.drawing.symbols import Diagram
from fumikiri.ladder.editing.draft import outline_diagram
from fumikiri.ladder.editing.editor import edit_source
from fumikiri.ladder.editing.library import Library
from fumikiri.ladder.editing.operations import Edit
from fumikiri.ladder.editing.outline import Outline
from fumikiri.ladder.editing.references import Use, read_references
from fumikiri.ladder.editing.yaml_text.source import Source
from fumikiri.ladder.loader import parse_program
from fumikiri.program.model import Unit, UnitKind
from fumikiri.web.editor.folder import ProjectFolder
from fumikiri.web.editor.readings import Reading, Readings


@dataclass(frozen=True)
class Texts:
    """Where a version's files come from: `given` by name, then the disk if `on_disk` is set.

    `elsewhere` stands in for files that the editor may not read, as the controller reported them.
    """

    folder: ProjectFolder
    given: Mapping[str, str]
    elsewhere: Mapping[str, str]
    on_disk: bool
    readings: Readings = field(default_factory=Readings)

    def read(self, path: Path) -> str:
        """A file's text. Raises `InputError`."""
        name = self.folder.name_of(path)
        if name in self.given:
            return self.given[name]
        if self.on_disk and self.folder.is_readable(path):
            return read_text(path)
        if name in self.elsewhere:
            return self.elsewhere[name]
        message = "this is not a YAML file inside the project's folder"
        raise InputError.of(FileCode.UNREADABLE, message, Position(path))

    def find(self, path: Path) -> str | None:
        """A file's text, if it can be read."""
        with suppress(InputError):
            return self.read(path)
        return None


class Program:
    """A main file and all that it uses, checked. `unit` is None if there is an error.

    If `checked` was made from the same texts, its result is taken over.
    """

    is_checked = True

    def __init__(self, main: Path, texts: Texts, checked: Program | None = None) -> None:
        self.main = main
        self.texts = texts
        self._contents: dict[str, Contents] = {}
        self._diagrams: dict[str, Diagram] = {}
        self.problems = Diagnostics()
        self.unit: Unit | None = None
        self._asked: dict[Path, str | None] = {}
        self._load(checked)

    @property
    def files(self) -> dict[str, File]:
        """Made anew, since keeping them would be a cycle that outlives each large draft."""
        return {name: File(self, name, contents) for name, contents in self._contents.items()}

    def is_still(self, main: Path, texts: Texts) -> bool:
        """Whether checking these files would give this program again."""
        return main == self.main and all(texts.find(p) == text for p, text in self._asked.items())

    def file(self, name: str) -> File:
        """One of its files; the main one for no name. Raises `RefusedError`."""
        if found := self.files.get(name or self.texts.folder.name_of(self.main)):
            return found
        raise RefusedError(f"{name} is not a file of this program" if name else self._first_error())

    def file_of(self, instance: str) -> File:
        """The file of an instance's block, or the main one if there is no such instance."""
        for each in self.layout.instances if self.layout else ():
            if each.path.casefold() == instance.casefold() and each.unit.path:
                return self.file(self.texts.folder.name_of(each.unit.path))
        return self.file("")

    def checked(self) -> Unit:
        """The program, which must have no errors. Raises `RefusedError`."""
        if self.unit is None:
            raise RefusedError(self._first_error())
        if self.unit.kind is not UnitKind.PROGRAM:
            raise RefusedError(f"{self.main.name} must start with 'program:'")
        return self.unit

    @cached_property
    def logic_hash(self) -> str | None:
        """What a controller that ran it would report."""
        return logic_hash(self.unit) if self.unit else None

    @cached_property
    def layout(self) -> Layout | None:
        """Its variables and instances."""
        return lay_out(self.unit) if self.unit else None

    @cached_property
    def units(self) -> dict[str, Unit]:
        """The program and each block that it has an instance of, by file."""
        units = [self.unit, *blocks_used(self.unit)] if self.unit else []
        return {self.texts.folder.name_of(unit.path): unit for unit in units if unit.path}

    def diagram_of(self, name: str) -> Diagram | None:
        """That of one of its `units`."""
        if name in self.units and name not in self._diagrams:
            self._diagrams[name] = diagram_of(self.units[name])
        return self._diagrams.get(name)

    def counterpart(self, file: File) -> File | None:
        """Its own version of another version's file, which may be a copy in another folder."""
        if file.is_main:
            return self.file("")
        namesakes = (each for each in self.files.values() if each.path.name == file.path.name)
        return self.files.get(file.name) or next(namesakes, None)

    def _load(self, checked: Program | None) -> None:
        main = self.main
        if checked and checked.unit and checked.is_still(main, self.texts):
            self.unit, self.problems = checked.unit, checked.problems
            for path in checked._asked:
                self._read(path)
            return
        try:
            self.unit = parse_program(self._read(main), main, self.problems, self._read)
        except InputError as error:
            self.problems.extend(error.diagnostics)

    def _read(self, path: Path) -> str:
        self._asked[path] = None
        text = self._asked[path] = self.texts.read(path)
        name = self.texts.folder.name_of(path)
        self._contents.setdefault(name, Contents(self.texts, path, text))
        return text

    def _first_error(self) -> str:
        error = next(each for each in self.problems if each.severity is Severity.ERROR)
        name = self.texts.folder.name_of(error.position.path)
        return f"{name}:{error.position.line}: error {error.code}: {error.message}"


class Sketch(Program):
    """A program that is not checked yet, and is taken to have the files of `checked`.

    It can be drawn and edited, but has no `unit`, and nothing is known of its problems.
    """

    is_checked = False

    def _load(self, checked: Program | None) -> None:
        for path in (self.main, *(checked._asked if checked else ())):
            with suppress(InputError):
                self._read(path)

    def _first_error(self) -> str:
        return "the draft has not been checked"


@dataclass(frozen=True, eq=False)
class Contents:
    """What is worked out from one file's text alone, and only once."""

    texts: Texts
    path: Path
    text: str

    @cached_property
    def reading(self) -> Reading | None:
        """None if it is not YAML."""
        return self.texts.readings.of(self.text, self.path)

    @cached_property
    def library(self) -> Library | None:
        """The types that it can use."""
        reading = self.reading
        return Library.of(reading.source.root, self.path, self.texts.read) if reading else None

    @cached_property
    def uses(self) -> dict[str, list[Use]]:
        """Where each of its names is written and read."""
        reading, library = self.reading, self.library
        return read_references(reading.source, library) if reading and library else {}

    def diagram(self, only: Container[str]) -> Diagram | None:
        """The symbols of some rungs, with no element numbers or values."""
        reading, library = self.reading, self.library
        return outline_diagram(reading.outline, library, only) if reading and library else None


@dataclass(frozen=True, eq=False)
class File:
    """One file of a program. What is not YAML has no `outline`, no `diagram` and no uses."""

    program: Program
    name: str
    _contents: Contents

    @property
    def path(self) -> Path:
        """Where it is."""
        return self._contents.path

    @property
    def text(self) -> str:
        """Its text in this version."""
        return self._contents.text

    @property
    def is_main(self) -> bool:
        """Whether the program starts here."""
        return self.path == self.program.main

    @property
    def unit(self) -> Unit | None:
        """What it holds, if the program has no errors and makes use of it."""
        return self.program.units.get(self.name)

    @property
    def source(self) -> Source | None:
        """How it is written."""
        return reading.source if (reading := self._contents.reading) else None

    @property
    def outline(self) -> Outline | None:
        """What it says."""
        return reading.outline if (reading := self._contents.reading) else None

    @property
    def library(self) -> Library | None:
        """The types that it can use."""
        return self._contents.library

    def diagram_with(self, addresses: Container[str]) -> Diagram | None:
        """At least these rungs, with element numbers and places for values if it has a `unit`."""
        return self.program.diagram_of(self.name) or self._contents.diagram(addresses)

    @property
    def uses(self) -> dict[str, list[Use]]:
        """Where each of its names is written and read."""
        return self._contents.uses

    def edited(self, edits: Sequence[Edit]) -> str:
        """Its text after the edits. Raises `EditError`, or `InputError` if it is not YAML."""
        texts, text = self.program.texts, self.text
        source = self.source.fork() if self.source else Source(text, self.path)
        for edit in edits:
            text = edit_source(source, edit, texts.read)
        texts.readings.keep(text, source)
        return text
