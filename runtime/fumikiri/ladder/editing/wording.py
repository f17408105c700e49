"""Puts the checks' messages in a diagram's words: coils, contacts and rungs, not keys and lines."""

import re

from fumikiri.files.diagnostics import Diagnostic
from fumikiri.ladder.editing.outline import Outline

# Mistakes that only typing in the YAML can make keep their words, since they are mended there.
_REWORDINGS = {
    r"add 'then', or call a block": "add a coil, an assignment or a block",
    r"'when' cannot write": "a contact cannot write",
    r"move it to 'then'": "make it a coil or an assignment",
    r"move it to 'when'": "add it as a contact, to the left of the coils",
    r"a block is called as 'Instance: .*": "add a block to the rung, and set its pins there",
    r"a block is called by itself, as .*": "add a block to the rung to call one",
    r"a call is written 'Instance: .*": "add a block to the rung, and set its pins there",
    r"calls and 'any' belong in 'when'.*": "blocks and branches stand to the left of the coils",
    r"'when' is empty": "this rung has lost its contacts",
    r"write its condition, or remove 'when'.*": "add a contact",
    r"'any' needs a list of branches": "this has no branches",
    r"join the two rungs with 'any'": "join the two rungs as parallel branches",
    r"call it in (a rung's )?'when' as '.*?: \{\}'": "add it to a rung as a block",
    r"an assignment stands alone in 'then'": "an assignment stands by itself, among the coils",
    r"to write several elements, put them in a \[ \] list": "add one contact or coil at a time",
    r", and write one element to a list item": ", and add one contact or coil at a time",
    r"declare an instance under locals, as in 'Name: (.*)'": r"add a \1 block to the rung",
    r"declare it under locals if": "make it a local if",
    r"declare it under .*": "declare it",
    r"belongs under outputs": "should be an output",
    r"this property has no 'holds'": "this rule has no expression",
    r"as in 'holds: (.*)'": r"such as \1",
}
_LINE = re.compile(r"on line (\d+)$")


def on_the_diagram(problem: Diagnostic, outline: Outline) -> tuple[str, str]:
    """The message and the hint of a problem in the file that has this outline."""
    return _reworded(problem.message, outline), _reworded(problem.hint, outline)


def _reworded(text: str, outline: Outline) -> str:
    for pattern, words in _REWORDINGS.items():
        text = re.sub(pattern, words, text)
    if line := _LINE.search(text):
        number = outline.rung_on(int(line[1]))
        return text if number is None else f"{text[: line.start()]}in rung {number + 1}"
    return text
