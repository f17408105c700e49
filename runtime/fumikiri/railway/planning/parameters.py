"""A plan as the parameters of the shipped programs. logic/blocks/types.yaml explains each."""

from collections.abc import Iterator, Mapping

from fumikiri.railway.line import Direction, Fallback
from fumikiri.railway.planning.departures import TIMING_TOLERANCE_MS
from fumikiri.railway.planning.plans import DirectionPlan
from fumikiri.railway.planning.tags import PROVE_EXITS, of_direction
from fumikiri.railway.planning.witnesses import fallback_wait_ms, guard_wait_ms

_Settings = Iterator[tuple[str, bool | int]]


def parameters(directions: Mapping[Direction, DirectionPlan]) -> dict[str, bool | int]:
    """The values that differ from the programs' own, which are those of a crossing on its own."""
    either = directions[Direction.OUTBOUND]
    rules = either.approach.line.rules
    values: dict[str, bool | int] = {
        "Release": either.approach.release_ms,
        "GateDelay": rules.gate_delay_ms,
        "GateTravel": rules.gate_travel_ms,
        "LeastWarning": rules.least_warning_ms,
        "GatesDownBefore": rules.gates_down_before_ms,
        PROVE_EXITS: True,
    }
    if rules.lights_until_gates_up:
        values["LightsUntilUp"] = True
    if either.fallback is Fallback.PAPER:
        values["PaperFallback"] = True
    for direction, plan in directions.items():
        for settings in (_section, _upstream, _downstream, _station, _departure):
            values |= {of_direction(direction, name): value for name, value in settings(plan)}
    return values


def _section(plan: DirectionPlan) -> _Settings:
    here = plan.approach
    yield "LeastRun", max(0, here.running_ms(here.start_m, here.end_m) - TIMING_TOLERANCE_MS)


def _upstream(plan: DirectionPlan) -> _Settings:
    for witness in plan.upstream.witnesses:
        name = f"Witnesses.Up{witness.rank}"
        yield f"{name}.Used", True
        yield f"{name}.Adjoins", witness.adjoins
        if plan.fallback is Fallback.TIMED:
            yield f"{name}.Wait", fallback_wait_ms(plan.approach, witness)
        if witness in plan.guards:
            yield f"{name}.Guards", True
        # In Fallback the far witness backs the near one, even where it is no guard.
        if witness in plan.guards or witness.rank > 1:
            yield f"{name}.GuardWait", guard_wait_ms(plan.approach, witness)


def _downstream(plan: DirectionPlan) -> _Settings:
    for witness in plan.downstream.witnesses:
        name = f"Witnesses.Down{witness.rank}"
        yield f"{name}.Used", True
        yield f"{name}.Adjoins", witness.adjoins
        if plan.departure and witness in plan.witnesses_past_far_start:
            yield f"{name}.PastFarStart", True


def _station(plan: DirectionPlan) -> _Settings:
    if start := plan.station_start:
        yield "Station.Fitted", True
        yield "Station.Delay", start.delay_ms
        yield "Station.Lead", start.lead_ms
        yield "Station.Longest", start.longest_ms
        yield "Station.Settle", start.settle_ms
        if plan.departure:
            yield "Station.RunOut", start.run_out_ms


def _departure(plan: DirectionPlan) -> _Settings:
    if departure := plan.departure:
        yield "Departure.Masks", departure.station is None
        yield "Departure.MayCross", departure.may_cross
        yield "Departure.Earliest", departure.earliest_ms
        yield "Departure.Latest", departure.latest_ms
        yield "Departure.Return", departure.return_ms
        yield "Departure.RoundTrip", departure.round_trip_ms
