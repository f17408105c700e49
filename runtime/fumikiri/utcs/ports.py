"""Safe telegrams over two networks. Each is sent on both, and the first copy to arrive counts."""

import hmac
from collections.abc import Callable
from dataclasses import dataclass

from fumikiri.files.formats import DataFormat, NewerFormatError
from fumikiri.link.channel import Channel
from fumikiri.link.telegram import Cause
from fumikiri.utcs.epochs import Succession, epoch_of, first_sequence

CENTRE = "UTCS"
NETWORKS = ("A", "B")
HEARTBEAT_MS = 500
MAX_AGE_MS = 2500

Keys = Callable[[str], bytes]
"""Gives the key that the centre shares with a peer."""


def train_peer(train: str) -> str:
    """A train's name on the link, which no controller can have."""
    return f"train:{train}"


def derived_key(fleet_key: bytes, peer: str) -> bytes:
    """A peer's own key. Only the centre needs `fleet_key`, so no train can speak for another."""
    return hmac.digest(fleet_key, peer.encode(), "sha256")


@dataclass(frozen=True)
class Identity:
    """What one end of the link knows at its start. `boot_id` must differ at each start."""

    layout: str
    keys: Keys
    boot_id: int

    def port_to(self, peer: str) -> "Port":
        """The centre's end of a conversation."""
        return Port(self._channel(CENTRE, peer, self.keys(peer)))

    def port_of(self, name: str) -> "PeerPort":
        """A terminal's end of its conversation with the centre."""
        return PeerPort(self._channel(name, CENTRE, self.keys(name)))

    def _channel(self, name: str, peer: str, key: bytes) -> Channel:
        return Channel(
            name,
            peer,
            key=key,
            layout=self.layout,
            boot_id=self.boot_id,
            heartbeat_ms=HEARTBEAT_MS,
            max_age_ms=MAX_AGE_MS,
        )


class Port:
    """A channel, and when each network last brought it something genuine and fresh."""

    __slots__ = ("_accepted", "_accepted_ms", "_heard_ms", "channel", "refusal")

    def __init__(self, channel: Channel) -> None:
        self.channel = channel
        self.refusal = ""
        """Why the last payload was not read, if its version was too new."""
        self._accepted = b""
        self._accepted_ms = 0
        self._heard_ms: dict[str, int] = {}

    def receive(self, network: str, data: bytes, now_ms: int) -> bytes | None:
        """The payload, if these bytes are a genuine, fresh telegram that has not come before."""
        channel = self.channel
        if data == self._accepted:
            is_timely = channel.usable(now_ms)
        elif cause := channel.receive(data, now_ms):
            is_copy = cause in (Cause.REPEATED, Cause.OUT_OF_ORDER)
            is_timely = is_copy and channel.is_fresh(data, now_ms)
        else:
            self._heard_ms = self._heard_ms or dict.fromkeys(NETWORKS, now_ms)
            self._accepted, self._accepted_ms, self._heard_ms[network] = data, now_ms, now_ms
            return channel.latest.payload if channel.latest else None
        # A network counts as alive only if it would do alone.
        if is_timely and self._heard_ms:
            self._heard_ms[network] = now_ms
        return None

    def content(self, payload: bytes, expected: DataFormat) -> bytes:
        """What a payload holds. One that is too new holds nothing, so nothing is believed."""
        try:
            content, self.refusal = expected.unmarked(payload), ""
        except NewerFormatError as error:
            content, self.refusal = b"", str(error)
        return content

    def lost_networks(self) -> list[str]:
        """The networks that have fallen silent or late while another still works."""
        return [name for name, ms in self._heard_ms.items() if self._accepted_ms - ms > MAX_AGE_MS]


class PeerPort(Port):
    """The end that talks to the centre. It follows the centre's starts, and tells of the last."""

    __slots__ = ("centres",)

    def __init__(self, channel: Channel) -> None:
        super().__init__(channel)
        self.centres = Succession()

    def receive(self, network: str, data: bytes, now_ms: int) -> bytes | None:
        """As `Port.receive`. A fresh telegram proves its start alive, whatever its epoch."""
        payload = super().receive(network, data, now_ms)
        if payload is not None and (latest := self.channel.latest):
            self.centres.follow(latest.boot_id, epoch_of(latest))
            self.channel.skip_to(first_sequence(self.centres.earlier_epoch))
        return payload
