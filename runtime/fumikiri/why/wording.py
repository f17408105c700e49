"""An explanation as English text, for the command line."""

from collections.abc import Callable, Iterator

from fumikiri.why.facts import Kind
from fumikiri.why.steps import Explanation, Ground, Step, Unknown

_UNKNOWN = {
    Unknown.RECORDER_OFF: "the recorder is turned off",
    Unknown.NOT_RECORDED: "the recording holds no scan of that moment",
    Unknown.NOT_RUNNING: "no scan has been recorded in the last seconds",
    Unknown.NO_VARIABLE: "the logic of that moment has no such variable",
    Unknown.NOT_SINGLE: "that is not a single value",
    Unknown.TOO_LARGE: "one scan of this program is too large to follow",
    Unknown.REPLAY_DIFFERS: "the logic does not replay as it was recorded",
}
_HOW: dict[Kind | Ground, str] = {
    Kind.COIL: "coil",
    Kind.INVERTED_COIL: "inverted coil",
    Kind.SET: "set coil",
    Kind.RESET: "reset coil",
    Kind.ASSIGNMENT: "{text}",
    Kind.PIN: "pin of {block}",
    Kind.TIMER: "{block} at {ET} of {PT}",
    Kind.COUNTER: "{block} at {CV} of {PV}",
    Kind.TRIGGER: "{block}",
    Kind.LATCH: "{block}",
    Kind.FAULT: "a division by zero, or an index or a value out of range",
    Kind.TEST: "contact",
    Kind.EDGE: "edge contact",
    Kind.UNPOWERED: "has no power",
    Kind.ELSEWHERE: "writes another item",
    Kind.CONDITION: "condition",
    Kind.CASE: "chooses {arm}",
    Kind.LOOP: "loop",
    Kind.LOOP_COUNTER: "counter of {text}",
    Kind.JUMP: "ran",
    Kind.OUTPUT: "output of {block}",
    Kind.AFRESH: "as each call starts it",
    Kind.BITS: "written bit by bit",
    Kind.SKIPPED: "did not run",
    Kind.ENDED: "its loop made no further pass",
    Kind.NOT_DUE: "its task was not due",
    Kind.STOPPED: "the logic was stopped in the endless loop '{text}'",
    Ground.SAFE: "held safe, since the logic has stopped",
    Ground.INPUT: "input",
    Ground.FORCED: "forced by {user}",
    Ground.GUARDED: "held by the logic that ran before an online change",
    Ground.BAD_INPUT: "the safe value of an input that cannot be read",
    Ground.PARAMETER: "parameter, from the controller file",
    Ground.DEFAULT: "as declared; nothing sets it",
    Ground.COMMAND: "command",
    Ground.SYSTEM: "from the controller",
    Ground.WRITTEN: "written by {user}",
    Ground.LATCHED: "kept from an earlier scan",
    Ground.INITIAL: "as it started",
    Ground.RETAINED: "retained over a restart",
    Ground.CHANGED_ONLINE: "from an online change",
    Ground.EARLIER: "kept from earlier",
    Ground.NOT_RECORDED: "how it became so is not recorded",
}
_STATES: dict[Kind | Ground, tuple[str, str]] = {
    Kind.TEST: ("open ", "closed "),
    Kind.EDGE: ("open ", "closed "),
    Kind.CONDITION: ("false ", "true "),
    Kind.LOOP: ("end of the ", "a pass of the "),
}


def why_not_known(explanation: Explanation) -> str:
    """What stands in place of an explanation that has no steps."""
    assert explanation.unknown is not None
    choices = ", ".join(explanation.choices[:3])
    return _UNKNOWN[explanation.unknown] + (f"; try {choices}" if choices else "")


def lines_of(
    explanation: Explanation, format_time: Callable[[int], str], *, whole: bool = False
) -> Iterator[str]:
    """The main chain, with each other cause as one line, or if `whole` with its own chain."""
    steps, shown = explanation.steps, set[int]()
    waiting = [(0, "", "", True)]
    while waiting:
        number, indent, lead, is_opened = waiting.pop()
        step, is_repeated = steps[number], number in shown
        note = " (see above)" if is_repeated and step.causes else ""
        yield f"{indent}{lead}{_line_of(step, format_time)}{note}"
        if is_opened and not is_repeated and step.causes:
            shown.add(number)
            waiting.append((step.causes[0], indent + "    " * (lead == "and "), "<- ", True))
            inner = indent + "    " * (1 + (lead == "and "))
            waiting += [(other, inner, "and ", whole) for other in reversed(step.causes[1:])]


def _line_of(step: Step, format_time: Callable[[int], str]) -> str:
    state = _STATES.get(step.how, ("", ""))[step.value == "TRUE"]
    subject = f"{step.name} = {step.value}" if step.name else f"'{step.text}'"
    fields = {"text": step.text, "block": step.block, "user": step.user, **step.figures}
    notes = [state + _HOW[step.how].format(**fields)]
    if step.how is Kind.LOOP:
        notes += [f"{counter} = {value}" for counter, value in step.figures.items()]
    if step.how is Ground.COMMAND and step.user:
        notes.append(f"given by {step.user}")
    if terminal := step.terminal:
        where = " ".join(filter(None, (terminal.channel, terminal.place or "status")))
        notes.append(f"{terminal.module} {where}" + ", inverted" * terminal.is_inverted)
    notes += [f"no input of module {module} can be read" for module in step.silent_modules]
    if step.telegram:
        notes.append(f"telegram from {step.telegram.peer}" + ", link lost" * (not step.is_usable))
    if step.is_late:
        notes.append("from the scan before")
    if step.since:
        at_least = "" if step.since.is_exact else "at least "
        notes.append(f"since {at_least}{format_time(step.since.wall_ms)}")
    if step.more_causes:
        notes.append(f"causes left out, from other passes: {step.more_causes}")
    if place := step.place:
        is_rung = place.address.startswith("rungs/")
        notes.append(f"in '{place.rung}'" if is_rung else f"at {place.file}:{place.line}")
    return f"{subject}: {'; '.join(notes)}"
