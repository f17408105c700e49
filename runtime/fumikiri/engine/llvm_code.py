"""The native back end: a scan's steps as LLVM assembly.

A BOOL is a byte that holds 0 or 1, in registers too, so relay logic needs no masking. The text
holds numbers only: no name or text from the user's file ever reaches it.
"""

import struct
from functools import reduce

from fumikiri.engine import steps
from fumikiri.engine.lowering import Scan
from fumikiri.program.datatypes import BOOL, LINT, LREAL, REAL, ULINT, Elementary, Family
from fumikiri.program.model import Operator

_STEPS_IN_A_FUNCTION = 200
# A processor holds back a load that follows a store until it knows that the two do not overlap.
# Writing results in batches made relay logic four times as fast as writing each at once.
_STORES_IN_A_BATCH = 32
_MEMORY = "ptr noalias %state, ptr noalias %notes"

_ENTRIES = """
define void @scan({memory}, i64 %now) nounwind noinline {{
  %clock = getelementptr i8, ptr %state, i64 {now_offset}
  store i64 %now, ptr %clock
{calls}
  ret void
}}
define void @repeat({memory}, i64 %first, i64 %period, i64 %count) nounwind {{
start:
  br label %test
test:
  %done = phi i64 [0, %start], [%done.next, %again]
  %now = phi i64 [%first, %start], [%now.next, %again]
  %more = icmp slt i64 %done, %count
  br i1 %more, label %again, label %end
again:
  call void @scan(ptr %state, ptr %notes, i64 %now)
  %done.next = add i64 %done, 1
  %now.next = add i64 %now, %period
  br label %test
end:
  ret void
}}
"""
_INSTRUCTIONS = {
    Operator.ADD: "add",
    Operator.SUBTRACT: "sub",
    Operator.MULTIPLY: "mul",
    Operator.AND: "and",
    Operator.OR: "or",
    Operator.XOR: "xor",
}
_PREDICATES = {
    Operator.LESS: "lt",
    Operator.LESS_OR_EQUAL: "le",
    Operator.GREATER: "gt",
    Operator.GREATER_OR_EQUAL: "ge",
    Operator.EQUAL: "eq",
    Operator.NOT_EQUAL: "ne",
}


def generate(scan: Scan, now_offset: int) -> str:
    """A module that defines `scan` and `repeat`, as `linking.Entry` describes them."""
    intrinsics: set[str] = set()
    functions, calls = [], []
    for number, part in enumerate(scan.parts(_STEPS_IN_A_FUNCTION)):
        body = _Body(intrinsics)
        body.block(part)
        header = f"define internal void @part{number}({_MEMORY}) nounwind noinline {{"
        functions += [header, *body.lines, "ret void\n}"]
        calls.append(f"  call void @part{number}(ptr %state, ptr %notes)")
    entries = _ENTRIES.format(memory=_MEMORY, now_offset=now_offset, calls="\n".join(calls))
    return "\n".join([*sorted(intrinsics), *functions, entries])


def _type(scalar: Elementary) -> str:
    if scalar.family is Family.REAL:
        return "float" if scalar is REAL else "double"
    return f"i{max(8, scalar.bits)}"


def _constant(value: float, scalar: Elementary) -> str:
    if scalar.family is Family.REAL:
        return "0x" + struct.pack(">d", value).hex().upper()
    number = int(value)
    return str(
        number - (1 << scalar.bits)
        if scalar is not BOOL and number >> (scalar.bits - 1) == 1
        else number
    )


class _Body:
    """The instructions of one function."""

    def __init__(self, intrinsics: set[str]) -> None:
        self.lines: list[str] = []
        self._intrinsics = intrinsics
        self._temporaries: dict[int, str] = {}
        self._unwritten: dict[int, tuple[Elementary, str]] = {}

    def block(self, block: list[steps.Step]) -> None:
        for step in block:
            match step:
                case steps.Let(temporary, value):
                    self._temporaries[temporary.number] = self._term(value)
                case steps.Store(place, value):
                    self._write(place, value)
                case steps.Note(offset, value):
                    address = self._emit(f"getelementptr i8, ptr %notes, i64 {offset}")
                    self._store(value.type, self._term(value), address)
                case steps.Copy():
                    self._copy(step)
                case steps.If():
                    self._branch(step)
        self._flush()

    def _emit(self, instruction: str) -> str:
        register = f"%v{len(self.lines)}"
        self.lines.append(f"{register} = {instruction}")
        return register

    def _intrinsic(self, result: str, name: str, *arguments: tuple[str, str]) -> str:
        self._intrinsics.add(f"declare {result} @llvm.{name}({', '.join(t for t, _ in arguments)})")
        call = f"call {result} @llvm.{name}({', '.join(f'{t} {v}' for t, v in arguments)})"
        if result != "void":
            return self._emit(call)
        self.lines.append(call)
        return ""

    def _store(self, scalar: Elementary, value: str, address: str) -> None:
        self.lines.append(f"store {_type(scalar)} {value}, ptr {address}")

    def _read(self, place: steps.Place, scalar: Elementary) -> str:
        if place.indexes:
            self._flush()
        elif place.offset in self._unwritten:
            return self._unwritten[place.offset][1]
        return self._emit(f"load {_type(scalar)}, ptr {self._address(place)}")

    def _write(self, place: steps.Place, term: steps.Term) -> None:
        value = self._term(term)
        if place.indexes or len(self._unwritten) == _STORES_IN_A_BATCH:
            self._flush()
        if place.indexes:
            self._store(term.type, value, self._address(place))
        else:
            self._unwritten[place.offset] = (term.type, value)

    def _flush(self) -> None:
        for offset, (scalar, value) in self._unwritten.items():
            self._store(scalar, value, self._address(steps.Place(offset)))
        self._unwritten.clear()

    def _copy(self, copy: steps.Copy) -> None:
        self._flush()
        target, rest = ("ptr", self._address(copy.target)), (("i64", str(copy.size)), ("i1", "0"))
        if copy.source is None:
            self._intrinsic("void", "memset.p0.i64", target, ("i8", "0"), *rest)
        else:
            source = ("ptr", self._address(copy.source))
            self._intrinsic("void", "memmove.p0.p0.i64", target, source, *rest)

    def _branch(self, choice: steps.If) -> None:
        condition = self._is_nonzero(self._term(choice.condition), BOOL)
        self._flush()
        label = f"b{len(self.lines)}"
        otherwise = f"{label}.else" if choice.otherwise else f"{label}.end"
        self.lines.append(f"br i1 {condition}, label %{label}, label %{otherwise}\n{label}:")
        self.block(choice.then)
        if choice.otherwise:
            self.lines.append(f"br label %{label}.end\n{otherwise}:")
            self.block(choice.otherwise)
        self.lines.append(f"br label %{label}.end\n{label}.end:")

    def _address(self, place: steps.Place) -> str:
        address = self._emit(f"getelementptr i8, ptr %state, i64 {place.offset}")
        for index in place.indexes:
            position = self._term(index.position)
            address = self._emit(
                f"getelementptr [{index.stride} x i8], ptr {address}, i64 {position}"
            )
        return address

    def _term(self, term: steps.Term) -> str:
        match term:
            case steps.Load(place, scalar):
                return self._read(place, scalar)
            case steps.Temporary(number):
                return self._temporaries[number]
            case steps.Constant(value, scalar):
                return _constant(value, scalar)
            case steps.Convert(operand, target):
                return self._convert(self._term(operand), operand.type, target)
            case steps.Apply():
                return self._apply(term)

    def _apply(self, term: steps.Apply) -> str:
        operator, scalar = term.operator, term.operands[0].type
        values = [self._term(operand) for operand in term.operands]
        if operator is Operator.SEL:
            return self._select(self._is_nonzero(values[0], BOOL), term.type, values[2], values[1])
        if operator in (Operator.SHL, Operator.SHR):
            return self._shift(term, *values)
        if len(values) == 1:
            return self._unary(operator, values[0], scalar)
        return reduce(lambda left, right: self._binary(operator, left, right, scalar), values)

    def _unary(self, operator: Operator, value: str, scalar: Elementary) -> str:
        kind = _type(scalar)
        if operator is Operator.NOT:
            return self._emit(f"xor {kind} {value}, {1 if scalar is BOOL else -1}")
        if scalar.family is Family.REAL:
            if operator is Operator.NEGATE:
                return self._emit(f"fneg {kind} {value}")
            return self._intrinsic(kind, f"fabs.f{scalar.bits}", (kind, value))
        opposite = self._emit(f"sub {kind} 0, {value}")
        if operator is Operator.NEGATE:
            return opposite
        return self._select(
            self._compare(Operator.LESS, value, "0", scalar), scalar, opposite, value
        )

    def _binary(self, operator: Operator, left: str, right: str, scalar: Elementary) -> str:
        if operator in _INSTRUCTIONS:
            prefix = "f" if scalar.family is Family.REAL else ""
            return self._emit(f"{prefix}{_INSTRUCTIONS[operator]} {_type(scalar)} {left}, {right}")
        if operator in _PREDICATES:
            return self._emit(f"zext i1 {self._compare(operator, left, right, scalar)} to i8")
        if operator in (Operator.MIN, Operator.MAX):
            better = Operator.LESS if operator is Operator.MIN else Operator.GREATER
            return self._select(self._compare(better, right, left, scalar), scalar, right, left)
        return self._divide(operator, left, right, scalar)

    def _divide(self, operator: Operator, dividend: str, divisor: str, scalar: Elementary) -> str:
        kind, zero = _type(scalar), _constant(0, scalar)
        usable = self._is_nonzero(divisor, scalar)
        if scalar.family is Family.REAL:
            return self._select(
                usable, scalar, self._emit(f"fdiv {kind} {dividend}, {divisor}"), zero
            )
        divisor = self._select(usable, scalar, divisor, "1")
        if scalar.is_signed:
            # The processor traps on the least number divided by -1, so both signs are turned.
            by_minus_one = self._compare(Operator.EQUAL, divisor, "-1", scalar)
            opposite = self._unary(Operator.NEGATE, dividend, scalar)
            dividend = self._select(by_minus_one, scalar, opposite, dividend)
            divisor = self._select(by_minus_one, scalar, "1", divisor)
        name = ("s" if scalar.is_signed else "u") + (
            "div" if operator is Operator.DIVIDE else "rem"
        )
        return self._select(
            usable, scalar, self._emit(f"{name} {kind} {dividend}, {divisor}"), zero
        )

    def _shift(self, term: steps.Apply, value: str, count: str) -> str:
        scalar = term.type
        count = self._convert(count, term.operands[1].type, LINT)
        # Read as unsigned, a negative count is past the width too.
        in_range = self._compare(Operator.LESS, count, str(scalar.bits), ULINT)
        name = "shl" if term.operator is Operator.SHL else "lshr"
        shifted = self._emit(
            f"{name} {_type(scalar)} {value}, {self._convert(count, LINT, scalar)}"
        )
        return self._select(in_range, scalar, shifted, "0")

    def _compare(self, operator: Operator, left: str, right: str, scalar: Elementary) -> str:
        predicate = _PREDICATES[operator]
        if scalar.family is Family.REAL:
            test = f"fcmp {'u' if operator is Operator.NOT_EQUAL else 'o'}{predicate}"
        elif operator in (Operator.EQUAL, Operator.NOT_EQUAL):
            test = f"icmp {predicate}"
        else:
            test = f"icmp {'s' if scalar.is_signed else 'u'}{predicate}"
        return self._emit(f"{test} {_type(scalar)} {left}, {right}")

    def _is_nonzero(self, value: str, scalar: Elementary) -> str:
        return self._compare(Operator.NOT_EQUAL, value, _constant(0, scalar), scalar)

    def _select(self, condition: str, scalar: Elementary, if_true: str, if_false: str) -> str:
        kind = _type(scalar)
        return self._emit(f"select i1 {condition}, {kind} {if_true}, {kind} {if_false}")

    def _convert(self, value: str, source: Elementary, target: Elementary) -> str:
        if target is BOOL:
            return self._emit(f"zext i1 {self._is_nonzero(value, source)} to i8")
        if _type(source) == _type(target):
            return value
        if Family.REAL in (source.family, target.family):
            return self._from_double(self._to_double(value, source), target)
        name = "trunc" if target.bits < source.bits else "sext" if source.is_signed else "zext"
        return self._emit(f"{name} {_type(source)} {value} to {_type(target)}")

    def _to_double(self, value: str, source: Elementary) -> str:
        if source is LREAL:
            return value
        name = "fpext" if source is REAL else "sitofp" if source.is_signed else "uitofp"
        return self._emit(f"{name} {_type(source)} {value} to double")

    def _from_double(self, value: str, target: Elementary) -> str:
        if target.family is Family.REAL:
            return value if target is LREAL else self._emit(f"fptrunc double {value} to float")
        whole = self._intrinsic("double", "rint.f64", ("double", value))
        name = f"fpto{'s' if target.is_signed else 'u'}i.sat.{_type(target)}.f64"
        return self._intrinsic(_type(target), name, ("double", whole))
