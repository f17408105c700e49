"""Two linked crossings for 20 minutes, with trains, clients and faults: does anything leak?"""

import asyncio
import itertools
import os
import signal
import socket
import statistics
import tempfile
import time
from contextlib import aclosing
from pathlib import Path
from typing import NamedTuple

import psutil

from benchmarks.reporting import Report, quick_run
from fumikiri.controller.commands import Reload, SetForce
from fumikiri.opcua.contract import Span
from tests.support.controllers import editing, quick_line, run_train, running

MAX_GROWTH_MB = 3
_revisions = itertools.count(1)


class Usage(NamedTuple):
    """What one process holds."""

    megabytes: float
    descriptors: int
    threads: int


def pull_a_cable(steady, _):
    """A module is lost for longer than its watchdog."""
    steady.io.call(steady.io.disconnect())
    steady.wait_for_alarm("Module.rack")
    time.sleep(1.2)
    steady.io.call(steady.io.reconnect())


def fail_a_detector(steady, _):
    """A health contact drops."""
    steady.io.set_input("OutboundEndHealthy", False)
    steady.wait_for_alarm("DetectorFault")
    steady.io.set_input("OutboundEndHealthy", True)


def kill_the_scan(_, battered, how=signal.SIGKILL):
    """The supervisor must start another."""
    before = battered.status()
    os.kill(before.scan_pid, how)
    battered.wait_until(lambda: battered.status().restarts > before.restarts, "a restart")


def freeze_the_scan(steady, battered):
    """The scan's watchdog must end it."""
    kill_the_scan(steady, battered, signal.SIGSTOP)


def freeze_the_supervisor(steady, battered):
    """The link falls silent, and both ends must connect again."""
    battered.process.send_signal(signal.SIGSTOP)
    steady.wait_for_alarm(f"Link.{battered.name}")
    time.sleep(3)
    battered.process.send_signal(signal.SIGCONT)


def change_online(steady, _):
    """A parameter changes, and a force is left to expire."""
    with editing(steady.path) as content:
        content["params"]["GateTravel"] = f"{6000 + next(_revisions)} ms"
    answer = steady.ask(Reload(apply=True))
    assert not answer.refused, answer.text
    steady.ask(SetForce(name="InboundArrow", value="on", duration_ms=200))


def visit(steady, _):
    """A SCADA comes and goes, and other callers hang up in mid-sentence."""

    async def look_around():
        async with steady.client("operator") as plc:
            names = [tag.name for tag in await plc.tags()]
            async with aclosing(plc.subscribe([*names, "_System.PowerFlow"])) as batches:
                await anext(batches)
                await plc.history("Road.Warning", Span(None, None, 20, newest_first=True))
            for alarm in await plc.alarms():
                if not alarm.active:
                    await plc.acknowledge(alarm)

    asyncio.run(look_around())
    for _ in range(5):
        with socket.create_connection(steady.project.config.settings.opcua.listen) as caller:
            caller.sendall(b"HEL")


TROUBLES = (
    visit,
    change_online,
    pull_a_cable,
    fail_a_detector,
    kill_the_scan,
    freeze_the_scan,
    freeze_the_supervisor,
)


def settle(rigs):
    """Bring the crossings back to their normal mode."""
    for rig in rigs:
        rig.wait_until_scanning()
        rig.wait_until(lambda rig=rig: rig.status().links[0].usable, "the link")
        rig.recover()
    for rig in rigs:
        rig.wait_for_pins(LampsOff=True, GatesHeldUp=True)


def usage_of(process):
    """What a process holds now."""
    return Usage(process.memory_info().rss / 1e6, process.num_fds(), process.num_threads())


def judge(report, name, rounds):
    """Compare the last quarter with the second. The first is the warm-up."""
    quarter = max(1, len(rounds) // 4)
    early, late = (
        Usage(*map(statistics.median_low, zip(*part, strict=True)))
        for part in (rounds[quarter : 2 * quarter], rounds[-quarter:])
    )
    report.target(
        name,
        f"{early.megabytes:.1f} to {late.megabytes:.1f} MB, {early.descriptors} to "
        f"{late.descriptors} sockets and files, {early.threads} to {late.threads} threads",
        f"under {MAX_GROWTH_MB} MB more, and no more of the others",
        late.megabytes - early.megabytes < MAX_GROWTH_MB
        and late.descriptors <= early.descriptors
        and late.threads <= early.threads,
    )


def main():
    """Go round the troubles until the time is up, with a train after each."""
    minutes = 1 if quick_run(__doc__) else 20
    report = Report(f"Soak of {minutes} min")
    with (
        tempfile.TemporaryDirectory() as folder,
        running(*quick_line(Path(folder), "BC"), users=True) as rigs,
    ):
        steady, battered = rigs
        watched = {
            "the scan that is never killed": psutil.Process(steady.status().scan_pid),
            "its supervisor": psutil.Process(steady.process.pid),
            "the supervisor that keeps losing its scan": psutil.Process(battered.process.pid),
        }
        rounds, end_s = [], time.monotonic() + 60 * minutes
        settle(rigs)
        while time.monotonic() < end_s or len(rounds) < 3:
            for trouble in TROUBLES:
                trouble(steady, battered)
                settle(rigs)
                run_train(*rigs)
            rounds.append([usage_of(process) for process in watched.values()])
        timing = steady.status().timing
    report.baseline("troubles, each followed by a train", f"{len(rounds) * len(TROUBLES)}")
    report.baseline("scans, and those missed", f"{timing.scans:,}, {timing.missed_scans:,}")
    for name, usages in zip(watched, zip(*rounds, strict=True), strict=True):
        judge(report, name, usages)
    report.finish()


if __name__ == "__main__":
    main()
