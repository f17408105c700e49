"""Carrying out the supervisor's requests between scans. Slow work goes to another thread."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial

from fumikiri.controller.change import Change, prepare_change
from fumikiri.controller.commands import ScanCommand
from fumikiri.controller.refusal import RefusedError
from fumikiri.controller.step import Controller
from fumikiri.live.scan import builds
from fumikiri.live.scan.messages import ChangeLogic, Reply, Request, SwitchBuild
from fumikiri.live.scan.realtime import BACKGROUND_PRIORITY, Collector, take_priority

_Swap = Callable[[], None]


class Requests:
    """Only the scan's thread ever changes the controller."""

    def __init__(self, controller: Controller, version: int, collector: Collector) -> None:
        self.version = version
        self._controller = controller
        self._collector = collector
        self._replies: list[Reply] = []
        self._preparing: tuple[int, Future[_Swap]] | None = None
        # Real-time too, though below the scan: an ordinary thread could be set aside by any other
        # process while it held the interpreter's lock, and the scan would wait with it.
        self._worker = ThreadPoolExecutor(1, "prepare", take_priority, (BACKGROUND_PRIORITY,))

    @property
    def is_preparing(self) -> bool:
        """Whether a build is being made ready."""
        return self._preparing is not None

    def accept(self, request: Request) -> None:
        """Do what is asked, or start preparing to."""
        try:
            self._start(request)
        except RefusedError as refusal:
            self._replies.append(Reply(request.number, str(refusal)))

    def swap_if_ready(self) -> None:
        """Put a prepared build in place. Call it just after a scan, when there is most time."""
        if self._preparing is None or not self._preparing[1].done():
            return
        (number, prepared), self._preparing = self._preparing, None
        refusal: str | None
        if error := prepared.exception():
            # Nothing has changed yet, so whatever went wrong, the old logic can go on.
            known = isinstance(error, RefusedError)
            refusal = str(error) if known else f"the build could not be loaded: {error!r}"
        else:
            refusal = _refusal_of(prepared.result())
        self._replies.append(Reply(number, refusal))
        self._collector.exempt_all()

    def take_replies(self) -> list[Reply]:
        """The replies that are owed."""
        replies, self._replies = self._replies, []
        return replies

    def _start(self, request: Request) -> None:
        number, action, user = request.number, request.action, request.user
        if isinstance(action, ScanCommand):
            action.carry_out(self._controller, user)
            self._replies.append(Reply(number, None))
        elif self._preparing:
            raise RefusedError("another change is still being prepared")
        else:
            state = self._controller.state()
            self._preparing = number, self._worker.submit(self._prepare, action, user, state)

    def _prepare(self, action: ChangeLogic | SwitchBuild, user: str, state: bytes) -> _Swap:
        logic = builds.unpack(action.build)
        if isinstance(action, SwitchBuild):
            if logic.compiled.logic_hash != self._controller.logic.compiled.logic_hash:
                raise RefusedError("the logic has changed since this was built")
            return partial(self._controller.machine.switch, logic.compiled)
        change = prepare_change(self._controller.logic, logic, action.link)
        # The swap tries this again. But an endless loop that is found here delays no scan.
        change.check_scan_ends(state)
        return partial(self._apply, change, action, user)

    def _apply(self, change: Change, action: ChangeLogic, user: str) -> None:
        self._controller.apply(change, user, anyway=action.anyway)
        self.version = action.version


def _refusal_of(swap: _Swap) -> str | None:
    try:
        swap()
    except RefusedError as refusal:
        return str(refusal)
    return None
