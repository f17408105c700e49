"""Reading a campaign file, its fault tree and its FMEA into one checked `Analysis`."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from fumikiri.campaign.analysis_file import (
    CampaignFile,
    Control,
    Device,
    Event,
    FaultTreeFile,
    FmeaFile,
    Mode,
    Step,
)
from fumikiri.campaign.codes import CampaignCode
from fumikiri.files.diagnostics import Diagnostics, Position, did_you_mean
from fumikiri.files.models import Document, load_document
from fumikiri.railway.line import Fallback
from fumikiri.sim.scenario import (
    CENTRAL_FAULTS,
    DETECTOR_FAULTS,
    DEVICE_FAULTS,
    ActionKind,
    FaultKind,
)

_Location = tuple[str | int, ...]

_DETECTORS = (Device.START, Device.END, Device.OPPOSITE_START, Device.OPPOSITE_END)
_DEVICE_OF = {
    FaultKind.POINTS_FAILED: Device.POINTS,
    FaultKind.CENTRE_LOST: Device.CENTRE,
    FaultKind.MEMORY_LOST: Device.CENTRE,
    FaultKind.NETWORK_LOST: Device.NETWORK,
}
_TIMING = {"when", "later"}
# The keys that each kind of step needs, and those that it may have besides.
_STEP_KEYS: dict[str, tuple[set[str], set[str]]] = {
    "fault": ({"fault"}, {"on", "for", *_TIMING}),
    "swap": ({"swap"}, set()),
    "param": ({"param", "times"}, set()),
    ActionKind.RECOVER: ({"action"}, _TIMING),
    ActionKind.FORCE: ({"action", "variable", "value"}, {"for", *_TIMING}),
    ActionKind.RELEASE: ({"action", "variable"}, _TIMING),
}


@dataclass(frozen=True)
class Analysis:
    """All that a campaign is derived from. `gates` are the tree's `all` gates."""

    campaign: CampaignFile
    tree: FaultTreeFile
    modes: dict[str, Mode]
    gates: dict[str, Event]

    @property
    def is_central(self) -> bool:
        """Whether its cases run under central control."""
        return self.campaign.control is Control.UTCS


def load_analysis(path: Path, problems: Diagnostics | None = None) -> Analysis:
    """Read a campaign file and the two that it names, or raise `InputError`."""
    problems = Diagnostics() if problems is None else problems
    campaign = load_document(path, CampaignFile, problems)
    given = campaign.value
    fmea = load_fmea(campaign.resolve(given.fmea, "fmea"), problems)
    tree = load_fault_tree(campaign.resolve(given.fault_tree, "fault_tree"), problems)
    modes = {mode.id: mode for mode, _ in _rows(fmea.value)}
    events = list(_events(tree.value.any, ("any",)))
    gates = {event.id: event for event, _ in events if event.all and event.id}

    names = {
        "moments": [each.name for each in given.moments],
        "traffic": [each.name for each in given.traffic],
    }
    for key, declared in names.items():
        _check_unique(((name, campaign.at(key, n)) for n, name in enumerate(declared)), problems)
        chosen = getattr(given.pairs, key)
        _check_known(chosen, declared, key, campaign.at("pairs", key), problems)
    for event, at in events:
        _check_known(event.modes, modes, "the FMEA", tree.at(*at, "modes"), problems)
        if event.id in modes:
            message = f"'{event.id}' is already a row of the FMEA"
            problems.error(CampaignCode.NAME_TWICE, message, tree.at(*at, "id"))
    in_tree = {name for event, _ in events for name in event.modes}
    for mode, at in _rows(fmea.value):
        _check_known(mode.traffic, names["traffic"], "traffic", fmea.at(*at, "traffic"), problems)
        if given.control is Control.LOCAL and any(s.fault in CENTRAL_FAULTS for s in mode.steps):
            message = "a fault of the centre needs `control: utcs` in the campaign file"
            problems.error(CampaignCode.BAD_STEP, message, fmea.at(*at, "steps"))
        if mode.id not in in_tree:
            message = f"no leaf of the fault tree names '{mode.id}'"
            problems.warn(CampaignCode.NOT_IN_TREE, message, fmea.at(*at, "id"), "it is still run")
    problems.raise_errors()
    return Analysis(given, tree.value, modes, gates)


def load_fmea(path: Path, problems: Diagnostics | None = None) -> Document[FmeaFile]:
    """Read an FMEA, or raise `InputError`."""
    problems = Diagnostics() if problems is None else problems
    fmea = load_document(path, FmeaFile, problems)
    _check_unique(((mode.id, fmea.at(*at, "id")) for mode, at in _rows(fmea.value)), problems)
    for mode, at in _rows(fmea.value):
        if not mode.lengths_ms:
            message = "a row that is not lasting needs `for`"
            problems.error(CampaignCode.BAD_STEP, message, fmea.at(*at, "lasting"))
        if mode.fallback is Fallback.NONE:
            message = "every case is run with `none` as well, so it cannot be the logic under test"
            problems.error(CampaignCode.BAD_STEP, message, fmea.at(*at, "fallback"))
        for number, step in enumerate(mode.steps):
            if complaint := _complaint_about_step(step):
                problems.error(CampaignCode.BAD_STEP, complaint, fmea.at(*at, "steps", number))
    problems.raise_errors()
    return fmea


def load_fault_tree(path: Path, problems: Diagnostics | None = None) -> Document[FaultTreeFile]:
    """Read a fault tree, or raise `InputError`."""
    problems = Diagnostics() if problems is None else problems
    tree = load_document(path, FaultTreeFile, problems)
    events = list(_events(tree.value.any, ("any",)))
    _check_unique(((event.id, tree.at(*at, "id")) for event, at in events if event.id), problems)
    for event, at in events:
        if complaint := _complaint_about_event(event, is_in_pair=at[-2] == "all"):
            problems.error(CampaignCode.BAD_EVENT, complaint, tree.at(*at))
    problems.raise_errors()
    return tree


def _rows(fmea: FmeaFile) -> Iterator[tuple[Mode, _Location]]:
    for key in ("faults", "handling_errors"):
        yield from ((mode, (key, number)) for number, mode in enumerate(getattr(fmea, key)))


def _events(events: list[Event], at: _Location) -> Iterator[tuple[Event, _Location]]:
    for number, event in enumerate(events):
        yield event, (*at, number)
        yield from _events(event.any, (*at, number, "any"))
        yield from _events(event.all, (*at, number, "all"))


def _complaint_about_event(event: Event, *, is_in_pair: bool) -> str | None:
    if sum(map(bool, (event.any, event.all, event.modes))) != 1:
        return "an event has one of `any`, `all` and `modes`"
    if event.all and (len(event.all) != 2 or not all(leaf.modes for leaf in event.all)):
        return "`all` takes two events, each with `modes`"
    if event.all and not event.id:
        return "an event with `all` needs an `id`"
    if "at" in event.model_fields_set and not is_in_pair:
        return "`at` is only for the two events under `all`"
    return None


def _complaint_about_step(step: Step) -> str | None:
    keys = {name.rstrip("_") for name in step.model_fields_set if getattr(step, name) is not None}
    kind = step.action or next((each for each in _STEP_KEYS if each in keys), None)
    if kind is None:
        return "a step has one of `fault`, `action`, `swap` and `param`"
    needed, optional = _STEP_KEYS[kind]
    if missing := needed - keys:
        return f"this step needs `{min(missing)}`"
    if extra := keys - needed - optional:
        return f"this step takes no `{min(extra)}`"
    if step.fault and step.on not in (devices := _devices_of(step.fault)):
        return f"a fault of kind '{step.fault}' is `on` {' or '.join(devices)}"
    return None


def _devices_of(kind: FaultKind) -> tuple[Device, ...]:
    if kind in DETECTOR_FAULTS:
        return _DETECTORS
    if kind in DEVICE_FAULTS:
        return (Device.TRAIN,)
    return (_DEVICE_OF.get(kind, Device.CROSSING),)


def _check_unique(names: Iterable[tuple[str, Position]], problems: Diagnostics) -> None:
    seen: set[str] = set()
    for name, where in names:
        if name in seen:
            problems.error(CampaignCode.NAME_TWICE, f"'{name}' is already in use", where)
        seen.add(name)


def _check_known(
    names: list[str], known: Collection[str], among: str, where: Position, problems: Diagnostics
) -> None:
    for name in names:
        if name not in known:
            message = f"there is no '{name}' in {among}"
            problems.error(CampaignCode.UNKNOWN_NAME, message, where, did_you_mean(name, known))
