"""The server's core: it takes devices' messages, and sends every worker their state.

Messages only update what is known. Workers are judged on a steady tick, because the dangerous case
is the one in which no message comes. Each state goes out as a short lease, so a hub that hangs or
dies makes every phone sound a failure by itself. For the same reason a tick never waits for a slow
phone or for a write to disk, and a fault in the memory or the supervision is caught and shown, and
does not end the judging. The hub has no socket and takes its clock as an argument, so tests run it
in virtual time.
"""

import asyncio
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

import structlog

from fumikiri.files.diagnostics import InputError
from fumikiri.lookout.centre import Centre, Judgment, Outlook
from fumikiri.lookout.config import LookoutConfig
from fumikiri.lookout.limits import LEASE_MS, REPORT_EVERY_MS
from fumikiri.lookout.server.authentication import Authenticator, parse
from fumikiri.lookout.server.clock import Clock
from fumikiri.lookout.server.devices import DeviceKind, DeviceList
from fumikiri.lookout.server.health import STRANGER, Supervision
from fumikiri.lookout.server.intake import Intake
from fumikiri.lookout.server.overview import overview
from fumikiri.lookout.server.peers import Absence, Peer, Worker
from fumikiri.lookout.server.persistence import Persistence
from fumikiri.lookout.server.record import Event, Recorder
from fumikiri.lookout.server.views import Views, as_text, welcome
from fumikiri.lookout.states import State
from fumikiri.lookout.wire.protocol import (
    FROM_PAGE_FORMAT,
    Beat,
    Claim,
    Dismissal,
    Feed,
    Hello,
    Json,
    MessageRefusedError,
    Order,
    Refusal,
    Report,
    SignOff,
)

_TICK_S = 0.25
_HEARTBEAT_MS = 1000
_SETTLE_MS = REPORT_EVERY_MS + 1000
_SERVER = ""

log = structlog.get_logger(__name__)


class Hub:
    """Used from one event loop. Methods that take a message raise `MessageRefusedError`.

    `stand_ins` gives phones a place along the line to report instead of their own, for a trial.
    `has_bench` tells the pages to offer the demo's test bench.
    """

    def __init__(
        self,
        config: LookoutConfig,
        clock: Clock | None = None,
        stand_ins: Mapping[str, float] | None = None,
        *,
        has_bench: bool = False,
    ) -> None:
        self.config = config
        self._clock = clock or Clock()
        self._stand_ins = {
            name: config.track.place_of(along_m)[::-1]
            for name, along_m in (stand_ins or {}).items()
        }
        self._has_bench = has_bench
        self._devices = DeviceList(config.state_dir)
        self._devices_fault = ""
        self._recorder = Recorder(config.state_dir, config.keep_ms)
        self._supervision = Supervision(self._clock, self._recorder)
        self._authenticator = Authenticator(self._devices, self._clock)
        self._centre = Centre(config.territory, config.roster)
        self._intake = Intake(config, self._centre, self._authenticator, self._clock)
        self._workers: dict[str, Worker] = {}
        self._supervisors: set[Peer] = set()
        self._memory = Persistence(
            config, self._clock, self._centre, self._workers, self._supervision
        )
        self._memory.restore()
        self._failing: dict[str, str] = {}
        self._started_ms = self._ticked_ms = self._supervised_ms = self._clock.now_ms()
        self._supervision.note(_SERVER, Event.STARTED, detail=self._centre.doubt)

    @property
    def is_judging(self) -> bool:
        """Whether workers have been judged recently enough for their phones to show it."""
        return self._clock.now_ms() - self._ticked_ms < LEASE_MS

    async def run(self) -> None:
        """Judge every worker, again and again."""
        while True:
            self.tick()
            await asyncio.sleep(_TICK_S)

    def close(self) -> None:
        """Finish the memory and the record, as far as the disk allows within a few seconds."""
        self._memory.close()
        self._supervision.note(_SERVER, Event.STOPPED)
        self._recorder.close()

    def take_report(self, device: str, signature: str, body: bytes) -> str | None:
        """Take a train's report, and say what is wrong with its last fix, if anything."""
        with self._noting_refusal(device):
            report = self._authenticator.open(device, DeviceKind.TRAIN, signature, body, Report)
            flaw = self._intake.take_report(device, report)
        self._supervision.heard(device, flaw)
        return flaw

    def take_feed(self, device: str, signature: str, body: bytes) -> None:
        """Take a message of the occupancy feed."""
        with self._noting_refusal(device):
            self._intake.take_feed(
                self._authenticator.open(device, DeviceKind.FEED, signature, body, Feed)
            )
        self._supervision.heard(device)

    def connect(self, text: str, challenge: str) -> tuple[Peer, Json]:
        """Admit a page that has answered its challenge, and give its first message."""
        with self._noting_refusal(STRANGER):
            hello = parse(Hello, FROM_PAGE_FORMAT, text)
        name = hello.device
        with self._noting_refusal(name):
            kind = self._authenticator.greet(hello, challenge)
        peer = Peer(name, self._devices.devices[name].key)
        if kind is DeviceKind.SUPERVISOR:
            self._supervisors.add(peer)
        else:
            self._attach(peer, hello.claim)
        extras = {"stand_in": self._stand_ins.get(name), "has_bench": self._has_bench}
        return peer, welcome(self.config, name, kind) | extras

    def receive(self, peer: Peer, text: str) -> None:
        """Take a later message from a page."""
        with self._noting_refusal(peer.name):
            if peer in self._supervisors:
                self._obey(peer.name, parse(Order, FROM_PAGE_FORMAT, text).root)
            elif (worker := self._workers.get(peer.name)) and worker.peer is peer:
                self._take_beat(peer.name, worker, parse(Beat, FROM_PAGE_FORMAT, text))

    def disconnect(self, peer: Peer) -> None:
        """Forget a connection that has ended."""
        self._supervisors.discard(peer)
        if (worker := self._workers.get(peer.name)) and worker.peer is peer:
            self._detach(peer.name, worker, Absence.DISCONNECTED)

    def tick(self) -> None:
        """Judge every connected worker once, and tell those who have news or are due to hear."""
        now_ms = self._ticked_ms = self._clock.now_ms()
        outlook = self._centre.outlook(now_ms)
        views = Views(self.config.territory, outlook, now_ms, self._clock.offset_ms())
        # Until every device has had time to report, a train that the feed leaves out is unseen.
        if now_ms - self._started_ms >= _SETTLE_MS:
            for worker in self._workers.values():
                if worker.peer and worker.beat:
                    self._tell(worker.peer, worker, outlook.judge(worker.fix), views, now_ms)
        with self._failing_alone("memory"):
            self._memory.keep_up(outlook, now_ms)
        if now_ms - self._supervised_ms >= _HEARTBEAT_MS:
            self._supervised_ms = now_ms
            with self._failing_alone("supervision"):
                self._supervise(outlook, views)

    def _attach(self, peer: Peer, claim: Claim) -> None:
        now_ms = self._clock.now_ms()
        worker = self._workers.get(peer.name) or Worker(self.config.track)
        if worker.peer and worker.key != peer.key:
            self._cut_off(peer.name, worker)
        if not worker.yields_to(claim, now_ms):
            refusal = Refusal.IN_USE if worker.is_warned(now_ms) else Refusal.REPLACED
            raise MessageRefusedError(refusal, "another page has its key")
        if worker.peer:
            worker.peer.post(MessageRefusedError(Refusal.REPLACED, "its key is in use elsewhere"))
        worker.attach(peer, now_ms)
        self._workers[peer.name] = worker

    def _detach(self, name: str, worker: Worker, why: Absence) -> None:
        worker.detach(why)
        self._supervision.note(name, Event.GIVEN, "none", self._at_m(worker), why)

    def _cut_off(self, name: str, worker: Worker) -> None:
        if worker.peer:
            worker.peer.post(_revoked())
        self._detach(name, worker, Absence.REVOKED)

    def _obey(self, supervisor: str, order: Dismissal | SignOff) -> None:
        """What the supervisor saw may have changed since. Then nothing is done but to note it."""
        now_ms, note = self._clock.now_ms(), self._supervision.note
        if isinstance(order, Dismissal):
            if self._centre.dismiss(order.dismiss, now_ms):
                note(supervisor, Event.DISMISSED, detail=order.dismiss)
            else:
                why = f"train {order.dismiss} is not lost"
                self._supervision.refused(supervisor, MessageRefusedError(Refusal.CHANGED, why))
            return
        name, worker = order.sign_off, self._workers.get(order.sign_off)
        if worker and worker.is_at_work and not worker.is_warned(now_ms):
            worker.sign_off(by=supervisor)
            note(name, Event.SIGNED_OFF, at_m=self._at_m(worker), detail=f"by {supervisor}")
        else:
            why = f"gang {name} is protected, or is not at work"
            self._supervision.refused(supervisor, MessageRefusedError(Refusal.CHANGED, why))

    def _take_beat(self, name: str, worker: Worker, beat: Beat) -> None:
        before, was_at_work = worker.beat, worker.is_at_work
        worker.take(beat, self._clock.now_ms())
        self._supervision.heard(name, worker.flaw)
        if before is None or (before.shown, before.armed) != (beat.shown, beat.armed):
            armed = "armed" if beat.armed else "not armed"
            self._supervision.note(name, Event.SHOWN, beat.shown or "", self._at_m(worker), armed)
        if was_at_work and not worker.is_at_work:
            self._supervision.note(name, Event.SIGNED_OFF, "", self._at_m(worker), "on the phone")

    def _tell(self, peer: Peer, worker: Worker, now: Judgment, views: Views, now_ms: int) -> None:
        near = [threat for threat, state in now.trains if state is not State.NORMAL]
        given = now.states, now.failures, now.zones, [threat.train for threat in near]
        news = given, [threat.motion for threat in near]
        if given != worker.given:
            worker.given, worker.state, worker.failures = given, now.state, now.failures
            self._supervision.note(peer.name, Event.GIVEN, now.state, self._at_m(worker), _why(now))
        if news != worker.news or now_ms - worker.told_ms >= _HEARTBEAT_MS:
            worker.news, worker.told_ms = news, now_ms
            peer.post(as_text(views.for_phone(worker, now)))

    def _supervise(self, outlook: Outlook, views: Views) -> None:
        self._supervision.look_for_silence()
        self._reread_devices()
        self._drop_revoked()
        if self._supervisors:
            faults = {
                "record": self._recorder.fault,
                "devices": self._devices_fault,
                "memory": self._failing.get("memory") or self._memory.fault,
                "forgotten": self._centre.doubt,
            }
            health = self._supervision.health
            shown = overview(self._devices.devices, health, self._workers, views, self._ticked_ms)
            text = as_text({**shown, "feed_silent": outlook.feed_is_silent, "faults": faults})
            for peer in self._supervisors:
                peer.post(text)

    def _drop_revoked(self) -> None:
        """A gang at work stays on the supervisor's page, until it is signed off."""
        for peer in self._supervisors:
            if not self._devices.admits(peer.name, peer.key):
                peer.post(_revoked())
        for name, worker in list(self._workers.items()):
            if worker.absence is not Absence.REVOKED and not self._devices.admits(name, worker.key):
                self._cut_off(name, worker)
            if worker.absence is Absence.REVOKED and not worker.is_at_work:
                del self._workers[name]

    def _reread_devices(self) -> None:
        try:
            self._devices.refresh()
            self._devices_fault = ""
        except (InputError, OSError) as error:
            if not self._devices_fault:
                log.error("the list of devices cannot be read", cause=str(error))
            self._devices_fault = str(error)

    def _at_m(self, worker: Worker) -> float | None:
        return round(self.config.territory.at_m(worker.fix.along_m)) if worker.fix else None

    @contextmanager
    def _failing_alone(self, part: str) -> Iterator[None]:
        """No fault in a side part may keep workers from being judged."""
        try:
            yield
        except Exception as error:
            if part not in self._failing:
                log.exception("a part has failed, and is tried again", part=part)
            self._failing[part] = repr(error)
        else:
            self._failing.pop(part, None)

    @contextmanager
    def _noting_refusal(self, device: str) -> Iterator[None]:
        try:
            yield
        except MessageRefusedError as error:
            self._supervision.refused(
                device if device in self._devices.devices else STRANGER, error
            )
            raise


def _revoked() -> MessageRefusedError:
    return MessageRefusedError(Refusal.REVOKED, "this device's key has been revoked")


def _why(judgment: Judgment) -> str:
    reasons = [f"{state} {t.train}" for t, state in judgment.trains if state is not State.NORMAL]
    reasons += [f"{cause} {train or ''}".strip() for cause, train in judgment.failures]
    reasons += [f"{zone.kind} {zone.name}" for zone in judgment.zones]
    return "; ".join(reasons)
