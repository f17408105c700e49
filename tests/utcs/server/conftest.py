import shutil

import pytest

from tests.support.central import short_line
from tests.support.centre_stage import Stage, plan_site

OPEN_LINE = """
line: Open
from: 0 m
to: 6000 m
tracks: single
speed: 54 km/h
rules: brisk.yaml
speeds: [{from: 5000 m, to: 5500 m, speed: 36 km/h}]
stations: [{name: Toro, at: 3000 m, loop: 120 m}]
"""


@pytest.fixture(scope="session")
def planned(tmp_path_factory):
    folder = tmp_path_factory.mktemp("planned")
    plan_site(short_line(folder, OPEN_LINE), folder)
    return folder


@pytest.fixture
def centre_file(planned, tmp_path):
    return shutil.copytree(planned, tmp_path / "site") / "UTCS.yaml"


@pytest.fixture
def stage(centre_file):
    return Stage(centre_file)


@pytest.fixture
def granted(stage):
    stage.run(10)
    assert stage.unit.limit_m > 0
    return stage
