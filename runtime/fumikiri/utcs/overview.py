"""The centre's state as plain data, for a dispatcher. Places are kilometrages."""

from collections.abc import Iterator

from fumikiri.utcs.alarms import keyed_alarms
from fumikiri.utcs.centre import MAX_RESTRICTIONS, Centre
from fumikiri.utcs.diversions import diversions_of, loops_ahead, unchangeable_at
from fumikiri.utcs.lineside import Control, CrossingControl, PointsControl
from fumikiri.utcs.messages import PathEnd
from fumikiri.utcs.pattern import Brakes
from fumikiri.utcs.routes import speed_objection
from fumikiri.utcs.trains import Tracked

_REASONS = {
    PathEnd.ROUTE_END: "clear to the end of the line",
    PathEnd.TRAIN_AHEAD: "behind {}",
    PathEnd.OPPOSING_TRAIN: "the track is granted to {}",
    PathEnd.NO_BERTH: "no berth is free at {}",
    PathEnd.NOT_NEEDED_YET: "the track beyond is not needed yet",
    PathEnd.POINTS: "{} are not locked and detected for it",
    PathEnd.CROSSING: "{} has not allowed passing",
    PathEnd.OBSTACLE: "an obstacle is on {}",
    PathEnd.TRACK_CIRCUIT: "the next track circuit is not clear",
    PathEnd.NO_RADIO: "it could not be given another path beyond, for want of radio",
    PathEnd.SILENT: "the train is silent",
}


def why_path_ends(train: Tracked) -> str:
    """The reason, in words."""
    return _REASONS[train.end].format(train.end_at)


def overview(centre: Centre) -> dict[str, object]:
    """Everything that a dispatcher sees, ready for JSON."""
    plan, controls = centre.plan, centre.controls
    holders = centre.search.claims.holders
    return {
        "phase": centre.phase.value,
        "trains": [_train(centre, train) for train in centre.trains.values()],
        "tracks": [
            {"name": t.name, "from_m": t.from_at_m, "to_m": t.to_at_m, "held_for": holders(t)}
            for t in plan.graph.tracks
        ],
        "points": [
            {
                "name": each.name,
                "station": each.station,
                "track": each.plain.name,
                "at_m": each.at_m,
            }
            | _terminal(controls[each.name])
            for each in plan.graph.points
        ],
        "crossings": [
            {"name": each.name, "at_m": each.at_m, "autonomous": each.autonomous}
            | ({} if each.autonomous else _terminal(controls[each.name]))
            for each in plan.line.crossings
        ],
        "restrictions": [
            {
                "name": name,
                **each._asdict(),
                "stamp": centre.restriction_stamps[name],
                "above_line_speed": bool(speed_objection(plan.line, each)),
            }
            for name, each in centre.restrictions.items()
        ],
        "most_restrictions": MAX_RESTRICTIONS,
        "awaited": centre.awaited,
        "alarms": list(keyed_alarms(centre).values()),
    }


def _train(centre: Centre, train: Tracked) -> dict[str, object]:
    way, schedule = train.way, train.schedule
    front_m = max(train.front_m, way.entry_m)
    pattern = Brakes(way.line, schedule).pattern(front_m, train.limit_m, train.command.restrictions)
    claim = train.claim_at(front_m)
    return {
        "id": train.id,
        "direction": way.direction.value,
        "length_m": schedule.length_m,
        "entered": train.has_entered,
        "left": train.has_left,
        "heard": "radio" if train.by_radio else "track circuits" if train.in_contact else None,
        "track": claim.track.name if claim else None,
        "head_m": way.at_m(train.front_m),
        "tail_m": way.at_m(train.tail_m),
        "speed_mps": train.speed_mps,
        "limit_m": way.at_m(train.limit_m),
        "locked_to_m": way.at_m(train.furthest_m),
        "end": train.end.name.lower(),
        "end_at": train.end_at,
        "why": why_path_ends(train),
        "path": list(_path(train)),
        "loops": loops_ahead(train),
        "overridden": [each._asdict() for each in diversions_of(train)],
        "unchangeable_at": unchangeable_at(train, centre.search.claims),
        "stamp": train.route_stamp,
        "curve": [(way.at_m(along_m), speed_mps) for along_m, speed_mps in pattern.curve()],
    }


def _path(train: Tracked) -> Iterator[dict[str, object]]:
    way = train.way
    for claim in train.claims:
        stretch = way.stretches[claim.stretch]
        from_m = max(stretch.start_m, train.tail_m)
        to_m = min(stretch.end_m, train.limit_m, way.exit_m)
        if from_m < to_m:
            yield {"track": claim.track.name, "from_m": way.at_m(from_m), "to_m": way.at_m(to_m)}


def _terminal(control: Control) -> dict[str, object]:
    state: dict[str, object] = {
        "answers": control.answer is not None,
        "out_of_order": control.is_out_of_order,
        "locked_for": [train.id for train in control.users],
    }
    if isinstance(control, PointsControl) and control.answer:
        state |= {"reverse": control.answer.reverse, "proved": control.answer.proved}
    elif isinstance(control, CrossingControl) and control.answer:
        allowed = control.answer.outbound_allowed or control.answer.inbound_allowed
        state |= {"closed": control.answer.closed, "passing_allowed": allowed}
    return state
