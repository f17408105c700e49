"""The alarms in a planned crossing's controller file."""

from collections.abc import Iterator

from fumikiri.railway.line import Direction
from fumikiri.railway.planning import tags
from fumikiri.railway.planning.plans import CrossingPlan
from fumikiri.railway.planning.wiring import Contact

_OF_THE_CROSSING = (
    ("Failure", f"{tags.MODE} = Failure", "critical", "The crossing warns without stopping"),
    ("Fallback", f"{tags.MODE} = Fallback", "high", "The crossing works on its neighbours' counts"),
    ("DetectorFault", "DetectorFault", "high", "A train detector needs a maintainer"),
    ("LampFault", "LampFault", "critical", "The lamps did not light"),
    ("GateFault", "GateFault", "critical", "The gates did not fall, or did not rise"),
    ("Obstacle", "Obstacle", "critical", "Something is on the road during a warning"),
    ("LongWarning", tags.LONG_WARNING, "high", "Road users may stop believing this long warning"),
)


def planned_alarms(plan: CrossingPlan) -> list[dict[str, str]]:
    """Those of the whole crossing, and then one for each cause of `DetectorFault`."""
    general = [_alarm(*each) for each in _OF_THE_CROSSING]
    return general + [alarm for direction in Direction for alarm in _of_detectors(plan, direction)]


def _of_detectors(plan: CrossingPlan, direction: Direction) -> Iterator[dict[str, str]]:
    way = direction.capitalize()
    for point in ("Start", "End"):
        fault, detector = f"{way}{point}Fault", f"{way} {point.lower()} point"
        yield _alarm(fault, f"{fault} <> None", "high", f"{detector} fault") | {"show": fault}
        flickers = f"{way}.Own.{point}.Flickering"
        yield _alarm(f"{way}{point}Flicker", flickers, "medium", f"{detector} flickers")
    healthy = tags.of_direction(direction, Contact.LATER_START_HEALTHY.value)
    if any(wire.variable == healthy for wire in plan.wires):
        text = f"{way} start point for stopping trains reports a fault"
        yield _alarm(f"{way}LaterStartFault", f"not {healthy}", "high", text)
    if plan.peers:
        text = f"More {direction} trains left than entered, by the neighbours' detectors"
        yield _alarm(f"{way}Miscount", f"{way}.Area.Miscounted", "high", text)


def _alarm(name: str, when: str, severity: str, text: str) -> dict[str, str]:
    return {"name": name, "when": when, "severity": severity, "text": text}
