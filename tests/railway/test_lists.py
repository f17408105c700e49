import json

import pytest

from fumikiri.files.diagnostics import InputError
from fumikiri.railway.line import Direction, Stretch
from tests.support.sim import complaints, line_text, make_line
from tests.support.tools import shared_data


@pytest.fixture
def load(tmp_path):
    def load(extra, name, content):
        (tmp_path / name).write_text(content, encoding="utf-8")
        return make_line(line_text(extra), folder=tmp_path)

    return load


def test_a_list_in_a_csv_file_reads_like_one_written_in_place(load):
    table = "Name,At,Start,Guard,Road\nD,2.6 km,,false,Mill Lane\nC,2+300,800 m,,High Street\n"
    in_place = "crossings: [{name: C, at: 2300 m, start: 800 m}, {name: D, at: 2600 m, guard: no}]"
    assert load("crossings: list.csv", "list.csv", table) == make_line(line_text(in_place))


def test_columns_and_units_pick_from_a_table_made_for_something_else(load):
    source = "stations: {file: s.csv, columns: {name: Gare, at: PK}, units: {at: km}}"
    line = load(source, "s.csv", "\ufeffGare;PK\r\nÉvry;2,350\r\nToro;4 km\r\n")
    assert [(each.name, each.at_m) for each in line.stations] == [("Évry", 2350), ("Toro", 4000)]


def test_a_number_may_have_an_exponent(load):
    line = load("stations: {file: s.csv, units: {at: m}}", "s.csv", "name,at\nToro,2.35E+03\n")
    assert line.stations[0].at_m == 2350


def test_features_of_a_geojson_file_are_rows_too(load):
    features = [{"properties": {"name": "Hill", "pk": 3.25, "length": 400}}]
    source = "tunnels: {file: t.geojson, columns: {from: pk}, units: {from: km, length: m}}"
    line = load(source, "t.geojson", json.dumps({"features": features}))
    assert line.tunnels == (Stretch("Hill", 3250, 3650),)


def test_every_bad_row_is_reported_at_its_cell(load):
    table = "name,at\nB,2000\nC,9 km\nD,\n"
    found = complaints(load, "crossings: list.csv", "list.csv", table)
    assert [each[:2] for each in found] == [("F009", 2), ("R002", 3), ("F008", 4)]
    assert found[0][2] == 3
    assert "units: {at: ...}" in found[0][3]


@pytest.mark.parametrize(
    ("extra", "name", "content", "code"),
    [
        ("crossings: lost.csv", "list.csv", "", "F001"),
        ("crossings: {file: l.csv, columns: {at: PK}}", "l.csv", "name,at\n", "F010"),
        ("crossings: {file: l.csv, columns: {place: at}}", "l.csv", "name,at\n", "F007"),
        ("crossings: l.csv", "l.csv", "name,at\nB,1 km\nC,2 km\nTotal,3 km\n", "F011"),
        ("crossings: l.geojson", "l.geojson", "{", "F004"),
        ("crossings: l.geojson", "l.geojson", "[1]", "R011"),
        ("crossings: l.geojson", "l.geojson", '{"features": [{"properties": {}}]}', "F010"),
        pytest.param(
            "crossings: l.csv", "l.csv", "name,at\n" + "C,0\n" * 10_001, "R011", id="long"
        ),
    ],
)
def test_a_list_that_cannot_be_read_is_refused(load, extra, name, content, code):
    assert [each[0] for each in complaints(load, extra, name, content)] == [code]


def test_a_real_line_loads_from_its_files_as_published():
    folder = shared_data("lines")
    line = make_line(
        """
        line: Brive to Toulouse
        from: 148.011 km
        to: 396.018 km
        tracks: single
        speed: 160 km/h
        crossings: {file: 718000-crossings.csv, columns: {name: ID_IF, at: PK}}
        speeds:
          file: 718000-track-speeds.geojson
          columns: {from: pkd, to: pkf, speed: v_max}
          units: {from: km, to: km, speed: km/h}
        tunnels:
          file: 718000-tunnels.geojson
          columns: {name: libelle, from: pkd, length: longueur}
          units: {from: km, length: m}
        """,
        folder=folder,
    )
    assert (len(line.crossings), len(line.speed_sections), len(line.tunnels)) == (114, 18, 31)
    assert (line.crossings[0].at_m, line.crossings[-1].at_m) == (153_586, 393_399)
    [in_the_100_section] = [each for each in line.crossings if each.at_m == 231_209]
    assert in_the_100_section.start_m[Direction.OUTBOUND] == 834


def test_two_columns_may_share_a_name_unless_it_is_used(load):
    table = "name,at,remarks,Remarks\nC,2300 m,old,new\n"
    assert [each.name for each in load("crossings: l.csv", "l.csv", table).crossings] == ["C"]
    with pytest.raises(InputError, match="F005: there are two columns called 'Start'"):
        load("crossings: l.csv", "l.csv", table.replace("remarks,Remarks", "start,Start"))
