"""Traffic control's list: every train that is on the line or about to enter it, with its route.

The whole list is sent each time, so a lost telegram loses nothing, and a new centre learns it all.
"""

import json
import math
import zlib
from collections.abc import Iterable, Sequence
from dataclasses import replace

from pydantic import TypeAdapter

from fumikiri.controller.refusal import RefusedError
from fumikiri.files.formats import DataFormat
from fumikiri.utcs.centre import Centre, Phase
from fumikiri.utcs.ports import MAX_AGE_MS
from fumikiri.utcs.schedule import Schedule, schedule_to_data
from fumikiri.utcs.trains import Tracked

TRAFFIC_CONTROL = "traffic:control"
"""Its name on the link, which no controller or train can have."""

TRAFFIC_FORMAT = DataFormat("utcs-traffic-list", 1)

_MAX_LIST_BYTES = 2**21
_MAX_ID_LENGTH = 64
_SCHEDULES = TypeAdapter(list[Schedule])


def pack_trains(schedules: Iterable[Schedule], now_ms: int) -> bytes:
    """The list as a payload."""
    entries = [schedule_to_data(each, now_ms) for each in schedules]
    text = json.dumps(entries, separators=(",", ":"))
    return bytes([TRAFFIC_FORMAT.version]) + zlib.compress(text.encode())


def unpack_trains(payload: bytes, now_ms: int) -> list[Schedule] | None:
    """The list in a payload, on this side's clock, or None if any of it makes no sense.

    Raises `NewerFormatError`.
    """
    if not payload or not payload[0]:
        return None
    TRAFFIC_FORMAT.check(payload[0])
    try:
        text = zlib.decompressobj().decompress(payload[1:], _MAX_LIST_BYTES)
        schedules = _SCHEDULES.validate_json(text)
    except (zlib.error, ValueError):
        return None
    if not all(map(_makes_sense, schedules)):
        return None
    return [replace(each, enter_ms=each.enter_ms + now_ms) for each in schedules]


def direct_traffic(centre: Centre, schedules: Sequence[Schedule], now_ms: int) -> dict[str, str]:
    """Admit the trains that are listed and retire the rest. Gives each exception, by train."""
    troubles = {}
    listed = {each.train: each for each in schedules}
    for train in list(centre.trains.values()):
        if train.id in listed and listed[train.id].is_same_journey(train.schedule):
            train.unlisted_since_ms, train.is_handed_over = None, False
            continue
        if train.unlisted_since_ms is None:
            train.unlisted_since_ms = now_ms
        train.is_handed_over = _can_have_left(train, now_ms)
        # Neither one faulty list, nor traffic control that has restarted with an empty one, may
        # free a train's track.
        if centre.phase is not Phase.ROLL_CALL and _is_held_on_line(train):
            troubles[train.id] = f"{train.id} is no longer listed, but cannot have left the line"
        elif now_ms - train.unlisted_since_ms > MAX_AGE_MS and _is_gone(centre, train):
            centre.retire(train.id)
    for schedule in schedules:
        try:
            centre.admit(schedule)
        except RefusedError as refusal:
            troubles[schedule.train] = f"{schedule.train} is refused: {refusal}"
    return troubles


def _is_held_on_line(train: Tracked) -> bool:
    return train.furthest_m > train.way.entry_m and not train.is_handed_over


def _can_have_left(train: Tracked, now_ms: int) -> bool:
    """Whether it has a path off the line, and has had time to get there since it last reported."""
    way, report = train.way, train.report
    if report and report.head_m > way.entry_m:
        run_m = train.schedule.speed_mps * (now_ms - train.reported_ms) / 1000
        if report.head_m + report.error_m + run_m < way.exit_m:
            return False
    return train.furthest_m > way.exit_m


def _is_gone(centre: Centre, train: Tracked) -> bool:
    if centre.phase is Phase.ROLL_CALL:
        return train.id in centre.awaited
    return train.furthest_m <= train.way.entry_m or not train.in_contact


def _makes_sense(schedule: Schedule) -> bool:
    sizes = schedule.speed_mps, schedule.length_m, schedule.accelerate_mps2, schedule.brake_mps2
    return (
        0 < len(schedule.train) <= _MAX_ID_LENGTH
        and schedule.train.isprintable()
        and all(0 <= run < 2**63 for run in (schedule.run, schedule.former_run))
        and abs(schedule.enter_ms) < 2**40
        and all(0.01 <= size <= 10_000 for size in sizes)
        and all(math.isfinite(at_m) and 0 <= dwell_ms < 2**40 for at_m, dwell_ms in schedule.calls)
    )
