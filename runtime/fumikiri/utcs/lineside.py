"""The centre's side of each crossing and set of points: what it has asked, and what they answer."""

from fumikiri.link.telegram import STRUCTURE_FORMAT
from fumikiri.railway.line import Direction
from fumikiri.railway.rules import Rules
from fumikiri.utcs.messages import PathEnd
from fumikiri.utcs.orders import (
    CrossingAnswer,
    DirectionOrder,
    PointsAnswer,
    crossing_answer,
    crossing_order,
    points_answer,
    points_order,
)
from fumikiri.utcs.ports import Port
from fumikiri.utcs.track import Junction, Lockable
from fumikiri.utcs.trains import Tracked

_LARGEST_TICKET = 2**32 - 1


def _after(ticket: int) -> int:
    return ticket % _LARGEST_TICKET + 1


def _first_ticket(boot_id: int) -> int:
    """Far from any that the last boot used, so that no old answer passes for a new one."""
    return boot_id * 2_654_435_761 % _LARGEST_TICKET


class PointsControl:
    """Trains that want the same lie share one lock. It moves only once the last has let go."""

    def __init__(self, port: Port, boot_id: int) -> None:
        self.port = port
        self.answer: PointsAnswer | None = None
        self.users: list[Tracked] = []
        self.reverse = False
        self._ticket = _first_ticket(boot_id)

    def take(self, payload: bytes) -> None:
        """Take a payload that the port has accepted."""
        self.answer = points_answer(self.port.content(payload, STRUCTURE_FORMAT))

    def forget(self) -> None:
        """Stop believing what a silent terminal last said."""
        self.answer = None

    def ask(self, train: Tracked, place: Lockable) -> None:
        """Have them set and locked for a train, unless another needs them the other way."""
        reverse = isinstance(place, Junction) and place.loop in train.loops
        if not self.users:
            self.reverse, self._ticket = reverse, _after(self._ticket)
        if reverse == self.reverse:
            self.users.append(train)
            train.locks[place] = self._ticket

    def release(self, train: Tracked, place: Lockable) -> None:
        """End a train's share of the lock."""
        del train.locks[place]
        self.users.remove(train)

    def hindrance(self, train: Tracked, place: Lockable) -> PathEnd | None:
        """Why the train may not pass, if it may not."""
        proved = self.answer == (False, True, self.reverse, train.locks.get(place))
        return None if proved else PathEnd.POINTS

    @property
    def is_out_of_order(self) -> bool:
        """Whether it is no use to ask for anything beyond them."""
        return self.answer is None or self.answer.failed

    def order(self) -> bytes:
        """The payload that says what is wanted now."""
        return points_order(self.reverse, self._ticket if self.users else 0)


class CrossingControl:
    """Requests are numbered, and the crossing answers with the newest that it has locked for."""

    def __init__(self, port: Port, boot_id: int, rules: Rules) -> None:
        self.port = port
        self.answer: CrossingAnswer | None = None
        self.users: dict[Tracked, Lockable] = {}
        self.held: list[Direction] = []
        self.departing: list[Direction] = []
        self._requests = dict.fromkeys(Direction, _first_ticket(boot_id))
        self._closed_ms: int | None = None
        closing_ms = rules.gate_delay_ms + rules.gate_travel_ms
        self._closed_for_ms = rules.required_warning_ms - closing_ms
        self._idle_order: bytes | None = None

    def take(self, payload: bytes) -> None:
        """Take a payload that the port has accepted."""
        self.answer = crossing_answer(self.port.content(payload, STRUCTURE_FORMAT))
        if not (self.answer and self.answer.closed):
            self._closed_ms = None

    def forget(self) -> None:
        """Stop believing what a silent terminal last said."""
        self.answer = self._closed_ms = None

    def note_time(self, now_ms: int) -> None:
        """Time the closure from when the centre first knew of it, which errs on the long side."""
        if self._closed_ms is None and self.answer and self.answer.closed:
            self._closed_ms = now_ms

    def wait_ms(self, now_ms: int) -> int:
        """How much longer the road must be closed before a train may reach it."""
        closed_ms = now_ms if self._closed_ms is None else self._closed_ms
        return max(0, closed_ms + self._closed_for_ms - now_ms)

    def ask(self, train: Tracked, place: Lockable) -> None:
        """Have it close and lock for a train."""
        direction = train.way.direction
        train.locks[place] = self._requests[direction] = _after(self._requests[direction])
        self.users[train] = place
        self._idle_order = None

    def release(self, train: Tracked, place: Lockable) -> None:
        """End a train's lock."""
        del train.locks[place], self.users[train]

    def hindrance(self, train: Tracked, place: Lockable) -> PathEnd | None:
        """Why the train may not pass, if it may not."""
        answer, request = self.answer, train.locks.get(place)
        if answer is None or request is None:
            return PathEnd.CROSSING
        if self._is_obstructed(answer):
            return PathEnd.OBSTACLE
        direction = train.way.direction
        allowed, locked_for = answer[4:6] if direction is Direction.OUTBOUND else answer[2:4]
        if not allowed:
            return PathEnd.CROSSING
        newer = (self._requests[direction] - request) % _LARGEST_TICKET
        return None if (locked_for - request) % _LARGEST_TICKET <= newer else PathEnd.CROSSING

    @property
    def is_out_of_order(self) -> bool:
        """Whether it is no use to ask for anything beyond it."""
        return self.answer is None or self.answer.barred

    def order(self) -> bytes:
        """The payload that says what is wanted now. The counts start again for the next cycle."""
        if not (self.users or self.departing or self.held):
            self._idle_order = self._idle_order or self._order()
            return self._idle_order
        payload = self._order()
        self.held, self.departing = [], []
        return payload

    def _order(self) -> bytes:
        locked = [train.way.direction for train in self.users]
        on_road = [
            train.way.direction
            for train, place in self.users.items()
            if train.in_contact and train.tail_m < place.at_m < train.head_m
        ]
        return crossing_order(
            *[
                DirectionOrder(
                    way in self.departing,
                    self.held.count(way),
                    locked.count(way),
                    way in on_road,
                    request,
                )
                for way, request in self._requests.items()
            ]
        )

    def _is_obstructed(self, answer: CrossingAnswer) -> bool:
        """The ladder must wait to tell an obstacle from a train. The centre need not."""
        return answer.road_occupied and not any(
            train.may_cover(place.at_m) for train, place in self.users.items()
        )


Control = PointsControl | CrossingControl
