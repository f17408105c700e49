"""The Write and Call services, and the methods that every server has."""

from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from functools import partial

from asyncua import ua
from asyncua.ua.attribute_ids import AttributeIds as Attribute
from asyncua.ua.status_codes import StatusCodes

from fumikiri.controller.commands import Write
from fumikiri.controller.refusal import RefusedError, describe_change
from fumikiri.controller.values import fit_value
from fumikiri.engine.slots import Slot
from fumikiri.opcua import names
from fumikiri.opcua.access import Caller
from fumikiri.opcua.conditions import (
    METHOD_NAMES,
    Conditions,
)
from fumikiri.opcua.contract import EventStore, Span, Variable
from fumikiri.opcua.documents import EventsDocument
from fumikiri.opcua.history import MAX_PAGE
from fumikiri.opcua.methods import JSON_OUTPUT, Call, Method, failure, refusable
from fumikiri.opcua.nodes import Nodes
from fumikiri.opcua.refusals import STATUS_REASONS, RefusalLog
from fumikiri.opcua.users import Role
from fumikiri.opcua.variants import built_in_type, given_time, status, value_in
from fumikiri.program.datatypes import Value


class Calls:
    """Checks each request, passes it on with the name of who made it, and records a refusal."""

    def __init__(
        self,
        nodes: Nodes,
        conditions: Conditions,
        store: EventStore,
        refusals: RefusalLog,
        variable_at: Callable[[ua.NodeId], Variable | None],
    ) -> None:
        self._nodes = nodes
        self._store = store
        self._refusals = refusals
        self._variable_at = variable_at
        self._owners = {nodes.id_of(""), nodes.id_of(names.SYSTEM)}
        self._own: set[ua.NodeId] = set()
        self._methods = conditions.methods()
        for name, method in self._common_methods().items():
            self.add(name, method)

    def add(self, name: str, method: Method) -> None:
        """Offer a method under `_System`."""
        path = names.method_path(name)
        method.define(self._nodes, path)
        self._own.add(self._nodes.id_of(path))
        self._methods[self._nodes.id_of(path)] = method

    def may_call(self, caller: Caller, node: ua.NodeId) -> bool:
        """Whether a node is a method that this caller may use."""
        return node in self._methods and caller.role.includes(self._methods[node].role)

    async def call(self, call: Call, request: ua.CallMethodRequest) -> ua.CallMethodResult:
        """Call one method. A refusal goes on record if the method would have changed something."""
        is_misplaced = request.MethodId in self._own and request.ObjectId not in self._owners
        if is_misplaced or request.MethodId not in self._methods:
            return failure(StatusCodes.BadMethodInvalid)
        method, given = self._methods[request.MethodId], request.InputArguments or []
        if method.role is Role.VIEWER:
            return await method.call(call, given)
        record = partial(self._refusals.add, call.caller.name, _described(request, method))
        result = await method.call(replace(call, record_refusal=record), given)
        if result.StatusCode.is_bad():
            record(_reason(result.StatusCode.value, method.role))
        return result

    async def write(self, caller: Caller, request: ua.WriteValue) -> int:
        """Pass one write to the scan, and return the status code. The node itself is not touched.

        Timestamps on the value are ignored: many clients send them unasked.
        """
        is_value = request.AttributeId == Attribute.Value
        variable = self._variable_at(request.NodeId) if is_value else None
        slot = variable.slot if variable else None
        given = request.Value.Value.Value if request.Value.Value else 0
        value = "" if given is None else value_in(given)  # Clients send an empty String as null.
        code, reason = _check_write(caller, slot, request), ""
        if slot and code == StatusCodes.Good and not _fits(slot, value):
            code = StatusCodes.BadOutOfRange
        if variable and code == StatusCodes.Good:
            try:
                await variable.controller.carry_out(Write(variable.slot.name, value), caller.name)
            except RefusedError as refusal:
                code, reason = StatusCodes.BadInvalidState, str(refusal)
        if code != StatusCodes.Good:
            name = slot.name if slot else request.NodeId.Identifier
            change = describe_change("Write", [("Name", name), ("Value", value)])
            self._refusals.add(caller.name, change, reason or _reason(code, Role.OPERATOR))
        return code

    def _common_methods(self) -> dict[str, Method]:
        span = {
            "Start": ("DateTime", "The earliest time, or null"),
            "End": ("DateTime", "The latest time, or null"),
            "Limit": ("UInt32", f"How many events at most, up to {MAX_PAGE}"),
            "NewestFirst": ("Boolean", "Whether to count back from the end"),
        }
        who = {"User": ("String", "The user's name"), "Role": ("String", "The user's role")}
        refusal = {"Change": ("String", "What was asked"), "Reason": ("String", "Why it was not")}
        return {
            names.LOG_REFUSAL: Method(
                self._log_refusal, Role.VIEWER, "Record a change that a client refused", refusal
            ),
            names.READ_EVENTS: refusable(
                self._events, Role.VIEWER, "Read the log", span, JSON_OUTPUT
            ),
            names.WHO_AM_I: Method(_who_am_i, Role.VIEWER, "Name the session's user", {}, who),
        }

    async def _events(
        self, _: Call, start: datetime | None, end: datetime | None, limit: int, newest_first: bool
    ) -> list[str]:
        limit = limit if 0 < limit < MAX_PAGE else MAX_PAGE
        span = Span(given_time(start), given_time(end), limit, newest_first)
        events = list(await self._store.events(span))
        return ["", EventsDocument(content=events).model_dump_json()]

    async def _log_refusal(self, call: Call, change: str, reason: str) -> int:
        if call.caller.user is None:
            return StatusCodes.BadUserAccessDenied
        self._refusals.add(call.caller.name, change, reason)
        return StatusCodes.Good


def _check_write(caller: Caller, slot: Slot | None, request: ua.WriteValue) -> int:
    if not caller.role.includes(Role.OPERATOR):
        return StatusCodes.BadUserAccessDenied
    if slot is None or not (slot.writable or slot.command):
        return StatusCodes.BadNotWritable
    content, state = request.Value.Value, request.Value.StatusCode
    if request.IndexRange or (state is not None and not state.is_good()):
        return StatusCodes.BadWriteNotSupported
    if not content or content.is_array or content.VariantType.name != built_in_type(slot.type):
        return StatusCodes.BadTypeMismatch
    return StatusCodes.Good


def _fits(slot: Slot, value: Value) -> bool:
    """A real that is not finite is left for the scan to refuse, in its own words."""
    try:
        fit_value(slot, value)
    except ValueError:
        return isinstance(value, float)
    return True


def _described(request: ua.CallMethodRequest, method: Method) -> str:
    values = (argument.Value for argument in request.InputArguments or ())
    arguments = list(zip(method.inputs, values, strict=False))
    if name := METHOD_NAMES.get(request.MethodId):
        alarm = str(request.ObjectId.Identifier).rpartition("#")[2]
        return describe_change(name, [("Alarm", alarm)])
    return describe_change(names.split_path(str(request.MethodId.Identifier))[1], arguments)


def _reason(code: int, needed: Role) -> str:
    if code == StatusCodes.BadUserAccessDenied:
        return f"that needs the role {needed}"
    return STATUS_REASONS.get(code) or status(code).name


async def _who_am_i(call: Call) -> list[str]:
    return [call.caller.name, call.caller.role.value]
