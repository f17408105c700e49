"""The railway ladder names its times, says where it reads the last scan, and matches its manual."""

import re
from collections import Counter
from functools import cache
from typing import NamedTuple
from xml.etree import ElementTree

import pytest

from fumikiri.files.paths import shipped
from fumikiri.ladder.loader import load_program
from fumikiri.program.datatypes import TIME
from fumikiri.program.model import (
    Assignment,
    Contact,
    Literal,
    Parallel,
    Reference,
    Rung,
    Section,
    UnitKind,
)
from fumikiri.program.walking import calls_in, expressions_in, parts_of
from tests.support.tools import ROOT

LOGIC = shipped("logic")
FILES = [
    path.relative_to(LOGIC).as_posix()
    for path in sorted(LOGIC.rglob("*.yaml"))
    if not path.name.endswith(("types.yaml", ".test.yaml")) and path.parent.name != "everyday"
]
unit_in = cache(lambda file: load_program(LOGIC / file))


class Access(NamedTuple):
    """`path` is a variable and the members named inside it. A call writes its whole instance."""

    rung: Rung
    path: tuple[str, ...]
    is_write: bool = False

    def overlaps(self, other):
        return all(ours == theirs for ours, theirs in zip(self.path, other.path, strict=False))


def path_of(reference):
    return reference.variable.name, *(step for step in reference.steps if isinstance(step, str))


def reads_in(rung, expression):
    references = (part for part in parts_of(expression) if isinstance(part, Reference))
    return [Access(rung, path_of(each)) for each in references]


def accesses_in_series(rung, series):
    for element in series:
        if isinstance(element, Contact):
            yield from reads_in(rung, element.condition)
        elif isinstance(element, Parallel):
            for branch in element.branches:
                yield from accesses_in_series(rung, branch)
        else:
            for pin in element.pins:
                walk = accesses_in_series if isinstance(pin.value, tuple) else reads_in
                yield from walk(rung, pin.value)
            yield Access(rung, (element.instance.name,), is_write=True)


def accesses_in(unit):
    """In the order of the scan. A counter's read of itself, as in `N := N + 1`, needs no note."""
    for rung in unit.rungs:
        yield from accesses_in_series(rung, rung.when)
        for action in rung.then:
            write = Access(rung, path_of(action.target), is_write=True)
            reads = reads_in(rung, action.target)
            if isinstance(action, Assignment):
                reads += reads_in(rung, action.value)
            yield from (read for read in reads if read.path != write.path)
            yield write


def reads_of_the_last_scan(unit):
    """Those that come before every write of their variable."""
    accesses = list(accesses_in(unit))
    writes = [(at, each) for at, each in enumerate(accesses) if each.is_write]
    for at, access in enumerate(accesses):
        first_write = next((when for when, write in writes if write.overlaps(access)), at)
        if at < first_write:
            yield access


@pytest.mark.slow
@pytest.mark.parametrize("file", FILES)
def test_no_rung_or_property_holds_a_time_literal(file):
    """Zero is exempt: it is the floor of a subtraction, and no time that anyone chose."""
    unit = unit_in(file)
    literals = (part for root in expressions_in(unit) for part in parts_of(root))
    times = [each.value for each in literals if isinstance(each, Literal) and each.type is TIME]
    assert [time_ms for time_ms in times if time_ms != 0] == []


@pytest.mark.parametrize("file", FILES)
def test_each_named_time_is_a_parameter_with_a_doc(file):
    """An online change would keep the old value of a local, and so ignore an edit of it."""
    times = [each for each in unit_in(file).variables if each.type is TIME and each.initial]
    assert [each.name for each in times if each.section is not Section.PARAM or not each.doc] == []


@pytest.mark.parametrize("file", FILES)
def test_a_rung_names_each_value_that_it_reads_from_the_last_scan(file):
    unexplained = {
        (read.rung.name, read.path[0])
        for read in reads_of_the_last_scan(unit_in(file))
        if "last scan" not in read.rung.doc or not re.search(rf"\b{read.path[0]}\b", read.rung.doc)
    }
    assert unexplained == set()


@pytest.mark.parametrize("file", FILES)
def test_no_other_rung_claims_to_read_the_last_scan(file):
    unit = unit_in(file)
    claiming = {rung.name for rung in unit.rungs if "last scan" in rung.doc}
    assert claiming <= {read.rung.name for read in reads_of_the_last_scan(unit)}


def test_the_manual_gives_the_job_of_every_block_and_no_other():
    page = (ROOT / "docs/explanation/logic.md").read_text()
    blocks = [unit.name for unit in map(unit_in, FILES) if unit.kind is UnitKind.BLOCK]
    assert sorted(re.findall(r"^\| `(\w+)` \|", page, re.MULTILINE)) == sorted(blocks)


def test_the_picture_shows_every_instance_and_no_other():
    """A box is a group. `data-in` names the programs whose columns it spans."""
    drawn = {}
    for outer in ElementTree.parse(ROOT / "docs/images/logic.svg").iter():
        for box in outer.findall("{*}g"):
            block, _, count = box.findtext("{*}text").partition(" \N{MULTIPLICATION SIGN}")
            for owner in outer.get("data-block", box.get("data-in", "")).split():
                drawn[owner, block] = int(count or 1)
    instances = Counter(
        (unit.name, call.block.name)
        for unit in map(unit_in, FILES)
        for call in calls_in(unit)
        if call.block.kind is UnitKind.BLOCK
    )
    assert drawn == dict(instances)
