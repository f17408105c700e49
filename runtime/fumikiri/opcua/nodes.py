"""A controller's part of the address space, changed in place so that subscriptions survive.

asyncua's own `add_variable` searches a node's siblings for each one added, which takes seconds
for a large program. This builds the same records directly.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import lru_cache

from asyncua import ua
from asyncua.server.address_space import AddressSpace, AttributeValue, NodeData
from asyncua.ua.attribute_ids import AttributeIds as Attribute
from asyncua.ua.object_ids import ObjectIds
from asyncua.ua.status_codes import StatusCodes

from fumikiri.opcua.feed import Feed
from fumikiri.opcua.names import split_path
from fumikiri.opcua.variants import (
    Content,
    data_value,
    node_id,
    standard_id,
    status,
    variant,
)

READ = ua.AccessLevel.CurrentRead.mask
WRITE = ua.AccessLevel.CurrentWrite.mask
HISTORY = ua.AccessLevel.HistoryRead.mask


@dataclass(frozen=True)
class Shape:
    """All that is fixed about a node."""

    node_class: ua.NodeClass
    attributes: Mapping[Attribute, ua.Variant] = field(default_factory=dict)
    doc: str = ""
    type_definition: int | None = None
    reference: int = ObjectIds.HasComponent
    standard_parent: int | None = None
    standard_name: bool = False


def folder(doc: str = "") -> Shape:
    """An object that only holds other nodes."""
    events = {Attribute.EventNotifier: variant(0, "Byte")}
    return Shape(ua.NodeClass.Object, events, doc, ObjectIds.BaseObjectType)


def variable(data_type: ua.NodeId | str, doc: str = "", access: int = READ) -> Shape:
    """A scalar, of a built-in type given by its name or of any type given by its node."""
    attributes = _variable_attributes(data_type, access, is_array=False)
    return Shape(ua.NodeClass.Variable, attributes, doc, ObjectIds.BaseDataVariableType)


def standard_property(data_type: str, is_array: bool = False) -> Shape:
    """A property whose name the standard defines, such as `EnumStrings`."""
    return Shape(
        ua.NodeClass.Variable,
        _variable_attributes(data_type, READ, is_array),
        type_definition=ObjectIds.PropertyType,
        reference=ObjectIds.HasProperty,
        standard_name=True,
    )


@lru_cache(maxsize=256)
def _variable_attributes(
    data_type: ua.NodeId | str, access: int, is_array: bool
) -> Mapping[Attribute, ua.Variant]:
    if isinstance(data_type, str):
        data_type = standard_id(getattr(ObjectIds, data_type))
    return {
        Attribute.DataType: variant(data_type, "NodeId"),
        Attribute.ValueRank: variant(1 if is_array else -1, "Int32"),
        Attribute.ArrayDimensions: variant([0] if is_array else [], "UInt32"),
        Attribute.AccessLevel: variant(access, "Byte"),
        Attribute.UserAccessLevel: variant(access, "Byte"),
        Attribute.MinimumSamplingInterval: variant(0.0, "Double"),
        Attribute.Historizing: variant(bool(access & HISTORY), "Boolean"),
    }


class Nodes:
    """The nodes under one controller, each known by its path; the controller's own is ""."""

    def __init__(self, space: AddressSpace, controller: str, feed: Feed) -> None:
        self.controller = controller
        self._feed = feed
        self._space = space
        self._shapes: dict[str, Shape] = {}
        self._data: dict[str, NodeData] = {}

    def __contains__(self, path: str) -> bool:
        return path in self._shapes

    def id_of(self, path: str) -> ua.NodeId:
        """The node id of a path."""
        return node_id(self.controller, path)

    def path_of(self, node: ua.NodeId) -> str | None:
        """The path of a node id, if that is one of these nodes."""
        path = str(node.Identifier)[len(self.controller) + 1 :]
        return path if path in self._shapes and node == self._data[path].nodeid else None

    def define(self, path: str, shape: Shape) -> bool:
        """Add a node, and folders above it, or reshape one. False if it was as asked already."""
        old = self._shapes.get(path)
        if shape == old:
            return False
        parent = split_path(path)[0]
        if shape.standard_parent is None and parent not in self._shapes:
            self.define(parent, folder())
        data = self._data.setdefault(path, NodeData(self.id_of(path)))
        self._space[data.nodeid] = data
        if old is not None:
            self._unlink(path)
        self._shapes[path] = shape
        self._set_attributes(path, shape, data)
        self._link(path, shape, data)
        return True

    def refer(self, path: str, kind: int, target: ua.NodeId) -> None:
        """Add a reference from a node to one of the standard's."""
        self._data[path].references.append(_reference(kind, self._space[target]))

    def refer_from(self, source: ua.NodeId, kind: int, path: str) -> None:
        """Add a reference to a node from any other, which can be followed either way."""
        self._space[source].references.append(_reference(kind, self._data[path]))
        self._data[path].references.append(_reference(kind, self._space[source], is_forward=False))

    def put(self, path: str, shape: Shape, content: ua.Variant) -> None:
        """Define a variable that nobody can be subscribed to yet, with its first value."""
        self.define(path, shape)
        self._data[path].attributes[Attribute.Value].value = ua.DataValue(Value=content)

    def remove(self, paths: set[str]) -> None:
        """Take nodes away. Their subscribers see a Bad status, and resume if they come back."""
        leaving = {self._data[path].nodeid for path in paths}
        for parent in {self._parent_of(path).nodeid for path in paths}:
            data = self._space[parent]
            data.references = [ref for ref in data.references if ref.NodeId not in leaving]
        for path in paths:
            del self._shapes[path]
            self._data[path].references = []
            for attribute in self._data[path].attributes.values():
                self._feed.change(attribute, _bad(StatusCodes.BadNodeIdUnknown))
        for path in self._data.keys() - self._shapes.keys():
            if not any(map(self._feed.source_of, self._data[path].attributes.values())):
                del self._space[self._data.pop(path).nodeid]

    def set(
        self, path: str, content: ua.Variant, at: datetime | None = None, code: int = 0
    ) -> None:
        """Give a variable a value and tell its subscribers."""
        now = datetime.now(UTC)
        value = data_value(content, code, at or now, now)
        self._feed.change(self._data[path].attributes[Attribute.Value], value)

    def show(self, path: str, content: Content, type_name: str, doc: str = "") -> None:
        """Keep a read-only variable at a value: define it if need be, and send only a change."""
        self.define(path, variable(type_name, doc))
        shown = self._data[path].attributes[Attribute.Value].value
        if shown is None or shown.Value is None or shown.Value.Value != content:
            self.set(path, variant(content, type_name))

    def is_watched(self, path: str) -> bool:
        """Whether any client is subscribed to a variable's value."""
        return bool(self._feed.source_of(self._data[path].attributes[Attribute.Value]))

    def _name_of(self, path: str, shape: Shape) -> ua.QualifiedName:
        name = split_path(path)[1] if path else self.controller
        return ua.QualifiedName(name, 0 if shape.standard_name else self.id_of("").NamespaceIndex)

    def _set_attributes(self, path: str, shape: Shape, data: NodeData) -> None:
        name = self._name_of(path, shape)
        contents = {
            Attribute.NodeId: variant(data.nodeid, "NodeId"),
            Attribute.NodeClass: variant(shape.node_class, "Int32"),
            Attribute.BrowseName: variant(name, "QualifiedName"),
            Attribute.DisplayName: variant(ua.LocalizedText(name.Name), "LocalizedText"),
            Attribute.Description: variant(ua.LocalizedText(shape.doc), "LocalizedText"),
            Attribute.WriteMask: _NO_BITS,
            Attribute.UserWriteMask: _NO_BITS,
            **shape.attributes,
        }
        values = {key: ua.DataValue(content, _GOOD) for key, content in contents.items()}
        if shape.node_class == ua.NodeClass.Variable:
            values[Attribute.Value] = _bad(StatusCodes.BadWaitingForInitialData)
        # Subscriptions hang on these records, so one that exists is kept.
        for key, attribute in data.attributes.items():
            self._feed.change(attribute, values.pop(key, None))
        data.attributes |= {key: AttributeValue(value) for key, value in values.items()}

    def _parent_of(self, path: str) -> NodeData:
        standard = self._shapes[path].standard_parent
        return self._space[standard_id(standard)] if standard else self._data[split_path(path)[0]]

    def _link(self, path: str, shape: Shape, data: NodeData) -> None:
        parent = self._parent_of(path)
        if shape.type_definition is not None:
            definition = self._space[standard_id(shape.type_definition)]
            data.references.insert(0, _reference(ObjectIds.HasTypeDefinition, definition))
        data.references.append(_reference(shape.reference, parent, is_forward=False))
        parent.references.append(_reference(shape.reference, data))

    def _unlink(self, path: str) -> None:
        """Drop the references that `_link` made, and keep those to the node's children."""
        data, parent = self._data[path], self._parent_of(path)
        parent.references = [ref for ref in parent.references if ref.NodeId != data.nodeid]
        data.references = [r for r in data.references if r.IsForward and r.NodeId.NamespaceIndex]


_GOOD = status(StatusCodes.Good)
_NO_BITS = variant(0, "UInt32")
_HAS_TYPE_DEFINITION = standard_id(ObjectIds.HasTypeDefinition)


@lru_cache
def _bad(code: int) -> ua.DataValue:
    return ua.DataValue(StatusCode=status(code))


def _reference(kind: int, target: NodeData, is_forward: bool = True) -> ua.ReferenceDescription:
    reference = ua.ReferenceDescription(
        ReferenceTypeId=standard_id(kind), IsForward=is_forward, NodeId=target.nodeid
    )
    for key in (Attribute.BrowseName, Attribute.DisplayName, Attribute.NodeClass):
        value = target.attributes[key].value
        if value is not None and value.Value is not None:
            setattr(reference, key.name, value.Value.Value)
    if target.references and target.references[0].ReferenceTypeId == _HAS_TYPE_DEFINITION:
        reference.TypeDefinition = target.references[0].NodeId
    return reference
