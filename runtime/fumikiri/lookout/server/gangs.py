"""How a gang stands, as its supervisor is told, and why."""

from enum import StrEnum
from typing import NamedTuple

from fumikiri.lookout.server.peers import Absence, Worker
from fumikiri.lookout.states import State


class Standing(StrEnum):
    """What a gang is when its phone sounds no `State`."""

    UNPROTECTED = "unprotected"
    LOST = "lost"
    NOT_ARMED = "off"
    SIGNED_OFF = "ended"
    CLOSED = "closed"


class GangCause(StrEnum):
    """Why a gang stands as it does, besides an `Absence` or the cause of a failure."""

    SILENT = "silent"
    CONNECTING = "connecting"
    REOPENED = "reopened"
    NEVER_ARMED = "never_armed"
    STOPPED = "stopped"
    SIGNED_OFF_BY = "signed_off_by"


class GangStatus(NamedTuple):
    """`name` is the train or the supervisor that the cause speaks of."""

    standing: Standing | State
    cause: str | None = None
    name: str | None = None


def status_of(worker: Worker, now_ms: int) -> GangStatus:
    """Only a worker's Stop, or a supervisor's sign-off, ends the concern for a gang at work."""
    is_in_touch = worker.is_in_touch(now_ms)
    if not worker.is_at_work:
        return _off_work(worker, is_in_touch)
    if worker.absence is Absence.REVOKED:
        return GangStatus(Standing.UNPROTECTED, worker.absence)
    if not is_in_touch:
        return GangStatus(Standing.LOST, worker.absence or GangCause.SILENT)
    if worker.beat and not worker.beat.armed:
        return GangStatus(Standing.UNPROTECTED, GangCause.REOPENED)
    if not (worker.beat and worker.state):
        return GangStatus(Standing.LOST, GangCause.CONNECTING)
    return _as_sounded(worker)


def _off_work(worker: Worker, is_in_touch: bool) -> GangStatus:
    if worker.signed_off_by is None:
        standing = Standing.NOT_ARMED if is_in_touch else Standing.CLOSED
        return GangStatus(standing, GangCause.NEVER_ARMED)
    standing = Standing.NOT_ARMED if is_in_touch else Standing.SIGNED_OFF
    if worker.signed_off_by:
        return GangStatus(standing, GangCause.SIGNED_OFF_BY, worker.signed_off_by)
    return GangStatus(standing, GangCause.STOPPED)


def _as_sounded(worker: Worker) -> GangStatus:
    """A phone's own failure, such as a hidden page, is worse than all but an alarm."""
    given = State(worker.state)
    shown, trouble = (worker.beat.shown, worker.beat.trouble) if worker.beat else (None, None)
    state = shown if shown is State.FAILURE and given is not State.ALARM else given
    cause, train = worker.failures[0] if worker.failures else (None, None)
    return GangStatus(state, trouble) if trouble else GangStatus(state, cause, train)
