"""Blocks that an import writes beside a program, where no standard block here would do.

Beremiz and OpenPLC compile with matiec. Its counters stop at their preset and at 0 and come in
five widths, and its timers take at least one scan.
"""

from collections.abc import Mapping
from dataclasses import dataclass

from fumikiri.ladder.editing.yaml_text.values import Spread, Value
from fumikiri.program.built_in import STANDARD_BLOCKS
from fumikiri.program.model import Section

TIMERS = ("TON", "TOF", "TP")
COUNTERS = ("CTU", "CTD", "CTUD")

_UP, _DOWN = ("CV < PV", "CV := CV + 1"), ("CV > 0", "CV := CV - 1")
_CLEAR: Mapping[str, Value] = {"name": "Clear", "when": ["R"], "then": ["CV := 0"]}
_LOAD: Mapping[str, Value] = {"name": "Load", "when": ["LD"], "then": ["CV := PV"]}
_FULL, _EMPTY = "CV >= PV", "CV <= 0"


@dataclass(frozen=True)
class StandIn:
    """A block with the pins of the `standard` one. A counter counts in the type `count`."""

    name: str
    standard: str
    count: str = "INT"

    def pins(self, section: Section) -> dict[str, str]:
        """Its inputs or its outputs, with their types."""
        return {
            pin.name: self.count if pin.name in ("PV", "CV") else pin.type.name
            for pin in STANDARD_BLOCKS[self.standard].section(section)
        }

    def document(self) -> dict[str, Value]:
        """Its ladder file."""
        is_timer = self.standard in TIMERS
        trait = "takes at least one scan" if is_timer else "counts between 0 and PV"
        own = {"Timer": self.standard} if is_timer else {}
        own |= {"Up": "BOOL", "Down": "BOOL"} if self.standard == "CTUD" else {}
        return {
            "block": self.name,
            "doc": f"A {self.standard} that {trait}, as in Beremiz and OpenPLC",
            "inputs": Spread(self.pins(Section.INPUT)),
            "outputs": Spread(self.pins(Section.OUTPUT)),
            **({"locals": Spread(own)} if own else {}),
            "rungs": [Spread(rung) for rung in _RUNGS.get(self.standard, _TIMER_RUNGS)],
        }


def matiec_name(standard: str) -> str:
    """The name of the stand-in for matiec's own timer or counter."""
    return f"{standard}_MATIEC"


def _step(name: str, edge: list[str], step: tuple[str, str]) -> Mapping[str, Value]:
    return {"name": name, "when": [*edge, step[0]], "then": [step[1]]}


def _show(output: str, condition: str) -> Mapping[str, Value]:
    return {"name": f"Drive {output}", "when": [condition], "then": [output]}


_TIMER_RUNGS: list[Mapping[str, Value]] = [
    {"name": "Time", "when": ["IN", {"Timer": {"PT": "MAX(PT, T#1ms)"}}], "then": ["Q"]},
    {"name": "Show the time", "then": ["ET := Timer.ET"]},
    {"name": "Hide the added time", "when": ["ET = T#1ms", "PT < ET"], "then": ["ET := PT"]},
]
_RUNGS: dict[str, list[Mapping[str, Value]]] = {
    "CTU": [_step("Count up", ["rise CU"], _UP), _CLEAR, _show("Q", _FULL)],
    "CTD": [_step("Count down", ["rise CD"], _DOWN), _LOAD, _show("Q", _EMPTY)],
    "CTUD": [
        _show("Up", "rise CU"),
        _show("Down", "rise CD"),
        _step("Count up", ["Up", "not Down"], _UP),
        _step("Count down", ["Down", "not Up"], _DOWN),
        _LOAD,
        _CLEAR,
        _show("QU", _FULL),
        _show("QD", _EMPTY),
    ],
}

STAND_INS = {
    each.name: each
    for each in (
        *(StandIn(matiec_name(block), block) for block in (*TIMERS, *COUNTERS)),
        *(
            StandIn(f"{block}_{count}", block, count)
            for block in COUNTERS
            for count in ("INT", "DINT", "LINT", "UDINT", "ULINT")
        ),
    )
}
