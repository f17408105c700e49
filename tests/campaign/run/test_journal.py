import shutil
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from fumikiri.campaign.analysis import load_analysis
from fumikiri.campaign.outcomes import Outcome
from fumikiri.campaign.run.journal import Journal
from fumikiri.campaign.run.runner import journal_key
from fumikiri.files import paths
from fumikiri.railway.line_loader import load_line
from tests.support.formats import SAMPLES
from tests.support.sim import complaints

SAMPLE = SAMPLES / "campaign-journal/v1.jsonl"


def reopened(path, **added):
    with closing(Journal(path, "key")) as journal:
        found = dict(journal.outcomes)
        for name, outcome in added.items():
            journal.add(name, outcome)
    return found


def test_a_journal_of_format_1_is_read_and_written_again_unchanged(tmp_path):
    [outcome] = reopened(Path(shutil.copy(SAMPLE, tmp_path))).values()
    assert (outcome.verdict, outcome.rungs) == ("residual_risk", 255)
    reopened(tmp_path / "new", again=outcome)
    assert reopened(tmp_path / "new") == {"again": outcome}


def test_a_line_that_was_cut_off_and_a_case_that_crashed_are_run_again(tmp_path):
    path = tmp_path / "journal"
    reopened(path, whole=Outcome(), crashed=Outcome(crash="boom"), cut=Outcome())
    path.write_bytes(path.read_bytes()[:-20])
    assert list(reopened(path, later=Outcome())) == ["whole"]
    assert list(reopened(path)) == ["whole", "later"]


def test_another_campaigns_journal_or_any_other_file_is_left_alone(tmp_path):
    for content in (SAMPLE.read_bytes(), b"line: Mine\n"):
        (tmp_path / "file").write_bytes(content)
        assert complaints(Journal, tmp_path / "file", "other key")[0][0] == "K006"
        assert (tmp_path / "file").read_bytes() == content


def test_a_journals_key_follows_the_values_of_a_campaign_and_not_the_names_of_classes(monkeypatch):
    line = load_line(paths.resolve("builtin:config/lines/branch.yaml"))
    analysis = load_analysis(paths.resolve("builtin:config/campaign/standard.yaml"))
    key = journal_key(line, analysis)
    for kind in (type(line), type(analysis)):
        monkeypatch.setattr(kind, "__repr__", lambda _: "Renamed()")
    assert key == journal_key(line, analysis) != journal_key(replace(line, to_m=1.0), analysis)
