import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from jsonschema import Draft202012Validator

from fumikiri.cli._file_kinds import KINDS, checkable_files, kind_of
from tests.support.language_server import language_server
from tests.support.tools import CASES, ROOT, fumikiri


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    folder = tmp_path_factory.mktemp("schema") / "site"
    assert fumikiri("init", folder).returncode == 0
    return folder


def as_an_editor_reads(path):
    """In YAML 1.2, `on` and `no` are text, and so is a date."""

    class Loader(yaml.SafeLoader):
        pass

    words = {"true": True, "false": False}
    Loader.add_constructor(
        "tag:yaml.org,2002:bool", lambda _, n: words.get(n.value.lower(), n.value)
    )
    Loader.add_constructor("tag:yaml.org,2002:timestamp", lambda _, node: node.value)
    return yaml.load(path.read_text(), Loader)


@pytest.mark.slow
def test_each_kind_has_a_valid_schema_that_accepts_every_file_that_we_ship():
    validators = {}
    for kind in KINDS:
        schema = json.loads(kind.schema())
        Draft202012Validator.check_schema(schema)
        validators[kind] = Draft202012Validator(schema)
    folders = (ROOT / "logic", ROOT / "io_maps", ROOT / "config", CASES)
    complaints = {
        f"{path}: {error.json_path}: {error.message}"
        for folder in folders
        for path in checkable_files(folder)
        if path.suffix != ".st"
        for error in validators[kind_of(path)].iter_errors(as_an_editor_reads(path))
    }
    assert complaints == set()


@pytest.mark.slow
def test_the_command_lists_prints_and_refuses():
    assert fumikiri("schema").stdout.split() == [kind.name for kind in KINDS]
    assert "rungs" in json.loads(fumikiri("schema", "ladder").stdout)["properties"]
    assert fumikiri("schema", "lader").returncode == 2


@pytest.mark.slow
def test_the_yaml_language_server_completes_hovers_and_marks_in_a_new_project(project):
    path = project / "logic/examples/conveyor.yaml"
    lines = path.read_text().splitlines()
    with language_server(project) as server:
        assert server.open(path, "\n".join(lines)) == []
        hover = server.ask("textDocument/hover", path, lines.index("rungs:"), 2)
        assert "It runs from the top" in hover["contents"]["value"].replace("\\", "")

        path = project / "config/lines/suburban.yaml"
        text = path.read_text() + "statoins: []\n"
        [mark] = server.open(path, text)
        assert "statoins" in mark["message"]
        offered = server.ask("textDocument/completion", path, text.count("\n"), 0)
        assert {"stations", "tunnels"} <= {item["label"] for item in offered["items"]}


@pytest.mark.slow
def test_the_shell_completes_commands_and_options():
    def completions(line):
        words = {"COMP_WORDS": line, "COMP_CWORD": str(line.count(" "))}
        environment = os.environ | words | {"_FUMIKIRI_COMPLETE": "complete_bash"}
        program = Path(sys.executable).with_name("fumikiri")
        return subprocess.check_output([program], env=environment, text=True).split()

    assert completions("fumikiri sch") == ["schema"]
    assert completions("fumikiri sim --re") == ["--report"]
    assert completions("fumikiri schema li") == ["line"]
