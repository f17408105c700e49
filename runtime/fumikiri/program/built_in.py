"""What every program has without declaring it: the standard blocks, and `_System`."""

from fumikiri.program.datatypes import (
    BOOL,
    ELEMENTARY_TYPES,
    INT,
    TIME,
    Elementary,
    Family,
    Field,
    StructType,
)
from fumikiri.program.model import Section, Unit, UnitKind, Variable


def _standard(name: str, inputs: str, outputs: str, count: Elementary = INT) -> Unit:
    types = {"PT": TIME, "ET": TIME, "PV": count, "CV": count}
    pins = [(pin, Section.INPUT) for pin in inputs.split()]
    pins += [(pin, Section.OUTPUT) for pin in outputs.split()]
    variables = tuple(Variable(pin, types.get(pin, BOOL), section) for pin, section in pins)
    return Unit(name, UnitKind.STANDARD, variables)


_COUNTERS = (
    ("CTU", "CU R PV", "Q CV"),
    ("CTD", "CD LD PV", "Q CV"),
    ("CTUD", "CU CD R LD PV", "QU QD CV"),
)

STANDARD_BLOCKS = {
    block.name: block
    for block in (
        _standard("TON", "IN PT", "Q ET"),
        _standard("TOF", "IN PT", "Q ET"),
        _standard("TP", "IN PT", "Q ET"),
        *(_standard(*counter) for counter in _COUNTERS),
        _standard("R_TRIG", "CLK", "Q"),
        _standard("F_TRIG", "CLK", "Q"),
        _standard("SR", "S1 R", "Q1"),
        _standard("RS", "S R1", "Q1"),
    )
}

TYPED_COUNTERS = {
    f"{name}_{count.name}": _standard(f"{name}_{count.name}", inputs, outputs, count)
    for name, inputs, outputs in _COUNTERS
    for count in ELEMENTARY_TYPES.values()
    if count.family in (Family.SIGNED, Family.UNSIGNED)
}

SYSTEM = Variable(
    "_System",
    StructType(
        "_System",
        (
            Field("Now", TIME, doc="The clock, read once at the start of the scan"),
            Field("FirstScan", BOOL, True, "TRUE during the first scan after a start"),
            Field("IoHealthy", BOOL, True, "Every I/O module answers"),
            Field("Fault", BOOL, doc="The logic divided by zero or indexed past an array's end"),
        ),
    ),
    Section.SYSTEM,
)
"""What the firmware tells every program and block."""
