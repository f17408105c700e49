import json
from dataclasses import replace
from functools import cache

import pytest

from fumikiri.campaign.cases import Group, Trouble
from fumikiri.campaign.checklist import make_checklist
from fumikiri.campaign.evidence import Evidence
from fumikiri.campaign.outcomes import Outcome, is_less_safe
from fumikiri.campaign.reports.data import evidence_as_json, load_behaviours
from fumikiri.campaign.reports.page import format_page
from fumikiri.campaign.reports.summary import format_summary
from fumikiri.railway.line_loader import load_line
from fumikiri.sim.results import Passage, ResidualRisk, Result, Rule, Violation
from fumikiri.sim.scenario import Fault, FaultKind, Override
from tests.support.campaigns import SUBURBAN, shipped_bench, small_analysis
from tests.support.formats import SAMPLES
from tests.support.sim import complaints

SHORT = Violation(1.0, Rule.SHORT_WARNING, "C", "T1", "short")
NAMED = replace(SHORT, residual_risk=ResidualRisk.SILENT_START)


@cache
def finished():
    line = load_line(SUBURBAN)
    checklist = make_checklist(line, small_analysis(), [line.crossings[1]])
    return checklist, {case.id: shipped_bench().run(case) for case in checklist.cases}


def evidence(changes=(), earlier=None):
    checklist, outcomes = finished()
    return Evidence(checklist, shipped_bench().compiled.program, outcomes | dict(changes), earlier)


def first(check):
    return next(case for case in finished()[0].cases if case.check == check)


def result(warned_s, *violations):
    return Result(60, {}, [Passage("T1", "C", 1.0, warned_s)], list(violations), [], 1, ())


@pytest.mark.parametrize(
    ("networked", "conventional", "expected"),
    [
        (result(10, SHORT), result(30), True),
        (result(10, NAMED), result(30), True),
        (result(5, SHORT), result(10, SHORT), True),
        (result(10, SHORT), result(10, SHORT), False),
        (result(25), result(0, SHORT), False),
        (result(25), result(300), False),
        (result(25, replace(SHORT, rule=Rule.OBSTACLE_STRUCK)), result(25), True),
        (result(25, replace(SHORT, rule=Rule.STRANDED)), result(25), False),
        (result(25, replace(SHORT, rule=Rule.CLOSED_NEEDLESSLY)), result(25), False),
    ],
)
def test_less_safe_means_a_rule_broken_only_here_or_by_more(networked, conventional, expected):
    assert is_less_safe(networked, conventional) is expected


@pytest.mark.slow
@pytest.mark.parametrize(
    ("check", "outcome", "fails"),
    [
        ("silent", Outcome((NAMED,)), False),
        ("silent", Outcome((NAMED, SHORT)), True),
        ("silent", Outcome((NAMED,), less_safe=True), True),
        ("both", Outcome((NAMED,), less_safe=True), False),
        ("both", Outcome((SHORT,)), True),
        ("mistimed", Outcome((SHORT,)), False),
        ("mistimed", Outcome(crash="boom"), True),
    ],
)
def test_what_fails_a_case_depends_on_its_kind(check, outcome, fails):
    failures = evidence({first(check).id: outcome}).failures
    assert [run.case.check for run in failures] == [check] * fails


def test_a_case_that_raises_has_crashed():
    case = replace(first("silent"), trouble=Trouble((Fault(FaultKind.FROZEN, "Nowhere"),)))
    outcome = shipped_bench().run(case)
    assert (outcome.verdict, outcome.crash) == ("crashed", "KeyError: 'Nowhere'")
    assert "1 case failed" in format_summary(evidence({case.id: outcome}))


def test_the_guard_is_safer_and_fallback_closes_the_road_for_less_than_conventional_logic():
    tallies = {check.id: check.tally for check in evidence().checks}
    assert tallies["silent"].safer == tallies["silent"].cases
    assert tallies["failed"].closed_s < tallies["failed"].conventional_closed_s / 2


def test_rung_coverage_tells_the_rungs_that_these_cases_never_power():
    rungs = {(each.unit.name, each.rung.name): each for each in evidence().coverage}
    assert rungs["Detector", "A train arrives"].is_covered
    assert not rungs["FaultLatch", "Latch flicker"].powered


def test_the_page_has_each_part_and_keeps_users_text_as_text():
    page = format_page(evidence(), "fumikiri campaign line.yaml")
    for part in ("Fault tree", "Handling errors in installation", "Road closure", "Rung coverage"):
        assert part in page
    assert "A Fallback witness that fails silently: " in page
    assert "Start &lt;b&gt;silent" in page
    assert "<b>silent" not in page


def test_a_report_shows_a_later_run_which_cases_have_changed(tmp_path):
    path = tmp_path / "report.json"
    path.write_text(json.dumps(evidence_as_json(evidence())))
    earlier, case = load_behaviours(path), first("failed")
    assert evidence(earlier=earlier).changed == []
    changed = evidence({case.id: Outcome(behaviour="other")}, earlier).changed
    assert [run.case for run in changed] == [case]


def test_a_report_of_format_1_is_read_and_other_json_is_refused(tmp_path):
    assert len(load_behaviours(SAMPLES / "campaign/v1-short.json")) == 2
    (tmp_path / "other.json").write_text("[1]")
    assert complaints(load_behaviours, tmp_path / "other.json")[0][0] == "K006"


@pytest.mark.slow
def test_a_road_that_a_wrong_parameter_keeps_closed_is_no_finding_against_the_logic():
    case = first("mistimed")
    wrong = Override(case.setting.crossing, params={"Release": "1 h"})
    case = replace(case, trouble=Trouble(overrides=(wrong,)))
    as_if_sound = shipped_bench().run(replace(case, group=Group.NO_FAULT))
    assert {each.rule for each in as_if_sound.violations} == {Rule.CLOSED_NEEDLESSLY}
    assert shipped_bench().run(case).verdict == "passed"
