"""The fields that Part 9 makes mandatory for an alarm."""

from dataclasses import dataclass
from datetime import datetime

from asyncua import ua
from asyncua.ua.object_ids import ObjectIds
from asyncua.ua.status_codes import StatusCodes

from fumikiri.opcua import names
from fumikiri.opcua.contract import AlarmState
from fumikiri.opcua.events import Notification, text
from fumikiri.opcua.nodes import Nodes
from fumikiri.opcua.variants import standard_id, status, variant

TWO_STATES = {
    "EnabledState": ("Disabled", "Enabled"),
    "ActiveState": ("Inactive", "Active"),
    "AckedState": ("Unacknowledged", "Acknowledged"),
}
TIMED_FIELDS = ("Quality", "LastSeverity", "Comment")
CHANGING_FIELDS = (
    *("ActiveState", "ActiveState/Id", "AckedState", "AckedState/Id"),
    *("Retain", "LastSeverity", "Comment"),
)


@dataclass
class Memory:
    """What a condition's fields say of its past, which its present state does not."""

    first_raised_at: datetime
    severity: int
    severity_changed_at: datetime
    commented_at: datetime
    last_severity: int = 0
    user: str = ""


def two_state(name: str, holds: bool) -> dict[str, ua.Variant]:
    """A state in words, and as a Boolean."""
    return {name: text(TWO_STATES[name][holds]), f"{name}/Id": variant(holds, "Boolean")}


def fixed_fields(key: str, nodes: Nodes) -> dict[str, ua.Variant]:
    """Those that are the same in every event of one alarm."""
    return {
        "": variant(nodes.id_of(names.alarm_path(key)), "NodeId"),
        "ConditionName": variant(key, "String"),
        "ConditionClassId": variant(standard_id(ObjectIds.ProcessConditionClassType), "NodeId"),
        "ConditionClassName": text("ProcessConditionClassType"),
        "BranchId": variant(ua.NodeId(), "NodeId"),
        "InputNode": variant(ua.NodeId(), "NodeId"),
        "Quality": variant(status(StatusCodes.Good), "StatusCode"),
        "SuppressedOrShelved": variant(False, "Boolean"),
        **two_state("EnabledState", True),
    }


def condition_event(state: AlarmState, memory: Memory, nodes: Nodes) -> Notification:
    """The event that tells of an alarm's present state."""
    basic = Notification.basic(
        ObjectIds.AlarmConditionType,
        nodes.id_of(""),
        state.message,
        state.changed_at,
        state.severity,
    )
    is_acknowledged = state.acknowledged_by is not None
    fields = {
        **fixed_fields(state.key, nodes),
        "EventId": variant(bytes.fromhex(state.event_id), "ByteString"),
        "Retain": variant(state.active or not is_acknowledged, "Boolean"),
        "Quality/SourceTimestamp": variant(memory.first_raised_at, "DateTime"),
        "LastSeverity": variant(memory.last_severity, "UInt16"),
        "LastSeverity/SourceTimestamp": variant(memory.severity_changed_at, "DateTime"),
        "Comment": text(state.comment),
        "Comment/SourceTimestamp": variant(memory.commented_at, "DateTime"),
        "ClientUserId": variant(memory.user, "String"),
        **two_state("ActiveState", state.active),
        **two_state("AckedState", is_acknowledged),
    }
    return basic.with_fields(fields)
