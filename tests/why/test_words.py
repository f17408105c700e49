import re

import pytest

from fumikiri.files.paths import shipped
from fumikiri.why import wording
from fumikiri.why.facts import Kind
from fumikiri.why.steps import Ground, Unknown

HOWS = {*Kind, *Ground} - {Kind.CARRIED, Kind.CONTACT}
KEY = re.compile(r'^ +"([\w.]+)":', re.MULTILINE)


def test_the_page_and_the_command_have_words_for_every_step_and_every_unknown():
    keys = set(
        re.findall(r'"explain\.(\w+\.\w+)(?:\.on)?":', shipped("hmi/why/strings.js").read_text())
    )
    assert {f"how.{how}" for how in HOWS} | {f"unknown.{why}" for why in Unknown} <= keys
    assert (wording._HOW.keys(), wording._UNKNOWN.keys()) == (HOWS, set(Unknown))


@pytest.mark.slow
def test_no_key_takes_the_place_of_another_views():
    own = shipped("hmi/why/strings.js")
    keys = {path: set(KEY.findall(path.read_text())) for path in shipped("hmi").rglob("*.js")}
    assert "explain.ask" in keys[own]
    assert [key for path in keys if path != own for key in keys[path] & keys[own]] == []
