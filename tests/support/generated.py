"""Seeded random programs, and inputs for them, to compare one implementation with another."""

import random

import yaml

from fumikiri.engine.trace import Stimulus
from fumikiri.program.calendar import DAY_MS
from fumikiri.program.datatypes import (
    BOOL,
    DATE,
    ELEMENTARY_TYPES,
    REAL,
    TIME,
    TOD,
    EnumType,
    Family,
    to_single,
)
from fumikiri.program.model import Section

NUMBERS = tuple(n for n in ELEMENTARY_TYPES if n not in ("BOOL", "LWORD", "DATE", "TOD", "DT"))
DATES = ("DATE", "TOD", "DT")
# With all of these, a program also uses every standard function.
EVERY_TYPE = (*NUMBERS, "LWORD", *DATES, "STRING")
PINS = {
    "TON": {"PT": "TIME"},
    "TOF": {"PT": "TIME"},
    "TP": {"PT": "TIME"},
    "CTU": {"R": "BOOL", "PV": "INT"},
    "CTD": {"LD": "BOOL", "PV": "INT"},
    "CTUD": {"CD": "BOOL", "R": "BOOL", "LD": "BOOL", "PV": "INT"},
    "R_TRIG": {},
    "F_TRIG": {},
    "SR": {"R": "BOOL"},
    "RS": {"R1": "BOOL"},
}
_UNCONVERTIBLE = [*({"BOOL", each} for each in DATES), {"DATE", "TOD"}]
_MATHS = ("SQRT", "LN", "LOG", "EXP", "SIN", "COS", "TAN", "ASIN", "ACOS", "ATAN")
_FORMS_OF = {
    "BOOL": ["InWORD.3", "InLINT.63", "IS_VALID({real})"],
    "INT": ["LEN({text})", "FIND({text}, 'ab')", "REAL_TRUNC_INT({real})", "DAY_OF_WEEK(InDATE)"],
    "TIME": ["({dt} - InDT)", "(InTOD - TOD#12:00:00)"],
    "DATE": ["({a} + {span})", "DT_TO_DATE({dt})"],
    "TOD": ["({a} + {span})", "({a} - {span})", "DT_TO_TOD({dt})"],
    "DT": ["({a} + {span})", "({a} - {span})", "CONCAT_DATE_TOD(InDATE, InTOD)"],
    "STRING": [
        *("CONCAT({a}, {b})", "CONCAT({a}, 'a$$', {b})", "LEFT({a}, {n})", "RIGHT({a}, {n})"),
        *("MID({a}, {n}, InINT)", "MID({a}, 2, {n})", "INSERT({a}, {b}, {n})"),
        *("DELETE({a}, InINT, {n})", "REPLACE({a}, {b}, {n}, 2)", "REPLACE({a}, {b}, 1, {n})"),
    ],
    Family.BITS: ["ROL({a}, {n})", "ROR({a}, {n})"],
    Family.REAL: [*(f"{name}({{a}})" for name in _MATHS), "({a} ** {b})", "ATAN2({a}, {b})"],
}


def write_program(folder, seed, rungs=20, types=NUMBERS, aggregates=True, clock=True):
    """Write a program, and a block that it uses, into `folder`. Returns the program's path."""
    chance = random.Random(seed)
    block = RandomUnit(chance, types, aggregates, clock, PINS).document(rungs // 4 + 1)
    (folder / "part.yaml").write_text(yaml.safe_dump({"block": "Part", **block}, sort_keys=False))
    pins = {**PINS, "Part": {"In1": "BOOL", "In2": "BOOL"}}
    program = RandomUnit(chance, types, aggregates, clock, pins).document(rungs)
    path = folder / "generated.yaml"
    document = {"program": "generated", "use": ["part.yaml"], **program}
    path.write_text(yaml.safe_dump(document, sort_keys=False))
    return path


def random_stimuli(layout, seed, scans=60, start_ms=0):
    """Scans at uneven times, with values that favour the ends of each type's range."""
    chance = random.Random(seed)
    inputs = [slot for slot in layout.slots if slot.section is Section.INPUT]
    stimuli, now_ms = [], start_ms
    for _ in range(scans):
        now_ms += chance.choice((0, 1, 10, 10, 10, 25, 70))
        changed = [slot for slot in inputs if chance.random() < 0.3]
        stimuli.append(Stimulus(now_ms, [(s, random_value(chance, s.type)) for s in changed]))
    return stimuli


def random_value(chance, scalar):
    if scalar is BOOL:
        return chance.random() < 0.5
    if isinstance(scalar, EnumType):
        return chance.choice(scalar.numbers)
    if scalar.family is Family.STRING:
        texts = ("", "a", "ab", "abab", "-12", "16#F", "1.5e2", "T#2s", " 7 ", "踏切🚂", "b" * 80)
        return chance.choice(texts)[: scalar.length]
    if scalar.family is Family.DATE:
        day_ms = 0 if scalar is TOD else chance.choice((0, -1, 20_849, 2_932_896)) * DAY_MS
        return day_ms + (0 if scalar is DATE else chance.choice((0, 1500, DAY_MS - 1)))
    if scalar.family is Family.REAL:
        number = chance.choice((0.0, 0.5, 1.5, -2.5, 3e38, -1e30, chance.uniform(-300, 300)))
        return to_single(number) if scalar is REAL else number
    if scalar is TIME:
        return chance.choice((0, 10, 35, 100, -5))
    anywhere = chance.randint(scalar.minimum, scalar.maximum)
    return scalar.wrap(chance.choice((0, 1, 2, 3, -1, scalar.minimum, scalar.maximum, anywhere)))


class RandomUnit:
    def __init__(self, chance, types, aggregates, clock, blocks):
        self.chance, self.types, self.blocks = chance, types, blocks
        self.aggregates, self.clock = aggregates, clock
        self.inputs = {f"In{n}": "BOOL" for n in range(4)} | {f"In{t}": t for t in types}
        self.outputs = {"Latch": "BOOL"} | {f"Out{t}": t for t in types}
        self.locals = {}
        if aggregates:
            self.locals = dict.fromkeys(("Grid", "Spare"), "ARRAY[-1..2] OF ARRAY[0..1] OF INT")

    def document(self, count):
        rungs = [
            {"name": f"Rung {n}", "when": self.series(2), "then": self.actions()}
            for n in range(count)
        ]
        sections = {"inputs": self.inputs, "outputs": self.outputs, "locals": self.locals}
        declarations = {
            key: {name: self.sized(kind) for name, kind in variables.items()}
            for key, variables in sections.items()
            if variables
        }
        return {**declarations, "rungs": rungs}

    def sized(self, kind):
        return f"STRING[{self.chance.choice((3, 6, 9))}]" if kind == "STRING" else kind

    def series(self, depth):
        return [self.element(depth) for _ in range(self.chance.choice((1, 1, 2, 3)))]

    def element(self, depth):
        roll = self.chance.random()
        if depth and roll < 0.2:
            return {"any": [self.series(depth - 1) for _ in range(self.chance.randint(2, 3))]}
        if depth and roll < 0.45:
            return self.call(depth - 1)
        if roll < 0.6:
            return self.expression("BOOL", 2)
        return self.chance.choice(("", "", "not ", "not ", "rise ", "fall ")) + self.name("BOOL")

    def call(self, depth):
        block = self.chance.choice(list(self.blocks))
        pins = {pin: self.pin(kind, depth) for pin, kind in self.blocks[block].items()}
        instance = f"Block{len(self.locals)}"
        self.locals[instance] = block
        return {instance: pins}

    def pin(self, kind, depth):
        if kind == "BOOL":
            return self.series(depth) if self.chance.random() < 0.5 else self.name(kind)
        if kind in self.types and self.chance.random() < 0.2:
            return f"In{kind}"
        return f"T#{self.chance.choice((0, 20, 45, 120))}ms" if kind == "TIME" else "2"

    def actions(self):
        return [self.action() for _ in range(self.chance.randint(1, 3))]

    def action(self):
        roll = self.chance.random()
        if roll < 0.4 and self.types:
            kind = self.chance.choice(self.types)
            return f"Out{kind} := {self.expression(kind, 3)}"
        if roll < 0.5 and self.aggregates:
            row = f"Grid[{self.index()}]"
            cell = f"{row}[{self.index()}] := {self.expression('INT', 1)}"
            return self.chance.choice(
                (cell, cell, f"{row} := Spare[{self.index()}]", "Spare := Grid")
            )
        if roll < 0.65:
            return self.chance.choice(("set Latch", "reset Latch"))
        coil = f"Coil{len(self.outputs)}"
        self.outputs[coil] = "BOOL"
        return self.chance.choice(("", "", "not ")) + coil

    def index(self):
        return self.chance.choice(("0", "1", "InINT", "OutINT MOD 3", "BOOL_TO_INT(In0)"))

    def name(self, kind):
        names = [name for name, own in (self.inputs | self.outputs).items() if own == kind]
        if kind == "INT":
            names += [f"{name}.CV" for name, own in self.locals.items() if own.startswith("CT")]
            names += [f"Grid[{self.index()}][1]"] if self.aggregates else []
        if kind == "TIME" and self.clock:
            names += [f"{name}.ET" for name, own in self.locals.items() if own.startswith("T")]
            names.append("_System.Now")
        return self.chance.choice(names)

    def expression(self, kind, depth):
        if not depth or self.chance.random() < 0.15:
            return self.name(kind)
        form = self.chance.choice(self.forms(kind))
        other = self.chance.choice(self.types or ("BOOL",))
        if (other == kind or {other, kind} in _UNCONVERTIBLE) and "{other}_TO_" in form:
            return self.name(kind)
        if other == "STRING" and kind == "BOOL" and self.chance.random() < 0.3:
            form = "(FIND({x}, {y}) > 1)"
        parts = {"a": kind, "b": kind, "c": kind, "flag": "BOOL", "x": other, "y": other}
        parts |= {"n": "INT", "span": "TIME", "text": "STRING", "dt": "DT", "real": "REAL"}
        used = {
            key: self.expression(own, depth - 1)
            for key, own in parts.items()
            if f"{{{key}}}" in form
        }
        return form.format(**used, other=other, kind=kind)

    def forms(self, kind):
        if "STRING" not in self.types:
            return self.basic_forms(kind)
        either = ["MUX({n} MOD 4, {a}, {b}, {c})", "{other}_TO_{kind}({x})"]
        if kind in ("STRING", *DATES):
            either += ["SEL({flag}, {a}, {b})", "MAX({a}, {b})", "LIMIT({a}, {b}, {c})"]
            return either + _FORMS_OF[kind]
        family = ELEMENTARY_TYPES[kind].family
        return either + self.basic_forms(kind) + _FORMS_OF.get(kind, _FORMS_OF.get(family, []))

    def basic_forms(self, kind):
        forms = ["{other}_TO_{kind}({x})", "SEL({flag}, {a}, {b})"]
        logic = ["({a} AND {b})", "({a} OR {b})", "({a} XOR {b})", "(NOT {a})"]
        family = ELEMENTARY_TYPES[kind].family
        if family is Family.BOOL:
            symbols = ("<", "<=", ">", ">=", "=", "<>") if self.types else ("=", "<>")
            return forms + logic + [f"({{x}} {symbol} {{y}})" for symbol in symbols]
        if family is Family.BITS:
            return forms + logic + ["SHL({a}, 3)", "SHR({a}, InINT)", "SHL({a}, InINT)"]
        forms += ["({a} + {b})", "({a} - {b})", "MIN({a}, {b})", "MAX({a}, {b}, {c})"]
        forms.append("LIMIT({a}, {b}, {c})")
        if family is Family.TIME:
            return [*forms, "({a} * 3)", "({a} / 2)"]
        forms += ["({a} * {b})", "({a} / {b})", "({a} + 1)", "ABS({a})"]
        forms += [] if family is Family.REAL else ["({a} MOD {b})"]
        return forms if family is Family.UNSIGNED else [*forms, "(-{a})"]
