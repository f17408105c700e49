import json

import pytest

from fumikiri.lookout.config import load_lookout
from fumikiri.lookout.maps.geojson import Track, load_tracks
from fumikiri.lookout.maps.network import Network
from fumikiri.lookout.maps.route import join_route
from tests.support import real_logs
from tests.support.lookout import place, write_site, write_track
from tests.support.sim import complaints
from tests.support.tools import shared_data


def track(name, *places):
    return Track(name, tuple(place(*each)[::-1] for each in places))


def test_distances_keep_their_scale_a_thousand_kilometres_along(tmp_path):
    network = Network(load_tracks(write_track(tmp_path, 1_000_000)))
    match = network.match(*place(987_654, 20))
    assert (match.along_m, match.off_m) == pytest.approx((987_654, 20), abs=0.3)
    assert network.place_of(4321) == pytest.approx(place(4321)[::-1], abs=1e-6)


def test_the_parts_of_one_feature_are_measured_from_its_first_point(tmp_path):
    parts = [[[*place(m)[::-1], 7] for m in ends] for ends in ((0, 500), (500, 900))]
    feature = {"id": 7, "geometry": {"type": "MultiLineString", "coordinates": parts}}
    (tmp_path / "map.json").write_text(json.dumps({"features": [{"geometry": None}, feature]}))
    match = Network(load_tracks(tmp_path / "map.json")).match(*place(700))
    assert (match.track, round(match.along_m)) == ("7", 700)


@pytest.mark.parametrize(
    ("text", "code", "words"),
    [
        ('{"type": "LineString", "coordinates": [[35, 139], [35, 140]]}', "G001", "swapped"),
        ('{"type": "LineString", "coordinates": [[156756, 175136], [1, 2]]}', "G001", "WGS 84"),
        ('{"type": "LineString", "coordinates": [[1, NaN], [1, 2]]}', "G001", "not [longitude"),
        ('{"type": "LineString", "coordinates": [[1, 2], [1, 2]]}', "G001", "no length"),
        ('{"type": "LineString", "coordinates": [1, 2]}', "G001", "not two numbers"),
        ('{"type": "Point", "coordinates": [1, 2]}', "G001", "no track"),
        ('{"type": "LineString", "coordinates": [139, 35]}', "G001", "not two numbers"),
        ('{"type": "LineString", "coordinates": ["139", "35"]}', "G001", "not two numbers"),
        ('{"features": [', "F004", "not JSON: a value is missing"),
        pytest.param("[" * 257 + "]" * 257, "F002", "limit of 256 levels", id="past the limit"),
        pytest.param("[" * 256 + "]" * 256, "G001", "no track", id="at the limit"),
        pytest.param("[" * 100_000, "F002", "nested", id="deep"),
    ],
)
def test_a_bad_map_is_refused_with_its_cause(tmp_path, text, code, words):
    (tmp_path / "map.json").write_text(text)
    ((found, _, _, message),) = complaints(load_tracks, tmp_path / "map.json")
    assert found == code
    assert words in message


def test_pieces_in_any_order_and_direction_join_into_one_line():
    pieces = [track("b", (1000,), (2000,)), track("c", (3000,), (2030,)), track("a", (0,), (1000,))]
    assert Network([join_route(pieces)]).match(*place(2500)).along_m == pytest.approx(2500, abs=1)


def test_a_network_needs_a_route_which_never_doubles_back_at_a_junction():
    trunk, main = track("trunk", (0,), (1000,)), track("main", (1000,), (2000,))
    network = [trunk, main, track("branch", (1000,), (2000, 300))]
    with pytest.raises(ValueError, match="left over"):
        join_route(network)
    assert join_route(network, ["main", "trunk"]).points[0] == main.points[-1]
    with pytest.raises(ValueError, match="no train could run from 'main' to 'branch'"):
        join_route(network, ["main", "branch"])
    with pytest.raises(ValueError, match="did you mean 'trunk'"):
        join_route(network, ["trunc"])


def test_a_real_lines_unsorted_pieces_join_into_its_248_km():
    route = join_route(load_tracks(shared_data("lines/718000-track-speeds.geojson")))
    assert Network([route]).length_m == pytest.approx(248_007, rel=0.005)


@pytest.mark.slow
def test_no_gang_along_the_bad_real_log_is_left_unwarned(tmp_path):
    replay = real_logs.replay_bad_log(shared_data("gnss"), tmp_path, gang_every_m=200)
    assert replay.worst_used_off_m <= 50
    assert replay.judged > 5000
    assert replay.unwarned == []
    assert replay.normal_after_passing > 500


@pytest.mark.parametrize(
    ("extra", "code"),
    [
        ("route: [nowhere]", "G002"),
        ("sections: [{name: A, from: 0, to: 1 km}, {name: a, from: 1 km, to: 2 km}]", "G005"),
        ("sections: [{name: A, from: 0, to: 99 km}]", "R002"),
        ("roster: [{train: 1M, length: 20 m}, {train: １m, length: 20 m}]", "G006"),
        ("roster: [{train: 1M, length: 20 m, antenna: 30 m}]", "G006"),
        ("key: line.yaml", "G007"),
        ("distances: {alarm: 4 km}", "F009"),
        ("hosts: ['https://lookout']", "F009"),
    ],
)
def test_a_mistake_in_a_lookout_file_is_found_on_its_line(tmp_path, extra, code):
    assert [each[:2] for each in complaints(load_lookout, write_site(tmp_path, extra))] == [
        (code, 5)
    ]


def test_a_map_of_another_length_than_the_line_is_refused(tmp_path):
    path = write_site(tmp_path)
    write_track(tmp_path, 9000)
    assert complaints(load_lookout, path)[0][0] == "G003"


def test_the_roster_may_be_a_spreadsheets_file(tmp_path):
    (tmp_path / "r.csv").write_text("Train;Length;Antenna;Direction\n1m;80,5 m;0,5 m;Inbound\n")
    assert load_lookout(write_site(tmp_path, "roster: r.csv")).roster == {"1M": (0.5, 80)}
