"""Constant warning time: the devices and timers for a station inside the approach."""

import math
from dataclasses import dataclass

from fumikiri.railway.line import Station
from fumikiri.railway.planning.layout import USUAL_BRAKE_MPS2, Approach

# Close to the signal, so that a train's braking hardly changes the time from there to its stop.
_LATER_START_BEFORE_SIGNAL_M = 50.0
_WEAKEST_BRAKE_MPS2 = 0.5


@dataclass(frozen=True)
class StationStart:
    """How the warning starts for a train that stops at `station`.

    `delay_ms` runs from the later start point to the warning, and `lead_ms` from the warning to the
    signal's clearing. `longest_ms` ends the wait should the later start point miss the train.
    `settle_ms` is how long the signal must have shown stop for every train to be able to obey it.
    `run_out_ms` lets a slow train that passed the signal, or could not stop at it, reach the road.
    """

    station: Station
    later_start_at_m: float
    delay_ms: int
    lead_ms: int
    longest_ms: int
    settle_ms: int
    run_out_ms: int


def plan_station_start(here: Approach) -> StationStart | None:
    """The later start for the last station before the road, if the approach holds one."""
    stations = here.stations(here.start_m, here.road_m)
    if not stations:
        return None
    station, rules = stations[-1], here.line.rules
    signal_m = here.along_m(station.at_m)
    before_signal_m = min(_LATER_START_BEFORE_SIGNAL_M, (signal_m - here.start_m) / 2)
    warning_ms = max(rules.least_warning_ms + rules.margin_ms, rules.required_warning_ms)
    lead_ms = max(0, warning_ms - here.running_ms(signal_m, here.road_m))
    stopping_ms = round(1000 * math.sqrt(2 * before_signal_m / USUAL_BRAKE_MPS2))
    speed_mps = here.line.speeds(here.direction).highest_mps
    settle_ms = math.ceil(1000 * speed_mps / (2 * _WEAKEST_BRAKE_MPS2))
    dwell_ms = sum(each.dwell_ms for each in stations)
    return StationStart(
        station=station,
        later_start_at_m=here.at_m(signal_m - before_signal_m),
        delay_ms=max(0, stopping_ms + station.dwell_ms - lead_ms),
        lead_ms=lead_ms,
        longest_ms=4 * here.running_ms(here.start_m, signal_m) + 2 * settle_ms + dwell_ms,
        settle_ms=settle_ms,
        run_out_ms=2 * here.running_ms(signal_m, here.road_m) + 2 * settle_ms,
    )
