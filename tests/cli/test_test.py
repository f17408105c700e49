import shutil
from xml.etree import ElementTree

import pytest

from fumikiri.files.diagnostics import InputError
from fumikiri.testing.suites import load_suite
from tests.support.tools import ROOT, fumikiri


@pytest.fixture
def write(tmp_path):
    shutil.copy(ROOT / "logic/examples/conveyor.yaml", tmp_path)

    def write_tests(cases, name="mine.yaml"):
        (tmp_path / name).write_text(f"test: conveyor.yaml\ncases:\n{cases}")
        return tmp_path / name

    return write_tests


@pytest.mark.slow
def test_the_shipped_example_passes_and_covers_everything():
    done = fumikiri("test", ROOT / "logic/examples", "--fail-under", 100)
    assert done.returncode == 0, done.stdout
    assert (
        "3 passed, 0 failed\nRungs covered: 4 of 4 (100%)\nBranches covered: 2 of 2" in done.stdout
    )


@pytest.mark.slow
def test_a_failure_names_its_line_the_time_and_both_values(write, tmp_path):
    write(
        """
  - name: The fan <never> stops & so on
    steps:
      - set: {Start: 1}
      - {set: {Stop: 1}, expect: {Fan: 1}, for: 1 min}
  - name: It starts at rest
    steps: [expect: {Motor: 0}]
"""
    )
    done = fumikiri("test", "--junit", "junit.xml", cwd=tmp_path)
    assert done.returncode == 1
    assert "mine.yaml:7:35: error T005: Fan is FALSE at 5.01 s, but should be TRUE" in done.stdout
    report = ElementTree.parse(tmp_path / "junit.xml").getroot()
    assert (report.get("tests"), report.get("failures")) == ("2", "1")
    failed = [case.get("name") for case in report.iter("testcase") if len(case)]
    assert failed == ["The fan <never> stops & so on"]


@pytest.mark.slow
def test_coverage_names_its_gaps_and_adds_up_over_files(write, tmp_path):
    write("  - {name: a, steps: [{set: {Start: 1}, expect: {Motor: 1}}]}")
    done = fumikiri("test", "--fail-under", 50, cwd=tmp_path)
    assert done.returncode == 1
    assert "Rungs covered: 0 of 4" in done.stdout
    assert "'A service begins the count again' never had power" in done.stdout
    assert "'Count each start' always had power" in done.stdout
    write("  - {name: b, steps: [expect: {Motor: 0}]}", "more.yaml")
    done = fumikiri("test", "--coverage", cwd=tmp_path)
    assert done.returncode == 0
    assert "Rungs covered: 3 of 4" in done.stdout
    assert "Branches covered: 1 of 2" in done.stdout


def test_every_mistake_in_a_test_file_is_reported_at_once(write):
    path = write(
        """
  - {name: a, steps: [set: {Strat: 1, Motor: 1}, expect: {Cooling.ET: 5}, for: 1 s]}
  - {name: a, steps: [{}]}
"""
    )
    with pytest.raises(InputError) as caught:
        load_suite(path)
    codes = sorted(each.code for each in caught.value.diagnostics)
    assert codes == ["T001", "T001", "T001", "T002", "T002", "T003", "T004"]


@pytest.mark.slow
def test_a_test_file_that_is_not_yaml_is_never_passed_over(write, tmp_path):
    write("  - {name: a, steps: [expect: {Motor: 0}]}")
    write("  - {name: a", "broken.yaml")
    done = fumikiri("test", cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, "")
    assert "broken.yaml" in done.stderr
