"""Where matiec would run some ST in another way, and no edit makes up for that."""

import re
from collections.abc import Iterator
from itertools import pairwise

from fumikiri.plcopen.reading.matiec import CROSSED_LIMITS, may_cross, number_in
from fumikiri.plcopen.reading.structured.code import (
    Argument,
    Call,
    Code,
    names_of,
)
from fumikiri.plcopen.reading.structured.workspace import Workspace
from fumikiri.program.names import fold

_FOR = re.compile(r"(?is)\bFOR\b[^;]{0,200}?:=([^;]{0,400}?)\bTO\b([^;]{0,400}?)\b(?:BY|DO)\b")


def _counters_read_afterwards(code: Code) -> Iterator[tuple[int, str]]:
    running: list[str] = []
    ended: set[str] = set()
    for before, word in pairwise(code.roots):
        name = fold(word[0])
        if fold(before[0]) == "for":
            running.append(name)
        elif name == "end_for" and running:
            ended.add(running.pop())
        elif name in ended and name not in running:
            ended.remove(name)
            if not code.is_assigned(word):
                yield word.start(), f"after its FOR, '{word[0]}' is one step further than in matiec"


def _limits(call: Call) -> list[Argument]:
    named = {each.formal[1].upper(): each for each in call.arguments if each.formal}
    return [named[pin] for pin in ("MN", "MX") if pin in named] or call.arguments[::2]


def matiec_differences(code: Code, work: Workspace) -> Iterator[tuple[int, str]]:
    """What to warn of, each with its offset in the text."""
    if "for" in names_of(code.words):
        yield from _counters_read_afterwards(code)
        for loop in _FOR.finditer(code.mask):
            first, last = (number_in(each.strip()) for each in loop.groups())
            if first is None or last is None or first == last:
                words = (
                    "this FOR makes one pass if its limits are equal; Beremiz's matiec makes none"
                )
                yield loop.start(), words
    for each in code.calls:
        is_switched = any(a.formal and fold(a.formal[1]) == "en" for a in each.arguments)
        if is_switched and each.name and fold(each.name) not in work.scope.declarations:
            words = "assigns nothing while its EN is off; in matiec it then gives 0"
            yield each.bracket, f"{each.name} {words}"
    for root in (each for each in code.roots if not work.is_taken(each[0])):
        name = root[0].upper()
        if name == "LIMIT" and (call := code.call_of(root)) and len(call.arguments) >= 3:
            if may_cross([number_in(code.written_as(each)) for each in _limits(call)]):
                yield root.start(), f"LIMIT {CROSSED_LIMITS}"
        elif name == "REPLACE" and code.call_of(root):
            yield (
                root.start(),
                "REPLACE puts in the whole text; matiec cuts it to the length replaced",
            )
        elif re.fullmatch(r"(?:DATE|DT|TOD|DATE_AND_TIME|TIME_OF_DAY|TIME|L?REAL)_TO_STRING", name):
            yield root.start(), f"{name} may spell its text otherwise than matiec does"
        elif re.fullmatch(r"(?:TOD|TIME_OF_DAY)_TO_(?:\w*INT|L?REAL)|\w*(?:INT|REAL)_TO_TOD", name):
            yield root.start(), f"{name} converts as milliseconds; matiec converts as seconds"
