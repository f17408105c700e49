"""The rungs of one network as they are written, with the helper variables that they need."""

from fumikiri.files.diagnostics import Diagnostics
from fumikiri.plcopen.codes import PlcOpenCode
from fumikiri.plcopen.reading.circuits import Call, Contact, Rung, Series, expression_of
from fumikiri.plcopen.reading.diagram import Modifiers, Node
from fumikiri.plcopen.reading.scope import Scope


class Sheet:
    """A sheet may be thrown away, so it keeps its own `notes` and lists its `helpers`.

    `translated` are the elements that its rungs stand for. Each other one has to be reported.
    """

    def __init__(self, scope: Scope) -> None:
        self.rungs: list[Rung] = []
        self.helpers: list[str] = []
        self.translated: set[Node] = set()
        self.notes = Diagnostics()
        self._scope = scope

    def add(self, power: Series, action: str) -> None:
        """Add an action, to the last rung if that has the same power."""
        if not self.rungs or self.rungs[-1].when != power:
            self.rungs.append(Rung(power))
        self.rungs[-1].then.append(action)

    def warn(self, code: PlcOpenCode, message: str, node: Node) -> None:
        """Note something about an element."""
        self.notes.warn(code, message, node.position)

    def declare(self, stem: str, type_name: str, node: Node) -> str:
        """Add a helper variable for an element, and give its name."""
        self.helpers.append(self._scope.declare(stem, type_name, node.position))
        return self.helpers[-1]

    def kept(self, power: Series, node: Node) -> str:
        """Work power out now, into a variable, and give its name."""
        name = self.declare("Power", "BOOL", node)
        self.add(power, name)
        return name

    def expression(self, power: Series, node: Node) -> str:
        """Power as a BOOL expression."""
        return expression_of(power) or self.kept(power, node)

    def modified(self, power: Series, modifiers: Modifiers, node: Node) -> Series:
        """Power once it has passed a negation or an edge."""
        if modifiers.negated:
            power = (Contact(self.expression(power, node), "not"),)
        if not modifiers.edge:
            return power
        if expression := expression_of(power):
            return (Contact(expression, modifiers.edge),)
        trigger = self.declare("Edge", "R_TRIG" if modifiers.edge == "rise" else "F_TRIG", node)
        return (*power, Call(trigger, {}))
