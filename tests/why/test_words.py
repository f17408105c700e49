import re

from fumikiri.files.paths import shipped
from fumikiri.why import wording
from fumikiri.why.facts import Kind
from fumikiri.why.steps import Ground, Unknown

HOWS = {*Kind, *Ground} - {Kind.CARRIED, Kind.CONTACT}


def test_the_page_and_the_command_have_words_for_every_step_and_every_unknown():
    keys = set(
        re.findall(r'"why\.(\w+\.\w+)(?:\.on)?":', shipped("hmi/why/strings.js").read_text())
    )
    assert {f"how.{how}" for how in HOWS} | {f"unknown.{why}" for why in Unknown} <= keys
    assert (wording._HOW.keys(), wording._UNKNOWN.keys()) == (HOWS, set(Unknown))
