"""The lookout's server under load: trains and phones on loopback, over TLS, against a real one."""

import asyncio
import json
import math
import tempfile
import time
from collections import Counter
from collections.abc import Awaitable, Callable
from contextlib import suppress
from pathlib import Path
from ssl import SSLContext

import psutil
import uvloop
from websockets import WebSocketException

from benchmarks.reporting import Report, percentile
from fumikiri.files.gc_pause import collector_paused
from fumikiri.lookout.clients.handset import stand_at
from fumikiri.lookout.server.devices import DeviceKind, DeviceList
from fumikiri.lookout.server.main import make_room_for_sockets
from fumikiri.lookout.server.views import Json
from fumikiri.lookout.wire import protocol
from fumikiri.lookout.wire.credentials import Credentials
from tests.support.lookout import Server, place, running_server, write_site

_HEADWAY_M = 3000
_SPEED_MPS = 25
_RUN_OUT_M = 30_000
_JOINING_PER_S = 100
_SETTLE_S = 8


def measure_load(report: Report, trains: int, phones: int, seconds: int) -> None:
    """Trains 3 km apart, so that every phone always has one within the caution distance."""
    make_room_for_sockets()
    with tempfile.TemporaryDirectory() as folder:
        length_m = trains * _HEADWAY_M + _RUN_OUT_M
        path = write_site(Path(folder), "closed_ends: [from, to]", length_m=length_m)
        keys = DeviceList(Path(folder) / "var" / "lookout")
        keys.add(DeviceKind.TRAIN, *(f"T{index}" for index in range(trains)))
        keys.add(DeviceKind.PHONE, *(f"P{index}" for index in range(phones)))
        # A pause of this process, which plays every device, would count against the server.
        with running_server(path) as server, collector_paused():
            load = _Load(server, trains, phones)
            cpu_share, memory_mb, silence_s = uvloop.run(load.run(seconds))
    p50, p99 = (percentile(load.latencies_ms or [math.inf], percent) for percent in (50, 99))
    what = f"{trains:,} trains and {phones:,} phones"
    measured = f"p50 {p50:.0f} ms, p99 {p99:.0f} ms of {len(load.latencies_ms):,}"
    report.target(f"{what}, fix to phone", measured, "p99 under 1 s", p99 < 1000)
    answer_ms = percentile(load.answers_ms or [math.inf], 99)
    report.baseline("a report's own round trip", f"p99 {answer_ms:.0f} ms; {load.drops} drops")
    report.target("the server's memory", f"{memory_mb:.0f} MB", "under 1 GB", memory_mb < 1000)
    report.baseline("the server's CPU", f"{cpu_share:.0%} of a core")
    report.baseline("states given", ", ".join(f"{n:,} {s}" for s, n in load.states.most_common()))
    measured = f"the last of {phones:,} phones within {silence_s:.1f} s"
    report.target("failure after the feed stops", measured, "10 s", silence_s <= 10)


class _Load:
    def __init__(self, server: Server, trains: int, phones: int) -> None:
        self.latencies_ms: list[float] = []
        self.answers_ms: list[float] = []
        self.states = Counter[str]()
        self.drops = 0
        self._server, self._trains, self._phones = server, trains, phones
        self._pinned = server.credentials("feed")
        self._tls: SSLContext | None = self._pinned.tls()
        self._started_s = self._fed_s = time.time()
        self._measuring = False
        self._heard_of_silence_s: dict[int, float] = {}

    async def run(self, seconds: int) -> tuple[float, float, float]:
        process = psutil.Process(self._server.process.pid)
        feed = asyncio.create_task(self._again(self._feed))
        tasks = [asyncio.create_task(self._again(self._train, i)) for i in range(self._trains)]
        for index in range(self._phones):
            tasks.append(asyncio.create_task(self._again(self._phone, index)))
            await asyncio.sleep(1 / _JOINING_PER_S)
        await asyncio.sleep(_SETTLE_S)
        process.cpu_percent()
        self._measuring = True
        await asyncio.sleep(seconds)
        self._measuring = False
        used = process.cpu_percent() / 100, process.memory_info().rss / 1e6
        self._heard_of_silence_s.clear()
        feed.cancel()
        await asyncio.sleep(12)
        for task in tasks:
            if not task.cancel():
                task.result()
        await asyncio.gather(feed, *tasks, return_exceptions=True)
        heard_s = [self._heard_of_silence_s.get(i, float("inf")) for i in range(self._phones)]
        return *used, max(heard_s) - self._fed_s

    async def _again(self, device: Callable[..., Awaitable[None]], *arguments: int) -> None:
        """Connect again after a drop, as real devices do."""
        while True:
            with suppress(OSError, EOFError, WebSocketException):
                await device(*arguments)
            self.drops += 1
            await asyncio.sleep(1)

    def _along_m(self, train: int, time_s: float) -> float:
        return train * _HEADWAY_M + _SPEED_MPS * (time_s - self._started_s)

    async def _train(self, index: int) -> None:
        await asyncio.sleep(2 * index / self._trains)
        stream = await asyncio.open_connection(*self._server.config.listen, ssl=self._tls)
        while True:
            now_s, fixes = time.time(), []
            for time_s in (now_s - 1, now_s):
                lat, lon = place(self._along_m(index, time_s))
                fixes.append(
                    {"time_ms": int(time_s * 1000), "lat": lat, "lon": lon, "speed_mps": 25}
                )
            message = {"sent_ms": int(now_s * 1000), "train": f"T{index}", "fixes": fixes}
            await self._post(stream, f"T{index}", protocol.FIXES_PATH, message)
            self.answers_ms += [(time.time() - now_s) * 1000] * self._measuring
            await asyncio.sleep(now_s + 2 - time.time())

    async def _feed(self) -> None:
        stream = await asyncio.open_connection(*self._server.config.listen, ssl=self._tls)
        while True:
            self._fed_s = now_s = time.time()
            places_m = enumerate(self._along_m(index, now_s) for index in range(self._trains))
            trains = [{"train": f"T{i}", "from_m": m - 500, "to_m": m + 500} for i, m in places_m]
            message = {"sent_ms": int(now_s * 1000), "trains": trains}
            await self._post(stream, "feed", protocol.OCCUPANCY_PATH, message)
            await asyncio.sleep(now_s + 3 - time.time())

    async def _post(
        self,
        stream: tuple[asyncio.StreamReader, asyncio.StreamWriter],
        device: str,
        path: str,
        message: Json,
    ) -> None:
        reader, writer = stream
        body = json.dumps(message).encode()
        signature = protocol.sign(self._server.devices[device].key, body)
        head = f"POST {path} HTTP/1.1\r\nHost: localhost\r\nContent-Length: {len(body)}\r\n"
        writer.write(
            f"{head}X-Device: {device}\r\nX-Signature: {signature}\r\n\r\n".encode() + body
        )
        await reader.readuntil(b"}")

    async def _phone(self, index: int) -> None:
        newest_ms: dict[str, int] = {}

        def take(view: Json) -> None:
            now_s = time.time()
            if view["type"] != "view":
                return
            self.states[view["states"][0]] += self._measuring
            if any(failure["cause"] == "feed_silent" for failure in view["failures"]):
                self._heard_of_silence_s.setdefault(index, now_s)
            for train in view["trains"]:
                number, fix_ms = train["train"], train["fix_ms"]
                is_news = fix_ms and fix_ms != newest_ms.get(number, fix_ms)
                if is_news and self._measuring and train["state"] != "normal":
                    self.latencies_ms.append(now_s * 1000 - fix_ms)
                newest_ms[number] = fix_ms

        name = f"P{index}"
        key = self._server.devices[name].key
        credentials = Credentials(device=name, key=key, server=self._pinned.server)
        along_m = 5000 + index / self._phones * (self._trains - 2) * _HEADWAY_M
        await stand_at(place(along_m)[::-1], credentials, take, self._tls)
