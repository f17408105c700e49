"""Users' tests, the Python API, `bench` and `sim` on Structured Text."""

import pytest

from fumikiri.api import LogicError, Plc, run_scenario
from fumikiri.testing.runner import run_suite
from fumikiri.testing.suites import load_suite
from tests.support.text_programs import LOOP_LINE, SPINNER, TYPED
from tests.support.tools import CASES, fumikiri

SORTER = """\
FUNCTION Sign : INT VAR_INPUT N : INT; END_VAR
IF N > 0 THEN Sign := 1;
ELSIF N < 0 THEN Sign := -1; END_IF;
END_FUNCTION
FUNCTION_BLOCK Half VAR_INPUT Upper : BOOL; END_VAR VAR_OUTPUT Q : INT; END_VAR
IF Upper THEN Q := 1; ELSE Q := 2; END_IF;
END_FUNCTION_BLOCK
PROGRAM Main VAR_INPUT N : INT; END_VAR VAR_OUTPUT S : INT; B : WORD; END_VAR
VAR Halves : ARRAY[0..1] OF Half; END_VAR
S := Sign(N); B := UINT_TO_BCD_WORD(12);
Halves[0](Upper := TRUE); Halves[1](Upper := FALSE);
END_PROGRAM
PROGRAM Spare END_PROGRAM
"""


@pytest.mark.slow
def test_coverage_counts_each_of_the_users_own_statements_once(tmp_path):
    (tmp_path / "main.st").write_text(SORTER)
    (tmp_path / "t.yaml").write_text(
        "test: main.st#Main\ncases: [{name: Up, steps: [{set: {N: 3}, expect: {S: 1}}]}]"
    )
    done = fumikiri("test", tmp_path, "--fail-under", "90")
    assert (done.returncode, "1 passed" in done.stdout, "Rungs" in done.stdout) == (1, True, False)
    assert "Statements covered: 9 of 11 (81%)" in done.stdout
    assert "main.st:3:18: this statement of 'Sign' never ran" in done.stdout


def test_a_test_file_sets_and_expects_text_and_dates(tmp_path):
    (tmp_path / "main.st").write_text(TYPED)
    (tmp_path / "t.yaml").write_text(
        "test: main.st\nparams: {Day: 2027-01-31}\ncases: [{name: Text, steps: ["
        "{set: {Label: '007'}, expect: {Echo: '007', Own.Day: 'D#2027-01-31'}}, "
        "{set: {Label: ''}, expect: {Echo: ' '}}]}]"
    )
    (outcome,) = run_suite(load_suite(tmp_path / "t.yaml")).outcomes
    assert outcome.failure.message == "Echo is '' at 10 ms, but should be ' '"


def test_the_api_reads_and_sets_text_dates_and_members(tmp_path):
    (tmp_path / "main.st").write_text(TYPED)
    plc = Plc.load(tmp_path / "main.st", params={"Opened": "D#2027-01-31"})
    plc["Label"], plc["Wanted"], plc["Clock"] = " 踏切", "High", "7:30"
    plc.scan()
    names = ("Echo", "Opened", "Own.Chosen", "Clock", "Lamps[2].State")
    assert [plc[name] for name in names] == [" 踏切", "2027-01-31", "High", "07:30:00", "Bright"]


def test_a_tasks_interval_is_the_default_scan_period(tmp_path, load_plc):
    (tmp_path / "main.st").write_text(
        "PROGRAM P END_PROGRAM CONFIGURATION C RESOURCE R ON PLC "
        "TASK T(INTERVAL := T#250ms, PRIORITY := 0); PROGRAM I WITH T : P; "
        "END_RESOURCE END_CONFIGURATION"
    )
    plc = load_plc(tmp_path / "main.st")
    plc.scan(3)
    assert plc.now_ms == 500


@pytest.mark.slow
def test_an_endless_loop_fails_the_api_and_bench(tmp_path):
    (tmp_path / "main.st").write_text(SPINNER)
    plc = Plc.load(tmp_path / "main.st")
    plc["Spin"] = True
    with pytest.raises(LogicError, match=f"main.st:{LOOP_LINE} this loop"):
        plc.scan()
    done = fumikiri("bench", tmp_path / "main.st")
    assert (done.returncode, done.stdout, "E011" in done.stderr) == (1, "", True)


@pytest.mark.slow
def test_an_endless_loop_is_a_violation_in_the_simulator(tmp_path):
    (tmp_path / "main.st").write_text(
        "PROGRAM Spare END_PROGRAM PROGRAM Road VAR_OUTPUT LampsOff, GatesHeldUp : BOOL; END_VAR\n"
        "LampsOff := TRUE; GatesHeldUp := TRUE;\n"
        "WHILE TRUE DO END_WHILE; END_PROGRAM"
    )
    (tmp_path / "s.yaml").write_text(
        f"scenario: Loop\nline: {CASES / 'table2/line.yaml'}\nduration: 10 s\n"
        "overrides: [{crossing: C, logic: main.st#Road}]"
    )
    result = run_scenario(tmp_path / "s.yaml")
    (found,) = (each for each in result.violations if each.rule == "logic_stopped")
    assert (found.crossing, "main.st:3:1" in found.detail) == ("C", True)
    assert (result.crossings["C"].last_mode, result.crossings["C"].warning) == (
        "Failure",
        [(0, 10)],
    )
