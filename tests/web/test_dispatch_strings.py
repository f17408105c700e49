import re

import pytest

from fumikiri.files.paths import shipped
from fumikiri.utcs.centre import Phase
from fumikiri.utcs.messages import PathEnd
from fumikiri.utcs.refusals import Reason, read_refusal
from tests.support.tools import ROOT

PACKAGE = ROOT / "runtime/fumikiri"


def blanks(language):
    text = shipped(f"hmi/utcs/{language}.js").read_text()
    pairs = re.findall(r'^  "([^"]+)":\s+"(.*)",$', text, re.MULTILINE)
    return {key: set(re.findall(r"{(\w+)}", words)) for key, words in pairs}


def found_in(pattern, *paths):
    return {each for path in paths for each in re.findall(pattern, (PACKAGE / path).read_text())}


def test_japanese_has_every_text_with_the_same_blanks():
    japanese = {key: found for key, found in blanks("ja").items() if not key.startswith("alarm.")}
    assert japanese == blanks("en")


def test_every_phase_end_of_a_path_and_event_has_its_words():
    events = found_in(
        r'(?:note|_stored)\("(\w+)"', "utcs/server/commands.py", "utcs/server/process.py"
    )
    assert "route_overridden" in events
    needed = {f"dispatch.end.{end.name.lower()}" for end in PathEnd}
    needed |= {f"dispatch.phase.{phase}" for phase in Phase} | {f"event.{each}" for each in events}
    assert needed - blanks("en").keys() == set()


def test_every_alarm_of_the_centre_has_its_japanese():
    kinds = found_in(
        r'(?:yield |\{)f?"([A-Z]\w+)[."]', "utcs/alarms.py", "utcs/server/operation.py"
    )
    assert kinds > {"Network", "Restarting", "Memory"}
    assert {f"alarm.{kind}" for kind in kinds - {"Disk"}} - blanks("ja").keys() == set()


@pytest.mark.parametrize("reason", Reason, ids=lambda reason: reason.code)
def test_every_refusal_is_read_back_from_its_sentence_and_has_its_words(reason):
    particulars = {name: f"<{name}> 'it's' {{0}}" for name in re.findall(r"{(\w+)}", reason.value)}
    assert read_refusal(reason.sentence(**particulars)) == (reason, particulars)
    assert blanks("ja")[f"dispatch.refusal.{reason.code}"] <= particulars.keys()


def test_no_command_is_refused_in_words_of_its_own():
    paths = [path.relative_to(PACKAGE) for path in (PACKAGE / "utcs").glob("*.py")]
    assert found_in(r'RefusedError\(\s*f?"([^"]{20})', *paths, "utcs/server/commands.py") == {
        "the centre already h",  # These two answer traffic control, and show as an alarm.
        "an earlier run under",
    }
