"""Who sent a message, and whether it is fresh. Nothing passes to the rules without both."""

import hmac
from collections.abc import Callable, Collection
from typing import AnyStr, TypeVar

from pydantic import BaseModel, ValidationError

from fumikiri.files.formats import DataFormat, NewerFormatError
from fumikiri.files.model_hints import explain_bad_message
from fumikiri.lookout.limits import CLOCK_TOLERANCE_MS, STALE_MS
from fumikiri.lookout.server.clock import Clock
from fumikiri.lookout.server.devices import DeviceKind, DeviceList
from fumikiri.lookout.wire.protocol import (
    FIXES_FORMAT,
    OCCUPANCY_FORMAT,
    Hello,
    MessageRefusedError,
    Refusal,
    Signed,
    proof_of,
    sign,
)

MessageT = TypeVar("MessageT", bound=BaseModel)
SignedT = TypeVar("SignedT", bound=Signed)

_FORMATS = {DeviceKind.TRAIN: FIXES_FORMAT, DeviceKind.FEED: OCCUPANCY_FORMAT}


def parse(model: type[MessageT], expected: DataFormat, body: AnyStr) -> MessageT:
    """Read JSON as a message. Raises `MessageRefusedError`."""
    try:
        return model.model_validate_json(expected.checked(body))
    except NewerFormatError as error:
        raise MessageRefusedError(Refusal.TOO_NEW, str(error)) from None
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"]))[:100] or "the message"
        detail = f"{place}: {explain_bad_message(first)}"
        raise MessageRefusedError(Refusal.MALFORMED, detail) from None


class Authenticator:
    """Each method raises `MessageRefusedError`."""

    def __init__(self, devices: DeviceList, clock: Clock) -> None:
        self._devices = devices
        self._clock = clock
        self._started_ms = clock.now_ms()
        self._last_sent_ms: dict[str, int] = {}

    def open(
        self, name: str, kind: DeviceKind, signature: str, body: bytes, model: type[SignedT]
    ) -> SignedT:
        """The message in an HTTP call."""
        self._identify(name, [kind], signature, lambda key: sign(key, body))
        message = parse(model, _FORMATS[kind], body)
        # What was sent before this server started may have been taken by the one before it.
        started_ms = self._started_ms + self._clock.offset_ms()
        is_repeat = message.sent_ms <= self._last_sent_ms.get(name, 0)
        if not is_repeat:
            self.check_time(message.sent_ms, "the message")
        if is_repeat or message.sent_ms < started_ms:
            raise MessageRefusedError(Refusal.REPLAYED, "`sent_ms` is no later than the last one")
        self._last_sent_ms[name] = message.sent_ms
        return message

    def greet(self, hello: Hello, challenge: str) -> DeviceKind:
        """The kind of device that has answered a socket's challenge."""
        kinds = DeviceKind.PHONE, DeviceKind.SUPERVISOR
        return self._identify(
            hello.device, kinds, hello.proof, lambda key: proof_of(key, challenge)
        )

    def check_time(self, wall_ms: int, what: str) -> None:
        """Refuse a stamp from the future, or one too old to be of use."""
        ahead_ms = wall_ms - self._clock.wall_ms()
        if not -STALE_MS < ahead_ms <= CLOCK_TOLERANCE_MS:
            side = "ahead of" if ahead_ms > 0 else "behind"
            detail = f"{what} is stamped {abs(ahead_ms) / 1000:,.1f} s {side} the server's clock"
            raise MessageRefusedError(Refusal.CLOCK_OFF, detail)

    def _identify(
        self, name: str, kinds: Collection[DeviceKind], given: str, expected: Callable[[str], str]
    ) -> DeviceKind:
        if not name or not given:
            raise MessageRefusedError(Refusal.UNSIGNED, "it needs a device's name and signature")
        if (device := self._devices.devices.get(name)) is None:
            raise MessageRefusedError(Refusal.UNKNOWN_DEVICE, "no device has that name")
        if not hmac.compare_digest(given.lower().encode(), expected(device.key).encode()):
            raise MessageRefusedError(Refusal.BAD_SIGNATURE, "it was not signed with that key")
        if device.revoked:
            raise MessageRefusedError(Refusal.REVOKED, "this device's key has been revoked")
        if device.kind not in kinds:
            raise MessageRefusedError(Refusal.WRONG_KIND, f"this key is for a {device.kind}")
        return device.kind
