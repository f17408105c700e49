"""When each fact's value began, and so which of its causes tells most."""

from collections.abc import Iterable
from heapq import nlargest

from fumikiri.engine.layout import STOPPED
from fumikiri.engine.slots import Slot
from fumikiri.why.bits import BitSlot, origin_of_bit
from fumikiri.why.facts import IDLE, Fact, Kind
from fumikiri.why.past import Moment, Origin, Past, Source
from fumikiri.why.scans import Traced

_NEVER = Moment(-1, -1)
_LOOKING_THROUGH = 4
"""How many levels of contacts and overwritten values are searched for a variable that changed."""
_CHANGES_KEPT = 16
"""A statement's causes are searched to any depth, but only for so many of their latest changes."""


def change_of(origin: Origin | None) -> Moment | None:
    """The scan in which a value was seen to change."""
    return origin.moment if origin and origin.source in (Source.RUNG, Source.OUTSIDE) else None


def telling_change(fact: Fact, origin: Origin | None, above: Moment | None) -> Moment | None:
    """The change that its causes must account for. `above` is that of the step which it causes.

    A count that goes from 2 to 1 does nothing to a lamp that is lit by any count.
    """
    own = change_of(origin)
    if own and above and not isinstance(fact.value, bool):
        return min(own, above)
    return own or above


class Ranking:
    """Remembers, for one explanation, what it has asked of the past."""

    def __init__(self, past: Past) -> None:
        self._past = past
        self._origins: dict[tuple[Slot, Moment, bool, bool], Origin] = {}
        self._deep: dict[Moment, dict[Fact, frozenset[Moment]]] = {}

    def origin_of(self, fact: Fact, traced: Traced, *, far: bool = False) -> Origin | None:
        """None for a constant, for the clock, and for a value that later code overwrote."""
        slot, layout = fact.slot, traced.scan.layout
        if fact.kind is Kind.STOPPED:
            return self._past.origin(layout[STOPPED], traced.moment, after_scan=True, far=True)
        if slot is None or fact.is_fixed or slot.offset >= layout.clock_offset:
            return None
        after_scan = fact.kind is not Kind.CARRIED
        if after_scan and traced.memory.read(slot).serial != fact.serial:
            return None
        key, moment, past = (slot, traced.moment, after_scan, far), traced.moment, self._past
        if key not in self._origins:
            self._origins[key] = (
                origin_of_bit(slot, fact.value, moment, past, after_scan=after_scan, far=far)
                if isinstance(slot, BitSlot)
                else past.origin(slot, moment, after_scan=after_scan, far=far)
            )
        return self._origins[key]

    def ranked(
        self, fact: Fact, causes: Iterable[Fact], changed: Moment | None, traced: Traced
    ) -> list[Fact]:
        """The causes of a fact that has been so since `changed`, the one that tells most first.

        That is its own seal-in, or else what changed together with it, or else what changed last
        before it. What has changed since then has left it as it was, and so tells less. Constants
        and its own earlier value come after those, and last the code that did nothing.
        """
        is_statement = fact.site is not None and fact.site.instance.unit.is_text

        def rank(cause: Fact) -> tuple[bool, bool, bool, tuple[bool, bool, bool, bool, Moment]]:
            seen = cause.seen_through
            changes = self._changes_behind(seen, traced, _LOOKING_THROUGH)
            is_own = seen.slot is not None and seen.slot is fact.slot
            is_old_self = is_own and seen.kind is Kind.CARRIED
            is_same = seen.value == fact.value and fact.kind is not Kind.BITS
            is_sealed = is_old_self and is_same and bool(changes)
            is_live = not cause.is_fixed and (is_sealed or not is_old_self)
            is_live = is_live and not _is_circular(cause, fact)
            latest = max(changes, default=_NEVER)
            is_later = changed is not None and latest > changed
            is_trigger = changed in changes or (is_later and self._also_changed_in(changed, seen))
            # Statements build a value up step by step, so there its earlier write may be the cause.
            is_direct = is_trigger and not (is_old_self if is_statement else is_own)
            # After a default, the statement that would override it matters as much as the default.
            is_override = cause.kind is Kind.SKIPPED and fact.kind is not Kind.CARRIED
            is_active = cause.kind not in IDLE or is_override
            nearness = Moment(-latest.segment, -latest.scan) if is_later else latest
            timing = is_trigger, is_direct, bool(changes) and not is_later, bool(changes), nearness
            return is_active, is_live, is_sealed, timing

        distinct: dict[Fact, Fact] = {}
        for cause in causes:
            distinct.setdefault(cause.seen_through, cause)
        return sorted(distinct.values(), key=rank, reverse=True)

    def _also_changed_in(self, scan: Moment | None, fact: Fact) -> bool:
        """Whether a variable that has changed since, as a total does, changed in that scan."""
        return bool(scan and fact.slot and self._past.changed_in(fact.slot.name, scan))

    def _changes_behind(self, fact: Fact, traced: Traced, levels: int) -> frozenset[Moment]:
        if origin := self.origin_of(fact, traced):
            return frozenset(filter(None, [change_of(origin)]))
        if fact.site is None or fact.site.instance.unit.is_text or fact.site.in_loop:
            return self._changes_at_any_depth(fact, traced)
        causes = (each.seen_through for each in fact.causes if levels and each.kind not in IDLE)
        return frozenset[Moment]().union(
            *(self._changes_behind(e, traced, levels - 1) for e in causes)
        )

    def _changes_at_any_depth(self, top: Fact, traced: Traced) -> frozenset[Moment]:
        """Without recursion, since each pass of a loop may add a level."""
        known, waiting = self._deep.setdefault(traced.moment, {}), [top]
        while waiting:
            fact = waiting.pop()
            if fact in known:
                continue
            if origin := self.origin_of(fact, traced):
                known[fact] = frozenset(filter(None, [change_of(origin)]))
            elif unknown := [each for each in fact.causes if each not in known]:
                waiting += (fact, *unknown)
            else:
                known[fact] = _latest_of([known[each] for each in fact.causes])
        return known[top]


def _is_circular(cause: Fact, fact: Fact) -> bool:
    """Whether a statement did not run just because of the value to explain, as in another state."""
    tested = [each.slot for condition in cause.causes for each in condition.causes]
    return cause.kind is Kind.SKIPPED and bool(tested) and set(tested) == {fact.slot}


def _latest_of(groups: list[frozenset[Moment]]) -> frozenset[Moment]:
    largest = max(groups, key=len, default=frozenset())
    if all(group <= largest for group in groups):
        return largest
    return frozenset(nlargest(_CHANGES_KEPT, largest.union(*groups)))
