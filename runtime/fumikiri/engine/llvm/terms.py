"""Terms as LLVM instructions."""

import struct
from abc import ABC, abstractmethod
from functools import reduce

from fumikiri.engine import steps
from fumikiri.engine.llvm.strings import CONVERTIBLE
from fumikiri.program.arithmetic import C_NAMES
from fumikiri.program.datatypes import (
    BOOL,
    LINT,
    LREAL,
    REAL,
    ULINT,
    Elementary,
    Family,
    StringType,
)
from fumikiri.program.model import Operator

_NAN = "0x7FF8000000000000"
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


def type_of(scalar: Elementary) -> str:
    """LLVM's name for a type."""
    if isinstance(scalar, StringType):
        return "%text"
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


class TermWriter(ABC):
    """The instructions of one function, with the declarations and tables that they need."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.lines: list[str] = []
        self.declarations: set[str] = set()
        self.tables: list[str] = []
        self.prologue: list[str] = []
        self.temporaries: dict[int, str] = {}
        self.uses_text = False
        self._table_names: dict[bytes, str] = {}

    @abstractmethod
    def read(self, place: steps.Place, scalar: Elementary) -> str:
        """What a place holds."""

    def emit(self, instruction: str) -> str:
        """Add an instruction, and give the register of its result."""
        register = f"%v{len(self.lines)}"
        self.lines.append(f"{register} = {instruction}")
        return register

    def call(self, result: str, name: str, *arguments: tuple[str, str]) -> str:
        """Call an intrinsic, or a function of the C library just as it is."""
        traits = "" if name.startswith("llvm.") else " nobuiltin nounwind willreturn memory(none)"
        self.declarations.add(
            f"declare {result} @{name}({', '.join(t for t, _ in arguments)}){traits}"
        )
        return self._called(f"{result} @{name}", *(f"{kind} {value}" for kind, value in arguments))

    def text_call(self, function: str, *arguments: str) -> str:
        """Call one of the functions in `strings`."""
        self.uses_text = True
        return self._called(function, *arguments)

    def table(self, content: bytes) -> str:
        """The address of some constant bytes."""
        if content not in self._table_names:
            name = self._table_names[content] = f"@{self.name}.{len(self.tables)}"
            escaped = "".join(f"\\{each:02X}" for each in content)
            self.tables.append(
                f'{name} = private constant [{len(content)} x i8] c"{escaped}", align 8'
            )
        return self._table_names[content]

    def spare(self) -> str:
        """The address of eight bytes, through which a value passes to or from Python."""
        self.prologue = ["%spare = alloca i64"]
        return "%spare"

    def _called(self, function: str, *arguments: str) -> str:
        call = f"call {function}({', '.join(arguments)})"
        if not function.startswith("void"):
            return self.emit(call)
        self.lines.append(call)
        return ""

    def _text(self, text: str) -> str:
        self.uses_text = True
        return f"{{ptr {self.table(text.encode('utf-32-le'))}, i64 {len(text)}}}"

    def _string_function(self, operator: Operator, values: list[str]) -> str:
        text = f"%text {values[0]}"
        if operator is Operator.LEN:
            return self.emit(f"trunc i64 {self.emit(f'extractvalue {text}, 1')} to i16")
        if operator is Operator.FIND:
            return self.text_call("i16 @text.find", text, f"%text {values[1]}")
        return self.text_call("%text @text.mid", text, *(f"i64 {each}" for each in values[1:]))

    def _from_text(self, text: str, source: StringType, target: Elementary) -> str:
        if isinstance(target, StringType):
            is_cut = target.length < source.length
            return (
                self._string_function(Operator.MID, [text, "0", str(target.length)])
                if is_cut
                else text
            )
        start, length = (self.emit(f"extractvalue %text {text}, {part}") for part in (0, 1))
        kind, spare = f"i32 {CONVERTIBLE.index(target)}", f"ptr {self.spare()}"
        self.text_call("void @fumikiri_from_text", kind, spare, f"ptr {start}", f"i64 {length}")
        return self.emit(f"load {type_of(target)}, {spare}")

    def _real_function(self, operator: Operator, values: list[str]) -> str:
        """Both engines call the same C library. A square root is exact, whoever takes it."""
        name = C_NAMES[operator]
        name = f"llvm.{name}.f64" if operator in (Operator.SQRT, Operator.TRUNC) else name
        result = self.call("double", name, *(("double", each) for each in values))
        return self._select(
            self._compare(Operator.EQUAL, result, result, LREAL), LREAL, result, _NAN
        )

    def term(self, term: steps.Term) -> str:
        """A register or a constant that holds a term's value."""
        match term:
            case steps.Load(place, scalar):
                return self.read(place, scalar)
            case steps.Temporary(number):
                return self.temporaries[number]
            case steps.Constant(value, scalar):
                return self._text(value) if isinstance(value, str) else _constant(value, scalar)
            case steps.Convert(operand, target):
                return self._convert(self.term(operand), operand.type, target)
            case steps.Apply():
                return self._apply(term)

    def _apply(self, term: steps.Apply) -> str:
        operator, scalar = term.operator, term.operands[0].type
        values = [self.term(operand) for operand in term.operands]
        if operator is Operator.SEL:
            return self._select(self.is_nonzero(values[0], BOOL), term.type, values[2], values[1])
        if operator in (Operator.SHL, Operator.SHR):
            return self._shift(term, *values)
        if operator in C_NAMES:
            return self._real_function(operator, values)
        if operator in (Operator.LEN, Operator.FIND, Operator.MID):
            return self._string_function(operator, values)
        if len(values) == 1:
            return self._unary(operator, values[0], scalar)
        return reduce(lambda left, right: self._binary(operator, left, right, scalar), values)

    def _unary(self, operator: Operator, value: str, scalar: Elementary) -> str:
        kind = type_of(scalar)
        if operator is Operator.NOT:
            return self.emit(f"xor {kind} {value}, {1 if scalar is BOOL else -1}")
        if scalar.family is Family.REAL:
            if operator is Operator.NEGATE:
                return self.emit(f"fneg {kind} {value}")
            return self.call(kind, f"llvm.fabs.f{scalar.bits}", (kind, value))
        opposite = self.emit(f"sub {kind} 0, {value}")
        if operator is Operator.NEGATE:
            return opposite
        return self._select(
            self._compare(Operator.LESS, value, "0", scalar), scalar, opposite, value
        )

    def _binary(self, operator: Operator, left: str, right: str, scalar: Elementary) -> str:
        if operator in _INSTRUCTIONS:
            prefix = "f" if scalar.family is Family.REAL else ""
            return self.emit(f"{prefix}{_INSTRUCTIONS[operator]} {type_of(scalar)} {left}, {right}")
        if operator in _PREDICATES:
            return self.emit(f"zext i1 {self._compare(operator, left, right, scalar)} to i8")
        if operator in (Operator.MIN, Operator.MAX):
            better = Operator.LESS if operator is Operator.MIN else Operator.GREATER
            return self._select(self._compare(better, right, left, scalar), scalar, right, left)
        return self._divide(operator, left, right, scalar)

    def _divide(self, operator: Operator, dividend: str, divisor: str, scalar: Elementary) -> str:
        kind, zero = type_of(scalar), _constant(0, scalar)
        usable = self.is_nonzero(divisor, scalar)
        if scalar.family is Family.REAL:
            return self._select(
                usable, scalar, self.emit(f"fdiv {kind} {dividend}, {divisor}"), zero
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
        return self._select(usable, scalar, self.emit(f"{name} {kind} {dividend}, {divisor}"), zero)

    def _shift(self, term: steps.Apply, value: str, count: str) -> str:
        scalar = term.type
        count = self._convert(count, term.operands[1].type, LINT)
        # Read as unsigned, a negative count is past the width too.
        in_range = self._compare(Operator.LESS, count, str(scalar.bits), ULINT)
        name = "shl" if term.operator is Operator.SHL else "lshr"
        shifted = self.emit(
            f"{name} {type_of(scalar)} {value}, {self._convert(count, LINT, scalar)}"
        )
        return self._select(in_range, scalar, shifted, "0")

    def _compare(self, operator: Operator, left: str, right: str, scalar: Elementary) -> str:
        if isinstance(scalar, StringType):
            order = self.text_call("i64 @text.order", f"%text {left}", f"%text {right}")
            return self._compare(operator, order, "0", LINT)
        predicate = _PREDICATES[operator]
        if scalar.family is Family.REAL:
            test = f"fcmp {'u' if operator is Operator.NOT_EQUAL else 'o'}{predicate}"
        elif operator in (Operator.EQUAL, Operator.NOT_EQUAL):
            test = f"icmp {predicate}"
        else:
            test = f"icmp {'s' if scalar.is_signed else 'u'}{predicate}"
        return self.emit(f"{test} {type_of(scalar)} {left}, {right}")

    def is_nonzero(self, value: str, scalar: Elementary) -> str:
        """An `i1`, as a branch needs."""
        return self._compare(Operator.NOT_EQUAL, value, _constant(0, scalar), scalar)

    def _select(self, condition: str, scalar: Elementary, if_true: str, if_false: str) -> str:
        kind = type_of(scalar)
        return self.emit(f"select i1 {condition}, {kind} {if_true}, {kind} {if_false}")

    def _convert(self, value: str, source: Elementary, target: Elementary) -> str:
        if isinstance(source, StringType):
            return self._from_text(value, source, target)
        if target is BOOL:
            return self.emit(f"zext i1 {self.is_nonzero(value, source)} to i8")
        if type_of(source) == type_of(target):
            return value
        if Family.REAL in (source.family, target.family):
            return self._from_double(self._to_double(value, source), target)
        name = "trunc" if target.bits < source.bits else "sext" if source.is_signed else "zext"
        return self.emit(f"{name} {type_of(source)} {value} to {type_of(target)}")

    def _to_double(self, value: str, source: Elementary) -> str:
        if source is LREAL:
            return value
        name = "fpext" if source is REAL else "sitofp" if source.is_signed else "uitofp"
        return self.emit(f"{name} {type_of(source)} {value} to double")

    def _from_double(self, value: str, target: Elementary) -> str:
        if target.family is Family.REAL:
            return value if target is LREAL else self.emit(f"fptrunc double {value} to float")
        whole = self.call("double", "llvm.rint.f64", ("double", value))
        name = f"llvm.fpto{'s' if target.is_signed else 'u'}i.sat.{type_of(target)}.f64"
        return self.call(type_of(target), name, ("double", whole))
