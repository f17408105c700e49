"""Short ways to build the typed expressions that stand in for others."""

from functools import reduce

from fumikiri.program.datatypes import (
    BOOL,
    ELEMENTARY_TYPES,
    DataType,
    Elementary,
    EnumType,
    Family,
    ScalarType,
)
from fumikiri.program.expressions.widening import converted, family_of
from fumikiri.program.model import (
    Argument,
    Expression,
    FunctionCall,
    Literal,
    Operation,
    Operator,
    Reference,
    Section,
    Unit,
    UnitKind,
    Variable,
)

TRUE = Literal(True, BOOL)
FALSE = Literal(False, BOOL)
ORDERINGS = (Operator.LESS, Operator.LESS_OR_EQUAL, Operator.GREATER, Operator.GREATER_OR_EQUAL)
COMPARISONS = (*ORDERINGS, Operator.EQUAL, Operator.NOT_EQUAL)
LOGIC = (Operator.AND, Operator.OR, Operator.XOR, Operator.NOT)


def scalar_of(expression: Expression) -> ScalarType:
    """The type of an expression that is known to be a single value."""
    assert isinstance(expression.type, Elementary | EnumType)
    return expression.type


def applied(operator: Operator, *operands: Expression | int) -> Operation:
    """An operation on operands of one type. A plain number takes that type."""
    shared = operands[1:] if operator in (Operator.SEL, Operator.MUX) else operands
    kind = scalar_of(next(each for each in shared if not isinstance(each, int)))
    given = tuple(Literal(each, kind) if isinstance(each, int) else each for each in operands)
    return Operation(operator, given, BOOL if operator in COMPARISONS else kind)


def all_of(conditions: list[Expression]) -> Expression | None:
    """None if there are none."""
    return reduce(lambda a, b: applied(Operator.AND, a, b), conditions) if conditions else None


def whole(variable: Variable) -> Reference:
    """All of a variable that is no instance."""
    assert not isinstance(variable.type, Unit)
    return Reference(variable, (), variable.type)


def called(function: Unit, *values: Expression) -> FunctionCall:
    """A helper, with a value for each of its inputs."""
    assert function.result is not None
    assert not isinstance(function.result.type, Unit)
    arguments = tuple(map(Argument, function.variables, values))
    return FunctionCall(function, arguments, (), function.result.type)


def standard_call(name: str, gives: DataType, *values: Expression) -> FunctionCall:
    """A standard function, such as ADD, written by its name and with matiec's meaning."""
    arguments = tuple(Argument(Variable("", each.type, Section.INPUT), each) for each in values)
    return FunctionCall(Unit(name, UnitKind.STANDARD, ()), arguments, (), gives)


def as_wide(kind: Elementary, family: Family) -> Elementary:
    """The type of that family and the same width."""
    return next(t for t in ELEMENTARY_TYPES.values() if (t.family, t.bits) == (family, kind.bits))


def as_integer(number: Expression) -> Expression:
    """matiec neither counts nor indexes with a bit string."""
    if isinstance(number.type, Elementary) and family_of(number.type) is Family.BITS:
        return converted(number, as_wide(number.type, Family.UNSIGNED))
    return number
