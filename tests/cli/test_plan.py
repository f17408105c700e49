import csv
import shutil

import pytest

from tests.support.crossings import line_with
from tests.support.sim import line_text
from tests.support.tools import fumikiri

LINE = "builtin:config/lines/suburban.yaml"
LOOP = "stations: [{name: S, at: 2500 m, loop: 300 m}]"


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plan") / "site"
    done = fumikiri("plan", LINE, "-o", folder)
    assert done.returncode == 0
    assert "start fails: timed fallback on B's start point" in done.stdout
    return folder


def keys(folder):
    return {path.name: path.read_bytes() for path in (folder / "keys").iterdir()}


@pytest.mark.slow
def test_the_planned_files_pass_check_without_a_warning(site):
    done = fumikiri("check", *(site / f"{name}.yaml" for name in "BCD"))
    assert (done.returncode, done.stderr) == (0, "")


def test_each_pair_has_its_own_key_that_only_its_owner_can_read(site):
    assert len(set(keys(site).values())) == 3
    assert {path.stat().st_mode & 0o777 for path in (site / "keys").iterdir()} == {0o600}


def test_the_schedule_places_every_detector(site):
    rows = csv.DictReader((site / "detectors.csv").read_text("utf-8-sig").splitlines())
    assert [row["at_m"] for row in rows if row["crossing"] == "C"] == [
        *("1550", "2320"),
        *("3050", "2280"),
    ]


@pytest.mark.slow
def test_planning_again_keeps_the_keys_and_a_copy_of_an_edited_file(site, tmp_path):
    folder = shutil.copytree(site, tmp_path / "site")
    edited = (folder / "C.yaml").read_text() + "# mine\n"
    (folder / "C.yaml").write_text(edited)
    assert fumikiri("plan", LINE, "-o", folder).stderr.count("R106") == 1
    assert (folder / "C.yaml.1.old").read_text() == edited
    assert keys(folder) == keys(site)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("line", "options", "says"),
    [
        (line_with((2000, "start: 300 m")), (), "make it at least 628 m"),
        (line_with(2400, extra=LOOP, tracks="single"), (), "error R108: the loop at 'S'"),
        (line_with(9000), (), "line.yaml:7:"),
        (line_with(2000, 2300), ("--opcua-port", 65535), "at most 65534"),
        (line_with(2000, 2300), ("--modbus-port", 4841), "at least 2 apart"),
    ],
)
def test_bad_input_is_refused_and_nothing_is_written(line, options, says, tmp_path):
    (tmp_path / "line.yaml").write_text(line)
    done = fumikiri("plan", "line.yaml", "-o", "site", *options, cwd=tmp_path)
    assert done.returncode == 2
    assert says in done.stderr
    assert not (tmp_path / "site").exists()


@pytest.mark.slow
def test_a_file_in_place_of_the_folder_is_refused_and_kept(tmp_path):
    (tmp_path / "site").write_text("mine")
    assert fumikiri("plan", LINE, "-o", tmp_path / "site").returncode == 2
    assert (tmp_path / "site").read_text() == "mine"


@pytest.mark.slow
def test_a_line_without_crossings_gets_a_warning(tmp_path):
    (tmp_path / "line.yaml").write_text(line_text())
    assert "R105" in fumikiri("plan", tmp_path / "line.yaml").stderr
