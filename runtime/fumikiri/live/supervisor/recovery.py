"""The two steps of recovery. The logic decides; this presses its buttons and reads its answer."""

from fumikiri.controller import tags
from fumikiri.controller.commands import Write
from fumikiri.controller.refusal import RecordedRefusalError, RefusedError
from fumikiri.controller.values import show_value
from fumikiri.engine.layout import Layout
from fumikiri.live.supervisor.scan_runner import Running, ScanRunner
from fumikiri.record.recorder import Recorder

_ACCEPTED = "None"
_REASONS = {
    "NotRequested": "it was not requested first, or the request has lapsed",
    "SelfTestNotPassed": "the self-test has not passed; check the modules, lamps and gates",
    "DetectorUnhealthy": "a detector still reports a fault",
    "DetectorCovered": "a detector is covered",
    "TrainInArea": "a train is in the area",
    "RoadOccupied": "something is on the road",
}
_NEEDED = (tags.RECOVER_REQUEST, tags.RECOVER_CONFIRM, tags.RECOVER_ARMED, tags.RECOVER_REFUSAL)


class Recovery:
    """Puts each answer on record, since the write of a button looks the same either way."""

    def __init__(self, runner: ScanRunner, recorder: Recorder | None) -> None:
        self._runner, self._recorder = runner, recorder

    async def take_step(self, user: str, *, confirm: bool) -> str:
        """Request recovery, or confirm it, and say what happened. Raises `RefusedError`."""
        config = self._runner.live.project.config
        if missing := _missing(config.layout):
            raise RefusedError(f"the program has no recovery: it lacks {', '.join(missing)}")
        if not confirm:
            after = await self._runner.ask(Write(tags.RECOVER_REQUEST, True), user)
            if _shown(after, tags.RECOVER_ARMED) != "TRUE":
                raise RefusedError("the logic did not accept the request")
            return "Recovery is requested. Confirm it once you know that no train is in the area."
        after = await self._runner.ask(Write(tags.RECOVER_CONFIRM, True), user)
        if reason := self._record_answer(after, user):
            raise RecordedRefusalError(f"recovery is refused: {reason}")
        return f"{config.name} has recovered."

    def follow_write(self, write: Write, user: str, after: Running) -> None:
        """A client may also confirm by writing the button's tag."""
        is_confirmation = write.name == tags.RECOVER_CONFIRM and write.value
        if is_confirmation and not _missing(after.version.project.config.layout):
            self._record_answer(after, user)

    def _record_answer(self, after: Running, user: str) -> str | None:
        """Gives the reason, if the logic refused."""
        answer = _shown(after, tags.RECOVER_REFUSAL)
        reason = None if answer == _ACCEPTED else _REASONS.get(answer, answer)
        if self._recorder and reason:
            self._recorder.log("recovery_refused", answer, reason, user)
        elif self._recorder:
            self._recorder.log("recovered", "", "the area is confirmed clear", user)
        return reason


def _missing(layout: Layout) -> list[str]:
    return [name for name in _NEEDED if not layout.find(name)]


def _shown(state: Running, name: str) -> str:
    slot = state.version.project.config.layout[name]
    return show_value(slot, slot.read(state.snapshot.image))
