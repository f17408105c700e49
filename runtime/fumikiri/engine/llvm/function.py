"""Steps as one LLVM function.

Each function returns a byte: 0 if it ran to its end, or else the jump that its caller must finish.
"""

from __future__ import annotations

from collections.abc import Container, Sequence
from itertools import count

from fumikiri.engine import steps
from fumikiri.engine.llvm.strings import CONVERTIBLE
from fumikiri.engine.llvm.terms import TermWriter, type_of
from fumikiri.engine.steps import Area, Jump, Parameter, Place, Table
from fumikiri.program.datatypes import BOOL, Elementary, StringType
from fumikiri.program.model import Operator

MEMORY = "ptr {0} %state, ptr {0} %notes"
# A processor holds back a load that follows a store until it knows that the two do not overlap.
# Writing results in batches made relay logic four times as fast as writing each at once.
_STORES_IN_A_BATCH = 32
_STATUS = {jump: number for number, jump in enumerate(Jump, 1)}


class Program:
    """The functions of a scan. Each is listed after all that it calls."""

    def __init__(self) -> None:
        self.functions: list[Function] = []
        self.numbers = count()
        self._routines: dict[steps.Routine, Function] = {}

    def define(
        self,
        body: list[steps.Step],
        parameters: Sequence[Parameter],
        *,
        is_outermost: bool = False,
        is_routine: bool = False,
    ) -> Function:
        """A function for some steps."""
        function = Function(self, parameters, is_outermost, is_routine)
        function.block(body)
        self.functions.append(function)
        return function

    def add(self, routines: Sequence[steps.Routine]) -> None:
        """Define routines, each of which is listed after all that it calls."""
        for routine in routines:
            self._routines[routine] = self.define(routine.body, routine.parameters, is_routine=True)

    def of(self, routine: steps.Routine) -> Function:
        """The function of a routine that has been added."""
        return self._routines[routine]


class Function(TermWriter):
    """`callees` says in how many loops it calls each, and `leaves_by` which jumps it returns."""

    def __init__(
        self,
        program: Program,
        parameters: Sequence[Parameter],
        is_outermost: bool,
        is_routine: bool,
    ) -> None:
        super().__init__(f"f{next(program.numbers)}")
        self.areas: dict[Area, str] = {}
        self.regions: set[int] = set()
        self.callees: dict[Function, int] = {}
        self.leaves_by: dict[Jump, None] = {}
        self.loop_depth = 0
        self.is_hasty = False
        self._program = program
        self._parameters = parameters
        self.is_outermost = is_outermost
        self._is_routine = is_routine
        self._loops: list[str] = []
        self._unwritten: dict[int, tuple[Place, Elementary, str]] = {}

    @property
    def signature(self) -> str:
        """Its name and parameters."""
        memory = MEMORY.format("noalias" if self.is_outermost else "")
        given = "".join(
            f", ptr {'noalias' * p.is_exclusive} %p{p.number}" for p in self._parameters
        )
        return f"i8 @{self.name}({memory}{given})"

    def definition(self, private: Container[Area]) -> str:
        """Its text. A `private` area is on the stack, from where it can move to a register."""
        areas = [
            f"{name} = alloca [{area.size} x i8], align 8"
            if area in private
            else f"{name} = getelementptr i8, ptr %notes, i64 {area.offset}"
            for area, name in self.areas.items()
        ]
        traits = "optnone noinline" if self.is_hasty else "" if self._is_routine else "noinline"
        head = f"define {self.signature} nounwind {traits} {{"
        return "\n".join([*self.tables, head, *self.prologue, *areas, *self.lines, "ret i8 0\n}"])

    @staticmethod
    def tag_of(region: int) -> int:
        """The number of the metadata that marks an access to a region."""
        return 2 + 4 * abs(region) + 2 * (region < 0)

    def block(self, block: list[steps.Step]) -> None:
        """Add the instructions for some steps."""
        for step in block:
            match step:
                case steps.Let(temporary, value):
                    self.temporaries[temporary.number] = self.term(value)
                case steps.Store(place, value):
                    self._write(place, value)
                case steps.Note(offset, value):
                    address = self.emit(f"getelementptr i8, ptr %notes, i64 {offset}")
                    self._store(value.type, self.term(value), address, steps.NOTES_REGION)
                case steps.Copy():
                    self._copy(step)
                case steps.If():
                    self._branch(step)
                case steps.Loop():
                    self._loop(step)
                case steps.Invoke(routine, arguments):
                    self._call(self._program.of(routine), [self._address(e) for e in arguments])
                case steps.Part(body):
                    part = self._program.define(body, self._parameters)
                    self._call(part, [f"%p{each.number}" for each in self._parameters])
                case Jump():
                    self._jump(step)
                    self.lines.append(f"{self._label()}:")
        self._flush()

    def read(self, place: Place, scalar: Elementary) -> str:
        """What a place holds."""
        if _may_overlap(place):
            self._flush()
        elif place.base is None and place.offset in self._unwritten:
            return self._unwritten[place.offset][2]
        address = self._address(place)
        if isinstance(scalar, StringType):
            return self.text_call("%text @text.at", f"ptr {address}", f"i64 {scalar.length}")
        return self.emit(f"load {type_of(scalar)}, ptr {address}{self._tag(place.region)}")

    def _tag(self, region: int) -> str:
        self.regions.add(region)
        return f", !tbaa !{self.tag_of(region)}"

    def _label(self) -> str:
        self.lines.append("")
        return f"b{len(self.lines)}"

    def _store(self, scalar: Elementary, value: str, address: str, region: int) -> None:
        self.lines.append(f"store {type_of(scalar)} {value}, ptr {address}{self._tag(region)}")

    def _write(self, place: Place, term: steps.Term) -> None:
        if isinstance(term.type, StringType):
            self._write_text(f"ptr {self._address(place)}", f"i64 {term.type.length}", term)
            return
        value = self.term(term)
        if _may_overlap(place) or len(self._unwritten) == _STORES_IN_A_BATCH:
            self._flush()
        if place.indexes or place.base:
            self._store(term.type, value, self._address(place), place.region)
        else:
            self._unwritten[place.offset] = (place, term.type, value)

    def _write_text(self, target: str, room: str, term: steps.Term) -> None:
        if isinstance(term, steps.Convert) and not isinstance(
            source := term.operand.type, StringType
        ):
            self.lines.append(
                f"store {type_of(source)} {self.term(term.operand)}, ptr {self.spare()}"
            )
            self.text_call(
                "void @fumikiri_to_text",
                f"i32 {CONVERTIBLE.index(source)}",
                f"ptr {self.spare()}",
                target,
                room,
            )
            return
        is_joined = isinstance(term, steps.Apply) and term.operator is Operator.CONCAT
        used = "0"
        for piece in term.operands if isinstance(term, steps.Apply) and is_joined else (term,):
            used = self.text_call(
                "i64 @text.put", target, room, f"i64 {used}", f"%text {self.term(piece)}"
            )

    def _flush(self) -> None:
        for place, scalar, value in self._unwritten.values():
            self._store(scalar, value, self._address(place), place.region)
        self._unwritten.clear()

    def _copy(self, copy: steps.Copy) -> None:
        self._flush()
        target, rest = ("ptr", self._address(copy.target)), (("i64", str(copy.size)), ("i1", "0"))
        if copy.source is None:
            self.call("void", "llvm.memset.p0.i64", target, ("i8", "0"), *rest)
        else:
            self.call(
                "void", "llvm.memmove.p0.p0.i64", target, ("ptr", self._address(copy.source)), *rest
            )

    def _branch(self, choice: steps.If) -> None:
        condition = self.is_nonzero(self.term(choice.condition), BOOL)
        self._flush()
        label = self._label()
        otherwise = f"{label}.else" if choice.otherwise else f"{label}.end"
        is_fault = bool(choice.then) and (
            choice.then[-1] is Jump.HALT or isinstance(choice.then[-1], steps.Note)
        )
        weights = ", !prof !0" * is_fault
        self.lines.append(
            f"br i1 {condition}, label %{label}, label %{otherwise}{weights}\n{label}:"
        )
        self.block(choice.then)
        if choice.otherwise:
            self.lines.append(f"br label %{label}.end\n{otherwise}:")
            self.block(choice.otherwise)
        self.lines.append(f"br label %{label}.end\n{label}.end:")

    def _loop(self, loop: steps.Loop) -> None:
        self._flush()
        label = self._label()
        self._loops.append(label)
        self.loop_depth = max(self.loop_depth, len(self._loops))
        self.lines.append(f"br label %{label}\n{label}:")
        self.block(loop.body)
        self.lines.append(f"br label %{label}.onward\n{label}.onward:")
        self.block(loop.onward)
        self.lines.append(f"br label %{label}\n{label}.end:")
        self._loops.pop()

    def _jump(self, jump: Jump) -> None:
        self._flush()
        if self._loops and jump in (Jump.EXIT, Jump.CONTINUE):
            self.lines.append(
                f"br label %{self._loops[-1]}.{'end' if jump is Jump.EXIT else 'onward'}"
            )
        elif jump is Jump.RETURN and self._is_routine:
            self.lines.append("ret i8 0")
        else:
            self.leaves_by[jump] = None
            self.lines.append(f"ret i8 {_STATUS[jump]}")

    def _call(self, callee: Function, addresses: list[str]) -> None:
        self._flush()
        self.callees[callee] = max(self.callees.get(callee, 0), len(self._loops))
        arguments = ", ".join(f"ptr {each}" for each in ("%state", "%notes", *addresses))
        status = self.emit(f"call i8 @{callee.name}({arguments})")
        for jump in callee.leaves_by:
            is_that, label = self.emit(f"icmp eq i8 {status}, {_STATUS[jump]}"), self._label()
            self.lines.append(f"br i1 {is_that}, label %{label}, label %{label}.end\n{label}:")
            self._jump(jump)
            self.lines.append(f"{label}.end:")

    def _address(self, place: Place) -> str:
        match place.base:
            case None:
                address = "%state"
            case Parameter(number):
                address = f"%p{number}"
            case Table(content):
                address = self.table(content)
            case Area() as area:
                address = self.areas.setdefault(area, f"%a{len(self.areas)}")
        if place.offset:
            address = self.emit(f"getelementptr inbounds i8, ptr {address}, i64 {place.offset}")
        for index in place.indexes:
            position = self.term(index.position)
            address = self.emit(
                f"getelementptr inbounds [{index.stride} x i8], ptr {address}, i64 {position}"
            )
        return address


def _may_overlap(place: Place) -> bool:
    """Whether it could be a part of the state that is also reached by a fixed address."""
    return isinstance(place.base, Parameter) or (place.base is None and bool(place.indexes))
