import configparser
import shlex
from pathlib import Path

import pytest

from fumikiri.deploy.service_unit import unit_text
from tests.support.controllers import conveyor
from tests.support.tools import fumikiri


def service_of(text):
    unit = configparser.ConfigParser(interpolation=None)
    unit.read_string(text)
    return unit["Service"]


@pytest.mark.slow
def test_the_unit_runs_the_controller_with_a_watchdog_and_may_write_only_its_state(tmp_path):
    path = conveyor(tmp_path)
    service = service_of(fumikiri("service", path.name, "--user", "plc", cwd=tmp_path).stdout)
    assert shlex.split(service["ExecStart"])[-2:] == ["run", str(path)]
    assert (service["Type"], service["Restart"], service["User"]) == ("notify", "always", "plc")
    assert int(service["WatchdogSec"]) > 0
    assert service["ReadWritePaths"] == str(tmp_path / "var" / "Conveyor")


def test_a_path_stays_one_word_of_one_line_whatever_it_holds():
    odd = Path('/srv/50% $off\nUser=root/"C".yaml')
    service = service_of(unit_text("C", odd, Path("/var/C"), ["fumikiri"], "plc"))
    assert service["User"] == "plc"
    assert service["ExecStart"] == r'fumikiri run "/srv/50%% $$off\x0aUser=root/\x22C\x22.yaml"'
