"""The telegram on the wire: a header and a payload, under one signature."""

import hashlib
import hmac
import struct
from enum import StrEnum
from typing import NamedTuple

from fumikiri.files.formats import DataFormat

TELEGRAM_FORMAT = DataFormat("link-telegram", 1)
STRUCTURE_FORMAT = DataFormat("link-structure", 1)
"""The payload to or from a ladder program."""

MAX_PAYLOAD_BYTES = 8192

_HEADER = struct.Struct(">B8s8s8sIQqIq")
_SIGNATURE_BYTES = 16


class Cause(StrEnum):
    """Why a telegram was dropped."""

    MALFORMED = "malformed"
    TOO_NEW = "too_new"
    SIGNATURE = "signature"
    MISADDRESSED = "misaddressed"
    LAYOUT = "layout"
    REPEATED = "repeated"
    OUT_OF_ORDER = "out_of_order"
    OLD_BOOT = "old_boot"
    UNANSWERED = "unanswered"
    LATE = "late"

    @property
    def explanation(self) -> str:
        """The likely reason, for the log."""
        return _EXPLANATIONS[self]


_EXPLANATIONS = {
    Cause.MALFORMED: "it is not a telegram",
    Cause.TOO_NEW: "it is from a newer Fumikiri, in a version that this release cannot read",
    Cause.SIGNATURE: "it was damaged, or the two ends hold different keys",
    Cause.MISADDRESSED: "it is from or for another controller",
    Cause.LAYOUT: "its sender was planned from another layout",
    Cause.REPEATED: "it had arrived before",
    Cause.OUT_OF_ORDER: "a later one had already arrived",
    Cause.OLD_BOOT: "it may be from before its sender restarted",
    Cause.UNANSWERED: "its sender has not heard this controller yet",
    Cause.LATE: "it, or the telegram that it answers, took too long",
}


class Telegram(NamedTuple):
    """What a sender says. The echo repeats the last boot id and clock it heard of the receiver."""

    sender: bytes
    receiver: bytes
    layout: bytes
    boot_id: int
    sequence: int
    clock_ms: int
    echo_boot_id: int
    echo_clock_ms: int
    payload: bytes

    def answers(self, boot_id: int, now_ms: int, max_age_ms: int) -> bool:
        """Whether its echo proves that it was made lately, for this boot of its receiver."""
        return self.echo_boot_id == boot_id and 0 <= now_ms - self.echo_clock_ms <= max_age_ms


def fingerprint(text: str) -> bytes:
    """Give the eight bytes that stand for a name or a layout in a telegram."""
    return hashlib.sha256(text.casefold().encode()).digest()[:8]


def seal(telegram: Telegram, key: bytes) -> bytes:
    """Encode and sign a telegram."""
    if len(telegram.payload) > MAX_PAYLOAD_BYTES:
        raise ValueError(f"a telegram carries at most {MAX_PAYLOAD_BYTES} bytes")
    body = _HEADER.pack(TELEGRAM_FORMAT.version, *telegram[:-1]) + telegram.payload
    return body + _sign(body, key)


def unseal(data: bytes, key: bytes) -> Telegram | Cause:
    """Decode a telegram, or say why not. No field is believed before the signature is."""
    payload_bytes = len(data) - _HEADER.size - _SIGNATURE_BYTES
    if not 0 <= payload_bytes <= MAX_PAYLOAD_BYTES:
        return Cause.MALFORMED
    body = data[:-_SIGNATURE_BYTES]
    if not hmac.compare_digest(data[-_SIGNATURE_BYTES:], _sign(body, key)):
        return Cause.SIGNATURE
    version, *fields = _HEADER.unpack_from(body)
    if version != TELEGRAM_FORMAT.version:
        return Cause.TOO_NEW if version else Cause.MALFORMED
    return Telegram._make((*fields, body[_HEADER.size :]))


def _sign(body: bytes, key: bytes) -> bytes:
    return hmac.digest(key, body, "sha256")[:_SIGNATURE_BYTES]
