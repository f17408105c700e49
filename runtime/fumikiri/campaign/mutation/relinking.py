"""Puts changed units in place of old ones, wherever the typed program names them."""

from dataclasses import fields, replace
from typing import Any, TypeVar

from fumikiri.program import model, statements
from fumikiri.program.model import Unit, Variable

_Part = TypeVar("_Part")
_MODULES = (model.__name__, statements.__name__)


class Relinker:
    """A part that names nothing changed stays the same object, since variables go by identity."""

    def __init__(self) -> None:
        self.successors: dict[Unit | Variable, Unit | Variable] = {}

    def within(self, part: _Part) -> _Part:
        """A unit, or a part of one, that names the successors of whatever has one."""
        before = {each.name: getattr(part, each.name) for each in fields(part)}  # type: ignore[arg-type]
        after = {name: self._relinked(value) for name, value in before.items()}
        is_same = all(after[name] is value for name, value in before.items())
        return part if is_same else replace(part, **after)  # type: ignore[type-var]

    def _relinked(self, part: Any) -> Any:
        if isinstance(part, Unit):
            return self.successors.get(part, part)
        if isinstance(part, Variable):
            if isinstance(part.type, Unit) and part not in self.successors:
                self.successors[part] = self.within(part)
            return self.successors.get(part, part)
        if isinstance(part, tuple):
            items = [self._relinked(each) for each in part]
            if all(new is old for new, old in zip(items, part, strict=True)):
                return part
            return (
                statements.Mention(*items) if isinstance(part, statements.Mention) else tuple(items)
            )
        is_inner = type(part).__module__ in _MODULES and hasattr(part, "__dataclass_fields__")
        return self.within(part) if is_inner else part
