"""Watching points and pulsing an output by hand, through the same driver as a controller."""

import time
from collections.abc import Collection, Iterator
from dataclasses import replace

from fumikiri.modbus.driver import Inputs, IoDriver
from fumikiri.modbus.encoding import show_value
from fumikiri.modbus.points import IoMap, Point
from fumikiri.program.datatypes import Value

_WATCH_MS = 20
_PULSE_SCAN_MS = 10
_FIRST_ANSWER_S = 30


def watch_changes(io_map: IoMap, names: Collection[str], duration_s: float) -> Iterator[str]:
    """Give a line for each named point, then one for each change and each module lost or back."""
    onlooker = io_map.reading_outputs_back()
    points = tuple(point for point in onlooker.inputs if point.name in names)
    statuses = tuple(status for status in onlooker.statuses if status.name in names)
    watched = _narrowed(replace(onlooker, inputs=points, statuses=statuses))
    with IoDriver(watched, scan_ms=_WATCH_MS, read_only=True) as driver:
        driver.wait_until_polled(_FIRST_ANSWER_S)
        end_s = time.monotonic() + duration_s
        before = Inputs({}, frozenset(), {})
        while True:
            now = driver.read()
            yield from _differences(before, now)
            before = now
            if time.monotonic() >= end_s:
                return
            time.sleep(_WATCH_MS / 1000)


def pulse_output(io_map: IoMap, point: Point, value: Value, duration_s: float) -> list[str]:
    """Give one output a value for a time, then its safe value. Return what went wrong."""
    alone = _narrowed(replace(io_map, inputs=(), statuses=(), outputs=(point,)))
    with IoDriver(alone, scan_ms=_PULSE_SCAN_MS) as driver:
        driver.wait_until_polled(_FIRST_ANSWER_S)
        end_s = time.monotonic() + duration_s
        while not (lost := driver.read().lost) and time.monotonic() < end_s:
            driver.publish({point.name: value})
            time.sleep(_PULSE_SCAN_MS / 1000)
        unconfirmed = driver.stop()
    doubts = [f"{point.name} is not known to be safe: {cause}" for cause in unconfirmed.values()]
    return doubts or list(lost.values())


def _narrowed(io_map: IoMap) -> IoMap:
    """Leave alone the modules that nothing is wanted from."""
    used = io_map.wired_modules()
    return replace(io_map, modules={k: v for k, v in io_map.modules.items() if k in used})


def _differences(before: Inputs, now: Inputs) -> Iterator[str]:
    for module, message in now.lost.items():
        if before.lost.get(module) != message:
            yield f"lost {message}"
    for module in before.lost:
        if module not in now.lost:
            yield f"module '{module}' answers again"
    for name in now.values:
        if name not in before.values or _shown(before, name) != _shown(now, name):
            yield f"{name} = {_shown(now, name)}"


def _shown(inputs: Inputs, name: str) -> str:
    value = show_value(inputs.values[name])
    if name in inputs.invalid:
        return f"{value} (safe value; {inputs.invalid[name]})"
    return f"{value} (safe value)" if name in inputs.bad else value
