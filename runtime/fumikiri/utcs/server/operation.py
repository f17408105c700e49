"""The pure centre in real time: it hears traffic control, and stores what it grants.

It owns no socket and takes its clocks as arguments, so tests can run restarts and disk faults in
virtual time. `cycle` returns no telegram until the grants in it are on disk: a centre that sent
first and then crashed would restart unaware of a path that a train holds. When the disk fails, the
centre falls silent, and each train stops within its last path. Nor does it step before it has a
memory or a list of trains, since it would take the line for empty.
"""

import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial

import structlog

from fumikiri.controller.refusal import RefusedError
from fumikiri.files.formats import NewerFormatError
from fumikiri.link.keys import new_boot_id
from fumikiri.link.telegram import Cause
from fumikiri.opcua.contract import Alarm, Severity
from fumikiri.utcs.alarms import keyed_alarms
from fumikiri.utcs.centre import Centre, Phase
from fumikiri.utcs.epochs import epoch_at
from fumikiri.utcs.memory import Memory
from fumikiri.utcs.ports import Identity
from fumikiri.utcs.schedule import Restriction, Schedule
from fumikiri.utcs.server.config import CentreConfig
from fumikiri.utcs.server.datagrams import Refusal, Sender, opened
from fumikiri.utcs.server.directory import Directory
from fumikiri.utcs.server.disk_writer import DiskWriter
from fumikiri.utcs.server.store import MEMORY_FILE, CentreStore
from fumikiri.utcs.server.traffic import TRAFFIC_CONTROL, direct_traffic, unpack_trains

CYCLE_MS = 250

_SLOWEST_CYCLE_MS = 2 * CYCLE_MS  # What the centre allows for when it times a crossing.
_REFUSAL_SHOWN_MS = 10_000
_CONNECTING_MS = 5000  # So soon after a start, silence says nothing of the networks.
_UNREADABLE_LIST = "Traffic control's list of trains cannot be read"
_SEVERITIES = {"Network": Severity.MEDIUM, "Forged": Severity.MEDIUM}

_log = structlog.get_logger()


def monotonic_ms() -> int:
    """The clock of a live centre."""
    return time.monotonic_ns() // 1_000_000


class Operation:
    """Use it from one event loop. Making it raises `InputError` or `OSError`."""

    def __init__(
        self,
        config: CentreConfig,
        clock_ms: Callable[[], int] = monotonic_ms,
        wall_s: Callable[[], float] = time.time,
    ) -> None:
        self.cycles = 0
        self._config, self._clock_ms, self._wall_s = config, clock_ms, wall_s
        self._store = CentreStore(config.state_dir)
        self._memory_writer, self._restrictions_writer = DiskWriter(), DiskWriter()
        self._controllers = config.terminals.keys()
        self._disk_trouble = self._memory_trouble = self._memory_refusal = ""
        self._has_warned_of_runs = False
        memory = self._load_memory()
        try:
            self._start(memory, self._store.load_restrictions())
        except RefusedError as refusal:
            raise self._store.unusable(str(refusal)) from refusal

    def _load_memory(self) -> Memory | None:
        try:
            return self._store.load_memory(self._config.plan.layout, self._clock_ms())
        except NewerFormatError as error:
            self._memory_refusal = f"The memory has been set aside: {error}"
            _log.error("memory set aside, so calling the roll", cause=str(error))
            return None

    def _start(self, memory: Memory | None, restrictions: Mapping[str, Restriction]) -> None:
        plan = self._config.plan
        identity = Identity(plan.layout, self._config.keys, new_boot_id())
        self.centre = Centre(plan, identity, memory, _SLOWEST_CYCLE_MS, epoch_at(self._wall_s()))
        for name, restriction in restrictions.items():
            self.centre.restrict(name, restriction)
        self.has_memory = self._knows_trains = memory is not None
        self.directory = Directory(identity)
        self._traffic = identity.port_to(TRAFFIC_CONTROL)
        self._connected_by_ms = self._clock_ms() + _CONNECTING_MS
        self._traffic_troubles: dict[str, str] = {}
        self._list_trouble, self._must_save = "", False

    def hear_terminal(self, peer: str, networks: tuple[str, ...], data: bytes) -> None:
        """Take what a controller offers over OPC UA."""
        for network in networks:
            self.centre.receive(peer, network, data, self._clock_ms())

    def hear_datagram(self, network: str, data: bytes, sender: Sender) -> None:
        """Take whatever has come to a network's socket."""
        (peer, telegram), now_ms = opened(data), self._clock_ms()
        # Anyone may read a controller's telegrams over OPC UA, so here they would prove nothing.
        is_controller = peer in self._controllers
        if is_controller or not self.directory.admits(peer, network, telegram, sender, now_ms):
            return
        if peer != TRAFFIC_CONTROL:
            self.centre.receive(peer, network, telegram, now_ms)
        elif (payload := self._traffic.receive(network, telegram, now_ms)) is not None:
            self._take_list(payload, now_ms)

    def recipients(self, peer: str, network: str) -> set[Sender]:
        """Where to send a telegram that `cycle` gave. Ask once for each."""
        return self.directory.take_recipients(peer, network, self._clock_ms())

    async def cycle(self) -> list[tuple[str, bytes]]:
        """Run one cycle, and give the telegrams to send. What is not stored is not granted."""
        if train := self.centre.unremembered:
            await self._start_without_memory(train)
        now_ms = self._clock_ms()
        self.cycles += 1
        self.directory.forget_silent(now_ms)
        telegrams: list[tuple[str, bytes]] = []
        # With neither memory nor list, a roll call of nobody would find the line empty.
        if self._knows_trains:
            telegrams, has_changed = self.centre.step(now_ms)
            self._must_save |= has_changed
        if self._must_save and not await self._save_memory():
            return []
        if answer := self._traffic.channel.send(b"", self._clock_ms()):
            telegrams.append((TRAFFIC_CONTROL, answer))
        return telegrams

    async def save_restrictions(self) -> None:
        """Raises `OSError`."""
        restrictions = dict(self.centre.restrictions)
        await self._restrictions_writer.write(partial(self._store.save_restrictions, restrictions))

    def alarms(self) -> list[Alarm]:
        """All that needs someone's attention now."""
        now_ms = self._clock_ms()
        is_heard = self._traffic.channel.usable(now_ms) or now_ms < self._connected_by_ms
        texts = keyed_alarms(self.centre, hears_traffic_control=is_heard) | dict(self._own_alarms())
        return [
            Alarm(key, text, _SEVERITIES.get(key.partition(".")[0], Severity.HIGH))
            for key, text in texts.items()
        ]

    def _take_list(self, payload: bytes, now_ms: int) -> None:
        try:
            schedules = unpack_trains(payload, now_ms)
        except NewerFormatError as error:
            self._list_trouble = f"{_UNREADABLE_LIST}: {error}"
            return
        self._list_trouble = _UNREADABLE_LIST if schedules is None else ""
        if schedules is not None:
            self._traffic_troubles = direct_traffic(self.centre, schedules, now_ms)
            self._knows_trains = True
            self._warn_of_unnumbered(schedules)

    def _warn_of_unnumbered(self, schedules: Sequence[Schedule]) -> None:
        unnumbered = (s.train for s in schedules if s.equipment.reads_rails and not s.run)
        if self._has_warned_of_runs or not self._config.plan.circuits.terminals:
            return
        if train := next(unnumbered, None):
            self._has_warned_of_runs = True
            effect = "an upgraded on-board unit takes no frame from the rails without one"
            _log.warning("traffic control gives a train no run", train=train, effect=effect)

    async def _start_without_memory(self, train: str) -> None:
        self._memory_trouble = f"The memory was out of date: {train} holds a path that it lacks"
        _log.error("memory out of date, so calling the roll", train=train)
        self._start(None, self.centre.restrictions)
        try:
            await self._memory_writer.write(self._store.discard_memory)
        except OSError as error:
            _log.error("memory cannot be set aside", cause=str(error))

    async def _save_memory(self) -> bool:
        try:
            if data := self.centre.memory():
                await self._memory_writer.write(partial(self._store.save_memory, data))
        except OSError as error:
            self._disk_trouble = (error.strerror or str(error)).lower()
            return False
        self._must_save, self._disk_trouble = False, ""
        return True

    def _own_alarms(self) -> Iterator[tuple[str, str]]:
        now_ms, is_running = self._clock_ms(), self.centre.phase is Phase.RUNNING
        hears_traffic_control = self._traffic.channel.usable(now_ms)
        if self._disk_trouble:
            yield "Disk.Memory", f"Nothing is granted, as it cannot be stored: {self._disk_trouble}"
        if self._memory_trouble and not is_running:
            yield "Memory", self._memory_trouble
        if self._memory_refusal and not is_running:
            yield f"Version.{MEMORY_FILE}", self._memory_refusal
        if self._list_trouble:
            yield "TrafficControl", self._list_trouble
        elif not self._knows_trains:
            yield "Restarting", "The centre waits for traffic control's list of trains"
        elif is_running and not hears_traffic_control:
            yield "TrafficControl", "Traffic control is silent"
        for network in self._traffic.lost_networks() if hears_traffic_control else ():
            yield f"Network.{network}", f"Network {network} is lost"
        for train, text in self._traffic_troubles.items():
            yield f"Traffic.{train}", text
        if (too_new := self.directory.too_new) and now_ms - too_new[1] < _REFUSAL_SHOWN_MS:
            peer, why = too_new[0], Cause.TOO_NEW.explanation
            yield f"Version.{peer}", f"What {peer} sends cannot be read: {why}"
        forged_at_ms = self.directory.refused_at_ms.get(Refusal.FORGED)
        if forged_at_ms is not None and now_ms - forged_at_ms < _REFUSAL_SHOWN_MS:
            yield "Forged", "Telegrams are arriving that are forged, or signed with another key"
