"""The statements of a POU, worded for matiec."""

from collections import Counter
from collections.abc import Iterable, Iterator

from fumikiri.files.diagnostics import Position
from fumikiri.plcopen.writing import loops
from fumikiri.plcopen.writing.access import instances_meant
from fumikiri.plcopen.writing.building import all_of, scalar_of, whole
from fumikiri.plcopen.writing.calls import is_direct, lending_conditions, output_of, with_output
from fumikiri.plcopen.writing.expressions import Assigning, Expressions
from fumikiri.plcopen.writing.helpers import PREFIX
from fumikiri.plcopen.writing.interface import Chores, Setting, with_added
from fumikiri.plcopen.writing.scope import Scope
from fumikiri.plcopen.writing.source_text import Phrase, SourceText
from fumikiri.program import statements
from fumikiri.program.datatypes import BOOL, EnumType
from fumikiri.program.expressions.folding import constant_value
from fumikiri.program.model import (
    Assignment,
    Expression,
    Literal,
    Reference,
    UnitKind,
)
from fumikiri.program.statements import Body, Way


def body_of(scope: Scope, chores: Chores) -> tuple[str, str]:
    """The body as it is exported, and as it was written."""
    source = SourceText(scope.unit, _bare_members(scope))
    return source.merged(_Statements(scope, source, chores).all()), source.original


def _bare_members(scope: Scope) -> dict[str, str]:
    """A member needs its type before it only if something else has its name."""
    names, unit = scope.project.names, scope.unit
    enums = [each for each in scope.project.types if isinstance(each, EnumType)]
    members = [(names.of(e).upper(), names.member(m).upper()) for e in enums for m in e.members]
    variables = (
        *unit.variables,
        *unit.constants,
        *unit.shared_constants,
        *scope.project.externals_of(unit),
    )
    uses = Counter([member for _, member in members] + [each.name.upper() for each in variables])
    return {f"{enum}#{member}": member for enum, member in members if uses[member] == 1}


class _Statements:
    def __init__(self, scope: Scope, source: SourceText, chores: Chores) -> None:
        self._scope = scope
        self._source = source
        self._chores = chores
        self._words = Expressions(scope)
        self._read_elsewhere = set(loops.read_outside_loops(scope.unit.statements))
        self._advances: list[str] = []
        """For each open loop, what must be done before its next pass."""

    def all(self) -> list[Phrase]:
        scope = self._scope
        own = list(self._body(scope.unit.statements))
        chores = with_added(self._chores, scope)
        self._words.start(scope.position, "")
        before = []
        if system := scope.system_if_read():
            before.append(f"{system.name}();")
        if chores.first:
            started = scope.started().name
            before += [f"IF NOT {started} THEN", f"  {started} := TRUE;"]
            before += [*(f"  {each}" for each in self._settings(chores.first)), "END_IF;"]
        before += self._settings(chores.before)
        if scope.unit.kind is UnitKind.FUNCTION and scope.unit.result is None:
            before.append(f"{scope.project.names.of(scope.unit)} := TRUE;")
        return [*map(Phrase, before), *own, *map(Phrase, self._settings(chores.after))]

    def _settings(self, settings: Iterable[Setting]) -> list[str]:
        texts = []
        for each in settings:
            self._words.start(self._scope.position, "")
            texts.append(self._assigned(*each))
        return texts

    def _start(self, position: Position) -> None:
        self._words.start(position, self._source.at(position))

    def _body(self, body: Body) -> Iterator[Phrase]:
        """matiec takes no empty list of statements."""
        if not body:
            yield Phrase(f"{self._scope.idle().name} := FALSE;", like=";")
        for statement in body:
            self._start(statement.position)
            yield from self._statement(statement)

    def _statement(self, statement: statements.Statement) -> Iterable[Phrase]:
        match statement:
            case Assignment():
                text = self._assigned(statement.target, statement.value)
            case statements.Invocation():
                text = self._invocation(statement)
            case statements.Evaluation(call=call):
                kind = call.type if call.function.result else BOOL
                dropped = self._scope.shared(f"{PREFIX}Dropped", kind, "A value that is not used")
                text = self._assigned(whole(dropped), call)
            case statements.Jump(way=way):
                first = self._settings(self._chores.after) if way is Way.RETURN else []
                first += self._advances[-1:] if way is Way.CONTINUE else []
                text = " ".join(filter(None, (*first, f"{way.value};")))
            case statements.If() if _spells_out_en(statement):
                text = " ".join(each.text for each in self._if(statement))
            case _:
                return self._compound(statement)
        return [Phrase(text, statement.position)]

    def _compound(
        self, statement: statements.If | statements.Case | statements.Loop
    ) -> Iterator[Phrase]:
        match statement:
            case statements.If():
                yield from self._if(statement)
            case statements.Case():
                yield from self._case(statement)
            case statements.For():
                yield from self._for(statement)
            case statements.While():
                test = self._words.value(statement.condition)
                head = f"WHILE {test} DO"
                if calls := self._prepared(""):
                    head = f"WHILE TRUE DO\n{calls}\nIF NOT ({test}) THEN EXIT; END_IF;"
                    head = head.replace("\n", "\n  ")
                yield Phrase(head, statement.position)
                yield from self._passes(statement.body)
                yield Phrase("END_WHILE;", like="END_WHILE")
            case statements.Repeat(until=until):
                self._start(until.position)
                test, calls = self._words.value(until.condition), self._prepared("")
                yield Phrase("REPEAT", statement.position)
                yield from self._passes(statement.body, calls)
                yield Phrase(f"UNTIL {test}", like="UNTIL")
                yield Phrase("END_REPEAT;", like="END_REPEAT")

    def _guarded(self, guard: Expression | None, text: str) -> str:
        return f"IF {self._words.value(guard)} THEN {text} END_IF;" if guard else text

    def _assigned(self, target: Reference, value: Expression) -> str:
        return self._prepared("\n".join(map(_spelled, self._words.assignings(target, value))))

    def _prepared(self, text: str) -> str:
        """A text, after the calls that were taken out of it."""
        return "\n".join([*map(_spelled, self._words.take_prelude()), text]).strip()

    def _invocation(self, call: statements.Invocation) -> str:
        words, member = self._words, self._scope.project.names.member
        if call.interval_ms:
            self._scope.warn("programs that name each other all run in every scan there")
        direct = [
            e for e in call.results if is_direct(e, self._scope) and not output_of(e).temporary
        ]
        pins = [f"{member(e.variable.name)} := {words.given(e)}" for e in call.arguments]
        pins += [f"{member(output_of(e).name)} => {words.place(e.target)}" for e in direct]
        inside = lending_conditions(call.arguments, self._scope)
        meant = [
            (all_of(tests + inside), instance) for tests, instance in instances_meant(call.instance)
        ]
        guards = [words.value(guard) for guard, _ in meant if guard]
        calls, texts = self._prepared(""), []
        for _, instance in meant:
            later = (each for each in call.results if each not in direct)
            parts = [f"{words.place(instance)}({', '.join(pins)});"]
            for result in later:
                pin = whole(output_of(result))
                output = Reference(
                    instance.variable, (*instance.steps, pin.variable.name), pin.type
                )
                parts.append(self._assigned(result.target, with_output(result.value, output)))
            texts.append(" ".join(parts))
        branches = "\nELSIF ".join(
            f"{g} THEN {text}" for g, text in zip(guards, texts, strict=False)
        )
        return "\n".join((calls, f"IF {branches}\nEND_IF;" if guards else texts[0])).lstrip()

    def _if(self, statement: statements.If) -> Iterator[Phrase]:
        nested = 0
        for place, branch in enumerate(statement.branches):
            self._start(branch.position)
            head = self._prepared(f"IF {self._words.value(branch.condition)} THEN")
            if place and self._scope.project.has_lending(branch.condition):
                head, nested = f"ELSE {head}", nested + 1
            elif place:
                head = f"ELS{head}"
            yield Phrase(head, branch.position)
            yield from self._body(branch.body)
        yield from self._otherwise(statement.otherwise, "END_IF")
        yield from [Phrase("END_IF;")] * nested

    def _otherwise(self, body: Body, end: str) -> Iterator[Phrase]:
        if body:
            yield Phrase("ELSE", like="ELSE")
            yield from self._body(body)
        yield Phrase(f"{end};", like=end)

    def _case(self, statement: statements.Case) -> Iterator[Phrase]:
        kind = scalar_of(statement.selector)
        if not statement.arms:
            yield from self._body(statement.otherwise)
            return
        yield Phrase(
            self._prepared(f"CASE {self._words.number(statement.selector)} OF"), statement.position
        )
        for arm in statement.arms:
            self._words.start(statement.position, "")
            if isinstance(kind, EnumType):
                numbers = (n for low, high in arm.labels for n in kind.names if low <= n <= high)
                labels = [self._words.value(Literal(each, kind)) for each in numbers]
            else:
                labels = [f"{low}..{high}" if low < high else str(low) for low, high in arm.labels]
            yield Phrase(f"{', '.join(labels)}:", like=":")
            yield from self._body(arm.body)
        yield from self._otherwise(statement.otherwise, "END_CASE")

    def _passes(self, body: Body, advance: str = "") -> Iterator[Phrase]:
        self._advances.append(advance)
        yield from self._body(body)
        self._advances.pop()
        yield from [Phrase(advance)] if advance else []

    def _for(self, loop: statements.For) -> Iterator[Phrase]:
        words, counters, counter = self._words, self._scope.counters, loop.counter
        span, advance = loops.counter_span(loop, counters), ""
        if loops.can_stay(loop, self._read_elsewhere):
            step = constant_value(loop.step)
            by = (
                f" BY {step}"
                if step != 1 or " BY " in self._source.at(loop.position).upper()
                else ""
            )
            limits = f"{words.value(loop.first)} TO {words.number(loop.last)}"
            head = f"FOR {words.place(counter)} := {limits}{by} DO"
        else:
            head, advance = self._as_while(loop)
        yield Phrase(head, loop.position)
        counters |= {counter.variable: span} if span else {}
        yield from self._passes(loop.body, advance)
        counters.pop(counter.variable, None)
        yield Phrase("END_WHILE;" if advance else "END_FOR;", like="END_FOR")

    def _as_while(self, loop: statements.For) -> tuple[str, str]:
        """The head of a WHILE that does the same, and the statements that end each pass."""
        head: list[str] = []

        def fixed(name: str, value: Expression) -> Expression:
            if (known := constant_value(value)) is not None:
                return Literal(known, scalar_of(value))
            held = whole(
                self._scope.fresh(f"{PREFIX}{name}", value.type, f"A loop's {name.lower()}")
            )
            head.append(self._assigned(held, value))
            return held

        counting = loops.counting(
            loop, fixed("Limit", loop.last), fixed("Step", loop.step), self._scope.counters
        )
        head.append(self._assigned(loop.counter, loop.first))
        head.append(f"WHILE {self._words.value(counting.goes_on)} DO")
        advance = self._assigned(loop.counter, counting.following)
        if counting.ends_early is None:
            return "\n".join(head), advance
        shows_wrap = not (loop.counter.bounds or loops.is_private(loop, self._read_elsewhere))
        leave = self._guarded(counting.ends_early, f"{advance} EXIT;" if shows_wrap else "EXIT;")
        return "\n".join(head), f"{leave}\n{advance}"


def _spelled(assigning: Assigning) -> str:
    text = f"{assigning.target} := {assigning.value};"
    return f"IF {assigning.guard} THEN {text} END_IF;" if assigning.guard else text


def _spells_out_en(statement: statements.If) -> bool:
    """Whether it was one call with EN, and so stays on one line."""
    body = statement.branches[0].body
    return bool(body) and body[0].number == statement.number
