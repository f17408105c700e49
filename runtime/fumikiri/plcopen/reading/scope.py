"""The names that one POU can use, and its expressions respelled for a ladder file."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from fumikiri.files.diagnostics import Diagnostic, Position, Severity
from fumikiri.plcopen.codes import PlcOpenCode
from fumikiri.plcopen.reading import library
from fumikiri.plcopen.reading.circuits import ungrouped
from fumikiri.plcopen.reading.declarations import Declaration, closed_up
from fumikiri.plcopen.reading.expression_types import ExpressionTypes
from fumikiri.plcopen.reading.project import Pou, Project
from fumikiri.plcopen.reading.stand_ins import STAND_INS, StandIn
from fumikiri.program.built_in import STANDARD_BLOCKS
from fumikiri.program.datatypes import ELEMENTARY_TYPES
from fumikiri.program.expressions.widening import widens
from fumikiri.program.model import Section
from fumikiri.program.names import fold

_PIN_SPELLINGS = {"RESET": "R", "LOAD": "LD", "SET1": "S1", "SET": "S", "RESET1": "R1"}
_ADDRESS_TYPES = {"": "BOOL", "X": "BOOL", "B": "BYTE", "W": "WORD", "D": "DWORD", "L": "ULINT"}
_CLASSIC = frozenset(STANDARD_BLOCKS) - frozenset(STAND_INS)
_ZEROS = {"BOOL": "FALSE", "TIME": "T#0s"}
_COMMENT = re.compile(r"\(\*.{0,1000}?\*\)|//.*")
_ADDRESS = re.compile(r"(?i)(?<!\.)%[IQM]([XBWDL]?)[0-9]+(?:\.[0-9]+)*")
_REFERENCE = re.compile(r"(?<![\w.#\]])([^\W\d]\w*)(?:\.([^\W\d]\w*))?(?![\w#(])")
_BIT = re.compile(r"(?i)(?<![\w.#])([^\W\d][\w.]*)\.(?:%X)?([0-9]|[12][0-9]|3[01])\b")
_STEPS = re.compile(r"[^\W\d]\w*(?:\.\w+|\[[^\[\]]*\])*")


@dataclass(frozen=True)
class Signature:
    """A block's pins, with their types. A function has no memory, so it may run on every scan."""

    name: str
    inputs: dict[str, str]
    outputs: dict[str, str]
    power_in: str | None
    is_function: bool = False
    standard: str = ""
    """The block of IEC 61131-3 that it is, or stands in for."""
    in_outs: dict[str, str] = field(default_factory=dict)

    @property
    def power_out(self) -> str | None:
        """The output that a call passes on."""
        return next((pin for pin, kind in self.outputs.items() if kind == "BOOL"), None)

    def pin(self, written: str) -> str | None:
        """The pin that another editor calls `written`."""
        spelling = _PIN_SPELLINGS.get(written.upper(), written) if self.standard else written
        pins = (*self.inputs, *self.outputs, *self.in_outs)
        found = next((pin for pin in pins if fold(pin) == fold(spelling)), None)
        is_result = self.is_function and re.fullmatch(r"(?i)(out\d*)?", written.strip())
        return found or (self.name if is_result else None)


def stand_in_for(type_name: str, project: Project) -> StandIn | None:
    """The block that the import must write for a type, unless the project has its own."""
    return None if fold(type_name) in project.pous else STAND_INS.get(type_name)


def stand_in_differences(pou: Pou, project: Project) -> Iterator[Diagnostic]:
    """A warning for each instance of a library block that is not quite what it was."""
    for each in pou.declarations:
        kind = item_type(each.type)
        if fold(kind) not in project.pous and (words := library.DIFFERENCES.get(kind.upper())):
            message = f"{pou.name}: the {kind} '{each.name}' {words}"
            yield Diagnostic(PlcOpenCode.DIFFERS, message, each.position, "", Severity.WARNING)


def signature_of(type_name: str, project: Project) -> Signature | None:
    """The pins of a standard block, or of one of the project's."""
    is_ours = type_name in _CLASSIC
    if block := StandIn(type_name, type_name) if is_ours else stand_in_for(type_name, project):
        inputs, outputs = block.pins(Section.INPUT), block.pins(Section.OUTPUT)
        return Signature(type_name, inputs, outputs, next(iter(inputs)), standard=block.standard)
    pou = project.pous.get(fold(type_name))
    if pou is None and (pins := library.pins_of(type_name)):
        inputs, outputs = pins
        power_in = next((pin for pin, kind in inputs.items() if kind == "BOOL"), None)
        return Signature(type_name.upper(), inputs, outputs, power_in)
    if pou is None:
        return None
    given = [each for each in pou.declarations if each.group == "inputVars"]
    powered = (e.name for e in given if e.type == "BOOL" and "param" not in e.options)
    return Signature(
        pou.name,
        {each.name: each.type for each in given},
        {each.name: each.type for each in pou.declarations if each.group == "outputVars"},
        next(powered, None),
        is_function=pou.kind == "function",
        in_outs={each.name: each.type for each in pou.declarations if each.group == "inOutVars"},
    )


class Scope:
    """`declarations` grows with each global and bare address that the POU turns out to use."""

    def __init__(self, pou: Pou, project: Project) -> None:
        self.project = project
        self.declarations = {fold(each.name): self._in_full(each) for each in pou.declarations}
        self._enum_of = {fold(m): enum for enum, members in project.enums.items() for m in members}
        self._types = {fold(name) for name in project.enums}
        self._structs = {fold(name): members for name, members in project.structs.items()}
        self.expressions = ExpressionTypes(project.enums, self._reference_type)
        self._last_numbers: dict[str, int] = {}
        self._presets: dict[str, dict[str, str]] = {}

    def presets(self, instance: str, signature: Signature) -> dict[str, str]:
        """The inputs that an instance's declaration gives, which here belong in its call."""
        declared = self.declarations.get(fold(instance))
        if declared and isinstance(declared.initial, dict):
            pins = {
                pin: self.respell(value, declared.position)
                for name, value in declared.initial.items()
                if (pin := signature.pin(name)) in signature.inputs
                and pin
                and isinstance(value, str)
            }
            if len(pins) == len(declared.initial):
                self._presets[fold(instance)] = pins
                self.declarations[fold(instance)] = replace(declared, initial="")
        return self._presets.get(fold(instance), {})

    def declare(self, stem: str, type_name: str, where: Position) -> str:
        """Add a local with a name of its own, and give that name."""
        number = self._last_numbers.get(stem, 0) + 1
        while any(fold(f"{stem}{number}") in d for d in (self.declarations, self.project.globals)):
            number += 1
        self._last_numbers[stem], name = number, f"{stem}{number}"
        self.declarations[fold(name)] = Declaration(name, "helper", type_name, where)
        return name

    def forget(self, names: list[str]) -> None:
        """Take back the locals that were last declared."""
        for name in names:
            del self.declarations[fold(name)]
            self._last_numbers[name.rstrip("0123456789")] = 0

    def respell(self, text: str, where: Position) -> str:
        """Another editor's expression, in the words that a ladder file has for it."""
        text = closed_up(_COMMENT.sub(" ", text)).replace(" .", ".").replace(". ", ".")
        text = _ADDRESS.sub(lambda found: self._located(found, where), text)
        text = _REFERENCE.sub(self._qualified, text)
        return ungrouped(
            _BIT.sub(lambda b: f"((TO_DWORD({b[1]}) AND {1 << int(b[2])}) <> 0)", text)
        )

    def type_of(self, text: str) -> str | None:
        """The type of a variable, a part of one, or an expression."""
        return self._reference_type(text) or self.expressions.name_of(text)

    def zero_of(self, type_name: str) -> str | None:
        """What a scalar holds before anything is written to it."""
        if type_name in ELEMENTARY_TYPES:
            return _ZEROS.get(type_name, "0")
        enums = (each for each in self.project.enums.items() if fold(each[0]) == fold(type_name))
        return next((f"{name}.{members[0]}" for name, members in enums if members), None)

    def _reference_type(self, text: str) -> str | None:
        text = _without_inner_indexes(text)
        if not _STEPS.fullmatch(text):
            return None
        root, *members = re.sub(r"\[[^\]]*\]", "", text).split(".")
        found = self.declarations.get(fold(root))
        type_name = found.type if found else None
        for member in members:
            type_name = type_name and self._member_type(item_type(type_name), member)
        return item_type(type_name) if type_name and text.endswith("]") else type_name

    def _member_type(self, owner: str, member: str) -> str | None:
        pou = self.project.pous.get(fold(owner))
        if not pou and (signature := signature_of(owner, self.project)):
            return (signature.inputs | signature.outputs).get(signature.pin(member) or "")
        fields = pou.declarations if pou else self._structs.get(fold(owner), ())
        return next((each.type for each in fields if fold(each.name) == fold(member)), None)

    def _in_full(self, declaration: Declaration) -> Declaration:
        shared = self.project.globals.get(fold(declaration.name))
        return shared if shared and declaration.group == "externalVars" else declaration

    def _located(self, found: re.Match[str], where: Position) -> str:
        address = found[0].upper()
        name = address[1:].replace(".", "_")
        bare = Declaration(name, "localVars", _ADDRESS_TYPES[found[1].upper()], where)
        known = (*self.declarations.values(), *self.project.globals.values())
        owner = next((e for e in known if e.address == address), replace(bare, address=address))
        return self.declarations.setdefault(fold(owner.name), owner).name

    def _from_list(self, list_name: str, shared: Declaration) -> str:
        """`GVL.Start` is plain `Start`, unless a local or another list has that name too."""
        key = fold(shared.name)
        if self.declarations.get(key, self.project.globals[key]) != shared:
            shared = replace(shared, name=f"{list_name}_{shared.name}")
            while self.declarations.get(fold(shared.name), shared) != shared:
                shared = replace(shared, name=f"{shared.name}_")
        return self.declarations.setdefault(fold(shared.name), shared).name

    def _qualified(self, found: re.Match[str]) -> str:
        root, member = found.groups()
        listed = self.project.global_lists.get(fold(root), {}).get(fold(member or ""))
        if listed and fold(root) not in self.declarations:
            return self._from_list(root, listed)
        if fold(root) not in self.declarations:
            if shared := self.project.globals.get(fold(root)):
                self.declarations[fold(root)] = shared
            elif not member and fold(root) in self._enum_of and fold(root) not in self._types:
                return f"{self._enum_of[fold(root)]}.{root}"
        elif member:
            signature = signature_of(self.declarations[fold(root)].type, self.project)
            member = (signature and signature.standard and signature.pin(member)) or member
        return f"{root}.{member}" if member else root


def _without_inner_indexes(text: str) -> str:
    """`Log[Order[1]].At` as `Log[].At`."""
    kept, depth = [], 0
    for character in text:
        depth -= character == "]"
        if depth == 0:
            kept.append(character)
        depth += character == "["
    return "".join(kept)


def converted(text: str, its_type: str | None, wanted: str | None) -> str:
    """An expression, with the conversion spelled out that a laxer editor implies."""
    have, want = (ELEMENTARY_TYPES.get(each or "") for each in (its_type, wanted))
    if have is None or want is None or have is want or widens(have, want):
        return text
    return f"{have.name}_TO_{want.name}({text})"


def item_type(type_name: str) -> str:
    """What an array holds in the end, or the type itself."""
    return type_name.rpartition(" OF ")[2]
