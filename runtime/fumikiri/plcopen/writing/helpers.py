"""Small POUs that an export adds, where matiec's own would mean something else than Fumikiri's.

Each is standard Structured Text that means the same here as there, so it can be imported again.
"""

from collections.abc import Mapping

from fumikiri.plcopen.writing.names import Names
from fumikiri.program.built_in import STANDARD_BLOCKS, SYSTEM
from fumikiri.program.datatypes import (
    BOOL,
    DINT,
    INT,
    LINT,
    LREAL,
    STRING,
    TIME,
    ULINT,
    DataType,
    Elementary,
    EnumType,
    StructType,
)
from fumikiri.program.model import Operator, Section, Unit, UnitKind, Variable

PREFIX = "FK_"

_TO_MS = """\
(* Runtimes convert TIME as seconds or as milliseconds. Dividing by one second suits both. *)
N := LREAL_TO_LINT(TIME_TO_LREAL(IN) / TIME_TO_LREAL(T#1s) / 1000.0);
{result} := N * 1000000
  + LREAL_TO_LINT(TIME_TO_LREAL(IN - T#1000s * N) * 1000.0 / TIME_TO_LREAL(T#1s));"""
_FROM_MS = """\
(* In parts that matiec works out exactly. Its T#1ms is a nanosecond short. *)
{result} := T#1000s * (IN / 1000000) + T#1s * (IN / 1000 MOD 1000) + T#1s / 1000 * (IN MOD 1000);"""
_ROUNDED = """\
IF IN <> IN THEN {result} := 0;
ELSIF IN <= {least}.0 THEN {result} := {type}#{least};
ELSIF IN >= {most}.0 THEN {result} := {type}#{most};
{upper_half}ELSE {result} := LREAL_TO_{type}(IN);
END_IF;"""
_UPPER_HALF = (
    f"ELSIF IN >= {2**63}.0 THEN {{result}} := LREAL_TO_ULINT(IN - {2**63}.0) + ULINT#{2**63};\n"
)
_TRUNCATED = """\
{result} := IN;
IF ABS(IN) < 4.0E15 THEN {result} := LINT_TO_LREAL(TRUNC(IN)); END_IF;"""
_ANGLE = """\
IF IN1 <> IN1 THEN {result} := IN1; RETURN; END_IF;
IF IN2 <> 0.0 THEN {result} := ATAN(IN1 / IN2); END_IF;
IF IN2 < 0.0 THEN {result} := {result} + SEL(IN1 < 0.0, 4.0, -4.0) * ATAN(LREAL#1.0);
ELSIF IN2 = 0.0 AND IN1 <> 0.0 THEN {result} := SEL(IN1 < 0.0, 2.0, -2.0) * ATAN(LREAL#1.0);
END_IF;"""
_DIVISIONS = {
    Operator.DIVIDE: "IF IN2 = -1 THEN {result} := -IN1;\n"
    "ELSIF IN2 <> 0 THEN {result} := IN1 / IN2;\nEND_IF;",
    Operator.MOD: "IF IN2 <> -1 AND IN2 <> 0 THEN {result} := IN1 MOD IN2; END_IF;",
}

# N characters come before the part that is taken, and K characters after it.
_CUT = """\
M := INT_TO_LINT(LEN(IN1));
N := MIN(MAX(P, 1) - 1, M);
K := M - N;
IF P > 0 THEN K := K - MIN(MAX(L, 0), K); END_IF;
"""
_STRING_FUNCTIONS = {
    Operator.MID: ("IN1 L P", _CUT + "{result} := RIGHT(LEFT(IN1, M - K), M - K - N);"),
    Operator.DELETE: ("IN1 L P", _CUT + "{result} := CONCAT(LEFT(IN1, N), RIGHT(IN1, K));"),
    Operator.REPLACE: (
        "IN1 IN2 L P",
        _CUT + "{result} := CONCAT(LEFT(IN1, N), IN2, RIGHT(IN1, K));",
    ),
    Operator.INSERT: (
        "IN1 IN2 P",
        "M := INT_TO_LINT(LEN(IN1));\nN := MIN(MAX(P, 0), M);\n"
        "{result} := CONCAT(LEFT(IN1, N), IN2, RIGHT(IN1, M - N));",
    ),
    Operator.FIND: (
        "IN1 IN2",
        "M := INT_TO_LINT(LEN(IN1));\nK := INT_TO_LINT(LEN(IN2));\n"
        "WHILE K > 0 AND N + K <= M AND {result} = 0 DO\n"
        "  IF LEFT(RIGHT(IN1, M - N), K) = IN2 THEN {result} := LINT_TO_INT(N + 1); END_IF;\n"
        "  N := N + 1;\nEND_WHILE;",
    ),
}

_TIMER = """\
(* matiec's timer looks at PT only from its second call on. *)
T(IN := IN, PT := MAX(PT, T#0s));
T();
Q := T.Q;
ET := T.ET;"""
_STAND_INS = {
    **dict.fromkeys(("TON", "TOF", "TP"), _TIMER),
    "F_TRIG": "Q := M AND NOT CLK;\nM := CLK;",
    "CTU": "IF CU AND NOT M AND CV < {most} THEN CV := CV + 1; END_IF;\nM := CU;\n"
    "IF R THEN CV := 0; END_IF;\nQ := CV >= PV;",
    "CTD": "IF CD AND NOT M AND CV > {least} THEN CV := CV - 1; END_IF;\nM := CD;\n"
    "IF LD THEN CV := PV; END_IF;\nQ := CV <= 0;",
    "CTUD": "IF CU AND NOT M AND (N OR NOT CD) AND CV < {most} THEN CV := CV + 1; END_IF;\n"
    "IF CD AND NOT N AND (M OR NOT CU) AND CV > {least} THEN CV := CV - 1; END_IF;\n"
    "M := CU;\nN := CD;\n"
    "IF LD THEN CV := PV; END_IF;\nIF R THEN CV := 0; END_IF;\nQU := CV >= PV;\nQD := CV <= 0;",
}
_SYSTEM = """\
FirstScan := NOT M;
M := TRUE;
Clock(IN := TRUE, PT := T#49d);
Now := Clock.ET;
(* matiec takes this pragma as C, and so gives its own clock, which does not stop. *)
{{__SET_VAR(data__->,NOW,,__CURRENT_TIME)}}"""


class Helpers:
    """Makes each helper when it is first asked for. `bodies` has the text of them all."""

    def __init__(self, names: Names) -> None:
        self.bodies: dict[Unit, str] = {}
        self._names = names
        self._made: dict[tuple[str, object], Unit] = {}

    def to_milliseconds(self) -> Unit:
        """From TIME to LINT."""
        return self._function("TIME_TO_MS", {"IN": TIME}, LINT, _TO_MS, scratch="N")

    def from_milliseconds(self) -> Unit:
        """From LINT to TIME."""
        return self._function("MS_TO_TIME", {"IN": LINT}, TIME, _FROM_MS)

    def clock(self) -> Unit:
        """`_System.Now` in a function, which can hold no timer. Only matiec gives it."""
        body = "{result} := IN;\n{{{result} = __CURRENT_TIME;}}"
        return self._function("NOW", {"IN": TIME}, TIME, body)

    def rounding(self, whole: Elementary) -> Unit:
        """From LREAL to an integer, stopping at the ends of its range."""
        body = _ROUNDED.format(
            result="{result}",
            type=whole.name,
            least=whole.minimum,
            most=whole.maximum,
            upper_half=_UPPER_HALF * (whole is ULINT),
        )
        return self._function(f"ROUND_{whole.name}", {"IN": LREAL}, whole, body)

    def real_function(self, operator: Operator) -> Unit:
        """TRUNC that gives an LREAL, or ATAN2."""
        if operator is Operator.TRUNC:
            return self._function("TRUNC", {"IN": LREAL}, LREAL, _TRUNCATED)
        return self._function("ATAN2", {"IN1": LREAL, "IN2": LREAL}, LREAL, _ANGLE)

    def division(self, operator: Operator, whole: Elementary) -> Unit:
        """`/` or MOD that traps neither on 0, nor on the least number over -1."""
        inputs = {"IN1": whole, "IN2": whole}
        return self._function(f"{operator.name}_{whole.name}", inputs, whole, _DIVISIONS[operator])

    def string_function(self, operator: Operator) -> Unit:
        """One that takes a position, or FIND. matiec's cut too much, or miss a match."""
        names, body = _STRING_FUNCTIONS[operator]
        inputs = {name: STRING if name.startswith("IN") else LINT for name in names.split()}
        result = INT if operator is Operator.FIND else STRING
        return self._function(operator.name, inputs, result, body, scratch="KMN")

    def number_of(self, enum: EnumType) -> Unit:
        """From an enum to DINT."""
        arms = [f"  {member}: {{result}} := {n};" for n, member in self._members(enum).items()]
        body = "\n".join(("CASE IN OF", *arms, "END_CASE;"))
        return self._function(f"{self._names.of(enum)}_NUMBER", {"IN": enum}, DINT, body)

    def member_of(self, enum: EnumType) -> Unit:
        """From DINT to an enum. A number that is no member's gives the first."""
        arms = [f"  {n}: {{result}} := {member};" for n, member in self._members(enum).items()]
        body = "\n".join(("CASE IN OF", *arms, "END_CASE;"))
        return self._function(f"{self._names.of(enum)}_MEMBER", {"IN": DINT}, enum, body)

    def selection(self, struct: StructType) -> Unit:
        """SEL for a structure."""
        inputs: dict[str, DataType] = {"G": BOOL, "IN0": struct, "IN1": struct}
        body = "IF G THEN {result} := IN1; ELSE {result} := IN0; END_IF;"
        return self._function(f"SEL_{self._names.of(struct)}", inputs, struct, body)

    def move(self, kind: DataType) -> Unit:
        """MOVE for one type. matiec's functions with ENO can give only single values."""
        if isinstance(kind, Elementary | EnumType):
            name = kind.name if isinstance(kind, Elementary) else self._names.of(kind)
            return self._function(f"MOVE_{name}", {"IN": kind}, kind, "{result} := IN;")
        pins = (Variable("IN", kind, Section.INPUT), Variable("OUT", kind, Section.OUTPUT))
        return self._unit("COPY", pins, "OUT := IN;", variant=kind)

    def stand_in(self, standard: Unit) -> Unit:
        """A block that does what Fumikiri's timer, counter or F_TRIG does."""
        body = _STAND_INS[standard.behaviour]
        memories = [Variable(name, BOOL, Section.LOCAL) for name in "MN" if f"{name} := " in body]
        if body is _TIMER:
            memories = [Variable("T", standard, Section.LOCAL)]
        elif isinstance(count := standard.variables[-1].type, Elementary):
            body = body.format(
                least=f"{count.name}#{count.minimum}", most=f"{count.name}#{count.maximum}"
            )
        return self._unit(standard.name, (*standard.variables, *memories), body)

    def system(self) -> Unit:
        """A block whose outputs are the members of `_System`."""
        assert isinstance(SYSTEM.type, StructType)
        members = [Variable(f.name, f.type, Section.OUTPUT, f.initial) for f in SYSTEM.type.fields]
        members.append(Variable("M", BOOL, Section.LOCAL))
        members.append(Variable("Clock", STANDARD_BLOCKS["TON"], Section.LOCAL))
        return self._unit("SYSTEM_BLOCK", tuple(members), _SYSTEM)

    def _members(self, enum: EnumType) -> dict[int, str]:
        return {number: self._names.value(enum, number) for number in enum.names}

    def _function(
        self,
        name: str,
        inputs: Mapping[str, DataType],
        gives: DataType,
        body: str,
        scratch: str = "",
    ) -> Unit:
        variables = [Variable(each, kind, Section.INPUT) for each, kind in inputs.items()]
        variables += [Variable(each, LINT, Section.LOCAL) for each in scratch]
        return self._unit(name, tuple(variables), body, gives=gives)

    def _unit(
        self,
        name: str,
        variables: tuple[Variable, ...],
        body: str,
        gives: DataType | None = None,
        variant: object = None,
    ) -> Unit:
        if (name, variant) not in self._made:
            written = self._names.fresh(PREFIX + name)
            result = Variable(written, gives, Section.LOCAL) if gives else None
            kind = UnitKind.FUNCTION if result else UnitKind.BLOCK
            unit = self._made[name, variant] = Unit(written, kind, variables, result=result)
            # A result is named in capitals, since a pragma reaches C as it is written.
            self.bodies[unit] = body.format(result=written.upper())
        return self._made[name, variant]
