"""OPC UA events, as fields by browse path."""

import secrets
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import ClassVar

from asyncua import ua
from asyncua.ua.object_ids import ObjectIds
from asyncua.ua.ua_binary import variant_to_binary

from fumikiri.opcua.variants import standard_id, variant


@dataclass(frozen=True)
class Notification:
    """One event. A field's key is its browse path, such as `ActiveState/Id`.

    The empty path is the condition's own node id.
    """

    type: int
    fields: Mapping[str, ua.Variant]
    _encoded: dict[str, bytes] = field(default_factory=dict, init=False, compare=False)

    size: ClassVar[int] = 128
    """What a place in a queue is charged. The event itself is shared by all the queues."""

    @classmethod
    def basic(
        cls, event_type: int, source: ua.NodeId, message: str, at: datetime, severity: int = 1
    ) -> "Notification":
        """An event with the fields that every event has."""
        fields = {
            "EventId": variant(secrets.token_bytes(16), "ByteString"),
            "EventType": variant(standard_id(event_type), "NodeId"),
            "SourceNode": variant(source, "NodeId"),
            "SourceName": variant(str(source.Identifier), "String"),
            "Time": variant(at, "DateTime"),
            "ReceiveTime": variant(at, "DateTime"),
            "Message": text(message),
            "Severity": variant(severity, "UInt16"),
        }
        return cls(event_type, fields)

    @classmethod
    def marker(cls, event_type: int) -> "Notification":
        """An event of the server's own, which says something about the events around it."""
        basic = cls.basic(event_type, standard_id(ObjectIds.Server), "", datetime.now(UTC))
        is_overflow = event_type == ObjectIds.EventQueueOverflowEventType
        source = "Internal/EventQueueOverflow" if is_overflow else "Server"  # As Part 5 says.
        return basic.with_fields({"SourceName": variant(source, "String")})

    def with_fields(self, more: Mapping[str, ua.Variant]) -> "Notification":
        """The same event with fields added or replaced."""
        return Notification(self.type, {**self.fields, **more})

    def encoded(self, path: str) -> bytes:
        """One of its fields as it is sent."""
        if path not in self._encoded:
            self._encoded[path] = variant_to_binary(self.fields[path])
        return self._encoded[path]


def text(content: str) -> ua.Variant:
    """A field that is text for people."""
    return variant(ua.LocalizedText(content), "LocalizedText")
