"""The reference back end: a scan's steps as Python source.

The source holds numbers only. No name or text from the user's file ever reaches it.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import chain, repeat
from typing import Any

from fumikiri.engine import steps
from fumikiri.engine.backend import Entry
from fumikiri.engine.lowering.scan import Scan
from fumikiri.engine.slots import format_of, size_of, text_bytes, text_in
from fumikiri.engine.text import from_text, to_text
from fumikiri.program import arithmetic
from fumikiri.program.datatypes import (
    BOOL,
    ELEMENTARY_TYPES,
    REAL,
    Elementary,
    Family,
    StringType,
    Value,
    to_single,
)
from fumikiri.program.model import Operator

_STEPS_IN_A_FUNCTION = 500
_FORMATS = "bBhHiIqQfd"
# Python's compiler recurses once for each operand of a chain such as `a ^ b ^ c`.
_MAX_CHAIN = 50

_SYMBOLS = {
    Operator.LESS: "<",
    Operator.LESS_OR_EQUAL: "<=",
    Operator.GREATER: ">",
    Operator.GREATER_OR_EQUAL: ">=",
    Operator.EQUAL: "==",
    Operator.NOT_EQUAL: "!=",
    Operator.AND: "&",
    Operator.OR: "|",
    Operator.XOR: "^",
}
_BOOL_SYMBOLS = {**_SYMBOLS, Operator.AND: "and", Operator.OR: "or"}
_JUMPS = {
    steps.Jump.EXIT: "break",
    steps.Jump.CONTINUE: "continue",
    steps.Jump.RETURN: "return",
    steps.Jump.HALT: "raise Halt",
}
_STRING_FUNCTIONS = {
    Operator.LEN: "len({})",
    Operator.FIND: "find({}, {})",
    Operator.MID: "{}[{}:][:{}]",
}
_MAY_OVERFLOW = {
    Operator.ADD: "{} + {}",
    Operator.SUBTRACT: "{} - {}",
    Operator.MULTIPLY: "{} * {}",
    Operator.NEGATE: "-{}",
    Operator.ABS: "abs({})",
    Operator.NOT: "~{}",
    Operator.DIVIDE: "divide({}, {})",
    Operator.MOD: "remainder({}, {})",
    Operator.SHL: "shift_left({}, {}, {bits})",
    Operator.SHR: "shift_right({}, {}, {bits})",
}


class _Memory:
    """Some bytes, seen as each kind of scalar. Attributes are named as in `struct`."""

    def __init__(self, content: bytes | bytearray) -> None:
        self.raw = memoryview(content)
        whole_words: Any = self.raw[: len(content) // 8 * 8]
        vars(self).update({code: whole_words.cast(code) for code in _FORMATS})


class _HaltError(Exception):
    """Ends the scan."""


def generate(scan: Scan, now_offset: int) -> bytes:
    """The source of `bind(state, notes)`, which returns a function that runs one scan."""
    writer, parts = _Writer(scan.routines), list(scan.parts(_STEPS_IN_A_FUNCTION))
    lines = ["def bind(state, notes):", " S, N = Memory(state), Memory(notes)"]
    lines += [f" as_{code} = S.{code}" for code in _FORMATS]
    for number, routine in enumerate(scan.routines):
        parameters = ", ".join(f"m{p.number}, p{p.number}" for p in routine.parameters)
        lines += [f" def routine_{number}({parameters}):", *writer.block(routine.body, 2)]
    for number, part in enumerate(parts):
        lines += [f" def part_{number}():", *writer.block(part, 2)]
    lines += [" def scan(now_ms):", f"  as_q[{now_offset // 8}] = now_ms", "  try:"]
    lines += [f"   part_{number}()" for number in range(len(parts))]
    lines += ["  except Halt:", "   pass", " return scan"]
    for table, name in writer.tables.items():
        lines.append(f"{name} = Memory(bytes.fromhex('{table.content.hex()}') + bytes(8))")
    return "\n".join([*lines, ""]).encode()


def link(source: bytes) -> Callable[[bytearray, bytearray], Entry]:
    """Load generated source. The result binds it to one machine's memory."""
    namespace = _namespace()
    exec(compile(source, "<scan>", "exec"), namespace)
    bind_scan = namespace.pop("bind")

    def bind(state: bytearray, notes: bytearray) -> Entry:
        scan = bind_scan(state, notes)

        def repeat(first_ms: int, period_ms: int, count: int) -> None:
            for number in range(count):
                scan(first_ms + number * period_ms)

        return Entry(scan, repeat)

    return bind


def function_of(term: steps.Term, parameters: Sequence[steps.Temporary]) -> Callable[..., Value]:
    """A term that reads no memory, as a function of its temporaries."""
    writer = _Writer([])
    source = f"lambda {', '.join(map(writer.term, parameters))}: {writer.term(term)}"
    function: Callable[..., Value] = eval(source, _namespace())
    return function


def _namespace() -> dict[str, Any]:
    helpers = (to_single, text_in, text_bytes, to_text, from_text, chain, repeat)
    names = {"Memory": _Memory, "Halt": _HaltError, **ELEMENTARY_TYPES}
    return vars(arithmetic) | arithmetic.REAL_FUNCTIONS | names | {f.__name__: f for f in helpers}


class _Writer:
    """Writes steps, and collects the tables that they read."""

    def __init__(self, routines: Sequence[steps.Routine]) -> None:
        self.tables: dict[steps.Table, str] = {}
        self._routines = {routine: number for number, routine in enumerate(routines)}

    def block(self, block: list[steps.Step], depth: int) -> Iterator[str]:
        indent = " " * depth
        if not block:
            yield f"{indent}pass"
        for step in block:
            if isinstance(step, steps.If):
                yield f"{indent}if {self.term(step.condition)}:"
                yield from self.block(step.then, depth + 1)
                if step.otherwise:
                    yield f"{indent}else:"
                    yield from self.block(step.otherwise, depth + 1)
            elif isinstance(step, steps.Loop):
                # `onward` stands first, so that `continue` reaches it.
                yield f"{indent}for again in chain((False,), repeat(True)):\n{indent} if again:"
                yield from self.block(step.onward, depth + 2)
                yield from self.block(step.body, depth + 1)
            elif isinstance(step, steps.Part):
                yield from self.block(step.body, depth)
            else:
                yield indent + self._statement(step)

    def term(self, term: steps.Term) -> str:
        match term:
            case steps.Load(place, StringType() as text):
                return f"text_in({self._stretch(place, size_of(text))})"
            case steps.Load(place, scalar):
                return self._cell(place, scalar)
            case steps.Temporary(number):
                return f"t{number}"
            case steps.Constant(value, scalar):
                return _constant(value, scalar)
            case steps.Convert(operand, target):
                return _conversion(self.term(operand), operand.type, target)
            case steps.Apply(operator, operands, result):
                return _operation(operator, [self.term(each) for each in operands], result)

    def _statement(
        self, step: steps.Let | steps.Store | steps.Copy | steps.Note | steps.Invoke | steps.Jump
    ) -> str:
        match step:
            case steps.Let(temporary, value):
                return f"{self.term(temporary)} = {self.term(value)}"
            case steps.Store(place, value) if isinstance(value.type, StringType):
                size = size_of(value.type)
                return f"{self._stretch(place, size)} = text_bytes({self.term(value)}, {size})"
            case steps.Store(place, value):
                return f"{self._cell(place, value.type)} = {self.term(value)}"
            case steps.Note(offset, value):
                return f"notes[{offset}] = {self.term(value)}"
            case steps.Copy(target, source, size):
                copied = f"bytes({size})" if source is None else self._stretch(source, size)
                return f"{self._stretch(target, size)} = {copied}"
            case steps.Invoke(routine, arguments):
                places = (f"{self._memory(each)}, {self._address(each, 1)}" for each in arguments)
                return f"routine_{self._routines[routine]}({', '.join(places)})"
        return _JUMPS[step]

    def _memory(self, place: steps.Place) -> str:
        match place.base:
            case steps.Parameter(number):
                return f"m{number}"
            case steps.Table() as table:
                return self.tables.setdefault(table, f"K{len(self.tables)}")
        return "N" if place.base else "S"

    def _address(self, place: steps.Place, unit: int) -> str:
        base = place.base
        start = place.offset + (base.offset if isinstance(base, steps.Area) else 0)
        moves = [f"{self.term(i.position)} * {i.stride // unit}" for i in place.indexes]
        if isinstance(base, steps.Parameter):
            moves.append(f"p{base.number}" + (f" // {unit}" if unit > 1 else ""))
        return " + ".join([str(start // unit), *moves])

    def _cell(self, place: steps.Place, scalar: Elementary) -> str:
        if place.base is None:
            view = "state" if scalar is BOOL else f"as_{format_of(scalar)}"
        else:
            view = f"{self._memory(place)}.{'raw' if scalar is BOOL else format_of(scalar)}"
        return f"{view}[{self._address(place, size_of(scalar))}]"

    def _stretch(self, place: steps.Place, size: int) -> str:
        start = self._address(place, 1)
        return f"{self._memory(place)}.raw[{start} : {start} + {size}]"


def _constant(value: Value, scalar: Elementary) -> str:
    if isinstance(value, str):
        return "'" + "".join(f"\\U{ord(each):08x}" for each in value) + "'"
    if scalar.family is not Family.REAL:
        return f"({int(value)})"
    return f"({float(value)!r})" if math.isfinite(value) else f"float('{value}')"


def _operation(operator: Operator, operands: list[str], result: Elementary) -> str:
    if operator in _SYMBOLS:
        return _chain((_BOOL_SYMBOLS if result is BOOL else _SYMBOLS)[operator], operands)
    if operator in (Operator.MIN, Operator.MAX):
        return f"{operator.value.lower()}({', '.join(operands)})"
    if operator in _STRING_FUNCTIONS:
        return _STRING_FUNCTIONS[operator].format(*operands)
    if operator is Operator.CONCAT:
        return f"''.join([{', '.join(operands)}])"
    if operator in arithmetic.C_NAMES:
        return f"{arithmetic.C_NAMES[operator]}({', '.join(operands)})"
    if operator is Operator.SEL:
        return f"({operands[2]} if {operands[0]} else {operands[1]})"
    if result is BOOL:
        return f"(not {operands[0]})"
    if operator is Operator.DIVIDE and result.family is Family.REAL:
        return _fitted("divide_real({}, {})".format(*operands), result)
    return _fitted(_MAY_OVERFLOW[operator].format(*operands, bits=result.bits), result)


def _chain(symbol: str, operands: list[str]) -> str:
    if len(operands) > _MAX_CHAIN:
        half = len(operands) // 2
        operands = [_chain(symbol, operands[:half]), _chain(symbol, operands[half:])]
    return "(" + f" {symbol} ".join(operands) + ")"


def _conversion(value: str, source: Elementary, target: Elementary) -> str:
    if isinstance(target, StringType):
        text = value if isinstance(source, StringType) else f"to_text({value}, {source.name})"
        return f"{text}[:{target.length}]"
    if isinstance(source, StringType):
        return f"from_text({value}, {target.name})"
    if target is BOOL:
        return f"({value} != 0)"
    if target.family is Family.REAL:
        return _fitted(f"float({value})", target)
    if source.family is Family.REAL:
        return f"nearest_integer({value}, {target.minimum}, {target.maximum})"
    fits = target.minimum <= source.minimum and source.maximum <= target.maximum
    return value if fits else _fitted(value, target)


def _fitted(value: str, scalar: Elementary) -> str:
    """Round or wrap an exact result to what its type can hold."""
    if scalar.family is Family.REAL:
        return f"to_single({value})" if scalar is REAL else f"({value})"
    mask = (1 << scalar.bits) - 1
    if not scalar.is_signed:
        return f"(({value}) & {mask})"
    return f"((({value}) + {-scalar.minimum} & {mask}) - {-scalar.minimum})"
