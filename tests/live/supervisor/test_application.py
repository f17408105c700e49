from functools import reduce
from operator import getitem

import pytest

from fumikiri.live.supervisor.previews import Previews
from fumikiri.live.supervisor.project import load_project
from tests.support.controllers import conveyor, editing, quick_line, replace_text


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "keys", "value", "counts"),
    [
        ("B.yaml", ["params", "Release"], "300 ms", True),
        ("B.yaml", ["params", "Release"], "0.2 s", False),
        ("B.yaml", ["scan"], "20 ms", True),
        ("B.yaml", ["alarms", 0, "delay"], "7 s", True),
        ("B.yaml", ["reload", "guard"], [], True),
        ("B.yaml", ["link", "max_age"], "2 s", True),
        ("B.yaml", ["link", "peers", "C", "endpoint"], "127.0.0.1:9", True),
        ("B.yaml", ["recorder"], {"max_age": "1 d"}, False),
        ("B_io.yaml", ["outputs", "LampsOff", "coil"], 15, True),
        ("B_io.yaml", ["outputs", "LampsOff", "doc"], "Reworded", False),
        ("B_io.yaml", ["modules", "rack", "unit"], 7, True),
    ],
)
def test_the_hash_covers_what_decides_behaviour_and_no_more(line, file, keys, value, counts):
    path = line.with_name(file)
    before, text = hashes_of(line), path.read_text()
    with editing(path) as content:
        reduce(getitem, keys[:-1], content)[keys[-1]] = value
    after = hashes_of(line)
    path.write_text(text)
    assert after["logic"] == before["logic"]
    assert (after["application"] != before["application"]) == counts


def hashes_of(path):
    project = load_project(path)
    return {"logic": project.logic_hash, "application": project.application_hash}


@pytest.fixture(scope="module")
def line(tmp_path_factory):
    return quick_line(tmp_path_factory.mktemp("line"), "BC")[0]


@pytest.fixture
def two_settings(tmp_path):
    path = conveyor(tmp_path, params={"RunOn": "1 s"})
    first = load_project(path)
    replace_text(path, "RunOn: 1 s", "RunOn: 1 h")
    return first, load_project(path)


def accepts(previews, user, expected, on_disk):
    return previews.is_as_shown(user, expected, on_disk, only_logic_differs=False)


def test_another_users_preview_does_not_stand_for_ones_own(two_settings):
    first, second = two_settings
    previews = Previews()
    previews.note("anna", first)
    previews.note("ben", second)
    for _ in range(2):
        assert not accepts(previews, "anna", first.logic_hash, second)
        assert not accepts(previews, "anna", first.application_hash, second)
        assert accepts(previews, "ben", second.logic_hash, second)
    assert previews.is_as_shown("anna", second.logic_hash, second, only_logic_differs=True)


def test_a_logic_hash_that_stood_for_two_things_needs_a_new_preview(two_settings):
    first, second = two_settings
    previews = Previews()
    previews.note("anna", first)
    previews.note("anna", second)
    assert accepts(previews, "anna", second.application_hash, second)
    assert not accepts(previews, "anna", second.logic_hash, second)
    previews.note("anna", second)
    assert accepts(previews, "anna", second.logic_hash, second)
