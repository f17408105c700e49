"""What a step says of the element or the statement behind its fact."""

from fumikiri.controller.values import show_value
from fumikiri.engine.slots import Slot
from fumikiri.program.datatypes import Value
from fumikiri.program.statements import Case
from fumikiri.why.facts import Fact, Kind
from fumikiri.why.places import place_of, text_of
from fumikiri.why.scans import Traced
from fumikiri.why.statements import arm_for
from fumikiri.why.steps import Step


def shown(slot: Slot, value: Value) -> str:
    """A value for people to read. A string is quoted, so that an empty one can be seen."""
    return repr(value) if isinstance(value, str) else show_value(slot, value)


def tell_element(step: Step, fact: Fact, traced: Traced) -> None:
    """Say what in this scan gave a fact its value, if anything did."""
    if fact.kind is not Kind.CARRIED:
        step.how = fact.kind
    if (site := fact.site) is None:
        return
    step.text, step.block = text_of(site.element), site.callee
    step.place = place_of(site, traced.scan.logic_hash)
    pins = {slot.name.rpartition(".")[2]: (slot, value) for slot, value in fact.figures}
    step.figures = {pin: shown(*figure) for pin, figure in pins.items()}
    if fact.kind is Kind.TIMER:
        step.is_timing = 0 < int(pins["ET"][1]) < int(pins["PT"][1])
    elif fact.kind is Kind.CASE and isinstance(site.element, Case):
        arm = arm_for(site.element, int(fact.value))
        step.value, step.figures = "TRUE", {"arm": arm.text if arm else "ELSE"}
