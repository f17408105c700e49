"""The diagram of a text that need not pass `check`, so that an editor can always show one."""

from collections.abc import Container
from contextlib import suppress
from pathlib import Path

from fumikiri.ladder.drawing.labels import Label, Run, expression_label
from fumikiri.ladder.drawing.mentions import Mention, join_path
from fumikiri.ladder.drawing.symbols import (
    ActionSymbol,
    AssignmentSymbol,
    BlockSymbol,
    Chain,
    CoilSymbol,
    ContactSymbol,
    Diagram,
    ParallelSymbol,
    PinSymbol,
    PropertySymbol,
    RungSymbol,
)
from fumikiri.ladder.editing.elements import BlockCall, Branches, Element
from fumikiri.ladder.editing.library import BlockOutline, Library
from fumikiri.ladder.editing.outline import Declaration, Outline, RungOutline, read_outline
from fumikiri.ladder.editing.yaml_text.source import Source
from fumikiri.program.limits import MAX_EXPRESSION_LENGTH
from fumikiri.program.model import Drive, Sense
from fumikiri.program.names import fold
from fumikiri.program.syntax.elements import split_element
from fumikiri.program.syntax.expressions import parse_expression
from fumikiri.program.syntax.nodes import TextError, Unary

_LEFT_SIDE = ("inputs", "in_outs", "params")
_POWERED = ("inputs", "outputs")


def draft_diagram(text: str, path: Path) -> Diagram:
    """Addresses as `diagram_of` gives them, but no element numbers and no places for values.

    Raises `InputError` only if the text is not YAML.
    """
    source = Source(text, path)
    return outline_diagram(read_outline(source), Library.of(source.root, path))


def outline_diagram(
    outline: Outline, library: Library, only: Container[str] | None = None
) -> Diagram:
    """The draft diagram of text that is already read: all of it, or `only` the rungs named."""
    reader = _DraftReader(outline.variables, library)
    rungs = tuple(
        reader.rung(index, rung)
        for index, rung in enumerate(outline.rungs)
        if only is None or f"rungs/{index}" in only
    )
    always = tuple(
        PropertySymbol(index, entry.name, reader.label(entry.holds))
        for index, entry in enumerate(outline.always)
    )
    return Diagram(outline.kind, outline.name, outline.doc, rungs, always)


class _DraftReader:
    """Turns an outline's elements into symbols. What makes no sense is shown as it was typed."""

    def __init__(self, variables: list[Declaration], library: Library) -> None:
        self._variables = library.globals | {fold(each.name): each for each in variables}
        self._library = library

    def rung(self, index: int, rung: RungOutline) -> RungSymbol:
        when = self._chain(rung.when, f"rungs/{index}/when")
        then = (self._action(text, f"rungs/{index}/then/{n}") for n, text in enumerate(rung.then))
        return RungSymbol(index, rung.name, rung.doc, when, tuple(then))

    def label(self, text: str) -> Label:
        if len(text) > MAX_EXPRESSION_LENGTH:
            text = f"{text[:MAX_EXPRESSION_LENGTH]} ..."
        return expression_label(text, self._name)

    def _name(self, mention: Mention) -> Run:
        variable = self._variables.get(fold(mention.root))
        if variable is None or mention.is_function or self._library.is_enum_value(mention):
            return Run(mention.path)
        path = join_path(variable.name, mention.steps)
        return Run(path, path, doc=variable.doc)

    def _chain(self, series: list[Element], address: str) -> Chain:
        symbols = (self._condition(element, f"{address}/{n}") for n, element in enumerate(series))
        return Chain(address, tuple(symbols))

    def _condition(
        self, element: Element, address: str
    ) -> ContactSymbol | ParallelSymbol | BlockSymbol:
        if isinstance(element, BlockCall):
            return self._call(element, address)
        if isinstance(element, Branches):
            branches = (self._chain(b, f"{address}/any/{n}") for n, b in enumerate(element.any))
            return ParallelSymbol(address, None, tuple(branches))
        keyword, operand = _keyword(element, ("rise", "fall"))
        sense = {"rise": Sense.RISE, "fall": Sense.FALL, "not": Sense.CLOSED, "": Sense.OPEN}
        return ContactSymbol(address, None, sense[keyword], self.label(operand))

    def _action(self, text: str, address: str) -> ActionSymbol:
        if split_element(text).value:
            return AssignmentSymbol(address, None, self.label(text))
        keyword, operand = _keyword(text, ("set", "reset"))
        return CoilSymbol(address, None, Drive(keyword or "plain"), self.label(operand))

    def _call(self, call: BlockCall, address: str) -> BlockSymbol:
        root, bracket, indexes = call.call.partition("[")
        variable = self._variables.get(fold(root.strip()))
        unknown = BlockOutline(variable.type if variable else "?", [])
        block = self._library.block_of(variable) or unknown
        name = f"{variable.name}{bracket}{indexes}" if variable else call.call
        given = {fold(name): value for name, value in call.pins.items()}

        def symbol(pin: Declaration) -> PinSymbol:
            value = given.get(fold(pin.name)) if pin.section != "outputs" else None
            if isinstance(value, str) and _keyword(value, ("rise", "fall"))[0] in ("rise", "fall"):
                value = [value]
            if isinstance(value, list):
                return PinSymbol(Run(pin.name), self._chain(value, f"{address}/pins/{pin.name}"))
            return PinSymbol(Run(pin.name), None if value is None else self.label(value))

        inputs = [pin for side in _LEFT_SIDE for pin in block.pins if pin.section == side]
        known = {fold(pin.name) for pin in inputs}
        inputs += [Declaration(name, "inputs", "") for name in call.pins if fold(name) not in known]
        outputs = [pin for pin in block.pins if pin.section == "outputs"]
        power_in, power_out = _first_bool(inputs), _first_bool(outputs)
        return BlockSymbol(
            address,
            None,
            Run(name, name, doc=variable.doc) if variable else Run(name),
            block.name,
            symbol(power_in) if power_in else None,
            symbol(power_out) if power_out else None,
            tuple(symbol(pin) for pin in inputs if pin is not power_in),
            tuple(symbol(pin) for pin in outputs if pin is not power_out),
        )


def _first_bool(pins: list[Declaration]) -> Declaration | None:
    return next((p for p in pins if p.type.upper() == "BOOL" and p.section in _POWERED), None)


def _keyword(text: str, allowed: tuple[str, ...]) -> tuple[str, str]:
    """One of `allowed`, or "not", or ""; and the text that follows it."""
    element = split_element(text)
    if element.keyword and element.keyword in allowed:
        return element.keyword, element.operand.text
    with suppress(TextError):
        root = parse_expression(text) if "not" in text.lower() else None
        if isinstance(root, Unary) and root.operator == "NOT":
            return "not", text[root.operand.start : root.operand.end]
    return "", text
