"""The ladder terminals: their proofs, the point machine's behaviour, and their planned files."""

import json

import pytest

from fumikiri.controller.config import load_controller
from fumikiri.controller.logic import Logic
from fumikiri.controller.step import Controller
from fumikiri.files import paths
from fumikiri.railway.line_loader import load_line
from fumikiri.sim.setups import shipped_program
from fumikiri.utcs.centre import Centre
from fumikiri.utcs.memory import Memory
from fumikiri.utcs.planning import CROSSING_PROGRAM, POINTS_PROGRAM, plan_central
from fumikiri.utcs.ports import CENTRE, Identity
from fumikiri.utcs.site import read_keys
from tests.support.tools import fumikiri


@pytest.mark.slow
@pytest.mark.parametrize(("program", "least"), [(POINTS_PROGRAM, 6), (CROSSING_PROGRAM, 9)])
def test_every_safety_property_is_proved_for_any_parameters(program, least, tmp_path):
    options = ("--any-params", "--any-retained", "--timeout", "120")
    done = fumikiri("prove", program, "--json", *options, "-o", tmp_path, timeout=280)
    properties = json.loads(done.stdout)["properties"]
    assert [each["name"] for each in properties if each["result"] != "proved"] == []
    assert len(properties) >= least


class Points:
    def __init__(self, retained=None):
        logic = Logic(shipped_program(paths.resolve(POINTS_PROGRAM)), {})
        self.controller = Controller(logic, retained=retained)
        self.controller.set_io_healthy(True)
        self.now_ms = 0
        self.scan(NormalDetected=True, TrackClear=True)

    def scan(self, after_ms=10, **inputs):
        for name, value in inputs.items():
            self.controller.set_input(name.replace("_", "."), value)
        for self.now_ms in (self.now_ms + after_ms, self.now_ms + after_ms + 10):  # noqa: B020
            self.controller.step(self.now_ms)
        names = ("DriveNormal", "DriveReverse", "Locked", "Failed", "Telegram.Proved")
        return {name for name in names if self.controller.read(name)}


TO_THE_LOOP = {"Centre_Usable": True, "Centre_Ticket": 7, "Centre_Reverse": True}


def test_points_throw_then_lock_and_keep_the_lock_through_a_lost_centre_and_a_restart():
    points = Points()
    assert points.scan(**TO_THE_LOOP) == points.scan(NormalDetected=False) == {"DriveReverse"}
    assert points.scan(5000, ReverseDetected=True) == {"Locked", "Telegram.Proved"}
    assert "Locked" in points.scan(Centre_Usable=False, Centre_Ticket=0)
    assert "Locked" in Points(points.controller.retained()).scan()
    assert points.scan(Centre_Usable=True) == set()


def test_points_wait_for_the_train_on_them_to_leave():
    points = Points()
    assert points.scan(TrackClear=False, **TO_THE_LOOP) == set()
    assert points.scan(TrackClear=True) == {"DriveReverse"}


def test_points_that_do_not_finish_their_throw_rest_report_it_and_try_again():
    points = Points()
    points.scan(NormalDetected=False, **TO_THE_LOOP)
    assert points.scan(8000) == {"Failed"}
    assert points.scan(10_100) == {"Failed", "DriveReverse"}


@pytest.mark.slow
@pytest.mark.parametrize(("name", "terminals"), [("branch", 7), ("quiet", 4)])
def test_planned_controllers_load_and_answer_a_centre_with_the_planned_keys(
    name, terminals, tmp_path
):
    line = f"builtin:config/lines/{name}.yaml"
    assert fumikiri("plan", line, "--control", "utcs", "-o", tmp_path).returncode == 0
    plan = plan_central(load_line(paths.resolve(line)))
    first, *_, last = plan.controllers.values()
    files = [tmp_path / f"{each}.yaml" for each in (first, last)]
    assert fumikiri("check", *files).returncode == 0
    centre = Centre(plan, Identity(plan.layout, read_keys(plan, tmp_path), 1), Memory())
    controllers = {}
    for peer in plan.terminals.values():
        config = load_controller(tmp_path / f"{peer}.yaml")
        logic = Logic(shipped_program(paths.resolve(config.settings.logic)), config.params)
        controllers[peer] = Controller(logic, link=config.link, boot_id=2)
    for now_ms in (0, 500, 1000):
        for peer, data in centre.step(now_ms).telegrams:
            if controller := controllers.get(peer):
                controller.receive(CENTRE, data)
                for _, answer in controller.step(now_ms).telegrams:
                    centre.receive(peer, "A", answer, now_ms)
    assert sum(each.answer is not None for each in centre.controls.values()) == terminals
    assert not any(each.read("CentreLost") for each in controllers.values())
