"""The steps of a row of the FMEA, as faults, actions and overrides at one crossing."""

from fumikiri.campaign.analysis_file import Device, Mode, Step
from fumikiri.campaign.cases import Trouble
from fumikiri.campaign.rehearsal import FIRST_TRAIN
from fumikiri.campaign.spots import Spot
from fumikiri.files.quantities import format_duration
from fumikiri.railway.line import Detector
from fumikiri.railway.planning.plans import CrossingPlan
from fumikiri.sim.scenario import Action, Fault, FaultKind, Override

START_MS = 1000

_SUBJECTS = {Device.TRAIN: FIRST_TRAIN, Device.CENTRE: "", Device.NETWORK: "A"}


def follows_moment(mode: Mode) -> bool:
    """Whether any of a row's steps depends on the moment."""
    return any((step.fault or step.action) and step.when == "moment" for step in mode.steps)


def trouble_of(
    mode: Mode, spot: Spot, plan: CrossingPlan, moment_ms: int, length_ms: int | None
) -> Trouble | None:
    """A row at the crossing of `plan`; or None if that lacks a device that the row names."""
    whole = Trouble()
    for step in mode.steps:
        at_ms = (moment_ms if step.when == "moment" else START_MS) + step.later
        if step.fault:
            part = _fault(step.fault, step.on, spot, plan, at_ms, step.for_ or length_ms)
        else:
            part = _handling(step, spot, plan, at_ms)
        if part is None:
            return None
        whole += part
    return whole


def _fault(
    kind: FaultKind, on: Device, spot: Spot, plan: CrossingPlan, at_ms: int, for_ms: int | None
) -> Trouble | None:
    if on is Device.POINTS:
        loop = spot.nearest_loop
        return Trouble((Fault(kind, loop.name, None, at_ms, for_ms),)) if loop else None
    detectors = {
        Device.START: Detector.start(spot.direction),
        Device.END: Detector.end(spot.direction),
        Device.OPPOSITE_START: Detector.start(spot.direction.opposite),
        Device.OPPOSITE_END: Detector.end(spot.direction.opposite),
    }
    subject = _SUBJECTS.get(on, plan.name)
    return Trouble((Fault(kind, subject, detectors.get(on), at_ms, for_ms),))


def _handling(step: Step, spot: Spot, plan: CrossingPlan, at_ms: int) -> Trouble | None:
    if step.param:
        name = _spelled(step.param, spot)
        if name not in plan.params:
            return None
        wrong = format_duration(round(plan.params[name] * (step.times or 0)))
        return Trouble(overrides=(Override(plan.name, params={name: wrong}),))
    named = [_spelled(name, spot) for name in step.swap or [step.variable or ""] if name]
    if not {wire.variable for wire in plan.wires}.issuperset(named):
        return None
    if step.action:
        action = Action(step.action, plan.name, at_ms, "".join(named), step.value or "", step.for_)
        return Trouble(actions=(action,))
    return Trouble(overrides=(Override(plan.name, swaps=((named[0], named[1]),)),))


def _spelled(name: str, spot: Spot) -> str:
    name = name.replace("<Direction>", spot.direction.capitalize())
    return name.replace("<Opposite>", spot.direction.opposite.capitalize())
