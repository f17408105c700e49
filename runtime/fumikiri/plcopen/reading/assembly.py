"""Decides which file stands for each POU, and checks each file with those that it uses.

A POU drawn in ladder stays ladder if its rungs pass the check. Every other POU becomes ST. ST
cannot call a ladder file as a function or as a program, so it gets a copy in ST of such a POU.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from fumikiri.files.codes import FileCode
from fumikiri.files.diagnostics import Diagnostics, InputError, Position, Severity
from fumikiri.ladder.loader import parse_file
from fumikiri.plcopen.codes import PlcOpenCode
from fumikiri.plcopen.reading import ladder_files, library
from fumikiri.plcopen.reading.ladder_files import Ladder, as_yaml
from fumikiri.plcopen.reading.matiec import WIDER_STEPS, sees_overflow
from fumikiri.plcopen.reading.project import Origin, Pou, Project
from fumikiri.plcopen.reading.scope import stand_in_for
from fumikiri.plcopen.reading.structured import files as structured
from fumikiri.plcopen.reading.structured.files import Structured, Text
from fumikiri.plcopen.reading.structured.listing import Listing, lines, text_in
from fumikiri.program.limits import MAX_USE_DEPTH
from fumikiri.program.model import Unit
from fumikiri.program.names import fold
from fumikiri.program.statements import statements_in
from fumikiri.program.walking import expressions_of, parts_of

_WIDER_STEPS = {
    Origin.MATIEC: WIDER_STEPS,
    Origin.CODESYS: "wraps each step at its type's width; CODESYS works in its processor's width",
}


@dataclass(eq=False)
class File:
    """It is whole if `problems` has no error. `unit` is what it runs, once that is checked."""

    name: str
    text: str
    uses: list["File"] = field(default_factory=list)
    problems: Diagnostics = field(default_factory=Diagnostics)
    unit: Unit | None = None

    @property
    def is_whole(self) -> bool:
        """Whether nothing is missing from it."""
        return not self.problems.error_count

    def with_all_it_uses(self) -> list["File"]:
        """Itself, and then each file that it needs, directly or not."""
        found, seen = [self], {self}
        for each in found:
            found += [used for used in each.uses if used not in seen]
            seen.update(each.uses)
        return found


class Assembly:
    """With `only_ladder` it writes no ST, which tells whether a project needs any."""

    def __init__(self, project: Project, ladders: dict[str, Ladder], *, only_ladder: bool) -> None:
        self._project, self._ladders, self._only_ladder = project, ladders, only_ladder
        self._files: dict[str, File] = {}
        self._open: list[str] = []
        self.types_kept: set[str] = set()

    @cached_property
    def structured(self) -> Structured:
        """The project in ST."""
        return Structured(self._project)

    def file_of(self, pou: Pou) -> File:
        """The one file that best stands for a POU, whole or not."""
        ladder = self._ladders.get(fold(pou.name))
        if ladder is None:
            return self._lacking(pou.name, pou.position) if self._only_ladder else self._in_st(pou)
        drawn = self._once(f"{pou.name}.yaml", pou.position, lambda name: self._drawn(name, ladder))
        if drawn.is_whole or self._only_ladder:
            return drawn
        written = self._in_st(pou)
        # If neither is whole, stay with the rungs, unless ST would overcome one of their faults.
        is_no_better = not written.is_whole and _refused_lines(drawn) <= _refused_lines(written)
        return drawn if is_no_better else written

    def configuration(self, name: str) -> File:
        """The file that runs all the programs together."""
        return self._written(f"{name}.st", self.structured.configuration(name))

    def _once(self, name: str, position: Position, make: Callable[[str], File]) -> File:
        if name not in self._files:
            if name in self._open or len(self._open) >= MAX_USE_DEPTH:
                return self._lacking(name, position, "it leads back to this POU, or is too deep")
            self._open.append(name)
            self._files[name] = make(name)
            self._open.pop()
        return self._files[name]

    def _lacking(self, name: str, position: Position, cause: str = "it is not ladder") -> File:
        file = File(name, "")
        file.problems.error(PlcOpenCode.NO_EQUIVALENT, f"{name} cannot be used: {cause}", position)
        return file

    def _drawn(self, name: str, ladder: Ladder) -> File:
        project, pou = self._project, ladder.pou
        uses = [self._types] if project.enums or project.structs else []
        for variable in ladder.variables:
            if block := project.pous.get(fold(variable.type)):
                uses.append(self.file_of(block))
            elif stand_in := self._stand_in(variable.type):
                uses.append(stand_in)
        uses = list(dict.fromkeys(uses))
        file = File(name, ladder.text([each.name for each in uses]), uses)
        file.problems.extend(ladder.problems)
        needed = {each.name for each in file.with_all_it_uses()} - {structured.CONSTANTS_FILE}
        if any(each.startswith("global-") for each in needed):
            self._refuse_own_copies(file, ladder)
        return self._checked(file, pou.name, pou.position, [])

    def _refuse_own_copies(self, file: File, ladder: Ladder) -> None:
        """A ladder file makes a global its own, and the blocks that it calls would not see that."""
        for each in ladder.variables:
            if each.group in ("globalVars", "externalVars") and not each.constant:
                message = f"{ladder.pou.name}: its rungs cannot share '{each.name}' with a block"
                file.problems.error(PlcOpenCode.FAILS_CHECK, message, each.position)

    def _in_st(self, pou: Pou) -> File:
        return self._once(
            f"{pou.name}.st",
            pou.position,
            lambda name: self._written(name, self.structured.unit(pou)),
        )

    def _written(self, name: str, text: Text) -> File:
        providers = (self._provider(each) for each in sorted(text.needs))
        uses = [each for each in dict.fromkeys(filter(None, providers)) if each.name != name]
        pragmas = [f"{{use '{each.name}'}}" for each in uses]
        listing = [*lines(text.position, *pragmas, *[""] * bool(uses)), *text.listing]
        file = File(name, text_in(listing) + "\n", uses)
        file.problems.extend(text.problems)
        return self._checked(file, text.owner, text.position, listing)

    def _provider(self, need: str) -> File | None:
        """The file that declares what a folded name means in ST. `:name` is only a type's."""
        project, name = self._project, need.removeprefix(":")
        if name == need and (holder := self.structured.file_of_global(name)):
            return self._once(
                holder, project.position, lambda n: self._written(n, self.structured.globals_in(n))
            )
        if any(self.structured.types_among([name])):
            return self._types
        pou = project.pous.get(name)
        if pou is None or not pou.name.isidentifier():
            return self._stand_in(name.upper())
        file = self.file_of(pou) if pou.kind == "functionBlock" else self._in_st(pou)
        functions = {
            f"{each.name}.yaml" for each in project.pous.values() if each.kind == "function"
        }
        return self._in_st(pou) if functions & {f.name for f in file.with_all_it_uses()} else file

    def _stand_in(self, name: str) -> File | None:
        is_built_in = self._project.origin is Origin.FUMIKIRI
        if not is_built_in and (block := stand_in_for(name, self._project)):
            return self._files.setdefault(
                f"{name}.yaml", File(f"{name}.yaml", as_yaml(block.document()))
            )
        if text := library.text_of(name):
            uses = list(filter(None, map(self._stand_in, library.needed_by(text))))
            return self._files.setdefault(
                f"{name.upper()}.st", File(f"{name.upper()}.st", text, uses)
            )
        return None

    @property
    def _types(self) -> File:
        """Both languages must take the types from one file.

        ST can spell more of them. Ladder allows more names, such as a member called `Return`.
        """
        where = self._project.position
        if not self._only_ladder:
            written = self._once(structured.TYPES_FILE, where, self._types_in_st)
            if written.is_whole or not self._ladders:
                return written
        return self._once(ladder_files.TYPES_FILE, where, self._types_in_ladder)

    @cached_property
    def _needs_in_st(self) -> set[str]:
        units = map(self.structured.unit, self.structured.pous)
        texts = (*units, *map(self.structured.globals_in, self.structured.files_of_globals))
        return {need.removeprefix(":") for text in texts for need in text.needs}

    def _types_in_ladder(self, name: str) -> File:
        file = File(name, "")
        variables = (each for ladder in self._ladders.values() for each in ladder.variables)
        file.text, self.types_kept = ladder_files.types_file(
            self._project, variables, file.problems
        )
        return file

    def _types_in_st(self, name: str) -> File:
        text = self.structured.types_file(
            [*map(fold, self._project.enums), *sorted(self._needs_in_st)]
        )
        self.types_kept = self.structured.types
        return self._written(name, text)

    def _checked(self, file: File, owner: str, position: Position, listing: Listing) -> File:
        """Add what `fumikiri check` finds, each at the line of the XML that it came from."""
        for used in (each for each in file.uses if not each.is_whole and file.is_whole):
            message = f"{owner}: it needs {Path(used.name).stem}, which was not imported"
            file.problems.error(PlcOpenCode.FAILS_CHECK, message, position)
        if not file.is_whole:
            return file
        path = position.path.with_name(file.name)
        try:
            parsed = parse_file(file.text, path, Diagnostics(), _reader(file.with_all_it_uses()))
        except InputError as error:
            for found in (each for each in error.diagnostics if each.severity is Severity.ERROR):
                at = found.position
                is_own = at.path.name == file.name and 0 < at.line <= len(listing)
                excerpt = at.source_line.strip()[:120]
                message = f"{owner}: {found.message}" + f", in `{excerpt}`" * bool(excerpt)
                where = listing[at.line - 1].position if is_own else position
                file.problems.error(PlcOpenCode.FAILS_CHECK, message, where, found.hint)
            return file
        file.unit = parsed.main
        if listing and (words := _WIDER_STEPS.get(self._project.origin)):
            _warn_of_wider_steps(parsed.units.values(), listing, words, file.problems)
        return file


def _reader(files: list[File]) -> Callable[[Path], str]:
    texts = {each.name: each.text for each in files}

    def read(path: Path) -> str:
        if path.name not in texts:
            raise InputError.of(
                FileCode.UNREADABLE, f"{path.stem} was not imported", Position(path)
            )
        return texts[path.name]

    return read


def _refused_lines(file: File) -> set[int]:
    errors = (each for each in file.problems if each.severity is Severity.ERROR)
    return {each.position.line for each in errors if each.code != PlcOpenCode.FAILS_CHECK}


def _warn_of_wider_steps(
    units: Iterable[Unit], listing: Listing, words: str, problems: Diagnostics
) -> None:
    """Only in what was typed: in a diagram, matiec too cuts each block's result to its type."""
    for unit in units:
        for statement in statements_in(unit.statements):
            line = listing[statement.position.line - 1]
            parts = (part for each in expressions_of(statement) for part in parts_of(each))
            if line.is_typed and any(map(sees_overflow, parts)):
                message = f"{unit.name}: `{line.text.strip()[:60]}` {words}"
                problems.warn(PlcOpenCode.DIFFERS, message, line.position)
