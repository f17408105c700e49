"""`plan`, `utcs` and `trains` as the manual has a user run them, on a line with no terminals."""

import subprocess
from contextlib import contextmanager

from fumikiri.testbench.ports import free_port
from tests.support.central import PATIENCE_S, short_line
from tests.support.tools import COMMAND, fumikiri, wait_until

LINE = """
line: Plain
from: 0 m
to: 200 m
tracks: single
speed: 72 km/h
rules: brisk.yaml
track_circuits: [{from: 0 m, to: 200 m, length: 100 m}]
"""
SCENARIO = """
scenario: One train
line: line.yaml
duration: 10 min
control: utcs
trains: [{id: 1D, direction: outbound, enter: 1 s, speed: 72 km/h, length: 20 m}]
"""


@contextmanager
def started(log, *arguments):
    with log.open("w") as sink:
        process = subprocess.Popen([*COMMAND, *map(str, arguments)], stdout=sink, stderr=sink)
    try:
        yield lambda text: wait_until(lambda: text in log.read_text(), text, PATIENCE_S)
        process.terminate()
        assert process.wait(60) == 0
    finally:
        process.kill()
        print(log.read_text())
    assert "Traceback" not in log.read_text()


def test_a_planned_centre_passes_a_scenarios_train_and_lets_no_second_centre_start(tmp_path):
    line, centre, scenario = short_line(tmp_path, LINE), tmp_path / "site/UTCS.yaml", tmp_path / "s"
    scenario.write_text(SCENARIO)
    ports = "--opcua-port", free_port(), "--modbus-port", free_port()
    assert fumikiri("plan", line, "--control", "utcs", "-o", centre.parent, *ports).returncode == 0
    with (
        started(tmp_path / "centre.log", "utcs", centre) as centre_says,
        started(tmp_path / "trains.log", "trains", centre, scenario) as trains_say,
    ):
        centre_says("centre started")
        second = fumikiri("utcs", centre)
        assert (second.returncode, "V001" in second.stderr) == (2, True)
        trains_say("1D has left the line")
    assert "Trains through: 1. Violations: 0." in (tmp_path / "trains.log").read_text()
