"""A crossing in Fallback and its neighbours, under odd requests, floods and idle connections."""

import asyncio
import itertools
import multiprocessing
import os
import random
import tempfile
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path

import psutil
from asyncua.ua.uaerrors import UaStatusCodeError

from benchmarks.reporting import Report, percentile, quick_run
from fumikiri.files.address import parse_address
from fumikiri.opcua.transport import silence_asyncua
from tests.support.controllers import PASSWORD, quick_line, running
from tests.support.hmi import Visitor, running_hmi
from tests.support.odd_requests import FLOODS, drive, flood
from tests.support.raw_opcua import raw_session

MAX_LOGIN_S = 2.0
FLOODERS = 8
IDLE_CONNECTIONS, IDLE_SESSIONS, IDLE_AT_THE_HMI = 300, 120, 500


async def keep_doing(work, pause_s, chance, tally):
    """One member of the crowd, which comes back whenever it is turned away."""
    while True:
        await asyncio.sleep(pause_s * chance.uniform(0, 2))
        try:
            tally[await work()] += 1
        except (OSError, EOFError, UaStatusCodeError) as error:
            tally[f"ended by {type(error).__name__}"] += 1
        except AssertionError as error:
            tally[f"improper: {error}"[:120]] += 1


async def crowd(kind, url, hmi, seconds):
    """The busy or the idle, until the time is up."""
    chance, seeds, tally = random.Random(1), itertools.count(1), Counter()

    async def odd():
        await drive(url, next(seeds), 200)
        return "200 odd requests"

    async def heavy():
        await flood(url, chance.choice(sorted(FLOODS)), hold_s=chance.uniform(0, 5))
        return "floods"

    async def idle_session():
        async with raw_session(url):
            await asyncio.sleep(chance.uniform(10, 30))
        return "idle sessions"

    async def idle(address):
        reader, writer = await asyncio.open_connection(*address)
        with suppress(OSError):
            await reader.read()
        writer.close()
        return "idle connections"

    members = {
        "busy": [*[(odd, 0.05)] * 2, *[(heavy, 0.05)] * FLOODERS],
        "idle": [
            *[(idle_session, 2)] * IDLE_SESSIONS,
            *[(lambda: idle(parse_address(url)), 2)] * IDLE_CONNECTIONS,
            *[(lambda: idle(hmi), 2)] * IDLE_AT_THE_HMI,
        ],
    }[kind]
    tasks = [asyncio.create_task(keep_doing(*member, chance, tally)) for member in members]
    done, _ = await asyncio.wait(tasks, timeout=seconds, return_when=asyncio.FIRST_COMPLETED)
    for task in done:
        task.result()
    return tally


def run_crowd(results, *arguments):
    """A crowd's own process. It stands for other machines, so it gives way to the controllers."""
    os.nice(10)
    silence_asyncua()
    loop = asyncio.new_event_loop()
    results.put(loop.run_until_complete(crowd(*arguments)))
    loop.run_forever()  # It is killed, which is quicker than a thousand goodbyes.


def log_in(rig):
    """Seconds until an operator has a session and has read a tag."""

    async def timed():
        began_s = time.monotonic()
        async with rig.client("operator") as plc:
            await plc.read("Mode")
            return time.monotonic() - began_s

    return asyncio.run(timed())


def log_in_at_the_hmi(url):
    """Seconds until the HMI has checked the password at every controller."""
    began_s = time.monotonic()
    assert Visitor(url).log_in("operator", PASSWORD).status == 200
    return time.monotonic() - began_s


def enter_fallback(rigs):
    """The middle crossing loses a detector, and so depends on its links."""
    for rig in rigs:
        rig.wait_until(lambda rig=rig: all(link.usable for link in rig.status().links), "links")
    for rig in rigs:
        rig.recover()
    rigs[1].io.set_input("OutboundEndHealthy", False)
    rigs[1].wait_for_value("Mode", "Fallback")
    for rig in rigs:
        rig.wait_for_pins(LampsOff=True, GatesHeldUp=True)
        rig.changes.clear()


def links_lost(rigs):
    """So far, by the scans' own logs."""
    return sum(len(rig.logged("link lost")) for rig in rigs)


def main():
    """An operator logs in every few seconds, while the crowd does its worst."""
    minutes = 1 if quick_run(__doc__) else 20
    report = Report(f"{minutes} min of crowds at a crossing in Fallback")
    spawn = multiprocessing.get_context("spawn")
    with (
        tempfile.TemporaryDirectory() as folder,
        running(*quick_line(Path(folder), "BCD"), users=True) as rigs,
        running_hmi(folder, rigs[1].path) as (hmi, hmi_url),
    ):
        crossing, supervisor = rigs[1], psutil.Process(rigs[1].process.pid)
        enter_fallback(rigs)
        report.baseline("a login with no crowd", f"{log_in(crossing):.2f} s")
        lost_before, busy_before_s = links_lost(rigs), sum(supervisor.cpu_times()[:2])
        results, hmi_address = spawn.Queue(), parse_address(Visitor(hmi_url).address)
        arguments = crossing.url, hmi_address, 60 * minutes
        crowds = [
            spawn.Process(target=run_crowd, args=(results, kind, *arguments), daemon=True)
            for kind in ("busy", "idle")
        ]
        for each in crowds:
            each.start()
        logins_s, at_hmi_s, ages_ms, sizes_mb = [], [], [], []
        while results.empty() and all(each.is_alive() for each in crowds):
            logins_s.append(log_in(crossing))
            at_hmi_s.append(log_in_at_the_hmi(hmi_url))
            for _ in range(10):
                ages_ms += [link.age_ms for rig in rigs for link in rig.status().links]
                time.sleep(0.3)
            sizes_mb.append(supervisor.memory_info().rss / 1e6)
        tally = sum((results.get(timeout=60) for _ in crowds), Counter())
        for each in crowds:
            each.kill()
        busy = (sum(supervisor.cpu_times()[:2]) - busy_before_s) / (60 * minutes)
        ended = sum(process.poll() is not None for process in (hmi, *(r.process for r in rigs)))
        lost, mode = links_lost(rigs) - lost_before, crossing.value("Mode")
        changes = sum(len(rig.changes) for rig in rigs)
        errors = [line for line in crossing.log_text().splitlines() if '"level": "error"' in line]
    report.baseline("the crowd", ", ".join(f"{n:,} × {what}" for what, n in tally.most_common()))
    report.baseline("the supervisor", f"{busy:.0%} busy, at most {max(sizes_mb):.0f} MB")
    report.baseline("oldest telegram seen, of 1,500 ms allowed", f"{max(ages_ms)} ms")
    report.target("processes that ended", f"{ended}", "0", not ended)
    report.target("errors logged", "\n".join([f"{len(errors)}", *errors[:3]]), "0", not errors)
    report.target("links lost", f"{lost}", "0", not lost)
    report.target("changes of any output", f"{changes}, ending in {mode}", "0", not changes)
    served = min(tally["floods"], tally["200 odd requests"])
    report.target(
        "floods and odd requests that were served", f"{served} or more", "some", served > 0
    )
    for where, times_s in {"OPC UA": logins_s, "the HMI": at_hmi_s}.items():
        measured = (
            f"{len(times_s)}: p50 {percentile(times_s, 50):.2f} s, worst {max(times_s):.2f} s"
        )
        report.target(
            f"logins at {where}", measured, f"{MAX_LOGIN_S:g} s", max(times_s) <= MAX_LOGIN_S
        )
    report.finish()


if __name__ == "__main__":
    main()
