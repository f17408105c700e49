"""What a dispatcher is shown of a route is the track that the train really takes."""

import pytest

from fumikiri.controller.refusal import RefusedError
from fumikiri.utcs.alarms import keyed_alarms
from fumikiri.utcs.overview import overview
from tests.support.utcs import LOOP, Run, line, train


def shown(run, name):
    return next((each for each in overview(run.centre)["trains"] if each["id"] == name), None)


@pytest.mark.parametrize(("ordered", "via"), [("loop", "via: [Toro]"), ("main", "")])
def test_an_order_that_an_opposing_train_overrides_is_shown_so_until_it_is_passed(ordered, via):
    trains = [train("b", "10 s", "inbound", more=via), train("a", "70 s")]
    order = f"reroutes: [{{at: 0, train: a, station: Toro, track: {ordered}}}]"
    run = Run(line(LOOP, "single"), trains, order).until(75)
    takes_loop, seen = ordered == "main", shown(run, "a")
    assert seen["loops"] == ["Toro"] * takes_loop
    assert seen["overridden"] == [{"station": "Toro", "loop": takes_loop}]
    assert seen["unchangeable_at"] == ["Toro"]
    with pytest.raises(RefusedError, match="held for b"):
        run.centre.reroute("a", "Toro", loop=not takes_loop)
    passed = shown(run.until(215), "a")
    assert (passed["tail_m"] > 2200, passed["loops"], passed["overridden"]) == (True, [], [])
    assert ("Toro.loop" in run.tracks("a")) == takes_loop


def test_a_loop_that_is_too_short_is_not_offered():
    run = Run(line(LOOP, "single"), [train("a", length="395 m")]).until(5)
    assert shown(run, "a")["unchangeable_at"] == ["Toro"]


@pytest.mark.parametrize("equipment", ["radio", "track_circuits", "both"])
def test_a_train_that_runs_through_raises_no_alarm(equipment):
    on_line = line("track_circuits: [{from: 0, to: 4 km}]\ncrossings: [{name: C, at: 3900 m}]")
    run = Run(on_line, [train("a", more=f"equipment: {equipment}")]).until(150)
    for time_s in range(151, 260):
        assert keyed_alarms(run.until(time_s).centre) == {}
    assert run.centre.trains == {}
