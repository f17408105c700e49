"""Who is logged in. The controllers keep the accounts; this only remembers a login for a while."""

import secrets
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

from fumikiri.opcua.transport import Login
from fumikiri.opcua.users import Role

SESSION_LIFETIME_S = 12 * 3600
TICKET_LIFETIME_S = 3600
MAX_SESSIONS = 200


@dataclass
class Session:
    """A login, and what each controller last said to it, by the controller's id."""

    login: Login
    roles: dict[str, Role]
    ends_s: float
    strangers: set[str] = field(default_factory=set)
    """The controllers that refused it."""

    @property
    def user(self) -> str:
        """The user's name."""
        return self.login.user

    def hear(self, controller: str, role: Role | None) -> None:
        """Keep a controller's latest answer, which is None if it refused the login."""
        if role is None:
            self.roles.pop(controller, None)
            self.strangers.add(controller)
        else:
            self.roles[controller] = role
            self.strangers.discard(controller)


class Sessions:
    """Sessions and one-time tickets, each known by a random token, in memory only."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._sessions: dict[str, Session] = {}
        self._tickets: dict[str, tuple[Login, float]] = {}

    def open(self, login: Login, answers: Mapping[str, Role | None]) -> str:
        """Start a session, ending the oldest if there are too many, and return its token."""
        if len(self._sessions) >= MAX_SESSIONS:
            self.close(next(iter(self._sessions)))
        token = secrets.token_urlsafe()
        ends_s = self._clock() + SESSION_LIFETIME_S
        session = self._sessions[token] = Session(replace(login, is_repeat=True), {}, ends_s)
        for controller, role in answers.items():
            session.hear(controller, role)
        return token

    def find(self, token: str) -> Session | None:
        """The session, unless it has run out or no controller accepts it any longer."""
        session = self._sessions.get(token)
        if session and session.roles and self._clock() < session.ends_s:
            return session
        self.close(token)
        return None

    def close(self, token: str) -> None:
        """End a session and forget its password."""
        self._sessions.pop(token, None)

    def issue_ticket(self, login: Login) -> str:
        """A token that stands for a login, once."""
        token = secrets.token_urlsafe(16)
        self._tickets[token] = (login, self._clock() + TICKET_LIFETIME_S)
        return token

    def login_of_ticket(self, token: str) -> Login | None:
        """What a ticket stands for, unless it is used or too old."""
        login, ends_s = self._tickets.get(token, (None, 0.0))
        return login if self._clock() < ends_s else None

    def redeem_ticket(self, token: str) -> Login | None:
        """Use up a ticket."""
        login = self.login_of_ticket(token)
        self._tickets.pop(token, None)
        return login
