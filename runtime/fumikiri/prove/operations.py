"""Each operation of the steps, on values that are terms or strings of terms."""

from functools import partial, reduce
from typing import TypeAlias

from fumikiri.engine import steps
from fumikiri.engine.steps import Constant, Term
from fumikiri.engine.text import from_text, to_text
from fumikiri.program.datatypes import BOOL, Elementary, StringType, Value
from fumikiri.program.model import Operator
from fumikiri.prove.guesses import GUESSED, Guesses
from fumikiri.prove.limits import UnmodelledError
from fumikiri.prove.terms import Terms
from fumikiri.prove.texts import Text, Texts

Symbolic: TypeAlias = Term | Text


class Operations:
    """Gives each operation to `Terms`, `Texts` or `Guesses`."""

    def __init__(self, terms: Terms, guesses: Guesses) -> None:
        self.terms = terms
        self.texts = Texts(terms)
        self._guesses = guesses

    def constant(self, value: Value, scalar: Elementary) -> Symbolic:
        """A fixed value."""
        if isinstance(value, str):
            return self.texts.constant(value)
        return self.terms.constant(value, scalar)

    def choose(self, condition: Term, if_true: Symbolic, if_false: Symbolic) -> Symbolic:
        """One value or the other."""
        if isinstance(if_true, Text):
            assert isinstance(if_false, Text)
            return self.texts.choose(condition, if_true, if_false)
        assert not isinstance(if_false, Text)
        return self.terms.choose(condition, if_true, if_false)

    def apply(self, step: steps.Apply, operands: list[Symbolic]) -> Symbolic:
        """What `step` gives for these operands."""
        numbers = [each for each in operands if not isinstance(each, Text)]
        if len(numbers) < len(operands):
            return self._on_texts(step, [e for e in operands if isinstance(e, Text)], numbers)
        if step.operator in GUESSED and not all(isinstance(each, Constant) for each in numbers):
            return self._guesses.real_function(step.operator, numbers, step.position)
        return self.terms.apply(step.operator, *numbers)

    def convert(self, step: steps.Convert, operand: Symbolic) -> Symbolic:
        """What `step` gives for this operand."""
        target = step.type
        if isinstance(target, StringType):
            return self.texts.cut(self._as_text(step, operand), target.length)
        if not isinstance(operand, Text):
            return self.terms.convert(operand, target)
        if (known := operand.known) is not None:
            return self.constant(from_text(known, target), target)
        return self._guesses.value_of(operand, target, step.position)

    def _as_text(self, step: steps.Convert, operand: Symbolic) -> Text:
        if isinstance(operand, Text):
            return operand
        if isinstance(operand, Constant):
            return self.texts.constant(to_text(operand.value, operand.type))
        if operand.type is BOOL:
            words = (self.texts.constant(to_text(each, BOOL)) for each in (True, False))
            return self.texts.choose(operand, *words)
        return self._guesses.text_of(operand, step.position)

    def _on_texts(self, step: steps.Apply, given: list[Text], numbers: list[Term]) -> Symbolic:
        texts, operator = self.texts, step.operator
        match operator:
            case Operator.LEN:
                return given[0].length
            case Operator.FIND:
                return texts.find(*given)
            case Operator.MID:
                return texts.middle(given[0], *numbers)
            case Operator.CONCAT if isinstance(step.type, StringType):
                return reduce(partial(texts.joined, room=step.type.length), given)
            case Operator.SEL:
                return texts.choose(numbers[0], given[1], given[0])
            case Operator.MIN | Operator.MAX:
                better = Operator.LESS if operator is Operator.MIN else Operator.GREATER
                return reduce(lambda a, b: texts.choose(texts.compare(better, b, a), b, a), given)
        if operator not in steps.COMPARISONS:
            raise UnmodelledError(f"the prover has no model of {operator.value} on strings")
        return texts.compare(operator, *given)
