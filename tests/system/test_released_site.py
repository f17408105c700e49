"""A cabinet that release 1df05f2 planned, as a real process between two that are planned today."""

import shutil

from tests.support.controllers import editing, move_to_spare_ports, running
from tests.support.tools import ROOT, fumikiri

RELEASED = ROOT / "tests" / "released"
QUICK_TIMES = {"Release": "200 ms", "OutboundLeastRun": "0 s"}


def test_a_released_site_links_with_new_neighbours_and_needs_no_obstacle_detector(tmp_path):
    assert fumikiri("plan", RELEASED / "line.yaml", "-o", tmp_path).returncode == 0
    for name in ("C.yaml", "C_io.yaml"):
        shutil.copy(RELEASED / "site" / name, tmp_path)
    paths = move_to_spare_ports([tmp_path / f"{name}.yaml" for name in "BCD"])
    with editing(tmp_path / "C.yaml") as content:
        content["params"] |= QUICK_TIMES
    with running(*paths) as rigs:
        for rig in rigs:
            rig.recover()
        released = rigs[1]
        released.wait_for_value("Mode", "Network")
        released.enter()
        released.wait_for_pins(LampsOff=False)
        released.leave(seen_on_the_road=False)
        released.wait_for_pins(LampsOff=True)
        assert released.value("OutboundEndFault") == "None"
