"""A planned crossing names the detector behind each `DetectorFault`, in both languages."""

import pytest
import yaml

from fumikiri.controller.config import load_controller
from fumikiri.controller.step import Controller
from fumikiri.engine.backend import Backend
from fumikiri.files.paths import shipped
from tests.support.tools import fumikiri

LINE = {"line": "L", "from": "0 m", "to": "9000 m", "speed": "90 km/h"}
CROSSINGS = [{"name": "A", "at": "4000 m"}, {"name": "B", "at": "4600 m"}]


@pytest.fixture(scope="module", params=["single", "double"])
def config(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    line = LINE | {"tracks": request.param, "crossings": CROSSINGS}
    (folder / "line.yaml").write_text(yaml.safe_dump(line))
    assert fumikiri("plan", folder / "line.yaml", "-o", folder).returncode == 0
    return load_controller(folder / "A.yaml")


@pytest.mark.slow
def test_each_detector_that_reports_a_fault_raises_its_own_alarm_with_the_cause(config):
    logic = config.logic(Backend.PYTHON)
    detectors = [(way, point) for way in ("Outbound", "Inbound") for point in ("Start", "End")]
    for way, point in detectors:
        controller = Controller(logic)
        controller.set_io_healthy(True)
        for each in detectors:
            controller.set_input(f"{each[0]}StartClear", True)
            controller.set_input("{}{}Healthy".format(*each), each != (way, point))
        for now_ms in range(0, 5000, 100):
            controller.step(now_ms)
        named = {k: text for k, text in controller.status().alarms.items() if "bound" in k}
        assert named == {f"{way}{point}Fault": f"{way} {point.lower()} point fault: Unhealthy"}


def test_every_planned_alarm_has_its_japanese(config):
    japanese = shipped("hmi/strings/ja.js").read_text()
    assert [alarm.name for alarm in config.alarms if f'"alarm.{alarm.name}"' not in japanese] == []
