"""A translated POU as a whole PROGRAM, FUNCTION_BLOCK or FUNCTION, with its variables."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import groupby

from fumikiri.files.xml import local_name
from fumikiri.plcopen.codes import PlcOpenCode
from fumikiri.plcopen.reading.declarations import Declaration, is_default
from fumikiri.plcopen.reading.project import Origin
from fumikiri.plcopen.reading.scope import item_type, signature_of
from fumikiri.plcopen.reading.structured.code import Code, Edit, quoted
from fumikiri.plcopen.reading.structured.dialects import stand_in_types
from fumikiri.plcopen.reading.structured.listing import (
    Listing,
    comment,
    lines,
    text_in,
    with_text,
)
from fumikiri.plcopen.reading.structured.shared import Globals
from fumikiri.plcopen.reading.structured.spelling import Speller
from fumikiri.plcopen.reading.structured.translated import Translated
from fumikiri.program.checks.options import plain_address
from fumikiri.program.datatypes import ELEMENTARY_TYPES
from fumikiri.program.names import fold

_KEYWORDS = {"program": "PROGRAM", "function": "FUNCTION", "functionBlock": "FUNCTION_BLOCK"}
_LISTS = {
    "inputVars": "VAR_INPUT",
    "outputVars": "VAR_OUTPUT",
    "inOutVars": "VAR_IN_OUT",
    "tempVars": "VAR_TEMP",
}
_GROUP_OF_AREA = {"%I": "inputVars", "%Q": "outputVars", "%M": "localVars"}
_FLAGS = ("param", "writable", "command")


class UnitWriter:
    """`private` are the globals that only this program uses, and that become its variables.

    If `guesses`, the way that a local is used says whether it is an input or an output.
    """

    def __init__(
        self,
        translated: Translated,
        speller: Speller,
        shared: Globals,
        private: Mapping[str, Declaration],
        *,
        guesses: bool,
    ) -> None:
        self._translated, self._speller, self._shared = translated, speller, shared
        self._work, self._pou, self._private = translated.work, translated.work.pou, private
        self._guesses = guesses and self._work.project.origin is not Origin.FUMIKIRI
        self.variables: list[Declaration] = []

    def listing(self) -> Listing:
        """The unit, without what it uses."""
        pou, where = self._pou, self._pou.position
        own = [*self._shared.own_variables(pou), *self._private.values()]
        result = own.pop(0) if own and _is_result(own[0]) else None
        self._refuse_repeats(own)
        kept = [self._placed(each) for each in own if self._can_keep(each)]
        body = self._with_inputs_copied(kept)
        self.variables = [*kept, *self._work.helpers, *([result] if result else [])]
        keyword = _KEYWORDS.get(pou.kind, "FUNCTION_BLOCK")
        returns = f" : {self._speller.type_of(result)}" if result else ""
        head = [
            *lines(where, f"{keyword} {pou.name}{returns}"),
            *self._lists([*kept, *self._work.helpers], Code(text_in(body))),
            *lines(where, *(self._property(each) for each in pou.always)),
        ]
        head = with_text(
            head, self._shared.respelled(text_in(head), self._translated.own_names, pou)
        )
        return [
            *comment(pou.doc, where),
            *head,
            *lines(where, ""),
            *body,
            *lines(where, f"END_{keyword}"),
        ]

    def _property(self, always: dict[str, str]) -> str:
        holds = self._work.expression(always["holds"], self._pou.position)
        return f"{{always {quoted(always['name'])}: {holds}}}"

    def _refuse_repeats(self, variables: list[Declaration]) -> None:
        first: dict[str, Declaration] = {}
        for each in variables:
            if first.setdefault(fold(each.name), each) is not each:
                words = f"'{each.name}' is declared twice"
                self._work.refuse(words, each.position, "keep one", PlcOpenCode.NOT_PLCOPEN)

    def _can_keep(self, variable: Declaration) -> bool:
        if not variable.name.isidentifier():
            cause = "is not a name"
        elif unknown := self._speller.unknown_in(variable):
            cause = f"is of type {unknown[:60]}, which has no equivalent"
        else:
            return True
        words, where = f"'{variable.name[:60]}' {cause}", variable.position
        if fold(variable.name) in self._translated.words:
            self._work.refuse(words, where)
        else:
            self._work.warn(
                words, where, "nothing uses it, so it is left out", PlcOpenCode.LEFT_OUT
            )
        return False

    def _placed(self, variable: Declaration) -> Declaration:
        """The variable in its list, with the options and the address that it can have there."""
        group = "localVars" if variable.group == "globalVars" else variable.group
        if group != "inOutVars" and signature_of(item_type(variable.type), self._work.project):
            group = "localVars"  # CODESYS lists an instance as a pin so that others may reach it.
        variable = self._with_usable_address(replace(variable, group=group))
        is_plain = variable.type in (*ELEMENTARY_TYPES, "STRING") and group == "localVars"
        if not (self._guesses and is_plain) or variable.address or variable.constant:
            return variable
        name, used = fold(variable.name), self._translated
        if name in used.read and name not in used.written:
            if variable.type == "BOOL" or is_default(variable.initial):
                return replace(variable, group="inputVars")
            return replace(variable, options={"param": "true"})
        is_output = name in used.written and name not in used.read
        return replace(variable, group="outputVars") if is_output else variable

    def _with_usable_address(self, variable: Declaration) -> Declaration:
        if not variable.address:
            return variable
        address = plain_address(variable.address) or ""
        area = address[:2]
        suits = variable.group in ("localVars", _GROUP_OF_AREA.get(area)) and not variable.constant
        is_placed = self._pou.kind == "program" or (
            variable.group == "localVars" and "*" not in address
        )
        is_marker = area == "%M" and self._work.project.origin is not Origin.FUMIKIRI
        options = {"writable": "true"} if is_marker or not is_placed else {}
        options = options if variable.group == "localVars" and self._pou.kind != "function" else {}
        if address and suits and is_placed:
            return replace(variable, address=address, options={**variable.options, **options})
        words = f"'{variable.name}' cannot keep its address {variable.address[:60]} here"
        hint = "make it a pin of its block, and wire that in the program" * (not is_placed)
        self._work.warn(words, variable.position, hint)
        options = options if area != "%Q" and not variable.constant else {}
        return replace(variable, address="", options={**variable.options, **options})

    def _with_inputs_copied(self, own: list[Declaration]) -> Listing:
        """Other runtimes let logic overwrite an input. Here the statements work on a copy."""
        used, work, body = self._translated, self._work, self._translated.body
        is_program = self._pou.kind == "program"
        named = (
            self._shared.named.get(each)
            for each in sorted(used.foreign_names - self._private.keys())
        )
        copies: dict[str, str] = {}
        first: Listing = []
        for each in (*own, *filter(None, named)):
            is_input = each.address.startswith("%I") or (is_program and each.group == "inputVars")
            if is_input and fold(each.name) in used.written:
                copy = work.declare(f"{each.name}_Copy", self._speller.type_of(each), each.position)
                copies[fold(each.name)] = copy
                first += lines(each.position, f"{copy} := {each.name};")
                words = (
                    f"it writes to the input '{each.name}', so its statements use {copy} instead"
                )
                work.warn(words, each.position, "each scan starts that as the input")
        code = Code(text_in(body))
        edits = (Edit(*r.span(), copies[fold(r[0])]) for r in code.roots if fold(r[0]) in copies)
        return first + with_text(body, code.edited(edits)) if copies else body

    def _lists(self, variables: list[Declaration], code: Code) -> Listing:
        stand_in = stand_in_types(self._work.project, code)
        listing: Listing = []
        for heading, members in groupby(variables, self._heading):
            declared = [
                self._speller.declaration(each, pragmas_of(each), partial(stand_in, each))
                for each in members
            ]
            where = declared[0].position
            listing += [*lines(where, heading), *declared, *lines(where, "END_VAR")]
        return listing

    def _heading(self, variable: Declaration) -> str:
        keyword = _LISTS.get(variable.group, "VAR")
        if variable.constant and keyword in ("VAR", "VAR_TEMP") and "param" not in variable.options:
            return "VAR CONSTANT"
        can_retain = keyword in ("VAR", "VAR_OUTPUT") and self._pou.kind != "function"
        is_given = variable.address.startswith("%I") or "param" in variable.options
        return keyword + " RETAIN" * (variable.retain and can_retain and not is_given)


def _is_result(variable: Declaration) -> bool:
    return variable.element is not None and local_name(variable.element) == "returnType"


def pragmas_of(variable: Declaration) -> Iterator[str]:
    """What says a variable's options in ST."""
    yield from (flag for flag in _FLAGS if flag in variable.options)
    if unit := variable.options.get("unit"):
        yield f"unit {quoted(unit)}"
