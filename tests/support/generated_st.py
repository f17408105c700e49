"""Seeded random programs in Structured Text, which call ladder and are called by it.

Every loop ends within a few passes. Functions write globals and what they are lent, even in the
middle of an expression, so the order in which things are worked out shows.
"""

import random

import yaml

from tests.support.generated import EVERY_TYPE, PINS, RandomUnit

_TYPES = """
TYPE
  Gear : (Low := 2, High := 5, Top := -9);
  Few : INT (1..4);
  Row : ARRAY[-1..2] OF INT;
  Item : STRUCT Count : INT := 3; Flag : BOOL; Speed : Gear; Label : STRING[4] := 'it'; Level : Few;
    Cells : Row; END_STRUCT;
END_TYPE
VAR_GLOBAL Tally : INT := 1; Shared : Row := [4(7)]; Common : TON; END_VAR
VAR_GLOBAL CONSTANT Weights : Row := [5, -6, 7, 8]; END_VAR
"""
_LOCALS = """Cells : Row := [1, 2]; Grid : ARRAY[0..1] OF Row; One : Item;
  Items : ARRAY[0..1] OF Item; Speed : Gear; Level : Few;
  i, j, Fuel1, Fuel2, Num : INT; Tiny : SINT; Wide : LINT; Flag : BOOL;"""
_INDEXES = ("0", "1", "i", "j", "i - 1", "Level", "InINT", "Num MOD 3", "BOOL_TO_INT(In0)")
_LOOPS = (
    "FOR {c} := 0 TO 2 DO {body} END_FOR;",
    "FOR {c} := 2 TO -1 BY -1 DO {body} END_FOR;",
    "FOR {c} := LIMIT(-1, {n}, 1) TO LIMIT(0, {n}, 2) DO {body} END_FOR;",
    "FOR {c} := 1 TO Level BY 2 DO {body} END_FOR;",
    "FOR {c} := 1 TO {n} MOD 3 BY SEL(In1, 1, -2) DO {body} END_FOR;",
    "FOR {c} := 0 TO 3 DO IF In2 THEN {c} := {c} + 1; END_IF; {body} END_FOR;",
    "{fuel} := 3; WHILE {fuel} > 0 AND {flag} DO {fuel} := {fuel} - 1; {body} END_WHILE;",
    "{fuel} := 3; REPEAT {fuel} := {fuel} - 1; {body} UNTIL {fuel} = 0 OR {flag} END_REPEAT;",
)
_LOOPS_TO_THE_END = (
    "FOR Tiny := 126 TO 127 DO {body} END_FOR;",
    "FOR Wide := 9223372036854775806 TO 9223372036854775807 DO {body} END_FOR;",
    "FOR Level := 3 TO 4 DO Num := Num + Level; END_FOR;",
)


def write_st_program(folder, seed, statements=12):
    """Write a program and the files that it uses. Returns its path, which may be that of ladder."""
    chance = random.Random(seed)
    functions, blocks = [], ["Rungs"]

    def unit(kind, name, count):
        return RandomPou(chance, kind, name, functions[:], blocks[:]).text(count)

    library = "{use 'rungs.yaml'}" + _TYPES
    for name in ("First", "Second"):
        library += unit("FUNCTION", name, statements // 4)
        functions.append(name)
    for name in ("Inner", "Outer"):
        library += unit("FUNCTION_BLOCK", name, statements // 3)
        blocks.append(name)
    rungs = RandomUnit(chance, EVERY_TYPE, True, True, PINS).document(2)
    _write_yaml(folder / "rungs.yaml", {"block": "Rungs", **rungs})
    (folder / "library.st").write_text(library, encoding="utf-8")
    if seed % 4 == 3:
        ladder = CallingLadder(chance).document(statements // 2)
        return _write_yaml(
            folder / "main.yaml", {"program": "main", "use": ["library.st"], **ladder}
        )
    path = folder / "main.st"
    path.write_text("{use 'library.st'}\n" + unit("PROGRAM", "main", statements), encoding="utf-8")
    return path


def _write_yaml(path, document):
    path.write_text(yaml.safe_dump(document, sort_keys=False))
    return path


class CallingLadder(RandomUnit):
    """Rungs that call the blocks and functions of the library, and arrays of instances."""

    def __init__(self, chance):
        lending = {"In1": "BOOL", "InINT": "INT", "Lent": "Lent"}
        super().__init__(chance, EVERY_TYPE, True, True, {**PINS, "Outer": lending})
        self.locals |= {"Many": "ARRAY[0..1] OF Inner", "Waits": "ARRAY[0..1] OF TOF"}
        self.uncalled = ["Waits", "Many"]

    def call(self, depth):
        if self.chance.random() < 0.6 or not self.uncalled:
            return super().call(depth)
        pins = {"Many": {"Lent": self.pin("Lent", depth)}, "Waits": {"PT": "T#30ms"}}
        name = self.uncalled.pop()
        return {f"{name}[{self.index()}]": pins[name]}

    def pin(self, kind, depth):
        if kind == "Lent":
            return self.chance.choice(("OutINT", "Tally", f"Grid[{self.index()}][0]"))
        return super().pin(kind, depth)

    def name(self, kind):
        if kind == "INT" and self.chance.random() < 0.4:
            lent = self.pin("Lent", 0)
            calls = f"Second(InINT := InINT, Lent := {lent})"
            return self.chance.choice((calls, "Tally", f"Many[{self.index()}].OutINT"))
        return super().name(kind)


class RandomPou(RandomUnit):
    """A function, a block or a program. It has an input and an output of every type."""

    def __init__(self, chance, kind, name, functions, blocks):
        super().__init__(chance, EVERY_TYPE, False, False, {})
        self.kind, self.own_name, self.functions = kind, name, functions
        self.instances = {}
        if kind != "FUNCTION":
            standard = chance.sample(list(PINS), 2)
            self.instances = {f"A{each}": each for each in (*standard, *blocks[-2:], blocks[0])}
            self.instances |= {"Waits[{}]": "TON", "Many[{}]": blocks[-1], "Common": "TON"}
        self.loops = 0

    def text(self, count):
        def listed(variables):
            return " ".join(f"{name} : {self.sized(kind)};" for name, kind in variables.items())

        own = {n: kind for n, kind in self.instances.items() if n != "Common"}
        arrays = {n[:-4]: f"ARRAY[0..1] OF {kind}" for n, kind in own.items() if "[" in n}
        single = {n: kind for n, kind in own.items() if "[" not in n}
        is_function, is_program = self.kind == "FUNCTION", self.kind == "PROGRAM"
        sections = [
            f"{self.kind} {self.own_name}{' : INT' * is_function}",
            f"VAR_INPUT {listed(self.inputs)} Given : Item; Listed : Row; END_VAR",
            f"VAR_OUTPUT {listed(self.outputs)} END_VAR",
            f"VAR{'' if is_program else '_IN_OUT'} Lent : INT; END_VAR",
            f"VAR {_LOCALS} {listed(single | arrays)} END_VAR",
            "VAR_TEMP Scratch : INT := 4; END_VAR",
            self.loop(1),
            *(self.statement(2) for _ in range(count - 1)),
            f"{self.own_name} := {self.expression('INT', 1)};" * is_function,
            f"END_{self.kind}\n",
        ]
        return "\n".join(sections)

    def body(self, depth):
        return "\n".join(self.statement(depth) for _ in range(self.chance.choice((1, 1, 2, 3))))

    def statement(self, depth):
        makers = [self.assignment] * 3 + [self.copy, self.invocation, self.invocation, self.jump]
        if depth:
            makers += [self.if_, self.if_, self.case, self.loop, self.loop]
        return self.chance.choice(makers)(depth - 1)

    def assignment(self, _):
        kind = self.chance.choice((self.chance.choice(EVERY_TYPE), "INT", "BOOL", "STRING"))
        others = {"INT": ["Level", "One.Level", "Speed"], "BOOL": ["OutWORD.3", "Cells[j].15"]}
        target = self.chance.choice([self.target(kind)] * 5 + others.get(kind, []))
        return f"{target} := {self.expression(kind, 2)};"

    def copy(self, _):
        rows = ["Cells", "Shared", "One.Cells", f"Grid[{self.index()}]"]
        items = ["One", f"Items[{self.index()}]"]
        targets, constant = self.chance.choice(
            ((rows, "Weights"), (rows, "Listed"), (items, "Given"))
        )
        return f"{self.chance.choice(targets)} := {self.chance.choice([*targets, constant])};"

    def jump(self, _):
        way = self.chance.choice(("EXIT", "CONTINUE") * 2 * self.loops + ("RETURN",))
        return f"IF {self.expression('BOOL', 1)} AND In3 THEN {way}; END_IF;"

    def if_(self, depth):
        count = self.chance.choice((1, 1, 2, 3))
        branches = [f"{self.expression('BOOL', 1)} THEN {self.body(depth)}" for _ in range(count)]
        return f"IF {' ELSIF '.join(branches)} {self.otherwise(depth)} END_IF;"

    def case(self, depth):
        numbers = (self.expression("INT", 1), ("0", "1, 3", "-9..-1, 4..300"))
        selector, labels = self.chance.choice((numbers, numbers, ("Speed", ("Low", "Top"))))
        arms = " ".join(f"{label}: {self.body(depth)}" for label in labels)
        return f"CASE {selector} OF {arms} {self.otherwise(depth)} END_CASE;"

    def otherwise(self, depth):
        return f"ELSE {self.body(depth)}" if self.chance.random() < 0.5 else ""

    def loop(self, depth):
        form = self.chance.choice(_LOOPS + (() if self.loops else _LOOPS_TO_THE_END))
        parts = {"c": "ij"[self.loops], "fuel": f"Fuel{self.loops + 1}"}
        parts |= {"n": self.expression("INT", 1), "flag": self.expression("BOOL", 1)}
        self.loops += 1
        body = f"OutDINT := OutDINT * 3 + {parts['c']} + 1; {self.body(depth)}"
        self.loops -= 1
        return form.format(**parts, body=body)

    def invocation(self, _):
        enabling = [f"EN := {self.expression('BOOL', 1)}", "ENO => Flag"]
        pins = enabling if self.chance.random() < 0.25 else []
        if self.functions and (not self.instances or self.chance.random() < 0.3):
            return f"{self.target('INT')} := {self.function_call(pins)};"
        if not self.instances:
            return f"Num := ADD({', '.join([*pins, 'IN1 := Num', 'IN2 := InINT'])});"
        name, block = self.chance.choice(list(self.instances.items()))
        if block in PINS:
            power = {"CTU": "CU", "CTD": "CD", "CTUD": "CU", "SR": "S1", "RS": "S"}
            given = {power.get(block, "CLK" if "TRIG" in block else "IN"): "BOOL", **PINS[block]}
            pins += [f"{pin} := {self.pin(kind, 0)}" for pin, kind in given.items()]
        else:
            pins += self.arguments(is_ladder=block == "Rungs")
        return f"{name.format(self.index())}({', '.join(pins)});"

    def pin(self, kind, depth):
        return self.name(kind) if kind == "BOOL" else super().pin(kind, depth)

    def function_call(self, pins):
        return f"{self.chance.choice(self.functions)}({', '.join(pins + self.arguments())})"

    def arguments(self, is_ladder=False):
        kinds = list(dict.fromkeys(("INT", *self.chance.sample(EVERY_TYPE, 3))))
        pins = [f"In{n} := {self.name('BOOL')}" for n in self.chance.sample(range(4), 3)]
        pins += [f"In{kind} := {self.name(kind)}" for kind in kinds]
        if not is_ladder:
            pins.insert(self.chance.randrange(len(pins)), f"Given := Items[{self.index()}]")
            pins.insert(self.chance.randrange(len(pins)), "Listed := Shared")
            pins.append(f"Lent := {self.target('INT')}")
        return [*pins, f"Out{kinds[-1]} => {self.target(kinds[-1])}", "NOT Latch => One.Flag"]

    def index(self):
        return self.chance.choice(_INDEXES)

    def target(self, kind):
        first, second = self.index(), self.index()
        numbers = ["Num", "Lent", "Tally", "Scratch", f"Cells[{first}]", f"Shared[{first}]"]
        others = {
            "INT": [*numbers, f"Grid[{first}, {second}]", f"Items[{first}].Count"],
            "BOOL": ["Flag", f"Items[{first}].Flag"],
            "STRING": [f"Items[{first}].Label"],
        }
        own = "Latch" if kind == "BOOL" else f"Out{kind}"
        return self.chance.choice([own, *others.get(kind, ())])

    def name(self, kind):
        roll, at = self.chance.random(), self.index()
        if kind == "INT" and self.functions and roll < 0.08:
            return self.function_call([])
        if roll < 0.35:
            return super().name(kind)
        others = {
            "INT": ["i", "j", "Level", "Given.Level", f"Weights[{at}]", "TO_INT(One.Speed)"],
            "BOOL": ["(Speed = High)", f"Cells[{at}].1", "Common.Q"],
            "TIME": ["Common.ET"],
        }
        if self.instances:
            others["BOOL"].append(f"Waits[{at}].Q")
            others["TIME"].append(f"Waits[{at}].ET")
            others.setdefault(kind, []).extend([f"Many[{at}].Out{kind}"] * (kind != "BOOL"))
        choices = others.get(kind)
        return self.chance.choice(choices) if choices and roll < 0.6 else self.target(kind)
