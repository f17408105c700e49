"""One file being read, in either language: the names that it can see, and its problems."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from fumikiri.files.diagnostics import MAX_SHOWN, Diagnostics, Position, did_you_mean
from fumikiri.program.codes import Code
from fumikiri.program.names import fold, objection_to
from fumikiri.program.scope import BUILT_IN_TYPES, Scope


@dataclass
class SourceFile:
    """A file's text, the names that it can see, and where its problems go."""

    path: Path
    text: str
    problems: Diagnostics
    scope: Scope = field(default_factory=Scope)

    def report(self, code: Code, message: str, position: Position, hint: str) -> None:
        """Note an error or a warning, as its code says."""
        note = self.problems.warn if code.is_warning else self.problems.error
        note(code, message, position, hint)

    def suggest(self, name: str, names: Iterable[str]) -> str:
        """A hint that offers the nearest name. The search is slow, so it stops with the display."""
        if self.problems.error_count > MAX_SHOWN:
            return ""
        hint = did_you_mean(name, names)
        if hint:
            self.scope.maybe_used.add(fold(hint.split("'")[1]))
        return hint

    def takes_name(self, name: str, at: Position, taken: dict[str, tuple[str, Position]]) -> bool:
        """Check that a new name is well formed and not yet `taken`, and add it there."""
        if objection := objection_to(name):
            self.report(Code.BAD_NAME, f"'{name[:40]}' cannot be a name", at, objection)
            return False
        if fold(name) not in taken:
            taken[fold(name)] = (name, at)
            return True
        first, first_at = taken[fold(name)]
        hint = "rename one of them"
        if first != name:
            hint = f"names ignore letter case, so this is '{first}'; {hint}"
        message = f"'{name}' is already declared, on line {first_at.line}"
        self.report(Code.DUPLICATE_NAME, message, at, hint)
        return False

    def takes_type_name(
        self, name: str, at: Position, taken: dict[str, tuple[str, Position]]
    ) -> bool:
        """Check the name of a new type or block."""
        folded = fold(name)
        if (folded in self.scope.types or folded in self.scope.aliases) and folded not in taken:
            origin = "built in" if folded in BUILT_IN_TYPES else "declared in a file that this uses"
            message = f"the type '{name}' is already {origin}"
            self.report(Code.DUPLICATE_NAME, message, at, "choose another name")
            return False
        return self.takes_name(name, at, taken)
