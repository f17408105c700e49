import pytest

from fumikiri.files.diagnostics import Diagnostics, Severity
from fumikiri.railway.planning.planner import plan_line
from fumikiri.railway.planning.review import layout_warnings, review_plan
from fumikiri.utcs.planning import plan_central
from tests.support.crossings import FIVE, fault, line_with, story, train
from tests.support.sim import complaints, make_line, run

LOOP = "stations: [{name: S, at: 2500 m, loop: 300 m}]\n"
PLATFORM = "stations: [{name: S, at: 2800 m}]\n"


def findings(line, review=review_plan, **options):
    problems = Diagnostics()
    review(plan_line(make_line(line), **options), problems)
    return list(problems)


def messages(line, code):
    return [f"{each.message}; {each.hint}" for each in findings(line) if each.code == code]


@pytest.mark.parametrize(
    ("line", "codes"),
    [
        (FIVE, set()),
        (line_with((2000, "release: 0.2 s")), {"R101"}),
        (line_with((2000, "guard: true")), {"R102"}),
        (line_with(2000, extra=LOOP, tracks="single"), {"R103", "R107"}),
        (line_with(2400, extra=LOOP), {"R104"}),
        (line_with(2000, tracks="single"), {"R107"}),
        (line_with(2000, speed="120 km/h"), {"R110"}),
        (line_with(2000, 2045), set()),
        (line_with(2000, (2045, "special_signal: {outbound: 30 m}")), {"R111"}),
        (line_with((2000, "end: {inbound: 50 m}")), {"R112"}),
        (line_with(2790, extra=PLATFORM), {"R112"}),
    ],
)
def test_a_plan_that_may_surprise_its_author_gets_a_warning(line, codes):
    found = findings(line, constant_warning=False)
    assert {each.code for each in found} - {"R109"} == codes
    assert {each.severity for each in found} == {Severity.WARNING}


@pytest.mark.parametrize(
    ("road_m", "is_refused"),
    [(2329, False), (2330, True), (2500, True), (2670, True), (2671, False)],
)
def test_a_loop_that_reaches_an_end_point_on_single_track_is_refused(road_m, is_refused):
    found = findings(line_with(road_m, extra=LOOP, tracks="single"))
    assert [e.code for e in found if e.severity is Severity.ERROR] == ["R108"] * is_refused


@pytest.mark.parametrize(
    ("keys", "codes"),
    [
        ("release: 6 s", set()),
        ("release: 6.1 s", {"R113"}),
        ("start: 628 m", set()),
        ("start: {inbound: 625 m}", {"R114"}),
    ],
)
def test_a_setting_that_can_leave_a_train_short_of_warning_is_refused(keys, codes):
    found = findings(line_with((2000, keys)))
    assert {each.code for each in found if each.severity is Severity.ERROR} == codes


def test_the_least_start_that_is_accepted_gives_a_full_warning_whenever_a_train_comes():
    trains = [train(10 + 200.001 * number) for number in range(10)]
    result = run(line_with((2000, "start: 628 m")), story(2200, *trains))
    assert (len(result.passages), result.violations) == (10, [])


def test_the_refusal_says_how_far_to_move_the_road_and_that_cures_it():
    [refusal] = messages(line_with(2400, extra=LOOP, tracks="single"), "R108")
    assert "the road 71 m" in refusal
    assert messages(line_with(2400 - 71, extra=LOOP, tracks="single"), "R108") == []


def test_a_special_signal_stands_where_the_line_file_says_but_not_before_the_start_point():
    line = line_with((2500, "special_signal: 400 m"))
    assert run(line, story(300, train(10), fault(1, "A", "gate_stuck"))).passages
    assert messages(line, "R110")
    [(code, *_)] = complaints(make_line, line_with((2500, "special_signal: {inbound: 750 m}")))
    assert code == "R013"


def test_a_simulation_is_only_warned_of_a_refusal():
    found = findings(line_with(2400, extra=LOOP, tracks="single"), layout_warnings)
    assert {each.severity for each in found} == {Severity.WARNING}
    assert "R108" in {each.code for each in found}


@pytest.mark.parametrize(
    ("keys", "codes"), [("", {"R104"}), ("autonomous: true", {"R108", "R109"})]
)
def test_a_centre_keeps_trains_from_an_open_road_so_needs_no_refusal(keys, codes):
    line = make_line(line_with((2400, keys), extra=LOOP, tracks="single"))
    problems = Diagnostics()
    review_plan(plan_central(line).crossings, problems)
    assert {each.code for each in problems} == codes


def test_each_approach_with_no_guard_is_named_with_the_reason():
    first, last = messages(FIVE, "R109")
    assert "'A' has no guard for outbound trains" in first
    assert "'E' has no guard for inbound trains" in last
    assert "`guard: true` turns it on" in messages(line_with(1000, 2300), "R109")[1]


def test_a_platform_beyond_the_far_start_point_is_named_unless_a_crossing_settles_it():
    assert "waits at 'S'" in messages(line_with(2000, extra=PLATFORM, tracks="single"), "R107")[0]
    settled = messages(line_with(2000, 3000, extra=PLATFORM, tracks="single"), "R107")
    assert not any("'A'" in each and "outbound" in each for each in settled)


@pytest.mark.parametrize("rules", ["japan", "us"])
@pytest.mark.parametrize("kmh", [60, 75, 90, 100, 130])
def test_the_special_signal_is_called_late_just_where_a_train_runs_past_it(kmh, rules):
    line = line_with(2500, speed=f"{kmh} km/h", extra=f"rules: {rules}")
    result = run(line, story(300, train(10, kmh=kmh), fault(1, "A", "gate_stuck")))
    assert bool(messages(line, "R110")) == bool(result.passages)
