"""Inputs that shadow running adds to a program, so that the program itself need not change."""

from collections.abc import Iterable
from dataclasses import replace

from fumikiri.program.datatypes import BOOL
from fumikiri.program.model import Section, Unit, Variable

_DOC = "A contact of the existing installation, read for shadow running"


def with_relays(program: Unit, names: Iterable[str]) -> Unit:
    """The same program, with a BOOL input that no rung reads for each name."""
    added = tuple(Variable(name, BOOL, Section.INPUT, doc=_DOC) for name in names)
    return replace(program, variables=program.variables + added) if added else program


def relays_of(program: Unit) -> list[str]:
    """The names that `with_relays` added."""
    return [variable.name for variable in program.variables if _is_relay(variable)]


def _is_relay(variable: Variable) -> bool:
    return variable.position is None and variable.doc == _DOC
