"""The reference back end: a scan's steps as Python source.

The source holds numbers only. No name or text from the user's file ever reaches it.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from fumikiri.engine import arithmetic, steps
from fumikiri.engine.backend import Entry
from fumikiri.engine.lowering import Scan
from fumikiri.engine.slots import format_of, size_of
from fumikiri.program.datatypes import BOOL, REAL, Elementary, Family, Value, to_single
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


def generate(scan: Scan, now_offset: int) -> bytes:
    """The source of `bind(state, notes)`, which returns a function that runs one scan."""
    lines = ["def bind(state, notes):"]
    lines += [f" as_{code} = memoryview(state).cast('{code}')" for code in _FORMATS]
    parts = list(scan.parts(_STEPS_IN_A_FUNCTION))
    for number, part in enumerate(parts):
        lines += [f" def part_{number}():", *_block(part, 2)]
    lines += [" def scan(now_ms):", f"  as_q[{now_offset // 8}] = now_ms"]
    lines += [f"  part_{number}()" for number in range(len(parts))]
    return "\n".join([*lines, " return scan", ""]).encode()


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
    source = f"lambda {', '.join(map(_term, parameters))}: {_term(term)}"
    function: Callable[..., Value] = eval(source, _namespace())
    return function


def _namespace() -> dict[str, Any]:
    return {**vars(arithmetic), "to_single": to_single}


def _block(block: list[steps.Step], depth: int) -> Iterator[str]:
    indent = " " * depth
    if not block:
        yield f"{indent}pass"
    for step in block:
        if isinstance(step, steps.If):
            yield f"{indent}if {_term(step.condition)}:"
            yield from _block(step.then, depth + 1)
            if step.otherwise:
                yield f"{indent}else:"
                yield from _block(step.otherwise, depth + 1)
        else:
            yield indent + _statement(step)


def _statement(step: steps.Let | steps.Store | steps.Copy | steps.Note) -> str:
    match step:
        case steps.Let(temporary, value):
            return f"{_term(temporary)} = {_term(value)}"
        case steps.Store(place, value):
            return f"{_cell(place, value.type)} = {_term(value)}"
        case steps.Note(offset, value):
            return f"notes[{offset}] = {_term(value)}"
        case steps.Copy(target, source, size):
            copied = f"bytes({size})" if source is None else _stretch(source, size)
            return f"{_stretch(target, size)} = {copied}"


def _address(place: steps.Place, unit: int) -> str:
    moves = "".join(f" + {_term(i.position)} * {i.stride // unit}" for i in place.indexes)
    return f"{place.offset // unit}{moves}"


def _cell(place: steps.Place, scalar: Elementary) -> str:
    view = "state" if scalar is BOOL else f"as_{format_of(scalar)}"
    return f"{view}[{_address(place, size_of(scalar))}]"


def _stretch(place: steps.Place, size: int) -> str:
    start = _address(place, 1)
    return f"state[{start} : {start} + {size}]"


def _term(term: steps.Term) -> str:
    match term:
        case steps.Load(place, scalar):
            return _cell(place, scalar)
        case steps.Temporary(number):
            return f"t{number}"
        case steps.Constant(value, scalar):
            if scalar.family is not Family.REAL:
                return f"({int(value)})"
            return f"({float(value)!r})" if math.isfinite(value) else f"float('{value}')"
        case steps.Convert(operand, target):
            return _conversion(_term(operand), operand.type, target)
        case steps.Apply(operator, operands, result):
            return _operation(operator, [_term(operand) for operand in operands], result)


def _operation(operator: Operator, operands: list[str], result: Elementary) -> str:
    if operator in _SYMBOLS:
        return _chain((_BOOL_SYMBOLS if result is BOOL else _SYMBOLS)[operator], operands)
    if operator in (Operator.MIN, Operator.MAX):
        return f"{operator.value.lower()}({', '.join(operands)})"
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
