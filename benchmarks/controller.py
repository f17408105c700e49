"""A whole crossing controller: start, memory, reaction, and the way back from a dead scan."""

import asyncio
import multiprocessing
import os
import queue
import random
import signal
import tempfile
import time
from contextlib import AsyncExitStack, contextmanager
from pathlib import Path

import psutil

from benchmarks.reporting import Report, percentile, quick_run
from fumikiri.opcua.client import connect
from fumikiri.opcua.contract import Span
from tests.support.controllers import PATIENCE_S, Rig, editing, quick_line

SCAN_MS = 10
CLIENTS = 20
MAX_START_S, MAX_DROP_S, MAX_RETURN_S = 5, 1.5, 10
MAX_MEGABYTES = 300
MAX_IDLE_KB_PER_S = 5


def crossing_with_an_echo(folder):
    """The double-track logic, with one more rung that copies an input to an output."""
    (path,) = quick_line(folder, "C")
    with editing(folder / "logic" / "double_track.yaml") as program:
        program["inputs"]["Probe"] = program["outputs"]["Echo"] = "BOOL"
        program["rungs"].append({"name": "Echo the probe", "when": ["Probe"], "then": ["Echo"]})
    with editing(folder / "C_io.yaml") as io_map:
        io_map["inputs"]["Probe"] = {"module": "rack", "discrete": 15}
        io_map["outputs"]["Echo"] = {"module": "rack", "coil": 15}
    return path


class Echo:
    """Times the echo's changes at the module."""

    def __init__(self, rig):
        self._changes = queue.Queue()
        rig.on_output = lambda name, _: name == "Echo" and self._changes.put(time.monotonic())

    def seconds_after(self, cause, *arguments):
        """From a call to the echo's next change."""
        began_s = time.monotonic()
        cause(*arguments)
        return self._changes.get(timeout=PATIENCE_S) - began_s


async def subscribe_to_everything(address, subscribed):
    """Each client takes every tag, and goes on taking their changes."""

    async def drain(batches):
        async for _ in batches:
            pass

    async with AsyncExitStack() as stack, asyncio.TaskGroup() as tasks:
        names = None
        for _ in range(CLIENTS):
            client = await stack.enter_async_context(connect(address))
            names = names or [tag.name for tag in await client.tags()]
            batches = client.subscribe(names, silence_s=PATIENCE_S)
            await anext(batches)
            tasks.create_task(drain(batches))
        subscribed.put(len(names))


def run_clients(address, subscribed):
    """The clients' own process."""
    asyncio.run(subscribe_to_everything(address, subscribed))


@contextmanager
def clients_of(rig):
    """Gives the number of tags, once every client has subscribed."""
    spawn = multiprocessing.get_context("spawn")
    subscribed = spawn.Queue()
    clients = spawn.Process(target=run_clients, args=(rig.address, subscribed))
    clients.start()
    try:
        yield subscribed.get(timeout=300)
        assert clients.is_alive(), "the clients ended early"
    finally:
        clients.kill()
        clients.join()


def measure_reaction(report, rig, echo, flips, load):
    """Flip the input at random moments."""
    moments, samples_ms = random.Random(1), []
    for flip in range(flips):
        time.sleep(moments.uniform(0, 2 * SCAN_MS / 1000))
        samples_ms.append(1000 * echo.seconds_after(rig.io.set_input, "Probe", flip % 2 == 1))
    p50, p99 = percentile(samples_ms, 50), percentile(samples_ms, 99)
    measured = f"p50 {p50:.1f} ms, p99 {p99:.1f} ms, worst {max(samples_ms):.1f} ms"
    wanted = f"p99 within {3 * SCAN_MS} ms"
    report.target(f"input to output, recorder on, {load}", measured, wanted, p99 <= 3 * SCAN_MS)


def measure_memory(report, rig, load):
    """Resident memory, which counts a library that both processes share twice."""
    parts = [process.memory_info().rss / 1e6 for process in processes_of(rig)]
    measured = f"{' + '.join(f'{part:.0f}' for part in parts)} = {sum(parts):.0f} MB"
    wanted = f"under {MAX_MEGABYTES} MB"
    report.target(f"memory, {load}", measured, wanted, sum(parts) < MAX_MEGABYTES)


def measure_history_memory(report, rig, load):
    """History takes a third process for a while."""

    async def read_history():
        async with rig.client() as plc:
            await plc.history("Road.Warning", Span(None, None, 100))

    asyncio.run(read_history())
    measure_memory(report, rig, f"{load}, and history being read")


def measure_idle_writes(report, rig, seconds):
    """What the kernel counts as sent towards the disk, and what the processes handed to it."""

    def written():
        counters = [process.io_counters() for process in processes_of(rig)]
        return sum(each.write_bytes for each in counters), sum(
            each.write_chars for each in counters
        )

    before = written()
    time.sleep(seconds)
    to_disk, handed = ((b - a) / seconds / 1000 for a, b in zip(before, written(), strict=True))
    measured = f"{to_disk:.1f} kB/s to the disk, {handed:.1f} kB/s in calls, over {seconds} s"
    wanted = f"under {MAX_IDLE_KB_PER_S} kB/s"
    report.target("writes while idle", measured, wanted, max(to_disk, handed) < MAX_IDLE_KB_PER_S)


def processes_of(rig):
    """The supervisor, and then its children."""
    supervisor = psutil.Process(rig.process.pid)
    return [supervisor, *supervisor.children()]


def measure_return(report, rig, echo, what, how, times):
    """Signal the scan, and time the outputs' drop and their return."""
    drops_s, returns_s = [], []
    for _ in range(times):
        time.sleep(5)  # A scan that keeps failing is restarted with longer pauses.
        began_s = time.monotonic()
        drops_s.append(echo.seconds_after(os.kill, rig.wait_until_scanning().scan_pid, how))
        echo.seconds_after(lambda: None)
        returns_s.append(time.monotonic() - began_s)
    report_seconds(report, f"scan {what}: outputs drop", max(drops_s), MAX_DROP_S)
    report_seconds(report, f"scan {what}: outputs are driven again", max(returns_s), MAX_RETURN_S)


def report_seconds(report, what, seconds, most_s):
    """A time that has a limit."""
    report.target(what, f"{seconds:.2f} s", f"within {most_s} s", seconds <= most_s)


def main():
    """Take every figure from one controller."""
    flips, deaths, idle_s = (200, 1, 10) if quick_run(__doc__) else (2000, 3, 120)
    report = Report("One double-track crossing controller")
    with tempfile.TemporaryDirectory() as folder, Rig(crossing_with_an_echo(Path(folder))) as rig:
        os.environ["XDG_CACHE_HOME"] = folder
        echo = Echo(rig)
        rig.io.set_input("Probe", True)
        first_s = echo.seconds_after(rig.start)
        report_seconds(report, "first start, with nothing compiled", first_s, MAX_START_S)
        rig.wait_until_serving()
        report.baseline(
            "priority of the scan", "real-time" if rig.status().realtime else "ordinary"
        )
        measure_idle_writes(report, rig, idle_s)
        measure_reaction(report, rig, echo, flips, "no client")
        measure_memory(report, rig, "no client")
        with clients_of(rig) as tags:
            load = f"{CLIENTS} clients on all {tags:,} tags"
            measure_reaction(report, rig, echo, flips, load)
            measure_memory(report, rig, load)
            measure_history_memory(report, rig, load)
        measure_return(report, rig, echo, "killed", signal.SIGKILL, deaths)
        measure_return(report, rig, echo, "frozen", signal.SIGSTOP, deaths)
        alone_s = echo.seconds_after(os.killpg, rig.process.pid, signal.SIGSTOP)
        report_seconds(report, "every process frozen: outputs drop", alone_s, MAX_DROP_S)
    report.finish()


if __name__ == "__main__":
    main()
