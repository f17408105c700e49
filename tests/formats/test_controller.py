"""What a controller stores, logs, and says on its console and over OPC UA."""

import asyncio
import json
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from fumikiri.campaign.reports.data import load_behaviours
from fumikiri.campaign.run.journal import Journal
from fumikiri.controller.commands import Recover, Release, Reload, RollBack, SetForce
from fumikiri.controller.refusal import RefusedError
from fumikiri.controller.step import Controller
from fumikiri.live.supervisor.console.client import Console, UnreachableError
from fumikiri.live.supervisor.console.protocol import Look
from fumikiri.live.supervisor.console.server import _parse_request
from fumikiri.opcua import documents
from fumikiri.opcua.explaining import ask_why, ask_wiring
from fumikiri.opcua.users import Role, UserStore
from tests.support.formats import (
    NEWER,
    SAMPLES,
    console_that_answers,
    json_sample,
    lost_keys,
    newer_json,
    released_complaints,
    too_new,
)
from tests.support.sim import complaints
from tests.support.steps import logic_of

REQUESTS = (SAMPLES / "console-request/v1.jsonl").read_text().splitlines()
COMMANDS = [
    SetForce("Start", "TRUE", 600_000),
    Look(["Motor"]),
    Recover(confirm=False),
    Reload(apply=False),
    RollBack(),
    Release(None),
]
ANSWER = (SAMPLES / "console-answer/v1.json").read_text()
DOCUMENTS = {
    "alarms": documents.AlarmsDocument,
    "events": documents.EventsDocument,
    "forces": documents.ForcesDocument,
    "logic": documents.LogicDocument,
}
LOG_A_LINE = """
import structlog
from fumikiri.live.process.logs import logging_to_stderr
with logging_to_stderr("C", as_json=True):
    structlog.get_logger("fumikiri").warning("force set", subject="A", detail="B", user="C")
"""


def holds(today, sample):
    """Whether every value of the sample is still there."""
    if isinstance(sample, dict):
        return all(key in today and holds(today[key], each) for key, each in sample.items())
    if isinstance(sample, list):
        return len(today) == len(sample) and all(map(holds, today, sample))
    return today == sample


@pytest.mark.parametrize(
    ("sample", "command"),
    list(zip(REQUESTS, COMMANDS, strict=True)),
    ids=[c.verb for c in COMMANDS],
)
def test_either_end_of_the_console_may_be_of_the_first_release(sample, command, folder):
    assert _parse_request(sample.encode()).command == command
    with console_that_answers(folder, ANSWER) as heard:
        answer = Console(Path("controller.yaml")).ask(command).model_dump_json()
    assert json.loads(heard[0])["command"] == json.loads(sample)["command"]
    assert released_complaints("console-request", heard[0]) == []
    assert holds(json.loads(answer), json.loads(ANSWER))
    assert released_complaints("console-answer", answer) == []


def test_either_end_of_the_console_refuses_a_newer_message(folder):
    with pytest.raises(RefusedError) as refusal:
        _parse_request(json.dumps(json.loads(REQUESTS[0]) | {"version": NEWER}).encode())
    assert too_new("console-request") in str(refusal.value)
    newer = newer_json("console-answer/v1.json")
    with console_that_answers(folder, newer), pytest.raises(UnreachableError) as failure:
        Console(Path("controller.yaml")).ask(Look())
    assert too_new("console-answer") in str(failure.value)


@pytest.mark.parametrize(("name", "kind"), DOCUMENTS.items(), ids=DOCUMENTS)
def test_a_document_is_read_whole_and_written_alike_unless_it_is_newer(name, kind):
    sample = f"opcua-document/v1-{name}.json"
    content = kind.read((SAMPLES / sample).read_text())
    assert holds(json.loads(kind(content=content).model_dump_json()), json_sample(sample))
    with pytest.raises(RefusedError) as refusal:
        kind.read(newer_json(sample))
    assert too_new("opcua-document") in str(refusal.value)


@pytest.mark.parametrize("ask", [ask_wiring, lambda client: ask_why(client, "Clear", None)])
def test_a_newer_explanation_never_reaches_a_page(ask):
    async def command(*_):
        return "", newer_json("why/v1.json")

    with pytest.raises(RefusedError, match="newer Fumikiri"):
        asyncio.run(ask(SimpleNamespace(command=command)))


@pytest.mark.slow
def test_a_log_line_keeps_every_key_and_states_its_version():
    done = subprocess.run([sys.executable, "-c", LOG_A_LINE], capture_output=True, check=True)
    line = json.loads(done.stderr)
    assert (lost_keys(json_sample("log-line/v1.jsonl"), line), line["version"]) == ([], 1)


def test_retained_values_are_written_as_the_first_release_wrote_them():
    sample = (SAMPLES / "retained/v1.dat").read_bytes()
    assert Controller(logic_of(), retained=sample).retained() == sample


@pytest.mark.slow
def test_the_first_release_can_read_todays_users(tmp_path):
    store = UserStore(tmp_path)
    store.add("anna", "sample password", Role.OPERATOR)
    assert released_complaints("users", store.path.read_text()) == []


@pytest.mark.parametrize(
    ("name", "sample", "use"),
    [
        ("users", "v1.json", lambda path: UserStore(path.parent).add("ben", "b" * 20, Role.VIEWER)),
        ("campaign", "v1-short.json", load_behaviours),
        ("campaign-journal", "v1.jsonl", lambda path: Journal(path, "key")),
    ],
)
def test_a_newer_file_is_refused_and_left_as_it_is(name, sample, use, tmp_path):
    text = (SAMPLES / name / sample).read_text()
    is_journal = sample.endswith(".jsonl")
    newer = text.replace(' 1"', f' {NEWER}"', 1) if is_journal else newer_json(f"{name}/{sample}")
    (path := tmp_path / f"{name}.json").write_text(newer)
    assert too_new(name) in complaints(use, path)[0][3]
    assert path.read_text() == newer
