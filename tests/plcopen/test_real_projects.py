"""Projects from real editors. What each should do was worked out from its diagram."""

from itertools import product

import pytest

from fumikiri.api import Plc
from tests.support.plcopen import machine_of
from tests.support.scans import run_scans
from tests.support.tools import fumikiri, shared_data


def text_of(name):
    return shared_data(f"plcopen/{name}.xml").read_text(encoding="utf-8-sig")


@pytest.mark.slow
def test_all_five_import_and_pass_check(tmp_path):
    projects = sorted(shared_data("plcopen").glob("*.xml"))
    assert len(projects) == 5
    for each in projects:
        assert fumikiri("import", each, "-o", tmp_path / each.stem).returncode == 0
    assert fumikiri("check", tmp_path).returncode == 0
    folder = tmp_path / "openplc-break-beam"
    assert "scan: 20 ms" in (folder / "program0-controller.yaml").read_text()
    assert "userButton: {module: rack, discrete: 8}" in (folder / "program0-io.yaml").read_text()


def test_the_motor_runs_until_a_box_comes_and_the_stepper_then_has_a_second(tmp_path):
    machine_of(text_of("openplc-motor-sequence"), tmp_path)
    plc = Plc.load(tmp_path / "main.yaml", scan="20 ms")

    def press(button):
        plc[button] = True
        plc.wait("100 ms")
        plc[button] = False
        plc.wait("40 ms")
        return plc["Motor"], plc["Stepper"]

    assert press("BoxBut") == (False, False)
    assert press("StartBut") == (True, False)
    assert press("BoxBut") == (True, True)
    assert 840 <= plc.wait_until("Stepper", False, within="2 s") <= 900
    plc.wait("100 ms")
    assert (plc["St1"], plc["Motor"]) == (True, True)
    assert press("StopBut") == (False, False)


def test_a_broken_beam_or_the_button_lights_the_output(tmp_path):
    machine = machine_of(text_of("openplc-break-beam"), tmp_path, "program0")
    assert machine.read("myout") is True
    rows = [(0, 99, 0), (20, 100, 0), (40, 60000, 1)]
    seen = run_scans(machine, "DigitalRead userButton", "myout DigitalReadOut", rows)
    assert seen == [(True, 99), (False, 100), (True, 60000)]


def test_power_passes_through_coils_in_series(tmp_path):
    machine = machine_of(text_of("openplc-bare-coils"), tmp_path, "DNP3test")
    assert run_scans(machine, "", "PB1 PB2 LED", [(0,)]) == [(True, False, True)]


def test_a_cocktail_needs_ice_and_exactly_one_mixer_and_one_liqueur(tmp_path):
    machine = machine_of(text_of("openplc4-drink-dispenser"), tmp_path)
    inputs = "IceRequest MixType1 MixType2 MixType3 Liqueur1 Liqueur2 WaterRequest"
    for levels in product((0, 1), repeat=7):
        [seen] = run_scans(
            machine, inputs, "CocktailReady DispenseMix2 DispenseWater", [(0, *levels)]
        )
        ready = levels[0] and sum(levels[1:4]) == 1 and sum(levels[4:6]) == 1
        assert seen == (ready, levels[1:4] == (0, 1, 0), levels[6])


@pytest.mark.parametrize("sensor", ["Sensor1", "sensor3"])
def test_either_sensor_latches_the_power_and_is_counted_five_seconds_later(sensor, tmp_path):
    machine = machine_of(text_of("codesys-timer-counter"), tmp_path, "LD_TEST")
    rows = [(0, 1, 1, 0), (10, 1, 0, 0), (5000, 0, 0, 0), (5010, 0, 0, 0), (5020, 0, 0, 1)]
    seen = run_scans(machine, f"{sensor} Sensor2 PowerOff", "PowerOn CTU_0.CV", rows)
    assert seen == [(False, 0), (True, 0), (True, 0), (True, 1), (True, 0)]
