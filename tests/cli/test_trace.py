import json

import pytest

from tests.support.tools import CASES, fumikiri

CONVEYOR = CASES / "ladder" / "conveyor.yaml"


def trace(tmp_path, table, *options, program=CONVEYOR):
    (tmp_path / "in.csv").write_text(table)
    return fumikiri("trace", program, "in.csv", "--backend", "python", *options, cwd=tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize("backend", ["python", "native"])
@pytest.mark.parametrize(
    ("name", "watch"), [("conveyor", "Cooling.ET"), ("edges", "delay.et,Shot.ET, Tally.CV")]
)
def test_the_reference_programs_give_their_traces(name, watch, backend):
    case = CASES / "ladder" / name
    done = fumikiri(
        "trace", f"{case}.yaml", f"{case}.in.csv", "--watch", watch, "--backend", backend
    )
    assert (done.returncode, done.stdout) == (0, case.with_suffix(".out.csv").read_text())


@pytest.mark.slow
def test_a_table_as_a_spreadsheet_saves_it_reads_like_a_clean_one(tmp_path):
    done = trace(tmp_path, "\ufeffTest run;;\r\n\r\nT_MS;start;STOP\r\n1.000;TRUE;０\r\n;;\r\n")
    assert done.stdout == "t_ms,Motor,Fan,Starts\n1000,1,1,1\n"


@pytest.mark.slow
def test_a_column_of_remarks_is_passed_over(tmp_path):
    done = trace(tmp_path, "t_ms,Start,Remarks,remarks\n0,1,Press start,Once\n")
    assert done.stdout == "t_ms,Motor,Fan,Starts\n0,1,1,1\n"


@pytest.mark.slow
def test_two_columns_for_one_input_are_refused(tmp_path):
    assert "in.csv:1:12: error F005" in trace(tmp_path, "t_ms,Start,START\n0,1,0\n").stderr


@pytest.mark.slow
def test_every_problem_in_the_table_is_reported_with_its_position(tmp_path):
    done = trace(tmp_path, "t_ms,Strat,Stop,Motor\n10,1,2,\n5,0,0,\n")
    assert (done.returncode, done.stdout) == (2, "")
    assert "in.csv:1:6: error E005: no input named 'Strat'" in done.stderr
    assert "did you mean 'Start'?" in done.stderr
    assert "in.csv:1:17: error E005: 'Motor' is not an input" in done.stderr
    assert "in.csv:2:6: error E006" in done.stderr
    assert "in.csv:3:1: error E007" in done.stderr


@pytest.mark.slow
def test_an_unknown_watched_name_is_refused(tmp_path):
    done = trace(tmp_path, "t_ms\n0\n", "--watch", "Coling.ET")
    assert done.returncode == 2
    assert "did you mean 'Cooling.ET'?" in done.stderr


@pytest.mark.slow
def test_a_broken_property_is_named_and_is_a_finding(tmp_path):
    program = tmp_path / "broken.yaml"
    program.write_text(CONVEYOR.read_text().replace("then: [Fan]", "then: [not Fan]"))
    done = trace(tmp_path, "t_ms,Start\n0,0\n10,1\n20,\n", program=program)
    assert done.returncode == 1
    assert len(done.stdout.splitlines()) == 4
    assert done.stderr.count("'The motor never runs uncooled' does not hold at t_ms = 10") == 1


@pytest.mark.slow
def test_enums_reals_structures_and_commands_have_their_spellings(tmp_path):
    program = tmp_path / "kinds.yaml"
    program.write_text("""
program: kinds
enums: {Phase: [Idle, Running]}
structs: {Report: {Now: Phase, Level: REAL}}
inputs: {In: Report}
outputs: {Out: Report}
locals: {Go: {type: BOOL, command: true}}
rungs: [{name: Copy, when: [Go], then: [Out := In]}]
""")
    table = "t_ms,In.Now,In.Level,Go\n0,running,0.1,1\n1,Idle,2,\n"
    done = trace(tmp_path, table, "--watch", "Go", program=program)
    assert done.stdout == "t_ms,Out.Now,Out.Level,Go\n0,Running,0.1,1\n1,Running,0.1,0\n"


@pytest.mark.slow
def test_bench_times_the_native_engine_by_default():
    result = json.loads(fumikiri("bench", CONVEYOR, "--json").stdout)
    assert result["backend"] == "native"
    assert result["ns_per_scan"] > 0
