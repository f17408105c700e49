"""Whole files, as the command line takes them."""

import codecs
import csv

import pytest

from fumikiri.engine.compiler import Backend, compile_program
from fumikiri.engine.machine import Machine
from fumikiri.engine.trace import read_stimuli, run_trace, shown_slots
from fumikiri.files.diagnostics import Diagnostics
from fumikiri.ladder.loader import load_program
from tests.support.tools import CASES


def trace(path, inputs, backend=Backend.PYTHON):
    problems = Diagnostics()
    machine = Machine(compile_program(load_program(path, problems), backend))
    shown = shown_slots(machine.layout, ())
    rows = list(run_trace(machine, read_stimuli(inputs, machine.layout), shown, problems))
    return [["t_ms", *(slot.name for slot in shown)], *rows], [each.code for each in problems]


@pytest.mark.parametrize("backend", Backend)
@pytest.mark.parametrize("name", ["barrier", "checksum", "median"])
def test_a_case_gives_its_trace(name, backend):
    expected = list(csv.reader((CASES / f"st/{name}.out.csv").read_text().splitlines()))
    assert trace(CASES / f"st/{name}.st", CASES / f"st/{name}.in.csv", backend) == (expected, [])


@pytest.mark.parametrize(
    ("encoding", "word"),
    [("utf-8-sig", "踏切"), ("utf-16", "踏切"), ("cp932", "ふみきり表"), ("cp1252", "Größe")],
)
def test_a_file_from_windows_reads_like_a_clean_one(tmp_path, encoding, word):
    text = (
        f"program p // {word}\r\nvar_output {word} : string; n : int; end_var\r\n"
        f"{word} := '{word}'; (* {word} *)\r\nn := len({word});\r\nend_program\r\n\x1a"
    )
    (tmp_path / "P.ST").write_bytes(codecs.encode(text, encoding))
    (tmp_path / "in.csv").write_text("t_ms\n0\n")
    rows = [["t_ms", word, "n"], ["0", word, str(len(word))]]
    assert trace(tmp_path / "P.ST", tmp_path / "in.csv") == (rows, [])


def test_a_trace_sets_strings_and_dates(tmp_path):
    (tmp_path / "p.st").write_text("""
        PROGRAM p VAR_INPUT s : STRING[5]; d : DT; END_VAR VAR_OUTPUT t : STRING; e : DATE; END_VAR
        t := CONCAT('<', s, '>'); e := DT_TO_DATE(d + T#1s);
        END_PROGRAM""")
    (tmp_path / "in.csv").write_text("t_ms,s,d\n0,ab,2024-02-28 23:59:59\n1,,\n2,'',\n")
    rows, _ = trace(tmp_path / "p.st", tmp_path / "in.csv")
    assert [row[1:] for row in rows[1:]] == [
        [each, "2024-02-29"] for each in ("<ab>", "<ab>", "<>")
    ]


def test_a_trace_shows_safe_outputs_from_the_scan_that_never_ends(tmp_path):
    (tmp_path / "p.st").write_text("""
        PROGRAM p VAR_INPUT Hang : BOOL; END_VAR VAR_OUTPUT Open : BOOL; END_VAR
        Open := TRUE; WHILE Hang DO END_WHILE
        END_PROGRAM""")
    (tmp_path / "in.csv").write_text("t_ms,Hang\n0,0\n10,1\n20,0\n")
    rows, codes = trace(tmp_path / "p.st", tmp_path / "in.csv", Backend.NATIVE)
    assert ([row[1] for row in rows[1:]], codes) == (["1", "0", "0"], ["E011"])
