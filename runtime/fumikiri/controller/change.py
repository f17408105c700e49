"""An online change, worked out beforehand so that making it fits between two scans.

Matching two programs' variables by name can take longer than a scan. So `prepare_change` does it on
another thread, and allocates every machine that the change will need. What is left for the scan is
to copy the state and to try one scan of each program on copies. A refusal at any point leaves the
running logic as it was.
"""

from dataclasses import replace

from fumikiri.controller.exchange import LinkSetup, wire
from fumikiri.controller.logic import Logic
from fumikiri.controller.refusal import RefusedError
from fumikiri.controller.retain import carry_value
from fumikiri.controller.values import are_alike
from fumikiri.engine.inheritance import Inheritance
from fumikiri.engine.layout import Layout
from fumikiri.engine.machine import Machine
from fumikiri.engine.slots import Image, Slot
from fumikiri.program.model import Section

_MAX_NAMES_SHOWN = 8
# A preset is given anew by each call, so losing one loses nothing.
_PRESETS = (".PT", ".PV")


class Change:
    """The way from one logic to another. `Controller.apply` takes it, once."""

    def __init__(self, old: Logic, new: Logic, link: LinkSetup | None) -> None:
        self.old, self.new, self.link = old, new, link
        old_layout, new_layout = old.compiled.layout, new.compiled.layout
        self.wiring = wire(link, new_layout)
        self.inheritance = Inheritance.between(old_layout, new_layout)
        self._machine = new.new_machine()
        self._fresh_image = bytes(self._machine.image)
        self._can_overrun = bool(new.compiled.notes.overruns)
        self._old_trial, self._new_trial = old.new_machine(), new.new_machine()
        self._at_risk = _state_at_risk(old_layout, new_layout)
        self._outputs = [
            (slot, successor)
            for slot in old_layout.slots
            if slot.section is Section.OUTPUT and (successor := new_layout.find(slot.name))
        ]

    def successor_of(self, state: bytearray) -> Machine:
        """The new logic's machine, holding the old one's state by name."""
        self._machine.image[:] = self._fresh_image
        self.inheritance.apply(state, self._machine.image)
        return self._machine

    def check_scan_ends(self, state: Image) -> None:
        """Refuse if a loop would stop the new logic at once. Any thread may, before the change."""
        if self._can_overrun:
            trial = self._new_trial
            trial.image[:] = self._fresh_image
            self.inheritance.apply(state, trial.image)
            trial.scan(int(trial.read("_System.Now")))
            if overrun := trial.stopped():
                raise RefusedError(f"in a trial scan, the loop at {overrun.position} did not end")

    def check_keeps_state(self, state: bytearray, *, only_retained: bool = False) -> None:
        """Refuse to lose any value that has moved from where it started."""
        lost = [
            slot.name
            for slot, successor in self._at_risk
            if (slot.retain or not only_retained)
            and (value := slot.read(state)) != slot.initial
            and not (successor and carry_value(value, slot, successor, self._new_trial.image))
        ]
        if lost:
            raise RefusedError(f"the change would lose the present value of {_listed(lost)}")

    def check_keeps_outputs_safe(self, state: bytearray, now_ms: int) -> None:
        """Scan copies of both programs; refuse if only the new one leaves a safe value."""
        self._old_trial.image[:] = state
        self._new_trial.image[:] = self._machine.image
        self._old_trial.scan(now_ms)
        self._new_trial.scan(now_ms)
        released = [
            old.name
            for old, new in self._outputs
            if self._old_trial.read(old) == self.old.safe_value(old)
            and self._new_trial.read(new) != self.new.safe_value(new)
        ]
        if released:
            raise RefusedError(
                f"the change would at once take {_listed(released)} out of its safe state"
            )


def prepare_change(old: Logic, new: Logic, link: LinkSetup | None = None) -> Change:
    """Do the slow part of a change, on any thread. `link` is as the new logic needs it."""
    for name in old.guard:
        before, after = old.compiled.layout[name], new.compiled.layout.find(name)
        if after is None or not are_alike(after, before):
            raise RefusedError(f"the change removes or alters the guarded output '{before.name}'")
    try:
        change = Change(old, new, link)
    except ValueError as error:
        raise RefusedError(str(error)) from None
    _ = new.archive  # Made now, because the recorder asks for it in the first scan.
    return change


def check_same_peers(running: LinkSetup | None, wanted: LinkSetup | None) -> None:
    """Refuse a change to the link, other than to the structures that it uses."""
    if _without_structures(running) != _without_structures(wanted):
        raise RefusedError("a change of the link's layout, peers, keys or timing needs a restart")


def _without_structures(link: LinkSetup | None) -> LinkSetup | None:
    if link is None:
        return None
    peers = sorted(link.peers, key=lambda peer: peer.name)
    return replace(link, peers=tuple(replace(peer, send="", into="") for peer in peers))


def _state_at_risk(old: Layout, new: Layout) -> list[tuple[Slot, Slot | None]]:
    """The old program's state that has no place of the same type in the new one."""
    temporaries = {
        slot
        for instance in old.instances
        for variable in instance.unit.variables
        if variable.temporary
        for slot in old.under(instance.prefix + variable.name)
    }
    pairs = (
        (slot, new.find(slot.name))
        for slot in old.slots
        if slot.section in (Section.LOCAL, Section.OUTPUT)
        and not slot.hidden
        and slot not in temporaries
        and not slot.name.endswith(_PRESETS)
    )
    return [
        (slot, heir)
        for slot, heir in pairs
        if heir is None or (heir.type, heir.bounds) != (slot.type, slot.bounds)
    ]


def _listed(names: list[str]) -> str:
    more = len(names) - _MAX_NAMES_SHOWN
    return ", ".join(names[:_MAX_NAMES_SHOWN]) + (f" and {more} more" if more > 0 else "")
