"""One crossing's cabinet in virtual time: the real controller, its I/O module and its power."""

from collections.abc import Callable

from fumikiri.controller.step import Controller, StepResult
from fumikiri.program.datatypes import EnumType
from fumikiri.railway.planning import tags
from fumikiri.sim.scenario import FaultKind
from fumikiri.sim.setups import Setup
from fumikiri.sim.world.agenda import Agenda, Appointment
from fumikiri.sim.world.site import Site

WATCHDOG_S = 1.0


class Cabinet:
    """Joins a site to its controller. `wake` asks for a scan at the next chance."""

    def __init__(self, site: Site, setup: Setup, agenda: Agenda, wake: Callable[[], None]) -> None:
        self.name = site.plan.name
        self.site = site
        self.is_running = True
        self._setup, self._agenda, self.wake = setup, agenda, wake
        self._boots = 0
        self._powered = self._writing = True
        self._tripped = self._blind = self._must_write = False
        self._watchdog = Appointment()
        self._mode = setup.logic.compiled.layout.find(tags.MODE)
        self._peers = {peer.name for peer in setup.link.peers} if setup.link else set()
        self.controller = self._boot(None)
        site.on_input = self._input_changed
        self._read_module(answers=True)

    @property
    def mode(self) -> str:
        """The mode that the logic shows. A crossing that cannot drive its outputs is in Failure."""
        if self._tripped or self.controller.stopped:
            return "Failure"
        if self._mode and isinstance(self._mode.type, EnumType):
            return self._mode.type.names[int(self.controller.read(self._mode))]
        return "Local"

    def faults_changed(self) -> None:
        """Lose, or get back, power, the processor or the I/O module, as the site's faults say."""
        powered = not self.site.has(FaultKind.POWER_LOST)
        if powered and not self._powered:
            self.controller = self._boot(self.controller.retained())
        self._powered = powered
        self.is_running = powered and not self.site.has(FaultKind.FROZEN)
        was_writing = self._writing
        self._writing = self.is_running and not self.site.has(FaultKind.IO_LOST)
        if not powered:
            self._drop_outputs()
        elif was_writing and not self._writing:
            self._watchdog = self._agenda.at(self._agenda.now_s + WATCHDOG_S, self._drop_outputs)
        elif self._writing and not was_writing:
            self._watchdog.cancel()
            self._must_write = True
        # A driver that finds its module's watchdog tripped reports the module lost for one scan.
        missed_time = self._tripped and self.controller.scans > 0
        self._read_module(answers=not (self.site.has(FaultKind.IO_LOST) or missed_time))

    def receive(self, sender: str, telegram: bytes) -> None:
        """Take a telegram, unless there is nothing running to take it."""
        if self.is_running and sender in self._peers:
            self.controller.receive(sender, telegram)
            self.wake()

    def write_outputs(self, step: StepResult) -> None:
        """Finish a scan by giving the module its outputs."""
        if not self._writing:
            return
        self._tripped = False
        if self._blind:
            self._read_module(answers=True)
        if step.outputs_changed or self._must_write:
            self._must_write = False
            image, present = self.controller.machine.image, self.site.outputs
            changes = {
                variable: level
                for variable, slot in self._setup.outputs.items()
                if (level := image[slot.offset] != 0) != present[variable]
            }
            if changes:
                self.site.drive(changes)

    def _boot(self, retained: bytes | None) -> Controller:
        self._boots += 1
        setup = self._setup
        booted = Controller(setup.logic, link=setup.link, boot_id=self._boots, retained=retained)
        if setup.on_boot:
            setup.on_boot(booted)
        return booted

    def _drop_outputs(self) -> None:
        self._watchdog.cancel()
        self._tripped = True
        self.site.drive(dict.fromkeys(self.site.outputs, False))
        self.wake()

    def _read_module(self, *, answers: bool) -> None:
        self._blind = not answers
        self.controller.set_io_healthy(answers)
        for variable, slot in self._setup.inputs.items():
            self.controller.set_input(slot, answers and self.site.inputs[variable])
        self.wake()

    def _input_changed(self, variable: str, level: bool) -> None:
        if not self._blind and (slot := self._setup.inputs.get(variable)):
            self.controller.set_input(slot, level)
            self.wake()
