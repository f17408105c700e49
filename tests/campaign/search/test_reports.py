import json

from fumikiri.campaign.search.evidence import Evidence, Example
from fumikiri.campaign.search.outcomes import Category, Finding, Kind, Outcome, crash
from fumikiri.campaign.search.reports.data import evidence_as_json
from fumikiri.campaign.search.reports.page import format_page
from fumikiri.campaign.search.reports.summary import format_summary
from fumikiri.campaign.search.runs import Search
from fumikiri.campaign.search.tally import EXAMPLES_OF_EACH_KIND, MOST_FAILING_SHRUNK, Tally
from fumikiri.sim.results import ResidualRisk
from tests.support.formats import SAMPLES
from tests.support.sim import line_text, make_line


def found(faults, rule, category, subject="", **more):
    finding = Finding(Kind(category, subject), f"{rule} at <b>", 12.5)
    return Outcome(faults, rules=(rule,), findings=(finding,), **more)


UNSAFE = found(0, "short_warning", Category.VIOLATION, "short_warning")
CLOSED = found(0, "closed_needlessly", Category.CLOSED_NEEDLESSLY, is_warned=True)
RISK = found(1, "late_gates", Category.RESIDUAL_RISK, "a named risk")
LESS_SAFE = found(1, "late_gates", Category.LESS_SAFE)
ONE_OF_EACH = (
    *(UNSAFE, CLOSED, RISK, LESS_SAFE, Outcome(), Outcome(refusals=("R108",))),
    crash("KeyError", "'A'", 1),
)


def tally_of(outcomes, *, is_own_line=False, order=iter):
    tally = Tally(is_own_line=is_own_line)
    for number, outcome in order(list(enumerate(outcomes, 1))):
        tally.add(number, outcome)
    return tally


def evidence_of(outcomes, line=None):
    tally = tally_of(outcomes, is_own_line=line is not None)
    examples = [
        Example(each.number, each.finding, path=f"run{each.number}.yaml")
        for each in tally.to_shrink()
    ]
    return Evidence(Search(line=line), None, tally, examples)


def test_the_json_keeps_its_form():
    sample = json.loads((SAMPLES / "campaign-search/v1.json").read_text())
    assert json.loads(json.dumps(evidence_as_json(evidence_of(ONE_OF_EACH)))) == sample


def test_an_outcome_comes_back_from_the_journals_form():
    stored = json.loads(json.dumps([each.as_data() for each in ONE_OF_EACH]))
    assert tuple(map(Outcome.from_data, stored)) == ONE_OF_EACH


def test_a_needless_closure_fails_only_on_the_users_own_line():
    assert tally_of([CLOSED, RISK]).failed.total() == 0
    assert tally_of([CLOSED, RISK], is_own_line=True).failed.total() == 1


def test_a_rare_failure_is_shrunk_among_thousands_of_common_findings_in_any_order():
    outcomes = [UNSAFE, CLOSED, RISK] * 1000 + [LESS_SAFE]
    chosen = tally_of(outcomes).to_shrink()
    assert len(chosen) == MOST_FAILING_SHRUNK + 2 * EXAMPLES_OF_EACH_KIND
    assert len(outcomes) in [each.number for each in chosen]
    assert tally_of(outcomes, order=reversed).to_shrink() == chosen


def test_every_kind_of_finding_in_a_run_has_its_own_file_name():
    kinds = [Kind(Category.RESIDUAL_RISK, each.value) for each in ResidualRisk]
    kinds += [Kind(Category.UNREPORTED, "stranded"), Kind(Category.VIOLATION, "stranded")]
    assert len({each.slug for each in kinds}) == len(kinds)


def test_the_summary_says_what_was_refused_left_closed_and_shrunk():
    text = format_summary(evidence_of(ONE_OF_EACH))
    assert "1 line, or 14.3% (R108: 1)" in text
    assert "Plan warns of that road in 1 of them" in text
    assert "Shrunk: 3 of 3 failed runs" in text
    assert text.endswith("3 runs failed.")
    assert format_summary(evidence_of([Outcome(refusals=("R108",))])).endswith("No run failed.")


def test_the_users_text_stays_text_on_the_page():
    line = make_line(line_text().replace("line: Test", "line: <script>"))
    page = format_page(evidence_of([UNSAFE], line))
    assert ("<script>" in page, "<b>" in page) == (False, False)
    assert "short_warning at &lt;b&gt;" in page
