"""Running the simulator from YAML text, and from the shared cases."""

from dataclasses import replace
from functools import cache
from pathlib import Path

import pytest

from fumikiri.engine.compiler import compile_program
from fumikiri.files.diagnostics import Diagnostics, InputError, Severity
from fumikiri.files.models import Document, validate
from fumikiri.files.yaml_tree import parse_yaml
from fumikiri.ladder.loader import load_program
from fumikiri.railway.line_loader import load_line, parse_line
from fumikiri.sim.scenario import Override
from fumikiri.sim.scenario_file import ScenarioFile
from fumikiri.sim.scenario_loader import load_scenario, scenario_on
from fumikiri.sim.setups import shipped_program
from fumikiri.sim.simulation import Simulation, simulate
from tests.support.tools import CASES

TABLE2_LINE = (CASES / "table2" / "line.yaml").read_text()


def make_line(text, problems=None, folder=Path()):
    return parse_line(text, folder / "line.yaml", problems)


def parse_scenario(text, path, problems=None, *, line=None):
    """A scenario from text, as if from `path`. A `line` replaces the one that it names."""
    problems = Diagnostics() if problems is None else problems
    root = parse_yaml(text, path, problems)
    document = Document(validate(root, ScenarioFile, problems), path, root)
    line = line or load_line(document.resolve(document.value.line, "line"), problems)
    return scenario_on(line, document, problems)


def make_scenario(line, text, problems=None, folder=Path()):
    """`line` is a line's YAML or a `Line`. `text` leaves out the `scenario` and `line` keys."""
    line = make_line(line) if isinstance(line, str) else line
    text = f"{text}\nscenario: Test\nline: line.yaml\n"
    return parse_scenario(text, folder / "scenario.yaml", problems, line=line)


def start(line, text, **options):
    """A simulation at time 0: `.run_until(ms)`, `.controller("C").read(tag)`, `.result()`."""
    return Simulation(make_scenario(line, text), **options)


def run(line, text):
    return simulate(make_scenario(line, text))


def run_case(relative):
    return simulate(load_scenario(CASES / relative))


def line_text(extra="", *, tracks="double", length="5 km", speed="90 km/h"):
    return f"line: Test\nfrom: 0 m\nto: {length}\ntracks: {tracks}\nspeed: {speed}\n{extra}"


def complaints(load, *arguments):
    """Each error of a load that must fail, as `(code, line, column, message and hint)`."""
    with pytest.raises(InputError) as caught:
        load(*arguments)
    return [
        (each.code, each.position.line, each.position.column, f"{each.message}; {each.hint}")
        for each in caught.value.diagnostics
        if each.severity is Severity.ERROR
    ]


@cache
def _plain_crossing():
    program = load_program(Path(__file__).with_name("plain_crossing.yaml"))
    return compile_program(program, track_idle=True)


def with_plain_logic(scenario, **params):
    """The scenario with the simplest outbound-only logic in place of the shipped one."""
    return replace(scenario, overrides=(Override(logic=_plain_crossing(), params=params),))


def with_holding_logic(scenario, **params):
    """C's road is always closed, and its special signal stops trains for the time `Hold`."""
    program = shipped_program(Path(__file__).with_name("holding_crossing.yaml"))
    return replace(scenario, overrides=(Override("C", program, params),))
