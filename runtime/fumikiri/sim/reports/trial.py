"""A long trial's results: as a table, as JSON, and as a plot of both distributions."""

import math
from collections.abc import Iterator, Sequence
from html import escape

from fumikiri.files.columns import align_columns
from fumikiri.files.formats import DataFormat
from fumikiri.sim.reports import wording
from fumikiri.sim.reports.data import result_as_json
from fumikiri.sim.scenario import Scenario, TrainClass
from fumikiri.sim.trial import CLASSES, Arm, Spread

JSON_FORMAT = DataFormat("trial", 1)

_COLUMNS = ("Control", "Trains", "Count", "Least", "Mean", "99% within", "Most")
_WIDTH, _LEFT, _RIGHT, _TOP = 760, 60, 20, 70
_PANEL, _GAP = 150, 62
_STYLES = ('fill="#1f5fa8" fill-opacity=".85"', 'fill="#f3d9bd" fill-opacity=".7" stroke="#a8560f"')
_PLOTTED_PERCENT = 99.5


def format_trial(scenario: Scenario, arms: Sequence[Arm]) -> str:
    """The warning before each class of train, then each run's closure and verdict."""
    rows = [
        (
            *(arm.name, kind.value, f"{spread.trains:,}"),
            *(f"{spread.least_s:.1f} s", f"{spread.mean_s:.1f} s"),
            *(f"{spread.percentile_s(99)} s", f"{spread.most_s:.1f} s"),
        )
        for arm in arms
        for kind, spread in arm.warnings.items()
    ]
    lines = [scenario.name, wording.setting(scenario), "", "Warning before each train:"]
    lines += align_columns([_COLUMNS, *rows], numeric=(2, 3, 4, 5, 6))
    for arm in arms:
        closed = [f"{n} {c.warning_min_per_hour:.2f}" for n, c in arm.result.crossings.items()]
        lines += ["", f"With {arm.name}, minutes of warning an hour: {', '.join(closed)}."]
        lines += [wording.traffic(arm.result), wording.verdict(arm.result)]
    return "\n".join(lines)


def trial_as_json(arms: Sequence[Arm]) -> dict[str, object]:
    """Each run as `sim --json` gives it without history, with its histograms."""
    runs = [
        {
            **result_as_json(arm.result),
            "control": arm.name,
            "warnings": {kind.value: _spread(spread) for kind, spread in arm.warnings.items()},
        }
        for arm in arms
    ]
    return {"version": JSON_FORMAT.version, "runs": runs}


def plot_trial(scenario: Scenario, arms: Sequence[Arm]) -> str:
    """An SVG with a histogram for each class of train, in which the runs lie over each other."""
    kinds = [kind for kind in CLASSES if any(kind in arm.warnings for arm in arms)]
    ends_s = (s.percentile_s(_PLOTTED_PERCENT) for arm in arms for s in arm.warnings.values())
    span_s = 10 * (max(ends_s, default=60) // 10 + 1)
    height = _TOP + len(kinds) * (_PANEL + _GAP)
    title = escape(scenario.name)
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {height}" role="img" '
        f'width="{_WIDTH}" font-family="sans-serif" font-size="12" fill="#222">',
        f"<title>{title}</title>",
        f'<rect width="{_WIDTH}" height="{height}" fill="#fff"/>',
        f'<text x="{_LEFT}" y="22" font-size="15" font-weight="bold">{title}</text>',
    ]
    for number, (arm, style) in enumerate(zip(arms, _STYLES, strict=True)):
        x = _LEFT + 190 * number
        parts.append(f'<rect x="{x}" y="32" width="12" height="12" {style}/>')
        parts.append(f'<text x="{x + 18}" y="42">{arm.name}</text>')
    least_s = scenario.line.rules.least_warning_ms / 1000
    for number, kind in enumerate(kinds):
        parts.append(f'<g transform="translate({_LEFT} {_TOP + number * (_PANEL + _GAP)})">')
        parts += [*_panel(kind, arms, span_s, least_s), "</g>"]
    return "\n".join([*parts, "</svg>\n"])


def _spread(spread: Spread) -> dict[str, object]:
    figures = {"least": spread.least_s, "mean": spread.mean_s, "most": spread.most_s}
    return {
        "trains": spread.trains,
        **{name: round(value_s, 3) for name, value_s in figures.items()},
        "by_second": sorted(map(list, spread.seconds.items())),
    }


def _panel(kind: TrainClass, arms: Sequence[Arm], span_s: int, least_s: float) -> Iterator[str]:
    spreads = [arm.warnings.get(kind, Spread()) for arm in arms]
    tallest = max(count for spread in spreads for count in spread.seconds.values())
    across, up = (_WIDTH - _LEFT - _RIGHT) / span_s, (_PANEL - 15) / tallest
    yield f'<text y="-4" font-weight="bold">{spreads[0].trains:,} {kind.value} trains</text>'
    for count in range(0, tallest + 1, _tick(tallest, 4)):
        y = f"{_PANEL - count * up:.1f}"
        yield f'<path d="M0 {y}H{span_s * across:.1f}" stroke="#ddd"/>'
        yield f'<text x="-6" y="{y}" dy="4" text-anchor="end">{count:,}</text>'
    for second in range(0, span_s + 1, _tick(span_s, 14)):
        x = f"{second * across:.1f}"
        yield f'<text x="{x}" y="{_PANEL + 15}" text-anchor="middle">{second}</text>'
    for spread, style in zip(spreads, _STYLES, strict=True):
        steps = (f"V{_PANEL - spread.seconds[s] * up:.1f}h{across:.3f}" for s in range(span_s))
        yield f'<path d="M0 {_PANEL}{"".join(steps)}V{_PANEL}" {style}/>'
    x = f"{least_s * across:.1f}"
    yield f'<path d="M{x} 4V{_PANEL}" stroke="#b00020" stroke-dasharray="4 3"/>'
    yield f'<text x="{x}" dx="-5" y="16" text-anchor="end" fill="#b00020">least allowed</text>'
    beyond = sum(
        n for spread in spreads for second, n in spread.seconds.items() if second >= span_s
    )
    note = f" ({beyond:,} longer ones are not shown)" if beyond else ""
    yield (
        f'<text x="{span_s * across / 2:.1f}" y="{_PANEL + 31}" text-anchor="middle">'
        f"seconds of warning before the train{note}</text>"
    )


def _tick(span: int, most: int) -> int:
    """The least round step that divides a span into no more than `most` parts."""
    magnitude = int(10 ** max(0, math.floor(math.log10(span / most))))
    return next(n * magnitude for n in (1, 2, 5, 10) if span / (n * magnitude) <= most)
