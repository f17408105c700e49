"""From one scan's facts to a chain of steps, which goes back in time where the logic remembers.

What a scan found and did not work out is followed in one of two ways. If a later rung writes it,
the scan before explains it. If it holds itself, or no rung wrote it in this scan, the scan in which
it last changed does. Each variable is followed back once on a path, so a counter names its last
count and not every count.
"""

from collections import deque
from dataclasses import dataclass
from typing import NamedTuple

from fumikiri.engine.layout import Layout
from fumikiri.engine.slots import Slot
from fumikiri.files.diagnostics import nearest_name
from fumikiri.program.names import fold
from fumikiri.why.bits import find_slot_or_bit, whole_of
from fumikiri.why.describing import shown, tell_element
from fumikiri.why.facts import Fact, Kind
from fumikiri.why.grounds import ground_of_kept, is_given, tell_given
from fumikiri.why.memory import MAX_FACTS, put
from fumikiri.why.passes import Role, gathered_causes, most_telling, role_of, without_plain_passes
from fumikiri.why.past import Moment, Origin, Past, Source
from fumikiri.why.places import place_of, text_of
from fumikiri.why.ranking import Ranking, telling_change
from fumikiri.why.scans import Traced, TracedScans, Traces
from fumikiri.why.steps import Contact, Explanation, Ground, NotKnownError, Since, Step, Unknown
from fumikiri.why.wiring import Wiring

MAX_STEPS = 400
MAX_CHOICES = 200
_GATHERED_FOR_A_SIDE_CHAIN = 2000


def explain(name: str, moment: Moment, past: Past, wiring: Wiring, kept: Traces) -> Explanation:
    """Why a variable had the value that one scan left it. Raises `NotKnownError`."""
    scans = TracedScans(past, kept)
    traced = scans.get(moment)
    slot = _slot_named(name, traced.scan.layout)
    return Explanation(_Explainer(past, scans, wiring).steps_from(slot, traced))


@dataclass(frozen=True)
class _Path:
    """The variables that the steps above are about, and those that they have followed back."""

    explained: frozenset[str] = frozenset()
    recalled: frozenset[str] = frozenset()
    changed: Moment | None = None
    """When the nearest of them took its value."""
    roles: frozenset[Role | None] = frozenset()
    """The statements in loops that the steps above name, in this scan."""


class _Lead(NamedTuple):
    """A fact that is to become a step."""

    fact: Fact
    traced: Traced
    path: _Path


class _Explainer:
    def __init__(self, past: Past, scans: TracedScans, wiring: Wiring) -> None:
        self._past, self._scans, self._wiring = past, scans, wiring
        self._ranking = Ranking(past)
        self._steps: list[Step] = []
        self._numbers: dict[Fact, int] = {}
        self._unfollowed: dict[int, _Lead] = {}

    def steps_from(self, slot: Slot, traced: Traced) -> list[Step]:
        """The main chain comes first, so the limits cut only what is folded away."""
        fact = traced.final(slot.name)
        if whole_of(slot).name in traced.scan.overrides:
            self._steps.append(self._override(slot, traced))
        waiting, is_main = deque([self._number_of(_Lead(fact, traced, _Path()))]), True
        while waiting and len(self._steps) < MAX_STEPS:
            number = waiting.popleft()
            while number in self._unfollowed and len(self._steps) < MAX_STEPS:
                step = self._follow(number, far=is_main)
                waiting += step.causes[1:]
                self._name_variables_of(step.spares)
                number = step.causes[0] if step.causes else number
            is_main = False
        return self._steps

    def _name_variables_of(self, spares: list[int]) -> None:
        """A spare is not followed, but a comparison says little without its values."""
        for spare in spares:
            if spare in self._unfollowed and not self._steps[spare].name:
                self._follow(spare, far=False)

    def _override(self, slot: Slot, traced: Traced) -> Step:
        scan, whole = traced.scan, whole_of(slot)
        force = None if scan.stopped_at else self._past.force_on(whole.name, traced.moment)
        pins = bytearray(scan.after)
        put(whole, pins, scan.overrides[whole.name])
        how = Ground.SAFE if scan.stopped_at else Ground.FORCED if force else Ground.GUARDED
        step = Step(how, slot.name, "", shown(slot, slot.read(pins)), scan.wall_ms, slot.doc)
        step.terminal, step.causes = self._wiring.terminal_of(whole.name), [1]
        if force:
            step.user, step.since = force.user, Since(force.wall_ms, Source.OUTSIDE, True)
        return step

    def _number_of(self, lead: _Lead) -> int:
        if lead.fact not in self._numbers:
            number = self._numbers[lead.fact] = len(self._steps)
            self._steps.append(self._unfollowed_step(lead))
            self._unfollowed[number] = lead
        return self._numbers[lead.fact]

    def _unfollowed_step(self, lead: _Lead) -> Step:
        """What can be said of a fact without looking further."""
        fact, traced = lead.fact.seen_through, lead.traced
        step = Step(Ground.EARLIER, "", "", "TRUE" if fact.value else "FALSE", traced.scan.wall_ms)
        if fact is not lead.fact and lead.fact.site:
            step.contact = Contact(text_of(lead.fact.site.element), bool(lead.fact.value))
        if slot := fact.slot:
            step.name, step.value, step.doc = slot.name, shown(slot, fact.value), slot.doc
            step.terminal = self._wiring.terminal_of(whole_of(slot).name)
            step.is_stored = slot.offset < traced.scan.layout.size
        if is_given(fact, traced):
            tell_given(step, fact, traced, self._past, self._wiring)
        else:
            step.is_cut = fact.kind is Kind.CARRIED or bool(fact.causes)
            tell_element(step, fact, traced)
        if step.place is None and lead.fact.site:
            step.place = place_of(lead.fact.site, traced.scan.logic_hash)
        return step

    def _follow(self, number: int, *, far: bool) -> Step:
        step, (fact, traced, path) = self._steps[number], self._unfollowed.pop(number)
        fact, step.is_cut = fact.seen_through, False
        is_kept = fact.kind is Kind.CARRIED and not is_given(fact, traced)
        if is_kept and (earlier := self._scan_before(fact, traced, path)):
            fact, traced = earlier.final(step.name), earlier
            step.is_late, step.wall_ms = True, earlier.scan.wall_ms
            is_kept = fact.kind is Kind.CARRIED
            tell_element(step, fact, traced)
        origin = self._ranking.origin_of(fact, traced, far=far and is_kept)
        step.since = step.since or _since(origin)
        changed = telling_change(fact, origin, path.changed)
        roles = (frozenset() if step.is_late else path.roles) | {role_of(fact)}
        below = _Path(path.explained | {step.name}, path.recalled, changed, roles - {None})
        causes = self._causes_of(step, _Lead(fact, traced, below), far=far)
        leads = [_Lead(cause, traced, below) for cause in causes]
        if is_kept and origin:
            leads[:0] = self._recall(step, fact, origin, below)
        step.causes = [self._number_of(lead) for lead in leads]
        spares = (spare for spare in fact.spares if spare not in fact.causes)
        step.spares = [self._number_of(_Lead(spare, traced, below)) for spare in spares]
        return step

    def _causes_of(self, step: Step, lead: _Lead, *, far: bool) -> list[Fact]:
        fact, traced, path = lead
        most = MAX_FACTS if far else _GATHERED_FOR_A_SIDE_CHAIN
        found, is_all = gathered_causes(fact, path.roles, most)
        ranked = self._ranking.ranked(fact, without_plain_passes(found), path.changed, traced)
        if is_all and set(found) <= set(fact.causes):
            return ranked
        telling = most_telling(ranked)
        step.more_causes = sum(not each.is_fixed for each in set(ranked) - set(telling))
        step.is_cut = not is_all
        return telling

    def _scan_before(self, fact: Fact, traced: Traced, path: _Path) -> Traced | None:
        """The scan that explains a value which a later rung of this one writes."""
        if fact.causes or fact.slot is None:
            return None
        if fact.slot.name in path.explained or traced.final(fact.slot.name) is fact:
            return None
        origin, before = self._ranking.origin_of(fact, traced), self._past.before(traced.moment)
        if before is None or (origin and origin.moment == traced.moment):
            return None
        return self._scans.within_limits(before)

    def _recall(self, step: Step, fact: Fact, origin: Origin, path: _Path) -> list[_Lead]:
        """Say how a kept value began, and lead on to the scan that gave it."""
        assert fact.slot is not None
        step.how, moment = ground_of_kept(fact.slot, origin, self._past)
        if step.how is Ground.WRITTEN:
            writer = self._past.writer_of(whole_of(fact.slot).name, origin.moment)
            step.user = writer.user if writer else ""
        is_new = moment is not None and step.name not in path.recalled
        then = self._scans.within_limits(moment) if moment and is_new else None
        step.is_cut |= then is None and (moment is not None or step.how is Ground.EARLIER)
        if then is None:
            return []
        step.then_ms = then.scan.wall_ms
        # Only a latch is followed back once. What it retained may go on through many starts.
        recalled = path.recalled | {step.name} if step.how is Ground.LATCHED else path.recalled
        return [_Lead(then.final(step.name), then, _Path(frozenset({step.name}), recalled, moment))]


def _since(origin: Origin | None) -> Since | None:
    if origin is None:
        return None
    is_exact = origin.source in (Source.RUNG, Source.OUTSIDE, Source.ONLINE_CHANGE)
    return Since(origin.wall_ms, origin.source, is_exact)


def _slot_named(name: str, layout: Layout) -> Slot:
    if (slot := find_slot_or_bit(layout, name.strip())) and not slot.hidden:
        return slot
    visible = {fold(slot.name): slot for slot in layout.slots if not slot.hidden}
    if slot := visible.get(fold(name.strip())):
        return slot
    if parts := layout.under(name.strip()):
        raise NotKnownError(Unknown.NOT_SINGLE, tuple(part.name for part in parts[:MAX_CHOICES]))
    near = nearest_name(name, (slot.name for slot in visible.values()))
    raise NotKnownError(Unknown.NO_VARIABLE, (near,) if near else ())
