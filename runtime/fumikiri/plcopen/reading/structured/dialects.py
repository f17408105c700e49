"""Edits that make another editor's ST mean here what it meant there."""

import re
from collections.abc import Callable, Iterator

from fumikiri.plcopen.reading import library
from fumikiri.plcopen.reading.declarations import Declaration
from fumikiri.plcopen.reading.matiec import number_in
from fumikiri.plcopen.reading.project import Origin, Project
from fumikiri.plcopen.reading.scope import signature_of
from fumikiri.plcopen.reading.stand_ins import COUNTERS, TIMERS, matiec_name
from fumikiri.plcopen.reading.structured.code import (
    NAME,
    Call,
    Code,
    Edit,
)
from fumikiri.plcopen.reading.structured.differences import matiec_differences
from fumikiri.plcopen.reading.structured.listing import Listing, line_at, text_in, with_text
from fumikiri.plcopen.reading.structured.workspace import MAX_REFERENCE_LENGTH, Workspace
from fumikiri.program.names import fold

_LATCH = re.compile(r"(?i)\s+([SR])=([^;]*);")
_LAST_MEMBER = re.compile(rf"\.\s*({NAME})\s*\Z")
_DIFFER = (*TIMERS, *COUNTERS, "F_TRIG")
_STOP_AT_ZERO = ("CTD", "CTUD")


def action_pin(action: str) -> str:
    """The input that makes a block run one of its actions, and not its body."""
    return f"Run_{action}"


def adapted(listing: Listing, work: Workspace) -> Listing:
    """A POU's statements, with the same lines."""
    code = Code(text_in(listing))
    edits = [edit for root in code.roots for edit in _edits_at(root, code, work)]
    if work.is_matiec:
        for offset, words in matiec_differences(code, work):
            work.warn(words, line_at(listing, code.text, offset).position)
    code = Code(code.edited(edits))
    return with_text(listing, code.edited(_latches(code)))


def stand_in_types(project: Project, code: Code | None = None) -> Callable[[Declaration, str], str]:
    """Gives the block that a variable must be, where a standard one would behave otherwise.

    A timer stays as it is if the `code` that owns it shows that its PT is never 0.
    """
    presets = _presets(code) if code else {}

    def stand_in(variable: Declaration, name: str) -> str:
        if fold(name) in project.pous:
            return name
        if project.origin is Origin.CODESYS:
            return f"{name}_CODESYS" if name in _STOP_AT_ZERO else name
        values = presets.get(fold(variable.name)) or [False]
        may_be_zero = variable.group not in ("localVars", "helper") or not all(values)
        differs = name in _DIFFER and (may_be_zero or name not in TIMERS)
        return matiec_name(name) if differs and project.origin is Origin.MATIEC else name

    return stand_in


def _presets(code: Code) -> dict[str, list[bool]]:
    """For each instance, whether each PT that it is given is a literal above 0."""
    found: dict[str, list[bool]] = {}
    for root in code.roots:
        if call := code.call_of(root):
            given = (a for a in call.arguments if a.formal and fold(a.formal[1]) == "pt")
            values = [(number_in(code.written_as(each)) or 0) > 0 for each in given]
            found.setdefault(fold(root[0]), []).extend(values or [False])
        elif code.is_assigned(root):
            found.setdefault(fold(root[0]), []).append(False)
    return found


def _edits_at(root: re.Match[str], code: Code, work: Workspace) -> Iterator[Edit]:
    call, end = code.call_of(root), code.end_of_reference(root.end())
    if end - root.start() > MAX_REFERENCE_LENGTH:
        return
    if call and work.is_matiec and not work.is_taken(root[0]):
        if stand_in := library.matiec_conversion(root[0]):
            yield Edit(*root.span(), stand_in)
        return
    if call and work.is_matiec:
        yield from _named_pins(call, code, work, code.mask[root.start() : end])
    is_type = code.mask[max(0, root.start() - 80) : root.start()].rstrip().endswith(":")
    if is_type and work.is_matiec and root[0].upper() in _DIFFER and not work.is_taken(root[0]):
        # Beremiz pastes a body after the variables, so it may begin with more of them.
        yield Edit(*root.span(), matiec_name(root[0].upper()))
    last = _LAST_MEMBER.search(code.mask, root.end(), end)
    if not (call or last):
        return
    owner = work.type_of(code.mask[root.start() : last.start() if last else end])
    pou, signature = work.project.pous.get(fold(owner)), signature_of(owner, work.project)
    if call and last and pou and (action := pou.parts("action").get(fold(last[1]))) is not None:
        more = ", " * any(map(code.written_as, call.arguments))
        yield Edit(
            last.start(), call.bracket + 1, f"({action_pin(action.get('name'))} := TRUE{more}"
        )
    elif signature and signature.standard:
        formals = (each.formal for each in call.arguments) if call else (last,)
        for pin in filter(None, formals):
            if (plain := signature.pin(pin[1])) and fold(plain) != fold(pin[1]):
                yield Edit(*pin.span(1), plain)


def _named_pins(call: Call, code: Code, work: Workspace, callee: str) -> Iterator[Edit]:
    """In matiec a call with no pin names lists the outputs too, as they are declared."""
    signature = signature_of(work.type_of(callee), work.project)
    if signature is None or any(each.formal for each in call.arguments):
        return
    pins = {**signature.inputs, **signature.in_outs, **signature.outputs}
    if pou := work.project.pous.get(fold(signature.name)):
        pins = {e.name: e.type for e in pou.declarations if e.name in pins and e.name != pou.name}
    pairs = list(
        zip(call.arguments, (pin for pin in pins if pin.upper() not in ("EN", "ENO")), strict=False)
    )
    if len(pairs) == len(call.arguments) and any(pin in signature.outputs for _, pin in pairs):
        for argument, pin in pairs:
            start = argument.end - len(code.mask[argument.start : argument.end].lstrip())
            yield Edit(start, start, f"{pin} {'=>' if pin in signature.outputs else ':='} ")


def _latches(code: Code) -> Iterator[Edit]:
    """CODESYS's `Lamp S= condition;` and `Lamp R= condition;`."""
    for root in code.roots:
        end = code.end_of_reference(root.end())
        before = code.mask[max(0, root.start() - 80) : root.start()]
        starts_statement = re.search(
            r"(?i)(?:\A|[;:]|\b(?:THEN|ELSE|DO|REPEAT|END_\w+))\s*\Z", before
        )
        is_keyword = fold(root[0]) in ("if", "elsif", "while", "until", "case")
        if (latch := _LATCH.match(code.mask, end)) and starts_statement and not is_keyword:
            target = Code(code.text[root.start() : end]).on_one_line()
            level = "TRUE" if latch[1].upper() == "S" else "FALSE"
            yield Edit(root.start(), latch.start(2), "IF" + " " * (not latch[2].startswith(" ")))
            yield Edit(latch.end(2), latch.end(), f" THEN {target} := {level}; END_IF;")
