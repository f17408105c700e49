"""The report's drawing: a time-distance diagram above each crossing's timeline."""

import math
from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise

from fumikiri.files.charts import Chart, Mark, Scale
from fumikiri.files.diagnostics import display_width
from fumikiri.railway.line import Direction
from fumikiri.sim.reports.traces import Traces
from fumikiri.sim.reports.wording import clock
from fumikiri.sim.results import CrossingResult, Interval, Result
from fumikiri.sim.scenario import Scenario

_LABELS_PX = 150
_PAGE_PX = 960
_MAX_WIDTH_PX = 24 * _PAGE_PX
_MARGIN_PX = 24
_AXIS_PX = 30
_LANE_PX = 56
_LABEL_HEIGHT_PX = 13
_MAX_LABEL_WIDTH = 12
_TICK_PX = 70
_TICKS_S = (1, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 21_600, 86_400)


class Diagram:
    """Two charts of one height: the `labels`, which stay put, and the `plot`, which may scroll."""

    def __init__(self, scenario: Scenario, result: Result, traces: Traces) -> None:
        self._scenario, self._result = scenario, result
        self._line = line = scenario.line
        self._width_px = min(_MAX_WIDTH_PX, _PAGE_PX * max(1.0, result.duration_s / 3600))
        graph_px = min(2400, max(380, 18 * (len(line.crossings) + len(line.stations))))
        self._x = Scale(0, result.duration_s, _MARGIN_PX, _MARGIN_PX + self._width_px)
        self._along = Scale(0, line.length_m, _AXIS_PX, _AXIS_PX + graph_px)
        lanes_px = 2 * _AXIS_PX + graph_px + 12
        self._tops = {each.name: lanes_px + _LANE_PX * n for n, each in enumerate(line.crossings)}
        height_px = lanes_px + _LANE_PX * len(line.crossings)

        self.labels = Chart(_LABELS_PX, height_px, "Places")
        self._name_places()
        title = "Time-distance diagram, and each crossing's timeline"
        self.plot = Chart(self._width_px + 2 * _MARGIN_PX, height_px, title)
        self._draw_ground()
        times = {s: clock(s, 0) for s in self._x.ticks(self._width_px / _TICK_PX, _TICKS_S)}
        grid = (_AXIS_PX, self._along.to_px), (lanes_px, height_px)
        self.plot.x_axis(self._x, times, lanes_px - 14, *grid)
        for crossing in line.crossings:
            seen = result.crossings[crossing.name]
            self._draw_bars(seen.warning, self._y(crossing.at_m) - 3, 6, "warning", "Warning")
            self._draw_lane(seen, self._tops[crossing.name])
        self._draw_trains(traces)
        self._draw_events()

    def _y(self, at_m: float) -> float:
        return self._along(self._line.along_m(Direction.OUTBOUND, at_m))

    def _name_places(self) -> None:
        line = self._line
        places = [(crossing.at_m, crossing.name, "name") for crossing in line.crossings]
        places += [(station.at_m, station.name, "station-name") for station in line.stations]
        taken_px: list[float] = []
        for at_m, name, style in [*places, (line.from_m, "", ""), (line.to_m, "", "")]:
            y = self._y(at_m) + 4
            if all(abs(y - other) >= _LABEL_HEIGHT_PX for other in taken_px):
                taken_px.append(y)
                self.labels.text(0, y, _shortened(name), style, name)
                self.labels.text(_LABELS_PX, y, f"{at_m / 1000:.1f} km", "faint end")
        for name, top in self._tops.items():
            self.labels.text(0, top + 19, _shortened(name), "name", name)
            for offset, label in ((19, "road"), (35, "mode")):
                self.labels.text(_LABELS_PX, top + offset, label, "faint end")

    def _draw_ground(self) -> None:
        line = self._line
        bands = [(line.from_m, line.to_m, "frame", "")]
        bands += [(at.from_m, at.to_m, "tunnel", f"{at.name} tunnel") for at in line.tunnels]
        bands += [
            (each.at_m - each.loop_m / 2, each.at_m + each.loop_m / 2, "loop", f"{each.name} loop")
            for each in line.stations
            if each.loop_m
        ]
        for from_m, to_m, style, tip in bands:
            top, bottom = sorted((self._y(from_m), self._y(to_m)))
            self.plot.box((_MARGIN_PX, top), self._width_px, bottom - top, style, tip)
        for style, places in (("road", line.crossings), ("station", line.stations)):
            for y in (self._y(place.at_m) for place in places):
                self.plot.rule((self._x.from_px, y), (self._x.to_px, y), style)

    def _draw_trains(self, traces: Traces) -> None:
        free_from_px = dict.fromkeys(Direction, -math.inf)
        for trace in traces.by_train.values():
            train, direction = trace.train, trace.train.direction
            points = [(self._x(time_s), self._y(at_m)) for time_s, at_m in trace.points]
            tip = f"{train.id}: {direction}, {train.speed_mps * 3.6:.0f} km/h"
            self.plot.line(points, direction, tip)
            name = _shortened(train.id)
            x, half_px = points[0][0], 3.5 * display_width(name) + 3
            if x - half_px >= free_from_px[direction]:
                free_from_px[direction] = x + half_px
                y = _AXIS_PX - 6 if direction is Direction.OUTBOUND else self._along.to_px + 14
                self.plot.text(x, y, name, f"middle {direction}-name")

    def _draw_lane(self, seen: CrossingResult, top: float) -> None:
        self.plot.box((_MARGIN_PX, top + 8), self._width_px, 14, "lane")
        self._draw_bars(seen.warning, top + 8, 14, "warning", "Warning")
        self._draw_bars(seen.gates_down, top + 15, 7, "gates", "Gates down")
        for (start_s, mode), (end_s, _) in pairwise([*seen.modes, (self._result.duration_s, "")]):
            self._draw_bars([(start_s, end_s)], top + 24, 14, f"mode {mode.lower()}", mode)
            if self._x(end_s) - self._x(start_s) > 7 * len(mode) + 6:
                self.plot.text(self._x(start_s) + 4, top + 35, mode, f"mode-name on-{mode.lower()}")

    def _draw_bars(
        self, intervals: Iterable[Interval], top: float, height: float, style: str, name: str
    ) -> None:
        for start_s, end_s in _joined(intervals, self._result.duration_s / self._width_px / 2):
            left, tip = self._x(start_s), f"{name}, {clock(start_s)} to {clock(end_s)}"
            self.plot.box((left, top), max(1.0, self._x(end_s) - left), height, style, tip)

    def _draw_events(self) -> None:
        tops = self._tops
        arrivals = [
            (self._x(each.arrive_s), tops[each.crossing] + 8) for each in self._result.passages
        ]
        self.plot.marks(arrivals, Mark.POINTER, "arrival")
        for fault in self._scenario.faults:
            if fault.subject in tops and fault.at_ms < self._scenario.duration_ms:
                span = fault.at_ms / 1000, min(fault.until_ms / 1000, self._result.duration_s)
                self._draw_bars([span], tops[fault.subject] + 41, 3, "fault", str(fault))
        for action in self._scenario.actions:
            place = self._x(action.at_ms / 1000), tops[action.crossing] + 43
            tip = f"{action.kind} {action.variable} at {clock(action.at_ms / 1000)}"
            self.plot.marks([place], Mark.DIAMOND, "action", tip)
        roads = {crossing.name: self._y(crossing.at_m) for crossing in self._line.crossings}
        one_to_a_pixel = {
            (round(self._x(each.at_s)), each.crossing): f"{each.rule}: {each.detail}"
            for each in self._result.violations
            if each.crossing in tops
        }
        for (x, name), tip in one_to_a_pixel.items():
            self.plot.marks([(x, roads[name]), (x, tops[name] + 15)], Mark.CROSS, "violation", tip)


def legend() -> dict[str, Chart]:
    """What each sign in the diagram means."""
    signs: dict[str, Chart] = defaultdict(lambda: Chart(22, 14))
    signs["outbound train"].rule((0, 2), (22, 12), "outbound")
    signs["inbound train"].rule((0, 12), (22, 2), "inbound")
    signs["warning"].box((0, 0), 22, 14, "warning")
    signs["gates down"].box((0, 7), 22, 7, "gates")
    signs["train at the road"].marks([(11, 10)], Mark.POINTER, "arrival")
    signs["fault"].box((0, 6), 22, 3, "fault")
    signs["action"].marks([(11, 7)], Mark.DIAMOND, "action")
    signs["violation"].marks([(11, 7)], Mark.CROSS, "violation")
    return signs


def _joined(intervals: Iterable[Interval], gap_s: float) -> list[Interval]:
    """Intervals, with those that the picture could not tell apart made into one."""
    joined: list[Interval] = []
    for start_s, end_s in intervals:
        if joined and start_s - joined[-1][1] < gap_s:
            joined[-1] = joined[-1][0], end_s
        else:
            joined.append((start_s, end_s))
    return joined


def _shortened(name: str) -> str:
    if display_width(name) <= _MAX_LABEL_WIDTH:
        return name
    while display_width(name) >= _MAX_LABEL_WIDTH:
        name = name[:-1]
    return f"{name}…"
