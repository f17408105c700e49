"""Where the files of one version of a program come from, and what each says by itself."""

from __future__ import annotations

from collections.abc import Container, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from fumikiri.files.codes import FileCode
from fumikiri.files.diagnostics import InputError, Position
from fumikiri.files.text import read_text
from fumikiri.ladder.drawing.symbols import Diagram
from fumikiri.ladder.editing.draft import outline_diagram
from fumikiri.ladder.editing.library import Library
from fumikiri.ladder.editing.references import Use, read_references
from fumikiri.ladder.editing.text_outline import TextOutline, read_text_outline
from fumikiri.st.files import is_structured_text
from fumikiri.web.editor.code import Code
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
        message = "this is not a YAML or ST file inside the project's folder"
        raise InputError.of(FileCode.UNREADABLE, message, Position(path))

    def find(self, path: Path) -> str | None:
        """A file's text, if it can be read."""
        with suppress(InputError):
            return self.read(path)
        return None


@dataclass(frozen=True, eq=False)
class Contents:
    """What is worked out from one file's text alone, and only once."""

    texts: Texts
    path: Path
    text: str

    @cached_property
    def reading(self) -> Reading | None:
        """None if it is not YAML."""
        return None if self.code else self.texts.readings.of(self.text, self.path)

    @cached_property
    def code(self) -> Code | None:
        """None unless it is Structured Text."""
        return Code(self.text, self.path) if is_structured_text(self.path) else None

    @cached_property
    def text_outline(self) -> TextOutline | None:
        """What it declares, if it is Structured Text."""
        return read_text_outline(self.text, self.path) if self.code else None

    @cached_property
    def library(self) -> Library | None:
        """The types that it can use."""
        root = self.reading.source.root if self.reading else self.text_outline
        return Library.of(root, self.path, self.texts.read) if root else None

    @cached_property
    def uses(self) -> dict[str, list[Use]]:
        """Where each of its names is written and read."""
        reading, library = self.reading, self.library
        return read_references(reading.source, library) if reading and library else {}

    def diagram(self, only: Container[str]) -> Diagram | None:
        """The symbols of some rungs, with no element numbers or values."""
        reading, library = self.reading, self.library
        return outline_diagram(reading.outline, library, only) if reading and library else None
