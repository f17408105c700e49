"""What a controller does once an endless loop has stopped its logic."""

from functools import cache

import pytest

from fumikiri.controller.change import prepare_change
from fumikiri.controller.events import EventKind
from fumikiri.controller.exchange import LinkSetup, Peer
from fumikiri.controller.refusal import RefusedError
from fumikiri.controller.step import Controller
from fumikiri.engine.compiler import compile_program
from fumikiri.record.replay import LOGIC
from fumikiri.record.replay_report import format_outcome
from tests.support.recordings import Run, replayed
from tests.support.steps import converse, edited, run
from tests.support.text_programs import LOOP_LINE, MENDED, SPINNER, text_logic

PLACE = f"main.st:{LOOP_LINE}:1"
logic = cache(text_logic)


def spinning(**settings):
    controller = Controller(logic(SPINNER, **settings))
    controller.set_input("Start", True)
    run(controller, 0, 20)
    controller.set_input("Spin", True)
    return controller


def change(controller, text, anyway=False, **settings):
    controller.apply(
        prepare_change(controller.logic, logic(text, **settings)), "ann", anyway=anyway
    )


def test_the_scan_that_stops_puts_every_output_safe_above_any_force_and_names_the_loop():
    controller = Controller(text_logic(SPINNER, safe_outputs={"Starts": -1}))
    controller.set_input("Start", True)
    controller.force("Motor", True, "ann", 60_000)
    run(controller, 0, 20)
    controller.set_input("Spin", True)
    result = controller.step(20)
    assert result.outputs_changed
    assert [controller.read(name) for name in ("Motor", "Level", "Starts")] == [False, 1, -1]
    ((_, kind, subject, *_),) = result.events
    assert (kind, subject.endswith(PLACE)) == (EventKind.LOGIC_STOPPED, True)

    controller.set_input("Spin", False)
    assert run(controller, 30, 100) == []
    assert not controller.read("Motor")
    assert controller.status().stopped.position.line == LOOP_LINE
    assert Controller(controller.logic, retained=controller.retained()).read("Starts") == 1


def test_a_neighbour_loses_a_stopped_controller_and_finds_it_again_after_a_change():
    b, c = (
        Controller(logic(SPINNER), link=LinkSetup(name, "line", (peer,)), boot_id=7)
        for name, other in ("BC", "CB")
        for peer in [Peer(other, b"k" * 32, "Own", "Other")]
    )
    converse([b, c], 0, 100)
    assert c.read("Other.Usable")
    b.set_input("Spin", True)
    converse([b, c], 100, 1700)
    assert not c.read("Other.Usable")
    b.apply(prepare_change(b.logic, logic(MENDED), b.link), "ann")
    converse([b, c], 1700, 2500)
    assert c.read("Other.Usable")


def test_an_online_change_starts_the_logic_again_with_no_old_command_and_one_blind_scan():
    controller = spinning(guard=("Motor",))
    controller.set_input("Start", False)
    controller.write("Kick", True, "ann")
    run(controller, 20, 40)
    with pytest.raises(RefusedError, match="takes no command"):
        controller.write("Kick", True, "ann")
    controller.set_input("Start", True)
    change(controller, edited(MENDED, ("Edge", "Rise")), guard=("Motor",))
    run(controller, 40, 100)
    assert [controller.read(name) for name in ("Motor", "Kicks", "Blind")] == [True, 0, 1]
    assert controller.status().stopped is None


@pytest.mark.parametrize("anyway", [False, True])
def test_a_change_whose_first_scan_would_not_end_is_refused(anyway):
    controller = Controller(logic(MENDED))
    controller.set_input("Spin", True)
    run(controller, 0, 20)
    with pytest.raises(RefusedError, match=PLACE):
        change(controller, SPINNER, anyway)
    assert controller.logic is logic(MENDED)


def test_a_guard_that_stops_holds_its_outputs_safe_until_the_next_change():
    controller = Controller(logic(SPINNER, guard=("Motor",)))
    run(controller, 0, 20)
    change(controller, MENDED, guard=("Motor",))
    controller.set_input("Start", True)
    controller.set_input("Spin", True)
    kinds = [event.kind for event in run(controller, 20, 100)]
    assert kinds.count(EventKind.LOGIC_STOPPED) == 1
    assert (controller.read("Motor"), controller.read("Level")) == (False, 5)
    assert controller.status().guard_stopped
    change(controller, MENDED, guard=("Motor",))
    run(controller, 100, 120)
    assert controller.read("Motor")


@pytest.mark.slow
def test_a_recording_replays_the_stop_on_both_engines_and_shows_logic_that_would_not(tmp_path):
    path = tmp_path / "recording.db"
    with Run(path, Controller(logic(SPINNER))) as recorded:
        recorded.scan_for(1, Start=True)
        recorded.scan_for(61, Spin=True)
        recorded.change_to(logic(MENDED))
        recorded.scan_for(1)
    for backend in ("python", "native"):
        outcome = replayed(path, backend=backend)
        assert (outcome.mismatches, [each.scan for each in outcome.stops]) == ([], [10])
    assert PLACE in format_outcome(outcome)
    other = compile_program(logic(MENDED).compiled.program, "python", track_idle=True)
    (found,) = replayed(path, other=other).mismatches
    assert (found.output, found.recorded, found.scan) == (LOGIC, "stopped", 10)
