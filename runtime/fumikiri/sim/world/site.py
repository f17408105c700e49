"""One crossing's lineside equipment, as far as the terminals of its I/O module."""

from collections.abc import Callable, Mapping
from functools import partial

from fumikiri.railway.line import Detector, Direction, Line, Tracks
from fumikiri.railway.planning.plans import CrossingPlan
from fumikiri.railway.planning.wiring import Contact, Drive, Wire
from fumikiri.railway.special_signals import special_signal_m
from fumikiri.sim.scenario import Fault, FaultKind, Train, TrainClass
from fumikiri.sim.world.agenda import Agenda
from fumikiri.sim.world.detectors import TrainDetector
from fumikiri.sim.world.gates import Gates
from fumikiri.sim.world.road import GateState, RoadView, RoadWatcher
from fumikiri.sim.world.signals import Signal
from fumikiri.sim.world.traffic import Traffic

_HEALTH_CONTACTS = {
    Contact.START_OCCUPIED: Contact.START_HEALTHY,
    Contact.END_OCCUPIED: Contact.END_HEALTHY,
    Contact.LATER_START_OCCUPIED: Contact.LATER_START_HEALTHY,
}


class Site:
    """Turns trains and faults into input levels, and output levels into lamps, gates and signals.

    `inputs` and `outputs` hold each wire's level by its variable's name; TRUE is energised. It
    starts with every output de-energised. `on_input` is called for each input that changes.
    """

    def __init__(self, line: Line, plan: CrossingPlan, agenda: Agenda, traffic: Traffic) -> None:
        self.plan = plan
        self.inputs = {w.variable: False for w in plan.wires if isinstance(w.device, Contact)}
        self.outputs = {w.variable: False for w in plan.wires if isinstance(w.device, Drive)}
        self.on_input: Callable[[str, bool], None] = lambda variable, level: None
        self.on_obstacle: Callable[[bool], None] = lambda is_obstructed: None
        self.on_drive: Callable[[], None] = lambda: None
        self.watchers: list[RoadWatcher] = []
        self.faults: list[Fault] = []
        self.gates = Gates(line.rules, agenda, self._show_road)
        self.view = RoadView(lit=False, gates=GateState.UP)
        self._line, self._agenda, self._traffic = line, agenda, traffic
        self._terminals = {(w.device, w.direction): (w.variable, w.inverted) for w in plan.wires}
        self._detectors: dict[tuple[Contact, Direction | None], TrainDetector] = {}
        self._starting_signals: dict[Direction, Signal] = {}
        self._special_signals: dict[Direction, Signal] = {}
        self._trains_on_road = 0
        for wire in plan.wires:
            self._install(wire)
        for direction in Direction:
            self._install_road(direction)
        agenda.at(agenda.now_s, self._obey)

    def drive(self, levels: Mapping[str, bool]) -> None:
        """Set some outputs, all in one instant."""
        self.outputs.update(levels)
        self.on_drive()
        self._obey()

    def has(self, kind: FaultKind) -> bool:
        """Whether it has a fault of that kind now."""
        return bool(self.faults) and any(fault.kind is kind for fault in self.faults)

    def shows(self, device: Drive, direction: Direction | None = None) -> bool:
        """Whether a device is being told to act."""
        variable, inverted = self._terminals[device, direction]
        return self.outputs[variable] != inverted

    def holds(self, direction: Direction, head_m: float) -> bool:
        """Whether one of its signals shows stop right in front of a train's head."""
        signals = self._special_signals[direction], self._starting_signals.get(direction)
        return any(each and each.holds(self.plan.name, head_m) for each in signals)

    def set_faults(self, faults: list[Fault]) -> None:
        """Give it all the faults that it now has."""
        self.faults = faults
        for which in Detector:
            contact = Contact.START_OCCUPIED if which.is_start else Contact.END_OCCUPIED
            kinds = [fault.kind for fault in faults if fault.detector is which]
            self._detectors[contact, which.direction].set_faults(kinds)
        self.on_obstacle(self.has(FaultKind.OBSTACLE))
        self._sense_road()
        self._obey()

    def _install(self, wire: Wire) -> None:
        device, direction = wire.device, wire.direction
        if direction is None:
            return
        if isinstance(device, Contact) and device in _HEALTH_CONTACTS:
            detector = TrainDetector(self._agenda, partial(self._sense_train, device, direction))
            self._detectors[device, direction] = detector
            self._sense_train(device, direction, detector)
            for way in Direction if self._line.tracks is Tracks.SINGLE else [direction]:
                self._traffic.watch(
                    way, wire.at_m, lambda _: detector.count(1), lambda _: detector.count(-1)
                )
        elif device is Contact.TRAIN_STOPPING:
            tell, forget = partial(self._tell_class, True), partial(self._tell_class, False)
            self._traffic.watch(direction, wire.at_m, tell, forget)
        elif device is Drive.CLEAR_SIGNAL:
            signal = self._traffic.signal(direction, wire.at_m)
            self._starting_signals[direction] = signal
            signal.on_change.append(
                lambda: self._sense(Contact.SIGNAL_AT_STOP, direction, signal.at_stop)
            )

    def _install_road(self, direction: Direction) -> None:
        line, crossing, traffic = self._line, self.plan.crossing, self._traffic
        traffic.watch(direction, crossing.at_m, self._train_arrives, self._train_clears)
        signal_m = special_signal_m(line, crossing, direction)
        self._special_signals[direction] = Signal(traffic.signals[direction], signal_m)
        self._sense_road()

    def _sense(self, contact: Contact, direction: Direction | None, holds: bool) -> None:
        variable, inverted = self._terminals[contact, direction]
        level = holds != inverted
        if self.inputs[variable] != level:
            self.inputs[variable] = level
            self.on_input(variable, level)

    def _sense_train(self, contact: Contact, direction: Direction, detector: TrainDetector) -> None:
        _, when_de_energised = self._terminals[contact, direction]
        occupied = when_de_energised if detector.has_failed else detector.reads_occupied
        self._sense(_HEALTH_CONTACTS[contact], direction, not detector.has_failed)
        self._sense(contact, direction, occupied)

    def _sense_road(self) -> None:
        occupied = self._trains_on_road > 0 or self.has(FaultKind.OBSTACLE)
        self._sense(Contact.ROAD_OCCUPIED, None, occupied)

    def _tell_class(self, covers_start: bool, train: Train) -> None:
        start = self.plan.directions[train.direction].station_start
        stopping = start is not None and train.class_at(start.station.at_m) is TrainClass.STOPPING
        self._sense(Contact.TRAIN_STOPPING, train.direction, covers_start and stopping)

    def _train_arrives(self, train: Train) -> None:
        self._trains_on_road += 1
        self._sense_road()
        for watcher in self.watchers:
            watcher.train_arrives(self._agenda.now_s, train)

    def _train_clears(self, train: Train) -> None:
        self._trains_on_road -= 1
        self._sense_road()
        for watcher in self.watchers:
            watcher.train_clears(self._agenda.now_s, train)

    def _obey(self) -> None:
        self.gates.command(
            lights=self.shows(Drive.LIGHT_LAMPS),
            lower=self.shows(Drive.LOWER_GATES),
            stuck=self.has(FaultKind.GATE_STUCK),
        )
        self._show_road()
        for direction, signal in self._starting_signals.items():
            signal.set(self.plan.name, stop=not self.shows(Drive.CLEAR_SIGNAL, direction))
        stop = self.shows(Drive.LIGHT_SPECIAL_SIGNAL)
        for signal in self._special_signals.values():
            signal.set(self.plan.name, stop=stop)

    def _show_road(self) -> None:
        lit = self.shows(Drive.LIGHT_LAMPS) and not self.has(FaultKind.LAMP_FAILED)
        view = RoadView(lit, self.gates.state)
        self._sense(Contact.LAMPS_LIT, None, lit)
        self._sense(Contact.GATES_UP, None, view.gates is GateState.UP)
        self._sense(Contact.GATES_DOWN, None, view.gates is GateState.DOWN)
        if view != self.view:
            self.view = view
            for watcher in self.watchers:
                watcher.sees(self._agenda.now_s, view)
