"""What several POUs share, each thing under a name that is its own in all of them.

That is the globals, and those variables of a program that other POUs reach as `Main.Count`.
Files cannot use each other in a circle, so such a variable becomes the global `Main_Count`.
"""

import re
from dataclasses import replace

from fumikiri.plcopen.reading.declarations import Declaration
from fumikiri.plcopen.reading.project import Pou, Project
from fumikiri.plcopen.reading.scope import item_type, signature_of
from fumikiri.plcopen.reading.structured.code import NAME, Code, Edit, member_after
from fumikiri.program.names import fold

_SHARED = ("externalVars", "globalVars")
_DOTTED = re.compile(rf"(?=(?:(?<!\w)({NAME})|\])\s*\.\s*({NAME}))")


class Globals:
    """`named` has them by folded name. `GVL.Start` is `Start`, unless that name has other uses.

    `members` are the folded names that follow a dot anywhere in the project.
    """

    def __init__(self, project: Project) -> None:
        self._project = project
        self.named = dict(project.globals)
        self._qualified: dict[tuple[str, str], str] = {}
        self._hidden: dict[str, str] = {}
        pous = list(project.pous.values())
        self._taken = {fold(e.name) for p in pous for e in p.declarations if e.group not in _SHARED}
        self._name_the_lists()
        dotted = {pou.name: _dotted_names(pou) for pou in pous}
        self.members = {member for each in dotted.values() for _, member in each}
        for program in (each for each in pous if each.kind == "program"):
            others = (names for name, names in dotted.items() if name != program.name)
            self._lift(program, set().union(*others))
        # Beremiz's extensions make globals that the file does not hold.
        for each in (e for pou in pous for e in pou.declarations if e.group == "externalVars"):
            if fold(each.name) not in project.globals:
                self.named.setdefault(fold(each.name), replace(each, group="globalVars"))

    def own_variables(self, pou: Pou) -> list[Declaration]:
        """A POU's variables, less those that point to a global or have become one."""
        own = (each for each in pou.declarations if each.group not in _SHARED)
        return [each for each in own if not self._lifted(pou, each.name)]

    def respelled(self, text: str, own_names: set[str], pou: Pou | None = None) -> str:
        """Text with each global under its name here. `own_names` are those that hide a global."""
        code, edits = Code(text), []
        for root in (each for each in code.roots if fold(each[0]) not in own_names):
            member = member_after(code, root.end())
            if pou and (name := self._lifted(pou, root[0])):
                edits.append(Edit(*root.span(), name))
            elif member and (name := self._qualified.get((fold(root[0]), fold(member[1])))):
                edits.append(Edit(root.start(), member.end(), name))
            elif name := self._hidden.get(fold(root[0])):
                edits.append(Edit(*root.span(), name))
        return code.edited(edits)

    def _lifted(self, pou: Pou, name: str) -> str | None:
        return self._qualified.get((fold(pou.name), fold(name))) if pou.kind == "program" else None

    def _name_the_lists(self) -> None:
        for list_name, members in self._project.global_lists.items():
            for key, each in members.items():
                name, is_usual = each.name, self._project.globals[key] is each
                if not is_usual or (list_name and key in self._taken):
                    written = (
                        "" if each.element is None else each.element.getparent().get("name", "")
                    )
                    name = self._add(written if written.isidentifier() else "Global", each)
                    if is_usual:
                        self._hidden[key] = name
                        del self.named[key]
                self._qualified[list_name, key] = name

    def _lift(self, program: Pou, dotted: set[tuple[str, str]]) -> None:
        """The pins of a program that no task runs stay pins, since its caller may pass them."""
        is_run = any(run.program is program for run in self._project.runs)
        groups = ("localVars", *("inputVars", "outputVars") * is_run)
        for each in program.declarations:
            key = fold(program.name), fold(each.name)
            is_value = not signature_of(item_type(each.type), self._project)
            if key in dotted and each.group in groups and is_value:
                self._qualified[key] = self._add(program.name, each)

    def _add(self, prefix: str, variable: Declaration) -> str:
        name = f"{prefix}_{variable.name}"
        while fold(name) in self._taken or fold(name) in self.named:
            name += "_"
        self.named[fold(name)] = replace(variable, name=name, group="globalVars")
        return name


def _dotted_names(pou: Pou) -> set[tuple[str, str]]:
    """Each `owner.member` in any text of a POU, folded. An item of an array has no owner's name."""
    attributes = (value for each in pou.element.iter() for value in each.values())
    texts = (Code(each).mask for each in (*pou.element.itertext(), *attributes) if "." in each)
    return {(fold(a), fold(b)) for text in texts for a, b in _DOTTED.findall(text)}
