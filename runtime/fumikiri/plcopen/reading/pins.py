"""What a block's pins are, and what a wire carries: power, or a value of some type."""

from collections import defaultdict
from collections.abc import Iterable

from fumikiri.plcopen.reading import functions
from fumikiri.plcopen.reading.diagram import Input, Kind, Node, Source, UntranslatableError
from fumikiri.plcopen.reading.expression_types import ANY_INT, ANY_REAL, OPEN_TYPES
from fumikiri.plcopen.reading.scope import Scope, Signature, signature_of
from fumikiri.program.datatypes import ELEMENTARY_TYPES

MAX_CHAIN = 100
"""How many elements may lie one behind another."""

_SAMPLES = {ANY_INT: "1", ANY_REAL: "1.0"}


def enable_input(node: Node) -> Input | None:
    """A block's EN, if that is wired."""
    return next((g for pin, g in node.inputs.items() if pin.upper() == "EN" and g.sources), None)


def data_inputs(node: Node) -> dict[str, Input]:
    """A block's other wired inputs."""
    return {pin: g for pin, g in node.inputs.items() if pin.upper() != "EN" and g.sources}


def operands(node: Node) -> list[Input]:
    """A standard function's inputs, in the standard's order. A gap would shift those after it."""
    wired = data_inputs(node)
    for pin in node.inputs:
        if pin.upper() != "EN" and pin not in wired and not functions.is_symmetric(node.text):
            raise UntranslatableError(node, f"has nothing on its input '{pin}'")
    return [wired[pin] for pin in functions.in_order(list(wired))]


def is_power(source: Source) -> bool:
    """Whether a wire carries what only a rung's conditions can say."""
    node = source.node
    has_edge = node.outputs.get(source.pin, node.read_modifiers).edge
    return node.kind in (Kind.RAIL, Kind.CONTACT, Kind.COIL) or source.is_eno or bool(has_edge)


class Wires:
    """Answers about one network's wires that need its POU's declarations."""

    def __init__(self, scope: Scope, nodes: Iterable[Node]) -> None:
        self._scope = scope
        self._result_types: dict[Node, str | None] = {}
        self._consumers: dict[Node, list[tuple[Node, str]]] = defaultdict(list)
        for node in nodes:
            for pin, given in node.inputs.items():
                for source in (each for each in given.sources if not each.is_eno):
                    self._consumers[source.node].append((node, pin))

    def signature(self, node: Node) -> Signature:
        """The pins of a block that has an instance."""
        if signature := signature_of(node.text, self._scope.project):
            return signature
        raise UntranslatableError(node, f"is a {node.text}, which is not in this file")

    def is_result(self, source: Source) -> bool:
        """Whether a wire comes from a function, which gives nothing while its EN is off."""
        node = source.node
        return node.kind is Kind.BLOCK and (not node.instance or self.signature(node).is_function)

    def type_of(self, source: Source, depth: int = 0) -> str | None:
        """The type of what a wire carries, where that can be told."""
        node = source.node
        if is_power(source):
            return "BOOL"
        if node.kind is not Kind.BLOCK:
            return self._scope.type_of(node.text)
        if node.instance:
            signature = self.signature(node)
            return signature.outputs.get(signature.pin(source.pin) or "")
        return self._result_type(node, depth)

    def holding_type(self, node: Node) -> str:
        """The type for a variable that keeps a standard function's result."""
        own = self._result_type(node, 0) or ANY_INT
        if own not in OPEN_TYPES:
            return own
        # It works on plain numbers only, so what it feeds decides.
        wanted = self._wanted_of(node)
        if own == ANY_REAL:
            return "REAL" if wanted == "REAL" else "LREAL"
        return wanted or "DINT"

    def fixed_type(self, node: Node) -> str | None:
        """The type of a function's result, where that does not depend on its operands."""
        return functions.fixed_type(node.text)

    def _result_type(self, node: Node, depth: int) -> str | None:
        if node not in self._result_types:
            self._result_types[node] = self.fixed_type(node)  # It also ends a loop.
            if self._result_types[node] is None and depth < MAX_CHAIN:
                self._result_types[node] = self._worked_out(node, depth + 1)
        return self._result_types[node]

    def _worked_out(self, node: Node, depth: int) -> str | None:
        """The function is tried on a sample of each operand's type."""
        types = [self._carried(given, depth) for given in operands(node)]
        trial = functions.function_expression(node.text, list(map(self._sample, types)))
        typed = [each for each in types[functions.typed_operands(node.text)] if each]
        return self._scope.type_of(trial or "") or next(iter(typed), None)

    def _carried(self, given: Input, depth: int) -> str | None:
        is_joined = len(given.sources) > 1 or given.modifiers.edge
        return "BOOL" if is_joined else self.type_of(given.sources[0], depth)

    def _sample(self, type_name: str | None) -> str:
        if type_name in ELEMENTARY_TYPES:
            return f"TO_{type_name}(DINT#1)"
        return _SAMPLES.get(type_name or ANY_INT) or self._scope.zero_of(type_name or "") or "?"

    def _wanted_of(self, node: Node) -> str | None:
        """The type of the nearest place that a result reaches, through functions like itself."""
        reached = [node]
        for origin in reached:
            for consumer, pin in self._consumers[origin]:
                wanted = self._wanted_at(consumer, pin)
                if wanted and wanted not in OPEN_TYPES:
                    return wanted
                if consumer not in reached and len(reached) < MAX_CHAIN:
                    reached.append(consumer)
        return None

    def _wanted_at(self, node: Node, pin: str) -> str | None:
        if node.kind in (Kind.CONTACT, Kind.COIL) or pin.upper() in ("EN", "G"):
            return "BOOL"
        if node.kind is not Kind.BLOCK:
            return self._scope.type_of(node.text)
        if node.instance:
            signature = self.signature(node)
            return signature.inputs.get(signature.pin(pin) or "")
        beside = operands(node)[functions.typed_operands(node.text)]
        if not any(given is node.inputs[pin] for given in beside):
            return "DINT"  # It chooses, or counts bits.
        if functions.scales(node.text) and self._result_type(node, 0) == "TIME":
            return "DINT"
        types = (self._carried(given, 0) for given in beside)
        known = (each for each in types if each and each not in OPEN_TYPES)
        return functions.converts_from(node.text) or next(known, None)
