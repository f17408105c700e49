"""What became of a run, and which kinds of finding fail a search."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from enum import StrEnum
from typing import Any, NamedTuple

from fumikiri.sim.results import ResidualRisk


class Category(StrEnum):
    """The sorts of finding, from worst to mildest."""

    CRASH = "crash"
    VIOLATION = "violation"
    UNREPORTED = "unreported"
    LESS_SAFE = "less_safe"
    CLOSED_NEEDLESSLY = "closed_needlessly"
    LESS_SAFE_PAIR = "less_safe_pair"
    RESIDUAL_RISK = "residual_risk"

    def fails(self, *, is_own_line: bool) -> bool:
        """A drawn line may be one that no start and end points can keep open. A user's must not."""
        if self is Category.CLOSED_NEEDLESSLY:
            return is_own_line
        return self not in (Category.LESS_SAFE_PAIR, Category.RESIDUAL_RISK)


class Kind(NamedTuple):
    """What stays the same while a finding is shrunk. `subject` is a rule, a risk or an error."""

    category: Category
    subject: str = ""

    @property
    def slug(self) -> str:
        """A word for a file's name. Two kinds of finding in one run have different ones."""
        if self.category is Category.VIOLATION:
            return self.subject
        if self.category is Category.RESIDUAL_RISK:
            return f"risk-{ResidualRisk(self.subject).name.lower()}"
        has_rule = self.category is Category.UNREPORTED
        return f"{self.category}-{self.subject}" if has_rule else self.category

    @property
    def rank(self) -> tuple[int, str]:
        """Sorts the worst first."""
        return list(Category).index(self.category), self.subject


class Finding(NamedTuple):
    """The first thing of its kind in a run. `at_s` is None unless the monitor saw it."""

    kind: Kind
    detail: str
    at_s: float | None = None


@dataclass(frozen=True, slots=True)
class Outcome:
    """`refusals` are the codes of `plan`'s errors, for a drawn line that was therefore not run.

    `rules` has each rule that was broken. `is_warned` says that `plan` warns of a road that stayed
    closed.
    """

    faults: int = 0
    refusals: tuple[str, ...] = ()
    is_warned: bool = False
    rules: tuple[str, ...] = ()
    findings: tuple[Finding, ...] = ()

    def find(self, kind: Kind) -> Finding | None:
        """The finding of a kind, if there is one."""
        return next((each for each in self.findings if each.kind == kind), None)

    @property
    def has_crashed(self) -> bool:
        """Whether the run raised an error, or killed its process."""
        return any(each.kind.category is Category.CRASH for each in self.findings)

    def as_data(self) -> dict[str, Any]:
        """As JSON takes it."""
        return asdict(self)

    @classmethod
    def from_data(cls, data: Mapping[str, Any]) -> "Outcome":
        """The reverse of `as_data`. Raises `KeyError`, `TypeError` or `ValueError`."""
        findings = tuple(
            Finding(Kind(Category(category), str(subject)), detail, at_s)
            for (category, subject), detail, at_s in data["findings"]
        )
        refusals, rules = tuple(map(str, data["refusals"])), tuple(map(str, data["rules"]))
        return cls(int(data["faults"]), refusals, bool(data["is_warned"]), rules, findings)


def crash(error: str, detail: str, faults: int = 0) -> Outcome:
    """The outcome of a run that did not finish."""
    return Outcome(faults, findings=(Finding(Kind(Category.CRASH, error), detail),))
