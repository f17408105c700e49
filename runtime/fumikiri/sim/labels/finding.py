"""The first moment at which a sound controller could have found a fault, or infinity."""

import math
from collections.abc import Iterator

from fumikiri.railway.line import Detector, Tracks
from fumikiri.sim.labels.replay import Spot
from fumikiri.sim.labels.scene import Scene
from fumikiri.sim.obstacle_monitor import REACTION_S
from fumikiri.sim.results import Interval
from fumikiri.sim.scenario import CONTROLLER_FAULTS, Fault

# The 2 s that the logic allows its lamps and gates, and the scans before and after.
_GRACE_S = 2.2


def dark_lamps_found_s(scene: Scene, fault: Fault) -> float:
    """Lamps are found dark only while they are asked to light."""
    delay_s = scene.line.rules.gate_delay_ms / 1000
    for closing in scene.closings():
        dark_s = max(fault.at_ms / 1000, closing.from_s - delay_s)
        found_s = dark_s + _GRACE_S
        if found_s < min(fault.until_ms / 1000, closing.to_s) and _watched(scene, dark_s, found_s):
            return found_s
    return math.inf


def stuck_gates_found_s(scene: Scene, fault: Fault) -> float:
    """Gates are found stuck only if that makes them late."""
    for closing in scene.closings():
        due_s = closing.from_s + scene.line.rules.gate_travel_ms / 1000
        stuck_s, found_s = max(fault.at_ms / 1000, closing.from_s), due_s + _GRACE_S
        is_late = stuck_s < due_s and stuck_s + _GRACE_S < fault.until_ms / 1000
        if is_late and found_s < closing.to_s and _watched(scene, closing.from_s, found_s):
            return found_s
    return math.inf


def obstacle_found_s(scene: Scene, fault: Fault) -> float:
    """An obstacle is found once no train has hidden it for the reaction time."""
    in_view_s = fault.at_ms / 1000
    for from_s, to_s in sorted(_hidings(scene, in_view_s)):
        if from_s < in_view_s + REACTION_S:
            in_view_s = max(in_view_s, to_s)
    return in_view_s + REACTION_S


def _hidings(scene: Scene, since_s: float) -> Iterator[Interval]:
    """Another train hides what it meets on the road, until it has left its end point."""
    for each in scene.passings(scene.crossing, Spot.ROAD):
        if each.train == scene.train:
            continue
        if scene.line.tracks is Tracks.SINGLE:  # it hides the road from one end point to the other
            near_end = scene.passings(scene.crossing, Detector.end(each.train.direction.opposite))
            from_s = next((one.head_s for one in near_end if one.train == each.train), each.head_s)
            yield from_s, scene.counted_out_s(each.train)
        elif since_s <= each.tail_s + _GRACE_S:
            yield each.head_s, scene.counted_out_s(each.train)


def _watched(scene: Scene, from_s: float, to_s: float) -> bool:
    return not scene.faults(scene.crossing, CONTROLLER_FAULTS, from_s - _GRACE_S, to_s)
