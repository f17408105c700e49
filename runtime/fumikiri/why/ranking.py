"""When each fact's value began, and so which of its causes tells most."""

from fumikiri.why.facts import Fact, Kind
from fumikiri.why.past import Moment, Origin, Past, Source
from fumikiri.why.scans import Traced

_NEVER = Moment(-1, -1)
_IDLE = (Kind.UNPOWERED, Kind.ELSEWHERE)
_LOOKING_THROUGH = 4
"""How many levels of contacts and overwritten values are searched for a variable that changed."""


def origin_of(fact: Fact, traced: Traced, past: Past, *, far: bool = False) -> Origin | None:
    """None for a constant, for the clock, and for a value that a later rung overwrote."""
    slot = fact.slot
    if slot is None or fact.is_fixed or slot.offset >= traced.scan.layout.clock_offset:
        return None
    is_carried = fact.kind is Kind.CARRIED
    if not is_carried and traced.final(slot.name).site != fact.site:
        return None
    return past.origin(slot, traced.moment, after_scan=not is_carried, far=far)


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


def ranked_causes(fact: Fact, changed: Moment | None, traced: Traced, past: Past) -> list[Fact]:
    """The causes of a fact that has been so since `changed`, with the one that tells most first.

    That is its own seal-in, or else what changed together with it, or else what changed last before
    it. What has changed since then has left it as it was, and so tells less.
    Constants and its own earlier value come after those, and last the actions that did nothing.
    """

    def rank(cause: Fact) -> tuple[bool, bool, bool, tuple[bool, bool, bool, bool, Moment]]:
        seen = cause.seen_through
        changes = _changes_behind(seen, traced, past, _LOOKING_THROUGH)
        is_own = seen.slot is not None and seen.slot is fact.slot
        is_old_self = is_own and seen.kind is Kind.CARRIED
        is_sealed = is_old_self and seen.value == fact.value and bool(changes)
        is_live = not cause.is_fixed and (is_sealed or not is_old_self)
        latest = max(changes, default=_NEVER)
        is_later = changed is not None and latest > changed
        is_trigger = changed in changes or (is_later and _also_changed_in(changed, seen, past))
        is_direct = is_trigger and not is_own
        is_active, came_before = cause.kind not in _IDLE, bool(changes) and not is_later
        nearness = Moment(-latest.segment, -latest.scan) if is_later else latest
        timing = is_trigger, is_direct, came_before, bool(changes), nearness
        return is_active, is_live, is_sealed, timing

    distinct: dict[Fact, Fact] = {}
    for cause in fact.causes:
        distinct.setdefault(cause.seen_through, cause)
    return sorted(distinct.values(), key=rank, reverse=True)


def _also_changed_in(scan: Moment | None, fact: Fact, past: Past) -> bool:
    """Whether a variable that has changed since, as a running total does, changed in that scan."""
    return scan is not None and fact.slot is not None and past.changed_in(fact.slot.name, scan)


def _changes_behind(fact: Fact, traced: Traced, past: Past, levels: int) -> set[Moment]:
    if origin := origin_of(fact, traced, past):
        return set(filter(None, [change_of(origin)]))
    causes = (c.seen_through for c in fact.causes if levels and c.kind not in _IDLE)
    return {change for c in causes for change in _changes_behind(c, traced, past, levels - 1)}
