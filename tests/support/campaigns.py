"""A small campaign for tests, logic with a fault in it, and work that kills its worker."""

import os
import shutil
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from fumikiri.campaign.analysis import load_analysis
from fumikiri.campaign.bench import Bench, shipped_program
from fumikiri.railway.line_loader import load_line
from tests.support.tools import ROOT

LINES = ROOT / "config" / "lines"
SUBURBAN = LINES / "suburban.yaml"
STANDARD = ROOT / "config" / "campaign" / "standard.yaml"

CAMPAIGN = """\
campaign: Small
fault_tree: tree.yaml
fmea: fmea.yaml
moments:
  - {name: line empty, place: entry, before: 10 s}
  - {name: about to start, place: start, before: 1 s}
  - {name: in the approach, place: approach}
traffic:
  - {name: two, trains: [{}, {after: 100 s}]}
pairs: {moments: [line empty, about to start]}
"""
FMEA = """\
fmea: Small
faults:
  - {id: silent, mode: Start <b>silent</b>, steps: [{fault: stuck_clear, on: start}]}
  - {id: failed, mode: Start failed, steps: [{fault: failed, on: start}]}
  - {id: dark, mode: Lamps dark, lasting: false, for: [20 s], steps: [{fault: lamp_failed}]}
handling_errors:
  - id: mistimed
    stage: installation
    mode: Gate delay too long
    procedure: Time a test train
    steps: [{param: GateDelay, times: 3}]
"""
TREE = """\
fault_tree: A collision
any:
  - {event: No warning, modes: [silent, failed, dark, mistimed]}
  - event: No stand-in
    id: both
    all:
      - {event: Own, modes: [failed]}
      - {event: Witness, at: [upstream], modes: [silent]}
"""


def write_campaign(folder, campaign=CAMPAIGN, fmea=FMEA, tree=TREE):
    for name, text in (("campaign", campaign), ("fmea", fmea), ("tree", tree)):
        (folder / f"{name}.yaml").write_text(text)
    return folder / "campaign.yaml"


def small_analysis(**texts):
    with TemporaryDirectory() as folder:
        return load_analysis(write_campaign(Path(folder), **texts))


@cache
def shipped_bench(line=SUBURBAN):
    return Bench(shipped_program(load_line(line)))


def logic_deaf_to_inbound_trains(folder):
    """A copy of the double-track program whose inbound start point always reads clear."""
    program = shutil.copytree(ROOT / "logic", folder / "logic") / "double_track.yaml"
    text = program.read_text()
    assert "StartClear: InboundStartClear" in text
    program.write_text(text.replace("StartClear: InboundStartClear", "StartClear: TRUE"))
    return program


def doubled_unless_thirteen(numbers):
    if 13 in numbers:
        os._exit(1)
    return [2 * number for number in numbers]
