import shutil

import pytest

from fumikiri.files.diagnostics import Diagnostics
from fumikiri.railway.line_loader import load_line
from fumikiri.utcs.planning import plan_central
from fumikiri.utcs.server.config import write_centre_file
from fumikiri.utcs.site import central_addresses, write_central_site
from tests.support.central import short_line
from tests.support.centre_stage import Stage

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
    line = short_line(folder, OPEN_LINE)
    plan = plan_central(load_line(line))
    write_central_site(plan, folder)
    write_centre_file(plan, str(line), folder, central_addresses(plan), Diagnostics())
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
