"""What OPC UA clients may ask of a centre. The server has checked each caller's role."""

from collections.abc import Sequence
from datetime import datetime

import structlog

from fumikiri.controller.refusal import RecordedRefusalError, RefusedError
from fumikiri.live.process.history import History
from fumikiri.opcua.contract import Event, Span
from fumikiri.opcua.methods import Call, Method, refusable
from fumikiri.opcua.users import Role
from fumikiri.railway.quantities import format_kmh, format_metres
from fumikiri.record.recorder import Recorder
from fumikiri.utcs.centre import Centre, Phase
from fumikiri.utcs.diversions import Diversion, diversions_of
from fumikiri.utcs.refusals import Reason
from fumikiri.utcs.routes import speed_objection
from fumikiri.utcs.schedule import Restriction
from fumikiri.utcs.server import names
from fumikiri.utcs.server.operation import Operation

MAX_NAME_LENGTH = 40

_log = structlog.get_logger()


class CentreCommands:
    """A dispatcher's commands, and the `EventStore` that has each in its user's name."""

    def __init__(self, operation: Operation, recorder: Recorder, history: History) -> None:
        self._operation = operation
        self._recorder, self._history = recorder, history
        self._diverted: set[tuple[str, Diversion]] = set()

    @property
    def _centre(self) -> Centre:
        return self._operation.centre

    def methods(self) -> dict[str, Method]:
        """The centre's own methods, by name."""
        name = {"Name": ("String", "The restriction's name")}
        restriction = name | {
            "FromM": ("Double", "The kilometrage of one end, in metres"),
            "ToM": ("Double", "That of the other"),
            "SpeedMps": ("Double", "The highest speed, in metres a second"),
        }
        route = {
            "Train": ("String", "The train's id"),
            "Station": ("String", "A station that has a loop"),
            "Loop": ("Boolean", "TRUE for the loop, FALSE for the main track"),
        }
        seen = {"Stamp": ("String", "Its `stamp` in the overview that the user saw")}
        role = Role.OPERATOR
        return {
            names.RESTRICT: refusable(self._restrict, role, "Impose a restriction", restriction),
            names.LIFT: refusable(self._lift, role, "End a restriction", name),
            names.REROUTE: refusable(self._reroute, role, "Change a train's route", route),
            names.LIFT_AS_SEEN: refusable(
                self._lift, role, "End a restriction, unless it has changed", name | seen
            ),
            names.REROUTE_AS_SEEN: refusable(
                self._reroute, role, "Change a route, unless it has changed", route | seen
            ),
        }

    async def events(self, span: Span) -> Sequence[Event]:
        """The recorded events."""
        return await self._history.events(span)

    def record(self, event: Event) -> None:
        """Keep an alarm, an acknowledgement or a login."""
        self.note(event.kind, event.text, event.user, event.at)

    def note(self, kind: str, text: str, user: str = "", at: datetime | None = None) -> None:
        """Record and log something that happens now, or did `at` a time."""
        self._recorder.log(kind, "", text, user, at)
        _log.info(kind.replace("_", " "), detail=text, **({"user": user} if user else {}))

    def note_diversions(self) -> None:
        """Record each route that the last cycle has overridden. A restart finds only old ones."""
        trains = self._centre.trains.values()
        diverted = {(train.id, each) for train in trains for each in diversions_of(train)}
        if self._centre.phase is Phase.RUNNING:
            for train, (station, loop) in sorted(diverted - self._diverted):
                cause = f"an opposing train holds the {_track(not loop)}"
                self.note("route_overridden", f"{_route(train, station, loop)}: {cause}")
        self._diverted = diverted

    async def _restrict(self, call: Call, name: str, *figures: float) -> list[str]:
        name, restriction = name.strip(), Restriction(*figures)
        if not (0 < len(name) <= MAX_NAME_LENGTH and name.isprintable()):
            raise Reason.BAD_NAME.error(most=MAX_NAME_LENGTH)
        # Replacing one could raise a speed by a slip of the pen.
        if name in self._centre.restrictions:
            raise Reason.NAME_TAKEN.error(name=name)
        self._centre.check_restriction(restriction)
        # Only a new one is held to this, since an earlier release may have stored any speed.
        if objection := speed_objection(self._centre.plan.line, restriction):
            raise RefusedError(objection)
        self._centre.restrict(name, restriction)
        span = f"{format_metres(restriction.from_m)} to {format_metres(restriction.to_m)}"
        text = f"{name}: {format_kmh(restriction.speed_mps)} from {span}"
        return await self._stored("restriction_set", text, call)

    async def _lift(self, call: Call, name: str, seen: str | None = None) -> list[str]:
        self._centre.lift(name, seen)
        return await self._stored("restriction_lifted", name, call)

    async def _reroute(
        self, call: Call, train: str, station: str, loop: bool, seen: str | None = None
    ) -> list[str]:
        self._centre.reroute(train, station, loop=loop, seen=seen)
        self.note("route_changed", text := _route(train, station, loop), call.caller.name)
        return [text]

    async def _stored(self, kind: str, text: str, call: Call) -> list[str]:
        self.note(kind, text, call.caller.name)
        try:
            await self._operation.save_restrictions()
        except OSError as error:
            cause = (error.strerror or str(error)).lower()
            raise RecordedRefusalError(Reason.NOT_STORED.sentence(cause=cause)) from error
        return [text]


def _route(train: str, station: str, loop: bool) -> str:
    return f"{train} takes the {_track(loop)} at {station}"


def _track(loop: bool) -> str:
    return "loop" if loop else "main track"
