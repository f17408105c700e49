"""The runtime's figures as the tags under `_System`."""

from collections.abc import Iterator

from fumikiri.live.supervisor.overview import Overview
from fumikiri.opcua.contract import Status


def system_tags(overview: Overview) -> Iterator[Status]:
    """Every figure, whether or not the scan is running, so that no node comes and goes."""
    timing = overview.timing
    yield Status("Running", overview.down is None, "Whether the scan is running")
    doc = "The file and line of the endless loop that has stopped the logic, or nothing"
    yield Status("LogicStopped", overview.logic_stopped or "", doc)
    yield Status("Program", overview.program, "The name of the running program")
    doc = "The hash of the running logic with its parameters, alarms, I/O map and link"
    yield Status("ApplicationHash", overview.application_hash, doc)
    yield Status("Engine", overview.engine, "What runs the logic: native or python")
    yield Status("Shadow", overview.shadow, "Whether it only watches, and drives nothing")
    yield Status("Realtime", overview.realtime, "Whether the scan has real-time priority")
    yield Status("Guarding", overview.guarding, "Whether earlier logic still holds an output safe")
    yield Status("Restarts", overview.restarts, "How often the scan has been restarted")
    yield Status("ScanPeriodMs", overview.scan_ms, "The scan period")
    yield Status("Scans", timing.scans, "Scans since the scan process started")
    yield Status("Overruns", timing.overruns, "Scans that ended after the next was due")
    yield Status("MissedScans", timing.missed_scans, "Scans left out because of overruns")
    yield Status("ScanTimeUs", timing.last_scan_us, "How long a recent scan took")
    yield Status("LongestScanUs", timing.longest_scan_us, "How long the longest scan took")
    yield Status("WorstLatenessUs", timing.worst_lateness_us, "How late the latest start was")
    for module in overview.modules:
        yield Status(f"Modules.{module.name}.Healthy", module.healthy, "Whether it answers")
        yield Status(f"Modules.{module.name}.Fault", module.fault, "Why it does not answer")
    for link in overview.links:
        age_ms = -1 if link.age_ms is None else link.age_ms
        yield Status(f"Links.{link.peer}.Usable", link.usable, "Whether its telegram is fresh")
        yield Status(f"Links.{link.peer}.AgeMs", age_ms, "Its last telegram's age; -1 if none")
        yield Status(f"Links.{link.peer}.Accepted", link.accepted, "Telegrams accepted")
        yield Status(f"Links.{link.peer}.Dropped", link.dropped, "Telegrams dropped as bad")
