"""Seeded random programs with every kind of declaration, small enough for a prover to settle."""

from fumikiri.engine.values import format_value
from fumikiri.program.datatypes import ELEMENTARY_TYPES, TIME
from tests.support.generated import NUMBERS, PINS, RandomUnit, random_value

_PHASES = ("Red", "Green", "Amber")
_SYSTEM_FLAGS = ("_System.FirstScan", "_System.IoHealthy", "_System.Fault")
_MAX_DEPTH = 2


def plant_and_block(chance, seed):
    """A program and the block that it uses. The types take turns, so that a few seeds have all."""
    types = tuple(dict.fromkeys(("INT", NUMBERS[seed % len(NUMBERS)], chance.choice(NUMBERS))))
    block = _RandomPlant(chance, types, PINS)
    block.write(rungs=2)
    record = {f"Of{kind}": block.declared(kind) for kind in ("BOOL", *types)}
    block.text = {
        "block": "Part",
        "enums": {"Phase": list(_PHASES)},
        "structs": {"Record": {**record, "OfPhase": "Phase"}},
        **block.text,
    }
    pins = {"In1": "BOOL", "In2": "BOOL", "InINT": "INT", f"Param{types[-1]}": types[-1]}
    program = _RandomPlant(chance, types, {**PINS, "Part": pins})
    program.write(rungs=4)
    program.text = {"program": "plant", "use": ["part.yaml"], **program.text}
    return program, block


class _RandomPlant(RandomUnit):
    """Adds parameters, initial and retained values, operators' writes, enums and structures."""

    def __init__(self, chance, types, blocks):
        super().__init__(chance, types, aggregates=True, clock=True, blocks=blocks)
        self.kinds = ("BOOL", *types)
        self.text = {}

    def write(self, rungs):
        """Make `text`. Its bounded count gives properties that need induction, and so lemmas."""
        first = [self.part()] if "Part" in self.blocks else []
        drawn = self.document(rungs)["rungs"]
        count = {"name": "Count", "when": ["In0", "Count < Most"], "then": ["Count := Count + 1"]}
        params = {f"Param{kind}": self.declared(kind) for kind in self.kinds}
        params |= {"Most": {"type": "INT", "initial": 2}, "Setup": "Record"}
        outputs = {name: self.declared(own, may_retain=True) for name, own in self.outputs.items()}
        held = {name: {"type": own, "retain": self.half()} for name, own in self.locals.items()}
        held |= {f"Idle{kind}": self.declared(kind, may_retain=True) for kind in self.kinds}
        held |= {
            "Count": {"type": "INT", "retain": self.half()},
            "Light": {"type": "Phase", "initial": self.phase(), "retain": self.half()},
            "Latest": {"type": "Record", "initial": {"OfPhase": self.phase()}},
            "Log": {"type": "ARRAY[0..1] OF Record", "retain": self.half()},
            "Knob": {**self.declared("INT"), "writable": True},
            "Push": {"type": "BOOL", "command": True},
        }
        self.text = {
            "params": params,
            "inputs": {**self.inputs, "InPhase": "Phase"},
            "outputs": outputs,
            "locals": held,
            "rungs": [*first, *drawn, count],
        }

    def part(self):
        pins = {pin: self.pin(kind, 0) for pin, kind in self.blocks["Part"].items()}
        self.locals["Inner"] = "Part"
        return {"name": "Call", "when": ["In3", {"Inner": pins}]}

    def half(self):
        return self.chance.random() < 0.5

    def phase(self):
        return f"Phase.{self.chance.choice(_PHASES)}"

    def declared(self, kind, may_retain=False):
        scalar = ELEMENTARY_TYPES[kind]
        value = random_value(self.chance, scalar)
        initial = f"T#{abs(value)}ms" if scalar is TIME else format_value(value, scalar)
        retain = {"retain": True} if may_retain and self.half() else {}
        return {"type": kind, "initial": initial, **retain}

    def pin(self, kind, depth):
        if kind in self.types and self.half():
            return self.name(kind)
        return super().pin(kind, depth)

    def action(self):
        if self.chance.random() < 0.7:
            return super().action()
        kind = self.chance.choice(self.kinds)
        return self.chance.choice(
            (
                f"Light := SEL({self.name('BOOL')}, {self.any_phase()}, {self.any_phase()})",
                f"Latest.Of{kind} := {self.expression(kind, 1)}",
                f"Log[{self.index()}] := {self.chance.choice(('Latest', 'Setup'))}",
                f"Latest := Log[{self.index()}]",
                f"Knob := {self.expression('INT', 1)}",
            )
        )

    def any_phase(self):
        return self.chance.choice(("Light", "InPhase", "Latest.OfPhase", self.phase()))

    def name(self, kind):
        if kind not in self.kinds or self.half():
            return super().name(kind)
        records = ("Latest", "Setup", f"Log[{self.index()}]")
        names = [f"Param{kind}", f"Param{kind}", f"Idle{kind}"]
        names.append(f"{self.chance.choice(records)}.Of{kind}")
        if "Inner" in self.locals:
            names.append("Inner.Latch" if kind == "BOOL" else f"Inner.Out{kind}")
        if kind == "BOOL":
            names += ["Push", self.chance.choice(_SYSTEM_FLAGS), f"(Light < {self.any_phase()})"]
        if kind == "INT":
            names += ["Knob", "Count", "TO_INT(Light)"]
        return self.chance.choice(names)

    def expression(self, kind, depth):
        return super().expression(kind, min(depth, _MAX_DEPTH))
