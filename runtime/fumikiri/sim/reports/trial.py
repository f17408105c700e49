"""A long trial's results: as a table, as JSON, and as a plot of both distributions."""

from collections.abc import Sequence

from fumikiri.files.charts import Chart, Scale
from fumikiri.files.columns import align_columns
from fumikiri.files.formats import DataFormat
from fumikiri.sim.reports import wording
from fumikiri.sim.reports.data import result_as_json
from fumikiri.sim.scenario import Scenario
from fumikiri.sim.trial import CLASSES, Arm, Spread

JSON_FORMAT = DataFormat("trial", 1)

_COLUMNS = ("Control", "Trains", "Count", "Least", "Mean", "99% within", "Most")
_WIDTH, _LEFT, _RIGHT, _TOP = 760, 60, 20, 70
_PANEL, _GAP = 150, 62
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
    least_s = scenario.line.rules.least_warning_ms / 1000
    ends_s = [s.percentile_s(_PLOTTED_PERCENT) for arm in arms for s in arm.warnings.values()]
    x = Scale(0, 10 * (max([least_s, *ends_s]) // 10 + 1), _LEFT, _WIDTH - _RIGHT)
    chart = Chart(_WIDTH, _TOP + len(kinds) * (_PANEL + _GAP), scenario.name)
    chart.text(_LEFT, 22, scenario.name, "heading")
    for number, arm in enumerate(arms):
        chart.box((_LEFT + 190 * number, 32), 12, 12, f"area-{number}")
        chart.text(_LEFT + 190 * number + 18, 42, arm.name)
    for number, kind in enumerate(kinds):
        top = _TOP + number * (_PANEL + _GAP)
        spreads = [arm.warnings.get(kind, Spread()) for arm in arms]
        chart.text(_LEFT, top - 4, f"{spreads[0].trains:,} {kind.value} trains", "name")
        _draw_histograms(chart, spreads, x, top)
        chart.rule((x(least_s), top + 4), (x(least_s), top + _PANEL), "limit")
        chart.text(x(least_s) - 5, top + 16, "least allowed", "limit-name end")
    return chart.as_file()


def _spread(spread: Spread) -> dict[str, object]:
    figures = {"least": spread.least_s, "mean": spread.mean_s, "most": spread.most_s}
    return {
        "trains": spread.trains,
        **{name: round(value_s, 3) for name, value_s in figures.items()},
        "by_second": sorted(map(list, spread.seconds.items())),
    }


def _draw_histograms(chart: Chart, spreads: Sequence[Spread], x: Scale, top: float) -> None:
    counts = [each for spread in spreads for each in spread.seconds.items()]
    floor = top + _PANEL
    y = Scale(0, max(count for _, count in counts), floor, top + 15)
    chart.y_axis(y, {count: f"{count:,}" for count in y.ticks(4)}, x)
    chart.x_axis(x, {second: str(second) for second in x.ticks(14)}, floor + 15)
    for number, spread in enumerate(spreads):
        steps = [(x(s + side), y(spread.seconds[s])) for s in range(int(x.high)) for side in (0, 1)]
        chart.line([(x.from_px, floor), *steps, (x.to_px, floor)], f"area-{number}")
    beyond = sum(count for second, count in counts if second >= x.high)
    note = f" ({beyond:,} longer ones are not shown)" if beyond else ""
    chart.text(x(x.high / 2), floor + 31, f"seconds of warning before the train{note}", "middle")
