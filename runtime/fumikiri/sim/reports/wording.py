"""The phrases that the terminal summary and the HTML report share."""

from collections import Counter

from fumikiri.files.quantities import format_duration
from fumikiri.railway.line import Fallback
from fumikiri.record.wording import counted
from fumikiri.sim.results import CentralResult, CrossingResult, Result
from fumikiri.sim.scenario import Scenario

CROSSING_COLUMNS = (
    "Crossing",
    "Trains",
    "Warning, min/h",
    "Least warned",
    "Longest warning",
    "Modes",
)
WORKER_COLUMNS = ("Worker", "Alarms", "Failures", "States")
_MAX_MODES = 6
_MAX_ALARMS = 20


def clock(time_s: float, decimals: int = 1) -> str:
    """A time from the start, as `2:32.0`, or `1:02:32.0` past an hour."""
    minutes, seconds = divmod(round(time_s, decimals), 60)
    hours, minutes = divmod(int(minutes), 60)
    tail = f"{seconds:0{2 + bool(decimals) + decimals}.{decimals}f}"
    return f"{hours}:{minutes:02}:{tail}" if hours else f"{minutes}:{tail}"


def setting(scenario: Scenario) -> str:
    """The line and the options, in a line."""
    line, fallback = scenario.line, scenario.fallback
    crossings = "conventional crossings" if fallback is Fallback.NONE else f"{fallback} fallback"
    crossings = "central control" if scenario.is_central else crossings
    track = f"{line.length_m / 1000:.4g} km of {line.tracks} track"
    duration = format_duration(scenario.duration_ms)
    return f"{line.name}, {track}, {line.rules.name} rules, {crossings}, {duration}"


def traffic(result: Result) -> str:
    """How many trains got through."""
    finished = f"{counted(result.trains_finished, 'train')} ran the whole line"
    running = result.trains_running
    if not running:
        return f"{finished}."
    names = ", ".join(running[:5]) + (", …" if len(running) > 5 else "")
    return f"{finished}; {len(running):,} had not finished ({names})."


def refusals(result: Result) -> list[str]:
    """Each action that was not carried out, and why. Then what a centre had to report."""
    return [
        f"At {clock(each.at_s)}, {each.crossing} refused `{each.action}`: {each.reason}."
        for each in result.refusals
    ] + (_central(result.central) if result.central else [])


def _central(central: CentralResult) -> list[str]:
    return [
        f"Alarm from {clock(at_s)} {f'to {clock(cleared_s)}' if cleared_s else 'on'}: {text}."
        for at_s, text, cleared_s in central.alarms[:_MAX_ALARMS]
    ]


def unavoidable(result: Result) -> list[str]:
    """Each train that met an obstacle through no fault of the crossing."""
    return [
        f"Unavoidable: at {clock(at_s)}, {train} met an obstacle on {crossing} at "
        f"{speed_mps * 3.6:.0f} km/h. It was past the special signal, or too near it to stop."
        for at_s, crossing, train, speed_mps in result.unavoidable
    ]


def verdict(result: Result) -> str:
    """Whether any rule was broken."""
    if not result.violations:
        return "No safety violation."
    rules = Counter(violation.rule for violation in result.violations)
    by_rule = ", ".join(f"{count:,} {rule}" for rule, count in rules.most_common())
    return f"{counted(len(result.violations), 'safety violation')}: {by_rule}."


def residual_risks(result: Result) -> list[str]:
    """Each residual risk that was met, by name."""
    risks = Counter(each.residual_risk for each in result.violations if each.residual_risk)
    return [f"Residual risk, behind {count:,} of them: {risk}." for risk, count in risks.items()]


def worker_row(name: str, changes: list[tuple[float, str]]) -> tuple[str, ...]:
    """What one worker was told, in the order of `WORKER_COLUMNS`."""
    counts = Counter(state for _, state in changes)
    shown = [f"{state} {clock(time_s, 0)}" for time_s, state in changes[:_MAX_MODES]]
    story = " > ".join(shown + ["…"] * (len(changes) > _MAX_MODES))
    return name, f"{counts['alarm']:,}", f"{counts['failure']:,}", story


def crossing_row(name: str, crossing: CrossingResult) -> tuple[str, ...]:
    """One crossing's figures, in the order of `CROSSING_COLUMNS`."""
    modes = [mode for _, mode in crossing.modes] or [crossing.last_mode]
    if len(modes) > _MAX_MODES:
        modes = [*modes[:2], "…", *modes[-2:]]
    return (
        name,
        f"{crossing.trains:,}",
        f"{crossing.warning_min_per_hour:.1f}",
        "-" if crossing.least_warned_s is None else f"{crossing.least_warned_s:,.1f} s",
        f"{crossing.longest_warning_s:,.1f} s",
        " > ".join(modes),
    )
