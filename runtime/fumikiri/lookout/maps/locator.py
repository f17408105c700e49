"""Following one receiver over a map."""

from typing import NamedTuple

from fumikiri.lookout.gnss.fix import Fix, Quality
from fumikiri.lookout.maps.network import Match, Network
from fumikiri.lookout.motion import Sighting
from fumikiri.lookout.screening import Flaw, Screen, Spot

MAX_ERROR_M = 100.0
_FAR_OFF_M = 1000.0


class Located(NamedTuple):
    """A fix, where it is on the map, and why it is not usable, if it is not."""

    fix: Fix
    match: Match | None
    flaw: Flaw | None
    error_m: float = 0.0

    @property
    def sighting(self) -> Sighting | None:
        """The fix as the rules take it, if they may."""
        if self.flaw or self.match is None:
            return None
        return Sighting(self.fix.time_ms, self.match.along_m, self.error_m, self.fix.speed_mps)


class Locator:
    """Matches and screens one receiver's fixes, in the order that it took them."""

    def __init__(self, network: Network, screen: Screen) -> None:
        self._network = network
        self._screen = screen

    def locate(self, fix: Fix) -> Located:
        """Take the next fix."""
        if fix.quality is Quality.NONE:
            return Located(fix, None, Flaw.NO_FIX)
        match = self._network.match(fix.latitude, fix.longitude)
        if (fix.error_m or 0) > MAX_ERROR_M:
            return Located(fix, match, Flaw.INACCURATE)
        extrapolated = fix.quality is Quality.EXTRAPOLATED
        spot = Spot(fix.time_ms, match.x_m, match.y_m, match.off_m, extrapolated)
        flaw = self._screen.judge(spot)
        if match.off_m > _FAR_OFF_M and self._network.is_swapped(fix.latitude, fix.longitude):
            flaw = Flaw.SWAPPED
        if flaw:
            return Located(fix, match, flaw)
        error_m = (fix.error_m or 0.0) + match.off_m + self._screen.drift_m(spot)
        return Located(fix, match, None, error_m)
