"""What staff do at a cabinet, through the same commands as an operator's client."""

from collections.abc import Callable
from functools import partial

from fumikiri.controller import tags
from fumikiri.controller.forces import MAX_FORCE_MS
from fumikiri.controller.refusal import RefusedError
from fumikiri.controller.step import Controller
from fumikiri.controller.values import parse_value, show_value
from fumikiri.sim.cabinet import Cabinet
from fumikiri.sim.results import Refusal
from fumikiri.sim.scenario import Action, ActionKind
from fumikiri.sim.world.agenda import Agenda

BETWEEN_STEPS_S = 0.1
_USER = "scenario"

_Step = Callable[[Controller, Action], None]


class Staff:
    """Carries out actions a step at a time, and keeps the reason for each that is refused."""

    def __init__(self, agenda: Agenda) -> None:
        self.refusals: list[Refusal] = []
        self._agenda = agenda

    def arrange(self, action: Action, cabinet: Cabinet) -> None:
        """Have an action done at its time."""
        steps = _STEPS[action.kind]
        self._agenda.at(action.at_ms / 1000, partial(self._carry_out, steps, action, cabinet))

    def _carry_out(self, steps: tuple[_Step, ...], action: Action, cabinet: Cabinet) -> None:
        try:
            if not cabinet.is_running:
                raise RefusedError("the controller is not running")
            steps[0](cabinet.controller, action)
        except RefusedError as error:
            self.refusals.append(
                Refusal(action.at_ms / 1000, action.crossing, action.kind, str(error))
            )
            return
        cabinet.wake()
        if steps[1:]:
            rest = partial(self._carry_out, steps[1:], action, cabinet)
            self._agenda.at(self._agenda.now_s + BETWEEN_STEPS_S, rest)


def _request(controller: Controller, _: Action) -> None:
    controller.write(tags.RECOVER_REQUEST, True, _USER)


def _confirm(controller: Controller, _: Action) -> None:
    controller.write(tags.RECOVER_CONFIRM, True, _USER)


def _read_answer(controller: Controller, _: Action) -> None:
    slot = controller.machine.layout.find(tags.RECOVER_REFUSAL)
    if slot and (refusal := controller.read(slot)):
        raise RefusedError(show_value(slot, refusal))


def _force(controller: Controller, action: Action) -> None:
    value = parse_value(controller.machine.layout[action.variable], action.value)
    controller.force(action.variable, value, _USER, action.for_ms or MAX_FORCE_MS)


def _release(controller: Controller, action: Action) -> None:
    controller.release(action.variable, _USER)


_STEPS: dict[ActionKind, tuple[_Step, ...]] = {
    ActionKind.RECOVER: (_request, _confirm, _read_answer),
    ActionKind.FORCE: (_force,),
    ActionKind.RELEASE: (_release,),
}
