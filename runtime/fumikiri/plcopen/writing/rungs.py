"""The rungs of a POU, worded for Beremiz and matiec."""

from collections.abc import Iterator

from fumikiri.plcopen.reading.circuits import grouped
from fumikiri.plcopen.writing import figures
from fumikiri.plcopen.writing.access import Write, instances_meant, safe_writes
from fumikiri.plcopen.writing.building import FALSE, TRUE, all_of
from fumikiri.plcopen.writing.calls import lending_conditions
from fumikiri.plcopen.writing.expressions import Expressions
from fumikiri.plcopen.writing.figures import Label, Symbol, Title
from fumikiri.plcopen.writing.helpers import PREFIX
from fumikiri.plcopen.writing.interface import Chores, Setting, with_added
from fumikiri.plcopen.writing.scope import Scope
from fumikiri.plcopen.writing.stand_ins import differing_in
from fumikiri.plcopen.writing.unfolding import instance_of, picks_instance, unfolded
from fumikiri.program import model
from fumikiri.program.datatypes import Elementary, Family
from fumikiri.program.model import Drive, InstanceReference, Section, Sense, Unit, UnitKind

_SENSES = {
    Sense.OPEN: {},
    Sense.CLOSED: {"negated": "true"},
    Sense.RISE: {"edge": "rising"},
    Sense.FALL: {"edge": "falling"},
}
_DRIVES = {
    Drive.PLAIN: {},
    Drive.INVERTED: {"negated": "true"},
    Drive.SET: {"storage": "set"},
    Drive.RESET: {"storage": "reset"},
}
_CLOSED = Symbol("contact", Label("TRUE"), is_added=True)


def rungs_of(scope: Scope, chores: Chores) -> list[figures.Rung]:
    """The POU's own rungs, between those that do its chores."""
    return _Rungs(scope).all(chores)


class _Rungs:
    def __init__(self, scope: Scope) -> None:
        self._scope = scope
        self._names = scope.project.names
        self._words = Expressions(scope)
        self._differing = differing_in(scope.unit) | differing_in(scope.project.main)
        self._needs_start = False

    def all(self, chores: Chores) -> list[figures.Rung]:
        scope = self._scope
        plain = [each for rung in scope.unit.rungs for each in unfolded(rung, scope)]
        rungs = [figure for rung in plain for figure in self._rung(rung)]
        self._words.start(scope.position, "")
        chores = with_added(chores, scope)
        before, after = [], []
        if system := scope.system_if_read():
            assert isinstance(system.type, Unit)
            title = Title({"typeName": system.type.name, "instanceName": system.name}, {})
            call = figures.Block(title, "EN", {}, ["ENO"])
            before.append(figures.Rung("Read the clock", [call], [self._idle()], is_added=True))
        if chores.first:
            when: figures.Series = [Symbol("contact", self._started(), _SENSES[Sense.CLOSED])]
            before.append(self._settings("Give the initial values", when, chores.first))
        if chores.after:
            after.append(self._settings("End each command", [], chores.after))
        if self._needs_start:
            coil = Symbol("coil", self._started())
            after.append(figures.Rung("End the first scan", [], [[coil]], is_added=True))
        idle = figures.Rung("Do nothing", [], [self._idle()], is_added=True) if not rungs else None
        return [*before, *rungs, *after, *filter(None, [idle])]

    def _settings(self, words: str, when: figures.Series, settings: list[Setting]) -> figures.Rung:
        writes = (write for each in settings for write in safe_writes(*each, self._scope))
        moves = [self._move(each, "", "", is_added=True) for each in writes]
        return figures.Rung(words, when, moves, is_added=True)

    def _started(self) -> Label:
        self._needs_start = True
        return Label(self._scope.started().name)

    def _idle(self) -> figures.Series:
        return [Symbol("coil", Label(self._scope.idle().name))]

    def _rung(self, rung: model.Rung) -> Iterator[figures.Rung]:
        words = "\n".join(filter(None, (rung.name, rung.doc)))
        if rung.when and isinstance(call := rung.when[-1], model.Call) and picks_instance(call):
            for place, (conditions, instance) in enumerate(instances_meant(instance_of(call))):
                block = self._call(call, instance, all_of(conditions))
                when = [*self._series(rung.when[:-1]), block]
                yield from self._calls_first()
                yield figures.Rung(words, when, [self._idle()], is_added=place > 0)
            return
        when = self._series(rung.when)
        then = [series for action in rung.then for series in self._action(action)]
        yield from self._calls_first()
        yield figures.Rung(words, when, then or [self._idle()])

    def _calls_first(self) -> Iterator[figures.Rung]:
        """A rung for each call of a function that was taken out of what has just been worded."""
        for each in self._words.take_prelude():
            if each.guard:
                self._scope.warn("an index out of range lends the nearest item there")
            copy = figures.Copy(Label(each.value), Label(each.target))
            yield figures.Rung("Prepare the next rung", [], [[copy]], is_added=True)

    def _series(self, series: model.Series) -> figures.Series:
        worded: figures.Series = []
        for place, element in enumerate(series):
            if isinstance(element, model.Contact):
                worded += self._contact(element)
            elif isinstance(element, model.Parallel):
                branches = [self._series(each) for each in element.branches]
                worded.append(figures.Branches(_evened(branches) if not place else branches))
            else:
                worded.append(self._call(element, instance_of(element), None))
        return worded

    def _contact(self, contact: model.Contact) -> figures.Series:
        self._words.start(contact.position, contact.text)
        label = Label(self._words.operand(contact.condition), grouped(contact.text))
        symbol = Symbol("contact", label, _SENSES[contact.sense])
        if contact.sense is not Sense.FALL:
            return [symbol]
        # matiec sees a falling edge on the first scan.
        return [symbol, Symbol("contact", self._started(), is_added=True)]

    def _call(
        self, call: model.Call, instance: InstanceReference, enabled: model.Expression | None
    ) -> figures.Block:
        member = self._names.member
        pins: dict[str, Label | figures.Series] = {}
        self._words.start(call.position, "")
        if enabled:
            pins["EN"] = Label(self._words.value(enabled), was="TRUE")
        elif not call.power_out:
            pins["EN"] = []  # With EN it has ENO, so that a coil can follow it.
        for pin in call.pins:
            if isinstance(pin.value, tuple):
                pins[member(pin.variable.name)] = self._series(pin.value)
            else:
                self._words.start(call.position, pin.text)
                argument = model.Argument(pin.variable, pin.value)
                if lending_conditions([argument], self._scope):
                    self._scope.warn("an index out of range lends the nearest item there")
                text = self._words.given(argument)
                pins[member(pin.variable.name)] = Label(text, pin.text)
        passed = member(call.power_out.name) if call.power_out and not enabled else "ENO"
        sections = (Section.OUTPUT, Section.IN_OUT)
        outputs = [
            member(v.name)
            for v in call.block.variables
            if v.section in sections and not v.temporary
        ]
        block, was = call.block, {}
        if self._scope.project.stored(call.instance) in self._differing:
            block, was = self._scope.project.helpers.stand_in(block), {"typeName": block.name}
        was |= {"instanceName": call.text} if call.indexes else {}
        title = Title(
            {"typeName": self._names.of(block), "instanceName": self._words.place(instance)}, was
        )
        power_in = member(call.power_in.name) if call.power_in else None
        return figures.Block(title, power_in, pins, list(dict.fromkeys([passed, *outputs])))

    def _action(self, action: model.Action) -> Iterator[figures.Series]:
        if isinstance(action, model.Assignment):
            value, texts = action.value, (action.target_text, action.value_text)
        else:
            value = TRUE if action.drive is Drive.SET else FALSE
            texts = action.text, "TRUE" if value is TRUE else "FALSE"
        self._words.start(action.position, " ".join(texts))
        if self._scope.project.has_effects(value):
            self._scope.warn("Beremiz calls this function even without power", "call it from ST")
        for place, write in enumerate(safe_writes(action.target, value, self._scope)):
            if isinstance(action, model.Assignment) or action.target.bit:
                yield self._move(write, *texts, is_added=place > 0)
            else:
                label = Label(self._words.place(write.target), action.text)
                yield [*self._guard(write), Symbol("coil", label, _DRIVES[action.drive], place > 0)]

    def _guard(self, write: Write) -> figures.Series:
        if write.guard is None:
            return []
        return [Symbol("contact", Label(self._words.operand(write.guard)), is_added=True)]

    def _move(self, write: Write, target: str, value: str, *, is_added: bool) -> figures.Series:
        labels = (
            Label(self._words.value(write.value), value),
            Label(self._words.place(write.target), target),
        )
        kind, title = write.target.type, Title({"typeName": "MOVE"}, {})
        if not _suits_move(write.target, labels[0].text):
            helper = self._scope.project.helpers.move(kind)
            written = {"typeName": helper.name}
            if helper.kind is UnitKind.BLOCK:
                doc = "Copies an array or a structure"
                written["instanceName"] = self._scope.fresh(f"{PREFIX}Copier", helper, doc).name
            title = Title(written, {"typeName": "MOVE", "instanceName": ""})
        return [*self._guard(write), figures.Move(title, *labels, is_added=is_added)]


def _suits_move(target: model.Reference, value: str) -> bool:
    """Beremiz takes MOVE's type from a plain variable, or from whatever stands before a '#'."""
    kind = target.type
    is_plain = isinstance(kind, Elementary) and kind.family is not Family.DATE
    has_type_of_target = "#" not in value or (value.startswith(("T#", "16#")) and " " not in value)
    return is_plain and not target.steps and not target.bounds and has_type_of_target


def _evened(branches: list[figures.Series]) -> list[figures.Series]:
    """Beremiz fails on branches from the rail unless all or none end in a contact after another."""
    are_long = [len(each) > 1 and isinstance(each[-1], Symbol) for each in branches]
    if not any(are_long):
        return branches
    return [
        each if is_long else [*each, _CLOSED]
        for each, is_long in zip(branches, are_long, strict=True)
    ]
