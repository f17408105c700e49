"""The OPC UA server of a controller or a centre: tags, methods, alarms and recorded events.

The server owns no value. Its process publishes what is to be shown, and a client's write shows only
once it has come back that way, so nobody reads a value that the logic never saw. No request reads
from the scan either, so no number of clients can delay it. The server knows nothing of ladder and
needs only an `EventStore`; a controller adds its program with a `ProgramView`.
"""

import asyncio
import gc
from collections.abc import Callable, Collection, Coroutine, Iterable, Mapping
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Self

import structlog
from asyncua import ua
from asyncua.ua.attribute_ids import AttributeIds as Attribute
from asyncua.ua.object_ids import ObjectIds

from fumikiri.controller.opcua_settings import OpcUaSettings
from fumikiri.files.diagnostics import InputError, Position
from fumikiri.opcua import names
from fumikiri.opcua.access import AccessControl
from fumikiri.opcua.calls import Calls
from fumikiri.opcua.cancelling import end_tasks
from fumikiri.opcua.certificates import CertificateStore
from fumikiri.opcua.conditions import Conditions
from fumikiri.opcua.contract import Alarm, Event, EventStore, Severity, Status, Variable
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
from fumikiri.opcua.users import UserStore
from fumikiri.opcua.variants import standard_id, type_of_content, variant
from fumikiri.opcua.x509 import Certificate

REVIEW_INTERVAL_S = 1.0
CERTIFICATE_ALARM = "Certificate"
REVIEW_ALARM = "Service.Access"

_EXPIRES = "expires"
_SUBSCRIBE_AND_READ_EVENTS = 0b101
_log = structlog.get_logger()


class OpcUaServer:
    """Use it from one event loop."""

    def __init__(
        self, name: str, settings: OpcUaSettings, state_dir: Path, store: EventStore
    ) -> None:
        self.url = f"opc.tcp://{settings.listen}"
        self.certificates = CertificateStore(state_dir, name, [settings.host])
        self._settings = settings
        self._store = store
        users = UserStore(state_dir)
        self._access_control = AccessControl(settings, users, self.certificates, store.record)
        self._refusals = RefusalLog(store.record)
        self._stack = Stack(name, settings, self._access_control)
        self._feed = Feed()
        self.nodes = Nodes(self._stack.core.aspace, name, self._feed)
        self.variable_at: Callable[[ua.NodeId], Variable | None] = lambda _node: None
        """Gives the variable behind a tag. Without a program there is none."""
        self._conditions = Conditions(self.nodes, self._feed.announce, store.record)
        self.severity_of: Callable[[str], int] = self._conditions.last_severity
        """Gives the severity of a recorded alarm, by its key."""
        self._value_paths: set[str] = set()
        self._given_alarms: list[Alarm] = []
        self.own_alarms: list[Alarm] = []
        self.chores: list[Callable[[], Coroutine[None, None, None]]] = [self._review]
        """Each runs for as long as the server listens."""
        self._tasks: list[asyncio.Task[None]] = []

    @classmethod
    async def create(
        cls, name: str, settings: OpcUaSettings, state_dir: Path, store: EventStore
    ) -> Self:
        """A server with its certificate and fixed nodes, not yet listening; raises `InputError`."""
        server = cls(name, settings, state_dir, store)
        identity = await asyncio.to_thread(server.certificates.working_identity)
        await server._stack.load()
        await server._stack.use_identity(identity)
        server._add_fixed_nodes()
        return server

    async def listen(self, position: Position | None = None) -> None:
        """Let clients in; raises `InputError` at `position` if the port cannot be had."""
        await self._review_certificates()
        try:
            await self._stack.start()
        except OSError as error:
            raise cannot_listen(self._settings, error, position) from error
        self._tasks = [asyncio.create_task(chore()) for chore in self.chores]
        gc.freeze()  # All that start-up made is here to stay.

    async def stop(self) -> None:
        """Drop every client, and free the port."""
        await end_tasks(self._tasks)
        self._refusals.close_window()
        await self._stack.stop()
        gc.unfreeze()

    async def publish_status(self, figures: Iterable[Status]) -> None:
        """Show runtime figures under `_System`. One that the image holds is left to the image."""
        for figure in figures:
            path = f"{names.SYSTEM}.{figure.name}"
            if not self.variable_at(self.nodes.id_of(path)):
                type_name = type_of_content(figure.value)
                self.nodes.show(path, figure.value, type_name, figure.doc)

    async def publish_values(self, values: Iterable[Status]) -> None:
        """Show tags that come from no program, each by its whole path. Those left out go."""
        paths: set[str] = set()
        for each in values:
            self.nodes.show(each.name, each.value, type_of_content(each.value), each.doc)
            path = each.name
            while path and path not in paths:
                paths.add(path)
                path = names.split_path(path)[0]
        if gone := self._value_paths - paths:
            self.nodes.remove(gone)
        self._value_paths = paths

    def add_methods(self, methods: Mapping[str, Method]) -> None:
        """Offer methods under `_System`, by name."""
        for name, method in methods.items():
            self._stack.core.services.calls.add(name, method)

    async def publish_alarms(
        self, active: Iterable[Alarm], at: datetime | None = None, anew: Collection[str] = ()
    ) -> None:
        """Give every alarm that is active now, or was at a time; those left out have cleared.

        `anew` has the keys of those that begin then, even if they were active already.
        """
        self._given_alarms = list(active)
        by_key = {alarm.key: alarm for alarm in (*self._given_alarms, *self.own_alarms)}
        self._conditions.update(by_key.values(), at, anew)

    async def send_telegram(self, peer: str, telegram: bytes) -> None:
        """Offer a telegram to a neighbour. An empty one only makes its node."""
        self._access_control.expect_neighbour(peer)
        doc = f"The latest telegram for {peer}"
        self.nodes.show(names.telegram_path(peer), telegram, "ByteString", doc)

    def _add_fixed_nodes(self) -> None:
        nodes = self.nodes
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
            Calls(nodes, self._conditions, self._store, self._refusals, self._find_variable),
            History(space, nodes, self._store, self._find_variable, self._recorded_severity),
        )
        self._conditions.start()

    def _find_variable(self, node: ua.NodeId) -> Variable | None:
        return self.variable_at(node)

    def _recorded_severity(self, event: Event) -> int:
        key = alarm_key(event) or ""
        if key == CERTIFICATE_ALARM:
            return int(Severity.LOW if f" {_EXPIRES} on " in event.text else Severity.HIGH)
        return self.severity_of(key)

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
