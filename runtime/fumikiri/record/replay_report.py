"""What a replay found, for the terminal and as JSON."""

from fumikiri.files.columns import align_columns
from fumikiri.files.formats import DataFormat
from fumikiri.files.quantities import format_duration
from fumikiri.record.replay import Mismatch, Outcome
from fumikiri.record.times import format_time
from fumikiri.record.wording import counted, format_length

JSON_FORMAT = DataFormat("replay", 1)
MAX_SHOWN = 20


def format_outcome(outcome: Outcome) -> str:
    """What was covered, then the first difference and a table of those that follow."""
    lines = [
        f"{outcome.controller}: {format_time(outcome.from_wall_ms)} to "
        f"{format_time(outcome.to_wall_ms)}",
        f"{counted(outcome.scans, 'scan')} in {format_length(outcome.recorded_ms)}, "
        f"{counted(outcome.starts, 'start')}, {counted(outcome.changes, 'online change')}",
    ]
    if outcome.gaps:
        lines.append(f"{counted(outcome.gaps, 'gap')} in the recording could not be replayed")
    for what, names in (
        ("Outputs that only one program has, not compared", outcome.uncompared_outputs),
        ("Inputs that were not recorded, left at their initial values", outcome.unrecorded_inputs),
    ):
        if names:
            lines.append(f"{what}: {', '.join(sorted(names))}")
    lines += (
        f"The logic stopped at {format_time(each.wall_ms)} (scan {each.scan:,}), "
        f"in the loop at {each.cause.position}"
        for each in outcome.stops[:MAX_SHOWN]
    )
    return "\n".join([*lines, "", *_differences(outcome)])


def outcome_as_json(outcome: Outcome) -> dict[str, object]:
    """The same as plain data."""
    return {
        "version": JSON_FORMAT.version,
        "controller": outcome.controller,
        "from": format_time(outcome.from_wall_ms),
        "to": format_time(outcome.to_wall_ms),
        "scans": outcome.scans,
        "recorded_s": outcome.recorded_ms / 1000,
        "starts": outcome.starts,
        "online_changes": outcome.changes,
        "gaps": outcome.gaps,
        "uncompared_outputs": sorted(outcome.uncompared_outputs),
        "unrecorded_inputs": sorted(outcome.unrecorded_inputs),
        "stops": [
            {"at": format_time(each.wall_ms), "scan": each.scan, "loop": str(each.cause.position)}
            for each in outcome.stops
        ],
        "difference_counts": dict(outcome.counts),
        "differences": [
            {
                "output": each.output,
                "recorded": each.recorded,
                "replayed": each.replayed,
                "scan": each.scan,
                "from": format_time(each.from_wall_ms),
                "to": format_time(each.to_wall_ms),
            }
            for each in outcome.mismatches
        ],
    }


def _differences(outcome: Outcome) -> list[str]:
    if not outcome.mismatches:
        return ["No difference: the outputs are identical in every scan."]
    first, shown, total = outcome.mismatches[0], outcome.mismatches[:MAX_SHOWN], outcome.counts
    header = "From", "For", "Output", "Recorded", "Replayed"
    more = total.total() - len(shown)
    return [
        f"First difference: {first.output} was {first.recorded} and replays as {first.replayed}, "
        f"at {format_time(first.from_wall_ms)} (scan {first.scan:,})",
        "",
        *align_columns([header, *map(_row, shown)], numeric=(1,)),
        *([f"... and {more:,} more"] if more else []),
        "",
        f"{counted(total.total(), 'difference')}: "
        + ", ".join(f"{name} {count:,}" for name, count in total.most_common()),
    ]


def _row(mismatch: Mismatch) -> tuple[str, ...]:
    lasted = format_duration(max(0, mismatch.to_wall_ms - mismatch.from_wall_ms))
    at = format_time(mismatch.from_wall_ms)
    return at, lasted, mismatch.output, mismatch.recorded, mismatch.replayed
