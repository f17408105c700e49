import pytest

from fumikiri.files.diagnostics import Diagnostics
from fumikiri.railway.line import Detector, Direction
from tests.support.sim import complaints, line_text, make_line

OUT, IN = Direction


def test_what_a_crossing_leaves_out_follows_from_the_speed_and_the_rules():
    [crossing] = make_line(line_text("crossings: [{name: C, at: 2300 m}]")).crossings
    assert crossing.start_m == {OUT: 750, IN: 750}
    assert crossing.end_m == {OUT: 20, IN: 20}
    assert (crossing.release_ms, crossing.guard) == (2000, None)


def test_detectors_may_differ_by_direction():
    entry = "{name: C, at: 2300 m, start: {inbound: 900 m}, end: {outbound: 35 m}}"
    line = make_line(line_text(f"crossings: [{entry}]"))
    assert [line.detector_at_m(line.crossings[0], each) for each in Detector] == [
        1550,
        2335,
        3200,
        2280,
    ]


@pytest.mark.parametrize(("start", "codes"), [("", []), ("start: 800 m", ["R012"])])
def test_a_start_point_within_a_loop_is_moved_out_beyond_it(start, codes):
    problems = Diagnostics()
    crossings = f"crossings: [{{name: C, at: 2300 m, {start}}}]\n"
    line = make_line(
        line_text(crossings + "stations: [{name: S, at: 1500 m, loop: 400 m}]"), problems
    )
    assert line.crossings[0].start_m[OUT] == 1030
    assert line.crossings[0].start_m[IN] <= 800
    assert [each.code for each in problems] == codes


def test_kilometrage_may_start_anywhere_and_fall():
    line = make_line(
        "line: L\nfrom: 12k500m\nto: 7+000\ntracks: single\nspeed: 90 km/h\n"
        "crossings: [{name: Far, at: 8 km}, {name: Near, at: 11 km}]"
    )
    assert [crossing.name for crossing in line.crossings] == ["Near", "Far"]
    assert line.along_m(OUT, 11_000) == 1500
    assert line.along_m(IN, 11_000) == 4000
    assert line.detector_at_m(line.crossings[0], Detector.OUTBOUND_START) == 11_750


def test_a_slow_section_brings_the_start_point_closer_and_lengthens_the_running_time():
    slow = "speeds: [{from: 2100 m, to: 2300 m, speed: 36 km/h}]\n"
    line = make_line(line_text(slow + "crossings: [{name: C, at: 2300 m}]"))
    assert line.crossings[0].start_m == {OUT: 200 + 10 * 25, IN: 750}
    assert line.least_running_ms(2400, 2000) == 4000 + 20_000 + 4000


def test_a_start_point_too_close_is_refused_with_the_distance_that_would_do():
    text = line_text("crossings:\n  - {name: C, at: 2 km, start: 600 m}")
    [(code, line, column, said)] = complaints(make_line, text)
    assert (code, line, column) == ("R005", 7, 32)
    assert "24 s of warning" in said
    assert "at least 628 m" in said
    assert make_line(text.replace("600 m", "625 m")).crossings[0].start_m[OUT] == 625


@pytest.mark.parametrize(
    ("extra", "code", "said"),
    [
        ("crossings: [{name: C, at: 5001 m}]", "R002", "runs from 0 m to 5000 m"),
        ("stations: [{name: S, at: -1 m}]", "R002", "station 'S'"),
        ("tunnels: [{name: T, from: 4 km, to: 6 km}]", "R002", "tunnel 'T'"),
        ("tunnels: [{name: T, from: 4 km}]", "R001", "`to` or `length`"),
        ("speeds: [{from: 1 km, to: 1 km, speed: 50 km/h}]", "R001", "must differ"),
        ("crossings: [{name: C, at: 2 km}, {name: c, at: 3 km}]", "R003", "already a crossing"),
        ("crossings: [{name: B, at: 2 km}, {name: C, at: 2000 m}]", "R004", "same place as 'B'"),
        ("stations: [{name: S, at: 100 m, loop: 400 m}]", "R008", "at most 200 m"),
        (
            "stations: [{name: S, at: 1 km, loop: 400 m}, {name: T, at: 1300 m, loop: 400 m}]",
            "R008",
            "shorter than 600 m",
        ),
        ("crossings: [{name: C, at: 2300}]", "F009", "needs a unit"),
        ("crossings: [{name: C, at: 2 km, start: 750}]", "F009", "needs a unit"),
        ("crossings: [{name: C, at: 2 km, end: 0}]", "F009", "from 1 m to"),
        ("crossings: [{name: C, at: 2 km, strat: 750 m}]", "F007", "did you mean 'start'"),
        ("crossings: [{name: C}]", "F008", "'at' is missing"),
    ],
)
def test_an_impossible_line_is_refused_at_its_place(extra, code, said):
    [(found_code, line, _, text)] = complaints(make_line, line_text(extra))
    assert (found_code, line) == (code, 6)
    assert said in text


def test_a_line_of_no_length_or_no_speed_is_refused():
    assert complaints(make_line, line_text(length="0 m"))[0][:2] == ("R001", 3)
    assert complaints(make_line, line_text(speed="0"))[0][:2] == ("F009", 5)


def test_all_problems_are_reported_in_one_run():
    extra = "crossings: [{name: B, at: 9 km}, {name: C, at: 2 km, start: 90 m}]\n"
    extra += "stations: [{name: S, at: 7 km}]"
    assert [code for code, *_ in complaints(make_line, line_text(extra))] == [
        "R002",
        "R005",
        "R002",
    ]


def test_a_short_warning_or_a_detector_off_the_line_is_allowed_with_a_warning():
    problems = Diagnostics()
    make_line(line_text("crossings: [{name: C, at: 300 m, start: 700 m}]"), problems)
    assert {each.code for each in problems} == {"R006", "R007"}
