"""Lines of the controller's log as OPC UA events, the same at every reading."""

from collections.abc import Callable, Iterable, Iterator

from asyncua import ua
from asyncua.ua.object_ids import ObjectIds
from asyncua.ua.status_codes import StatusCodes

from fumikiri.opcua.condition_fields import CHANGING_FIELDS, fixed_fields, two_state
from fumikiri.opcua.contract import Event
from fumikiri.opcua.event_ids import EventIds, alarm_key
from fumikiri.opcua.events import Notification
from fumikiri.opcua.nodes import Nodes
from fumikiri.opcua.variants import status, variant
from fumikiri.opcua.x509 import application_uri

_ALARM_STATES = {
    "alarm_raised": two_state("ActiveState", True) | two_state("AckedState", False),
    "alarm_cleared": two_state("ActiveState", False),
    "alarm_acknowledged": two_state("AckedState", True),
}
_AUDIT_TYPES = {
    "login": ObjectIds.AuditActivateSessionEventType,
    "login_refused": ObjectIds.AuditActivateSessionEventType,
    "written": ObjectIds.AuditWriteUpdateEventType,
}
_NOT_RECORDED = variant(status(StatusCodes.BadNoData), "StatusCode")


SeverityOf = Callable[[Event], int]
"""The recording does not hold an alarm's severity."""


def as_notifications(
    events: Iterable[Event], nodes: Nodes, severity_of: SeverityOf
) -> Iterator[Notification]:
    """Lines that are alike in every way are told apart by counting, so give all of any one time."""
    ids = EventIds(nodes.controller)
    for event in events:
        event_id = variant(ids.next_for(event), "ByteString")
        yield _notification(event, nodes, severity_of).with_fields({"EventId": event_id})


def _notification(event: Event, nodes: Nodes, severity_of: SeverityOf) -> Notification:
    message = f"{event.kind}: {event.text}" + (event.user and f" by {event.user}")

    def basic(event_type: int, severity: int = 1) -> Notification:
        return Notification.basic(event_type, nodes.id_of(""), message, event.at, severity)

    if (key := alarm_key(event)) is not None:
        alarm = basic(ObjectIds.AlarmConditionType, severity_of(event))
        return alarm.with_fields(_alarm_fields(event, key, nodes))
    if event.kind in _AUDIT_TYPES or event.user:
        audit = basic(_AUDIT_TYPES.get(event.kind, ObjectIds.AuditUpdateMethodEventType))
        return audit.with_fields(_audit_fields(event, nodes))
    is_failure = event.kind == "module_lost"
    return basic(ObjectIds.DeviceFailureEventType if is_failure else ObjectIds.SystemEventType)


def _alarm_fields(event: Event, key: str, nodes: Nodes) -> dict[str, ua.Variant]:
    return {
        **dict.fromkeys(CHANGING_FIELDS, _NOT_RECORDED),
        **fixed_fields(key, nodes),
        **_ALARM_STATES.get(event.kind, {}),
        "ClientUserId": variant(event.user, "String"),
    }


def _audit_fields(event: Event, nodes: Nodes) -> dict[str, ua.Variant]:
    return {
        "ActionTimeStamp": variant(event.at, "DateTime"),
        "Status": variant(not event.kind.endswith("_refused"), "Boolean"),
        "ServerId": variant(application_uri(nodes.controller), "String"),
        "ClientUserId": variant(event.user, "String"),
    }
