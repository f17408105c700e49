"""All in a scenario but its trains: faults, what staff do, changed set-ups and workers."""

from fumikiri.controller.programs import program_path
from fumikiri.files.diagnostics import InputError
from fumikiri.files.quantities import tidy
from fumikiri.railway.line_loader import check_on_line
from fumikiri.sim.codes import SimCode
from fumikiri.sim.reading.context import Context
from fumikiri.sim.scenario import (
    CENTRAL_FAULTS,
    CONTROLLER_FAULTS,
    DETECTOR_FAULTS,
    DEVICE_FAULTS,
    LINK_FAULTS,
    ROADSIDE_FAULTS,
    Action,
    ActionKind,
    Fault,
    FaultKind,
    Override,
    Worker,
)
from fumikiri.sim.scenario_file import (
    ActionEntry,
    FaultEntry,
    OverrideEntry,
)

_FAULTS_BY_KEYS: dict[tuple[str, ...], tuple[FaultKind, ...]] = {
    ("crossing", "detector"): DETECTOR_FAULTS,
    ("crossing",): (*CONTROLLER_FAULTS, *ROADSIDE_FAULTS, *LINK_FAULTS),
    ("train",): DEVICE_FAULTS,
    ("worker",): DEVICE_FAULTS,
    ("station",): (FaultKind.POINTS_FAILED,),
    ("network",): (FaultKind.NETWORK_LOST,),
    (): (FaultKind.CENTRE_LOST, FaultKind.MEMORY_LOST),
}
_KEYS_BY_ACTION = {
    ActionKind.RECOVER: (),
    ActionKind.FORCE: ("variable", "value"),
    ActionKind.RELEASE: ("variable",),
}


class EventReader:
    """Each method is given an entry's number in its list, to say where a problem is."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._given, self._at = context.document.value, context.document.at
        self._line, self._problems = context.line, context.problems

    def fault(self, index: int, given: FaultEntry) -> Fault:
        """A fault, whose keys must suit its kind."""
        self._context.check_in_time(given.at, "faults", index, "at")
        subjects = ("crossing", "detector", "train", "worker", "station", "network")
        keys = tuple(key for key in subjects if getattr(given, key))
        where = self._at("faults", index, "kind")
        if given.kind not in _FAULTS_BY_KEYS.get(keys, ()):
            fitting = [keys for keys, kinds in _FAULTS_BY_KEYS.items() if given.kind in kinds]
            needed = ", or ".join(" and ".join(f"`{key}`" for key in keys) for keys in fitting)
            names = f"{needed}, and nothing else" if needed else "nothing"
            message = f"a fault of kind '{given.kind}' names {names}"
            kinds = ", ".join(_FAULTS_BY_KEYS.get(keys, ()))
            hint = kinds and f"with these keys, use {kinds}"
            self._problems.error(SimCode.BAD_FAULT, message, where, hint)
            return Fault(given.kind, "")
        if given.kind in CENTRAL_FAULTS:
            return Fault(given.kind, given.network or "", None, given.at, given.for_)
        subject = self._context.known(
            keys[0], getattr(given, keys[0]), self._at("faults", index, keys[0])
        )
        station = self._context.station(given.station or "")
        if station and not station.loop_m:
            message = f"station '{station.name}' has no loop, and so no points"
            self._problems.error(SimCode.BAD_FAULT, message, self._at("faults", index, "station"))
        needs_radio = self._given.control == "utcs" and given.kind is FaultKind.RADIO_LOST
        if given.train and not (needs_radio or self._given.workers):
            message = f"'{given.kind}' changes nothing in this scenario"
            self._problems.warn(SimCode.NO_EFFECT, message, where)
        return Fault(given.kind, subject, given.detector, given.at, given.for_)

    def action(self, index: int, given: ActionEntry) -> Action:
        """A recovery, a force or its release."""
        self._context.check_in_time(given.at, "actions", index, "at")
        crossing = self._context.known(
            "crossing", given.crossing, self._at("actions", index, "crossing")
        )
        keys = tuple(key for key in ("variable", "value") if getattr(given, key))
        needed = _KEYS_BY_ACTION[given.action]
        if keys != needed or (given.for_ and given.action is not ActionKind.FORCE):
            takes = " and ".join(f"`{key}`" for key in needed) or "nothing"
            message = f"'{given.action}' takes {takes} besides `at` and `crossing`"
            self._problems.error(SimCode.BAD_ACTION, message, self._at("actions", index, "action"))
        variable, value = given.variable or "", given.value or ""
        where = self._at("actions", index, "variable")
        return Action(given.action, crossing, given.at, variable, value, given.for_, where)

    def override(self, index: int, given: OverrideEntry) -> Override:
        """Other logic, parameters or wiring for a crossing."""
        where = self._at("overrides", index, "crossing")
        crossing = given.crossing and self._context.known("crossing", given.crossing, where)
        logic = None
        try:
            if given.logic:
                logic = program_path(
                    self._context.document, given.logic, "overrides", index, "logic"
                )
        except InputError as error:
            self._problems.extend(error.diagnostics)
        swaps = tuple((one, other) for one, other in given.swap)
        return Override(crossing, logic, given.params, self._at("overrides", index), swaps)

    def workers(self) -> tuple[Worker, ...]:
        """Every worker. None may share a name with another, or with a train."""
        taken = set(self._context.names["train"])
        for index, given in enumerate(self._given.workers):
            where = self._at("workers", index, "at")
            check_on_line(self._line, f"worker '{given.id}'", given.at, where, self._problems)
            if tidy(given.id) in taken:
                message = f"there is already a worker or a train called '{given.id}'"
                self._problems.error(SimCode.ID_TWICE, message, self._at("workers", index, "id"))
            taken.add(tidy(given.id))
        return tuple(Worker(given.id, given.at) for given in self._given.workers)
