"""A field of an event as a client names it, in a select clause or in a where clause."""

import sys
from typing import NamedTuple

from asyncua import ua
from asyncua.common.utils import ServiceError
from asyncua.ua.attribute_ids import AttributeIds as Attribute
from asyncua.ua.object_ids import ObjectIds
from asyncua.ua.status_codes import StatusCodes
from asyncua.ua.ua_binary import variant_to_binary

from fumikiri.opcua.encoding import NULL_VARIANT
from fumikiri.opcua.events import Notification
from fumikiri.opcua.index_range import IndexRange, parse_range, part_of
from fumikiri.opcua.space import Space
from fumikiri.opcua.variants import standard_id

NULL = ua.Variant()
_MAX_PATH_LENGTH = 200
_ANY_EVENT = standard_id(ObjectIds.BaseEventType)


class EventField(NamedTuple):
    """It is null in an event that lacks it, or that is not of the type which the client gave."""

    event_type: ua.NodeId
    path: str
    indexes: IndexRange

    @classmethod
    def named(cls, operand: ua.SimpleAttributeOperand, space: Space) -> "EventField":
        """Check what a client wrote; raises `ServiceError`."""
        event_type = _ANY_EVENT if operand.TypeDefinitionId.is_null() else operand.TypeDefinitionId
        definition = space.find(event_type)
        if definition is None or not space.is_a(event_type, ObjectIds.BaseEventType):
            raise ServiceError(StatusCodes.BadTypeDefinitionInvalid)
        names = [name.Name or "" for name in operand.BrowsePath or ()]
        path = "/".join(names)
        if not all(names) or len(path) > _MAX_PATH_LENGTH:
            raise ServiceError(StatusCodes.BadBrowseNameInvalid)
        if operand.AttributeId not in (
            Attribute.Value,
            Attribute.Value if path else Attribute.NodeId,
        ):
            raise ServiceError(StatusCodes.BadAttributeIdInvalid)
        return cls(definition.nodeid, sys.intern(path), parse_range(operand.IndexRange))

    def value(self, event: Notification, types: frozenset[ua.NodeId]) -> ua.Variant:
        """The field of an event whose type has that lineage."""
        if self.path not in event.fields or self.event_type not in types:
            return NULL
        return part_of(event.fields[self.path], self.indexes) or NULL

    def encoded(self, event: Notification, types: frozenset[ua.NodeId]) -> bytes:
        """The same, as it is sent."""
        value = self.value(event, types)
        if value is NULL:
            return NULL_VARIANT
        return variant_to_binary(value) if self.indexes else event.encoded(self.path)
