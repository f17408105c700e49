"""The blocks and enums that a text can use, found without checking any file."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import TypeAlias

from fumikiri.files.diagnostics import InputError
from fumikiri.files.paths import resolve
from fumikiri.files.text import read_text
from fumikiri.ladder.drawing.mentions import Mention
from fumikiri.ladder.editing.outline import Declaration, declaration_of, variables_of
from fumikiri.ladder.editing.yaml_text.source import Source
from fumikiri.ladder.editing.yaml_text.tree import Node
from fumikiri.program.library import identity
from fumikiri.program.limits import MAX_FILES
from fumikiri.program.model import STANDARD_BLOCKS
from fumikiri.program.names import fold

Read: TypeAlias = Callable[[Path], str]
"""Gives the text of a file that another one uses, or raises `InputError`."""


@dataclass(frozen=True)
class BlockOutline:
    """A block's name and its pins: its parameters, inputs and outputs."""

    name: str
    pins: list[Declaration]


@dataclass(frozen=True)
class Library:
    """Blocks, enums' members and structures' fields, each under its name in folded case.

    `spellings` has the declared name of each enum and structure.
    """

    blocks: dict[str, BlockOutline]
    enums: dict[str, list[str]]
    structs: dict[str, list[Declaration]]
    spellings: dict[str, str]

    @classmethod
    def of(cls, root: Node, path: Path, read: Read = read_text) -> Library:
        """The standard blocks, and what a file and those that it uses declare."""
        library = cls(_standard_blocks(), {}, {}, {})
        files, seen = [(root, path)], {identity(path)}
        for each, each_path in files:
            library._add(each)
            for use in each.items_at("use"):
                # `check` says what is wrong with a `use`; here the editor goes on without it.
                with suppress(InputError, OSError, ValueError):
                    used = identity(resolve(use.text, each_path))
                    if used not in seen and len(seen) < MAX_FILES:
                        seen.add(used)
                        files.append((_root_of(read(used), used), used))
        return library

    def is_enum_value(self, mention: Mention) -> bool:
        """Whether it is `Mode.Idle`, which is no use of a variable that is also named `Mode`."""
        members = self.enums.get(fold(mention.root), [])
        step = fold(str(mention.steps[0])) if mention.steps else None
        return any(fold(member) == step for member in members)

    def _add(self, root: Node) -> None:
        if name := root.text_at("block"):
            pins = [each for each in variables_of(root) if each.section != "locals"]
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


@lru_cache(maxsize=64)
def _root_of(text: str, path: Path) -> Node:
    """An editor asks after every edit, and the files that are used seldom change."""
    return Source(text, path).root


def _standard_blocks() -> dict[str, BlockOutline]:
    return {
        fold(name): BlockOutline(
            name, [Declaration(v.name, v.section.value, v.type.name) for v in block.variables]
        )
        for name, block in STANDARD_BLOCKS.items()
    }
