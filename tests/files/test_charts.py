from math import inf, isnan, nan
from xml.etree import ElementTree

import pytest

from fumikiri.files.charts import Chart, Mark, Scale


def drawn(chart, tag):
    root = ElementTree.fromstring(chart.as_file())
    return [each.attrib for each in root.iterfind(f".//{{*}}{tag}[@class]")]


def test_a_scale_runs_either_way_and_holds_what_is_beyond_it_at_its_ends():
    scale = Scale(10, 20, 300, 100)
    assert [scale(value) for value in (-inf, 0, 10, 12.5, 20, inf)] == [300] * 3 + [250, 100, 100]
    assert isnan(scale(nan))


def test_a_scale_of_no_length_has_one_place_and_one_tick():
    scale = Scale(7, 7, 50, 150)
    assert (scale(7), scale(8), list(scale.ticks(4))) == (50, 50, [7])


@pytest.mark.parametrize(
    ("low", "high", "expected"),
    [
        (0, 1, [0, 1]),
        (0, 8, [0, 2, 4, 6, 8]),
        (0, 9, [0, 5]),
        (-130, 170, [-100, 0, 100]),
        (0, inf, []),
        (nan, 1, []),
    ],
)
def test_ticks_are_round_and_few(low, high, expected):
    assert list(Scale(low, high, 0, 100).ticks(4)) == expected


def test_ticks_beyond_the_largest_step_are_multiples_of_it():
    assert list(Scale(0, 400, 0, 100).ticks(3, steps=(1, 60))) == [0, 180, 360]


def test_points_that_are_no_numbers_or_repeat_are_left_out():
    chart = Chart(100, 100, "Odd")
    for points in ([], [(1, 2)], [(1, 2), (nan, 0), (1.01, 2), (0, inf), (-inf, inf), (3, 4)]):
        chart.line(points, "a")
        chart.marks(points, Mark.DOT, "a")
    lines = [each["points"] for each in drawn(chart, "polyline")]
    assert lines == ["", "1.0,2.0", "1.0,2.0 3.0,4.0"]
    assert [each["d"] for each in drawn(chart, "path")] == ["", "M1 2h0", "M1 2h0M3 4h0"]


def test_a_shape_whose_place_is_no_number_is_left_out():
    chart = Chart(100, 100, "Odd")
    for number in (nan, inf, 1.26):
        chart.text(number, 0, "words")
        chart.box((0, 0), 1, number, "a")
        chart.rule((0, 0), (number, 0), "a")
    kept = [("text", "x"), ("rect", "height"), ("line", "x2")]
    assert [each[name] for tag, name in kept for each in drawn(chart, tag)] == ["1.3"] * 3
