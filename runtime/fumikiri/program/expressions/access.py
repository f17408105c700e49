"""What a unit may write."""

from fumikiri.program.model import InstanceReference, Reference, Section, Unit, Variable

Objection = tuple[str, str]
"""What a variable is, and what to do about that."""

_OBJECTIONS = {
    Section.INPUT: ("an input", "copy it to a local, and write that"),
    Section.PARAM: ("a parameter", "make it a local if the logic must change it"),
    Section.SYSTEM: ("kept by the controller", "a program only reads _System"),
    Section.CONSTANT: ("a constant", "make it a local if the logic must change it"),
}


def pins_along(reference: Reference | InstanceReference) -> list[Variable]:
    """The variables of instances that a reference passes through."""
    pins = [reference.variable]
    for step in reference.steps:
        if isinstance(step, str) and isinstance(block := pins[-1].type, Unit):
            pins.append(next(each for each in block.variables if each.name == step))
    return pins[1:]


def objection_to_writing(
    reference: Reference, *, own_inputs: bool = False, pins: bool = False
) -> Objection | None:
    """Why it cannot be written. The flags allow the unit's own inputs, and its instances'."""
    variable = reference.variable
    if isinstance(variable.type, Unit):
        passed = pins_along(reference)
        if pins and len(passed) == 1 and passed[0].section in (Section.INPUT, Section.PARAM):
            return None
        return f"a pin of {variable.type.name}", "a block sets its outputs, and its call its inputs"
    if own_inputs and variable.section is Section.INPUT and not variable.is_global:
        return None
    return _OBJECTIONS.get(variable.section)
