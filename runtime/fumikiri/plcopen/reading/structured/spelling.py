"""Types, initial values and declarations as ST spells them."""

from collections.abc import Callable, Iterable, Iterator

from fumikiri.files.xml import Element, local_name
from fumikiri.plcopen import marks
from fumikiri.plcopen.reading import library
from fumikiri.plcopen.reading.declarations import (
    Declaration,
    closed_up,
    plain_type,
    text_of,
    without_hmi,
)
from fumikiri.plcopen.reading.project import Origin, Project
from fumikiri.plcopen.reading.scope import item_type, signature_of
from fumikiri.plcopen.reading.structured.code import Code
from fumikiri.plcopen.reading.structured.listing import INDENT, Line, Listing, comment, lines
from fumikiri.program.datatypes import ELEMENTARY_TYPES
from fumikiri.program.names import fold

_MATIEC_STRING_LENGTH = 126
_MAX_DEPTH = 16
_PLAIN = {*ELEMENTARY_TYPES, "STRING", "WSTRING", "ENUM", "TIME_OF_DAY", "DATE_AND_TIME"}


class Speller:
    """Spells the types and values of one project."""

    def __init__(self, project: Project) -> None:
        self._project = project
        self._lacks: dict[str, str | None] = {}

    def unknown_in(self, variable: Declaration) -> str | None:
        """The name of a type that a variable needs, and that has no equivalent."""
        element = _type_element(variable)
        return self._unknown(item_type(variable.type)) if element is None else self.lacking(element)

    def lacking(self, element: Element | None, depth: int = 0) -> str | None:
        """The same, for a type's element."""
        if element is None or depth > _MAX_DEPTH:
            return "?"
        kind = local_name(element)
        if kind == "derived":
            return self._unknown(self._name(element), depth)
        if kind == "struct":
            members = element.iterfind("{*}variable")
            found = (self.lacking(each.find("{*}type/*"), depth + 1) for each in members)
            return next(filter(None, found), None)
        if kind == "array" or kind.startswith("subrange"):
            return self.lacking(element.find("{*}baseType/*"), depth + 1)
        return None if kind.upper() in _PLAIN else kind.upper()

    def declaration(
        self, variable: Declaration, pragmas: Iterable[str] = (), retype: Callable[[str], str] = str
    ) -> Line:
        """One line of a list of variables. `retype` may put another block in the place of one."""
        initial = variable.initial if isinstance(variable.initial, str) else ""
        if variable.element is not None and variable.group != "inOutVars":
            given = variable.element.find("{*}initialValue/*")
            initial = self._value(given, is_text="STRING" in variable.type)
        parts = [
            *(f"{{{each}}}" for each in pragmas),
            variable.name,
            *[f"AT {variable.address}"] * bool(variable.address),
            f": {self.type_of(variable, retype)}",
            *[f":= {initial}"] * bool(initial and variable.group != "inOutVars"),
        ]
        doc = f"  // {variable.doc}" if variable.doc else ""
        return Line(f"{INDENT}{' '.join(parts)};{doc}", variable.position)

    def type_of(self, variable: Declaration, retype: Callable[[str], str] = str) -> str:
        """A variable's type."""
        element = _type_element(variable)
        return retype(variable.type) if element is None else self._type(element, retype)

    def definition(self, element: Element) -> Listing:
        """A `<dataType>`, as it stands between TYPE and END_TYPE."""
        name, where = element.get("name", "").strip(), self._project.at(element)
        base = element.find("{*}baseType/*")
        listing = comment(text_of(element.find("{*}documentation")), where)
        if base is not None and local_name(base) == "struct":
            members = map(self.declaration, self._project.structs.get(element.get("name", ""), ()))
            listing += [*lines(where, f"{name} : STRUCT"), *members]
            kind = "END_STRUCT"
        else:
            kind = f"{name} : {self._type(base, str)}"
        initial = self._value(element.find("{*}initialValue/*"), is_text="STRING" in kind)
        return listing + lines(where, kind + f" := {initial}" * bool(initial) + ";")

    def _unknown(self, name: str, depth: int = 0) -> str | None:
        key, project = fold(name), self._project
        if key in project.types and name != marks.SYSTEM_TYPE:
            if key not in self._lacks:
                self._lacks[key] = name  # So a type that holds itself is unknown.
                self._lacks[key] = self.lacking(project.types[key].find("{*}baseType/*"), depth + 1)
            return self._lacks[key]
        is_known = name.upper().partition("[")[0] in _PLAIN or library.text_of(name)
        return None if is_known or signature_of(name, project) else name

    def _name(self, derived: Element) -> str:
        name = derived.get("name", "?").strip()
        return name if fold(name) in self._project.types else plain_type(without_hmi(name))

    def _type(self, element: Element | None, retype: Callable[[str], str]) -> str:
        kind = "?" if element is None else local_name(element)
        if element is None or kind == "derived":
            return kind if element is None else retype(self._name(element))
        base = element.find("{*}baseType/*")
        if kind == "array":
            bounds = ", ".join(map(_range, element.iterfind("{*}dimension")))
            return f"ARRAY[{bounds}] OF {self._type(base, retype)}"
        if kind.startswith("subrange") and (bounds_of := element.find("{*}range")) is not None:
            return f"{self._type(base, retype)} ({_range(bounds_of)})"
        if kind == "enum":
            return f"({', '.join(_members(element))})"
        if kind.endswith("string"):
            is_matiec = self._project.origin is Origin.MATIEC
            length = element.get("length") or (_MATIEC_STRING_LENGTH if is_matiec else "")
            return kind.upper() + f"[{_one_line(str(length))}]" * bool(length)
        return self._type(base, retype) if kind.startswith("subrange") else kind.upper()

    def _value(self, element: Element | None, *, is_text: bool) -> str:
        if element is None:
            return ""
        values = list(element.iterfind("{*}value"))
        inner = [self._value(each.find("*"), is_text=is_text) for each in values]
        if local_name(element) == "structValue":
            members = zip(values, inner, strict=True)
            given = (f"{_one_line(v.get('member', ''))} := {text}" for v, text in members if text)
            return f"({', '.join(given)})".replace("()", "", not values)
        if local_name(element) == "arrayValue":
            counts = (_one_line(each.get("repetitionValue", "1")) for each in values)
            items = (
                t if n in ("", "1") else f"{n}({t})" for n, t in zip(counts, inner, strict=True)
            )
            return f"[{', '.join(items)}]" * bool(values)
        written = element.get("value", "").strip()
        if (
            is_text
            and written
            and self._project.origin is Origin.MATIEC
            and written[0] not in "'\""
        ):
            # Beremiz adds the quotes itself.
            return "'" + " ".join(written.splitlines()).replace("'", "$'") + "'"
        return _one_line(written if "'" in written or '"' in written else closed_up(written))


def _type_element(variable: Declaration) -> Element | None:
    if variable.element is None:
        return None
    is_result = local_name(variable.element) == "returnType"
    return variable.element.find("*" if is_result else "{*}type/*")


def _range(element: Element) -> str:
    return "..".join(_one_line(element.get(end, "?")) for end in ("lower", "upper"))


def _members(enum: Element) -> Iterator[str]:
    for member in enum.iterfind("{*}values/{*}value"):
        name, value = (_one_line(member.get(each, "")) for each in ("name", "value"))
        yield f"{name} := {value}" if value else name


def _one_line(written: str) -> str:
    """What an attribute holds. If that would end or hide what follows it, the check refuses it."""
    code = Code(written)
    is_sound = ";" not in code.mask and all(span.is_closed for span in code.spans)
    return code.on_one_line() if is_sound else "?"
