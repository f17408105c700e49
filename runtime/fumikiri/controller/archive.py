"""Logic as a recording keeps it: enough to run it again, and to read its state without running it.

The slots are listed with their offsets, so a later release that lays programs out differently can
still read this one's images by name.
"""

import json
import zlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache

from fumikiri.controller.process_image import IO_HEALTHY
from fumikiri.controller.relays import relays_of
from fumikiri.controller.values import counts_from_zero
from fumikiri.engine.compiler import CompiledProgram
from fumikiri.engine.layout import STOPPED, Layout
from fumikiri.engine.slots import Slot, format_of
from fumikiri.program.datatypes import (
    LWORD,
    EnumType,
    Family,
    ScalarType,
    Value,
    elementary_named,
    zero_of,
)
from fumikiri.program.library import sources_of
from fumikiri.program.model import Section

StoredType = str | list[str] | dict[str, dict[str, int]]
"""An elementary type's name; an enum's name and then its members; or `{enum: {member: value}}`."""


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
    content = {
        "hash": compiled.logic_hash,
        "sources": {str(path): text for path, text in sources_of(program).items()},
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
    if not isinstance(kind, EnumType):
        return kind.name
    if counts_from_zero(kind):
        return [kind.name, *kind.members]
    return {kind.name: dict(zip(kind.members, kind.values, strict=True))}


def version_for(slots: Iterable[Slot]) -> int:
    """The oldest version of the stored formats that can hold these slots.

    The first release can then still open what a program that it could run has stored.
    """
    return 2 if any(slot.name == STOPPED or _is_of_version_2(slot.type) for slot in slots) else 1


def described_slot(
    name: str, stored: StoredType, offset: int, section: Section, *, hidden: bool = False
) -> Slot:
    """A slot of a program that is known only by its stored description."""
    kind = _stored_type(stored)
    return Slot(name, kind, offset, format_of(kind), section, zero_of(kind), hidden=hidden)


def _stored_type(stored: StoredType) -> ScalarType:
    if isinstance(stored, str):
        return elementary_named(stored)
    if isinstance(stored, list):
        return EnumType(stored[0], tuple(stored[1:]))
    ((name, values),) = stored.items()
    return EnumType(name, tuple(values), tuple(values.values()))


def _is_of_version_2(kind: ScalarType) -> bool:
    if isinstance(kind, EnumType):
        return not counts_from_zero(kind)
    return kind is LWORD or kind.family in (Family.STRING, Family.DATE)
