"""Every page and chart, with a user's text in each place that shows any."""

import json
import re
import subprocess
import sys
from collections import Counter
from dataclasses import replace
from xml.etree import ElementTree

import pytest
from jinja2 import UndefinedError

from fumikiri.campaign.bench import shipped_program
from fumikiri.campaign.checklist import make_checklist
from fumikiri.campaign.evidence import Evidence
from fumikiri.campaign.outcomes import Outcome
from fumikiri.campaign.reports import page as campaign_page
from fumikiri.campaign.search import evidence as search_evidence
from fumikiri.campaign.search.outcomes import crash
from fumikiri.campaign.search.reports import page as search_page
from fumikiri.campaign.search.runs import Search
from fumikiri.campaign.search.tally import Tally
from fumikiri.files.pages import render
from fumikiri.lookout.gnss.fix import Fix
from fumikiri.lookout.maps.geojson import Track
from fumikiri.lookout.maps.locator import Located
from fumikiri.lookout.maps.network import Match, Network
from fumikiri.lookout.maps.plot import plot
from fumikiri.railway.line_loader import load_line
from fumikiri.record.shadow import page as shadow_page
from fumikiri.record.shadow.findings import Comparison, Timing, Train
from fumikiri.record.shadow.watches import Span
from fumikiri.sim.reports import page as sim_page
from fumikiri.sim.reports.traces import Traces
from fumikiri.sim.reports.trial import plot_trial
from fumikiri.sim.results import CrossingResult, Passage, Result, Rule, Violation
from fumikiri.sim.scenario import TrainClass
from fumikiri.sim.trial import Arm, Spread
from tests.support.campaigns import FMEA, SUBURBAN, TREE, small_analysis
from tests.support.sim import line_text, make_line, make_scenario
from tests.support.tools import ROOT

PLAIN = "an everyday name of some length"
MARKUP = "\"'><script>alert(1)</script> &amp; & {{ 7*7 }} ]]> 踏切"
CONTROLS = "\x00\x1b\x0b\x9b\udc80\uffff"

NOTHING = Result(0, {}, [], [], [], 0, ())


def quiet_scenario(name=PLAIN):
    return replace(make_scenario(line_text(), "duration: 1 min"), name=name)


def simulation(text):
    scenario = make_scenario(
        line_text("crossings: [{name: C, at: 2 km}]"),
        "duration: 1 min\n"
        "trains: [{id: T, direction: outbound, enter: 0, speed: 90 km/h, length: 80 m}]",
    )
    line = replace(scenario.line, crossings=(replace(scenario.line.crossings[0], name=text),))
    traces = Traces(60_000)
    traces.add(0, [(replace(next(iter(scenario.trains)), id=text), None, 0, 25, None)])
    passage, violation = Passage(text, text, 9, 0), Violation(9, Rule.STRANDED, text, text, text)
    seen = {text: CrossingResult(modes=[(0, text)])}
    result = Result(60, seen, [passage], [violation], [], 0, (text,), {text: [(0, "alarm")]})
    return sim_page.format_page(replace(scenario, name=text, line=line), result, traces)


def campaign(text):
    # A YAML file cannot hold the controls.
    quoted = json.dumps(text.removesuffix(CONTROLS), ensure_ascii=False)
    fmea = re.sub("Start failed|Time a test train", quoted, FMEA)
    tree = re.sub("A collision|No warning|Own", quoted, TREE)
    line = load_line(SUBURBAN)
    checklist = make_checklist(line, small_analysis(fmea=fmea, tree=tree), [line.crossings[1]])
    outcomes = {case.id: Outcome(crash=text) for case in checklist.cases}
    return campaign_page.format_page(Evidence(checklist, shipped_program(line), outcomes), text)


def search(text):
    tally = Tally(is_own_line=True)
    tally.add(1, crash(text, text, 0))
    examples = [search_evidence.Example(1, each.finding, path=text) for each in tally.to_shrink()]
    line = replace(make_line(line_text()), name=text)
    found = search_evidence.Evidence(Search(line=line), text, tally, examples)
    return search_page.format_page(found)


def shadow(text):
    timing = Timing(Span(0, 9000), Span(0, 9000), 0, 0)
    train = Train(5000, text, 5000, 5000, {text: timing}, timing, (text,))
    return shadow_page.format_page(Comparison(1000, text, [Span(0, 9000)], [train]))


def trial(text, warnings_s=(30,)):
    spread = Spread()
    for warned_s in warnings_s:
        spread.add(warned_s)
    arm = Arm(text, {TrainClass.PASSING: spread} if warnings_s else {}, NOTHING)
    return plot_trial(quiet_scenario(text), [arm, arm])


def log(text, offs_m=(3.0,)):
    network = Network([Track("main", [(11, 48), (11, 48.01)])])
    fix = Fix(0, 48, 11, stamp=text)
    located = [Located(fix, Match("main", 0, off_m, 0, 0), None) for off_m in offs_m]
    return plot(network, located, text, 30)


def elements(report):
    """Parsed as XML, which forgives nothing. Only the doctype and `meta` are not XML."""
    return list(ElementTree.fromstring(re.sub("<!doctype html>|<meta .*>", "", report)).iter())


def texts(report):
    return "\n".join(
        text or ""
        for each in elements(report)
        for text in (each.text, each.tail, *each.attrib.values())
    )


@pytest.mark.parametrize("write", [simulation, campaign, search, shadow, trial, log])
def test_a_users_text_stays_text_wherever_it_is_shown(write):
    plain, hostile = write(PLAIN), write(MARKUP + CONTROLS)
    tags = [Counter(each.tag for each in elements(report)) for report in (plain, hostile)]
    assert tags[0] == tags[1]
    shown = texts(hostile)
    assert shown.count(MARKUP) == texts(plain).count(PLAIN) > 1
    assert MARKUP + "\ufffd" * len(CONTROLS) in shown


@pytest.mark.parametrize(
    ("write", "words"),
    [
        (lambda: sim_page.format_page(quiet_scenario(), NOTHING, Traces(1)), "0 trains ran"),
        (lambda: shadow_page.format_page(Comparison(1, "C", [Span(0, 0)])), "No train was"),
        (lambda: trial("Empty", []), "Empty"),
        (lambda: trial("Unwarned", [0]), "1 passing trains"),
        (lambda: log("Empty", []), "0 of 0 fixes"),
        (lambda: log("Odd", [0, float("nan"), float("inf")]), "3 of 3 fixes"),
    ],
)
def test_a_report_copes_with_no_data_and_odd_data(write, words):
    shown = texts(write())
    assert words in shown
    assert not re.search("(?<![a-z])(nan|inf)(?![a-gi-z])", shown)


def test_the_least_warning_is_drawn_in_its_place_when_every_warning_was_shorter():
    drawn = elements(trial("Short", [2]))
    [limit] = [each.get("x1") for each in drawn if each.get("class") == "limit"]
    assert [each.text for each in drawn if each.get("x") == limit] == ["20"]


def test_a_missing_value_is_an_error_and_not_a_blank():
    with pytest.raises(UndefinedError, match="'title' is undefined"):
        render("files/templates/page.html")


def test_a_command_that_writes_no_report_does_not_load_jinja():
    scenario = ROOT / "config/scenarios/events/iiyama.yaml"
    command = [sys.executable, "-X", "importtime", "-m", "fumikiri", "sim", scenario]
    imports = subprocess.run(command, capture_output=True, text=True, check=False).stderr
    assert "fumikiri.files.pages" in imports
    assert "jinja2" not in imports
