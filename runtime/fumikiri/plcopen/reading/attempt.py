"""One try at writing a network as rungs, following its wires back from each coil and block.

A diagram may wire one output to many places, and a rung cannot. What is shared is either written
out again, or *settled*: worked out once, in a rung of its own, and read back from a variable.
"""

from collections.abc import Callable, Set
from itertools import takewhile
from typing import TypeVar

from fumikiri.plcopen import marks
from fumikiri.plcopen.codes import PlcOpenCode
from fumikiri.plcopen.reading import functions
from fumikiri.plcopen.reading.circuits import (
    Call,
    Contact,
    Rung,
    Series,
    grouped,
    in_parallel,
    names_in,
    size_of,
)
from fumikiri.plcopen.reading.diagram import (
    MAIN,
    PLAIN,
    Input,
    Kind,
    Modifiers,
    Node,
    Source,
    TooLargeError,
    UntranslatableError,
)
from fumikiri.plcopen.reading.networks import Network
from fumikiri.plcopen.reading.pins import (
    MAX_CHAIN,
    Wires,
    data_inputs,
    enable_input,
    is_power,
    operands,
)
from fumikiri.plcopen.reading.project import Origin
from fumikiri.plcopen.reading.scope import Scope, converted
from fumikiri.plcopen.reading.sheet import Sheet
from fumikiri.program.limits import MAX_EXPRESSION_LENGTH

_MAX_TERMS = 2000
_HOLD_EXACTLY = ("CTU", "CTD", "CTUD", "SR", "RS")
_HOLD_NEARLY = {
    **dict.fromkeys(("TON", "TOF", "TP"), "goes on timing while EN is off"),
    **dict.fromkeys(("R_TRIG", "F_TRIG"), "ends its pulse even while EN is off"),
}
_TRUTHS = {"TRUE": "TRUE", "1": "TRUE", "0": "FALSE"}
_NO_POWER: Series = (Contact("FALSE"),)

_Found = TypeVar("_Found")


class Attempt:
    """`settled` are the elements to work out once. `second_coils` must become assignments."""

    def __init__(
        self, scope: Scope, network: Network, settled: Set[Node], second_coils: Set[Node]
    ) -> None:
        self.sheet, self._wires = Sheet(scope), Wires(scope, network.nodes)
        self._has_loop = network.has_loop
        self._is_matiec = scope.project.origin is Origin.MATIEC
        self._scope, self._settled, self._second_coils = scope, settled, second_coils
        self._powers: dict[Source, Series] = {}
        self._junctions: dict[tuple[Source, ...], Series] = {}
        self._results: dict[Node, str] = {}
        self._holders: dict[Node, str] = {}
        self._kept_enables: dict[Node, Series] = {}
        self._held: set[Node] = set()
        self._calls: dict[Node, Series] = {}
        self._done: set[Node] = set()
        self._following: list[Node] = []

    def act(self, node: Node) -> None:
        """Write the rung of a coil, a variable or a block, unless that has been done."""
        if node in self._done or node in self._following:
            return
        if node.kind is Kind.BLOCK:
            if node not in self._calls:
                self.sheet.rungs.append(Rung(self._call(node)))
        elif node.inputs[MAIN].sources:
            self._follow(node, lambda: self._write(node))
        self._done.add(node)

    def _write(self, node: Node) -> None:
        given = node.inputs[MAIN]
        self.sheet.translated.add(node)
        if self._takes_a_value(node):
            source = given.sources[0]
            guard = self._enabled(source.node) if source.node.kind is Kind.BLOCK else ()
            value = self._as(self._scope.type_of(node.text), self._value(source, guard), given)
            self.sheet.add(guard, f"{node.text} := {_negated(value, node.modifiers)}")
        else:
            self._drive(node, self._joined(given))

    def _takes_a_value(self, node: Node) -> bool:
        source, *others = node.inputs[MAIN].sources
        acts_as_coil = node.kind is Kind.COIL or node.modifiers.storage or node.modifiers.edge
        if acts_as_coil or node.bit is not None or others or is_power(source):
            return False
        return self._scope.type_of(node.text) != "BOOL" or self._wires.is_result(source)

    def _drive(self, node: Node, power: Series) -> None:
        negated, edge, storage = node.modifiers
        is_assigned = node in self._second_coils or node.bit is not None
        inverts_coil = negated and not (edge or storage or is_assigned)
        power = self.sheet.modified(power, Modifiers(negated and not inverts_coil, edge), node)
        if node.bit is not None:
            self._drive_bit(node, node.bit, power)
        elif is_assigned:
            self.sheet.add((), f"{node.text} := {self.sheet.expression(power, node)}")
        elif node.text == marks.IDLE_COIL:
            self.sheet.rungs.append(Rung(power))
        else:
            self.sheet.add(power, f"{storage or 'not' * inverts_coil} {node.text}".lstrip())

    def _drive_bit(self, node: Node, bit: int, power: Series) -> None:
        cleared, raised = functions.with_bit(node.text, self._scope.type_of(node.text), bit)
        if storage := node.modifiers.storage:
            self.sheet.add(power, f"{node.text} := {raised if storage == 'set' else cleared}")
        else:
            chosen = f"SEL({self.sheet.expression(power, node)}, {cleared}, {raised})"
            self.sheet.add((), f"{node.text} := {chosen}")

    # Power: what a wire carries, as a series of conditions.

    def _joined(self, given: Input) -> Series:
        key = tuple(given.sources)
        if key not in self._junctions:
            self._junctions[key] = in_parallel([self._power(s) for s in key]) if key else _NO_POWER
        return self._junctions[key]

    def _power(self, source: Source) -> Series:
        if source not in self._powers:
            node = source.node
            power = (
                self._block_power(source) if node.kind is Kind.BLOCK else self._plain_power(node)
            )
            if size_of(power) > _MAX_TERMS:
                raise TooLargeError(node, "is fed by too large a network; split it")
            self._powers[source] = power
        return self._powers[source]

    def _plain_power(self, node: Node) -> Series:
        if node.kind is not Kind.COIL:
            self.sheet.translated.add(node)
        if node.kind is Kind.RAIL:
            return ()
        if node.kind in (Kind.READ, Kind.WRITE_AND_READ):
            self._bring_up_to_date(node)
            operand = _TRUTHS.get(node.text.upper(), node.text)
            is_rail = operand == "TRUE" and node.read_modifiers == PLAIN
            return () if is_rail else (_contact(operand, node.read_modifiers),)
        if not node.inputs[MAIN].sources:
            self.sheet.warn(PlcOpenCode.LEFT_OUT, f"no power reaches {node}", node)
        before = self._follow(node, lambda: self._joined(node.inputs[MAIN]))
        if node.kind is Kind.COIL:
            return before
        power = (*before, _contact(node.text, node.modifiers))
        return (Contact(self.sheet.kept(power, node)),) if node in self._settled else power

    def _block_power(self, source: Source) -> Series:
        node = source.node
        if source.is_eno:
            power = self._enabled(node)
        elif not node.instance:
            guard = () if node in self._following else self._enabled(node)
            power = (*guard, Contact(self._result(node, guard)))
        elif self._runs_in_line(source):
            power = self._call(node)
        else:
            is_guarded = self._wires.is_result(source) and node not in self._following
            guard = self._enabled(node) if is_guarded else ()
            power = (*guard, Contact(self._output(source, guard)))
        return self.sheet.modified(power, node.outputs.get(source.pin, PLAIN), node)

    def _runs_in_line(self, source: Source) -> bool:
        node, signature = source.node, self._wires.signature(source.node)
        has_run = node in self._done or node in self._following or node in self._settled
        return (
            not has_run
            and not enable_input(node)
            and signature.pin(source.pin) == signature.power_out
        )

    def _enabled(self, node: Node) -> Series:
        if (given := enable_input(node)) is None or node in self._kept_enables:
            return self._kept_enables.get(node, ())
        power = self._follow(node, lambda: self._pin_power(given, node), again=True)
        if power and self._has_loop:
            # What feeds EN may yet run in this scan, and ENO must not follow it.
            power = self._kept_enables[node] = (Contact(self.sheet.kept(power, node)),)
        return power

    def _pin_power(self, given: Input, node: Node) -> Series:
        return self.sheet.modified(self._joined(given), given.modifiers, node)

    # Calls: a block with an instance, and what is on its pins.

    def _call(self, node: Node) -> Series:
        if node not in self._calls:
            self._calls[node] = self._follow(node, lambda: self._wired_call(node))
        return self._calls[node]

    def _wired_call(self, node: Node) -> Series:
        signature, enabled = self._wires.signature(node), self._holding_condition(node)
        self.sheet.translated.add(node)
        power: Series | None = None
        pins: dict[str, str | Series] = {}
        for written, given in data_inputs(node).items():
            pin = signature.pin(written)
            is_lent = node.code is not None and pin in signature.in_outs
            if not (pin in signature.inputs or is_lent) or pin is None:
                raise UntranslatableError(
                    node, f"has no input '{written}' that can be given a value"
                )
            wanted = (signature.inputs | signature.in_outs)[pin]
            if enabled:
                value = self._operand_as(wanted, given, node)
                pins[pin] = f"SEL({enabled}, {node.instance}.{pin}, {value})"
            elif wanted != "BOOL":
                pins[pin] = self._operand_as(wanted, given, node)
            elif pin == signature.power_in:
                power = self._pin_power(given, node)
            else:
                pins[pin] = self._pin_power(given, node)
        for pin, preset in self._scope.presets(node.instance, signature).items():
            if power is None or pin != signature.power_in:
                pins.setdefault(pin, preset)
        if power is None and signature.power_in and signature.power_in not in pins:
            # Left out, the pin would be fed from the rail.
            own = f"{node.instance}.{signature.power_in}"
            pins[signature.power_in] = "FALSE" if signature.standard else own
        return (*(power or ()), Call(node.instance, pins))

    def _holding_condition(self, node: Node) -> str | None:
        """A block runs on every scan, so one that EN would skip is given its last inputs again."""
        signature = self._wires.signature(node)
        enabled = () if signature.is_function else self._enabled(node)
        if not enabled:
            return None
        if signature.standard in _HOLD_NEARLY:
            message = f"{node} {_HOLD_NEARLY[signature.standard]}, though it holds its inputs"
            self.sheet.warn(PlcOpenCode.DIFFERS, message, node)
        elif signature.standard not in _HOLD_EXACTLY:
            raise UntranslatableError(node, "is switched by EN, but a block runs on every scan")
        return self.sheet.expression(enabled, node)

    # Values: what a wire carries, as an expression. `guard` is the power of the rung that reads it.

    def _operand_as(self, wanted: str, given: Input, node: Node) -> str:
        return self._as(wanted, self._operand(given, (), node), given)

    def _as(self, wanted: str | None, value: str, given: Input) -> str:
        return converted(value, self._wires.type_of(given.sources[0]), wanted)

    def _operand(self, given: Input, guard: Series, node: Node) -> str:
        source = given.sources[0]
        if len(given.sources) > 1 or given.modifiers.edge or is_power(source):
            return self.sheet.expression(self._pin_power(given, node), node)
        return _negated(self._value(source, guard), given.modifiers)

    def _value(self, source: Source, guard: Series) -> str:
        node = source.node
        if node.kind is Kind.BLOCK:
            value = self._output(source, guard) if node.instance else self._result(node, guard)
        else:
            self._bring_up_to_date(node)
            self.sheet.translated.add(node)
            value = node.text
        return _negated(value, node.outputs.get(source.pin, node.read_modifiers))

    def _output(self, source: Source, guard: Series) -> str:
        node, signature = source.node, self._wires.signature(source.node)
        if (pin := signature.pin(source.pin)) is None:
            raise UntranslatableError(node, f"has no output '{source.pin}'")
        self.act(node)
        value = f"{node.instance}.{pin}"
        if signature.is_function and node not in self._following:
            enabled = self._enabled(node)
            if guard[: len(enabled)] != enabled:
                holder = self.sheet.declare("Result", signature.outputs.get(pin, "?"), node)
                return self._hold(holder, value, enabled, node)
        return value

    def _result(self, node: Node, guard: Series) -> str:
        """A function's value. It goes through a variable if it is read while EN may be off."""
        if node in self._following:
            return self._holder(node)  # A wire that leads back carries the last scan's result.
        enabled = self._enabled(node)
        if node not in self._results:
            self._results[node] = self._follow(node, lambda: self._function(node, enabled))
        is_unguarded = guard[: len(enabled)] != enabled
        if node not in self._held and (
            node in self._settled or node in self._holders or is_unguarded
        ):
            self._held.add(node)
            self._results[node] = self._hold(self._holder(node), self._results[node], enabled, node)
        return self._results[node]

    def _holder(self, node: Node) -> str:
        if node not in self._holders:
            self._holders[node] = self.sheet.declare("Result", self._wires.holding_type(node), node)
        return self._holders[node]

    def _hold(self, holder: str, value: str, enabled: Series, node: Node) -> str:
        """While EN is off, matiec's functions give 0. Elsewhere the last result stays."""
        if enabled and self._is_matiec:
            is_on = self.sheet.expression(enabled, node)
            if holder.casefold() in names_in(is_on):
                is_on = self.sheet.kept(enabled, node)
            kind = self._scope.type_of(holder) or "?"
            zero = self._scope.zero_of(kind) or self.sheet.declare("Blank", kind, node)
            self.sheet.add((Contact(is_on, "not"),), f"{holder} := {zero}")
            enabled = (Contact(is_on),)
        self.sheet.add(enabled, f"{holder} := {value}")
        return holder

    def _function(self, node: Node, enabled: Series) -> str:
        self.sheet.translated.add(node)
        given = operands(node)
        values = [self._operand(each, enabled, node) for each in given]
        if wanted := functions.converts_from(node.text):
            values = [self._as(wanted, v, each) for v, each in zip(values, given, strict=True)]
        expression = functions.function_expression(node.text, values)
        target = functions.fixed_type(node.text) or ""
        wide = wanted in ("REAL", "LREAL") and self._is_matiec and functions.wraps_through(target)
        if wide:
            expression = f"{wide}_TO_{target}({wanted}_TO_{wide}({', '.join(values)}))"
        if not expression:
            raise UntranslatableError(node, "has no equivalent")
        if len(expression) > MAX_EXPRESSION_LENGTH:
            raise TooLargeError(node, "makes too long an expression; split it")
        return expression

    def _bring_up_to_date(self, node: Node) -> None:
        if node.kind is Kind.WRITE_AND_READ:
            self.act(node)

    def _follow(self, node: Node, work: Callable[[], _Found], *, again: bool = False) -> _Found:
        """Work on an element's inputs. Only `again` may the last element be taken up once more."""
        if node in self._following[: -1 if again else None]:
            self._allow_loop(node)
        if len(self._following) >= MAX_CHAIN:
            raise UntranslatableError(node, f"is one of more than {MAX_CHAIN} elements in a row")
        self._following.append(node)
        found = work()
        self._following.pop()
        return found

    def _allow_loop(self, node: Node) -> None:
        """A loop needs a block in it, whose output remembers the last scan."""
        since = takewhile(lambda each: each is not node, reversed(self._following))
        if node.kind is Kind.BLOCK or not any(each.kind is Kind.BLOCK for each in since):
            raise UntranslatableError(node, "is wired to its own output", PlcOpenCode.BAD_WIRING)
        message = f"{node} is in a loop of wires, and passes on what the last scan left"
        self.sheet.warn(PlcOpenCode.DIFFERS, message, node)


def _contact(operand: str, modifiers: Modifiers) -> Contact:
    if modifiers.negated and modifiers.edge:
        return Contact(f"NOT {grouped(operand)}", modifiers.edge)
    return Contact(operand, modifiers.edge or "not" * modifiers.negated)


def _negated(value: str, modifiers: Modifiers) -> str:
    return f"NOT {grouped(value)}" if modifiers.negated else value
