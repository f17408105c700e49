"""The page's guess at a new name's type, run in Node."""

import json
import shutil
import subprocess

import pytest

from fumikiri.files.paths import shipped
from fumikiri.serving.api import json_text
from fumikiri.web.editor.listing import draft_listing_of
from tests.support.tools import require_tool

SCRIPT = """
import { readFileSync } from "node:fs";
import { newNames } from "./inference.js";
const { listing, texts } = JSON.parse(readFileSync(0, "utf8"));
const guess = (text) => newNames(listing, text, { kind: "condition" })
  .map(({ name, type, role }) => `${role === "action" ? "!" : ""}${name}:${type}`).join(" ");
console.log(JSON.stringify(Object.fromEntries(texts.map((text) => [text, guess(text)]))));
"""
GUESSES = {
    "not 停止": "停止:BOOL",
    "go AND NOT Notice OR Order": "Notice:BOOL Order:BOOL",
    "Count < 10": "Count:DINT",
    "Level > Most + 0.5 AND Armed": "Level:REAL Most:REAL Armed:BOOL",
    "Wait.ET > Longest": "Longest:TIME",
    "Age >= T#5s OR age < 16#FF": "Age:TIME",
    "Count := Count + 1": "!Count:DINT",
    "Span := Dwell * Times": "!Span:TIME Times:DINT",
    "Full := Level > 2.0": "!Full:BOOL Level:REAL",
    "Copy := Ram": "!Copy:BOOL",
    "Done := Ready": "Ready:BOOL",
    "Speed := INT_TO_REAL(Raw)": "!Speed:REAL Raw:INT",
    "Pick := SEL(Fast, 1.0, Slow)": "!Pick:REAL Fast:BOOL Slow:REAL",
    "Delay.Q": "Delay:TON",
    "Seen[Slot]": "Seen:ARRAY[0..9] OF BOOL Slot:DINT",
    "_System.Now > T#1s AND TRUE AND TON AND Delay.Nothing": "",
}


@pytest.fixture
def scripts(tmp_path):
    folder = shutil.copytree(shipped("hmi/ladder"), tmp_path / "scripts")
    (folder / "package.json").write_text('{"type": "module"}')
    return folder


def test_each_new_name_gets_the_type_that_its_place_suggests(project, scripts):
    listing = draft_listing_of(project.program().file(""), project.program())
    done = subprocess.run(
        [require_tool("node"), "--input-type=module", "--eval", SCRIPT],
        input=json_text({"listing": listing, "texts": list(GUESSES)}),
        cwd=scripts,
        capture_output=True,
        encoding="utf-8",
        check=True,
    )
    assert json.loads(done.stdout) == GUESSES
