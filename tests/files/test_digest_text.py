"""Installed controllers and saved files hold these digests, so none may ever change."""

from dataclasses import make_dataclass

import pytest

from fumikiri.files import paths
from fumikiri.files.digest_text import spell, values_of
from fumikiri.railway.line import CircuitSection, Direction, Gradient, Span
from fumikiri.railway.line_loader import load_line
from fumikiri.railway.planning.planner import plan_line
from fumikiri.railway.speeds import SpeedSection
from fumikiri.utcs.orders import points_order
from fumikiri.utcs.planning import plan_central
from fumikiri.utcs.schedule import Call
from tests.support.sim import make_line
from tests.support.utcs import line

EVERY_PART = """
speeds: [{from: 100 m, to: 300 m, speed: 40 km/h}]
crossings: [{name: "St John's 踏切", at: 1000 m}, {name: D, at: 3200 m, autonomous: true}]
stations: [{name: Toro, at: 2000 m, loop: 400 m}]
track_circuits: [{from: 0 m, to: 1 km}, {from: 3 km, to: 4 km, length: 250 m}]
radio: [{from: 1 km, to: 3 km}]
gradients: [{from: 2500 m, to: 2600 m, gradient: -15 ‰}]
"""


def shipped_line(name):
    return load_line(paths.resolve(f"builtin:config/lines/{name}.yaml"))


def test_the_released_layouts_are_kept():
    assert plan_line(shipped_line("suburban")).layout == "6b5eda059c2fec53"
    assert plan_central(shipped_line("branch")).layout == "38480d89d028aeba"


def test_a_layout_outlives_the_names_of_classes(monkeypatch):
    for kind in (SpeedSection, CircuitSection, Span, Gradient, Direction):
        monkeypatch.setattr(kind, "__repr__", lambda _: "Renamed()")
    assert plan_central(make_line(line(EVERY_PART, "single"))).layout == "9e80d23d32c11101"


def test_the_released_shape_of_an_order_is_kept():
    assert points_order(False, 0)[:8].hex() == "e8056dea4cca704a"


@pytest.mark.parametrize("value", [Direction.INBOUND, Span(0, 1), [Call(1, 2)], {1}], ids=str)
def test_what_has_a_name_of_ours_cannot_slip_into_a_digest(value):
    with pytest.raises(TypeError, match="written out"):
        spell(value)


def test_a_records_values_leave_out_its_names():
    renamed = make_dataclass("Length", ["low", "high"])
    assert values_of(Span(0, 1)) == values_of(renamed(0, 1)) != values_of(renamed(0, 2))
