"""A script that reads what a released command printed can read what that command prints today."""

import json
from contextlib import nullcontext

import pytest
import typer.main
import yaml
from typer.testing import CliRunner

from fumikiri.cli._main import build_app
from tests.support.formats import SAMPLES, console_that_answers, json_sample, lost_keys

CALLS = yaml.safe_load(SAMPLES.with_name("commands.yaml").read_text())
QUICK = ("events", "trace", "status", "schema", "replay", "shadow", "why", "io", "lookout")


def samples(suffix):
    return [
        pytest.param(name, marks=() if call.split()[0] in QUICK else pytest.mark.slow)
        for name, call in CALLS.items()
        if name.endswith(suffix)
    ]


def output_for(sample, folder):
    words = CALLS[sample].split()
    answer = (SAMPLES / "console-answer/v1.json").read_text()
    with console_that_answers(folder, answer) if words[0] == "status" else nullcontext():
        done = CliRunner().invoke(build_app(only=words[0]), words, catch_exceptions=False)
    assert done.exit_code in (0, 1), done.output
    return (folder / "written.csv").read_text() if "written.csv" in words else done.stdout


def with_option(option, command, words=()):
    if any(option in each.opts for each in command.params):
        yield " ".join(words)
    for name, inner in getattr(command, "commands", {}).items():
        yield from with_option(option, inner, (*words, name))


@pytest.mark.parametrize("option", ["--json", "--csv"])
def test_each_command_that_prints_for_programs_has_a_sample(option):
    commands = list(with_option(option, typer.main.get_command(build_app())))
    calls = [call for call in CALLS.values() if option in call.split()]
    assert commands
    assert [name for name in commands if not any(c.startswith(f"{name} ") for c in calls)] == []


@pytest.mark.parametrize("sample", samples(".json"))
def test_json_keeps_every_key_and_states_its_version(sample, folder):
    today = json.loads(output_for(sample, folder))
    assert lost_keys(json_sample(sample), today) == []
    assert today.get("version") == 1 or "$schema" in today


@pytest.mark.parametrize("sample", samples(".csv"))
def test_csv_keeps_every_column_in_its_place(sample, folder):
    released = (SAMPLES / sample).read_text().splitlines()
    today = output_for(sample, folder).splitlines()
    assert len(today) == len(released)
    assert all(f"{new},".startswith(f"{old},") for old, new in zip(released, today, strict=True))
