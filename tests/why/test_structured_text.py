"""What is said of Structured Text, and of programs in both languages."""

import re
from pathlib import Path

import pytest

from fumikiri.controller.logic import Logic
from fumikiri.controller.step import Controller
from fumikiri.engine.compiler import compile_program
from fumikiri.engine.lowering import passes
from fumikiri.ladder.loader import load_program, parse_program
from fumikiri.why import run as tracer
from fumikiri.why.connections import connections_of
from fumikiri.why.passes import MAX_CAUSES
from fumikiri.why.wording import lines_of
from tests.support.recordings import Run
from tests.support.why import ask, chain, main_steps, names, seconds

PLANT = Path(__file__).with_name("plant.st")


def logic(text, name="main.st"):
    return Logic(compile_program(parse_program(text, PLANT.with_name(name)), "python"))


def recorded(path, text, *stretches, name="main.st"):
    with Run(path, Controller(logic(text, name))) as run:
        for length_s, inputs in stretches:
            run.scan_for(length_s, **inputs)
    return path


@pytest.fixture
def path(tmp_path):
    return tmp_path / "recording.db"


@pytest.fixture(scope="module")
def plant(tmp_path_factory):
    """Something happens at each of the seconds 1 to 5, and 8 to 10."""
    return recorded(
        tmp_path_factory.mktemp("plant") / "recording.db",
        PLANT.read_text(),
        *((1, inputs) for inputs in ({}, {"Start": True}, {"Start": False})),
        *((1, {"Door": True}), (1, {"Door": False}), (3, {"Heat[2]": 70}), (1, {"Raw": 900})),
        *((1, {"Code": "OK7", "Year": 2031}), (1, {"Heat[2]": 0})),
        name="plant.st",
    )


def test_a_chain_goes_through_a_ladder_block_and_back_to_the_scan_that_changed_the_state(plant):
    why = ask(plant, "Valve", 2.5)
    assert chain(why) == [
        *("Valve TRUE output 2.5", "Permit.Allowed TRUE coil 2.5", "Permit.Wanted TRUE pin 2.5"),
        *("State Filling latched 2.5", "State Filling assignment 1"),
        *("Start TRUE condition 1", "Start TRUE input 1"),
    ]
    call, coil, _, kept, written, *_ = main_steps(why)
    assert (call.place.file, call.place.address, call.block) == (
        "plant.st",
        "lines/53",
        "Interlock",
    )
    assert (coil.place.instance, coil.place.address) == ("Permit", "rungs/0/then/0")
    assert names(why, kept.causes[1:]) == ["State := Full"]
    case = why.steps[written.causes[1]]
    assert (written.text, case.text, case.figures) == (
        "State := Filling",
        "CASE State",
        {"arm": "Idle"},
    )


def test_a_state_that_stays_is_explained_by_the_condition_in_its_own_arm(plant):
    assert chain(ask(plant, "State", 0.5))[1:] == [
        *(
            "State := Filling FALSE skipped 0.5",
            "Start FALSE condition 0.5",
            "Start FALSE input 0.5",
        )
    ]


def test_a_function_shows_its_own_variables_and_the_return_that_it_did_not_take(plant):
    why = ask(plant, "State", 9)
    *_, result, pin, given = main_steps(why)
    assert [(each.name, each.value, each.is_stored) for each in (result, pin, given)] == [
        *(("Percent().Percent", "90", False), ("Percent().Raw", "900", False), ("Raw", "900", True))
    ]
    assert (result.place.instance, result.place.line) == ("Percent()", 12)
    assert names(why, result.causes[1:]) == ["Raw < 0"]


@pytest.mark.parametrize(("name", "text"), [("Starts", "Total"), ("Trips", "Trips")])
def test_a_block_is_found_as_the_writer_of_what_it_is_lent_and_of_a_global(plant, name, text):
    _, written, *_, start = main_steps(ask(plant, name, 5))
    assert (written.text, written.place.instance) == (f"{text} := {text} + 1", "Count")
    assert (start.name, seconds(start.wall_ms)) == ("Start", 1)


def test_an_item_is_explained_by_its_own_pass_of_the_loop(plant):
    assert chain(ask(plant, "Hot[1]", 8))[1:] == [
        *("Hot[i] := TRUE FALSE skipped 8", "Waits[i].Q FALSE condition 8"),
        *("Waits[1].Q FALSE timer 8", "Waits[1].IN FALSE pin 8", "Heat[1] 0 input 8"),
    ]


@pytest.mark.parametrize(
    ("name", "at_s", "second", "last"),
    [
        ("Horn", 8, "Waits[i].Q TRUE condition 8", "Heat[2] 70 input 8"),
        ("Horn", 10.5, "Horn := TRUE FALSE skipped 10.5", "Heat[2] 0 input 10.5"),
        ("First", 6, "EXIT TRUE jump 6", "Heat[2] 70 input 6"),
        ("Alarms", 9, "Alarms.0 TRUE assignment 9", "Heat[2] 70 input 9"),
        ("alarms.3", 9, "Alarms.3 TRUE assignment 3", "Door TRUE input 3"),
        ("Known", 9.5, "Code 'OK7' input 9.5", "Code 'OK7' input 9.5"),
        ("Late", 9.5, "Year 2031 input 9.5", "Year 2031 input 9.5"),
    ],
)
def test_the_main_chain_ends_at_what_changed(plant, name, at_s, second, last):
    steps = chain(ask(plant, name, at_s))
    assert (steps[1], steps[-1]) == (second, last)


@pytest.mark.parametrize("name", ["Alarms.16", "Horn.0", "State.1", "Percent().Raw"])
def test_what_is_no_bit_and_no_stored_variable_is_not_known(plant, name):
    assert ask(plant, name).unknown == "no_variable"


def test_the_command_line_gives_each_statement_its_file_and_line(plant):
    assert list(lines_of(ask(plant, "First", 6), lambda ms: f"{seconds(ms):g}")) == [
        "First = 2: counter of FOR First := 1 TO 3; since 5; at plant.st:66",
        "<- 'EXIT': ran; at plant.st:67",
        "    and 'FOR First := 1 TO 3': a pass of the loop; First = 2; at plant.st:66",
        "<- 'Heat[First] > 0': true condition; at plant.st:67",
        "    and First = 2: counter of FOR First := 1 TO 3; at plant.st:66",
        "<- Heat[2] = 70: input; since 5",
    ]


RUNGS = """\
program: rungs
use: [plant.st, builtin:logic/everyday/scale.st]
constants: {Most: {type: INT, initial: 50}}
inputs: {Level: INT, Status: WORD}
outputs: {High: BOOL, Done: BOOL, Shown: REAL}
locals: {Pair: "ARRAY[1..2] OF CTU_DINT", Scaled: Scale}
rungs:
  - {name: Compare, when: [Percent(Level) > Most], then: [High]}
  - {name: Count, when: [Status.2, "Pair[2]": {PV: 1}], then: [Done]}
  - {name: Show, when: [Scaled: {In: Level, InHigh: 1000}], then: [Shown := Scaled.Out]}
"""


def test_rungs_lead_into_functions_blocks_bits_and_arrays_of_instances(path):
    stretches = (1, {}), (1, {"Level": 600, "Status": 4}), (1, {"Status": 5})
    recorded(path, RUNGS, *stretches, name="main.yaml")
    assert chain(ask(path, "High", 2))[1:] == [
        *("Percent(Level) > Most TRUE test 2", "Percent().Percent 60 assignment 2"),
        *("Percent().Raw 600 pin 2", "Level 600 input 2"),
    ]
    shown = main_steps(ask(path, "Shown", 2))
    assert ({e.place.file for e in shown[:-1]}, shown[-1].name) == (
        {"main.yaml", "scale.st"},
        "Level",
    )
    _, counter, *_, bit = main_steps(ask(path, "Done", 2.5))
    assert (counter.name, counter.block, bit.name) == ("Pair[2].Q", "CTU_DINT", "Status.2")
    assert seconds(ask(path, "Status.2", 2.5).steps[0].since.wall_ms) == 1


TASKS = """
VAR_GLOBAL Doubled : INT; END_VAR
PROGRAM Doubling VAR_INPUT In : INT; END_VAR Doubled := In * 2; END_PROGRAM
PROGRAM Testing VAR_OUTPUT Out : BOOL; END_VAR Out := Doubled > 3; END_PROGRAM
CONFIGURATION Both RESOURCE One ON PLC
  TASK Often(INTERVAL := T#100ms); TASK Seldom(INTERVAL := T#1s);
  PROGRAM Slow WITH Seldom : Doubling; PROGRAM Fast WITH Often : Testing;
END_RESOURCE END_CONFIGURATION
"""


def test_a_slower_task_is_explained_by_the_scan_in_which_it_ran(path):
    recorded(path, TASKS, (0.5, {}), (2, {"Slow.In": 4}))
    assert chain(ask(path, "Fast.Out", 0.8))[-1] == "Slow FALSE not_due 0.8"
    assert chain(ask(path, "Fast.Out", 1.5))[-2:] == ["Doubled 8 assignment 1", "Slow.In 4 input 1"]


LOOPS = """
PROGRAM Loops
  VAR_INPUT Items : ARRAY[1..600] OF INT; Passes : DINT; END_VAR
  VAR_OUTPUT Check : INT; Open : BOOL; END_VAR
  VAR i : DINT; END_VAR
  Check := 0;
  Open := TRUE;
  FOR i := 1 TO 600 DO
    Check := Check + Items[i];
    Check := Check XOR 5;
  END_FOR;
  WHILE i < Passes DO i := i + 1; END_WHILE;
END_PROGRAM
"""


@pytest.mark.slow
def test_a_long_loop_gives_a_short_chain_to_the_item_that_changed(path, monkeypatch):
    recorded(path, LOOPS, (0.2, {}), (0.1, {"Items[17]": 64}), (0.1, {"Passes": 1000}))
    why = ask(path, "Check", 0.2)
    _, added, item = main_steps(why)
    assert (added.text, item.name) == ("Check := Check + Items[i]", "Items[17]")
    assert (len(added.causes), added.more_causes) == (MAX_CAUSES, 600 - MAX_CAUSES)
    monkeypatch.setattr(tracer, "MAX_PASSES", 900)
    assert ask(path, "Check", 0.3).unknown == "too_large"


@pytest.mark.slow
def test_an_endless_loop_is_the_reason_for_safe_outputs(path, monkeypatch):
    monkeypatch.setattr(passes, "MAX_LOOP_PASSES", 5000)
    endless = re.sub(r"WHILE .*", "WHILE Passes > 0 DO END_WHILE;", LOOPS)
    recorded(path, endless, (0.2, {}), (0.3, {"Passes": 1}))
    why = ask(path, "Open")
    assert chain(why) == ["Open FALSE safe 0.4", "Open TRUE stopped 0.4"]
    loop = why.steps[1]
    assert (loop.text, loop.place.line, seconds(loop.since.wall_ms)) == (
        "WHILE Passes > 0",
        12,
        0.2,
    )


@pytest.mark.parametrize(
    ("pin", "line", "ends"),
    [
        ("Permit.Wanted", 53, ["State"]),
        ("Permit.Allowed", 53, ["Valve"]),
        ("Count.Total", 54, ["Starts"]),
        ("Count.Edge.CLK", 19, ["Pulse"]),
        ("Waits[2].IN", 60, ["Heat", "i"]),
        ("Waits[2].Q", 62, ["Hot"]),
    ],
)
def test_a_pin_is_followed_through_statements(pin, line, ends):
    hop = connections_of(load_program(PLANT), pin).hops[0]
    assert (hop.address, [end.name for end in hop.ends]) == (f"lines/{line}", ends)
