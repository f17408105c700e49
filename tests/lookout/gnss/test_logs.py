import pytest

from fumikiri.files.diagnostics import Diagnostics
from fumikiri.lookout.gnss.logs import load_fixes
from tests.support.lookout import rmc, sentence
from tests.support.sim import complaints

NOON_S = 1_777_636_800  # 2026-05-01T12:00:00Z


@pytest.fixture
def saved(tmp_path):
    def save(content):
        path = tmp_path / "log.txt"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


def gga(clock, quality=1):
    return sentence(f"GNGGA,{clock},4806.000,S,01130.000,W,{quality},08,0.9,545.4,M,46.9,M,,")


@pytest.mark.parametrize(
    "text",
    [
        "timestamp,latitude,longitude\n2026-05-01T12:00:00,48.1,11.5",
        "\ufeffMy log\r\nLng;Lat;Time\r\n11,5;48,1;2026/5/1 21:00:00+09:00\r\n",
        f"t,lat,lon\n{NOON_S}000,48.1 N,E11.5°\n",
        "時刻,緯度,経度\n2026年5月1日 12:00:00,48.1,11.5\n".encode("cp932"),
        b"\xb5b\x01\x00\xff" + rmc(NOON_S, 48.1, 11.5).encode(),
        '<gpx xmlns="http://www.topografix.com/GPX/1/1"><wpt lat="1" lon="1"/><trk><trkseg>'
        '<trkpt lat="48.1" lon="11.5"><time>2026-05-01T12:00:00Z</time></trkpt>'
        "</trkseg></trk></gpx>",
    ],
)
def test_each_kind_of_log_gives_the_same_fix(saved, text):
    (fix,) = load_fixes(saved(text))
    assert fix[:4] == (NOON_S * 1000, pytest.approx(48.1), pytest.approx(11.5), "measured")


def test_sentences_of_one_moment_make_one_fix_with_the_worst_quality(saved):
    text = gga("120000.00", 6) + rmc(NOON_S, 48.1, 11.5) + gga("120001.00") + gga("120002", 0)
    first, second, third = load_fixes(saved(text))
    assert (first.quality, round(first.speed_mps), first.error_m) == ("extrapolated", 25, 9)
    assert second[:4] == (NOON_S * 1000 + 1000, -48.1, -11.5, "measured")
    assert third.quality == "none"


def test_a_log_with_no_dates_runs_on_through_midnight(saved):
    before, after = load_fixes(saved(gga("235959") + gga("000000")))
    assert (after.time_ms - before.time_ms, after.stamp) == (1000, "00:00:00")


def test_a_date_whose_month_is_in_doubt_does_not_matter(saved):
    text = "time,lat,lon\n01/02/2026 23:59:59,48,11\n02/02/2026 12:00:01 AM,48,11"
    before, after = load_fixes(saved(text))
    assert after.time_ms - before.time_ms == 2000


def test_a_month_may_be_written_by_name(saved):
    text = 'time,lat,lon\n14-Mar-26 09:00:00,48,11\n"March 14, 2026, 9:00:02 AM",48,11'
    before, after = load_fixes(saved(text))
    assert after.time_ms - before.time_ms == 2000


def test_a_damaged_sentence_is_left_out_with_its_line_and_cause(saved):
    text = gga("120000") + gga("120001").replace("4806", "4906") + gga("120002")[:30]
    problems = Diagnostics()
    assert len(load_fixes(saved(text), problems)) == 1
    assert [(each.position.line, each.message) for each in problems] == [
        (2, "this sentence has a bad checksum"),
        (3, "this sentence has no checksum"),
    ]


def test_a_table_says_which_fixes_were_extrapolated_or_missing(saved):
    text = "time,lat,lon,position_type\n1,48,11,SINGLE\n2,48,11,PROPAGATED\n3,48,11,NONE\n4,NaN,,\n"
    qualities = [fix.quality for fix in load_fixes(saved(text))]
    assert qualities == ["measured", "extrapolated", "none", "none"]


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("time,lat,lon\n1,48,11\n2,north,11", 3, "not a latitude"),
        ("time,lat,lon\n1,inf,11", 2, "not a latitude"),
        ("time,lat,lon\n46155.5,48,11\n46155.50001157,48,11", 2, "counts of days"),
        ("time,lat,lon\n2026-13-01 12:00,48,11", 2, "not a time"),
        ("time,lat,lon\n1e999,48,11", 2, "not a time"),
        ("when,lat,lon\n1,48,11", 1, "no column of times"),
        ("time,x,y\n1,48,11", 1, "no column 'latitude'"),
        ("time,lat,lon\n", 1, "no fix"),
        ('<gpx>\n<trkpt lat="48" lon="11"/></gpx>', 2, "no <time>"),
        ("<gpx>\n<trk></gpx>", 2, "not XML"),
        (
            '<!DOCTYPE gpx [<!ENTITY t "12:00">]><gpx><wpt><time>&t;</time></wpt></gpx>',
            1,
            "DOCTYPE",
        ),
    ],
)
def test_a_bad_log_is_refused_with_its_line_and_cause(saved, text, line, words):
    ((_, found_line, _, message),) = complaints(load_fixes, saved(text))
    assert found_line == line
    assert words in message


@pytest.mark.parametrize(
    ("mode", "quality"),
    [
        ("A,U", "none"),
        ("U", "none"),
        ("A,S", "measured"),
        ("A,C", "measured"),
        ("A,V", "measured"),
        ("S,S", "none"),
    ],
)
def test_a_fix_that_its_receiver_calls_unsafe_is_no_fix(saved, mode, quality):
    (fix,) = load_fixes(saved(rmc(NOON_S, 48.1, 11.5, mode=mode) + gga("120000.00")))
    assert fix.quality == quality


@pytest.mark.parametrize(("status", "quality"), [("U", "none"), ("V", "measured")])
def test_an_unsafe_status_in_gns_spoils_the_fix_of_its_time(saved, status, quality):
    gns = sentence(f"GNGNS,120000.00,4806.000,S,01130.000,W,AAN,08,0.9,545.4,46.9,,,{status}")
    (fix,) = load_fixes(saved(gga("120000.00") + gns))
    assert fix.quality == quality


ROLLED_S = NOON_S - 1024 * 7 * 86_400


@pytest.mark.parametrize(
    "text",
    [
        rmc(NOON_S, 48, 11) + rmc(ROLLED_S + 1, 48, 11) + gga("120002"),
        rmc(ROLLED_S, 48, 11) + rmc(NOON_S + 1, 48, 11) + rmc(NOON_S + 2, 48, 11),
        f"time,lat,lon\n{NOON_S},48,11\n{ROLLED_S + 1},48,11\n{ROLLED_S + 2},48,11",
    ],
    ids=["back", "forward", "table"],
)
def test_a_log_runs_on_through_a_week_rollover(saved, text):
    fixes = load_fixes(saved(text), problems := Diagnostics())
    assert [fix.time_ms - fixes[0].time_ms for fix in fixes] == [0, 1000, 2000]
    assert ["rollover" in each.message for each in problems] == [True]


@pytest.mark.parametrize(
    "text",
    [
        '<gpx>\n<trk><trkpt lat="1" lon="1"/></trk>\n'
        '<trk><trkpt lat="48" lon="11"><time>12:00</time></trkpt></trk></gpx>',
        "time,lat,lon\n,1,1\n12:00,48,11",
    ],
    ids=["gpx", "table"],
)
def test_points_with_no_time_are_left_out_with_a_warning(saved, text):
    (fix,) = load_fixes(saved(text), problems := Diagnostics())
    (warning,) = problems
    assert (fix.latitude, warning.position.line) == (48, 2)
    assert "1 of the 2 points" in warning.message
