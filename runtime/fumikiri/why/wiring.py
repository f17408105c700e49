"""Where a program's pins lead: to a module's terminal, or to a neighbour's telegram."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Self, TypeVar

_Held = TypeVar("_Held")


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
    """Terminals by their variable's folded name, and the rest by their structure's."""

    terminals: Mapping[str, Terminal] = field(default_factory=dict)
    telegrams: Mapping[str, Telegram] = field(default_factory=dict)
    receivers: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """The peers to which an output structure is sent."""

    @classmethod
    def from_plain(cls, plain: Mapping[str, Any]) -> Self:
        """From what `dataclasses.asdict` gave."""
        terminals = {name: Terminal(**each) for name, each in plain["terminals"].items()}
        telegrams = {name: Telegram(**each) for name, each in plain["telegrams"].items()}
        return cls(terminals, telegrams, plain["receivers"])

    def terminal_of(self, name: str) -> Terminal | None:
        """The terminal that a variable is wired to."""
        return self.terminals.get(name.casefold())

    def telegram_of(self, name: str) -> Telegram | None:
        """The telegram that fills a variable."""
        return next(_holders(name, self.telegrams), None)

    def receivers_of(self, name: str) -> list[str]:
        """The peers that are sent a variable."""
        return [peer for peers in _holders(name, self.receivers) for peer in peers]


def _holders(name: str, structures: Mapping[str, _Held]) -> Iterator[_Held]:
    inside = f"{name.casefold()}."
    return (held for own, held in structures.items() if inside.startswith(f"{own}."))
