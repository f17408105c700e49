import pickle
import subprocess
import sys

import pytest

from fumikiri.files.paths import shipped
from fumikiri.modbus.io_map import load_io_map
from fumikiri.modbus.map_file import IoMapFile
from fumikiri.modbus.points import Framing
from fumikiri.modbus.profiles import load_profile
from fumikiri.modbus.tables import Format, Table
from tests.support.modbus import make_map, problems_of, write_map

MODULES = """\
modules:
  rack: {host: 127.0.0.1, port: 5020, watchdog: none}
  cabinet: {host: 127.0.0.1, port: 5021, model: adam-6050, watchdog: 1 s}
"""
STATUSES = "  A: {module: rack, status: healthy}\n  B: {module: cabinet, status: healthy}\n"


def with_input(entry):
    return f"{MODULES}inputs:\n  X: {{{entry}}}\n{STATUSES}"


def with_outputs(*entries):
    lines = "".join(f"  X{n}: {{{entry}}}\n" for n, entry in enumerate(entries))
    return f"{MODULES}outputs:\n{lines}inputs:\n{STATUSES}"


def one_module(settings, top="", output="coil: 0"):
    return f"{top}\nmodules: {{m: {{{settings}}}}}\noutputs: {{X: {{module: m, {output}}}}}"


@pytest.fixture
def only_problem(tmp_path):
    def find(text):
        (problem,) = problems_of(load_io_map, write_map(tmp_path, text))
        return problem

    return find


@pytest.mark.parametrize(
    ("entry", "table", "address"),
    [
        ("module: rack, discrete: 0", Table.DISCRETE, 0),
        ("Module: RACK, Holding_Register: 0x1000", Table.HOLDING_REGISTER, 4096),
        ("module: rack, coil: 010", Table.COIL, 10),
        ("module: rack, ref: 00017", Table.COIL, 16),
        ("module: rack, ref: 17", Table.COIL, 16),
        ("module: rack, ref: 10001", Table.DISCRETE, 0),
        ("module: rack, ref: 30005", Table.INPUT_REGISTER, 4),
        ("module: rack, ref: 40001", Table.HOLDING_REGISTER, 0),
        ("module: rack, ref: 465536", Table.HOLDING_REGISTER, 65535),
        ("module: cabinet, channel: di3", Table.DISCRETE, 3),
        ("module: cabinet, channel: DO5", Table.COIL, 21),
    ],
)
def test_each_spelling_of_an_address_gives_the_number_on_the_wire(tmp_path, entry, table, address):
    (point,) = make_map(tmp_path, with_input(entry)).inputs
    assert (point.table, point.address) == (table, address)


@pytest.mark.parametrize(
    ("entry", "code", "words"),
    [
        ("module: rak, coil: 0", "M001", "did you mean 'rack'?"),
        ("module: cabinet, channel: DI12", "M003", "no channel 'DI12'"),
        ("module: rack, channel: DI0", "M003", "give the module a `model`"),
        ("module: rack", "M004", "no address"),
        ("module: rack, coil: 0, discrete: 0", "M004", "coil and discrete"),
        ("module: rack, ref: 40000", "M004", "from 40001"),
        ("module: rack, ref: 20001", "M004", "not a reference"),
        ("module: rack, input_register: 65535, format: int32", "M004", "runs past"),
        ("module: rack, coil: 0, format: int32", "M005", "does not apply to a coil"),
        ("module: rack, coil: 0, bit: 1", "M005", "`bit` does not apply"),
        ("module: rack, input_register: 0, format: int16, invert: true", "M005", "a number"),
        ("module: rack, input_register: 0, word_order: low_first", "M005", "needs a `format`"),
        ("module: rack, coil: 0, safe: 2", "M005", "not a BOOL"),
        ("module: rack, input_register: 0, safe: 70000", "M005", "does not fit"),
        ("module: rack, status: healthy, safe: true", "M005", "a status"),
        ("module: rack, holding_register: 40001", "M010", "`holding_register: 0`"),
        ("module: rack, holding_register: 400001", "F", "use `ref`"),
        ("module: rack, coil: -1", "F", "from 0 to 65535"),
        ("module: rack, descrete: 1", "F", "did you mean 'discrete'?"),
    ],
)
def test_a_bad_input_is_reported_on_its_line(only_problem, entry, code, words):
    problem = only_problem(with_input(entry))
    assert problem.code.startswith(code)
    assert problem.position.line == 5
    assert words in str(problem)


@pytest.mark.parametrize(
    ("entries", "code"),
    [
        (["module: rack, discrete: 0"], "M006"),
        (["module: cabinet, channel: DI0"], "M006"),
        (["module: rack, status: healthy"], "M006"),
        (["module: rack, holding_register: 0, bit: 1"], "M006"),
        (["module: cabinet, channel: DO0", "module: cabinet, ref: 17"], "M007"),
        (["module: rack, ref: 40001, format: int32", "module: rack, ref: 40002"], "M007"),
    ],
)
def test_an_output_needs_a_writable_address_of_its_own(only_problem, entries, code):
    problem = only_problem(with_outputs(*entries))
    assert (problem.code, problem.severity) == (code, "error")


def test_an_output_cannot_be_a_watchdogs_register(only_problem):
    problem = only_problem(one_module("host: a, model: bk9000", output="holding_register: 0x1120"))
    assert "controls the watchdog" in problem.message


def test_inputs_may_share_an_address_but_half_a_value_is_suspect(only_problem):
    whole = "{module: rack, input_register: 0, format: int32}"
    problem = only_problem(
        f"{MODULES}inputs:\n{STATUSES}  P: {whole}\n  Q: {whole}\n"
        "  R: {module: rack, input_register: 1}\n"
    )
    assert (problem.code, problem.severity, problem.position.line) == ("M007", "warning", 9)


def test_a_variable_is_mapped_once_in_whatever_case(only_problem):
    assert only_problem(with_input("module: rack, coil: 0").replace("X:", "a:")).code == "M008"


def test_every_problem_is_reported_in_one_run(tmp_path):
    text = with_outputs("module: nowhere, coil: 0", "module: rack, discrete: 0")
    problems = problems_of(load_io_map, write_map(tmp_path, text.replace("6050", "6051")))
    assert [problem.code for problem in problems] == ["M002", "M001", "M006"]


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ("host: '127.0.0.1:502'", "a key of its own"),
        ("host: 192.168.1.300", "not a host name"),
        ("host: a..b", "not a host name"),
        ("host: a, port: 0", "greater than or equal to 1"),
        ("host: a, unit: 256", "less than or equal to 255"),
        ("host: a, timeout: 1 min", "from 10 ms to 10 s"),
        ("host: a, model: ADAM6050", "did you mean 'adam-6050'?"),
        ("host: a, model: mine.yaml", "no file 'mine.yaml'"),
        ("host: a, watchdog: 1", "unit"),
        ("host: a, watchdog: 20 ms", "too short"),
        ("host: a, watchdog: {register: 5}", "needs `register` and `step`"),
        ("host: a, model: et-7000, watchdog: 1 s", "would turn this module's watchdog off"),
        ("host: a, model: wago-750-352, watchdog: 250 ms", "whole steps of 100 ms"),
    ],
)
def test_a_bad_module_is_explained(only_problem, settings, words):
    assert words in str(only_problem(one_module(settings)))


@pytest.mark.parametrize("second", ["unit: 1", "unit: 2, framing: rtu"])
def test_two_modules_cannot_be_one_device_or_frame_one_connection_two_ways(only_problem, second):
    assert only_problem(f"modules: {{a: {{host: x}}, b: {{host: X, {second}}}}}").code == "M009"


def test_a_module_with_nothing_wired_gets_a_warning(only_problem):
    assert only_problem("modules: {a: {host: x}}").code == "M011"


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ("host: a", "no watchdog is known"),
        ("host: a, model: adam-6050", "no watchdog is known"),
        ("host: a, watchdog: none", "it has no watchdog"),
        ("host: a, watchdog: 2001 ms", "its watchdog is 2001 ms"),
        ("host: a, model: bk9000, watchdog: 6 s", "its watchdog is 6 s"),
        ("host: a, model: et-7000", "its shortest watchdog is 5 s"),
    ],
)
def test_a_module_that_cannot_drop_its_outputs_in_time_is_refused(only_problem, settings, cause):
    problem = only_problem(one_module(settings, top="drop_within: 2 s"))
    assert problem.severity == "error"
    assert problem.message.startswith("module 'm' cannot drop its outputs within 2 s")
    assert problem.message.endswith(cause)


@pytest.mark.parametrize(
    "settings", ["watchdog: 2 s", "model: wago-750-352", "model: waveshare-relay"]
)
def test_a_watchdog_within_the_limit_passes(tmp_path, settings):
    path = write_map(tmp_path, one_module(f"host: a, {settings}", top="drop_within: 2 s"))
    assert problems_of(load_io_map, path) == []


def test_with_no_limit_an_unknown_watchdog_is_only_a_warning(only_problem):
    problem = only_problem(one_module("host: a"))
    assert (problem.code, problem.severity) == ("M021", "warning")


@pytest.mark.parametrize("output", ["coil: 0, safe: true", "coil: 0, invert: true"])
def test_an_output_that_is_safe_when_energised_defeats_the_watchdog(only_problem, output):
    problem = only_problem(one_module("host: a, watchdog: 1 s", "drop_within: 2 s", output))
    assert (problem.code, problem.severity) == ("M022", "error")


def test_a_profile_gives_defaults_that_the_map_can_override(tmp_path):
    relay = make_map(tmp_path, one_module("host: a, model: Waveshare-Relay")).modules["m"]
    assert (relay.port, relay.framing) == (4196, Framing.RTU)
    settings = "host: a, model: et-7000, unit: 0, watchdog: {register: 257}"
    module = make_map(tmp_path, one_module(settings)).modules["m"]
    assert (module.unit, module.watchdog.address, module.watchdog.time_ms) == (0, 257, 5000)


@pytest.mark.parametrize(
    ("file", "model"),
    [("profiles/acme.yaml", "acme"), ("io_maps/profiles/acme.yaml", "ACME"), ("a.yaml", "a.yaml")],
)
def test_a_user_can_add_a_profile(tmp_path, file, model):
    (tmp_path / file).parent.mkdir(parents=True, exist_ok=True)
    (tmp_path / file).write_text(
        "profile: Acme\nchannels: {AO: {holding_register: 8, count: 2, first: 1}}\nwatchdog: none"
    )
    io_map = make_map(tmp_path, one_module(f"host: a, model: {model}", output="channel: AO2"))
    assert (io_map.outputs[0].address, io_map.outputs[0].format) == (9, Format.UINT16)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("channels: {DI: {count: 2}}", "exactly one address"),
        ("channels: {DI: {coil: 65535, count: 2}}", "run past"),
        ("channels: {DI: {coil: 0, count: 2}, DI1: {coil: 9}}", "two channels"),
        ("watchdog: {timed_coils: 512}", "`step`"),
        ("watchdog: {reset: [{discrete: 1, value: 1}]}", "a step writes"),
    ],
)
def test_a_bad_profile_is_reported_in_its_own_file(tmp_path, only_problem, content, words):
    (tmp_path / "acme.yaml").write_text(f"profile: Acme\n{content}")
    problem = only_problem(one_module("host: a, model: acme.yaml"))
    assert (problem.position.path.name, problem.position.line) == ("acme.yaml", 2)
    assert words in str(problem)


def test_every_shipped_profile_says_that_it_was_not_tried_on_hardware():
    profiles = [load_profile(path) for path in shipped("io_maps/profiles").iterdir()]
    assert profiles
    assert all("not been tried on hardware" in profile.unconfirmed[0] for profile in profiles)


@pytest.mark.parametrize("path", sorted(shipped("io_maps").glob("*.yaml")), ids=lambda p: p.name)
def test_a_shipped_map_is_clean_and_can_be_sent_to_the_scan_process(path):
    assert problems_of(load_io_map, path) == []
    assert pickle.loads(pickle.dumps(load_io_map(path))) == load_io_map(path)


def test_the_schema_lets_a_watchdog_be_just_a_time():
    watchdog = IoMapFile.model_json_schema()["$defs"]["ModuleEntry"]["properties"]["watchdog"]
    assert {"type": "string"} in watchdog["anyOf"]


def test_checking_a_map_does_not_import_pymodbus():
    script = (
        "import sys, fumikiri.modbus.io_map, fumikiri.modbus.binding;"
        "sys.exit('pymodbus' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


def gateway(relays, meter, top="# One gateway"):
    return (
        f"{top}\nmodules:\n  relays: {{host: g, unit: 1, watchdog: 1 s, {relays}}}\n"
        f"  meter: {{host: g, unit: 2, {meter}}}\n"
        "inputs: {A: {module: meter, input_register: 0}, B: {module: meter, input_register: 60}}\n"
        "outputs: {X: {module: relays, coil: 0}}"
    )


@pytest.mark.parametrize(
    ("text", "code", "severity", "line"),
    [
        (gateway("", "timeout: 750 ms"), "M023", "warning", 4),
        (gateway("", "timeout: 2 s", "drop_within: 5 s"), "M023", "error", 4),
        (gateway("timeout: 2 s", ""), "M023", "warning", 3),
        (gateway("", "timeout: 1 s, pause: 1 s"), "M023", "error", 4),
        (gateway("pause: 800 ms", ""), "M023", "error", 3),
        (gateway("", "poll: 5 s", "drop_within: 5 s"), "M024", "warning", 4),
        (gateway("", "timeout: 50 ms, pause: 600 ms"), "M024", "warning", 4),
        (one_module("host: a, watchdog: none, pause: 2 s"), "M025", "warning", 1),
    ],
)
def test_times_that_starve_a_watchdog_or_age_inputs_are_reported(
    tmp_path, text, code, severity, line
):
    problem, *_ = problems_of(load_io_map, write_map(tmp_path, text))
    assert (problem.code, problem.severity, problem.position.line) == (code, severity, line)


@pytest.mark.parametrize("meter", ["", "timeout: 700 ms", "pause: 300 ms, most_registers: 50"])
def test_times_that_leave_room_pass(tmp_path, meter):
    assert not problems_of(load_io_map, write_map(tmp_path, gateway("", meter, "drop_within: 5 s")))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (one_module("host: a, retries: -1"), "`retries` is from 0 to 100"),
        (one_module("host: a, most_registers: 126"), "from 1 to 125"),
        (one_module("host: a, model: waveshare-relay, writes: multiple"), "function 5"),
        (one_module("host: a, watchdog: none, invalid: [7]"), "applies to no input"),
        (one_module("host: a, model: bk9000, watchdog: {read_back: false}"), "need reading"),
        (with_input("module: rack, input_register: 0, invalid: [65536]"), "can never hold"),
        (with_input("module: rack, input_register: 0, invalid: [1.5]"), "1.5"),
        (with_input("module: rack, coil: 0, invalid: [1]"), "does not apply to a bit"),
        (with_outputs("module: rack, holding_register: 0, invalid: [1]"), "to an output"),
        (
            one_module("host: a, most_registers: 1", output="holding_register: 0, format: int32"),
            "takes 2 registers",
        ),
    ],
)
def test_a_setting_that_cannot_be_obeyed_is_refused(only_problem, text, words):
    problem = only_problem(text)
    assert (problem.severity, words in str(problem)) == ("error", True)


def test_a_profile_can_hold_a_devices_habits(tmp_path):
    (tmp_path / "a.yaml").write_text("profile: A\npause: 50 ms\nretries: 2\nwrites: multiple")
    module = make_map(tmp_path, one_module("host: a, model: a.yaml, retries: 0")).modules["m"]
    assert (module.pause_ms, module.retries, module.writes) == (50, 0, "multiple")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("load", "head", "entry", "limit"),
    [
        (load_io_map, "\nmodules:", "m{}: {{host: a}}", 64),
        (load_io_map, "modules: {}\ninputs:", "v{}: x", 4096),
        (load_io_map, "modules: {}\noutputs:", "v{}: x", 4096),
        (load_io_map, "modules: {}\nunwired:", "- v{}", 4096),
        (load_profile, "profile: A\nchannels:", "c{}: {{coil: 0}}", 64),
    ],
)
def test_too_many_of_anything_is_refused_with_the_limit(tmp_path, load, head, entry, limit):
    lines = "".join(f"\n  {entry.format(n)}" for n in range(limit + 1))
    (problem,) = problems_of(load, write_map(tmp_path, "# Too much\n" + head + lines))
    assert problem.message.startswith(f"there are {limit + 1:,} ")
    assert problem.message.endswith(f"the limit is {limit:,}")
    assert problem.position.line == 4


def test_the_age_of_an_input_includes_its_wait_for_the_rest_of_its_reading(tmp_path):
    text = """
        drop_within: 2 s
        modules: {m: {host: a, pause: 400 ms}}
        inputs: {A: {module: m, discrete: 0}, B: {module: m, input_register: 0}}
        """
    [found] = problems_of(load_io_map, write_map(tmp_path, text))
    assert "can be 2200 ms old" in found.message
