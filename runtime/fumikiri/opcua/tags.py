"""A program's variables as nodes, kept in step with the controller's image."""

from collections.abc import Collection, Iterable, Iterator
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
from fumikiri.opcua.nodes import HISTORY, READ, WRITE, Nodes, Shape, standard_property, variable
from fumikiri.opcua.variants import built_in_type, enum_names, variant
from fumikiri.program.datatypes import EnumType, Value

_ENUM_STRINGS = standard_property("LocalizedText", is_array=True)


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
        properties = dict(_enum_properties(slots.values()))
        enum_types = {_enum_path(enum): enum for enum in properties.values()}
        paths = {*slots, *properties, *enum_types, *_folders(slots)}
        # A scalar that became a structure, or the reverse, is a new node under an old id.
        reshaped = self._paths & (slots.keys() ^ self._slots.keys())
        self._nodes.remove((self._paths - paths) | reshaped)

        for path, enum in enum_types.items():
            self._nodes.define(path, _enum_shape(enum))
        kept = {name for name, slot in slots.items() if not self._define(slot)}
        for path, enum in properties.items():
            self._nodes.define(path, _ENUM_STRINGS)
            self._nodes.set(path, enum_names(enum))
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
            content = ua.Variant() if value is None else variant(value, built_in_type(slot.type))
            self._nodes.set(slot.name, content, at, code)

    def _define(self, slot: Slot) -> bool:
        access = READ | HISTORY | (WRITE if slot.writable or slot.command else 0)
        data_type: ua.NodeId | str = built_in_type(slot.type)
        if isinstance(slot.type, EnumType):
            data_type = self._nodes.id_of(_enum_path(slot.type))
        return self._nodes.define(slot.name, variable(data_type, slot.doc, access))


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


def _enum_path(enum: EnumType) -> str:
    return f"{names.ENUMS}.{enum.name}"


def _enum_properties(slots: Iterable[Slot]) -> Iterator[tuple[str, EnumType]]:
    """Some clients look for an enum's names on its type, and others on the variable."""
    for slot in slots:
        if isinstance(slot.type, EnumType):
            for owner in (slot.name, _enum_path(slot.type)):
                yield names.property_path(owner, "EnumStrings"), slot.type


def _enum_shape(enum: EnumType) -> Shape:
    members = [
        ua.EnumField(Value=ua.Int64(n), Name=ua.String(m), DisplayName=ua.LocalizedText(m))
        for n, m in enumerate(enum.members)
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
