import pytest

from fumikiri.campaign.analysis import load_analysis
from fumikiri.files.diagnostics import Diagnostics
from fumikiri.sim.scenario import (
    CONTROLLER_FAULTS,
    DETECTOR_FAULTS,
    LINK_FAULTS,
    ROADSIDE_FAULTS,
)
from tests.support.campaigns import CAMPAIGN, FMEA, STANDARD, TREE, write_campaign
from tests.support.sim import complaints

TEXTS = {"campaign": CAMPAIGN, "fmea": FMEA, "tree": TREE}


def test_the_standard_campaign_has_every_fault_of_a_crossing_and_each_row_is_in_its_tree():
    problems = Diagnostics()
    modes = load_analysis(STANDARD, problems).modes.values()
    kinds = {step.fault for mode in modes for step in mode.steps}
    assert kinds >= {*DETECTOR_FAULTS, *CONTROLLER_FAULTS, *ROADSIDE_FAULTS, *LINK_FAULTS}
    assert list(problems) == []


@pytest.mark.parametrize(
    ("file", "old", "new", "code", "line", "words"),
    [
        ("tree", "[silent, failed,", "[silnt, failed,", "K001", 3, "did you mean 'silent'"),
        ("campaign", "[line empty,", "[dawn,", "K001", 10, "no 'dawn' in moments"),
        ("fmea", "id: dark,", "id: dark, traffic: [busy],", "K001", 5, "no 'busy' in traffic"),
        ("fmea", "id: failed", "id: silent", "K002", 4, "already in use"),
        ("tree", "id: both", "id: dark", "K002", 5, "already a row"),
        ("fmea", "failed, on: start", "failed", "K003", 4, "is `on` start or end"),
        ("fmea", "{fault: lamp_failed}", "{action: force}", "K003", 5, "needs `value`"),
        ("fmea", "{fault: lamp_failed}", "{fault: frozen, times: 2}", "K003", 5, "no `times`"),
        ("fmea", "{fault: lamp_failed}", "{later: 1 s}", "K003", 5, "has one of"),
        ("fmea", " for: [20 s],", "", "K003", 5, "needs `for`"),
        ("tree", "    id: both\n", "", "K004", 4, "needs an `id`"),
        ("tree", "      - {event: Own, modes: [failed]}\n", "", "K004", 4, "takes two events"),
        ("tree", "No warning,", "No warning, at: [upstream],", "K004", 3, "only for the two"),
    ],
)
def test_a_mistake_is_reported_where_it_is(tmp_path, file, old, new, code, line, words):
    path = write_campaign(tmp_path, **{file: TEXTS[file].replace(old, new)})
    [(found_code, found_line, _, text)] = complaints(load_analysis, path)
    assert (found_code, found_line) == (code, line)
    assert words in text


def test_a_row_that_the_tree_leaves_out_is_warned_of_and_kept(tmp_path):
    problems = Diagnostics()
    analysis = load_analysis(write_campaign(tmp_path, tree=TREE.replace(" dark,", "")), problems)
    assert [each.code for each in problems] == ["K005"]
    assert "dark" in analysis.modes
