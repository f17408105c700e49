"""Charts run as their own editor runs them.

The traces for Beremiz follow the code that matiec generates, and those for CODESYS its manual.
"""

import pytest

from tests.support.plcopen import (
    RAIL,
    block,
    coil,
    contact,
    from_codesys,
    imported,
    link,
    machine_of,
    named,
    pou,
    project,
    read,
    step,
    transition,
    write,
    written,
)
from tests.support.scans import run_scans

FIRST = {"initialStep": "true"}
STEP_ACTIONS = {"entry": "a6b08bd8-b696", "active": "700a583f-b4d4", "exit": "a2621e18-7de3"}


def chart(*body, **more):
    more = {"input": "Go Stop", "output": "Lamp Other Count:INT", **more}
    return project(pou(*body, language="SFC", **more))


def two_steps(*does, idle=(), going="Go", **more):
    return chart(
        step(1, "Idle", does=idle, **FIRST),
        transition(2, going, 1),
        step(3, "Busy", 2, does=does),
        transition(4, "NOT Go", 3),
        link("jumpStep", 5, 4, targetName="Idle"),
        *more.pop("extra", ()),
        **more,
    )


def trace(text, folder, shown, **levels):
    """One character for each scan of 10 ms, in and out."""
    rows = [(10 * n, *map(int, row)) for n, row in enumerate(zip(*levels.values(), strict=True))]
    seen = run_scans(machine_of(text, folder, suffix=".st"), " ".join(levels), shown, rows)
    return "".join(str(int(each)) for each in seen)


@pytest.mark.parametrize(
    ("qualifier", "in_matiec", "in_codesys"),
    [
        ("N", "011110001000000", "001111000100000"),
        ("S", "011111111111111", "001111111111111"),
        ("P", "010000001000000", "001000000100000"),
        ("P1", "010000001000000", "001000000100000"),
        ("P0", "000001000100000", "000000100010000"),
        ("L T#20ms", "011000001000000", "001100000100000"),
        ("D T#20ms", "000110000000000", "000011000000000"),
        ("SD T#50ms", "000000111111111", "000000011111111"),
        ("DS T#20ms", "000111111111111", "000011111111111"),
        ("DS T#50ms", "000000000000000", "000000000000000"),
        ("SL T#50ms", "011111001111100", "001111100000000"),
    ],
)
def test_each_qualifier_drives_a_variable(qualifier, in_matiec, in_codesys, tmp_path):
    text, go = two_steps(f"{qualifier} Lamp"), "011110001000000"
    assert trace(text, tmp_path, "Lamp", Go=go) == in_matiec
    assert trace(from_codesys(text), tmp_path, "Lamp", Go=go) == in_codesys


@pytest.mark.parametrize(("origin", "counts"), [(str, "012222"), (from_codesys, "001233")])
def test_a_stored_action_runs_until_it_is_reset_and_in_codesys_once_more(origin, counts, tmp_path):
    text = two_steps("S Add", idle=["R Add"], parts=named("action", Add="Count := Count + 1"))
    assert trace(origin(text), tmp_path, "Count", Go="011000") == counts


@pytest.mark.parametrize(("origin", "lit"), [(str, "000011"), (from_codesys, "000001")])
def test_conditions_and_actions_read_a_step_s_flag_and_time(origin, lit, tmp_path):
    text = two_steps("N Lamp := Busy.x AND Busy.t >= T#20ms;", going="Idle.T >= T#20ms")
    assert trace(origin(text), tmp_path, "Lamp", Go="111111") == lit


def alternatives(**first):
    return chart(
        *(step(1, "Idle", **FIRST), link("selectionDivergence", 2, 1)),
        *(transition(3, "Go", 2, **first), step(4, "Left", 3, does=["N Lamp"])),
        *(transition(5, "Go", 2), step(6, "Right", 5, does=["N Other"])),
    )


@pytest.mark.parametrize(
    ("text", "right"),
    [
        (alternatives(), "11"),
        (alternatives(priority=1), "00"),
        (from_codesys(alternatives()), "00"),
    ],
    ids=["matiec", "priority", "codesys"],
)
def test_only_matiec_with_no_priority_takes_two_alternatives_at_once(text, right, tmp_path):
    assert trace(text, tmp_path, "Other", Go="11") == right
    assert trace(text, tmp_path, "Lamp", Go="11").endswith("1")


@pytest.mark.parametrize(("origin", "done"), [(str, "00001100"), (from_codesys, "00000110")])
def test_parallel_branches_wait_for_each_other(origin, done, tmp_path):
    text = chart(
        *(step(1, "Idle", **FIRST), transition(2, "Go", 1), link("simultaneousDivergence", 3, 2)),
        *(step(4, "Quick", 3), step(5, "Slow", 3), transition(6, "Stop", 5), step(7, "Ready", 6)),
        *(link("simultaneousConvergence", 8, 4, 7), transition(9, "TRUE", 8)),
        *(step(10, "Done", 9, does=["N Lamp"]), transition(11, "NOT Stop", 10)),
        link("jumpStep", 12, 11, targetName="idle"),
    )
    assert trace(origin(text), tmp_path, "Lamp", Go="10000000", Stop="00011100") == done


@pytest.mark.parametrize("origin", [str, from_codesys])
@pytest.mark.parametrize(
    "body",
    [
        ":= Go AND NOT Stop; (* when asked *)",
        "Go AND NOT Stop",
        "Ready := Go AND NOT Stop;",
        "Ready := Go; IF Stop THEN Ready := FALSE; END_IF",
        written(
            "LD", contact(1, "Go", RAIL), contact(2, "Stop", 1, negated="true"), coil(3, "Ready", 2)
        ),
        written(
            "FBD",
            read(1, "Go"),
            read(2, "Stop"),
            block(3, "GT", "OUT", IN1=1, IN2=2),
            write(4, "Ready", 3),
        ),
    ],
    ids=range(6),
)
def test_a_named_transition_may_be_in_any_language(origin, body, tmp_path):
    text = two_steps("S Lamp", going="@Ready", parts=named("transition", Ready=body))
    seen = trace(origin(text), tmp_path, "Lamp", Go="011111", Stop="111000")
    assert (seen[:3], seen[-1]) == ("000", "1")


def test_beremiz_runs_the_blocks_of_a_transition_after_it_has_tested_that(tmp_path):
    wired = read(6, "Go"), block(7, "R_TRIG", "Q", "Rise", CLK=6)
    text = two_steps("N Lamp", going=7, extra=wired, local="Rise:R_TRIG")
    assert trace(text, tmp_path, "Lamp", Go="01110") == "00110"


def with_step_actions(text, name, **actions):
    each = (f'<attribute guid="{STEP_ACTIONS[k]}">{v}</attribute>' for k, v in actions.items())
    held = f"<addData><data><attributes>{''.join(each)}</attributes></data></addData>"
    return from_codesys(text.replace(f'name="{name}">', f'name="{name}">{held}'))


def test_codesys_runs_exit_entry_step_and_qualified_actions_in_that_order(tmp_path):
    digits = {"Out": 1, "In": 2, "During": 3, "B": 5, "A": 4}
    parts = named("action", **{k: f"Log := Log * 10 + {v};" for k, v in digits.items()})
    text = two_steps("N B", "N A", parts=parts, output="Log:LINT")
    text = with_step_actions(text, "Busy", entry="In", active="During", exit="Out")
    rows = [(0, 1), (10, 0), (20, 0), (30, 0)]
    seen = run_scans(machine_of(text, tmp_path, suffix=".st"), "Go", "Log", rows)
    assert seen == [0, 2345, 2345145, 2345145]


def test_sfcinit_holds_a_chart_at_its_start(tmp_path):
    text = from_codesys(two_steps("N Count := Count + 1;", input="Go SFCInit"))
    assert trace(text, tmp_path, "Busy.X", Go="111111", SFCInit="001100") == "010001"


def test_codesys_s_join_of_a_branch_that_ends_in_a_jump_leads_nowhere(tmp_path):
    text = chart(
        *(step(1, "Idle", **FIRST), transition(2, "Stop", 1), transition(3, "Go", 1)),
        *(link("jumpStep", 4, 2, targetName="Idle"), link("selectionConvergence", 5, 4, 3)),
        step(6, "Busy", 5, does=["N Lamp"]),
    )
    assert trace(from_codesys(text), tmp_path, "Lamp", Go="0010", Stop="1000") == "0001"


def test_a_transition_that_follows_no_step_is_left_out():
    loose = transition(8, "Go", 1).replace('<connection refLocalId="1" formalParameter=""/>', "")
    files, problems = imported(two_steps(extra=[loose]))
    assert "X006: main: transition (localId 8) follows no step" in problems
    assert "main.st" in files


def test_a_condition_cannot_fault_while_its_step_is_inactive(tmp_path):
    text = chart(
        *(step(1, "Idle", **FIRST), transition(2, "Go", 1), step(3, "Busy", 2)),
        *(transition(4, "10 / Count > 1", 3), link("jumpStep", 5, 4, targetName="Idle")),
    )
    assert trace(text, tmp_path, "_System.Fault", Go="0011") == "0001"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (chart(step(1, "Idle")), "the chart has no initial step"),
        (
            chart(step(1, "A", **FIRST), step(2, "a")),
            "step 'A' (localId 1) has the name of another",
        ),
        (chart(step(1, "A", **FIRST), transition(2, "Go", 1)), "(localId 2) leads to no step"),
        (chart(step(1, "A", **FIRST), step(2, "B", 1)), "localId 1, which is no transition"),
        (two_steps().replace('targetName="Idle"', 'targetName="Gone"'), "'Gone' (localId 5) leads"),
        (two_steps("X Lamp"), "the action qualifier 'X' has no equivalent"),
        (two_steps("D Lamp"), "the qualifier D needs a duration"),
        (two_steps(going="Go) OR (Stop"), "is not one expression"),
        (two_steps(extra=[link("macroStep", 9, name="M")]), "macroStep 'M' (localId 9)"),
        (two_steps("N A", parts=named("action", A=written("IL", "LD 1"))), "Instruction List"),
        (chart(*(step(n, f"S{n}", **FIRST) for n in range(1001))), "more than 1,000 steps"),
    ],
    ids=lambda each: each[:20] * (not each.startswith("<project")),
)
def test_a_chart_that_cannot_be_followed_is_refused(text, words):
    files, problems = imported(text)
    assert any(": error " in line and words in line for line in problems.splitlines()), problems
    assert "main.st" not in files


def test_in_codesys_a_return_ends_only_its_own_action(tmp_path):
    text = from_codesys(two_steps("N Lamp", idle=["N RETURN;"]))
    assert trace(text, tmp_path, "Lamp", Go="111") == "011"


def test_a_negated_action_block_is_named():
    text = two_steps("N Lamp").replace("<actionBlock ", '<actionBlock negated="true" ')
    assert "the negation of actionBlock" in imported(text)[1]
