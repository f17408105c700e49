"""The OPC UA server of one controller, as its supervisor sees it."""

import asyncio
import gc
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Self

import structlog
from asyncua.ua.attribute_ids import AttributeIds as Attribute
from asyncua.ua.object_ids import ObjectIds

from fumikiri.controller.opcua_settings import OpcUaSettings
from fumikiri.engine.layout import Layout
from fumikiri.files.diagnostics import InputError, Position
from fumikiri.files.gc_pause import collector_paused
from fumikiri.opcua import names
from fumikiri.opcua.access import AccessControl
from fumikiri.opcua.calls import Calls
from fumikiri.opcua.cancelling import end_tasks
from fumikiri.opcua.certificates import CertificateStore
from fumikiri.opcua.conditions import Conditions
from fumikiri.opcua.contract import Alarm, Event, Force, Logic, RunningController, Severity, Status
from fumikiri.opcua.documents import ForcesDocument
from fumikiri.opcua.event_ids import alarm_key
from fumikiri.opcua.feed import Feed
from fumikiri.opcua.history import History
from fumikiri.opcua.listening import cannot_listen
from fumikiri.opcua.methods import Method
from fumikiri.opcua.nodes import Nodes, folder
from fumikiri.opcua.refusals import RefusalLog
from fumikiri.opcua.session import Services
from fumikiri.opcua.space import Space
from fumikiri.opcua.stack import Stack
from fumikiri.opcua.tags import Tags
from fumikiri.opcua.users import UserStore
from fumikiri.opcua.variants import standard_id, type_of_content, variant
from fumikiri.opcua.x509 import Certificate

REVIEW_INTERVAL_S = 1.0
FLOW_INTERVAL_S = 0.1
# Turning a page ends one subscription and starts the next; the scan need not hear of the gap.
FLOW_LINGER_S = 2.0
CERTIFICATE_ALARM = "Certificate"
REVIEW_ALARM = "Service.Access"

_EXPIRES = "expires"
_SUBSCRIBE_AND_READ_EVENTS = 0b101
_log = structlog.get_logger()


class OpcUaServer:
    """Shows what it is given and owns no value. Use it from one event loop."""

    def __init__(
        self, name: str, settings: OpcUaSettings, state_dir: Path, controller: RunningController
    ) -> None:
        self.url = f"opc.tcp://{settings.listen}"
        self.certificates = CertificateStore(state_dir, name, [settings.host])
        self._settings = settings
        self._controller = controller
        users = UserStore(state_dir)
        self._access_control = AccessControl(settings, users, self.certificates, controller.record)
        self._refusals = RefusalLog(controller.record)
        self._stack = Stack(name, settings, self._access_control)
        self._feed = Feed()
        self._nodes = Nodes(self._stack.core.aspace, name, self._feed)
        self._tags = Tags(self._nodes)
        self._conditions = Conditions(self._nodes, self._feed.announce, controller.record)
        self.severity_of: Callable[[str], int] = self._conditions.last_severity
        """Gives the severity of a recorded alarm, by its key."""
        self._value_paths: set[str] = set()
        self._given_alarms: list[Alarm] = []
        self.own_alarms: list[Alarm] = []
        self._chores: list[asyncio.Task[None]] = []

    @classmethod
    async def create(
        cls, name: str, settings: OpcUaSettings, state_dir: Path, controller: RunningController
    ) -> Self:
        """A server with its certificate and fixed nodes, not yet listening; raises `InputError`."""
        server = cls(name, settings, state_dir, controller)
        identity = await asyncio.to_thread(server.certificates.working_identity)
        await server._stack.load()
        await server._stack.use_identity(identity)
        await server._add_fixed_nodes()
        return server

    async def listen(self, position: Position | None = None) -> None:
        """Let clients in; raises `InputError` at `position` if the port cannot be had."""
        await self._review_certificates()
        try:
            await self._stack.start()
        except OSError as error:
            raise cannot_listen(self._settings, error, position) from error
        self._chores = [asyncio.create_task(c) for c in (self._review(), self._follow_watchers())]
        gc.freeze()  # All that start-up made is here to stay.

    async def stop(self) -> None:
        """Drop every client, and free the port."""
        await end_tasks(self._chores)
        self._refusals.close_window()
        await self._stack.stop()
        gc.unfreeze()

    async def set_layout(self, layout: Layout) -> None:
        """Show a program's variables. Each later image must be of this layout."""
        with collector_paused():
            self._tags.set_layout(layout)

    async def publish(
        self, image: bytes, at: datetime, bad: Collection[str] = (), forced: Collection[str] = ()
    ) -> None:
        """Show the scan of time `at`. `bad` names the inputs of lost modules."""
        self._tags.publish(image, at, bad, forced)

    async def publish_stale(self) -> None:
        """Mark every variable Bad until the next image."""
        self._tags.publish_stale()

    async def publish_status(self, figures: Iterable[Status]) -> None:
        """Show runtime figures under `_System`. One that the image holds is left to the image."""
        for figure in figures:
            path = f"{names.SYSTEM}.{figure.name}"
            if path not in self._tags:
                type_name = type_of_content(figure.value)
                self._nodes.show(path, figure.value, type_name, figure.doc)

    async def publish_values(self, values: Iterable[Status]) -> None:
        """Show tags that come from no program, each by its whole path. Those left out go."""
        paths: set[str] = set()
        for each in values:
            self._nodes.show(each.name, each.value, type_of_content(each.value), each.doc)
            path = each.name
            while path and path not in paths:
                paths.add(path)
                path = names.split_path(path)[0]
        if gone := self._value_paths - paths:
            self._nodes.remove(gone)
        self._value_paths = paths

    def add_method(self, name: str, method: Method) -> None:
        """Offer one more method under `_System`."""
        self._stack.core.services.calls.add(name, method)

    async def publish_logic(self, logic: Logic) -> None:
        """Say which logic runs."""
        self._stack.core.services.calls.logic = logic
        doc = "The hash of the running logic"
        self._nodes.show(names.LOGIC_HASH, logic.logic_hash, "String", doc)

    async def publish_forces(self, forces: Sequence[Force]) -> None:
        """Show all the forces that are set."""
        text = ForcesDocument(content=list(forces)).model_dump_json()
        self._nodes.show(names.FORCE_COUNT, len(forces), "Int64", "How many forces are set")
        self._nodes.show(names.FORCE_LIST, text, "String", "The forces that are set, as JSON")

    async def publish_alarms(
        self, active: Iterable[Alarm], at: datetime | None = None, recorded: Collection[str] = ()
    ) -> None:
        """Give every alarm that is active now, or was at a time; those left out have cleared.

        `recorded` has the keys of those that the scan has recorded as raised or cleared then.
        """
        self._given_alarms = list(active)
        by_key = {alarm.key: alarm for alarm in (*self._given_alarms, *self.own_alarms)}
        self._conditions.update(list(by_key.values()), at, recorded)

    async def publish_flow(self, flow: bytes) -> None:
        """Show the power flow of the latest scan."""
        doc = "Power flow through the ladder, worked out only while a client subscribes to it"
        self._nodes.show(names.POWER_FLOW, flow, "ByteString", doc)

    async def send_telegram(self, peer: str, telegram: bytes) -> None:
        """Offer a telegram to a neighbour. An empty one only makes its node."""
        self._access_control.expect_neighbour(peer)
        doc = f"The latest telegram for {peer}"
        self._nodes.show(names.telegram_path(peer), telegram, "ByteString", doc)

    async def _add_fixed_nodes(self) -> None:
        nodes = self._nodes
        root = replace(
            folder("A Fumikiri controller"),
            attributes={Attribute.EventNotifier: variant(_SUBSCRIBE_AND_READ_EVENTS, "Byte")},
            reference=ObjectIds.Organizes,
            standard_parent=ObjectIds.ObjectsFolder,
        )
        nodes.define("", root)
        nodes.refer_from(standard_id(ObjectIds.Server), ObjectIds.HasNotifier, "")
        nodes.define(names.SYSTEM, folder("The runtime's status, alarms and methods"))
        space = Space(self._stack.core.aspace)
        self._stack.core.services = Services(
            space,
            self._feed,
            Calls(nodes, self._tags, self._conditions, self._controller, self._refusals),
            History(space, nodes, self._tags, self._controller, self._recorded_severity),
        )
        self._conditions.start()
        await self.publish_logic(Logic("", "", {}))
        await self.publish_forces([])
        await self.publish_flow(b"")

    def _recorded_severity(self, event: Event) -> int:
        key = alarm_key(event) or ""
        if key == CERTIFICATE_ALARM:
            return int(Severity.LOW if f" {_EXPIRES} on " in event.text else Severity.HIGH)
        return self.severity_of(key)

    async def _follow_watchers(self) -> None:
        """Power flow is on while someone is subscribed to it, so a client that dies ends it."""
        clock = asyncio.get_running_loop().time
        is_on, watched_at_s = False, 0.0
        while True:
            await asyncio.sleep(FLOW_INTERVAL_S)
            if self._nodes.is_watched(names.POWER_FLOW):
                watched_at_s = clock()
                if not is_on:
                    is_on = True
                    self._controller.watch_flow(True)
            elif is_on and clock() - watched_at_s >= FLOW_LINGER_S:
                is_on = False
                self._controller.watch_flow(False)
                await self.publish_flow(b"")

    async def _review(self) -> None:
        """Make changes to the users and certificates on disk count for open sessions too."""
        while True:
            await asyncio.sleep(REVIEW_INTERVAL_S)
            self._refusals.review()
            try:
                await self._review_sessions()
                await self._review_certificates()
            except Exception as error:  # If this ended, a user who was removed would stay in.
                message = f"Changes to users and certificates are not being applied: {error!r}"
                alarms = [Alarm(REVIEW_ALARM, message, Severity.HIGH)]
                if alarms != self.own_alarms:
                    _log.exception("service down", subject=REVIEW_ALARM, detail=message)
                self.own_alarms = alarms

    async def _review_sessions(self) -> None:
        sessions = self._stack.listener.sessions()
        callers = [session.caller for session in sessions]
        verdicts = await asyncio.to_thread(self._access_control.review, callers)
        for session, before, now in zip(sessions, callers, verdicts, strict=True):
            if session.caller is not before:
                continue  # It logged in again while the files were being read.
            if now is None:
                _log.info("OPC UA session ended", user=before.name, client=before.host)
                sessions[session].hang_up()
            else:
                session.caller = now

    async def _review_certificates(self) -> None:
        try:
            await self._stack.use_identity(await asyncio.to_thread(self.certificates.identity))
            expiring = await asyncio.to_thread(self.certificates.expiring)
            self.own_alarms = [_expiry_alarm(certificate) for certificate in expiring[:1]]
        except InputError as error:
            message = f"{self.certificates.own_path.name}: {error.diagnostics[0].message}"
            self.own_alarms = [Alarm(CERTIFICATE_ALARM, message, Severity.HIGH)]
        await self.publish_alarms(self._given_alarms)


def _expiry_alarm(certificate: Certificate) -> Alarm:
    has_expired = certificate.expires_at < datetime.now(UTC)
    verb, severity = ("expired", Severity.HIGH) if has_expired else (_EXPIRES, Severity.LOW)
    message = (
        f"The certificate of {certificate.subject} {verb} on {certificate.expires_at:%Y-%m-%d}"
    )
    return Alarm(CERTIFICATE_ALARM, message, severity)
