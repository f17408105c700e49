"""A program's variables as nodes, kept in step with the controller's image."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from datetime import UTC, datetime
from typing import NoReturn

from asyncua import ua
from asyncua.ua.attribute_ids import AttributeIds as Attribute
from asyncua.ua.object_ids import ObjectIds
from asyncua.ua.status_codes import StatusCodes

from fumikiri.controller.refusal import RefusedError, refusing
from fumikiri.controller.values import LONGEST_NAME_SHOWN, find_slot
from fumikiri.engine.layout import Layout
from fumikiri.engine.slots import Slot
from fumikiri.opcua import names
from fumikiri.opcua.nodes import HISTORY, READ, WRITE, Nodes, Shape, variable
from fumikiri.opcua.tag_properties import Property, engineering_units, members_of
from fumikiri.opcua.variants import built_in_type, tag_variant, variant
from fumikiri.program.datatypes import EnumType, Family, Value

_NUMBERS = (Family.SIGNED, Family.UNSIGNED, Family.BITS, Family.REAL, Family.TIME)


class Tags:
    """One node for each visible scalar. Only the controller's image ever gives one a value."""

    def __init__(self, nodes: Nodes) -> None:
        self._nodes = nodes
        self._layout: Layout | None = None
        self._slots: dict[str, Slot] = {}
        self._paths: set[str] = set()
        self._image: bytes | None = None
        self._flagged: dict[str, int] = {}
        self._shown: dict[str, tuple[Value | None, int]] = {}

    def slot_of(self, node: ua.NodeId) -> Slot | None:
        """The variable behind a node id, if it is a tag."""
        return self._slots.get(self._nodes.path_of(node) or "")

    def named(self, name: str) -> Slot:
        """The variable that a person means, in any letter case; raises `RefusedError`."""
        if self._layout is None:
            no_variable(name)
        with refusing():
            return find_slot(self._layout, name)

    def set_layout(self, layout: Layout) -> None:
        """Follow a new program. A tag that it keeps is not disturbed."""
        slots = {slot.name: slot for slot in layout.slots if not slot.hidden}
        enums = _enum_paths(slots.values())
        properties = dict(_properties(slots.values(), enums))
        paths = {*slots, *properties, *enums.values(), *_folders(slots)}
        # A scalar that became a structure, or the reverse, is a new node under an old id.
        reshaped = self._paths & (slots.keys() ^ self._slots.keys())
        self._nodes.remove((self._paths - paths) | reshaped)

        for enum, path in enums.items():
            self._nodes.define(path, _enum_shape(enum))
        kept = {name for name, slot in slots.items() if not self._define(slot, enums)}
        for path, each in properties.items():
            self._nodes.define(path, each.shape)
            self._nodes.set(path, each.content)
        self._shown = {name: shown for name, shown in self._shown.items() if name in kept}
        self._layout, self._slots, self._paths, self._image = layout, slots, paths, None

    def publish(
        self, image: bytes, at: datetime, bad: Collection[str], forced: Collection[str]
    ) -> None:
        """Send what differs from the last image, in value or in status."""
        flagged = dict.fromkeys(bad, StatusCodes.BadCommunicationError)
        flagged |= dict.fromkeys(forced, StatusCodes.GoodLocalOverride)
        due: Iterable[str] = self._slots
        if self._layout is not None and self._image is not None:
            changed = [slot.name for slot in self._layout.changed(self._image, image)]
            due = [*changed, *(name for name, _ in flagged.items() ^ self._flagged.items())]
        self._image, self._flagged = bytes(image), flagged
        for name in due:
            if slot := self._slots.get(name):
                self._show(slot, slot.read(image), flagged.get(name, StatusCodes.Good), at)

    def publish_stale(self) -> None:
        """Mark every tag Bad, because the scan no longer vouches for it."""
        self._image = None
        now = datetime.now(UTC)
        for slot in self._slots.values():
            self._show(slot, None, StatusCodes.BadNoCommunication, now)

    def _show(self, slot: Slot, value: Value | None, code: int, at: datetime) -> None:
        if self._shown.get(slot.name) != (value, code):
            self._shown[slot.name] = (value, code)
            try:
                kind = built_in_type(slot.type)
                content = ua.Variant() if value is None else tag_variant(value, kind)
            except ValueError:
                content, code = ua.Variant(), StatusCodes.BadOutOfRange
            self._nodes.set(slot.name, content, at, code)

    def _define(self, slot: Slot, enums: dict[EnumType, str]) -> bool:
        access = READ | HISTORY | (WRITE if slot.writable or slot.command else 0)
        data_type: ua.NodeId | str = built_in_type(slot.type)
        if isinstance(slot.type, EnumType):
            data_type = self._nodes.id_of(enums[slot.type])
        shape = variable(data_type, slot.doc, access)
        if slot.unit and not isinstance(slot.type, EnumType) and slot.type.family in _NUMBERS:
            shape = replace(shape, type_definition=ObjectIds.AnalogUnitType)
        return self._nodes.define(slot.name, shape)


def no_variable(name: str) -> NoReturn:
    """Refuse a name where there is no program to look it up in."""
    raise RefusedError(f"no variable named '{name[:LONGEST_NAME_SHOWN]}'")


def _folders(paths: Iterable[str]) -> set[str]:
    """The structures, instances and arrays that hold these variables."""
    found = set()
    for path in paths:
        parent = path
        while (parent := names.split_path(parent)[0]) not in ("", names.SYSTEM):
            found.add(parent)
    return found


def _enum_paths(slots: Iterable[Slot]) -> dict[EnumType, str]:
    """An enum that is declared in place is named after its variable, so two may share a name."""
    paths: dict[EnumType, str] = {}
    uses: Counter[str] = Counter()
    for slot in slots:
        if isinstance(enum := slot.type, EnumType) and enum not in paths:
            uses[enum.name] += 1
            mark = f" ({uses[enum.name]})" if uses[enum.name] > 1 else ""
            paths[enum] = f"{names.ENUMS}.{enum.name}{mark}"
    return paths


def _properties(
    slots: Iterable[Slot], enums: dict[EnumType, str]
) -> Iterator[tuple[str, Property]]:
    for slot in slots:
        if isinstance(slot.type, EnumType):
            members = members_of(slot.type)
            # Some clients look for an enum's names on its type, and others on the variable.
            for owner in (slot.name, enums[slot.type]):
                yield names.property_path(owner, members.name), members
        if slot.unit:
            units = engineering_units(slot.unit)
            yield names.property_path(slot.name, units.name), units


def _enum_shape(enum: EnumType) -> Shape:
    members = [
        ua.EnumField(Value=ua.Int64(n), Name=ua.String(m), DisplayName=ua.LocalizedText(m))
        for n, m in enum.names.items()
    ]
    attributes = {
        Attribute.IsAbstract: variant(False, "Boolean"),
        Attribute.DataTypeDefinition: variant(ua.EnumDefinition(members), "ExtensionObject"),
    }
    return Shape(
        ua.NodeClass.DataType,
        attributes,
        reference=ObjectIds.HasSubtype,
        standard_parent=ObjectIds.Enumeration,
    )
