"""What devices and pages send to the server, how they sign it, and why it may be refused."""

import hashlib
import hmac
from enum import StrEnum
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, RootModel

from fumikiri.files.formats import DataFormat
from fumikiri.lookout.gnss.fix import Quality
from fumikiri.lookout.states import State
from fumikiri.railway.quantities import Name

FIXES_PATH = "/api/fixes"
OCCUPANCY_PATH = "/api/occupancy"
SOCKET_PATH = "/ws"
DEVICE_HEADER = "X-Device"
SIGNATURE_HEADER = "X-Signature"
MAX_FIXES = 10
MAX_TRAINS = 5000

FIXES_FORMAT = DataFormat("lookout-fixes", 1)
OCCUPANCY_FORMAT = DataFormat("lookout-occupancy", 1)
ANSWER_FORMAT = DataFormat("lookout-answer", 1)
FROM_PAGE_FORMAT = DataFormat("lookout-from-page", 2)
"""Version 2 added `claim`, `arming`, `stopped`, `trouble` and `sign_off`."""
TO_PAGE_FORMAT = DataFormat("lookout-to-page", 1)

Json = dict[str, Any]

_WallMs = Annotated[int, Field(ge=0, lt=2**48)]
_Degrees = Annotated[float, Field(ge=-180, le=180)]
_Metres = Annotated[float, Field(ge=-2e7, le=2e7)]


class Refusal(StrEnum):
    """Why a message was not taken."""

    UNSIGNED = "unsigned"
    UNKNOWN_DEVICE = "unknown_device"
    BAD_SIGNATURE = "bad_signature"
    REVOKED = "revoked"
    WRONG_KIND = "wrong_kind"
    MALFORMED = "malformed"
    TOO_NEW = "too_new"
    REPLAYED = "replayed"
    CLOCK_OFF = "clock_off"
    TRAIN_TAKEN = "train_taken"
    UNKNOWN_SECTION = "unknown_section"
    REPLACED = "replaced"
    IN_USE = "in_use"
    CHANGED = "changed"


class Claim(StrEnum):
    """When a page may take its key from another page that is connected with it."""

    ALWAYS = "always"
    UNLESS_ARMED = "unless_armed"
    IF_FREE = "if_free"


class MessageRefusedError(Exception):
    """A message that changes nothing, except that its refusal is noted."""

    def __init__(self, refusal: Refusal, detail: str) -> None:
        super().__init__(detail)
        self.refusal = refusal


def sign(key: str, message: bytes) -> str:
    """HMAC-SHA256 in hexadecimal. The key is used as text, so that any tool can sign."""
    return hmac.new(key.encode(), message, hashlib.sha256).hexdigest()


def proof_of(key: str, challenge: str) -> str:
    """The answer to a socket's challenge. It can never pass for a message's signature."""
    return sign(key, f"challenge {challenge}".encode())


class Message(BaseModel):
    """Part of a message."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, validate_by_name=True)


class Signed(Message):
    """The body of an HTTP call."""

    version: Literal[1] = 1
    sent_ms: _WallMs


class FromPage(Message):
    """A message that a page sends on its socket."""

    version: Literal[1, 2] = 2


class ReportedFix(Message):
    """A train's fix, at the receiver's own time."""

    time_ms: _WallMs
    lat: _Degrees
    lon: _Degrees
    quality: Quality = Quality.MEASURED
    speed_mps: float | None = Field(default=None, ge=0, le=1000)
    error_m: float | None = Field(default=None, ge=0)


class Report(Signed):
    """An on-board device's fixes since its last report, and how many sentences were damaged."""

    train: Name
    fixes: list[ReportedFix] = Field(max_length=MAX_FIXES)
    damaged: int = Field(default=0, ge=0)


class Listing(Message):
    """A train in a named section, or between two kilometrages. It may be listed more than once."""

    train: Name
    section: Name | None = None
    from_m: _Metres | None = None
    to_m: _Metres | None = None
    delay_s: int | None = Field(default=None, ge=-(10**6), le=10**6)


class Feed(Signed):
    """Every train on the line."""

    trains: list[Listing] = Field(max_length=MAX_TRAINS)


class Hello(FromPage):
    """The first message on a socket."""

    device: str = Field(max_length=200)
    proof: str = Field(max_length=200)
    claim: Claim = Claim.ALWAYS


class PhoneFix(Message):
    """A phone's fix. Its age is by the phone's own timer, so a wrong clock does no harm."""

    lat: _Degrees
    lon: _Degrees
    accuracy_m: float = Field(ge=0)
    age_ms: float = Field(ge=0, le=2**48)


class Beat(FromPage):
    """What a phone says every 2 s. Leases are granted in terms of its `timer_ms`.

    `arming` is new each time that a page is armed. `stopped` repeats its worker's Stop of that
    arming until the server has heard it. `trouble` is why the page sounds a failure that the server
    did not give.
    """

    timer_ms: float
    fix: PhoneFix | None = None
    shown: State | None = None
    armed: bool = False
    arming: str | None = Field(default=None, max_length=64)
    stopped: bool = False
    trouble: Literal["hidden", "mute"] | None = None
    battery: float | None = Field(default=None, ge=0, le=1)


class Dismissal(FromPage):
    """A supervisor's confirmation that a vanished train has left the line."""

    dismiss: Name


class SignOff(FromPage):
    """A supervisor's confirmation that a gang which nothing protects is clear of the track."""

    sign_off: str = Field(max_length=200)


class Order(RootModel[Dismissal | SignOff]):
    """What a supervisor's page may say."""
