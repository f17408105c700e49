import pytest

from fumikiri.railway.line import Direction, Fallback
from fumikiri.railway.planning.explanation import explain_direction
from fumikiri.railway.planning.names import controller_names
from fumikiri.railway.planning.planner import plan_line
from tests.support.crossings import FIVE, STATION, THREE, VALLEY, line_with
from tests.support.sim import make_line

LOOP = "stations: [{name: S, at: 2500 m, loop: 300 m}]\n"


def planned(line, name, **options):
    crossings = plan_line(make_line(line), **options).crossings
    return next(each for each in crossings if each.name == name)


def test_the_waits_allow_for_the_age_of_the_link():
    params = planned(THREE, "C").params
    assert params["OutboundWitnesses.Up1.Wait"] == 12_000 - 1500
    assert params["OutboundWitnesses.Up1.GuardWait"] == 42_000 - 25_000 - 1600


def test_a_crossing_hears_two_neighbours_on_each_side():
    peers = {peer.into: peer.name for peer in planned(FIVE, "C").peers}
    assert peers == {"Before2": "A", "Before1": "B", "After1": "D", "After2": "E"}


@pytest.mark.parametrize(
    ("line", "fallback", "program"),
    [
        (THREE, Fallback.TIMED, "double_track"),
        (THREE, Fallback.NONE, "conventional"),
        (VALLEY, Fallback.NONE, "single_track"),
    ],
)
def test_the_program_follows_from_the_track_and_the_fallback(line, fallback, program):
    plan = planned(line, "C", fallback=fallback)
    assert plan.program_path.stem == program
    assert bool(plan.peers) == (fallback is not Fallback.NONE)


@pytest.mark.parametrize(
    ("line", "name", "topic", "says"),
    [
        (THREE, "C", "start fails", "timed fallback on B's start point, after 10.5 s"),
        (FIVE, "C", "end fails", "on D's end point, 320 m beyond the road; then on E's"),
        (THREE, "B", "start fails", "no fallback (line end)"),
        (line_with(2000, (2100, "start: 900 m")), "B", "start fails", "(witness too close)"),
        (line_with(2000, 2005), "A", "end fails", "(witness too close)"),
        (line_with(1000, 4000, extra=LOOP), "A", "end fails", "can join, leave or reverse"),
        (THREE, "C", "signal", "special signal at 2270 m"),
        (line_with(2000, 2045), "B", "signal", "special signal at 2022 m"),
        (line_with((2000, "end: 50 m"), 2040), "B", "signal", "special signal at 1995 m"),
        (THREE, "C", "end sticks", "it takes two witnesses"),
        (line_with(1000, 2300), "B", "guard", "`guard: true` turns it on"),
        (STATION, "Shrine", "station", "the signal clears 13 s into the warning"),
        (VALLEY, "C", "departure", "masked at the far start point from 28 s to 63 s"),
    ],
)
def test_each_direction_is_explained(line, name, topic, says):
    assert says in explain_direction(planned(line, name).directions[Direction.OUTBOUND])[topic]


@pytest.mark.parametrize(
    ("at_m", "stations", "return_ms"),
    [(1000, "", 289_200 - 1000), (1000, LOOP, 77_200 - 1000), (2000, LOOP, 0)],
)
def test_an_opposing_train_can_come_only_from_a_loop_or_the_lines_end(at_m, stations, return_ms):
    plan = planned(line_with(at_m, extra=stations, tracks="single"), "A")
    assert plan.params["OutboundDeparture.Return"] == pytest.approx(return_ms, abs=2)


def test_the_layout_digest_changes_with_any_detector():
    lines = (line_with(2000, 2300), line_with(2000, 2300), line_with(2000, (2300, "end: 21 m")))
    one, same, other = (plan_line(make_line(line)).layout for line in lines)
    assert one == same != other


def test_controller_names_are_safe_and_distinct_as_file_names():
    names = controller_names(["../a b", "A B", "a_b_io", "踏切", "?"])
    assert list(names.values()) == ["a_b", "A_B-2", "a_b_io-2", "踏切", "crossing"]
