"""What the guide's trial at a desk is made of."""

import threading
from itertools import islice

import pytest

from fumikiri.files.diagnostics import Diagnostics
from fumikiri.files.paths import shipped
from fumikiri.lookout.clients import receivers
from fumikiri.lookout.clients.fixed_feed import parse_listing
from fumikiri.lookout.config import load_lookout
from fumikiri.lookout.gnss.fix import Fix
from fumikiri.lookout.gnss.logs import load_fixes
from fumikiri.lookout.maps.locator import Locator
from fumikiri.lookout.screening import Screen
from fumikiri.lookout.server.stand_ins import parse_stand_in
from fumikiri.testbench import lookout
from tests.support.lookout import write_site


def test_the_shipped_log_runs_to_the_far_station_and_ends_where_it_began():
    config, problems = load_lookout(shipped("config/lookout/lookout.yaml")), Diagnostics()
    fixes = load_fixes(shipped("config/lookout/231D.nmea"), problems)
    locator = Locator(config.track, Screen(config.territory.top_mps * 1.1))
    sightings = [locator.locate(fix).sighting for fix in fixes]
    places_m = [round(each.along_m) for each in sightings if each]
    assert (places_m[0], max(places_m), places_m[-1]) == (500, 11_500, 500)
    assert len(places_m) > 1000
    assert list(problems) == []


def test_a_log_that_repeats_goes_on_with_later_times(monkeypatch):
    monkeypatch.setattr(receivers, "_REPLAY_AFTER_S", 0.002)
    log = [Fix(0, 1.0, 0.0), Fix(1, 2.0, 0.0)]
    played = list(islice(receivers.play_again_and_again(log, threading.Event()), 4))
    assert [fix.latitude for fix in played] == [1, 2, 1, 2]
    assert played[1].time_ms < played[2].time_ms


@pytest.mark.parametrize("text", ["231D", "=A-B", "231D= "])
def test_a_listing_needs_a_train_and_a_section(text):
    with pytest.raises(ValueError, match="like 231D=A-B"):
        parse_listing(text)


@pytest.mark.parametrize(
    ("text", "why"),
    [
        ("gang", "not a phone and its place"),
        ("gnag=5 km", "did you mean 'gang'"),
        ("desk=5 km", "no phone 'desk'"),
        ("gang=13 km", "not on the line"),
        ("gang=5", "unit"),
    ],
)
def test_a_stand_in_needs_a_phone_and_a_place_on_the_line(tmp_path, text, why):
    config = load_lookout(write_site(tmp_path))
    assert parse_stand_in("gang = 5+200", config) == ("gang", 5200)
    with pytest.raises(ValueError, match=why):
        parse_stand_in(text, config)


def test_the_manual_demos_train_makes_one_trip_each_time_that_it_is_sent(monkeypatch):
    clock = [0.0]
    monkeypatch.setattr(lookout.time, "monotonic", lambda: clock[0])
    shuttle, stands = lookout.Shuttle(25.0, manual=True), []
    for _ in range(3):
        clock[0] += 1000
        stands.append(shuttle.now())
        shuttle.send()
        assert not shuttle.can_be_sent
    assert stands == [None, (11_500, 0), (500, 0)]
