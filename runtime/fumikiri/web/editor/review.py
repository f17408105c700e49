"""How a draft differs from what runs: in the controller's words, as rungs, and as text."""

from collections.abc import Iterator
from difflib import SequenceMatcher, unified_diff
from itertools import islice

from fumikiri.controller.difference import compare
from fumikiri.files.text import with_plain_line_ends
from fumikiri.web.editor.listing import Answer, drawings_of
from fumikiri.web.editor.program import File, Program

MAX_HUNKS_DRAWN = 20
MAX_RUNGS_IN_A_HUNK = 5
MAX_LINES_SHOWN = 1000


def review(running: Program, draft: Program, columns: int) -> Answer:
    """Raises `RefusedError` if the draft has errors."""
    difference = compare(running.checked(), {}, draft.checked(), {})
    return {"entries": difference.entries} | changes(running, draft, columns)


def changes(running: Program, draft: Program, columns: int) -> Answer:
    """The rungs and the lines that differ."""
    pairs = [(running.counterpart(file), file) for file in draft.files.values()]
    changed = [(old, new) for old, new in pairs if old is None or old.text != new.text]
    hunks = (hunk for old, new in changed if old for hunk in _hunks(old, new, columns))
    lines = [line for old, new in changed for line in _text_difference(old, new)]
    return {
        "hunks": list(islice(hunks, MAX_HUNKS_DRAWN)),
        "lines": lines[:MAX_LINES_SHOWN],
        "linesLeftOut": len(lines[MAX_LINES_SHOWN:]),
        "same": not changed and running.logic_hash == draft.logic_hash,
        "hasText": any(new.code for _, new in changed),
    }


def _hunks(old: File, new: File, columns: int) -> Iterator[Answer]:
    def drawn(file: File, start: int, end: int) -> list[str]:
        addresses = (f"rungs/{index}" for index in range(start, end)[:MAX_RUNGS_IN_A_HUNK])
        return list(drawings_of(file, addresses, columns).values())

    matcher = SequenceMatcher(None, _circuits(old), _circuits(new))
    for kind, old_start, old_end, new_start, new_end in matcher.get_opcodes():
        if kind != "equal":
            before, after = drawn(old, old_start, old_end), drawn(new, new_start, new_end)
            yield {"file": new.name, "before": before, "after": after}


def _circuits(file: File) -> list[bytes]:
    return [rung.circuit for rung in file.outline.rungs] if file.outline else []


def _text_difference(old: File | None, new: File) -> Iterator[str]:
    old_lines, old_name = (_lines(old), old.name) if old else ([], "")
    return unified_diff(old_lines, _lines(new), old_name, new.name, n=2, lineterm="")


def _lines(file: File) -> list[str]:
    """`splitlines` also splits at a form feed or U+2028, past which a `//` comment goes on."""
    return with_plain_line_ends(file.text).removesuffix("\n").split("\n")
