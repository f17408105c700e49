"""Where matiec, the compiler of Beremiz and OpenPLC, would run an element in another way.

A timer or a counter is swapped for a stand-in that behaves as matiec's does. The rest is warned of.
Neither happens where the difference could not show.
"""

import re
from collections.abc import Iterator
from dataclasses import replace

from fumikiri.plcopen.reading import functions
from fumikiri.plcopen.reading.declarations import is_default
from fumikiri.plcopen.reading.diagram import READERS, WRITERS, Kind, Node, Remark, root_of
from fumikiri.plcopen.reading.pins import data_inputs, enable_input, operands
from fumikiri.plcopen.reading.scope import Scope
from fumikiri.plcopen.reading.stand_ins import COUNTERS, TIMERS, matiec_name
from fumikiri.program.datatypes import Elementary
from fumikiri.program.expressions.widening import WHOLE
from fumikiri.program.model import Conversion, Expression, Operation, Operator
from fumikiri.program.names import fold
from fumikiri.program.syntax import nodes as syntax
from fumikiri.program.syntax.expressions import parse_expression
from fumikiri.program.walking import parts_of

WIDER_STEPS = "wraps each step at its type's width; matiec works in 32 bits until the end"

CROSSED_LIMITS = "gives MX if MN is above MX; matiec then gives MN, unless IN is above that"

_C_INT_BITS = 32
_OVERFLOWING = (Operator.ADD, Operator.SUBTRACT, Operator.MULTIPLY)
_SEE_HIGH_BITS = ("<", "<=", ">", ">=", "=", "<>", "/", "MOD")
_COUNT = re.compile(r"(\w+)\.cv\b")
_TIME_CONVERSION = re.compile(r"(?i)\b(?:TIME_TO_\w+|\w*TO_TIME) ?\(")
_REAL_CONVERSION = re.compile(r"(?i)\bL?REAL_TO_(\w+) ?\(")
_IN_SECONDS = "converts TIME as milliseconds; Beremiz's matiec converts it as seconds"


def use_stand_ins(nodes: list[Node], scope: Scope) -> None:
    """Change the type of each timer and counter that would behave otherwise than matiec's."""
    written = {root_of(node.text) for node in nodes if node.kind in WRITERS}
    counts_read = {name for node in nodes for name in _COUNT.findall(fold(node.text))}
    counts_read |= {fold(s.node.instance) for n in nodes for s in n.sources if fold(s.pin) == "cv"}
    for node in nodes:
        declared = scope.declarations.get(fold(node.instance))
        if declared is None or declared.type != node.text:
            continue
        if node.text in TIMERS:
            differs = (_fixed_preset(node, "PT", scope, written) or 0) <= 0
        elif node.text in COUNTERS:
            # Past its end a count shows only in CV, or once PV has moved or it counts back.
            moves = node.text == "CTU" and _fixed_preset(node, "PV", scope, written) is None
            differs = node.text == "CTUD" or moves or fold(node.instance) in counts_read
        else:
            continue
        if differs and fold(matiec_name(node.text)) not in scope.project.pous:
            node.text = matiec_name(node.text)
            scope.declarations[fold(node.instance)] = replace(declared, type=node.text)


def differences(nodes: list[Node], scope: Scope) -> Iterator[Remark]:
    """What stays different, element by element."""
    read_enos = {source.node for node in nodes for source in node.sources if source.is_eno}
    for node in nodes:
        if _may_fall_at_first(node, scope):
            hint = "there it fires at once if its signal starts FALSE; see that nothing needs that"
            yield Remark(node, "sees no falling edge on the first scan, unlike matiec", hint)
        if node.kind in READERS:
            yield from (Remark(node, each) for each in _arithmetic(node.text, scope))
        elif node.kind is Kind.BLOCK:
            if _TIME_CONVERSION.match(f"{node.text}(") and functions.fixed_type(node.text):
                yield Remark(node, _IN_SECONDS)
            elif words := _failing_otherwise(node, shows_eno=node in read_enos):
                yield Remark(node, words)
        elif node.kind is Kind.WRITE and _takes_eno(node):
            yield Remark(node, "follows ENO; Beremiz never writes FALSE to it")


def _failing_otherwise(node: Node, *, shows_eno: bool) -> str | None:
    """There a function with no answer turns ENO off, and so writes no variable if it has EN."""
    name = node.text.upper()
    if node.instance or name not in ("MUX", "DIV", "LIMIT"):
        return None
    origins = [given.sources[0].node for given in operands(node)]
    numbers = [number_in(each.text) if each.kind is Kind.READ else None for each in origins]
    if name == "LIMIT" and may_cross(numbers[:1] + numbers[2:]):
        return CROSSED_LIMITS
    if name == "MUX" and numbers and numbers[0] not in range(len(numbers) - 1):
        return "gives its last input if K names none; matiec gives 0, and turns ENO off"
    if name == "DIV" and (shows_eno or enable_input(node)) and not all(numbers[1:]):
        return "gives 0 if it divides by zero, and ENO stays on; matiec turns ENO off"
    return None


def may_cross(limits: list[float | None]) -> bool:
    """Whether the MN of a LIMIT could be above its MX. None stands for what is no literal."""
    low, high = [*limits, None, None][:2]
    return low is None or high is None or low > high


def _fixed_preset(node: Node, pin: str, scope: Scope, written: set[str]) -> float | None:
    """The number on a pin, if nothing can change it while the program runs."""
    given = next((g for name, g in data_inputs(node).items() if name.upper() == pin), None)
    if given is None:
        initial = scope.declarations[fold(node.instance)].initial
        presets = initial.items() if isinstance(initial, dict) else ()
        return number_in(next((v for name, v in presets if name.upper() == pin), "0"))
    origin = given.sources[0].node
    if origin.kind is not Kind.READ:
        return None
    if (variable := scope.declarations.get(fold(origin.text))) is None:
        return number_in(origin.text)
    is_own = variable.constant or (variable.group == "localVars" and not variable.address)
    return number_in(variable.initial) if is_own and fold(origin.text) not in written else None


def number_in(written: object) -> float | None:
    """The value of a literal."""
    try:
        literal = parse_expression(written) if isinstance(written, str) else None
    except syntax.TextError:
        return None
    return literal.value if isinstance(literal, syntax.Literal) else None


def _may_fall_at_first(node: Node, scope: Scope) -> bool:
    """Whether it watches for the fall of a signal that is not known to start TRUE."""
    if node.kind is Kind.CONTACT and node.modifiers.edge == "fall":
        variable = scope.declarations.get(fold(node.text))
        return not variable or variable.is_input or is_default(variable.initial)
    pins = (*(given.modifiers for given in node.inputs.values()), *node.outputs.values())
    edges = (each.edge for each in (node.modifiers, node.read_modifiers, *pins))
    return "fall" in edges or (node.kind is Kind.BLOCK and node.text == "F_TRIG")


def _takes_eno(node: Node) -> bool:
    sources = list(node.sources)
    return len(sources) == 1 and sources[0].is_eno and enable_input(sources[0].node) is not None


def _arithmetic(text: str, scope: Scope) -> Iterator[str]:
    """The differences in an expression that is written out as text."""
    if _TIME_CONVERSION.search(text):
        yield _IN_SECONDS
    if any(map(functions.wraps_through, _REAL_CONVERSION.findall(text))):
        yield "stops a real at the ends of the integer's range; matiec wraps it"
    typed = None if text.isidentifier() else scope.expressions.typed(text)
    if typed and any(map(sees_overflow, parts_of(typed))):
        yield WIDER_STEPS


def sees_overflow(part: Expression) -> bool:
    """Whether it looks at all the bits of a sum or product that C would have kept wider."""
    if isinstance(part, Operation) and part.operator.value in _SEE_HIGH_BITS:
        sides = (o.operand if isinstance(o, Conversion) else o for o in part.operands)
        return any(map(_is_narrow_sum, sides))
    return False


def _is_narrow_sum(part: Expression) -> bool:
    is_sum = isinstance(part, Operation) and part.operator in _OVERFLOWING
    kind = part.type
    return (
        is_sum and isinstance(kind, Elementary) and kind.family in WHOLE and kind.bits < _C_INT_BITS
    )
