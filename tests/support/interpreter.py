"""Runs a typed program straight from the manual's rules, to check what the engines share.

Both engines and the prover start from `engine.lowering`, so they would agree on a mistake there.
This uses none of it. Values are kept by their slots' names. Only the layout's initial values, C's
maths and the spelling of numbers as text are taken from the product.
"""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from itertools import count

from fumikiri.engine.slots import slots_of
from fumikiri.program import model, statements
from fumikiri.program.built_in import SYSTEM
from fumikiri.program.datatypes import ArrayType, StructType, zero_of
from fumikiri.program.model import Drive, Section, Sense, Unit, UnitKind
from tests.support.interpreted_values import Arithmetic, run_standard_block


class JumpError(Exception):
    """EXIT, CONTINUE or RETURN."""


@dataclass
class Frame:
    """One running unit: what its variables' names start with, and the names that it was lent."""

    unit: Unit
    prefix: str
    lent: dict = field(default_factory=dict)


def parts_of(datatype):
    """What follows a variable's name in the name of each of its scalars, with the type."""
    if isinstance(datatype, StructType):
        inner = [(f".{each.name}", each.type) for each in datatype.fields]
    elif isinstance(datatype, ArrayType):
        inner = [(f"[{n}]", datatype.item) for n in range(datatype.low, datatype.high + 1)]
    else:
        return [("", datatype)]
    return [(step + rest, scalar) for step, kind in inner for rest, scalar in parts_of(kind)]


class Interpreter:
    def __init__(self, layout):
        self.layout = layout
        self.values = {slot.name: slot.initial for slot in layout.slots if not slot.hidden}
        self.memories = defaultdict(dict)
        self.arithmetic = Arithmetic(self.fault)
        self.calls = count()

    def scan(self, now_ms):
        self.values["_System.Now"] = now_ms
        for slot in self.layout.slots:
            is_checked = slot.bounds and slot.section is Section.INPUT
            if is_checked and not slot.bounds[0] <= self.values[slot.name] <= slot.bounds[1]:
                self.fault()
        self.run(Frame(self.layout.instances[0].unit, ""))
        self.values["_System.FirstScan"] = False

    def fault(self):
        self.values["_System.Fault"] = True

    def run(self, frame):
        if frame.unit.behaviour:
            memory = self.memories[frame.prefix]
            run_standard_block(frame.unit, self.values, frame.prefix, memory)
        self.start_afresh(frame, [each for each in frame.unit.variables if each.temporary])
        for rung in frame.unit.rungs:
            power = self.series(rung.when, True, frame)
            for action in rung.then:
                self.act(action, power, frame)
        self.jump_out_of(frame.unit.statements, frame, ("RETURN",))

    def start_afresh(self, frame, variables):
        for variable in variables:
            self.values |= {frame.prefix + s.name: s.initial for s in slots_of(variable, 0)}

    def series(self, series, power, frame):
        for element in series:
            if isinstance(element, model.Parallel):
                ends = [self.series(branch, power, frame) for branch in element.branches]
                power = any(ends)
            elif isinstance(element, model.Call):
                power = self.rung_call(element, power, frame)
            else:
                level, memory = self.value(element.condition, frame), self.memories[frame.prefix]
                was, memory[element] = memory.get(element, False), level
                senses = {Sense.OPEN: level, Sense.RISE: level > was, Sense.FALL: level < was}
                power = power and senses.get(element.sense, not level)
        return power

    def rung_call(self, call, power, frame):
        name = self.name_of(model.InstanceReference(call.instance, call.indexes, call.block), frame)
        powered = {call.power_in.name: power} if call.power_in else {}
        ran = self.invoke(Frame(call.block, name and f"{name}."), call.pins, (), frame, powered)
        return ran and self.values[f"{name}.{call.power_out.name}"] if call.power_out else power

    def act(self, action, power, frame):
        if isinstance(action, model.Assignment):
            if power:
                self.assign(action.target, action.value, frame, frame)
        elif power or action.drive in (Drive.PLAIN, Drive.INVERTED):
            level = power == (action.drive in (Drive.PLAIN, Drive.SET))
            self.write(self.name_of(action.target, frame), level, action.target.bit)

    def jump_out_of(self, body, frame, ways):
        """Run statements. Returns which of those jumps left them, if one did."""
        try:
            for statement in body:
                self.execute(statement, frame)
        except JumpError as jump:
            if jump.args[0] not in ways:
                raise
            return jump.args[0]
        return None

    def execute(self, statement, frame):
        match statement:
            case model.Assignment():
                self.assign(statement.target, statement.value, frame, frame)
            case statements.Invocation(instance=instance):
                name = self.name_of(instance, frame)
                callee = Frame(instance.block, name and f"{name}.")
                self.invoke(callee, statement.arguments, statement.results, frame)
            case statements.Evaluation():
                self.value(statement.call, frame)
            case statements.If():
                taken = (e.body for e in statement.branches if self.value(e.condition, frame))
                self.jump_out_of(next(taken, statement.otherwise), frame, ())
            case statements.Case():
                value = self.value(statement.selector, frame)
                taken = (e.body for e in statement.arms for a, b in e.labels if a <= value <= b)
                self.jump_out_of(next(taken, statement.otherwise), frame, ())
            case statements.For():
                self.count_through(statement, frame)
            case statements.While():
                while self.value(statement.condition, frame) and self.passes(statement, frame):
                    pass
            case statements.Repeat(until=until):
                while self.passes(statement, frame) and not self.value(until.condition, frame):
                    pass
            case _:
                raise JumpError(statement.way.value)

    def passes(self, loop, frame):
        return self.jump_out_of(loop.body, frame, ("EXIT", "CONTINUE")) != "EXIT"

    def count_through(self, loop, frame):
        name = self.name_of(loop.counter, frame)
        number, last, step = (self.value(e, frame) for e in (loop.first, loop.last, loop.step))
        self.values[name], direction = number, math.copysign(1, step)
        while (last - number) * direction >= 0 and self.passes(loop, frame):
            number = self.values[name] + step
            if not loop.counter.bounds or (last - number) * direction >= 0:
                self.values[name] = loop.counter.type.wrap(number)

    def invoke(self, callee, arguments, results, frame, given=()):
        """Work out all the arguments and then run the unit, unless an index was out of range."""
        given = dict(given)
        for argument in arguments:
            pin, value = argument.variable, argument.value
            if pin.section is Section.IN_OUT:
                callee.lent[pin.name] = self.name_of(value, frame)
            elif isinstance(value, tuple):
                given[pin.name] = self.series(value, True, frame)
            else:
                given[pin.name] = self.value(value, frame)
        if callee.prefix is None or None in callee.lent.values():
            return False
        if callee.unit.kind is UnitKind.FUNCTION:
            self.start_afresh(
                callee, [e for e in callee.unit.variables if e.name not in callee.lent]
            )
        for name, value in given.items():
            self.write(callee.prefix + name, value)
        self.run(callee)
        for result in results:
            self.assign(result.target, result.value, frame, callee)
        return True

    def assign(self, target, value, frame, source):
        self.write(self.name_of(target, frame), self.value(value, source), target.bit)

    def write(self, name, value, bit=None):
        if name is not None:
            if bit:
                cleared = self.values[name] & ~(1 << bit.number)
                value = bit.of.wrap(cleared | value << bit.number)
            parts = value if isinstance(value, dict) else {"": value}
            self.values |= {name + rest: each for rest, each in parts.items()}

    def read(self, name, datatype):
        """A scalar, or else a dictionary of parts. With no name, zeros."""
        parts = {
            rest: zero_of(scalar) if name is None else self.values[name + rest]
            for rest, scalar in parts_of(datatype)
        }
        return parts.get("", parts)

    def name_of(self, reference, frame):
        """What a reference names now. None, and a fault, if an index is out of range."""
        variable = reference.variable
        name = frame.lent.get(variable.name, frame.prefix + variable.name)
        if variable.section is Section.CONSTANT:
            name = f"constant {variable.name}"
            self.start_afresh(Frame(frame.unit, "constant "), [variable])
        elif variable.is_global or variable is SYSTEM:
            name = variable.name
        kind, dimensions, is_inside = variable.type, list(variable.dimensions), True
        for step in reference.steps:
            if isinstance(step, str):
                members = kind.variables if isinstance(kind, Unit) else kind.fields
                member = next(each for each in members if each.name == step)
                name, kind = f"{name}.{step}", member.type
                dimensions = list(getattr(member, "dimensions", ()))
                continue
            if not dimensions:
                dimensions, kind = [range(kind.low, kind.high + 1)], kind.item
            index = self.value(step, frame)
            name, is_inside = f"{name}[{index}]", index in dimensions.pop(0) and is_inside
        return name if is_inside else self.fault()

    def value(self, expression, frame):
        match expression:
            case model.Literal():
                return expression.value
            case model.Reference(bit=None):
                return self.read(self.name_of(expression, frame), expression.type)
            case model.Reference(bit=bit):
                return bool(self.read(self.name_of(expression, frame), bit.of) >> bit.number & 1)
            case model.Conversion(operand, target):
                return self.arithmetic.convert(self.value(operand, frame), operand.type, target)
            case model.Operation(operator, operands, result):
                values = [self.value(each, frame) for each in operands]
                return self.arithmetic.operate(operator.value, values, result)
        function = expression.function
        callee = Frame(function, f"call {next(self.calls)}.")
        ran = self.invoke(callee, expression.arguments, expression.results, frame)
        name = callee.prefix + function.result.name if ran and function.result else None
        return self.read(name, expression.type)
