"""One version of a program, running or drafted, with each file read once for all who ask."""

from __future__ import annotations

from collections.abc import Container, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from fumikiri.controller.refusal import RefusedError
from fumikiri.engine.compiler import logic_hash
from fumikiri.engine.layout import Layout, lay_out
from fumikiri.files.diagnostics import Diagnostics, InputError, Severity
from fumikiri.ladder.drawing.diagram import diagram_of
from fumikiri.ladder.drawing.symbols import Diagram
from fumikiri.ladder.editing.editor import edit_source
from fumikiri.ladder.editing.errors import EditError
from fumikiri.ladder.editing.library import Library
from fumikiri.ladder.editing.operations import Edit
from fumikiri.ladder.editing.outline import Outline
from fumikiri.ladder.editing.references import Use
from fumikiri.ladder.editing.text_outline import TextOutline
from fumikiri.ladder.editing.yaml_text.source import Source
from fumikiri.ladder.loader import parse_program
from fumikiri.program.model import Unit, UnitKind
from fumikiri.st.files import split_choice
from fumikiri.web.editor.code import Code
from fumikiri.web.editor.instances import Instances
from fumikiri.web.editor.texts import Contents, Texts


class Program:
    """A main file and all that it uses, checked. `unit` is None if there is an error.

    If `checked` was made from the same texts, its result is taken over. `main` may name one unit of
    its file, as `main.st#Name` does.
    """

    is_checked = True

    def __init__(self, main: Path, texts: Texts, checked: Program | None = None) -> None:
        self.main = main
        self.main_file, _ = split_choice(main)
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
        if found := self.files.get(name or self.texts.folder.name_of(self.main_file)):
            return found
        raise RefusedError(f"{name} is not a file of this program" if name else self._first_error())

    def file_of(self, instance: str) -> File:
        """The file of an instance's block, or the main one if there is no such instance."""
        found = self.instances.at(instance) if self.instances else None
        return self.file(
            self.texts.folder.name_of(found.unit.path) if found and found.unit.path else ""
        )

    def checked(self) -> Unit:
        """The program, which must have no errors. Raises `RefusedError`."""
        if self.unit is None:
            raise RefusedError(self._first_error())
        if self.unit.kind is not UnitKind.PROGRAM:
            cause = "must hold a PROGRAM" if self.unit.is_text else "must start with 'program:'"
            raise RefusedError(f"{self.main.name} {cause}")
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
    def instances(self) -> Instances | None:
        """What runs its code."""
        return Instances(self.layout) if self.layout else None

    @cached_property
    def units(self) -> dict[str, Unit]:
        """The ladder program and each ladder block that has an instance, by file."""
        units = {each.unit: None for each in (self.instances.all if self.instances else ())}
        return {self.texts.folder.name_of(u.path): u for u in units if u.path and not u.is_text}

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
            self.unit = parse_program(self._read(self.main_file), main, self.problems, self._read)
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
        for path in (self.main_file, *(checked._asked if checked else ())):
            with suppress(InputError):
                self._read(path)

    def _first_error(self) -> str:
        return "the draft has not been checked"


@dataclass(frozen=True, eq=False)
class File:
    """One file of a program. Structured Text has `code`. Only YAML has an `outline` and `uses`."""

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
        return self.path == self.program.main_file

    def holds(self, path: Path | None) -> bool:
        """Whether a unit or a position with this path is in this file."""
        return path is not None and self.program.texts.folder.name_of(path) == self.name

    @property
    def code(self) -> Code | None:
        """Its lines, if it is Structured Text."""
        return self._contents.code

    @property
    def text_outline(self) -> TextOutline | None:
        """What it declares, if it is Structured Text."""
        return self._contents.text_outline

    @property
    def unit(self) -> Unit | None:
        """The ladder that it holds, if the program has no errors and makes use of it."""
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
        if self.code:
            raise EditError(f"{self.name} is Structured Text, which has no rungs to edit")
        texts, text = self.program.texts, self.text
        source = self.source.fork() if self.source else Source(text, self.path)
        for edit in edits:
            text = edit_source(source, edit, texts.read)
        texts.readings.keep(text, source)
        return text
