"""The OPC UA server with 2,000 tags: start-up, memory, updates, and the link under SCADA load."""

import asyncio
import multiprocessing
import struct
import tempfile
import time
from contextlib import AsyncExitStack
from pathlib import Path

import psutil
from asyncua import Client, Server, ua

from benchmarks.reporting import Report, percentile, quick_run
from fumikiri.engine.layout import lay_out
from fumikiri.ladder.loader import parse_program
from fumikiri.link.channel import DEFAULT_MAX_AGE_MS
from fumikiri.opcua.link import follow_peer
from tests.support.opcua import serving

TAGS = 2000
CHANGING = 20
UPDATE_S = 0.05
_CLOCK = struct.Struct("d")


def program(tags):
    """A program with that many variables."""
    declared = "".join(f"  V{number}: DINT\n" for number in range(tags))
    return f"program: wide\nlocals:\n{declared}rungs:\n  - {{name: Hold, then: [V0 := V0]}}\n"


class Ignore:
    """A subscriber that does nothing."""

    def datachange_notification(self, *_):
        """The load is in receiving it."""


async def scada(url, clients):
    """Clients that all subscribe to every tag at the same moment, as after a network outage."""
    async with AsyncExitStack() as stack:

        async def subscribe():
            client = Client(url, timeout=60, watchdog_intervall=60)
            client.session_timeout = 60_000
            await stack.enter_async_context(client)
            nodes = [client.get_node(ua.NodeId(f"C.V{number}", 2)) for number in range(TAGS)]
            await (await client.create_subscription(100, Ignore())).subscribe_data_change(nodes)

        await asyncio.gather(*(subscribe() for _ in range(clients)))
        await asyncio.Event().wait()


def run_scada(url, clients):
    """The load's own process."""
    asyncio.run(scada(url, clients))


async def asyncua_adds_tags_s():
    """The baseline: how long the library's own way of adding nodes takes."""
    server = Server()
    await server.init()
    started = time.process_time()
    for number in range(TAGS):
        await server.nodes.objects.add_variable(ua.NodeId(f"V{number}", 1), f"1:V{number}", 0)
    return time.process_time() - started


async def drive(plant, seconds):
    """Change some tags and send a telegram at a steady pace; give the costs and the delays."""
    costs_ms, delays_ms = [], []

    def arrived(telegram):
        delays_ms.append((time.monotonic() - _CLOCK.unpack(telegram)[0]) * 1000)

    await plant.server.send_telegram("D", b"")
    address, certificates = plant.server.url, plant.server.certificates
    link = asyncio.create_task(follow_peer("D", "C", address, certificates, arrived))
    due = time.monotonic()
    for step in range(int(seconds / UPDATE_S)):
        due += UPDATE_S
        await asyncio.sleep(due - time.monotonic())
        # Stamped with when it was due, so that a stalled server cannot hide its stall.
        await plant.server.send_telegram("D", _CLOCK.pack(due))
        started = time.process_time()
        await plant.scan(**{f"V{number}": step for number in range(CHANGING)})
        costs_ms.append((time.process_time() - started) * 1000)
    link.cancel()
    await asyncio.wait([link])
    return costs_ms, delays_ms


async def measure(folder, clients, seconds):
    """Take every figure from one server."""
    report = Report(f"OPC UA server, {TAGS:,} tags")
    started = time.process_time()
    async with serving(folder, program=program(TAGS)) as plant:
        report.baseline(
            "load, compile and start to listen", f"{time.process_time() - started:.2f} s"
        )
        megabytes = psutil.Process().memory_info().rss / 1e6
        report.target("memory of the process", f"{megabytes:.0f} MB", "200 MB", megabytes < 200)

        costs_ms, delays_ms = await drive(plant, 2)
        report.baseline(
            f"update of {CHANGING} tags, no client", f"{percentile(costs_ms, 50):.2f} ms"
        )
        report.baseline("telegram's delay, no client", f"p50 {percentile(delays_ms, 50):.0f} ms")

        spawn = multiprocessing.get_context("spawn")
        load = spawn.Process(target=run_scada, args=(plant.server.url, clients), daemon=True)
        load.start()
        costs_ms, delays_ms = await drive(plant, seconds)
        megabytes = psutil.Process().memory_info().rss / 1e6
        load.kill()
        last_second = costs_ms[-int(1 / UPDATE_S) :]
        report.baseline(f"the update, {clients} clients", f"{percentile(last_second, 50):.2f} ms")
        report.baseline(f"memory, {clients} clients", f"{megabytes:.0f} MB")
        report.target(
            f"telegram's delay while {clients} clients subscribe to every tag at once",
            f"p50 {percentile(delays_ms, 50):.0f} ms, worst {max(delays_ms):.0f} ms",
            f"half of the {DEFAULT_MAX_AGE_MS} ms after which it is lost",
            max(delays_ms) < DEFAULT_MAX_AGE_MS / 2,
        )

        await plant.run(program(1))
        started = time.process_time()
        await plant.view.set_layout(lay_out(parse_program(program(TAGS), Path("wide.yaml"))))
        report.baseline("parse, and add the tags", f"{time.process_time() - started:.2f} s")
    report.baseline("asyncua's add_variable for as many", f"{await asyncua_adds_tags_s():.2f} s")
    return report


def main():
    """Run the benchmark."""
    quick = quick_run(__doc__)
    with tempfile.TemporaryDirectory() as folder:
        report = asyncio.run(measure(Path(folder), *((3, 5) if quick else (20, 30))))
    report.finish()


if __name__ == "__main__":
    main()
