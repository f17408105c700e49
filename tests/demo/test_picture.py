from rich.console import Console

from fumikiri.demo.crossings.main import DEMO_LINE
from fumikiri.demo.crossings.picture import Picture
from fumikiri.files.paths import shipped
from fumikiri.railway.line import Detector, Direction
from fumikiri.railway.line_loader import load_line
from fumikiri.sim.scenario import Fault, FaultKind, Train
from fumikiri.sim.world.road import GateState, RoadView
from fumikiri.sim.world.traffic import TrainPosition
from fumikiri.testbench.bench import BenchView

OPEN, CLOSED = RoadView(False, GateState.UP), RoadView(True, GateState.DOWN)


def test_the_picture_shows_trains_faults_and_what_is_not_known():
    train = TrainPosition(Train("101M", Direction.OUTBOUND, 0, 25, 80), "outbound", 2200, 25)
    fault = Fault(FaultKind.FAILED, "C", Detector.OUTBOUND_END)
    view = BenchView(0, (train,), (), (fault,), {"B": OPEN, "C": CLOSED, "D": CLOSED}, (), ())
    counts = {"OutboundTrains": 0, "OutboundApproaching": 1, "OutboundApproachingKnown": True}
    crossings = {"B": {"Mode": "Network"}, "C": {"Mode": "Fallback", **counts}, "D": {}}
    console = Console(width=80, record=True)
    console.print(Picture(load_line(shipped(DEMO_LINE)), view, crossings))
    lines = console.export_text().splitlines()
    rows = {line.split()[0]: line for line in reversed(lines[2:]) if line.strip()}
    assert rows["outbound"].replace("─", "") == "outbound  ╎╎╎║╎■■▶╳X╳╎"
    assert rows["outbound"].index("╳") == lines[1].index("C")
    assert rows["C"].split()[1:7] == ["Fallback", "warning", "down", "0", "/", "1"]
    assert "no answer" in rows["D"]
    assert "? / ?" in rows["D"]
