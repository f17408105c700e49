"""A shadow comparison as JSON. Lengths are seconds, and null is what was not seen."""

from fumikiri.files.formats import DataFormat
from fumikiri.record.shadow.findings import Comparison, Episode, Timing, Train
from fumikiri.record.shadow.histograms import Measure, measures_of
from fumikiri.record.shadow.watches import Span
from fumikiri.record.times import format_time

JSON_FORMAT = DataFormat("shadow", 1)


def comparison_as_json(comparison: Comparison) -> dict[str, object]:
    """Everything that was found, with no row left out."""
    return {
        "version": JSON_FORMAT.version,
        "controller": comparison.controller,
        "differs": comparison.differs,
        "tolerance_s": _seconds(comparison.tolerance_ms),
        "watched": [_span(watch) for watch in comparison.watches],
        "trains": [_train(train) for train in comparison.trains],
        "faults": [_episode(fault) for fault in comparison.faults],
        "warnings_with_no_train": [_episode(each) for each in comparison.idle_warnings],
        "histograms": [_histogram(measure) for measure in measures_of(comparison)],
    }


def _train(train: Train) -> dict[str, object]:
    return {
        "arrival": format_time(train.arrival_ms),
        "track": train.track,
        "verdict": train.verdict,
        "remarks": train.remarks,
        "warning_time": {
            "ours_s": _seconds(train.our_warning_ms),
            "theirs_s": _seconds(train.their_warning_ms),
            "difference_s": _seconds(train.warning_difference_ms),
        },
        "signals": {name: _timing(timing) for name, timing in train.signals.items()},
        "fault": _timing(train.fault),
    }


def _episode(episode: Episode) -> dict[str, object]:
    return _timing(episode.timing) | {"remark": episode.remark}


def _timing(timing: Timing) -> dict[str, object]:
    return {
        "ours": _span(timing.ours),
        "theirs": _span(timing.theirs),
        "start_difference_s": _seconds(timing.start_difference_ms),
        "end_difference_s": _seconds(timing.end_difference_ms),
    }


def _histogram(measure: Measure) -> dict[str, object]:
    return {
        "measure": measure.name,
        "is_difference": measure.tolerance_ms is not None,
        "bins": [
            {"from_s": _seconds(each.low_ms), "to_s": _seconds(each.high_ms), "count": each.tally}
            for each in measure.bins()
        ],
    }


def _span(span: Span | None) -> list[str] | None:
    return None if span is None else [format_time(wall_ms) for wall_ms in span]


def _seconds(value_ms: int | None) -> float | None:
    return None if value_ms is None else value_ms / 1000
