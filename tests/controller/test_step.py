"""Inputs, operators' writes, forces and alarms, one scan at a time."""

import random
from dataclasses import replace

import pytest

from fumikiri.controller.alarms import Alarm
from fumikiri.controller.conditions import parse_condition
from fumikiri.controller.events import Event, EventKind
from fumikiri.controller.forces import Force
from fumikiri.controller.refusal import RefusedError
from fumikiri.controller.step import MAX_WAITING_COMMANDS, Controller
from fumikiri.engine.machine import NEVER
from tests.support.steps import ROAD, logic_of, run


@pytest.fixture
def road():
    controller = Controller(logic_of())
    controller.step(0)
    return controller


def with_long_warning_alarm(logic):
    alarm = Alarm("Long", parse_condition("not Clear", logic.compiled.layout), 1000, "Too long")
    return replace(logic, alarms=(alarm,))


def test_a_step_says_whether_an_output_changed(road):
    assert not road.step(10).outputs_changed
    road.set_input("Start", True)
    assert road.step(20).outputs_changed
    assert road.read("Clear") is False


def test_controllers_share_a_compiled_program_but_not_its_parameters():
    usual = logic_of()
    quick, slow = Controller(replace(usual, params={"Release": 50})), Controller(usual)
    for controller in (quick, slow):
        controller.set_input("Start", True)
        controller.set_input("End", True)
        run(controller, 0, 100)
    assert (quick.read("Clear"), slow.read("Clear")) == (True, False)


def test_the_logic_is_told_when_a_module_is_lost():
    text = ROAD.replace("[not Occupied]", "[not Occupied, _System.IoHealthy]")
    controller = Controller(logic_of(text))
    controller.set_io_healthy(False)
    controller.step(0)
    assert not controller.read("Clear")
    assert not controller.read("_System.IoHealthy")


def test_a_write_is_reported_with_who_made_it(road):
    road.write("limit", 7, "aiko")
    assert road.step(10).events == (Event(10, EventKind.WRITTEN, "Limit", "7 (was 100)", "aiko"),)
    assert road.read("Limit") == 7


def test_a_command_is_true_for_one_scan_each_time_it_is_written(road):
    for value in (True, True, False):
        road.write("Reset", value, "aiko")
    run(road, 10, 100)
    assert road.read("Resets") == 2


def test_commands_cannot_pile_up_without_bound(road):
    for _ in range(MAX_WAITING_COMMANDS):
        road.write("Reset", True, "aiko")
    with pytest.raises(RefusedError, match="already waiting"):
        road.write("Reset", True, "aiko")


@pytest.mark.parametrize(
    ("name", "value", "why"),
    [
        ("Trains", 0, "not marked 'writable'"),
        ("Limt", 1, "did you mean 'Limit'"),
        ("Limit", 40_000, "does not fit INT"),
        ("Limit", 1.5, "does not fit INT"),
        ("Reset", 2, "does not fit BOOL"),
        ("Leaving", 1, "not a single value"),
        ("Leaving.#Start", 1, "no variable"),
    ],
)
def test_a_bad_write_is_refused_and_changes_nothing(road, name, value, why):
    before = bytes(road.machine.image)
    with pytest.raises(RefusedError, match=why):
        road.write(name, value, "aiko")
    assert road.machine.image == before
    assert not road.step(10).events


def test_a_forced_input_hides_the_field_until_it_is_released(road):
    road.force("Level", 1.0, "ken", 60_000)
    road.set_input("Level", 9.0)
    road.step(10)
    assert not road.read("Motor")
    road.release("level", "aiko")
    (event,) = road.step(20).events
    assert road.read("Motor")
    assert (event.kind, event.user) == (EventKind.FORCE_RELEASED, "aiko")


def test_a_forced_output_reaches_the_pin_but_does_not_seal_itself_in(road):
    pins_before = road.machine.outputs()
    road.force("Motor", True, "ken", 100)
    assert road.step(10).outputs_changed
    run(road, 20, 110)
    assert road.machine.layout["Motor"].read(road.machine.outputs()) is True
    assert road.status().forces == (Force("Motor", True, "ken", 110),)
    (event,) = road.step(110).events
    assert (event.kind, event.subject, event.user) == (EventKind.FORCE_EXPIRED, "Motor", "ken")
    assert road.machine.outputs() == pins_before
    assert not road.status().forces


def test_forcing_again_still_returns_to_the_field_value(road):
    road.force("Level", 1.0, "ken", 100)
    road.force("Level", 2.0, "ken", 100)
    road.force("Motor", True, "ken", 100)
    road.release(None, "ken")
    road.step(10)
    assert (road.read("Level"), road.read("Motor")) == (0.0, False)


@pytest.mark.parametrize(
    ("name", "value", "duration_ms"),
    [
        ("Occupied", False, 1000),
        ("Release", 0, 1000),
        ("Level", float("nan"), 1000),
        ("Clear", True, 0),
        ("Clear", True, 9 * 3_600_000),
    ],
)
def test_only_inputs_and_outputs_are_forced_and_never_for_ever(road, name, value, duration_ms):
    with pytest.raises(RefusedError):
        road.force(name, value, "ken", duration_ms)
    with pytest.raises(RefusedError, match="not forced"):
        road.release(name, "ken")


def test_an_alarm_waits_out_its_delay_and_clears_at_once():
    controller = Controller(with_long_warning_alarm(logic_of()))
    controller.set_input("Start", True)
    assert run(controller, 0, 2000) == [Event(1000, EventKind.ALARM_RAISED, "Long", "Too long")]
    assert controller.status().alarms.keys() == {"Long"}
    controller.set_input("End", True)
    assert [(e.at_ms, e.kind) for e in run(controller, 2000, 5000)] == [(4000, "alarm_cleared")]


@pytest.mark.parametrize(("still_so", "kind"), [(True, "alarm_raised"), (False, "alarm_cleared")])
def test_the_first_step_settles_an_alarm_that_a_dead_scan_left_active(still_so, kind):
    logic = logic_of()
    alarm = Alarm("On", parse_condition("Start", logic.compiled.layout), text="On")
    controller = Controller(replace(logic, alarms=(alarm,)), alarms_left_active={"On": "On"})
    controller.set_input("Start", still_so)
    assert run(controller, 0, 100) == [Event(0, kind, "On", "On")]


def test_an_alarm_keeps_the_value_that_its_variable_had_when_it_was_raised():
    logic = logic_of()
    layout = logic.compiled.layout
    alarm = Alarm("High", parse_condition("Limit > 100", layout), text="High", show=layout["Limit"])
    controller = Controller(replace(logic, alarms=(alarm,)))
    said = []
    for now_ms, limit in enumerate((150, 170, 0)):
        controller.write("Limit", limit, "aiko")
        said += [event.detail for event in controller.step(now_ms).events[1:]]
        said += controller.status().alarms.values()
    assert said == ["High: 150"] * 4


def test_a_broken_property_and_a_fault_are_each_reported_once():
    text = ROAD + "  - {name: Divide, then: [Resets := 1 / Trains]}\n"
    controller = Controller(logic_of(text + "always: [{name: Pump runs, holds: Motor}]\n"))
    broken, fault = run(controller, 0, 100)
    assert (broken.kind, broken.subject) == (EventKind.PROPERTY_BROKEN, "Pump runs")
    assert fault.kind is EventKind.PROGRAM_FAULT
    assert "divided by zero" in fault.detail
    assert controller.status().broken == ("Pump runs",)
    assert controller.status().program_fault


def test_an_idle_controller_asks_for_no_scan():
    controller = Controller(logic_of(track_idle=True))
    run(controller, 0, 30)
    assert controller.step(30)[3:] == (NEVER, NEVER)


@pytest.mark.parametrize("seed", range(5))
def test_stepping_only_when_asked_gives_the_same_as_stepping_every_scan(seed):
    logic = with_long_warning_alarm(logic_of(track_idle=True))

    def history(lazy):
        rng, controller = random.Random(seed), Controller(logic)
        due_ms, seen = 0, []
        for now_ms in range(0, 60_000, 10):
            if rng.random() < 0.01:
                due_ms = now_ms
                controller.set_input(rng.choice(["Start", "End"]), rng.random() < 0.5)
                if rng.random() < 0.2:
                    controller.force(rng.choice(["Clear", "End"]), True, "ken", 777)
                    controller.write("Reset", True, "ken")
                    controller.write("Reset", True, "ken")
            if now_ms >= due_ms or not lazy:
                result = controller.step(now_ms)
                due_ms = result.next_scan_ms
                if result.outputs_changed or result.events:
                    seen.append((now_ms, controller.machine.outputs(), result.events))
        return (seen, controller.read("Resets")), controller.scans

    (lazy_history, lazy_scans), (full_history, all_scans) = history(True), history(False)
    assert lazy_history == full_history
    assert lazy_scans < all_scans / 10
