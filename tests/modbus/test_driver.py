import threading

import pytest

from fumikiri.modbus.driver import IoDriver
from fumikiri.modbus.simulated import serve_in_thread
from fumikiri.modbus.tables import Table
from tests.support.modbus import MockModule, make_map, scanning, tcp_reply
from tests.support.tools import wait_until

PLANT = """
modules:
  rack: {host: 127.0.0.1, port: PORT_A, watchdog: none, timeout: 5 s}
  cabinet: {host: 127.0.0.1, port: PORT_B, model: adam-6050, watchdog: 10 s, timeout: 5 s}
inputs:
  Start: {module: rack, discrete: 0}
  Stop: {module: cabinet, channel: DI3, invert: true, safe: true}
  Level: {module: rack, input_register: 4, format: int32, word_order: low_first, safe: -1}
  Setpoint: {module: rack, holding_register: 9, format: float32}
  Remote: {module: rack, coil: 7}
  Ready: {module: rack, input_register: 0, bit: 9}
  RackUp: {module: rack, status: healthy}
  RackDown: {module: rack, status: healthy, invert: true}
outputs:
  Motor: {module: rack, coil: 0}
  Brake: {module: rack, coil: 2, safe: true}
  Speed: {module: rack, holding_register: 2, safe: 7}
  Lamp: {module: cabinet, channel: DO0}
"""
SAFE = {"Motor": False, "Brake": True, "Speed": 7, "Lamp": False}
RUNNING = {"Motor": True, "Brake": False, "Speed": 1200, "Lamp": True}


@pytest.fixture
def plant(tmp_path):
    return make_map(tmp_path, PLANT)


@pytest.fixture
def io(plant):
    with serve_in_thread(plant) as served:
        yield served


def run_outputs(scan, io):
    scan.set(**RUNNING)
    wait_until(lambda: io.outputs() == RUNNING, "the outputs to reach the pins")


def wait_for_requests(device, more):
    target = device.requests + more
    wait_until(lambda: device.requests >= target, "more requests")


def test_the_first_read_after_start_up_has_inputs_from_all_four_tables(plant, io):
    rack = io.devices["rack"]
    rack.write(Table.DISCRETE, 0, 1)
    rack.load(Table.INPUT_REGISTER, 4, (0xFFFE, 0xFFFF))
    rack.load(Table.HOLDING_REGISTER, 9, (0x3FC0, 0))
    rack.write(Table.COIL, 7, 1)
    rack.write(Table.INPUT_REGISTER, 0, 0x0200)
    io.devices["cabinet"].write(Table.DISCRETE, 3, 1)
    with IoDriver(plant, scan_ms=10) as driver:
        assert driver.wait_until_polled(30)
        inputs = driver.read()
        assert driver.read() is inputs
    assert inputs.healthy
    assert inputs.values == {
        "Start": True,
        "Stop": False,
        "Level": -2,
        "Setpoint": 1.5,
        "Remote": True,
        "Ready": True,
        "RackUp": True,
        "RackDown": False,
    }


def test_outputs_are_safe_until_the_scan_first_publishes(plant, io):
    io.devices["rack"].write(Table.COIL, 0, 1)
    with IoDriver(plant, scan_ms=10) as driver:
        driver.wait_until_polled(30)
        assert io.outputs() == SAFE


def test_a_change_is_sent_without_waiting_for_a_poll_or_a_refresh(tmp_path, monkeypatch):
    monkeypatch.setattr("fumikiri.modbus.timing._REFRESH_MS", 600_000)
    slow = make_map(tmp_path, PLANT.replace("watchdog: none", "watchdog: none, poll: 60 s"))
    with serve_in_thread(slow) as io, scanning(slow) as scan:
        run_outputs(scan, io)


def test_only_mapped_coils_and_registers_are_ever_written(plant, io):
    rack = io.devices["rack"]
    rack.write(Table.COIL, 1, 1)
    with scanning(plant) as scan:
        run_outputs(scan, io)
    written = {(table, address) for table, address, _ in rack.writes}
    assert written == {(Table.COIL, 0), (Table.COIL, 2), (Table.HOLDING_REGISTER, 2)}
    assert rack.read(Table.COIL, 1) == 1


def test_a_rebooted_module_gets_its_outputs_back_though_none_changed(plant, io):
    with scanning(plant) as scan:
        run_outputs(scan, io)
        io.devices["rack"].reboot()
        wait_until(lambda: io.outputs() == RUNNING, "a refresh")


def test_a_lost_module_gives_safe_inputs_while_the_other_goes_on_and_then_it_returns(plant, io):
    io.set_input("Start", True)
    io.set_input("Level", 70_000)
    with scanning(plant) as scan:
        io.call(io.disconnect("rack"))
        scan.wait_until_lost("rack")
        lost = scan.inputs
        assert (lost.values["Start"], lost.values["Level"]) == (False, -1)
        assert (lost.values["RackUp"], lost.values["RackDown"]) == (False, True)
        assert lost.bad == {"Start", "Level", "Setpoint", "Remote", "Ready"}
        io.set_input("Stop", False)
        scan.wait_for("Stop", False)
        scan.set(**RUNNING)
        wait_until(lambda: io.output("Lamp"))

        io.call(io.reconnect("rack"))
        scan.wait_for("Level", 70_000)
        wait_until(lambda: io.outputs() == RUNNING)


def test_a_safe_input_is_what_the_logic_reads_whatever_invert_says(plant):
    with scanning(plant) as scan:
        assert scan.inputs.values["Stop"] is True
        assert "connection refused" in scan.inputs.lost["cabinet"]


def test_a_loss_that_is_over_before_the_scan_looks_is_still_shown_once(plant, io):
    rack = io.devices["rack"]
    with IoDriver(plant, scan_ms=10) as driver:
        driver.wait_until_polled(30)
        assert driver.read().healthy
        io.call(io.disconnect("rack"))
        io.call(io.reconnect("rack"))
        wait_for_requests(rack, 30)
        assert not driver.read().healthy
        assert driver.read().healthy


def test_a_module_that_hangs_holds_up_neither_the_scan_nor_another_module(tmp_path):
    with MockModule(lambda request: None) as hung:
        io_map = make_map(
            tmp_path, PLANT.replace("PORT_B", str(hung.port)).replace("5 s}\ni", "10 s}\ni")
        )
        rack_only = make_map(tmp_path, PLANT.replace("PORT_A", str(io_map.modules["rack"].port)))
        driver = IoDriver(io_map, scan_ms=10, read_only=True)
        with serve_in_thread(rack_only) as io:
            driver.start()
            wait_until(lambda: hung.requests)
            io.set_input("Start", True)
            wait_until(lambda: driver.read().values["Start"])
            assert len(hung.requests) == 1, "the first request is still waiting"
    driver.stop()


def test_units_behind_one_gateway_share_a_connection_and_a_dead_one_spares_the_other(tmp_path):
    def gateway(request):
        return tcp_reply(request, b"\x02\x01\x01" if request[6] == 1 else b"\x82\x0b")

    with MockModule(gateway) as mock:
        io_map = make_map(
            tmp_path,
            f"""
            modules:
              one: {{host: 127.0.0.1, port: {mock.port}, unit: 1, timeout: 5 s}}
              two: {{host: 127.0.0.1, port: {mock.port}, unit: 2, timeout: 5 s}}
            inputs: {{A: {{module: one, discrete: 0}}, B: {{module: two, discrete: 0}}}}
            """,
        )
        with scanning(io_map) as scan:
            wait_until(lambda: sum(request[6] == 2 for request in mock.requests) > 1)
            assert scan.inputs.values == {"A": True, "B": False}
            assert "check the unit id" in scan.inputs.lost["two"]
            assert not scan.losses
        assert mock.connections == 1


def test_stopping_writes_safe_values_and_leaves_no_thread(plant, io):
    before = set(threading.enumerate())
    with scanning(plant) as scan:
        run_outputs(scan, io)
        assert scan.driver.stop() == {}
        assert io.outputs() == SAFE
    assert set(threading.enumerate()) <= before


def test_an_error_in_the_scan_still_leaves_the_outputs_safe(plant, io):
    def crash():
        with scanning(plant) as scan:
            run_outputs(scan, io)
            raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        crash()
    assert io.outputs() == SAFE


def test_opening_and_closing_at_once_clears_what_a_killed_scan_left_on(plant, io):
    io.devices["rack"].write(Table.COIL, 0, 1)
    with IoDriver(plant, scan_ms=10):
        pass
    assert io.outputs() == SAFE


def test_stopping_names_a_module_that_did_not_confirm_its_safe_values(plant, io):
    with scanning(plant) as scan:
        run_outputs(scan, io)
        io.call(io.disconnect("cabinet"))
        unconfirmed = scan.driver.stop()
    assert list(unconfirmed) == ["cabinet"]
    assert "connection refused" in unconfirmed["cabinet"]


def test_a_stalled_scan_gets_safe_outputs_and_learns_of_the_gap_when_it_resumes(plant, io):
    with scanning(plant) as scan:
        run_outputs(scan, io)
        scan.frozen = True
        wait_until(lambda: io.outputs() == SAFE)
        scan.frozen = False
        wait_until(lambda: io.outputs() == RUNNING)
        assert any("the scan stopped" in message for _, message in scan.losses)


def test_a_read_only_driver_writes_nothing_and_runs_beside_the_owner(plant, io):
    io.devices["rack"].write(Table.COIL, 0, 1)
    with scanning(plant, read_only=True) as shadow:
        shadow.set(**RUNNING)
        io.set_input("Start", True)
        shadow.wait_for("Start", True)
    assert not any(device.writes for device in io.devices.values())
    with scanning(plant), scanning(plant.reading_outputs_back(), read_only=True) as onlooker:
        onlooker.wait_for("Speed", 7)


def test_modules_with_no_inputs_are_still_watched(tmp_path):
    io_map = make_map(
        tmp_path,
        """
        modules:
          relays: {host: 127.0.0.1, port: PORT_A, watchdog: none, timeout: 5 s}
          spare: {host: 127.0.0.1, port: PORT_B, model: adam-6050, timeout: 5 s}
        inputs: {SpareUp: {module: spare, status: healthy}}
        outputs: {Lamp: {module: relays, coil: 0}}
        """,
    )
    with serve_in_thread(io_map) as io, scanning(io_map) as scan:
        assert scan.inputs.healthy
        io.call(io.disconnect())
        wait_until(lambda: set(scan.inputs.lost) == {"relays", "spare"})


def test_inputs_near_each_other_are_read_apart_if_the_module_refuses_the_gap(tmp_path):
    def sparse(request):
        return tcp_reply(request, b"\x02\x01\x01" if request[-1] == 1 else b"\x82\x02")

    with MockModule(sparse) as mock:
        io_map = make_map(
            tmp_path,
            f"""
            modules: {{rack: {{host: 127.0.0.1, port: {mock.port}, timeout: 5 s}}}}
            inputs: {{A: {{module: rack, discrete: 0}}, B: {{module: rack, discrete: 5}}}}
            """,
        )
        with scanning(io_map) as scan:
            assert scan.inputs.values == {"A": True, "B": True}
    assert [request[-1] for request in mock.requests[:3]] == [6, 1, 1]


def test_a_module_that_answers_wrongly_is_held_safe_and_not_pulsed_by_retries(tmp_path):
    def cannot_read(request):
        return tcp_reply(request, b"\x82\x02" if request[7] == 2 else request[7:12])

    with MockModule(cannot_read) as mock:
        io_map = make_map(
            tmp_path,
            f"""
            modules: {{rack: {{host: 127.0.0.1, port: {mock.port}, timeout: 5 s}}}}
            inputs: {{Start: {{module: rack, discrete: 99}}}}
            outputs: {{Motor: {{module: rack, coil: 0}}}}
            """,
        )
        with scanning(io_map) as scan:
            scan.set(Motor=True)
            wait_until(lambda: sum(request[7] == 2 for request in mock.requests) > 2)
            assert "for Start, it refused to read discrete 99" in scan.inputs.lost["rack"]
    assert {request[7:] for request in mock.requests if request[7] == 5} == {b"\x05\0\0\0\0"}
