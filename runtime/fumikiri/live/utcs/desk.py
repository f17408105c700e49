"""What OPC UA clients may ask of a centre. The server has checked each caller's role."""

from collections.abc import Sequence
from datetime import datetime
from typing import NoReturn

import structlog

from fumikiri.controller.refusal import RefusedError
from fumikiri.live.past import Past
from fumikiri.live.utcs import names
from fumikiri.live.utcs.operation import Operation
from fumikiri.opcua.commands import refusable
from fumikiri.opcua.contract import Event, Span
from fumikiri.opcua.methods import Call, Method
from fumikiri.opcua.users import Role
from fumikiri.railway.quantities import format_metres
from fumikiri.record.recorder import Recorder
from fumikiri.utcs.centre import Centre
from fumikiri.utcs.schedule import Restriction

MAX_NAME_LENGTH = 40

_log = structlog.get_logger()


class Desk:
    """A dispatcher's commands, each recorded in its user's name."""

    def __init__(self, operation: Operation, recorder: Recorder, past: Past) -> None:
        self._operation = operation
        self._recorder, self._past = recorder, past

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
        role = Role.OPERATOR
        return {
            names.RESTRICT: refusable(self._restrict, role, "Impose a restriction", restriction),
            names.LIFT: refusable(self._lift, role, "End a restriction", name),
            names.REROUTE: refusable(self._reroute, role, "Change a train's route", route),
        }

    async def events(self, span: Span) -> Sequence[Event]:
        """The recorded events."""
        return await self._past.events(span)

    def record(self, event: Event) -> None:
        """Keep an alarm, an acknowledgement or a login."""
        self.note(event.kind, event.text, event.user, event.at)

    def note(self, kind: str, text: str, user: str = "", at: datetime | None = None) -> None:
        """Record and log something that happens now, or did `at` a time."""
        self._recorder.log(kind, "", text, user, at)
        _log.info(kind.replace("_", " "), detail=text, **({"user": user} if user else {}))

    def watch_flow(self, watched: bool) -> None:
        """There is no ladder to light."""

    async def _refuse(self, *_: object, **__: object) -> NoReturn:
        raise RefusedError("the centre runs no ladder; ask a crossing or a set of points")

    write = force = release = recover = reload = rollback = way_back = history = _refuse

    async def _restrict(self, call: Call, name: str, *figures: float) -> list[str]:
        name, restriction = name.strip(), Restriction(*figures)
        if not (0 < len(name) <= MAX_NAME_LENGTH and name.isprintable()):
            raise RefusedError(f"a restriction needs a name of up to {MAX_NAME_LENGTH} characters")
        # Replacing one could raise a speed by a slip of the pen.
        if name in self._centre.restrictions:
            raise RefusedError(f"there is already a restriction '{name}'; choose another name")
        self._centre.restrict(name, restriction)
        span = f"{format_metres(restriction.from_m)} to {format_metres(restriction.to_m)}"
        text = f"{name}: {restriction.speed_mps * 3.6:.0f} km/h from {span}"
        return await self._stored("restriction_set", text, call)

    async def _lift(self, call: Call, name: str) -> list[str]:
        self._centre.lift(name)
        return await self._stored("restriction_lifted", name, call)

    async def _reroute(self, call: Call, train: str, station: str, loop: bool) -> list[str]:
        self._centre.reroute(train, station, loop=loop)
        text = f"{train} takes the {'loop' if loop else 'main track'} at {station}"
        self.note("route_changed", text, call.caller.name)
        return [text]

    async def _stored(self, kind: str, text: str, call: Call) -> list[str]:
        self.note(kind, text, call.caller.name)
        try:
            await self._operation.save_restrictions()
        except OSError as error:
            cause = (error.strerror or str(error)).lower()
            raise RefusedError(f"it is done, but a restart may undo it: {cause}") from error
        return [text]
