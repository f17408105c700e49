"""The pages' words keep up with each other, and with what the ladder and the bench can say."""

import re

import pytest
import yaml

from fumikiri.controller.events import EventKind
from fumikiri.files.paths import shipped
from fumikiri.sim.scenario import DETECTOR_FAULTS
from fumikiri.testbench.crossings.bench import CROSSING_FAULTS

ENUMS = yaml.safe_load(shipped("logic/blocks/types.yaml").read_text())["enums"]
SCRIPTS = [*shipped("hmi/shell").glob("*.js"), *shipped("hmi/views").rglob("*.js")]
OWN_WORDS = [path for path in SCRIPTS if path.name == "strings.js"]
ENTRY = re.compile(r'"(.+)":\s+"(.*)"')
OWN_KEYS = {key for path in OWN_WORDS for key, _ in ENTRY.findall(path.read_text())}


def strings(language):
    text = shipped(f"hmi/strings/{language}.js").read_text()
    return dict(re.findall(r'^  "([^"]+)":\s+"(.*)",$', text, re.MULTILINE))


def test_japanese_has_every_text_with_the_same_blanks():
    def blanks(texts):
        return {key: set(re.findall(r"{\w+}", text)) for key, text in texts.items()}

    japanese = {key: text for key, text in strings("ja").items() if not key.startswith("alarm.")}
    assert blanks(japanese) == blanks(strings("en"))


@pytest.mark.parametrize(
    ("prefix", "words"),
    [
        ("mode", ENUMS["CrossingMode"]),
        ("fault", ENUMS["FaultCause"]),
        ("why", ENUMS["Reason"]),
        ("refusal", ENUMS["Refusal"]),
        ("neighbours", ENUMS["NeighbourView"]),
        ("bench", (*DETECTOR_FAULTS, *CROSSING_FAULTS)),
        ("event", list(EventKind)),
    ],
)
def test_everything_that_can_be_said_has_its_words(prefix, words):
    assert {f"{prefix}.{word}" for word in words if word != "None"} - strings("en").keys() == set()


def test_every_key_that_a_script_spells_out_exists():
    used = {key for path in SCRIPTS for key in re.findall(r'\bt\("([^"]+)"', path.read_text())}
    assert used
    assert used - strings("en").keys() - OWN_KEYS == set()


@pytest.mark.parametrize("path", OWN_WORDS, ids=lambda path: path.parent.name)
def test_words_kept_beside_their_scripts_are_in_both_languages_with_the_same_blanks(path):
    english, japanese = (
        {key: set(re.findall(r"{\w+}", text)) for key, text in ENTRY.findall(part)}
        for part in path.read_text().split("  ja: {")
    )
    assert english
    assert english == japanese
