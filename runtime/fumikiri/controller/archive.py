"""Logic as a recording keeps it: enough to run it again, and to read its state without running it.

The slots are listed with their offsets, so a later release that lays programs out differently can
still read this one's images by name.
"""

import json
import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache

from fumikiri.controller.process_image import IO_HEALTHY
from fumikiri.controller.relays import relays_of
from fumikiri.engine.compiler import CompiledProgram
from fumikiri.engine.layout import Layout
from fumikiri.engine.slots import Slot, format_of
from fumikiri.program.datatypes import ELEMENTARY_TYPES, EnumType, ScalarType, Value, zero_of
from fumikiri.program.model import Section

StoredType = str | list[str]
"""An elementary type's name; or an enum's name followed by its members."""


@dataclass(frozen=True, eq=False)
class ArchivedLogic:
    """Logic read back from a recording. `sources` holds each file's text, the main file first."""

    logic_hash: str
    sources: dict[str, str]
    relays: list[str]
    params: dict[str, Value]
    layout: Layout

    @cached_property
    def slot_at(self) -> dict[int, Slot]:
        """Each slot, by its offset."""
        return {slot.offset: slot for slot in self.layout.slots}

    @cached_property
    def pins(self) -> dict[Slot, None]:
        """The inputs and outputs, as an ordered set."""
        sections = (Section.INPUT, Section.OUTPUT)
        return dict.fromkeys(
            slot
            for slot in self.layout.slots
            if slot.section in sections or slot.name == IO_HEALTHY
        )


def archive_logic(compiled: CompiledProgram, params: Mapping[str, Value]) -> bytes:
    """Pack a program's sources, parameters and slots."""
    program, layout = compiled.program, compiled.layout
    sources = sorted(program.sources.items(), key=lambda source: source[0] != program.path)
    content = {
        "hash": compiled.logic_hash,
        "sources": {str(path): text for path, text in sources},
        "relays": relays_of(program),
        "params": dict(params),
        "sizes": [layout.outputs_size, layout.clock_offset, layout.size],
        "slots": [
            [slot.name, store_type(slot.type), slot.offset, slot.section.value, slot.hidden]
            for slot in layout.slots
        ],
    }
    return zlib.compress(json.dumps(content).encode())


@lru_cache(maxsize=2)  # Readers that work side by side share one copy.
def open_archive(archive: bytes) -> ArchivedLogic:
    """Unpack what `archive_logic` made."""
    content = json.loads(zlib.decompress(archive))
    slots = [
        described_slot(name, stored, offset, Section(section), hidden=hidden)
        for name, stored, offset, section, hidden in content["slots"]
    ]
    layout = Layout(tuple(slots), {}, (), *content["sizes"])
    return ArchivedLogic(
        content["hash"], content["sources"], content["relays"], content["params"], layout
    )


def store_type(kind: ScalarType) -> StoredType:
    """A type as JSON can hold it."""
    return [kind.name, *kind.members] if isinstance(kind, EnumType) else kind.name


def described_slot(
    name: str, stored: StoredType, offset: int, section: Section, *, hidden: bool = False
) -> Slot:
    """A slot of a program that is known only by its stored description."""
    kind: ScalarType = (
        ELEMENTARY_TYPES[stored]
        if isinstance(stored, str)
        else EnumType(stored[0], tuple(stored[1:]))
    )
    return Slot(name, kind, offset, format_of(kind), section, zero_of(kind), hidden=hidden)
