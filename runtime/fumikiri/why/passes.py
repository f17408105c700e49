"""The passes of a loop in a chain of causes. A chain names each statement of a loop once.

So a sum over a thousand items has those items for its causes, and not a thousand earlier sums.
"""

from collections.abc import Container

from fumikiri.why.facts import Fact, Kind, Site

MAX_CAUSES = 24
"""Of a step whose causes were gathered from several passes."""

Role = tuple[Site, Kind]
"""What the facts of different passes have in common."""


def role_of(fact: Fact) -> Role | None:
    """None outside a loop."""
    return (fact.site, fact.kind) if fact.site and fact.site.in_loop else None


def gathered_causes(
    fact: Fact, named: Container[Role | None], most: int
) -> tuple[list[Fact], bool]:
    """Its causes, with each that has a `named` role replaced by its own. Also whether that is all.

    It looks through `most` facts at most.
    """
    found, seen, waiting = [], set[Fact](), list(reversed(fact.causes))
    while waiting and len(seen) < most + len(fact.causes):
        if (cause := waiting.pop()) in seen:
            continue
        seen.add(cause)
        if role_of(cause) in named and cause.causes:
            waiting += reversed(cause.causes)
        else:
            found.append(cause)
    return found, not waiting


def without_plain_passes(causes: list[Fact]) -> list[Fact]:
    """Beside its counter, the pass of a loop with fixed limits says nothing more."""
    counted = {each.site for each in causes if each.kind is Kind.LOOP_COUNTER}
    return [e for e in causes if not (e.kind is Kind.LOOP and e.is_fixed and e.site in counted)]


def most_telling(ranked: list[Fact]) -> list[Fact]:
    """The first of each role, and not too many."""
    firsts: dict[Role | Fact, Fact] = {}
    for cause in ranked:
        firsts.setdefault(role_of(cause) or cause, cause)
    return list(firsts.values())[:MAX_CAUSES]
