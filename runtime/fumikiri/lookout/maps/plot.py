"""A picture of a log against its map: where the fixes lie, and how far off each was."""

import math
from collections import Counter
from collections.abc import Sequence

from fumikiri.files.charts import Chart, Mark, Point, Scale
from fumikiri.lookout.maps.locator import Located
from fumikiri.lookout.maps.network import Network

_WIDTH, _MARGIN = 1000, 72
_MAP_TOP, _MAP_HEIGHT = 84, 480
_CHART_TOP, _CHART_HEIGHT = 614, 140
_HEIGHT = _CHART_TOP + _CHART_HEIGHT + 44
_INNER = _WIDTH - 2 * _MARGIN
_DECADES = 3
_MAX_FRAMED_OFF_M = 2000.0


def summarise(located: Sequence[Located]) -> str:
    """How many fixes were usable, and why the others were not."""
    flaws = Counter(each.flaw for each in located if each.flaw)
    usable = len(located) - flaws.total()
    causes = ", ".join(f"{count:,} {flaw}" for flaw, count in flaws.most_common())
    share = f"{usable:,} of {len(located):,} fixes usable ({usable / (len(located) or 1):.1%})"
    return f"{share}; {causes}" if causes else share


def plot(network: Network, located: Sequence[Located], title: str, max_off_m: float) -> str:
    """The picture, as SVG. Usable fixes are dots and the others crosses."""
    chart = Chart(_WIDTH, _HEIGHT, title)
    chart.text(_MARGIN, 34, title, "heading")
    chart.text(_MARGIN, 56, summarise(located))
    _draw_fixes(chart, [((_WIDTH - 227, 70), True), ((_WIDTH - 147, 70), False)])
    chart.text(_WIDTH - 217, 74, "usable")
    chart.text(_WIDTH - 137, 74, "not usable")
    _draw_map(chart.inset(_MARGIN, _MAP_TOP, _INNER, _MAP_HEIGHT), network, located)
    if located:
        _draw_distances(chart, located, max_off_m)
    return chart.as_file()


def _draw_map(chart: Chart, network: Network, located: Sequence[Located]) -> None:
    fixes = [
        ((each.match.x_m, each.match.y_m), not each.flaw)
        for each in located
        if each.match and each.match.off_m <= _MAX_FRAMED_OFF_M
    ]
    framed = [point for point, _ in fixes] or [point for line in network.drawn for point in line]
    xs_m, ys_m = zip(*framed, strict=True)
    wide_m, high_m = max(xs_m) - min(xs_m) + 200, max(ys_m) - min(ys_m) + 200
    scale = 0.92 * min(_INNER / wide_m, _MAP_HEIGHT / high_m)
    middle_x_m, middle_y_m = (max(xs_m) + min(xs_m)) / 2, (max(ys_m) + min(ys_m)) / 2

    def placed(point: Point) -> Point:
        east_m, north_m = point[0] - middle_x_m, point[1] - middle_y_m
        return _INNER / 2 + east_m * scale, _MAP_HEIGHT / 2 - north_m * scale

    chart.box((0, 0), _INNER, _MAP_HEIGHT, "frame")
    for line in network.drawn:
        chart.line(map(placed, line), "backdrop")
    _draw_fixes(chart, [(placed(point), usable) for point, usable in fixes])
    ruler_m = 10 ** math.floor(math.log10(_INNER / 3 / scale))
    right, y = 16 + ruler_m * scale, _MAP_HEIGHT - 20
    chart.line([(16, y), (16, y + 5), (right, y + 5), (right, y)], "ruler")
    chart.text(16, y - 6, f"{ruler_m:,} m")
    chart.text(_INNER - 36, 22, "N ↑")


def _draw_distances(chart: Chart, located: Sequence[Located], max_off_m: float) -> None:
    times_ms = [each.fix.time_ms for each in located]
    x = Scale(min(times_ms), max(times_ms), _MARGIN, _MARGIN + _INNER)
    decades = Scale(0, _DECADES, _CHART_TOP + _CHART_HEIGHT, _CHART_TOP)

    def y(off_m: float) -> float:
        return decades(math.log10(max(off_m, 1.0)))

    chart.text(_MARGIN, _CHART_TOP - 12, "Distance from the track, through the log")
    chart.y_axis(decades, {power: f"{10**power:,} m" for power in decades.ticks(_DECADES)}, x)
    chart.rule((x.from_px, y(max_off_m)), (x.to_px, y(max_off_m)), "limit")
    chart.text(x.to_px + 6, y(max_off_m) + 4, f"{max_off_m:g} m", "limit-name")
    fixes = [((x(fix.time_ms), y(at.off_m)), not flaw) for fix, at, flaw, _ in located if at]
    _draw_fixes(chart, fixes)
    chart.text(x.from_px, decades.from_px + 24, located[0].fix.stamp, "tick")
    chart.text(x.to_px, decades.from_px + 24, located[-1].fix.stamp, "tick end")


def _draw_fixes(chart: Chart, fixes: Sequence[tuple[Point, bool]]) -> None:
    chart.marks((point for point, usable in fixes if not usable), Mark.SMALL_CROSS, "series-1")
    chart.marks((point for point, usable in fixes if usable), Mark.DOT, "series-0 dot")
