"""Loads Structured Text, and says what is wrong with it or what it computes."""

from pathlib import Path
from textwrap import dedent

from fumikiri.engine.compiler import Backend, compile_program
from fumikiri.engine.machine import Machine
from fumikiri.engine.values import format_value
from fumikiri.files.diagnostics import Diagnostics, InputError, Position, Severity
from fumikiri.ladder.loader import parse_file, parse_program
from tests.support.ladder_text import marked


def _reader(files):
    def read(path):
        if path.name not in files:
            raise InputError.of("F001", "no such file", Position(path))
        return dedent(files[path.name])

    return read


def load(text, name="test.st", files=None):
    return parse_program(dedent(text), Path(name), read=_reader(files or {}))


def problems_of(text, name="test.st", files=None):
    problems = Diagnostics()
    try:
        parse_file(dedent(text), Path(name), problems, _reader(files or {}))
    except InputError:
        assert problems.error_count
    return list(problems)


def errors_of(text, name="test.st", files=None):
    """Each error's code, and the characters that it underlines."""
    found = problems_of(text, name, files)
    return [marked(each) for each in found if each.severity is Severity.ERROR]


def program(variables, body, before=""):
    return f"{dedent(before)}\nPROGRAM test\nVAR {variables} END_VAR\n{dedent(body)}\nEND_PROGRAM\n"


class Both:
    """One program on both engines, which must agree to the byte after every scan."""

    def __init__(self, text, name="test.st", files=None, **options):
        unit = load(text, name, files)
        self.machines = [Machine(compile_program(unit, each, **options)) for each in Backend]
        self.machine = self.machines[0]

    def scan(self, now_ms=0, **inputs):
        for machine in self.machines:
            for name, value in inputs.items():
                machine.write(name.replace("__", "."), value)
            machine.scan(now_ms)
        one, other = ((m.image, m.faults(), m.flow(), m.stopped()) for m in self.machines)
        assert one == other
        return self

    def __getitem__(self, names):
        values = tuple(self.machine.read(name) for name in names.split())
        return values if len(values) > 1 else values[0]

    def shown(self, name):
        return format_value(self.machine.read(name), self.machine.layout[name].type)

    def faults(self):
        return [(fault.code, fault.position.source_line.strip()) for fault in self.machine.faults()]


def after(variables, body, before=""):
    """A program after its first scan."""
    return Both(program(variables, body, before)).scan()
