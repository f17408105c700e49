"""The blocks, functions, types and globals that a text can use, found without checking any file."""

from __future__ import annotations

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path
from typing import TypeAlias

from fumikiri.files.diagnostics import InputError
from fumikiri.files.paths import resolve
from fumikiri.files.text import read_text
from fumikiri.ladder.drawing.mentions import Mention, Passing
from fumikiri.ladder.editing.outline import Declaration, declaration_of, variables_of
from fumikiri.ladder.editing.text_outline import TextOutline, read_text_outline
from fumikiri.ladder.editing.yaml_text.source import Source
from fumikiri.ladder.editing.yaml_text.tree import Node
from fumikiri.program.built_in import STANDARD_BLOCKS, TYPED_COUNTERS
from fumikiri.program.library import identity
from fumikiri.program.limits import MAX_FILES
from fumikiri.program.names import fold
from fumikiri.st.files import is_structured_text

Read: TypeAlias = Callable[[Path], str]
"""Gives the text of a file that another one uses, or raises `InputError`."""

_PINS = ("params", "inputs", "in_outs", "outputs")
_ARRAY_OF = re.compile(r"^\s*ARRAY\b.*\bOF\s+", re.IGNORECASE)


@dataclass(frozen=True)
class BlockOutline:
    """The name and the pins of a block or a function."""

    name: str
    pins: list[Declaration]

    def section_of(self, pin: str | int) -> str:
        """That of a pin, by its name or its place in a call; "" if there is no such pin."""
        if isinstance(pin, int):
            given = [each for each in self.pins if each.section != "outputs"]
            return given[pin].section if pin < len(given) else ""
        return next((each.section for each in self.pins if fold(each.name) == fold(pin)), "")


@dataclass(frozen=True)
class Library:
    """Blocks, enums' members, structures' fields, functions and globals, by their folded names.

    `spellings` has the declared name of each enum and structure.
    """

    blocks: dict[str, BlockOutline]
    enums: dict[str, list[str]]
    structs: dict[str, list[Declaration]]
    spellings: dict[str, str]
    functions: dict[str, BlockOutline] = field(default_factory=dict)
    globals: dict[str, Declaration] = field(default_factory=dict)

    @classmethod
    def of(cls, root: Node | TextOutline, path: Path, read: Read = read_text) -> Library:
        """The standard blocks, and what a file and those that it uses declare."""
        library = cls({}, {}, {}, {})
        files, seen = [(root, path)], {identity(path)}
        for each, each_path in files:
            for use in library._add(each) if isinstance(each, Node) else library._add_text(each):
                # `check` says what is wrong with a `use`; here the editor goes on without it.
                with suppress(InputError, OSError, ValueError):
                    used = identity(resolve(use, each_path))
                    if used not in seen and len(seen) < MAX_FILES:
                        seen.add(used)
                        files.append((_root_of(read(used), used), used))
        # A file may declare its own block with the name of a typed counter.
        return replace(library, blocks=_standard_blocks() | library.blocks)

    def block_of(self, variable: Declaration | None) -> BlockOutline | None:
        """The block of an instance, or of an array of instances."""
        return self.blocks.get(fold(_ARRAY_OF.sub("", variable.type))) if variable else None

    def is_written_through(self, passing: Passing) -> bool:
        """Whether a function may write the variable that it is given there."""
        function = self.functions.get(fold(passing.function))
        section = function.section_of(passing.pin) if function else ""
        return section in ("in_outs", "outputs")

    def is_enum_value(self, mention: Mention) -> bool:
        """Whether it is `Mode.Idle`, which is no use of a variable that is also named `Mode`."""
        members = self.enums.get(fold(mention.root), [])
        step = fold(str(mention.steps[0])) if mention.steps else None
        return any(fold(member) == step for member in members)

    def _add(self, root: Node) -> list[str]:
        """Returns the files that it uses."""
        if name := root.text_at("block"):
            pins = [each for each in variables_of(root) if each.section in _PINS]
            self.blocks.setdefault(fold(name), BlockOutline(name, pins))
        enums = root.get("enums")
        for enum in enums.members if enums else []:
            self.enums.setdefault(fold(enum.name), [member.text for member in enum.items])
            self.spellings.setdefault(fold(enum.name), enum.name)
        structs = root.get("structs")
        for struct in structs.members if structs else []:
            fields = [declaration_of("fields", node) for node in struct.members]
            self.structs.setdefault(fold(struct.name), fields)
            self.spellings.setdefault(fold(struct.name), struct.name)
        return [use.text for use in root.items_at("use")]

    def _add_text(self, outline: TextOutline) -> list[str]:
        for unit in outline.units:
            key = fold(unit.name)
            pins: list[Declaration] = [each for each in unit.variables if each.section in _PINS]
            if unit.kind in ("block", "function"):
                callees = self.blocks if unit.kind == "block" else self.functions
                callees.setdefault(key, BlockOutline(unit.name, pins))
            elif unit.members:
                self.enums.setdefault(key, unit.members)
            elif unit.kind == "type" and unit.variables:
                self.structs.setdefault(key, list(unit.variables))
            if unit.kind == "type":
                self.spellings.setdefault(key, unit.name)
        for variable in outline.globals:
            self.globals.setdefault(fold(variable.name), variable)
        return [name for name, _ in outline.uses]


@lru_cache(maxsize=64)
def _root_of(text: str, path: Path) -> Node | TextOutline:
    """An editor asks after every edit, and the files that are used seldom change."""
    return read_text_outline(text, path) if is_structured_text(path) else Source(text, path).root


def _standard_blocks() -> dict[str, BlockOutline]:
    return {
        fold(name): BlockOutline(
            name, [Declaration(v.name, v.section.value, v.type.name) for v in block.variables]
        )
        for name, block in (STANDARD_BLOCKS | TYPED_COUNTERS).items()
    }
