import csv

import pytest
from lxml import etree

from tests.support import real_logs
from tests.support.lookout import place, write_track
from tests.support.tools import fumikiri, shared_data


def locate(*arguments):
    done = fumikiri("locate", *arguments)
    assert done.returncode == 0, done.stderr
    return list(csv.DictReader(done.stdout.splitlines()))


def write_log(path, places):
    rows = [f"12:00:{second:02},{lat},{lon}\n" for second, (lat, lon) in enumerate(places)]
    path.write_text("time,lat,lon\n" + "".join(rows))
    return path


@pytest.mark.slow
def test_each_fix_gets_a_place_and_the_plot_keeps_names_as_text(tmp_path):
    places = [place(100, 3), place(125)[::-1], place(150, 80), place(175)]
    log = write_log(tmp_path / "<script>&.csv", places)
    rows = locate(write_track(tmp_path), log, "--why", "--plot", tmp_path / "plot.svg")
    assert list(rows[0]) == ["time", "track", "along_m", "off_m", "usable", "why"]
    assert [float(rows[0][key]) for key in ("along_m", "off_m")] == pytest.approx([100, 3], abs=0.1)
    verdicts = [(row["usable"], row["why"]) for row in rows]
    assert verdicts == [("1", ""), ("0", "swapped"), ("0", "off_track"), ("1", "")]
    assert etree.parse(tmp_path / "plot.svg").findtext("{*}title") == "<script>&.csv"


@pytest.mark.slow
def test_a_log_that_is_swapped_throughout_is_refused(tmp_path):
    log = write_log(tmp_path / "log.csv", [place(100)[::-1], place(125)[::-1]])
    done = fumikiri("locate", write_track(tmp_path), log)
    assert (done.returncode, done.stdout) == (2, "")
    assert "log.csv:2:1: error G004: latitude and longitude look swapped" in done.stderr


@pytest.mark.slow
def test_the_clean_real_log_is_usable_and_the_bad_one_only_near_the_track():
    data = shared_data("gnss")
    clean = locate(data / real_logs.NETWORK, data / real_logs.CLEAN_LOG)
    assert len(clean) == 1132
    assert sum(row["usable"] == "1" for row in clean) >= 0.99 * len(clean)
    assert max(float(row["off_m"]) for row in clean) < 3.2
    bad = locate(data / real_logs.NETWORK, data / real_logs.BAD_LOG)
    far = [row["usable"] for row in bad if float(row["off_m"]) > 50]
    assert far == ["0"] * 420
    assert next(row for row in bad if row["time"].endswith("12:08:34.200"))["usable"] == "0"
