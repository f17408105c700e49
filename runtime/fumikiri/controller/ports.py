"""How a program's structures become a telegram's payload, and back.

Fields travel in order of name, behind a fingerprint of their names and types. So two programs may
declare them in any order, and one that declares others is never misread.
"""

import struct
from collections.abc import Sequence
from dataclasses import dataclass

from fumikiri.controller.values import counts_from_zero
from fumikiri.engine.layout import Layout
from fumikiri.engine.slots import Image, Slot, text_bytes, text_in
from fumikiri.files.diagnostics import did_you_mean
from fumikiri.files.digest_text import spell
from fumikiri.link.telegram import MAX_PAYLOAD_BYTES, fingerprint
from fumikiri.program.datatypes import BOOL, UDINT, EnumType, Family, StringType, Value
from fumikiri.program.model import Section

_FIRMWARE_FIELDS = {"Usable": BOOL, "BootId": UDINT}


class Fields:
    """The part of a structure that travels. Raises `ValueError("message; hint")` if it cannot."""

    def __init__(self, layout: Layout, structure: str, section: Section) -> None:
        firmware = {f".{name}".casefold() for name in _FIRMWARE_FIELDS}
        leaves = _leaves(layout, structure, section)
        names = sorted(leaves.keys() - firmware)
        self.slots = tuple(leaves[name] for name in names)
        self._shape = fingerprint(spell([(name, _type_key(leaves[name])) for name in names]))
        self._has_text = any(isinstance(slot.type, StringType) for slot in self.slots)
        self._checked = [(n, slot) for n, slot in enumerate(self.slots) if _is_restricted(slot)]
        self._packing = struct.Struct(">" + "".join(slot.format for slot in self.slots))
        first = min(leaves.values(), key=lambda slot: slot.offset)
        last = max(leaves.values(), key=lambda slot: slot.offset)
        self.span = slice(first.offset, last.offset + last.size)
        if len(self._shape) + self._packing.size > MAX_PAYLOAD_BYTES:
            raise ValueError(f"'{structure}' does not fit a telegram's {MAX_PAYLOAD_BYTES} bytes")

    def pack(self, image: Image) -> bytes:
        """The fields as a payload."""
        values = [slot.read(image) for slot in self.slots]
        if not self._has_text:
            return self._shape + self._packing.pack(*values)
        fields = (text_bytes(v, 4 * len(v)) if isinstance(v, str) else v for v in values)
        return self._shape + self._packing.pack(*fields)

    def unpack(self, payload: bytes) -> Sequence[Value] | None:
        """A value for each of `slots`, or None if the payload holds other fields."""
        expected_bytes = len(self._shape) + self._packing.size
        if len(payload) != expected_bytes or not payload.startswith(self._shape):
            return None
        fields = self._packing.unpack_from(payload, len(self._shape))
        if not self._has_text:
            return fields
        return [text_in(field) if isinstance(field, bytes) else field for field in fields]

    def check(self, values: Sequence[Value]) -> None:
        """Raises `ValueError` if a field has bits that its input could not be given."""
        for number, slot in self._checked:
            slot.pack(values[number])


@dataclass(frozen=True)
class Inlet:
    """An input structure that receives a peer's telegram."""

    fields: Fields
    usable: Slot
    boot_id: Slot

    @classmethod
    def of(cls, layout: Layout, structure: str) -> "Inlet":
        """Find its parts. Raises `ValueError("message; hint")` if one is missing."""
        fields = Fields(layout, structure, Section.INPUT)
        for name, kind in _FIRMWARE_FIELDS.items():
            slot = layout.find(f"{structure}.{name}")
            if slot is None or slot.type is not kind:
                raise ValueError(
                    f"'{structure}' has no field '{name}' of type {kind.name}; "
                    f"add '{name}: {kind.name}' to its structure"
                )
        return cls(fields, layout[f"{structure}.Usable"], layout[f"{structure}.BootId"])


def _leaves(layout: Layout, structure: str, section: Section) -> dict[str, Slot]:
    """A structure's slots, by the folded rest of their names, such as `.entered`."""
    slots = layout.under(structure)
    if not slots or slots[0].section is not section or layout.find(structure):
        candidates = (s.name.rpartition(".")[0] for s in layout.slots if s.section is section)
        hint = did_you_mean(structure, filter(None, candidates))
        message = f"the program's {section.value} have no structure named '{structure}'"
        raise ValueError(f"{message}; {hint}" if hint else message)
    return {slot.name.casefold()[len(structure.casefold()) :]: slot for slot in slots}


def _is_restricted(slot: Slot) -> bool:
    return isinstance(slot.type, EnumType) or slot.type.family is Family.DATE


def _type_key(slot: Slot) -> object:
    kind = slot.type
    if not isinstance(kind, EnumType):
        return kind.name
    return kind.members if counts_from_zero(kind) else (kind.members, kind.values)
