"""The HTML report of a shadow comparison."""

from collections.abc import Sequence
from typing import NamedTuple

from fumikiri.files.charts import Chart, Scale
from fumikiri.files.pages import render
from fumikiri.record.shadow import wording
from fumikiri.record.shadow.findings import Comparison, Verdict
from fumikiri.record.shadow.histograms import Measure, measures_of

MAX_ROWS = 2000

_WIDTH, _HEIGHT, _MARGIN = 520, 150, 20
_MOST_LABELS = 14


class _Histogram(NamedTuple):
    title: str
    chart: Chart
    is_crowded: bool


def format_page(comparison: Comparison) -> str:
    """The whole report."""
    measures = measures_of(comparison)
    tables = [wording.measure_table(measures), *wording.listings(comparison, MAX_ROWS)]
    # The few faults would be lost beneath the many trains.
    tables.sort(key=lambda table: table.title == "Trains")
    is_judged = comparison.differs or comparison.count(Verdict.AGREES)
    return render(
        "record/shadow/page.html",
        wording=wording,
        comparison=comparison,
        agrees=not comparison.differs if is_judged else None,
        histograms=[_histogram(measure, measures) for measure in measures],
        tables=tables,
        verdicts=tuple(Verdict),
    )


def _histogram(measure: Measure, measures: Sequence[Measure]) -> _Histogram:
    """Measures of one kind share an axis, so that they can be compared by eye."""
    kin = [other for other in measures if other.tolerance_ms == measure.tolerance_ms]
    bins, title, floor = (
        measure.bins(like=kin, margin=1),
        wording.title_of(measure),
        _HEIGHT - _MARGIN,
    )
    x = Scale(0, len(bins), _MARGIN, _WIDTH - _MARGIN)
    # Even a bin of one among thousands is two pixels high.
    y = Scale(0, max(each.tally for each in bins), floor - 2, _MARGIN - 2)
    chart = Chart(_WIDTH, _HEIGHT, f"Histogram of {title}")
    chart.rule((x.from_px, floor), (x.to_px, floor), "grid")
    for index, each in enumerate(bins):
        if each.tally:
            top, style = y(each.tally), "beyond" if each.beyond_tolerance else "within"
            tip = f"{wording.bin_label(each, measure)} s: {each.tally:,}"
            chart.box((x(index) + 1, top), x(1) - x(0) - 2, floor - top, style, tip)
            chart.text(x(index + 0.5), top - 4, str(each.tally), "middle")
    edges_ms = enumerate([bins[0].low_ms, *(each.high_ms for each in bins)])
    labels = {index: wording.edge_label(ms, measure) for index, ms in edges_ms if ms is not None}
    chart.x_axis(x, labels, floor + 16, (floor, floor + 4))
    return _Histogram(title, chart, len(bins) > _MOST_LABELS)
