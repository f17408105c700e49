import json
import signal
import subprocess
import sys
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

import pytest
import typer
from typer.testing import CliRunner

from fumikiri.campaign.run.journal import JournalFile
from fumikiri.campaign.run.search import search_key
from fumikiri.campaign.search.outcomes import Outcome
from fumikiri.campaign.search.runs import Search
from fumikiri.cli.campaign import command
from fumikiri.railway.line_loader import load_line
from fumikiri.sim.scenario_loader import load_scenario
from fumikiri.sim.simulation import simulate
from fumikiri.testbench.ports import free_port
from tests.support.campaigns import SUBURBAN, logic_deaf_to_inbound_trains, write_campaign
from tests.support.sim import line_text
from tests.support.tools import COMMAND, fumikiri, wait_until

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    return "campaign", SUBURBAN, "--cases", write_campaign(tmp_path_factory.mktemp("campaign"))


@pytest.fixture(scope="module")
def report(small):
    done = fumikiri(*small, "--json", "--workers", 1)
    assert done.returncode == 0, done.stdout
    return json.loads(done.stdout)


@pytest.fixture(scope="module")
def searched(tmp_path_factory):
    """A random search of faulty logic, and its report."""
    folder = tmp_path_factory.mktemp("search")
    options = "campaign", "--random", 3, "--logic", logic_deaf_to_inbound_trains(folder), "--json"
    options += "-o", folder / "found", "--report", folder / "report.html"
    done = fumikiri(*options, "--workers", 1)
    assert done.returncode == 1, done.stdout
    return options, json.loads(done.stdout)


@contextmanager
def started(*words, **options):
    with subprocess.Popen(list(map(str, words)), text=True, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def campaign(*words):
    return started(*COMMAND, *words, stdout=subprocess.PIPE, stderr=subprocess.PIPE)


def dask(*words, folder):
    return started(sys.executable, "-m", "dask", *words, cwd=folder, stderr=subprocess.DEVNULL)


def wait_for_outcomes(journal):
    wait_until(lambda: journal.exists() and journal.read_text().count("\n") > 1, "a case", 200)


def test_faulty_logic_fails_and_its_saved_case_shows_sim_the_same_violations(small, tmp_path):
    options = *small, "--logic", logic_deaf_to_inbound_trains(tmp_path), "--crossing", "d"
    done = fumikiri(*options, "--json", "--report", tmp_path / "report.html", "--workers", 1)
    found = json.loads(done.stdout)
    case = next(case for case in found["cases"] if case["id"] in found["failed"])
    assert (done.returncode, case["less_safe"]) == (1, True)
    assert case["id"] in (tmp_path / "report.html").read_text()

    saved = fumikiri(*options, "--save", case["id"], "-o", tmp_path / "saved").stdout.strip()
    rerun = json.loads(fumikiri("sim", saved, "--json").stdout)["violations"]
    assert [(v["rule"], v["train"], v["detail"]) for v in rerun] == [
        (v["rule"], v["train"], v["detail"]) for v in case["violations"]
    ]


def test_an_interrupted_campaign_resumes_to_the_same_report(small, report, tmp_path):
    journal = tmp_path / "journal"
    options = *small, "--json", "--workers", 1, "--journal", journal
    with campaign(*options) as first:
        wait_for_outcomes(journal)
        first.send_signal(signal.SIGINT)
        assert "run it again to resume" in first.communicate()[1]
    resumed = fumikiri(*options)
    assert "cases are done already" in resumed.stderr
    assert json.loads(resumed.stdout) == report
    assert not journal.exists()


def test_a_cluster_gives_the_same_reports_though_a_worker_is_killed_midway(
    small, report, searched, tmp_path
):
    from distributed import Client

    port, journal = free_port(), tmp_path / "journal"
    address = f"tcp://127.0.0.1:{port}"
    worker = "worker", address, "--nthreads", 1, "--no-nanny", *LOOPBACK, "--name"
    with ExitStack() as stack:
        stack.enter_context(dask("scheduler", "--port", port, *LOOPBACK, folder=tmp_path))
        stack.enter_context(dask(*worker, "steady", folder=tmp_path))
        doomed = stack.enter_context(dask(*worker, "doomed", folder=tmp_path))
        client = stack.enter_context(Client(address, timeout=200))
        client.wait_for_workers(2, timeout=200)
        workers = client.scheduler_info()["workers"]
        [doomed_at] = [at for at, each in workers.items() if each["name"] == "doomed"]
        # Stopped, it cannot finish its share before it is killed, however the machine is loaded.
        doomed.send_signal(signal.SIGSTOP)
        options = *small, "--json", "--scheduler", address, "--journal", journal
        run = stack.enter_context(campaign(*options))
        wait_for_outcomes(journal)
        wait_until(lambda: client.processing()[doomed_at], "the doomed worker to be given cases")
        doomed.kill()
        assert json.loads(run.communicate()[0]) == report

        options, found = searched
        assert json.loads(fumikiri(*options, "--scheduler", address).stdout) == found


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("--crossing", "Z"), "no crossing named 'Z'"),
        (("--crossing", "C", "--save", "nothing"), "no case 'nothing'"),
        (("--crossing", "C", "--logic", "builtin:logic/blocks/detector.yaml"), "needs 'LampsOff'"),
    ],
)
def test_a_bad_call_is_refused_with_its_cause(small, options, words):
    done = fumikiri(*small, *options)
    assert done.returncode == 2
    assert words in done.stderr


@pytest.mark.parametrize("options", [(), ("--random", 1)])
def test_a_line_with_no_crossing_is_refused(tmp_path, options):
    (tmp_path / "line.yaml").write_text(line_text())
    done = fumikiri("campaign", tmp_path / "line.yaml", *options)
    assert (done.returncode, "K007" in done.stderr) == (2, True)


def test_a_search_writes_a_finding_that_sim_reruns_to_the_same_violation(searched):
    options, found = searched
    finding = found["findings"][0]
    rerun = simulate(load_scenario(Path(finding["scenario"]))).violations
    assert finding["detail"] in [f"{v.rule} at {v.crossing}: {v.detail}" for v in rerun]
    assert finding["scenario"] in options[-1].read_text()


def test_a_search_resumes_from_its_journal_and_runs_only_what_is_left(tmp_path):
    line, journal = load_line(SUBURBAN), tmp_path / "journal"
    with closing(JournalFile(journal, search_key(Search(0, 0, line=line), 3, None))) as kept:
        for number in (1, 3, 3, 99):
            kept.append(number, Outcome(rules=("kept",)).as_data())
    options = "--random", 3, "--faults", 0, "--json", "--workers", 1, "--journal", journal
    done = fumikiri("campaign", SUBURBAN, *options, "-o", tmp_path)
    found = json.loads(done.stdout)
    assert "2 runs are done already" in done.stderr
    assert (found["runs"], found["violations"]["kept"]) == ({"0": 3}, {"0": 2})
    assert not journal.exists()


def test_a_layout_that_plan_refuses_is_shown_as_a_warning_and_tested_all_the_same(small, tmp_path):
    layout = "crossings: [{name: A, at: 2 km}]\nstations: [{name: S, at: 2 km, loop: 300 m}]"
    (line := tmp_path / "line.yaml").write_text(line_text(layout, tracks="single"))
    listed = fumikiri("campaign", line, *small[2:], "--list")
    saved = fumikiri("campaign", line, "--random", 9, "--save", 9, "-o", tmp_path / "saved")
    assert [("warning R108" in each.stderr, each.returncode) for each in (listed, saved)] == [
        (True, 0)
    ] * 2
    scenario = load_scenario(Path(saved.stdout.strip()))
    assert tuple(scenario.trains) == Search(line=load_line(line)).draw(9).scenario.trains


@pytest.mark.parametrize(
    ("call", "words"),
    [
        ("", "name a LINE"),
        ("line.yaml --faults 1", "--faults needs --random"),
        ("--random 1000001", "1000000"),
        ("--random 5 --sample 2", "--sample is for the derived cases"),
        ("--random 5 --cases mine.yaml", "--cases is for"),
        ("--random 5 --no-slim", "--no-slim is for"),
        ("--random 5 --list", "--list is for"),
        ("--random 5 --control utcs --logic builtin:logic/double_track.yaml", "no centre can"),
        ("--random 5 --against old.json", "--against is for"),
        ("--random 5 --crossing A", "--crossing needs a LINE"),
        ("--random 5 --save 1 --json", "--json means nothing with --save"),
        ("--random 5 --save 6", "there is no run '6'"),
        ("--random 5 --workers 2 --scheduler 127.0.0.1:1", "--workers means nothing"),
        ("--random 5 --logic builtin:logic/blocks/detector.yaml", "needs 'LampsOff'"),
    ],
)
def test_a_search_refuses_what_it_would_not_obey(call, words):
    app = typer.Typer()
    app.command()(command)
    done = CliRunner().invoke(app, call.split())
    assert done.exit_code != 0
    assert words in f"{done.output} {done.exception}"


def test_mutate_gives_every_mutant_a_fate_and_a_reason(small):
    options = "--block", "ModeSelector", "--mutants", 4, "--sample", 12, "--no-proofs", "--json"
    done = fumikiri("mutate", *small[1:], *options)
    found = json.loads(done.stdout)
    assert [bool(mutant["why"]) for mutant in found["mutants"]] == [True] * 4
    assert found["fates"]["survived"] < 4
    assert done.returncode == (found["caught"] < 0.95)
