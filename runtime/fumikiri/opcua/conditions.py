"""Alarms as the standard's conditions: their events, their nodes, and what operators do to them.

Each alarm has one route to the recorder, which depends only on who raises it. The scan records the
controller file's alarms with the scan that raised them, so they are on disk even if this server is
down or behind. This file records all other alarms, and whatever an operator does to any alarm.
"""

from collections.abc import Callable, Collection
from dataclasses import replace
from datetime import UTC, datetime

from asyncua import ua
from asyncua.ua.object_ids import ObjectIds
from asyncua.ua.status_codes import StatusCodes

from fumikiri.opcua import names
from fumikiri.opcua.alarms import AlarmList, Change
from fumikiri.opcua.condition_fields import TIMED_FIELDS, TWO_STATES, Memory, condition_event
from fumikiri.opcua.contract import Alarm, AlarmState, Event, Severity
from fumikiri.opcua.documents import AlarmsDocument
from fumikiri.opcua.events import Notification
from fumikiri.opcua.methods import Call, Method
from fumikiri.opcua.nodes import Nodes, Shape, folder, standard_property, variable
from fumikiri.opcua.users import Role
from fumikiri.opcua.variants import standard_id

MAX_COMMENT_LENGTH = 500
_ACKNOWLEDGE = standard_id(ObjectIds.AcknowledgeableConditionType_Acknowledge)
_ADD_COMMENT = standard_id(ObjectIds.ConditionType_AddComment)
_ENABLE = standard_id(ObjectIds.ConditionType_Enable)
_DISABLE = standard_id(ObjectIds.ConditionType_Disable)
METHOD_NAMES = {
    _ACKNOWLEDGE: "Acknowledge",
    _ADD_COMMENT: "AddComment",
    _ENABLE: "Enable",
    _DISABLE: "Disable",
}
"""The methods of each alarm."""

_RECORDED_BY_SCAN = ("alarm_raised", "alarm_cleared")
_CONDITION = replace(folder(), type_definition=ObjectIds.AlarmConditionType)
_VARIABLE_TYPES = {
    **dict.fromkeys(TWO_STATES, ObjectIds.TwoStateVariableType),
    **dict.fromkeys(TIMED_FIELDS, ObjectIds.ConditionVariableType),
}


class Conditions:
    """Shows the alarm list three ways: as events, as nodes, and as one JSON document."""

    def __init__(
        self,
        nodes: Nodes,
        broadcast: Callable[[Notification], None],
        record: Callable[[Event], None],
    ) -> None:
        self._nodes = nodes
        self._broadcast = broadcast
        self._record = record
        self._alarms = AlarmList(nodes.controller)
        self._is_from_scan: dict[str, bool] = {}
        self._keys: dict[ua.NodeId, str] = {}
        self._memories: dict[str, Memory] = {}
        self._latest: dict[str, Notification] = {}

    def start(self) -> None:
        """Show that there are no alarms yet."""
        self._nodes.define(names.ALARMS, folder("Every alarm that has been raised since the start"))
        self._show_list()

    def update(
        self, active: Collection[Alarm], at: datetime | None = None, anew: Collection[str] = ()
    ) -> None:
        """Take the alarms that are active now, or were at a time. Those in `anew` begin then."""
        self._is_from_scan |= {alarm.key: alarm.is_from_scan for alarm in active}
        self._announce(self._alarms.update(active, at or datetime.now(UTC), anew))

    def last_severity(self, key: str) -> int:
        """That which an alarm last had. It is medium for one not raised since the start."""
        return self._memories[key].severity if key in self._memories else Severity.MEDIUM.value

    def methods(self) -> dict[ua.NodeId, Method]:
        """The standard's methods for alarms."""
        seen = {"EventId": ("ByteString", ""), "Comment": ("LocalizedText", "")}
        subscription = {"SubscriptionId": ("UInt32", "")}
        item = subscription | {"MonitoredItemId": ("UInt32", "")}
        return {
            _ACKNOWLEDGE: Method(self._acknowledge, Role.OPERATOR, inputs=seen),
            _ADD_COMMENT: Method(self._add_comment, Role.OPERATOR, inputs=seen),
            _ENABLE: Method(self._enable, Role.OPERATOR),
            _DISABLE: Method(self._disable, Role.OPERATOR),
            standard_id(ObjectIds.ConditionType_ConditionRefresh): Method(
                self._refresh, Role.VIEWER, inputs=subscription
            ),
            standard_id(ObjectIds.ConditionType_ConditionRefresh2): Method(
                self._refresh, Role.VIEWER, inputs=item
            ),
        }

    async def _acknowledge(self, call: Call, event_id: bytes, comment: ua.LocalizedText) -> int:
        state = self._occurrence(call, event_id)
        if state is None:
            return self._if_known(call, StatusCodes.BadEventIdUnknown)
        if state.acknowledged_by is not None:
            return StatusCodes.BadConditionBranchAlreadyAcked
        user, now = call.caller.name, datetime.now(UTC)
        self._announce([self._alarms.acknowledge(state, user, _text_of(comment), now)])
        return StatusCodes.Good

    async def _add_comment(self, call: Call, event_id: bytes, comment: ua.LocalizedText) -> int:
        state = self._occurrence(call, event_id)
        if state is None:
            return self._if_known(call, StatusCodes.BadEventIdUnknown)
        user, now = call.caller.name, datetime.now(UTC)
        self._announce([self._alarms.comment(state, user, _text_of(comment), now)])
        return StatusCodes.Good

    async def _enable(self, call: Call) -> int:
        return self._if_known(call, StatusCodes.BadConditionAlreadyEnabled)

    async def _disable(self, call: Call) -> int:
        """No client may silence an alarm."""
        return self._if_known(call, StatusCodes.BadNotSupported)

    async def _refresh(self, call: Call, subscription: int, item: int | None = None) -> int:
        return await call.subscriptions.refresh(self._retained, subscription, item, call.pace)

    def _retained(self) -> list[Notification]:
        """The latest event of each alarm that needs attention."""
        return [self._latest[state.key] for state in self._alarms.retained()]

    def _occurrence(self, call: Call, event_id: bytes) -> AlarmState | None:
        return self._alarms.find(self._keys.get(call.target, ""), event_id.hex())

    def _if_known(self, call: Call, code: int) -> int:
        return code if call.target in self._keys else StatusCodes.BadNodeIdInvalid

    def _announce(self, changes: list[Change]) -> None:
        for state, event in changes:
            notification = condition_event(state, self._remember(state, event), self._nodes)
            self._show_nodes(state, notification)
            self._broadcast(notification)
            if not (self._is_from_scan[state.key] and event.kind in _RECORDED_BY_SCAN):
                self._record(event)
        if changes:
            self._show_list()

    def _remember(self, state: AlarmState, event: Event) -> Memory:
        now = state.changed_at
        memory = self._memories.setdefault(state.key, Memory(now, state.severity, now, now))
        if state.severity != memory.severity:
            memory.last_severity, memory.severity = memory.severity, state.severity
            memory.severity_changed_at = now
        if event.user or event.kind == "alarm_raised":
            memory.user, memory.commented_at = event.user, now
        return memory

    def _show_list(self) -> None:
        text = AlarmsDocument(content=self._alarms.retained()).model_dump_json()
        doc = "Alarms that are active or not yet acknowledged, as JSON"
        self._nodes.show(names.ACTIVE_ALARMS, text, "String", doc)

    def _show_nodes(self, state: AlarmState, notification: Notification) -> None:
        path, before = names.alarm_path(state.key), self._latest.get(state.key)
        self._latest[state.key] = notification
        if before is None:
            self._keys[self._nodes.id_of(path)] = state.key
            self._nodes.define(path, _CONDITION)
            self._nodes.refer_from(self._nodes.id_of(""), ObjectIds.HasCondition, path)
            for method in METHOD_NAMES:
                self._nodes.refer(path, ObjectIds.HasComponent, method)
        for name, content in notification.fields.items():
            if name and (before is None or content != before.fields[name]):
                child = names.property_path(path, *name.split("/"))
                self._nodes.define(child, _shape(name, content.VariantType.name))
                self._nodes.set(child, content, state.changed_at)


def _text_of(comment: ua.LocalizedText) -> str:
    return (comment.Text or "")[:MAX_COMMENT_LENGTH]


def _shape(field: str, type_name: str) -> Shape:
    if field in _VARIABLE_TYPES:
        definition = _VARIABLE_TYPES[field]
        return replace(variable(type_name), type_definition=definition, standard_name=True)
    return standard_property("UtcTime" if type_name == "DateTime" else type_name)
