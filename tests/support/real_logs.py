"""The real logs from Brussels Airport, played to the workers' alarm with gangs along the route."""

from bisect import bisect_left
from typing import NamedTuple

from fumikiri.lookout.centre import Centre
from fumikiri.lookout.config import load_lookout
from fumikiri.lookout.gnss.logs import load_fixes
from fumikiri.lookout.maps.geojson import load_tracks
from fumikiri.lookout.maps.locator import Locator
from fumikiri.lookout.maps.network import Network
from fumikiri.lookout.maps.route import join_route
from fumikiri.lookout.motion import Sighting
from fumikiri.lookout.screening import OVERSPEED, Screen
from fumikiri.lookout.threats import Occupancy

NETWORK = "network_airport.geojson"
CLEAN_LOG = "log_28876_L36-B.csv"
BAD_LOG = "log_28586_L36-A_to_L36C-A_to_L25N-B-very-bad.csv"
BAD_ROUTE = ["88_L_5916", "88_L_7855", "88_L_1388"]


class Replay(NamedTuple):
    worst_used_off_m: float
    judged: int
    unwarned: list
    normal_after_passing: int


def replay_bad_log(data, folder, gang_every_m):
    """Judge each gang every second. The feed says only that the train is somewhere on the line.

    Between usable fixes, as in the tunnel, the train is taken to be anywhere between the two
    that it could have reached at line speed.
    """
    config = _config(data / NETWORK, folder)
    territory = config.territory
    locator = Locator(config.track, Screen(territory.top_mps * OVERSPEED))
    located = [locator.locate(fix) for fix in load_fixes(data / BAD_LOG)]
    used = [each.sighting for each in located if each.sighting]
    times_ms = [fix.time_ms for fix in used]
    centre, sent, judged, unwarned, released = Centre(territory, {}), 0, 0, [], 0
    for second, now_ms in enumerate(range(times_ms[0], times_ms[-1] - 1000, 1000)):
        if second % 3 == 0:
            centre.occupy(now_ms, {"LOG": Occupancy("", territory.cover)})
        while second % 2 == 0 and times_ms[sent] <= now_ms:
            centre.sight("LOG", used[sent])
            sent += 1
        outlook, after = centre.outlook(now_ms), bisect_left(times_ms, now_ms + 1000)
        last, next_m = used[after - 1], used[after].along_m
        reach_m = last.along_m + territory.top_mps * (now_ms + 1000 - last.time_ms) / 1000
        tail_m, head_m = sorted((last.along_m, min(next_m, reach_m)))
        for gang_m in range(0, int(config.track.length_m), gang_every_m):
            state = outlook.judge(Sighting(now_ms, gang_m, 10)).state
            if tail_m - 100 <= gang_m <= head_m + 1500:
                judged += 1
                unwarned += [(second, gang_m, state)] * (state not in ("alarm", "failure"))
            released += gang_m < tail_m and state == "normal"
    worst_m = max(each.match.off_m for each in located if each.sighting)
    return Replay(worst_m, judged, unwarned, released)


def _config(network, folder):
    length_m = Network([join_route(load_tracks(network), BAD_ROUTE)]).length_m
    line = f"{{line: Airport, from: 0 m, to: {length_m:.0f} m, tracks: double, speed: 120 km/h}}"
    (folder / "line.yaml").write_text(line)
    (folder / "lookout.yaml").write_text(
        f"{{lookout: Airport, line: line.yaml, track: '{network}', route: {BAD_ROUTE},"
        " closed_ends: [from, to]}"
    )
    return load_lookout(folder / "lookout.yaml")
