"""Questions to a recording, and the check that what an explanation cites is enough."""

import random

from fumikiri.engine.layout import WAKE
from fumikiri.engine.machine import Machine
from fumikiri.program.datatypes import EnumType
from fumikiri.program.model import Section
from fumikiri.record.moments import Moments
from fumikiri.record.why import explain_recorded
from fumikiri.why import tracing
from fumikiri.why.bits import whole_of
from fumikiri.why.facts import Kind
from fumikiri.why.memory import put
from fumikiri.why.wiring import Wiring
from tests.support.generated import random_value
from tests.support.recordings import MORNING_MS

_CLEARED_AT_THE_END = ("_System.FirstScan", WAKE)


def ask(path, name, at_s=None, wiring=None, **options):
    at_ms = None if at_s is None else MORNING_MS + round(at_s * 1000)
    with Moments(path) as recording:
        return explain_recorded(recording, name, wiring or Wiring(), at_ms=at_ms, **options)


def main_steps(explanation):
    steps = explanation.steps[:1]
    while steps[-1].causes:
        steps.append(explanation.steps[steps[-1].causes[0]])
    return steps


def chain(explanation):
    """The main chain, each step with its scan's time in seconds."""
    return [
        f"{step.name or step.text} {step.value} {step.how} {seconds(step.wall_ms):g}"
        for step in main_steps(explanation)
    ]


def seconds(wall_ms):
    return (wall_ms - MORNING_MS) / 1000


def names(explanation, numbers):
    return [explanation.steps[each].name or explanation.steps[each].text for each in numbers]


def cited_by(fact, layout):
    """The slots whose earlier values a fact rests on. A timer rests on its own, too."""
    cited, waiting, seen = set(), [fact], set()
    while waiting:
        if (fact := waiting.pop()) in seen:
            continue
        seen.add(fact)
        waiting += fact.causes
        if fact.kind is Kind.CARRIED:
            cited.add(whole_of(fact.slot))
        elif fact.kind is Kind.TIMER:
            timer = fact.slot.name.rpartition(".")[0]
            cited |= {layout[f"{timer}.Q"], layout[f"{timer}.ET"]}
    return cited


def any_value(chance, slot):
    if isinstance(slot.type, EnumType):
        return chance.choice(slot.type.numbers)
    return chance.randint(*slot.bounds) if slot.bounds else random_value(chance, slot.type)


def failures_of(compiled, seed, scans=18, asked=40):
    """Each variable whose traced value is wrong, or changes when only uncited values do."""
    chance, layout = random.Random(seed), compiled.layout
    machine, other = Machine(compiled), Machine(compiled)
    inputs = [slot for slot in layout.slots if slot.section is Section.INPUT]
    now_ms = 0
    for number in range(scans):
        now_ms += chance.choice((0, 1, 10, 10, 25, 70, 3000))
        for slot in chance.sample(inputs, -(-len(inputs) // 3)):
            machine.write(slot, any_value(chance, slot))
        before = bytes(machine.image)
        traced = tracing.trace_scan(layout, before, now_ms)
        machine.scan(now_ms)
        for slot in layout.changed(machine.image, traced.image):
            is_cleared = slot.command or slot.name in _CLEARED_AT_THE_END
            if not is_cleared and repr(slot.read(traced.image)) != repr(machine.read(slot)):
                yield slot
        if number % 3:
            continue
        written = [
            e for e in layout.slots if traced.has_writer(e) and e.section is not Section.SYSTEM
        ]
        worlds = [[(s, any_value(chance, s)) for s in (*written, *inputs)] for _ in range(3)]
        worlds[0] = [(s, not s.read(before) if s.format == "?" else v) for s, v in worlds[0]]
        images = [_with(before, world) for world in worlds]
        # Most variables lie deep inside instances, where little happens.
        outermost = sorted(written, key=lambda each: each.name.count(".") * chance.random())
        for slot in chance.sample(outermost[: 3 * asked], min(asked, len(written))):
            cited = [e for e in cited_by(traced.read(slot), layout) if e.offset < layout.size]
            for image in images:
                other.image[:] = _with(image, [(each, each.read(before)) for each in cited])
                other.scan(now_ms)
                if repr(other.read(slot)) != repr(machine.read(slot)):
                    yield slot


def _with(image, values):
    changed = bytearray(image)
    for slot, value in values:
        put(slot, changed, value)
    return changed
