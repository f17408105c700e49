"""The residual risks, each with the test of whether its words are true of a violation.

To add one, give it a text in `ResidualRisk`, a function here, and a row in `RISKS`. The function
only names the faults to blame. The labeller then runs the scenario without them, to see.
"""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from fumikiri.link.channel import DEFAULT_MAX_AGE_MS
from fumikiri.railway.planning.tags import PROVE_EXITS
from fumikiri.railway.planning.witnesses import Witness
from fumikiri.sim.labels.finding import dark_lamps_found_s, obstacle_found_s, stuck_gates_found_s
from fumikiri.sim.labels.replay import Spot
from fumikiri.sim.labels.scene import Faults, Scene
from fumikiri.sim.obstacle_monitor import REACTION_S
from fumikiri.sim.results import ResidualRisk, Rule
from fumikiri.sim.scenario import (
    CONTROLLER_FAULTS,
    DETECTOR_FAULTS,
    LINK_FAULTS,
    SILENT_FAULTS,
    Fault,
    FaultKind,
)

Blame = tuple[Faults, ...]
"""Sets of faults. Taking out any one set must cure the violation. An empty one blames nothing."""

_STANDING_S = 120.0
_NETWORK = ("Network",)
_FALLBACK = ("Fallback",)
_DEGRADED = (*_FALLBACK, "Failure")


class Risk(NamedTuple):
    """A risk, the rules that it can break, and the faults of a scene that fit its words."""

    name: ResidualRisk
    rules: tuple[Rule, ...]
    blame: Callable[[Scene], Blame]


def _failed_lamps(scene: Scene) -> Blame:
    rules = scene.line.rules
    needed_ms = {
        Rule.SHORT_WARNING: rules.least_warning_ms,
        Rule.GATES_BEFORE_LIGHTS: rules.gate_delay_ms,
    }
    since_s = scene.at_s - needed_ms.get(scene.rule, 0) / 1000
    failed = scene.faults(scene.crossing, [FaultKind.LAMP_FAILED], since_s)
    if scene.rule is Rule.GATES_BEFORE_LIGHTS:  # it befalls no train
        return (failed,)
    return _if_too_late(scene, failed, dark_lamps_found_s)


def _stuck_gates(scene: Scene) -> Blame:
    rules = scene.line.rules
    since_s = scene.at_s - (rules.gate_travel_ms + rules.gates_down_before_ms) / 1000
    stuck = scene.faults(scene.crossing, [FaultKind.GATE_STUCK], since_s)
    return _if_too_late(scene, stuck, stuck_gates_found_s)


def _if_too_late(scene: Scene, faults: Faults, found_s: Callable[[Scene, Fault], float]) -> Blame:
    """No risk excuses a train that a working special signal could have stopped for the fault."""
    could_stop = all(scene.could_stop(found_s(scene, each)) for each in faults)
    return () if could_stop and not all(_dark_special_signal(scene)) else (faults,)


def _dark_special_signal(scene: Scene) -> Blame:
    """The controller was out at some time while the signal could have stopped the train."""
    passed_s = scene.reached_s(scene.crossing, Spot.SPECIAL_SIGNAL)
    since_s = passed_s - scene.train.speed_mps / scene.train.brake_mps2 - REACTION_S
    return (scene.faults(scene.crossing, CONTROLLER_FAULTS, since_s, passed_s),)


def _silent_start_alone(scene: Scene) -> Blame:
    has_witness = scene.obeys_centre or scene.approach.upstream.witnesses
    return () if has_witness else (scene.hiding_faults(scene.crossing),)


def _silent_start_with_guard_off(scene: Scene) -> Blame:
    is_off = scene.approach.upstream.witnesses and not scene.approach.guards
    return (scene.hiding_faults(scene.crossing),) if is_off else ()


def _silent_start_with_guards_out(scene: Scene) -> Blame:
    guards = _names(scene.approach.guards)
    sure = [name for name in guards if not _doubts_a_departure(scene, name)]
    hiding = scene.hiding_faults(scene.crossing)
    return (hiding,) if guards and not sure else (hiding, _putting_all_out(scene, sure))


def _silent_witness_upstream(scene: Scene) -> Blame:
    if not _was_in_fallback(scene):
        return ()
    witnesses = _names(scene.approach.upstream.witnesses)
    silent = frozenset(fault for name in witnesses for fault in scene.hiding_faults(name))
    others = [name for name in witnesses if not scene.hiding_faults(name)]
    return (silent, _putting_all_out(scene, others)) if others else (silent,)


def _silent_witness_downstream(scene: Scene) -> Blame:
    """Its end point counted out a train that had not passed it."""
    since_s = _counted_since_s(scene)
    silent = frozenset(
        fault
        for name in _names(scene.approach.downstream.witnesses)
        for fault in scene.faults(name, SILENT_FAULTS, since_s, detector=scene.end)
    )
    return (silent,) if _was_in_fallback(scene) else ()


def _false_exit_unchecked(scene: Scene) -> Blame:
    return () if scene.params.get(PROVE_EXITS) else (_false_exits(scene),)


def _false_exit_with_road_in_use(scene: Scene) -> Blame:
    return (frozenset(each for each in _false_exits(scene) if _was_road_in_use(scene, each)),)


def _double_exit(scene: Scene) -> Blame:
    """The end point lost an earlier train and found it again, as an opposing one passed."""
    since_s = scene.busy_since_s(scene.crossing)
    found = scene.faults(scene.crossing, [FaultKind.STUCK_CLEAR], since_s, detector=scene.end)
    return (frozenset(each for each in found if _split_a_train(scene, each)),)


def _hidden_obstacle(scene: Scene) -> Blame:
    """It was hidden until too late, or lay so long under a train that it was taken for that."""
    standing = [
        each
        for each in scene.passings(scene.crossing, Spot.ROAD)
        if min(scene.counted_out_s(each.train), scene.at_s) - each.head_s >= _STANDING_S
    ]
    obstacles = scene.faults(scene.crossing, [FaultKind.OBSTACLE], scene.at_s)
    hidden = (
        each
        for each in obstacles
        if any(each.at_ms / 1000 <= one.tail_s for one in standing)
        or not scene.could_stop(obstacle_found_s(scene, each))
    )
    return (frozenset(hidden),)


_UNPROTECTED = (
    Rule.SHORT_WARNING,
    Rule.LATE_GATES,
    Rule.OPEN_UNDER_TRAIN,
    Rule.ENTERED_UNPROTECTED_CROSSING,
)
_DARK = (Rule.SHORT_WARNING, Rule.GATES_BEFORE_LIGHTS, Rule.OPEN_UNDER_TRAIN)
_OPEN = (Rule.LATE_GATES, Rule.ENTERED_UNPROTECTED_CROSSING)

RISKS = (
    Risk(ResidualRisk.LAMPS_OR_GATES, _DARK, _failed_lamps),
    Risk(ResidualRisk.LAMPS_OR_GATES, _OPEN, _stuck_gates),
    Risk(ResidualRisk.DARK_SPECIAL_SIGNAL, (Rule.OBSTACLE_STRUCK,), _dark_special_signal),
    Risk(ResidualRisk.HIDDEN_OBSTACLE, (Rule.OBSTACLE_STRUCK,), _hidden_obstacle),
    Risk(ResidualRisk.SILENT_WITNESS, _UNPROTECTED, _silent_witness_upstream),
    Risk(ResidualRisk.SILENT_WITNESS, _UNPROTECTED, _silent_witness_downstream),
    Risk(ResidualRisk.SILENT_START, _UNPROTECTED, _silent_start_alone),
    Risk(ResidualRisk.SILENT_START_GUARD_OFF, _UNPROTECTED, _silent_start_with_guard_off),
    Risk(ResidualRisk.SILENT_START_GUARDS_OUT, _UNPROTECTED, _silent_start_with_guards_out),
    Risk(ResidualRisk.FALSE_EXIT, _UNPROTECTED, _false_exit_unchecked),
    Risk(ResidualRisk.FALSE_EXIT_ROAD_IN_USE, _UNPROTECTED, _false_exit_with_road_in_use),
    Risk(ResidualRisk.DOUBLE_EXIT, _UNPROTECTED, _double_exit),
)
"""A violation gets the name of the first that passes both tests."""


def _names(witnesses: Iterable[Witness]) -> list[str]:
    return [each.crossing.name for each in witnesses]


def _putting_all_out(scene: Scene, witnesses: list[str]) -> Faults:
    """The faults that kept these witnesses upstream from telling of the train, if all were kept."""
    faults = [_putting_out(scene, name) for name in witnesses]
    return frozenset(fault for each in faults for fault in each) if all(faults) else frozenset()


def _putting_out(scene: Scene, witness: str) -> Faults:
    since_s = scene.reached_s(witness, scene.start) - DEFAULT_MAX_AGE_MS / 1000
    faulty = scene.faults(witness, [FaultKind.FAILED], since_s, detector=scene.start)
    unheard = scene.faults(witness, (*LINK_FAULTS, *CONTROLLER_FAULTS), since_s)
    unheard |= scene.faults(scene.crossing, LINK_FAULTS, since_s)
    found = scene.hiding_faults(witness) | faulty | unheard
    # A fault that has ended counts only while the witness has not been recovered from it.
    if scene.was_in(witness, _DEGRADED, since_s):
        return found | scene.faults(witness, (*DETECTOR_FAULTS, *CONTROLLER_FAULTS), 0)
    return found


def _doubts_a_departure(scene: Scene, witness: str) -> bool:
    """On single track, a witness that a departure reached late loses its count with no fault."""
    came_s = scene.reached_s(witness, scene.start)
    return not scene.was_in(scene.crossing, _NETWORK, came_s) and any(
        each.train.direction is not scene.train.direction and each.head_s < came_s
        for each in scene.passings(witness, scene.start)
    )


def _counted_since_s(scene: Scene) -> float:
    """Since when the area that Fallback counts had always held a train."""
    upstream = _names(scene.approach.upstream.witnesses)
    return min(scene.busy_since_s(name) for name in (scene.crossing, *upstream))


def _was_in_fallback(scene: Scene) -> bool:
    return scene.was_in(scene.crossing, _FALLBACK, _counted_since_s(scene))


def _false_exits(scene: Scene) -> Faults:
    """False occupations of the end point that came and went after a train could have arrived."""
    here = scene.approach.approach
    since_s = scene.busy_since_s(scene.crossing) + here.running_ms(here.start_m, here.road_m) / 1000
    found = scene.faults(scene.crossing, [FaultKind.STUCK_OCCUPIED], since_s, detector=scene.end)
    return frozenset(
        each
        for each in found
        if since_s <= each.at_ms / 1000 and each.until_ms / 1000 <= scene.at_s
    )


def _was_road_in_use(scene: Scene, false_exit: Fault) -> bool:
    """Whether an obstacle had been on the closed road, or another train was crossing it."""
    from_s, to_s = false_exit.at_ms / 1000, false_exit.until_ms / 1000 + scene.release_s
    if scene.faults(scene.crossing, [FaultKind.OBSTACLE], scene.busy_since_s(scene.crossing), to_s):
        return True
    return any(
        each.train != scene.train
        and each.head_s <= to_s
        and from_s <= scene.counted_out_s(each.train)
        for each in scene.passings(scene.crossing, Spot.ROAD)
    )


def _split_a_train(scene: Scene, dropout: Fault) -> bool:
    from_s, to_s = dropout.at_ms / 1000, dropout.until_ms / 1000
    is_split = any(
        each.head_s <= from_s and to_s <= each.tail_s
        for each in scene.passings(scene.crossing, scene.end)
    )
    return is_split and any(
        each.train.direction is not scene.train.direction
        and each.head_s <= to_s
        and from_s <= scene.counted_out_s(each.train)
        for each in scene.passings(scene.crossing, Spot.ROAD)
    )
