"""Prometheus metrics, served only if the controller file has `metrics:`."""

import asyncio
import errno
import io
import socket
from collections.abc import Callable, Iterator, Mapping
from http.client import HTTPException, parse_headers
from itertools import accumulate
from wsgiref.handlers import SimpleHandler
from wsgiref.types import WSGIApplication

from prometheus_client import CollectorRegistry, ProcessCollector, make_wsgi_app
from prometheus_client.core import (
    CounterMetricFamily,
    GaugeMetricFamily,
    HistogramMetricFamily,
    InfoMetricFamily,
    Metric,
)
from prometheus_client.registry import Collector

from fumikiri.files.address import Address
from fumikiri.files.diagnostics import InputError, Position
from fumikiri.live.process.codes import LiveCode
from fumikiri.live.process.parts import Working
from fumikiri.live.scan.pacing import LATENESS_BOUNDS_US, Timing
from fumikiri.live.supervisor.callers import answering
from fumikiri.live.supervisor.overview import Overview

_US_PER_S = 1e6
_MAX_REQUEST_BYTES = 16 * 1024
_REVIEW_S = 2.0


class OverviewCollector(Collector):
    """Turns the latest overview into metrics at each scrape."""

    def __init__(self, latest: Callable[[], Overview]) -> None:
        self._latest = latest

    def collect(self) -> Iterator[Metric]:
        """Every metric. Counters start again with each scan process."""
        now = self._latest()
        timing = now.timing
        facts = {"controller": now.controller, "logic_hash": now.logic_hash, "engine": now.engine}
        yield InfoMetricFamily("fumikiri", "What is running", facts)
        yield GaugeMetricFamily("fumikiri_scan_up", "1 while the scan runs", int(now.down is None))
        doc = "1 while an endless loop has stopped the logic"
        yield GaugeMetricFamily("fumikiri_logic_stopped", doc, int(now.logic_stopped is not None))
        yield CounterMetricFamily("fumikiri_scan_restarts", "Restarts of the scan", now.restarts)
        yield CounterMetricFamily("fumikiri_scans", "Scans run", timing.scans)
        yield CounterMetricFamily("fumikiri_overruns", "Scans that ended late", timing.overruns)
        yield CounterMetricFamily("fumikiri_missed_scans", "Scans left out", timing.missed_scans)
        yield _lateness(timing)
        yield GaugeMetricFamily("fumikiri_forces", "Forces that are set", len(now.forces))
        healthy = {module.name: module.healthy for module in now.modules}
        yield _gauges("fumikiri_module_up", "1 while a module answers", "module", healthy)
        usable = {link.peer: link.usable for link in now.links}
        yield _gauges("fumikiri_link_up", "1 while a peer's telegram is usable", "peer", usable)
        severities = {alarm.key: alarm.severity for alarm in now.alarms}
        yield _gauges("fumikiri_alarm_severity", "Each active alarm", "alarm", severities)
        dropped = CounterMetricFamily(
            "fumikiri_telegrams_dropped", "Bad telegrams", labels=["peer"]
        )
        for link in now.links:
            dropped.add_metric([link.peer], link.dropped)
        yield dropped


def listen_for_scrapes(address: Address, position: Position) -> socket.socket:
    """The listening socket. Raises `InputError`."""
    try:
        family, *_ = socket.getaddrinfo(*address, type=socket.SOCK_STREAM)[0]
        return socket.create_server(address, family=family)
    except OSError as error:
        cause = (error.strerror or str(error)).partition(" (")[0].lower()
        in_use = error.errno == errno.EADDRINUSE
        hint = "each controller needs its own port" if in_use else "use an address of this machine"
        message = f"the metrics cannot be served on {address}: {cause}"
        raise InputError.of(LiveCode.METRICS_PORT, message, position, hint) from error


async def serve_metrics(
    address: Address, position: Position, latest: Callable[[], Overview], working: Working
) -> None:
    """Answer scrapes until cancelled, or until the metrics cannot be gathered.

    The library's own server gives each caller a thread for as long as it cares to stay.
    """
    registry = CollectorRegistry()
    registry.register(OverviewCollector(latest))
    ProcessCollector(registry=registry)
    application = make_wsgi_app(registry)

    async def answer(request: bytes) -> bytes:
        return _respond(application, request)

    listener = await asyncio.to_thread(listen_for_scrapes, address, position)
    async with answering(
        "metrics callers", listener, answer, ending=b"\r\n\r\n", most_bytes=_MAX_REQUEST_BYTES
    ):
        while True:
            list(registry.collect())  # So that a failure is an alarm, whether or not anyone asks.
            working()
            await asyncio.sleep(_REVIEW_S)


def _respond(application: WSGIApplication, request: bytes) -> bytes:
    first_line, _, rest = request.partition(b"\r\n")
    try:
        method, target, _ = first_line.decode("latin-1").split()
        headers = parse_headers(io.BytesIO(rest))
    except (ValueError, HTTPException):
        return b"HTTP/1.0 400 Bad Request\r\n\r\n"
    path, _, query = target.partition("?")
    environment = {
        "REQUEST_METHOD": method,
        "PATH_INFO": path,
        "QUERY_STRING": query,
        "SERVER_PROTOCOL": "HTTP/1.0",
        "HTTP_ACCEPT": headers.get("accept", ""),
        "HTTP_ACCEPT_ENCODING": headers.get("accept-encoding", ""),
    }
    response = io.BytesIO()
    SimpleHandler(io.BytesIO(), response, io.StringIO(), environment).run(application)
    return response.getvalue()


def _lateness(timing: Timing) -> Metric:
    bounds = [*(f"{bound_us / _US_PER_S:g}" for bound_us in LATENESS_BOUNDS_US), "+Inf"]
    return HistogramMetricFamily(
        "fumikiri_scan_lateness_seconds",
        "How long after its deadline each scan began",
        buckets=list(zip(bounds, accumulate(timing.lateness_counts), strict=True)),
        sum_value=timing.total_lateness_us / _US_PER_S,
    )


def _gauges(name: str, doc: str, label: str, values: Mapping[str, int]) -> Metric:
    family = GaugeMetricFamily(name, doc, labels=[label])
    for key, value in values.items():
        family.add_metric([key], int(value))
    return family
