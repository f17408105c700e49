"""Why a variable had its value at a moment of a recording."""

from collections.abc import Callable
from statistics import median_high

from fumikiri.record.moments import Moments
from fumikiri.record.recorded_past import RecordedPast, Replays
from fumikiri.record.segment import ALL_TIME_MS
from fumikiri.why.explaining import explain
from fumikiri.why.past import Moment
from fumikiri.why.steps import Explanation, NotKnownError, Unknown
from fumikiri.why.wiring import Wiring

LIVE_WITHIN_MS = 3000
"""A last scan that is older than this, and a period, says nothing of the present."""


def explain_recorded(
    recording: Moments,
    name: str,
    wiring: Wiring,
    *,
    at_ms: int | None = None,
    now_ms: int | None = None,
    replays: Replays | None = None,
    pause: Callable[[], None] = lambda: None,
) -> Explanation:
    """At a time of day, or else at the last scan. Given `now_ms`, that scan must be fresh.

    Raises `InputError` for a damaged recording.
    """
    try:
        moment = _last_scan(recording, now_ms) if at_ms is None else recording.moment_at(at_ms)
        if moment is None:
            raise NotKnownError(Unknown.NOT_RECORDED)
        replays = replays or Replays()
        past = RecordedPast(recording, replays, pause)
        explanation = explain(name, moment, past, wiring, replays.traces)
    except NotKnownError as error:
        return Explanation(unknown=error.why, choices=error.choices)
    if wired := [step.wall_ms for step in explanation.steps if step.terminal or step.telegram]:
        starts = recording.latest_events(("started",), min(wired) + 1, ALL_TIME_MS)
        explanation.wired_since_ms = starts[0].wall_ms if starts else None
    return explanation


def _last_scan(recording: Moments, now_ms: int | None) -> Moment | None:
    listed = recording.listed_before()
    if listed is None or (segment := recording.numbered(listed.number)) is None:
        return None
    oldest_ms = 0 if now_ms is None else now_ms - LIVE_WITHIN_MS - median_high(segment.delays_ms)
    if segment.wall_ms_of(-1) < oldest_ms:
        raise NotKnownError(Unknown.NOT_RUNNING)
    return Moment(listed.number, len(segment.delays_ms) - 1)
