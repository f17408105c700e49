"""The controller file."""

import pickle

import pytest

from fumikiri.controller.config import load_controller
from fumikiri.controller.settings import ControllerFile
from fumikiri.files.diagnostics import InputError
from fumikiri.link.keys import read_key, write_key
from tests.support.steps import LINKED, ROAD, edited, write_controller

LINK = """\
link:
  layout: line
  send: Own
  peers:
    B: {endpoint: "opc.tcp://127.0.0.1:4841", key: B.key, into: Other}
"""
NESTED = edited(
    ROAD,
    (
        "params:\n",
        "structs: {Side: {Far: BOOL, Wait: TIME}}\nparams:\n  Up: Side\n  Start0: Mode\n",
    ),
    ("inputs:\n", "  Steps: ARRAY[2..3] OF INT\ninputs:\n"),
)


def problems_of(path):
    with pytest.raises(InputError) as refusal:
        load_controller(path)
    return [found for found in refusal.value.diagnostics if found.severity == "error"]


def test_a_file_needs_only_a_name_and_a_program(tmp_path):
    config = load_controller(write_controller(tmp_path))
    assert (config.name, config.scan_ms, config.io_path, config.link) == ("C", 10, None, None)
    assert config.recording_path == tmp_path / "var/C/recording.db"
    assert config.settings.opcua.listen == ("127.0.0.1", 4840)
    assert config.settings.metrics is None
    assert config.settings.recorder.enabled


def test_parameters_are_set_by_leaf_by_keys_or_by_list(tmp_path):
    params = (
        "params: {release: 8 s, Up: {Far: yes}, Up.Wait: T#1m, Steps: [4, 16#F], Start0: faulty}"
    )
    config = load_controller(write_controller(tmp_path, params, NESTED))
    assert config.params == {
        "Release": 8000,
        "Up.Far": True,
        "Up.Wait": 60_000,
        "Steps[2]": 4,
        "Steps[3]": 15,
        "Start0": 1,
    }


@pytest.mark.parametrize(
    ("line", "code", "marked", "words"),
    [
        ("params: {Relase: 8 s}", "C002", "Relase", "did you mean 'Release'"),
        ("params: {Limit: 8}", "C002", "Limit", "under locals"),
        ("params: {Steps: [1, 2, 3]}", "C002", "3", "Steps[4]"),
        ("params: {Release: 8}", "C003", "8", "needs a unit"),
        ("params: {Steps: [40000]}", "C003", "40000", "32767"),
        ("params: {Up: 3}", "C003", "Up", "keys and values"),
        ("params: {Release: }", "C003", "Release", "one TIME value"),
        ("params: {Release: 1 s, RELEASE: 2 s}", "C004", "RELEASE", "twice"),
        ("alarms: [{name: A, when: Clear}, {name: a, when: Motor}]", "C004", "a", "already"),
        ("alarms: [{name: A, when: Trains}]", "C005", "Trains", "compare it"),
        ("alarms: [{name: A, when: State = Broken}]", "C005", "State = Broken", "Normal, Faulty"),
        ("alarms: [{name: A, when: Clear AND Motor}]", "C005", "Clear AND Motor", "in a rung"),
        ("alarms: [{name: A, when: Clear, show: Stat}]", "C005", "Stat", "'State'"),
        ("reload: {guard: [Occupied]}", "C006", "Occupied", "no output"),
        ("opcua: {listen: 0.0.0.0:4840}", "C007", "0.0.0.0:4840", "security: required"),
        ("opcua: {anonymous: refuse}", "C007", "refuse", "security: required"),
        (
            "shadow: {arrivals: {up: Start}, warning: {ours: not Clear, theirs: XR}}",
            "C005",
            "XR",
            "no variable",
        ),
        (
            "shadow: {arrivals: {up: Start}, relays: [End], warning: {ours: End, theirs: End}}",
            "C004",
            "End",
            "lacks",
        ),
        ("opcua: {listen: localhost:99999}", "F", "localhost:99999", "65535"),
        ("scan: 0", "F", "0", "1 ms to 10 s"),
        ("recorder: {max_size: 500}", "F", "500", "500 MB"),
        ("io: missing.yaml", "F", "missing.yaml", "no file"),
    ],
)
def test_a_mistake_is_reported_where_it_was_written(tmp_path, line, code, marked, words):
    (found,) = problems_of(write_controller(tmp_path, line + "\n", NESTED))
    start = found.position.column - 1
    assert found.code.startswith(code)
    assert found.position.line == 3
    assert line[start : start + found.position.length] == marked
    assert words in f"{found.message} {found.hint}"


def test_all_problems_are_reported_in_one_run(tmp_path):
    extra = "params: {A: 1, Release: 2}\nio: none.yaml\nreload: {guard: [B]}\n"
    assert len(problems_of(write_controller(tmp_path, extra))) == 4


def test_a_block_cannot_be_a_controllers_logic(tmp_path):
    block = "block: B\ninputs: {I: BOOL}\noutputs: {Q: BOOL}\nrungs: [{name: r, when: I, then: Q}]"
    assert [found.code for found in problems_of(write_controller(tmp_path, "", block))] == ["C001"]


def test_a_name_cannot_lead_the_state_folder_elsewhere(tmp_path):
    path = write_controller(tmp_path)
    path.write_text("controller: ../C\nlogic: logic.yaml\n")
    assert "cannot be a name" in problems_of(path)[0].message


def test_a_link_is_loaded_with_its_key_which_is_never_shown(tmp_path):
    write_key(tmp_path / "B.key")
    config = pickle.loads(pickle.dumps(load_controller(write_controller(tmp_path, LINK, LINKED))))
    assert config.link.peers[0].key == read_key(tmp_path / "B.key")
    assert repr(config.link.peers[0].key) not in repr(config.link)
    assert config.link.peers[0].into == "Other"
    assert config.settings.link.peers["B"].endpoint == ("127.0.0.1", 4841)


@pytest.mark.parametrize(
    ("link", "program", "code", "words"),
    [
        (LINK.replace("B.key", "none.key"), LINKED, "C010", "cannot read the key"),
        (LINK.replace("Own", "Trusted"), LINKED, "C011", "no structure named 'Trusted'"),
        (LINK.replace("Other", "Own"), LINKED, "C011", "inputs have no structure"),
        (LINK, LINKED.replace("BootId: UDINT", "BootId: INT"), "C011", "'BootId' of type UDINT"),
        (LINK.replace("B:", "c:"), LINKED, "C012", "is this controller"),
        (LINK + "    D: {endpoint: 4842, key: B.key, into: other}", LINKED, "C012", "from B"),
        (LINK + "  heartbeat: 1 s", LINKED, "C013", "would often look lost"),
    ],
)
def test_a_link_that_cannot_work_is_refused(tmp_path, link, program, code, words):
    write_key(tmp_path / "B.key")
    (found,) = problems_of(write_controller(tmp_path, link, program))
    assert found.code == code
    assert words in found.message


def test_shadow_relays_become_inputs_of_the_unchanged_program(tmp_path):
    extra = (
        "shadow: {arrivals: {up: Start}, relays: [XR], warning: {ours: not Clear, theirs: not XR}}"
    )
    config = load_controller(write_controller(tmp_path, extra))
    assert config.logic("python").compiled.layout["XR"].section.value == "inputs"


def test_the_schema_describes_every_key():
    schema = ControllerFile.model_json_schema()
    for model in (schema, *schema["$defs"].values()):
        assert all("description" in field for field in model.get("properties", {}).values())
