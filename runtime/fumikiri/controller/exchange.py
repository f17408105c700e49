"""The link as a program meets it: an output structure goes out, and input structures come in."""

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

from fumikiri.controller.events import EventKind, EventLog
from fumikiri.controller.ports import Fields, Inlet
from fumikiri.engine.layout import Layout
from fumikiri.engine.machine import NEVER
from fumikiri.engine.slots import Slot
from fumikiri.link.channel import DEFAULT_HEARTBEAT_MS, DEFAULT_MAX_AGE_MS, Channel, LinkStatus
from fumikiri.link.telegram import STRUCTURE_FORMAT, Cause
from fumikiri.program.datatypes import Value
from fumikiri.program.model import Section

MAX_TELEGRAMS_A_SCAN = 16
"""For each peer. A flood costs that peer its oldest telegrams, and never delays the scan."""

_DROP_REPORT_MS = 60_000

SetInput = Callable[[Slot, Value], None]


@dataclass(frozen=True)
class Peer:
    """Another controller: the key shared with it, and the structures for each way."""

    name: str
    key: bytes = field(repr=False)
    send: str
    into: str


@dataclass(frozen=True)
class LinkSetup:
    """One controller's side of the link. `name` is its own."""

    name: str
    layout: str
    peers: tuple[Peer, ...]
    heartbeat_ms: int = DEFAULT_HEARTBEAT_MS
    max_age_ms: int = DEFAULT_MAX_AGE_MS


Wiring = dict[str, tuple[Fields, Inlet]]
"""For each peer, where its telegrams come from and go to in one program."""


def wire(link: LinkSetup | None, layout: Layout) -> Wiring:
    """Find each peer's structures in a program. Raises `ValueError` if one is not there."""
    peers = link.peers if link else ()
    outlets = {name: Fields(layout, name, Section.OUTPUT) for name in {p.send for p in peers}}
    return {peer.name: (outlets[peer.send], Inlet.of(layout, peer.into)) for peer in peers}


class _Port:
    """One peer's channel, and what the logic has been told of it."""

    def __init__(self, channel: Channel, outlet: Fields, inlet: Inlet, log: EventLog) -> None:
        self.channel = channel
        self.inbox: deque[bytes] = deque(maxlen=MAX_TELEGRAMS_A_SCAN)
        self.usable = False
        self._log = log
        self._boot_id = 0
        self._foreign = False
        self._reported_ms: dict[Cause, int] = {}
        self.rewire(outlet, inlet)

    def rewire(self, outlet: Fields, inlet: Inlet) -> None:
        self.outlet = outlet
        self._inlet = inlet
        self._delivered: tuple[int, bytes] | None = None
        self._values: Sequence[Value | None] = [None] * len(inlet.fields.slots)
        self._understood = False
        self._outlet_bytes = bytearray()
        self._payload = b""

    def take_in(self, now_ms: int, set_input: SetInput) -> None:
        while self.inbox:
            if cause := self.channel.receive(self.inbox.popleft(), now_ms):
                self._report_drop(cause, now_ms)
        latest = self.channel.latest
        fresh = self.channel.usable(now_ms)
        news = latest and fresh and (latest.boot_id, latest.payload) != self._delivered
        if latest and news:
            self._deliver(latest.boot_id, latest.payload, set_input)
        usable = fresh and self._understood
        if usable != self.usable:
            self.usable = usable
            self._foreign &= not usable
            self._log.add(EventKind.LINK_UP if usable else EventKind.LINK_LOST, self.channel.peer)
        set_input(self._inlet.usable, usable)

    def give_out(self, image: bytearray, now_ms: int) -> bytes | None:
        outlet_bytes = image[self.outlet.span]
        if outlet_bytes != self._outlet_bytes:
            self._outlet_bytes, self._payload = outlet_bytes, self.outlet.pack(image)
        return self.channel.send(self._payload, now_ms)

    def _deliver(self, boot_id: int, payload: bytes, set_input: SetInput) -> None:
        self._delivered = boot_id, payload
        try:
            values = self._inlet.fields.unpack(STRUCTURE_FORMAT.unmarked(payload))
            why_not = "its telegram has other fields than the structure here"
            if values:
                self._inlet.fields.check(values)
        except ValueError as error:  # A newer format, or a value that does not fit.
            values, why_not = None, str(error)
        self._understood = values is not None
        if values is None:
            self._report_foreign(why_not)
            return
        if self._boot_id not in (0, boot_id):
            self._log.add(EventKind.PEER_RESTARTED, self.channel.peer)
        self._boot_id = boot_id
        set_input(self._inlet.boot_id, boot_id)
        # Most telegrams change one field. A real is always given, since -0.0 equals 0.0.
        for slot, value, before in zip(self._inlet.fields.slots, values, self._values, strict=True):
            if value != before or isinstance(value, float):
                set_input(slot, value)
        self._values = values

    def _report_drop(self, cause: Cause, now_ms: int) -> None:
        if cause is Cause.LAYOUT:
            self._report_foreign("it was planned from another layout")
        # Every handshake begins with an unanswered telegram, so that is no news.
        elif cause is not Cause.UNANSWERED and now_ms >= self._reported_ms.get(cause, -NEVER):
            self._reported_ms[cause] = now_ms + _DROP_REPORT_MS
            detail = f"{cause}: {cause.explanation} ({self.channel.dropped[cause]} so far)"
            self._log.add(EventKind.TELEGRAM_DROPPED, self.channel.peer, detail)

    def _report_foreign(self, why: str) -> None:
        if not self._foreign:
            self._foreign = True
            self._log.add(EventKind.LINK_FOREIGN, self.channel.peer, f"not usable: {why}")


class Exchange:
    """All of one controller's peers."""

    def __init__(self, link: LinkSetup, layout: Layout, boot_id: int, log: EventLog) -> None:
        wiring = wire(link, layout)
        self._ports: dict[str, _Port] = {}
        for peer in link.peers:
            channel = Channel(
                link.name,
                peer.name,
                key=peer.key,
                layout=link.layout,
                boot_id=boot_id,
                heartbeat_ms=link.heartbeat_ms,
                max_age_ms=link.max_age_ms,
            )
            self._ports[peer.name] = _Port(channel, *wiring[peer.name], log)
        self.due_ms = -NEVER
        """Until then, `take_in` has nothing to do, and nor has `give_out` for unchanged outputs."""

    def receive(self, peer: str, telegram: bytes) -> None:
        """Queue bytes that claim to be a peer's telegram."""
        self._ports[peer].inbox.append(telegram)
        self.due_ms = -NEVER

    def take_in(self, now_ms: int, set_input: SetInput) -> None:
        """Judge what has arrived, and bring the input structures up to date."""
        for port in self._ports.values():
            port.take_in(now_ms, set_input)

    def give_out(self, image: bytearray, now_ms: int) -> tuple[tuple[str, bytes], ...]:
        """The telegrams that are due, each with its peer's name."""
        telegrams = []
        self.due_ms = NEVER
        for name, port in self._ports.items():
            if telegram := port.give_out(image, now_ms):
                telegrams.append((name, telegram))
            self.due_ms = min(self.due_ms, port.channel.next_due_ms(now_ms))
        return tuple(telegrams)

    def rewire(self, wiring: Wiring) -> None:
        """Go on with a changed program. The peers notice nothing."""
        for name, port in self._ports.items():
            port.rewire(*wiring[name])
        self.due_ms = -NEVER

    def status(self, now_ms: int) -> tuple[LinkStatus, ...]:
        """How each peer is doing. It is usable only if the logic has been told so."""
        return tuple(
            replace(port.channel.status(now_ms), usable=port.usable)
            for port in self._ports.values()
        )
