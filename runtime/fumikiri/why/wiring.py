"""Where a program's pins lead: to a module's terminal, or to a neighbour's telegram."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Self


@dataclass(frozen=True)
class Terminal:
    """A place on an I/O module. With no `place`, the input tells whether the module answers."""

    module: str
    place: str
    channel: str
    is_inverted: bool


@dataclass(frozen=True)
class Telegram:
    """An input structure that a peer's telegrams fill. One older than `max_age_ms` is not used."""

    peer: str
    structure: str
    max_age_ms: int


@dataclass(frozen=True)
class Wiring:
    """Terminals by their variable's name, and telegrams by their structure's, both folded."""

    terminals: Mapping[str, Terminal] = field(default_factory=dict)
    telegrams: Mapping[str, Telegram] = field(default_factory=dict)

    @classmethod
    def from_plain(cls, plain: Mapping[str, Any]) -> Self:
        """From what `dataclasses.asdict` gave."""
        terminals = {name: Terminal(**each) for name, each in plain["terminals"].items()}
        return cls(terminals, {name: Telegram(**each) for name, each in plain["telegrams"].items()})

    def terminal_of(self, name: str) -> Terminal | None:
        """The terminal that a variable is wired to."""
        return self.terminals.get(name.casefold())

    def telegram_of(self, name: str) -> Telegram | None:
        """The telegram that a variable is a field of."""
        folded = name.casefold()
        return next((t for own, t in self.telegrams.items() if folded.startswith(f"{own}.")), None)
