"""A typed client for one controller, for the HMI and for scripts."""

from collections.abc import AsyncGenerator, AsyncIterator, Sequence
from contextlib import aclosing, asynccontextmanager, suppress
from dataclasses import astuple, dataclass
from datetime import UTC, datetime, timedelta
from typing import Self, cast

from asyncua import ua
from asyncua.client.client import Client
from asyncua.ua.attribute_ids import AttributeIds as Attribute
from asyncua.ua.object_ids import ObjectIds
from asyncua.ua.status_codes import StatusCodes

from fumikiri.controller.commands import (
    Command,
    Outcome,
    Recover,
    Release,
    Reload,
    RollBack,
    SetForce,
    Write,
)
from fumikiri.controller.refusal import RefusedError
from fumikiri.files.address import Address
from fumikiri.opcua import names
from fumikiri.opcua.browsing import Tag, controller_name, find_tags
from fumikiri.opcua.certificates import CertificateStore
from fumikiri.opcua.contract import AlarmState, Event, Force, Logic, Sample, Span, WayBack
from fumikiri.opcua.documents import AlarmsDocument, EventsDocument, ForcesDocument, LogicDocument
from fumikiri.opcua.refusals import STATUS_REASONS
from fumikiri.opcua.transport import SILENCE_S, Login, explained, open_session, reachable, watch
from fumikiri.opcua.users import Role
from fumikiri.opcua.variants import (
    node_id,
    standard_id,
    status,
    typed_variant,
    value_in,
    variant,
    wire_time,
)
from fumikiri.program.datatypes import Value

_STATUS_BITS = 0xFFFF0000
_EARLIEST = datetime.fromtimestamp(0, UTC)
_INSTANT = timedelta(microseconds=1)


class NotAllowedError(RefusedError):
    """The user's role does not include what was asked."""


class NoSuchMethodError(RefusedError):
    """The controller runs a release that lacks the method."""


@dataclass(frozen=True)
class Reading:
    """A variable as the controller last showed it. One that is not `good` has no value.

    A date is a number of milliseconds, as it is in the program.
    """

    value: Value | str | bytes | None
    good: bool
    forced: bool
    at: datetime | None

    @classmethod
    def of(cls, received: ua.DataValue) -> Self:
        """From what came over the wire."""
        state = received.StatusCode or ua.StatusCode()
        return cls(
            value=value_in(received.Value.Value) if received.Value else None,
            good=state.is_good(),
            forced=state.value == StatusCodes.GoodLocalOverride,
            at=received.SourceTimestamp,
        )


class ControllerClient:
    """Any method may raise `ConnectionFailedError`, or `RefusedError` with the reason."""

    def __init__(self, client: Client, address: Address, name: str) -> None:
        self.name = name
        self._client = client
        self._address = address

    async def tags(self, under: str = "") -> list[Tag]:
        """Every variable, or those of a folder. Ask again when `_System.LogicHash` changes."""
        with explained(self._address):
            return await find_tags(self._client, self.name, under)

    async def read(self, name: str) -> Reading:
        """One variable, such as `Cooling.ET` or `_System.Scans`."""
        return Reading.of(await self._attribute(self._node(name), Attribute.Value))

    async def subscribe(
        self, variables: Sequence[str], interval_ms: int = 50, silence_s: float = SILENCE_S
    ) -> AsyncGenerator[dict[str, Reading], None]:
        """The present values, and then what changes. An empty batch says that all still hold.

        Close it (`contextlib.aclosing`) to end the subscription.
        """
        source = watch(self._client, list(map(self._node, variables)), interval_ms, 1, silence_s)
        with explained(self._address):
            async with aclosing(source) as messages:
                async for changes in messages:
                    yield {variables[index]: Reading.of(value) for index, value in changes}

    async def give(self, command: Command) -> Outcome:
        """Give any command in the name of this session's user."""
        if isinstance(command, Write):
            await self.write(command.name, command.value)
            return Outcome()
        arguments = ("" if each is None else each for each in astuple(command))
        return Outcome(*await self.command(command.method, *arguments))

    async def write(self, name: str, value: Value) -> None:
        """Write a `writable` or `command` variable. An enum takes its member's number."""
        node = self._node(name)
        data_type = await self._attribute(node, Attribute.DataType)
        _check(data_type.StatusCode)
        try:
            content = typed_variant(value, data_type.Value.Value if data_type.Value else node)
        except ValueError as error:
            raise RefusedError(f"{name}: {error}") from error
        with explained(self._address):
            results = await self._client.uaclient.write_attributes([node], [ua.DataValue(content)])
        _check(results[0])

    async def force(self, name: str, value: Value | str, duration_ms: int) -> None:
        """Hold a variable at a value, which may be text such as `TRUE` or `T#5s`."""
        await self.give(SetForce(name, str(value), duration_ms))

    async def release(self, name: str | None) -> None:
        """End one force, or all of them."""
        await self.give(Release(name))

    async def recover(self, confirm: bool) -> str:
        """Take the first step of recovery, or confirm it."""
        return (await self.give(Recover(confirm))).report

    async def reload(
        self, apply: bool, expected_hash: str | None = None, *, anyway: bool = False
    ) -> Outcome:
        """See how the logic on the controller's disk differs, and if `apply`, change to it."""
        return await self.give(Reload(apply, expected_hash, anyway))

    async def rollback(self, *, anyway: bool = False) -> Outcome:
        """Undo the last online change."""
        return await self.give(RollBack(anyway))

    async def log_refusal(self, change: str, reason: str) -> None:
        """Have the controller record a change of this user's that was refused before it came."""
        with suppress(RefusedError):  # A controller of the first release has no such method.
            await self._call_own(names.LOG_REFUSAL, change, reason)

    async def way_back(self) -> WayBack:
        """What a rollback would do. It is refused if there is nothing to go back to."""
        report, text = await self.command(names.PREVIEW_ROLLBACK)
        return WayBack(report, LogicDocument.read(text))

    async def role(self) -> Role:
        """What this session may do now."""
        return Role(str((await self._call_own(names.WHO_AM_I))[1]))

    async def logic(self) -> Logic:
        """The running logic's path and sources."""
        (text,) = await self._call_own(names.READ_LOGIC)
        return LogicDocument.read(str(text))

    async def forces(self) -> list[Force]:
        """The forces that are set."""
        return parse_forces(await self.read(names.FORCE_LIST))

    async def alarms(self) -> list[AlarmState]:
        """The alarms that are active or not yet acknowledged."""
        return parse_alarms(await self.read(names.ACTIVE_ALARMS))

    async def acknowledge(self, alarm: AlarmState, comment: str = "") -> None:
        """Acknowledge the occurrence of an alarm that the user saw."""
        method = standard_id(ObjectIds.AcknowledgeableConditionType_Acknowledge)
        arguments = [bytes.fromhex(alarm.event_id), ua.LocalizedText(comment)]
        await self._call(self._node(names.alarm_path(alarm.key)), method, arguments)

    async def events(self, span: Span) -> list[Event]:
        """Recorded events."""
        times = (variant(wire_time(time), "DateTime") for time in (span.start, span.end))
        _, text = await self.command(names.READ_EVENTS, *times, span.limit, span.newest_first)
        return EventsDocument.read(text)

    async def history(self, name: str, span: Span) -> list[Sample]:
        """The recorded changes of a variable. One that is not `good` is 0, or None in a gap.

        The value that it already had at the span's start counts as a change at that time.
        """
        samples = await self._changes(name, span)
        is_cut_short = span.newest_first and len(samples) == span.limit
        if span.start is None or is_cut_short or any(each.at == span.start for each in samples):
            return samples
        details = ua.ReadAtTimeDetails(ReqTimes=[wire_time(span.start)])
        values, _ = await self._history_page(name, details)
        held = [_sample(v) for v in values if v.StatusCode != status(StatusCodes.BadNoData)]
        return (samples + held if span.newest_first else held + samples)[: span.limit]

    async def _changes(self, name: str, span: Span) -> list[Sample]:
        first, last = span.start or _EARLIEST, span.end or datetime.now(UTC)
        # OPC UA leaves out the time at which a read ends, and a span includes it.
        times = (last, first - _INSTANT) if span.newest_first else (first, last + _INSTANT)
        start, end = map(wire_time, times)
        details = ua.ReadRawModifiedDetails(StartTime=start, EndTime=end)
        details.IsReadModified = details.ReturnBounds = False
        samples: list[Sample] = []
        point = None
        while len(samples) < span.limit:
            details.NumValuesPerNode = ua.UInt32(span.limit - len(samples))
            values, point = await self._history_page(name, details, point)
            samples += map(_sample, values)
            if not point:
                break
        return samples

    async def _history_page(
        self, name: str, details: object, point: bytes | None = None
    ) -> tuple[list[ua.DataValue], bytes | None]:
        node = self._client.get_node(self._node(name))
        with explained(self._address):
            page = await node.history_read(cast(ua.ReadRawModifiedDetails, details), point)
        # A controller of the first release cannot read at a time, but gives that value unasked.
        is_unsupported = page.StatusCode == status(StatusCodes.BadHistoryOperationUnsupported)
        if not (is_unsupported and isinstance(details, ua.ReadAtTimeDetails)):
            _check(page.StatusCode)
        data = page.HistoryData
        return data.DataValues if isinstance(data, ua.HistoryData) else [], page.ContinuationPoint

    def _node(self, path: str) -> ua.NodeId:
        return node_id(self.name, path)

    async def _attribute(self, node: ua.NodeId, attribute: Attribute) -> ua.DataValue:
        with explained(self._address):
            return (await self._client.uaclient.read_attributes([node], attribute))[0]

    async def command(self, name: str, *arguments: object) -> list[str]:
        """Call a method under `_System` that can refuse, and give its other outputs."""
        accepted, *texts = await self._call_own(name, *arguments)
        if not accepted:
            raise RefusedError(texts[0])
        return [str(text or "") for text in texts]

    async def _call_own(self, name: str, *arguments: object) -> list[object]:
        method = self._node(names.method_path(name))
        return await self._call(self._node(names.SYSTEM), method, arguments)

    async def _call(
        self, target: ua.NodeId, method: ua.NodeId, arguments: Sequence[object]
    ) -> list[object]:
        request = ua.CallMethodRequest(target, method, [ua.Variant(a) for a in arguments])
        with explained(self._address):
            (result,) = await self._client.uaclient.call([request])
        _check(result.StatusCode)
        return [output.Value for output in result.OutputArguments or ()]


@asynccontextmanager
async def connect(
    address: Address | str,
    *,
    login: Login | None = None,
    certificates: CertificateStore | None = None,
    encrypted_only: bool = False,
) -> AsyncIterator[ControllerClient]:
    """A client for the controller at `host:port`; raises `ConnectionFailedError`."""
    target = reachable(address)
    async with open_session(target, login, certificates, encrypted_only) as client:
        with explained(target):
            name = await controller_name(client)
        yield ControllerClient(client, target, name)


def parse_alarms(reading: Reading) -> list[AlarmState]:
    """The alarms in a reading of `_System.ActiveAlarms`."""
    return AlarmsDocument.read(str(reading.value))


def parse_forces(reading: Reading) -> list[Force]:
    """The forces in a reading of `_System.ForceList`."""
    return ForcesDocument.read(str(reading.value))


def _sample(received: ua.DataValue) -> Sample:
    reading = Reading.of(received)
    value = reading.value if isinstance(reading.value, int | float | str) else 0
    code = received.StatusCode.value & _STATUS_BITS if received.StatusCode else StatusCodes.Good
    is_gap = code == StatusCodes.BadNoCommunication
    return Sample(reading.at or _EARLIEST, None if is_gap else value, reading.good)


def _check(state: ua.StatusCode | None) -> None:
    if state is None or not state.is_bad():
        return
    if state.value == StatusCodes.BadUserAccessDenied:
        raise NotAllowedError("that needs a login with a higher role")
    refusal = NoSuchMethodError if state.value == StatusCodes.BadMethodInvalid else RefusedError
    raise refusal(STATUS_REASONS.get(state.value, f"the controller answered {state.name}"))
