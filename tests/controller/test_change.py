"""Online change: what is kept, what is refused, and that a warning is never released."""

from dataclasses import replace

import pytest

from fumikiri.controller.alarms import Alarm, Severity
from fumikiri.controller.change import prepare_change
from fumikiri.controller.conditions import parse_condition
from fumikiri.controller.difference import compare
from fumikiri.controller.events import EventKind
from fumikiri.controller.exchange import LinkSetup
from fumikiri.controller.refusal import RefusedError
from fumikiri.controller.step import Controller
from tests.support.steps import ROAD, edited, linked, logic_of, run

GUARD = ("Clear",)
HARMLESS = edited(ROAD, ("locals:\n", "locals:\n  Spare: LINT\n"), ("5.0", "6.0"))
OPENS_AT_ONCE = edited(ROAD, ("[not Occupied]", "[not Motor]"))
OPENS_SOON = edited(ROAD, ("[End, Leaving", "[Occupied, Leaving"))


def change(controller, text, anyway=False, **settings):
    new = logic_of(text, guard=controller.logic.guard, **settings)
    controller.apply(prepare_change(controller.logic, new), "ken", anyway=anyway)


def warning_road(guard=GUARD):
    controller = Controller(logic_of(guard=guard))
    controller.set_input("Start", True)
    run(controller, 0, 100)
    return controller


def first_clear_ms(controller, from_ms, to_ms):
    for now_ms in range(from_ms, to_ms, 10):
        controller.step(now_ms)
        if controller.read("Clear"):
            return now_ms
    return None


def test_counts_edges_setpoints_and_running_timers_are_kept():
    road = warning_road()
    road.write("Limit", 7, "aiko")
    road.set_input("End", True)
    run(road, 100, 1000)
    change(road, HARMLESS)
    assert first_clear_ms(road, 1000, 5000) == 2100
    assert (road.read("Trains"), road.read("Limit")) == (1, 7)


def test_new_parameters_take_effect_and_the_change_is_reported():
    road = Controller(logic_of())
    road.step(0)
    change(road, ROAD, params={"Release": 500})
    (event,) = road.step(10).events
    assert (event.kind, event.user) == (EventKind.LOGIC_CHANGED, "ken")
    assert road.read("Release") == 500


def test_an_active_alarm_that_becomes_more_urgent_is_raised_anew():
    def with_alarm(severity):
        logic = logic_of()
        always = parse_condition("Limit >= 0", logic.compiled.layout)
        return replace(logic, alarms=(Alarm("On", always, severity=severity),))

    road, raised = Controller(with_alarm(Severity.MEDIUM)), []
    for now_ms, severity in enumerate((Severity.MEDIUM, Severity.LOW, Severity.HIGH)):
        road.apply(prepare_change(road.logic, with_alarm(severity)), "ken")
        raised.append(EventKind.ALARM_RAISED in [event.kind for event in road.step(now_ms).events])
    assert raised == [True, False, True]


@pytest.mark.parametrize(
    ("text", "why"),
    [
        (OPENS_AT_ONCE, "take Clear out of its safe state"),
        (ROAD.replace("Trains", "Passed"), "lose the present value of Trains"),
        (ROAD.replace("Clear", "Open"), "guarded output 'Clear'"),
    ],
)
def test_a_dangerous_change_is_refused_and_changes_nothing(text, why):
    road = warning_road()
    logic, state = road.logic, bytes(road.machine.image)
    with pytest.raises(RefusedError, match=why):
        change(road, text)
    assert (road.logic, road.machine.image) == (logic, state)
    assert run(road, 100, 200) == []


def test_the_trial_knows_an_output_whose_safe_state_is_on():
    road = Controller(logic_of(safe_outputs={"Clear": True}))
    road.step(0)
    with pytest.raises(RefusedError, match="take Clear out"):
        change(road, edited(ROAD, ("not Occupied", "Occupied")), safe_outputs={"Clear": True})


def test_without_a_guard_new_logic_may_end_a_warning_after_the_trial():
    road = warning_road(guard=())
    change(road, OPENS_SOON)
    assert first_clear_ms(road, 100, 9000) == 2100


@pytest.mark.parametrize("text", [OPENS_SOON, OPENS_AT_ONCE, ROAD.replace("Occupied", "Taken")])
def test_a_guarded_warning_lasts_until_the_old_logic_would_have_ended_it(text):
    road = warning_road()
    change(road, text, anyway=True)
    assert not road.read("Clear")
    assert first_clear_ms(road, 100, 9000) is None
    assert road.status().guarding
    road.set_input("End", True)
    assert first_clear_ms(road, 9000, 20_000) == 11_000
    assert not road.status().guarding


def test_a_second_change_does_not_lift_the_guard():
    road = warning_road()
    change(road, OPENS_AT_ONCE, anyway=True)
    run(road, 100, 200)
    road.set_input("End", True)
    change(road, OPENS_AT_ONCE)
    assert not road.read("Clear")
    assert first_clear_ms(road, 200, 9000) == 2200


def test_rolling_back_returns_to_the_earlier_logic_with_todays_state():
    road = warning_road()
    original = road.logic
    change(road, HARMLESS)
    road.write("Limit", 7, "aiko")
    road.apply(prepare_change(road.logic, original), "ken")
    assert road.logic is original
    assert road.read("Limit") == 7


def test_a_change_prepared_for_other_logic_is_refused():
    road = warning_road()
    outdated = prepare_change(road.logic, logic_of(HARMLESS))
    change(road, ROAD)
    with pytest.raises(RefusedError, match="since this change was prepared"):
        road.apply(outdated, "ken")


def test_forces_and_waiting_commands_go_through_a_change():
    road = Controller(logic_of())
    road.force("Motor", True, "ken", 100)
    road.force("Level", 1.0, "ken", 100)
    road.set_input("Level", 2.0)
    road.step(0)
    road.write("Reset", True, "aiko")
    with pytest.raises(RefusedError, match="release its force first"):
        change(road, ROAD.replace("Motor", "Pump"))
    change(road, HARMLESS)
    assert road.read("Motor")
    run(road, 10, 200)
    assert [road.read(name) for name in ("Motor", "Level", "Resets")] == [False, 2.0, 1]


def test_a_change_that_would_break_the_link_is_refused():
    c = linked("C", "B", 1)
    with pytest.raises(RefusedError, match="no structure named 'Own'"):
        prepare_change(c.logic, logic_of(), c.link)
    with pytest.raises(RefusedError, match="needs a restart"):
        c.apply(prepare_change(c.logic, c.logic, LinkSetup("C", "line", ())), "ken")


def difference(text, **params):
    old, new = (logic_of(each).compiled.program for each in (ROAD, text))
    return compare(old, {}, new, params).lines()


def test_the_difference_names_what_changed():
    resets = "  - {name: Count resets, when: [Reset], then: [Resets := Resets + 1]}\n"
    text = edited(HARMLESS, (resets, ""), ("rungs:\n", "rungs:\n" + resets), ("100", "50"))
    assert difference(text.replace("Too many", "Excess"), Release=500) == [
        "~ parameter Release: 2 s -> 500 ms",
        "+ variable Spare: LINT",
        "~ variable Limit: initial changed",
        "- rung 'Too many trains'",
        "~ rung 'Count resets': moved",
        "~ rung 'Seal in the pump': changed",
        "+ rung 'Excess trains'",
    ]


def test_comments_spacing_and_letter_case_are_no_difference():
    text = "# Tidied\n" + edited(ROAD, ("Trains + 1", "trains+1"))
    assert difference(text) == ["no difference in variables, parameters or rungs"]
