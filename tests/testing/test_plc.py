import re
import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fumikiri.api import InputError, LogicError, Plc
from tests.support.tools import ROOT

CONVEYOR = "builtin:logic/examples/conveyor.yaml"


@pytest.mark.slow
def test_the_manual_s_examples_run_as_a_user_s_own_pytest_file(tmp_path):
    examples = re.findall(
        r"```python\n(.*?)```", (ROOT / "docs/how-to/testing.md").read_text(), re.DOTALL
    )
    assert len(examples) == 3
    (tmp_path / "bell.yaml").write_text(
        "program: bell\noutputs: {On: BOOL}\nrungs: [{name: r, then: On}]"
    )
    relative = "def test_beside(load_plc):\n    load_plc('bell.yaml').wait_until('On', within=0)"
    (tmp_path / "test_mine.py").write_text("\n".join([*examples, relative]))
    command = [sys.executable, "-m", "pytest", "-q", tmp_path]
    done = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path.parent, check=False)
    assert "2 passed" in done.stdout, done.stdout


@pytest.mark.slow
@given(st.lists(st.tuples(st.booleans(), st.booleans(), st.integers(0, 700)), max_size=6))
def test_waiting_gives_the_same_as_running_every_scan(steps):
    quick, plain = Plc.load(CONVEYOR), Plc.load(CONVEYOR)
    for start, stop, scans in steps:
        for plc in (quick, plain):
            plc["Start"], plc["Stop"] = start, stop
        quick.wait(10 * scans)
        plain.scan(1 + scans)
        names = ("Motor", "Fan", "Starts", "Cooling.ET")
        assert [quick.now_ms, *map(quick.__getitem__, names)] == [
            plain.now_ms,
            *map(plain.__getitem__, names),
        ]


def test_waiting_for_a_timer_s_value_misses_no_scan():
    plc = Plc.load(CONVEYOR)
    plc["Start"] = True
    plc.scan()
    plc["Stop"] = True
    assert plc.wait_until("Cooling.ET", "1230 ms", within="1 min") == 1230
    with pytest.raises(AssertionError, match="Motor is False, and not True, after 2 s"):
        plc.wait_until("Motor", within="2 s")


def test_what_cannot_be_set_is_refused_with_the_reason():
    plc = Plc.load(CONVEYOR)
    plc.scan()
    for name, value, reason in (
        ("Strat", True, "did you mean 'Start'"),
        ("Motor", True, "the logic's to write"),
        ("RunOn", "1 s", "only before the first scan"),
        ("Start", 2, "does not fit"),
    ):
        with pytest.raises(ValueError, match=reason):
            plc[name] = value
    with pytest.raises(InputError, match="F001"):
        Plc.load("absent.yaml")


def test_a_broken_property_and_a_division_by_zero_raise(tmp_path):
    path = tmp_path / "p.yaml"
    path.write_text(
        "program: p\ninputs: {N: {type: INT, initial: 1}}\noutputs: {Q: INT}\n"
        "rungs: [{name: r, then: Q := 10 / N}]\nalways: [{name: Q is positive, holds: Q >= 0}]"
    )
    for number, message in ((-1, "'Q is positive' does not hold"), (0, "p.yaml:4 divided by zero")):
        plc = Plc.load(path)
        plc["N"] = number
        with pytest.raises(LogicError, match=message):
            plc.scan()


def test_a_plc_tells_which_names_it_has():
    plc = Plc.load(CONVEYOR)
    assert ("cooling.et" in plc, "Cooling" in plc, "Strat" in plc) == (True, False, False)
    assert {name: plc[name] for name in plc}["RunOn"] == 5000


def test_a_wait_past_the_end_of_the_clock_is_refused():
    with pytest.raises(ValueError, match="longer than the clock"):
        Plc.load(CONVEYOR).wait(2**70)


@pytest.mark.parametrize("kind", ["REAL", "LREAL"])
def test_a_real_equals_what_it_would_be_without_rounding(tmp_path, kind):
    (tmp_path / "scale.yaml").write_text(
        f"program: scale\ninputs: {{X: {kind}}}\noutputs: {{Y: {kind}}}\n"
        "rungs: [{name: r, then: Y := X * 1.1}]"
    )
    plc = Plc.load(tmp_path / "scale.yaml")
    plc["X"] = 3
    plc.scan()
    assert plc.equals("Y", 3.3)
    assert not plc.equals("Y", 3.3001)
