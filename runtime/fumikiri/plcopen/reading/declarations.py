"""Variables, types and initial values, from their XML to their spelling in a ladder file."""

import re
from collections import ChainMap
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeAlias

from fumikiri.files.diagnostics import Diagnostic, Position, Severity
from fumikiri.files.xml import Element, local_name
from fumikiri.plcopen import marks
from fumikiri.plcopen.codes import PlcOpenCode
from fumikiri.plcopen.reading.stand_ins import STAND_INS
from fumikiri.program.built_in import STANDARD_BLOCKS
from fumikiri.program.limits import MAX_ARRAY_LENGTH, MAX_TYPE_DEPTH
from fumikiri.program.names import fold

Initial: TypeAlias = "str | list[Initial] | dict[str, Initial]"

_LIBRARY = re.compile(r"(?i)^(?:Standard|Tc2_Standard)\.")
_HMI_TYPE = re.compile(r"HMI_(?:NODE|(BOOL|U?[SDL]?INT|L?REAL|STRING))")
_WHOLE_NAME = re.compile(r"^\w+$")
_BOUND = re.compile(r"(?<=\.\.)\w+(?=[,\]])|(?<=[\[ ])\w+(?=\.\.)")
_SPACED_MARK = re.compile(r"(?<=\w) ?# ?(?:([+-]) ?)?")
_SPACED_TIME = re.compile(
    r"(?i)\b(?:T|TIME)#[+-]?(?: ?[0-9][0-9_.]* ?(?:ms|us|ns|[dhms])_?)+(?!\w)"
)
_ZERO = re.compile(r"(?i)(?:\w+#)?(?:0+(?:\.0+)?(?:ms|s)?|false)|")


@dataclass(frozen=True)
class Declaration:
    """One variable. `group` is the list that it is in, such as `localVars`."""

    name: str
    group: str
    type: str
    position: Position
    initial: Initial = ""
    address: str = ""
    constant: bool = False
    retain: bool = False
    doc: str = ""
    options: Mapping[str, str] = field(default_factory=dict)
    element: Element | None = None
    """Where it is declared, unless the import made it up. ST spells it from that."""
    losses: tuple[Diagnostic, ...] = ()
    """What its spelling for a ladder file leaves out."""

    @property
    def is_input(self) -> bool:
        """Whether its list or its address says that it comes from outside."""
        return self.group == "inputVars" or self.address.startswith("%I")


def is_true(element: Element, attribute: str) -> bool:
    """An XML boolean, which is false if it is left out."""
    return str(element.get(attribute, "")).strip().lower() in ("true", "1")


def text_of(element: Element | None) -> str:
    """The words in an element, whatever XHTML they are wrapped in."""
    if element is None:
        return ""
    return "\n".join(filter(None, (part.strip() for part in element.itertext())))


def plain_type(name: str) -> str:
    """A type's name without its standard library's prefix, and a standard block's in capitals."""
    bare = _LIBRARY.sub("", name.strip())
    return bare.upper() if bare.upper() in (*STANDARD_BLOCKS, *STAND_INS) else bare


def without_hmi(type_name: str) -> str:
    """Beremiz marks what its own HMI shows with types such as HMI_INT, which are plain types."""
    found = _HMI_TYPE.fullmatch(type_name.strip().upper())
    return (found[1] or "BOOL") if found else type_name


def closed_up(text: str) -> str:
    """Text without the spaces that other editors allow inside a literal, as in `T# 1s 500ms`."""
    text = _SPACED_MARK.sub(r"#\1", " ".join(text.split()))
    return _SPACED_TIME.sub(lambda found: found[0].replace(" ", ""), text)


class DeclarationReader:
    """`types` are the project's named types, by folded name. `used` are those met so far."""

    def __init__(self, root: Element, path: Path, types: Mapping[str, Element]) -> None:
        self._path, self._types = path, types
        self._losses: list[Diagnostic] = []
        self.used: set[Element] = set()
        self._constants = {
            owner: _constants_in(owner.iterfind("*")) for owner in root.iter("{*}interface")
        }
        self._global_constants = _constants_in(root.iter("{*}globalVars"))

    def at(self, element: Element) -> Position:
        """Where an element starts."""
        return Position(self._path, element.sourceline or 1)

    def variables(self, group: Element) -> Iterator[Declaration]:
        """The variables of a list, or the members of a structure."""
        constants = ChainMap(self._constants.get(group.getparent(), {}), self._global_constants)

        def literal(name: re.Match[str]) -> str:
            return constants.get(fold(name[0]), name[0])

        for variable in group.iterfind("{*}variable"):
            self._losses = []
            options = variable.find(f".//{{{marks.NAMESPACE}}}options")
            own_type = variable.find("{*}type/*")
            initial = variable.find("{*}initialValue/*")
            given = _initial(self._default(own_type, variable) if initial is None else initial)
            yield Declaration(
                name=variable.get("name", "").strip(),
                group=local_name(group),
                type=_BOUND.sub(literal, self.type(own_type)),
                position=self.at(variable),
                initial=_WHOLE_NAME.sub(literal, given) if isinstance(given, str) else given,
                address=variable.get("address", "").strip().upper(),
                constant=is_true(group, "constant"),
                retain=is_true(group, "retain") or is_true(group, "persistent"),
                doc=" ".join(text_of(variable.find("{*}documentation")).split()),
                options={} if options is None else dict(options.attrib),
                element=variable,
                losses=tuple(self._losses),
            )

    def type(self, element: Element | None, depth: int = 0) -> str:
        """A type's spelling. One that ladder files lack keeps its name, for the message."""
        if element is None or depth > 2 * MAX_TYPE_DEPTH:
            return "?"
        kind, base = local_name(element), element.find("{*}baseType/*")
        if (named := self._named(element)) is not None:
            self.used.add(named)
            meaning = named.find("{*}baseType/*")
            if meaning is None or local_name(meaning) not in ("enum", "struct"):
                return self.type(meaning, depth + 1)
        if kind == "derived":
            name = element.get("name", "?")
            return plain_type(name if named is not None else without_hmi(name))
        if kind == "array":
            bounds = (
                f"{d.get('lower')}..{d.get('upper')}" for d in element.iterfind("{*}dimension")
            )
            return f"ARRAY[{', '.join(bounds)}] OF {self.type(base, depth + 1)}"
        if kind.startswith("subrange"):
            plain = self.type(base, depth + 1)
            message = f"this subrange becomes a plain {plain}, with no bounds"
            self._note_loss(message, element)
            return plain
        return kind.upper()

    def _default(self, element: Element | None, variable: Element) -> Element | None:
        """The initial value that a variable has from its type."""
        is_item = False
        for _ in range(2 * MAX_TYPE_DEPTH):
            if element is None:
                break
            named = self._named(element)
            if named is not None and (initial := named.find("{*}initialValue/*")) is not None:
                if not is_item:
                    return initial
                if not is_default(_initial(initial)):
                    owner, item = variable.get("name"), named.get("name")
                    message = f"the items of '{owner}' lose the initial value of '{item}'"
                    self._note_loss(message, variable)
                break
            is_item = is_item or local_name(element) == "array"
            element = (element if named is None else named).find("{*}baseType/*")
        return None

    def _note_loss(self, message: str, element: Element) -> None:
        loss = Diagnostic(PlcOpenCode.DIFFERS, message, self.at(element), "", Severity.WARNING)
        self._losses.append(loss)

    def _named(self, element: Element) -> Element | None:
        is_named = local_name(element) == "derived"
        return self._types.get(fold(element.get("name", ""))) if is_named else None


def is_default(initial: Initial) -> bool:
    """Whether an initial value says only what is so without it."""
    return isinstance(initial, str) and bool(_ZERO.fullmatch(initial))


def _constants_in(groups: Iterable[Element]) -> dict[str, str]:
    """Other editors let a constant stand for an initial value or an array's bound."""
    return {
        fold(variable.get("name", "")): closed_up(value.get("value", ""))
        for group in groups
        if is_true(group, "constant")
        for variable in group.iterfind("{*}variable")
        for value in variable.iterfind("{*}initialValue/{*}simpleValue")
    }


def _initial(element: Element | None, room: int = MAX_ARRAY_LENGTH + 1) -> Initial:
    """`room` keeps repeats within repeats from multiplying without bound."""
    if element is None:
        return ""
    values = list(element.iterfind("{*}value"))
    if local_name(element) == "structValue":
        return {each.get("member", ""): _initial(each.find("*"), room) for each in values}
    if local_name(element) != "arrayValue":
        return closed_up(element.get("value", ""))
    items: list[Initial] = []
    for each in values:
        written = each.get("repetitionValue", "1")
        repeats = int(written) if re.fullmatch("[0-9]{1,9}", written) else 1
        repeats = min(repeats, max(1, room - len(items)))
        items += [_initial(each.find("*"), max(1, room // max(1, repeats)))] * repeats
    return items
