"""The ways in which a request fails, each worded to name its likely cause."""

import errno
import socket
from typing import Self

from fumikiri.modbus.points import Framing, Module

ILLEGAL_FUNCTION = 1
ILLEGAL_ADDRESS = 2
ILLEGAL_VALUE = 3
DEVICE_FAILURE = 4
_ACKNOWLEDGE = 5
_BUSY = 6
_NO_PATH = 10
_NO_ANSWER_BEHIND_GATEWAY = 11

_REFUSALS = {
    ILLEGAL_FUNCTION: "it does not have that function: is the point in another table?",
    ILLEGAL_ADDRESS: (
        "it has no such address. Addresses count from 0, so a manual's 40001 is "
        "`holding_register: 0` or `ref: 40001`"
    ),
    ILLEGAL_VALUE: "it does not accept that value, or that many addresses at once",
    DEVICE_FAILURE: "it reports a failure: has its watchdog run out, or is the unit id wrong?",
    _ACKNOWLEDGE: "it is still at work on an earlier request: does it need a `pause`?",
    _BUSY: "it is busy: is another client using it, or does it need a `pause`?",
}


class ModuleError(Exception):
    """A request failed."""


class UnreachableError(ModuleError):
    """There is no connection to the module."""


class NoAnswerError(UnreachableError):
    """The request or its reply was lost, here or behind a gateway."""


class SilentError(NoAnswerError):
    """The whole timeout passed with no answer."""


class BadReplyError(ModuleError):
    """An answer came that does not match the request."""


class RefusedError(ModuleError):
    """The module answered with a Modbus exception."""

    def __init__(self, message: str, code: int) -> None:
        super().__init__(message)
        self.code = code

    @property
    def is_lack(self) -> bool:
        """Whether the module has no such function or address, whatever its state."""
        return self.code in (ILLEGAL_FUNCTION, ILLEGAL_ADDRESS, ILLEGAL_VALUE)

    def prefixed(self, context: str) -> Self:
        """The same refusal, with more said of what it was for."""
        return type(self)(f"{context}{self}", self.code)


class BusyError(RefusedError):
    """The module asks to be asked again."""


class WatchdogError(ModuleError):
    """The module's watchdog cannot be relied on, or may have dropped the outputs."""


def refusal(module: Module, action: str, code: int) -> ModuleError:
    """Explain an exception reply to a request that tried to do `action`."""
    if code in (_NO_PATH, _NO_ANSWER_BEHIND_GATEWAY):
        return NoAnswerError(
            f"nothing answers as unit {module.unit} there (exception {code}): check the unit id, "
            "and the serial wiring if this is a gateway"
        )
    cause = _REFUSALS.get(code, "see its manual for that code")
    if code == ILLEGAL_FUNCTION and module.writes is not None and action.startswith("write"):
        cause = f"it does not have that function: is `writes: {module.writes}` right?"
    kind = BusyError if code in (_ACKNOWLEDGE, _BUSY) else RefusedError
    return kind(f"it refused to {action} (exception {code}); {cause}", code)


def slow_lookup(module: Module) -> ModuleError:
    """Explain a name server that has not answered."""
    return SilentError(
        f"looking up the host name '{module.host}' takes more than {module.timeout_ms} ms: "
        "check the name server, or give the module's IP address"
    )


def failure_to_connect(module: Module, error: OSError) -> ModuleError:
    """Explain why no connection could be made."""
    if isinstance(error, socket.gaierror):
        return UnreachableError(f"the host name '{module.host}' is not known: check its spelling")
    if isinstance(error, ConnectionRefusedError):
        return UnreachableError(
            f"connection refused: nothing listens on port {module.port}. Is the port right and "
            "the module running, and has it a connection to spare?"
        )
    check = "check the address, the cable and the module's power"
    if isinstance(error, TimeoutError) or error.errno == errno.EHOSTUNREACH:
        return SilentError(f"the host is unreachable: {check}")
    return UnreachableError(f"cannot connect ({error.strerror or error}): {check}")


def failure_to_answer(module: Module, error: OSError, *, ever_answered: bool) -> ModuleError:
    """Explain a request that got no answer on a connection that was open."""
    other = Framing.RTU if module.framing is Framing.TCP else Framing.TCP
    if not isinstance(error, TimeoutError):
        cause = "has it restarted, or" if ever_answered else f"does it need `framing: {other}`, or"
        return UnreachableError(
            f"it closed the connection: {cause} does it take one client only and have another?"
        )
    silence = f"no answer within {module.timeout_ms} ms"
    if ever_answered:
        return SilentError(f"{silence}: check the cable and its power, or allow a longer `timeout`")
    return SilentError(
        f"it accepts connections but gave {silence}: is the unit id {module.unit} right "
        f"(1, 0 and 255 are usual), or does it need `framing: {other}`?"
    )
