"""A project's ST files: one for each POU, and those of its types, globals and configuration."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import groupby

from fumikiri.files.diagnostics import Diagnostics, Position
from fumikiri.plcopen.codes import PlcOpenCode
from fumikiri.plcopen.reading.declarations import Declaration
from fumikiri.plcopen.reading.project import Origin, Pou, Project
from fumikiri.plcopen.reading.scope import item_type, signature_of
from fumikiri.plcopen.reading.structured.code import NAME, Code, names_of
from fumikiri.plcopen.reading.structured.dialects import stand_in_types
from fumikiri.plcopen.reading.structured.listing import Listing, indented, lines, text_in, with_text
from fumikiri.plcopen.reading.structured.shared import Globals
from fumikiri.plcopen.reading.structured.spelling import Speller
from fumikiri.plcopen.reading.structured.translated import translated
from fumikiri.plcopen.reading.structured.unit import UnitWriter, pragmas_of
from fumikiri.program.checks.options import plain_address
from fumikiri.program.datatypes import ELEMENTARY_TYPES
from fumikiri.program.names import fold, objection_to

TYPES_FILE, CONSTANTS_FILE, GLOBALS_FILE = (
    "data-types.st",
    "global-constants.st",
    "global-variables.st",
)

_DECLARED_TYPE = re.compile(rf"(?:\bOF|:(?!=))\s*({NAME})")


@dataclass
class Text:
    """An ST file, less its `use` pragmas. `needs` are the folded names that it does not declare."""

    owner: str
    position: Position
    listing: Listing
    needs: set[str]
    problems: Diagnostics = field(default_factory=Diagnostics)


class Structured:
    """Every POU is translated at once, since who else uses a global decides where it goes."""

    def __init__(self, project: Project) -> None:
        self._project, self._speller, self._shared = project, Speller(project), Globals(project)
        self.pous = [pou for pou in project.pous.values() if not objection_to(pou.name)]
        self._all = {fold(p.name): translated(p, project, self._shared) for p in self.pous}
        self.users: dict[str, list[Pou]] = defaultdict(list)
        """The POUs whose statements or variables name each thing that is not their own."""
        for each in self._all.values():
            for name in each.foreign_names | self._names_in_declarations(each.work.pou):
                self.users[name].append(each.work.pou)
        constants = {n for n, each in self._shared.named.items() if each.constant}
        wanted = self.users.keys() | self._constants_of_others() & constants
        self.globals = {n: each for n, each in self._shared.named.items() if n in wanted}
        """Those that something uses."""
        self._enums_of: dict[str, list[str]] = defaultdict(list)
        for enum, members in project.enums.items():
            for member in members:
                self._enums_of[fold(member)].append(fold(enum))
        self._texts: dict[str, Text] = {}
        self.types: set[str] = set()
        """The types that its file holds."""

    @property
    def files_of_globals(self) -> list[str]:
        """The names of the files that declare globals."""
        return list(dict.fromkeys(filter(None, map(self.file_of_global, self.globals))))

    def unit(self, pou: Pou) -> Text:
        """A POU's file."""
        key = fold(pou.name)
        if key not in self._texts:
            own = self._all[key]
            private = {n: g for n, g in self.globals.items() if self._owner(n) is pou}
            is_named = any(other is not pou for other in self.users.get(key, ()))
            guesses = pou.kind == "program" and not is_named
            writer = UnitWriter(own, self._speller, self._shared, private, guesses=guesses)
            listing = writer.listing()
            declared = {fold(each.name) for each in writer.variables} | own.own_names
            for name in own.foreign_names & self.globals.keys() - private.keys():
                if unknown := self._speller.unknown_in(shared := self.globals[name]):
                    words = (
                        f"the global '{shared.name}' is of type {unknown}, which has no equivalent"
                    )
                    own.work.refuse(words, shared.position)
            needs = _needs(listing, declared) - {key}
            self._texts[key] = Text(pou.name, pou.position, listing, needs, own.work.problems)
        return self._texts[key]

    def file_of_global(self, name: str) -> str | None:
        """The file that declares a global. An instance has its own, as its block may use others."""
        variable = self.globals.get(name)
        if variable is None or self._owner(name) or self._speller.unknown_in(variable):
            return None
        if signature_of(item_type(variable.type), self._project):
            return f"global-{variable.name}.st" if variable.name.isidentifier() else None
        is_number = variable.constant and variable.type in ELEMENTARY_TYPES
        return CONSTANTS_FILE if is_number else GLOBALS_FILE

    def globals_in(self, file: str) -> Text:
        """One of the files of globals."""
        variables = [each for n, each in self.globals.items() if self.file_of_global(n) == file]
        stand_in = stand_in_types(self._project)
        problems = Diagnostics()
        listing: Listing = []
        for heading, members in groupby((_addressed(e, problems) for e in variables), _heading):
            declared = [
                self._speller.declaration(each, self._pragmas(each), partial(stand_in, each))
                for each in members
            ]
            where = declared[0].position
            listing += [*lines(where, heading), *declared, *lines(where, "END_VAR")]
        text = self._text("the globals", listing, {fold(each.name) for each in variables})
        return replace(text, problems=problems)

    def types_file(self, names: Iterable[str]) -> Text:
        """The file of some types, and of those that they are made of."""
        project, wanted = self._project, list(dict.fromkeys(self.types_among(names)))
        parts: dict[str, Listing] = {}
        for name in wanted:
            parts[name] = self._speller.definition(project.types[name])
            inner = self.types_among(sorted(names_of(Code(text_in(parts[name])).words)))
            wanted += [each for each in dict.fromkeys(inner) if each not in wanted]
        self.types = set(wanted)
        where = project.position
        inside = [line for name in project.types if name in parts for line in parts[name]]
        listing = [*lines(where, "TYPE"), *indented(inside), *lines(where, "END_TYPE")] * bool(
            parts
        )
        members = {fold(each.name) for struct in project.structs.values() for each in struct}
        text = self._text("the types", listing, members - project.pous.keys())
        text.needs -= {
            name for name in text.needs if any(self.types_among([name.removeprefix(":")]))
        }
        return text

    def types_among(self, names: Iterable[str]) -> Iterator[str]:
        """The project's types that some names mean, by their own name or by a member's."""
        for name in names:
            for key in (name, *self._enums_of.get(name, ())):
                element = self._project.types.get(key)
                if element is not None and not self._speller.lacking(element.find("{*}baseType/*")):
                    yield key

    def configuration(self, name: str) -> Text:
        """The file that runs every instance of a program, each at the period of its task."""
        runs, where = self._project.runs, self._project.runs[0].position
        periods = sorted({each.period_ms for each in runs if each.period_ms}) or [10]
        tasks = (f"TASK Every{each}ms (INTERVAL := T#{each}ms, PRIORITY := 0);" for each in periods)
        inside = lines(where, *tasks)
        for number, run in enumerate(runs, 1):
            instance = f"Instance{number}" if objection_to(run.name) else run.name
            task = f"Every{run.period_ms or periods[0]}ms"
            inside += lines(run.position, f"PROGRAM {instance} WITH {task} : {run.program.name};")
        resource = [
            *lines(where, "RESOURCE Controller ON PLC"),
            *indented(inside),
            *lines(where, "END_RESOURCE"),
        ]
        listing = [
            *lines(where, f"CONFIGURATION {name}"),
            *indented(resource),
            *lines(where, "END_CONFIGURATION"),
        ]
        return Text(name, where, listing, {fold(run.program.name) for run in runs})

    def _text(self, owner: str, listing: Listing, declared: set[str]) -> Text:
        listing = with_text(listing, self._shared.respelled(text_in(listing), declared))
        where = listing[0].position if listing else self._project.position
        return Text(owner, where, listing, _needs(listing, declared))

    def _owner(self, name: str) -> Pou | None:
        """The program that alone uses a global, and runs only once."""
        if self._shared.named[name].constant:
            return None
        user, *others = self.users[name]
        instances = sum(run.program is user for run in self._project.runs)
        is_alone = not others and user.kind == "program" and instances <= 1
        return user if is_alone else None

    def _pragmas(self, variable: Declaration) -> list[str]:
        return ["writable"] if self._is_set_from_outside(variable) else list(pragmas_of(variable))

    def _is_set_from_outside(self, variable: Declaration) -> bool:
        name = fold(variable.name)
        if self._project.origin is Origin.FUMIKIRI:
            return False
        if variable.constant or variable.type not in ELEMENTARY_TYPES:
            return False
        is_written = any(name in self._all[fold(pou.name)].written for pou in self.users[name])
        return variable.address.startswith("%M") or not (variable.address or is_written)

    def _constants_of_others(self) -> set[str]:
        """The words in the declarations of types and globals, among which are their bounds."""
        listing = [
            self._speller.declaration(replace(e, name="_")) for e in self._shared.named.values()
        ]
        listing += (
            line for each in self._project.types.values() for line in self._speller.definition(each)
        )
        return names_of(Code(self._shared.respelled(text_in(listing), set())).words)

    def _names_in_declarations(self, pou: Pou) -> set[str]:
        """The constants in its bounds and initial values, and its variables' types."""
        own = self._all[fold(pou.name)].own_names
        texts = [
            self._speller.declaration(each).text
            for each in pou.declarations
            if fold(each.name) in own
        ]
        return names_of(Code(self._shared.respelled("\n".join(texts), own, pou)).words) - own


def _addressed(variable: Declaration, problems: Diagnostics) -> Declaration:
    """A global with its address as ST spells it, or with none if it can have none."""
    address = "" if variable.constant else plain_address(variable.address) or ""
    if variable.address and not address:
        message = f"the global '{variable.name}' cannot keep its address {variable.address[:60]}"
        problems.warn(PlcOpenCode.DIFFERS, message, variable.position)
    return replace(variable, address=address)


def _heading(variable: Declaration) -> str:
    is_retained = variable.retain and not variable.address.startswith("%I")
    return "VAR_GLOBAL" + (" CONSTANT" if variable.constant else " RETAIN" * is_retained)


def _needs(listing: Listing, declared: set[str]) -> set[str]:
    """A variable may have its type's name, so a word after a colon is always needed."""
    code = Code(text_in(listing))
    types = {fold(name) for name in _DECLARED_TYPE.findall(code.mask)}
    return (names_of(code.words) - declared) | {f":{name}" for name in types & declared}
