"""Runs a scan's steps on terms instead of values. Calls are followed, and loops are unrolled.

A path that jumps is set aside at the junction that it jumps to, and the path that goes on does not
see its values. So a counter stays a constant in a loop that may EXIT.

Calls and statements together nest deeper than Python's stack. So a step that holds others yields
the work that they need, and `run` keeps the stack.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TypeAlias, assert_never

from fumikiri.engine import steps
from fumikiri.engine.steps import FALSE, TRUE, Jump, Parameter, Place, Term
from fumikiri.files.diagnostics import Position
from fumikiri.program.datatypes import LINT, StringType
from fumikiri.program.model import Operator
from fumikiri.prove.budget import Budget
from fumikiri.prove.memory import Address, Junction, Memory
from fumikiri.prove.operations import Symbolic
from fumikiri.prove.texts import Text

FIRST_DEPTH = 4

_Work: TypeAlias = Iterator["_Work"]


@dataclass(slots=True)
class _Scope:
    """Steps that end at one junction, which `jump` goes to.

    `running` says when the path that entered is still here. `escapes` counts the jumps past it.
    """

    junction: Junction
    jump: Jump | None
    running: Term = TRUE
    escapes: int = 0


class Unroller:
    """From the first pass that may be its last, a loop gets as many more as `depths` says.

    `unfinished` then says when it would have gone on.
    """

    def __init__(self, memory: Memory, budget: Budget, depths: Mapping[Position, int]) -> None:
        self.notes: dict[int, Term] = {}
        self.unfinished: dict[Position, Term] = {}
        self._memory = memory
        self._operations = memory.operations
        self._terms = memory.operations.terms
        self._budget = budget
        self._depths = depths
        self._temporaries: dict[int, Term] = {}
        self._arguments: dict[Parameter, Address] = {}
        self._scopes = [_Scope(Junction(memory), None)]

    def run(self, block: list[steps.Step]) -> None:
        """Follow the steps of a whole scan, which counts no loop passes and so never halts."""
        stack = [self._block(block)]
        while stack:
            if (inner := next(stack[-1], None)) is None:
                stack.pop()
            else:
                stack.append(inner)

    def _block(self, block: list[steps.Step]) -> _Work:
        scope = self._scopes[-1]
        for step in block:
            if scope.running is FALSE:
                return
            self._budget.operation()
            match step:
                case steps.Let(temporary, value):
                    self._temporaries[temporary.number] = self._number(value)
                case steps.Store():
                    self._store(step)
                case steps.If():
                    yield self._branch(step)
                case steps.Note(offset, value):
                    self.notes[offset] = self._number(value)
                case steps.Copy(target, source, size):
                    copied = None if source is None else self._address(source)
                    self._memory.copy(self._address(target), copied, size)
                case steps.Part(body):
                    yield self._block(body)
                case steps.Invoke():
                    yield self._invoke(step)
                case steps.Loop():
                    yield self._loop(step)
                case Jump():
                    self._jump(step)
                case _:
                    assert_never(step)

    def _store(self, store: steps.Store) -> None:
        value, scalar = self._value(store.value), store.value.type
        if isinstance(value, Text) and isinstance(scalar, StringType):
            value = self._operations.texts.cut(value, scalar.length)
        self._memory.write(self._address(store.place), scalar, value)

    def _branch(self, choice: steps.If) -> _Work:
        condition, memory = self._number(choice.condition), self._memory
        if condition is TRUE or condition is FALSE:
            yield self._block(choice.then if condition is TRUE else choice.otherwise)
            return
        scope, mark = self._enter(None, condition), len(memory.log)
        yield self._block(choice.then)
        scope.junction.arrive(scope.running)
        for slot, value in memory.before(mark).items():
            memory.set(slot, value)
        scope.running = self._terms.negated(condition)
        yield self._block(choice.otherwise)
        self._leave()

    def _invoke(self, call: steps.Invoke) -> _Work:
        places = [self._address(each) for each in call.arguments]
        self._arguments.update(zip(call.routine.parameters, places, strict=True))
        self._enter(Jump.RETURN)
        yield self._block(call.routine.body)
        self._leave()

    def _loop(self, loop: steps.Loop) -> _Work:
        scope, depth = self._enter(Jump.EXIT), self._depths.get(loop.position, FIRST_DEPTH)
        self._budget.loops.append(loop.position)
        while scope.running is not FALSE and depth >= 0:
            self._budget.loop_pass()
            self._enter(Jump.CONTINUE)
            yield self._block(loop.body)
            self._leave()
            yield self._block(loop.onward)
            depth -= scope.junction.reached is not FALSE or scope.escapes > 0
        goes_on = self._terms.all_of(*(each.running for each in self._scopes))
        if goes_on is not FALSE:
            earlier = self.unfinished.get(loop.position, FALSE)
            self.unfinished[loop.position] = self._terms.any_of(earlier, goes_on)
        self._budget.loops.pop()
        self._leave()

    def _jump(self, jump: Jump) -> None:
        conditions = []
        for scope in reversed(self._scopes):
            conditions.append(scope.running)
            if scope.jump is jump:
                scope.junction.arrive(self._terms.all_of(*conditions))
                self._scopes[-1].running = FALSE
                return
            scope.escapes += 1
        raise AssertionError(f"{jump} has nowhere to go")

    def _enter(self, jump: Jump | None, condition: Term = TRUE) -> _Scope:
        self._scopes.append(_Scope(Junction(self._memory), jump, condition))
        return self._scopes[-1]

    def _leave(self) -> None:
        scope, outer = self._scopes.pop(), self._scopes[-1]
        scope.junction.arrive(scope.running)
        scope.junction.leave()
        if scope.escapes:
            outer.running = self._terms.all_of(outer.running, scope.junction.reached)

    def _number(self, term: steps.Term) -> Term:
        value = self._value(term)
        assert not isinstance(value, Text)
        return value

    def _value(self, term: steps.Term) -> Symbolic:
        match term:
            case steps.Load(place, scalar):
                return self._memory.read(self._address(place), scalar)
            case steps.Temporary(number):
                return self._temporaries[number]
            case steps.Apply(operands=operands):
                return self._operations.apply(term, [self._value(each) for each in operands])
            case steps.Convert(operand):
                return self._operations.convert(term, self._value(operand))
            case steps.Constant(value, scalar):
                return self._operations.constant(value, scalar)

    def _address(self, place: Place) -> Address:
        terms, base = self._terms, place.base
        choices: list[tuple[int, Term]] = [(place.offset, TRUE)]
        if isinstance(base, Parameter):
            given = self._arguments[base]
            base, choices = given.base, [(at + place.offset, when) for at, when in given.choices]
        for index in place.indexes:
            position = self._number(index.position)
            least, most = terms.interval(position)
            numbers = range(max(least, 0), min(most + 1, index.length)) or range(1)
            self._budget.choices(len(choices) * (len(numbers) - 1) + 1)
            tests = [
                terms.apply(Operator.EQUAL, position, terms.constant(n, LINT)) for n in numbers
            ]
            choices = [
                (at + index.stride * number, terms.all_of(when, test))
                for at, when in choices
                for number, test in zip(numbers, tests, strict=True)
            ]
        return Address(base, choices)
