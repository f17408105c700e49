"""What each user was shown, so that an online change applies nothing else.

An application hash says exactly what was seen. A logic hash, which programs written for the first
release pass, says nothing of parameters, alarms or the link. It stands for what its user previewed
under it, and only if that was one thing.
"""

from collections import deque
from typing import NamedTuple

from fumikiri.live.supervisor.project import Project

MAX_REMEMBERED = 200


class _Shown(NamedTuple):
    user: str
    logic_hash: str
    application_hash: str


class Previews:
    """Those since the last online change."""

    def __init__(self) -> None:
        self._shown: deque[_Shown] = deque(maxlen=MAX_REMEMBERED)

    def note(self, user: str, project: Project) -> None:
        """The user has been shown this."""
        shown = _Shown(user, project.logic_hash, project.application_hash)
        if shown not in self._shown:
            self._shown.append(shown)

    def clear(self) -> None:
        """What runs has changed, so every difference that was shown is out of date."""
        self._shown.clear()

    def is_as_shown(
        self, user: str, expected_hash: str, on_disk: Project, *, only_logic_differs: bool
    ) -> bool:
        """Whether the user who gives this hash has seen the files. A no asks for a new preview."""
        if expected_hash != on_disk.logic_hash:
            return expected_hash == on_disk.application_hash
        own = [each for each in self._shown if each[:2] == (user, expected_hash)]
        if not own:
            return only_logic_differs
        if [each.application_hash for each in own] == [on_disk.application_hash]:
            return True
        for each in own:
            self._shown.remove(each)
        return False
