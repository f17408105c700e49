"""An overview as people read it on the cabinet's terminal."""

from collections.abc import Iterable, Iterator

from fumikiri.files.diagnostics import printable
from fumikiri.files.quantities import format_duration
from fumikiri.live.supervisor.overview import ActiveForce, LinkState, Overview

_LABEL_WIDTH = 9


def status_lines(overview: Overview) -> Iterator[str]:
    """The whole overview. What is wrong comes first."""
    if overview.down:
        yield printable(f"{overview.controller} is DOWN: the scan {overview.down}")
    elif loop := overview.logic_stopped:
        yield printable(f"{overview.controller} is STOPPED: the loop at {loop} did not end")
    else:
        shadow = " in shadow, driving nothing" if overview.shadow else ""
        since = f"{overview.started_at.astimezone():%Y-%m-%d %H:%M:%S}"
        yield f"{overview.controller} is running{shadow}, since {since}"
    yield from _section("Alarms", [f"{a.key}: {a.message}" for a in overview.alarms] or ["none"])
    yield from _section("Forces", [force_line(force) for force in overview.forces] or ["none"])
    yield from _section("Logic", _logic(overview))
    yield from _section("Scan", _scan(overview))
    modules = (m.fault or f"{m.name} at {m.location} answers" for m in overview.modules)
    yield from _section("Modules", dict.fromkeys(modules))
    yield from _section("Links", map(_link, overview.links))
    yield from _section("OPC UA", [overview.opcua])
    yield from _section("Values", value_lines(overview))


def value_lines(overview: Overview) -> list[str]:
    """Each variable that was asked for, marked if it is forced."""
    forced = {force.name for force in overview.forces}
    return [
        f"{name} = {value}" + (" (forced)" if name in forced else "")
        for name, value in overview.values.items()
    ]


def force_line(force: ActiveForce) -> str:
    """One force."""
    minutes, seconds = divmod(round(force.remaining_ms / 1000), 60)
    left = f"{minutes} min {seconds} s" if minutes else f"{seconds} s"
    return printable(f"{force.name} = {force.value}, forced by {force.user}, for another {left}")


def _section(label: str, lines: Iterable[str]) -> Iterator[str]:
    for index, line in enumerate(lines):
        yield printable(f"  {'' if index else label:<{_LABEL_WIDTH}}{line}")


def _logic(overview: Overview) -> Iterator[str]:
    yield f"{overview.program} ({overview.logic_hash}), {overview.engine} engine"
    if overview.application_hash:
        yield f"application {overview.application_hash}"
    if (files := overview.on_disk) and files.problem:
        yield f"the files on disk DIFFER, and a restart would fail: {files.problem}"
    elif files and files.other_settings:
        keys = ", ".join(f"'{key}'" for key in files.other_settings)
        would_run = f"{files.application_hash}, with a change to {keys}"
        yield f"the files on disk DIFFER: a restart would run {would_run}"
    elif files and files.differs:
        yield f"the files on disk DIFFER: a restart would run {files.application_hash}"
    if overview.guarding:
        yield "the logic before the last change still holds an output safe"


def _scan(overview: Overview) -> Iterator[str]:
    timing = overview.timing
    if not overview.down:
        priority = "real-time" if overview.realtime else "ordinary"
        period = format_duration(overview.scan_ms)
        yield f"every {period}, {priority} priority, process {overview.scan_pid}"
        yield (
            f"{timing.scans:,} scans, {timing.overruns:,} overruns, "
            f"longest {timing.longest_scan_us / 1000:.1f} ms, "
            f"at worst {timing.worst_lateness_us / 1000:.1f} ms late"
        )
    if overview.restarts:
        yield f"restarts: {overview.restarts}"


def _link(link: LinkState) -> str:
    state = f"usable, {link.age_ms} ms old" if link.usable else "NOT usable"
    return f"{link.peer} {state}; {link.accepted:,} telegrams accepted, {link.dropped:,} dropped"
