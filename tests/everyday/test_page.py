"""The library's page has every pin, and its examples run."""

import re

import pytest

from fumikiri.api import Plc
from fumikiri.files.paths import shipped
from fumikiri.ladder.loader import load_program
from fumikiri.program.model import Section
from tests.support.tools import ROOT

PAGE = (ROOT / "docs/reference/everyday.md").read_text()
FILES = sorted(path for path in shipped("logic/everyday").iterdir() if path.name != "all.st")


def example(language, path):
    path.write_text(re.search(rf"```{language}\n(.*?)```", PAGE, re.DOTALL)[1])
    return Plc.load(path, scan="100 ms")


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.name)
def test_a_table_has_every_pin_and_starts_with_those_that_carry_power(path):
    block = load_program(path)
    section = PAGE.partition(f"\n## {block.name}\n")[2].partition("\n## ")[0]
    rows = re.findall(r"^\| (`.*?) \| (\w+)( output)? \|", section, re.MULTILINE)
    for kind, mark in ((Section.INPUT, ""), (Section.OUTPUT, " output")):
        listed = [(n, t) for names, t, m in rows if m == mark for n in re.findall(r"\w+", names)]
        declared = [(pin.name, pin.type.name) for pin in block.section(kind)]
        assert sorted(listed) == sorted(declared)
        assert [e for e in listed if e[1] == "BOOL"] == [e for e in declared if e[1] == "BOOL"]


def test_the_tank_fills_between_its_levels(tmp_path):
    plc = example("yaml", tmp_path / "tank.yaml")
    for raw, is_filling in ((14_000, False), (5000, True), (14_000, True), (23_000, False)):
        plc["Raw"] = raw
        plc.scan()
        assert (plc["Pump"], plc["Lamp"]) == (is_filling, is_filling)


def test_the_oven_warms_from_where_it_was_left(tmp_path):
    plc = example("iecst", tmp_path / "oven.st")
    plc["Celsius"], plc["ByHand"] = 20, 10
    plc.scan()
    plc["Auto"] = True
    plc.wait("10 s")
    assert plc["Warming.Out"] == 25
    assert plc["Power"] == pytest.approx(10 + 4 * (5 + 25 / 120), abs=0.02)
