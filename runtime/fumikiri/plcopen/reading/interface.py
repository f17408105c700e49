"""Which section of a ladder file each of a POU's variables belongs in."""

from collections.abc import Iterable

from fumikiri.files.diagnostics import Diagnostics
from fumikiri.ladder.editing.yaml_text.values import Value
from fumikiri.plcopen.codes import PlcOpenCode
from fumikiri.plcopen.reading.circuits import names_in
from fumikiri.plcopen.reading.declarations import Declaration, is_default
from fumikiri.plcopen.reading.diagram import READERS, WRITERS, Kind, Node, root_of
from fumikiri.plcopen.reading.project import Origin, Pou
from fumikiri.plcopen.reading.scope import Scope, item_type, signature_of
from fumikiri.program.checks.options import SECTION_OF_AREA, plain_address
from fumikiri.program.datatypes import ELEMENTARY_TYPES
from fumikiri.program.model import Section
from fumikiri.program.names import fold

_BY_GROUP = {"inputVars": Section.INPUT, "outputVars": Section.OUTPUT}
_BY_ADDRESS = {"%I": Section.INPUT, "%Q": Section.OUTPUT}
_PRIVATE = ("helper", "tempVars")
_SHARED = ("globalVars", "externalVars")


class Interface:
    """`sections` holds each variable that can be kept. The others are reported."""

    def __init__(self, pou: Pou, scope: Scope, nodes: list[Node], problems: Diagnostics) -> None:
        self._pou, self._scope, self._problems = pou, scope, problems
        writers = [(root_of(n.text), n) for n in nodes if n.kind in WRITERS]
        self._written = {name for name, _ in writers}
        self._raised = {name for name, node in writers if node.modifiers.storage != "reset"}
        for node in nodes:
            self._written |= node.writes
            self._raised |= node.writes
        self._read = _names_read(nodes)
        self._guesses = pou.kind == "program" and scope.project.origin is not Origin.FUMIKIRI
        self._types = {fold(name) for name in (*scope.project.enums, *scope.project.structs)}
        self.sections: dict[Section, list[Declaration]] = {section: [] for section in Section}
        self._refuse_repeats()
        self._warn_of_twins()
        for declaration in scope.declarations.values():
            if self._can_keep(declaration):
                problems.extend(declaration.losses)
                self.sections[self._section(declaration)].append(declaration)

    def written(self, section: Section) -> dict[str, Value]:
        """One section of the file."""
        return {
            each.name: spelled(each, self._flags(each, section), self._address(each, section))
            for each in self.sections[section]
        }

    def fresh_starts(self) -> list[Value]:
        """Assignments that keep a function's variables, and temporaries, from remembering."""
        return [
            f"{each.name} := {each.initial or self._scope.zero_of(each.type)}"
            for each in (*self.sections[Section.OUTPUT], *self.sections[Section.LOCAL])
            if self._is_temporary(each) and each.type in ELEMENTARY_TYPES
            if fold(each.name) in self._written
        ]

    def _refuse_repeats(self) -> None:
        first: dict[str, Declaration] = {}
        for each in self._pou.declarations:
            if first.setdefault(fold(each.name), each) is not each:
                message = f"{self._pou.name}: '{each.name}' is declared twice"
                self._problems.error(PlcOpenCode.NOT_PLCOPEN, message, each.position, "keep one")

    def _warn_of_twins(self) -> None:
        first: dict[str, Declaration] = {}
        for each in self._scope.declarations.values():
            address = plain_address(each.address) or "*"
            if not address.endswith("*") and (twin := first.setdefault(address, each)) is not each:
                words = f"'{each.name}' and '{twin.name}' are both at {address}, but are now apart"
                message, hint = f"{self._pou.name}: {words}", "use one of them for both"
                self._problems.warn(PlcOpenCode.DIFFERS, message, each.position, hint)

    def _is_temporary(self, variable: Declaration) -> bool:
        is_own = variable.group in ("localVars", "outputVars") and not variable.constant
        return variable.group == "tempVars" or (is_own and self._pou.kind == "function")

    def _can_keep(self, variable: Declaration) -> bool:
        name, held = fold(variable.name), item_type(variable.type)
        is_known = held in ELEMENTARY_TYPES or fold(held) in self._types
        if not is_known and not signature_of(variable.type, self._scope.project):
            cause = f"is of type {variable.type}, which has no equivalent"
        elif variable.group == "inOutVars":
            cause = "is a VAR_IN_OUT; make it an input and an output"
        elif variable.group in _SHARED and self._pou.kind != "program" and not variable.constant:
            cause = "is global, but a block reaches only its own pins"
        else:
            if self._is_temporary(variable) and variable.type not in ELEMENTARY_TYPES:
                message = f"{self._pou.name}: the temporary '{variable.name}' now keeps its value"
                self._problems.warn(PlcOpenCode.DIFFERS, message, variable.position)
            return True
        cause, _, hint = cause.partition("; ")
        message = f"{self._pou.name}: '{variable.name}' {cause}"
        if name in self._read or name in self._written:
            self._problems.error(PlcOpenCode.NO_EQUIVALENT, message, variable.position, hint)
        else:
            hint = "no rung uses it, so it is left out"
            self._problems.warn(PlcOpenCode.LEFT_OUT, message, variable.position, hint)
        return False

    def _section(self, variable: Declaration) -> Section:
        if "param" in variable.options or (variable.constant and variable.group not in _BY_GROUP):
            return Section.PARAM
        if section := _BY_GROUP.get(variable.group) or _BY_ADDRESS.get(variable.address[:2]):
            return section
        is_plain = variable.type in ELEMENTARY_TYPES and variable.group not in _PRIVATE
        if not (self._guesses and is_plain) or variable.address:
            return Section.LOCAL
        # Many editors declare everything as a local, and leave its use to say what it is.
        is_read, is_written = (fold(variable.name) in used for used in (self._read, self._written))
        if is_read and not is_written:
            is_setting = variable.type != "BOOL" and not is_default(variable.initial)
            return Section.PARAM if is_setting else Section.INPUT
        return Section.OUTPUT if is_written and not is_read else Section.LOCAL

    def _address(self, variable: Declaration, section: Section) -> str:
        """Its address, if a ladder file can say it. Any other is kept in its description."""
        address = plain_address(variable.address) or ""
        twins = (
            each
            for each in self._scope.declarations.values()
            if each.address and each is not variable
        )
        is_alone = address.endswith("*") or all(
            plain_address(each.address) != address for each in twins
        )
        fits = self._pou.kind == "program" and SECTION_OF_AREA.get(address[1:2]) is section
        return address if fits and is_alone else ""

    def _flags(self, variable: Declaration, section: Section) -> list[str]:
        flags = ["retain"] if variable.retain and section in (Section.OUTPUT, Section.LOCAL) else []
        name = fold(variable.name)
        is_set_elsewhere = self._guesses and name in self._written and name not in self._raised
        is_marker = (
            variable.address.startswith("%M") and self._scope.project.origin is not Origin.FUMIKIRI
        )
        if section is Section.LOCAL and (is_set_elsewhere or is_marker):
            flags.append("writable")
        return flags + [flag for flag in ("writable", "command") if flag in variable.options]


def spelled(variable: Declaration, flags: Iterable[str] = (), at: str = "") -> Value:
    """A variable's type, alone or with its options."""
    options: dict[str, Value] = (
        {} if is_default(variable.initial) else {"initial": variable.initial}
    )
    options |= dict.fromkeys(flags, "true")
    options |= {"at": at} if at else {}
    unsaid = "" if at else variable.address
    if doc := " ".join(filter(None, (variable.doc, unsaid and f"({unsaid})"))):
        options["doc"] = doc if variable.doc else unsaid
    return {"type": variable.type, **options} if options else variable.type


def _names_read(nodes: list[Node]) -> set[str]:
    names: set[str] = set()
    for node in nodes:
        names |= node.reads
        if node.kind in READERS:
            names |= names_in(node.text)
        elif node.kind is not Kind.COMMENT:
            names |= names_in(node.instance or node.text.partition("[")[2])
    return names
