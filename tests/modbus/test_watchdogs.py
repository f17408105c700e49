"""The driver against each profile's simulated module, and those modules' own watchdogs."""

import time
from contextlib import nullcontext

import pytest

from fumikiri.modbus.client import Client
from fumikiri.modbus.connection import Connection
from fumikiri.modbus.driver import IoDriver
from fumikiri.modbus.faults import RefusedError
from fumikiri.modbus.simulated import serve_in_thread
from fumikiri.modbus.simulated_device import SimulatedDevice
from fumikiri.modbus.tables import Table
from fumikiri.modbus.writer import OutputWriter
from tests.support.modbus import MockModule, make_map, scanning, tcp_reply
from tests.support.tools import wait_until

GENERIC = "watchdog: {register: 100, step: 10 ms, time: 1 s}"
# Each model's settings, an output channel, its coil, and the watchdog's time in seconds.
MODELS = [
    ("model: adam-6050, watchdog: 1 s", "channel: DO1", 17, 1),
    ("model: adam-6060, watchdog: 1 s", "channel: RL5", 21, 1),
    ("model: iologik-e1212, watchdog: 2 s", "channel: DO7", 7, 2),
    ("model: iologik-e1214, watchdog: 2 s", "channel: DO5", 5, 2),
    ("model: wago-750-352", "channel: DO2", 514, 1),
    ("model: bk9000, watchdog: 3 s", "channel: DO2", 2, 3),
    ("model: et-7000", "channel: DO0", 0, 5),
    ("model: waveshare-relay", "channel: CH1", 0, 1),
    ("model: waveshare-relay-b", "channel: CH8", 7, 1),
    ("watchdog: 1 s", "coil: 3", 3, 1),
    (GENERIC, "coil: 3", 3, 1),
]


def lamp_on(tmp_path, settings, output="channel: DO0", port="PORT_A"):
    return make_map(
        tmp_path,
        f"""
        modules: {{m: {{host: 127.0.0.1, port: {port}, timeout: 5 s, {settings}}}}}
        outputs: {{Lamp: {{module: m, {output}}}}}
        """,
    )


def skip_ahead(io, seconds):
    async def tick():
        io.devices["m"].tick(time.monotonic() + seconds)

    io.call(tick())


@pytest.mark.parametrize(("settings", "output", "coil", "time_s"), MODELS)
def test_a_dead_controllers_output_drops_and_the_next_controller_raises_it_again(
    tmp_path, settings, output, coil, time_s
):
    io_map = lamp_on(tmp_path, settings, output)
    module = io_map.modules["m"]
    changes = []
    with serve_in_thread(io_map, lambda _, value: changes.append(value)) as io:
        with Connection(module.framing) as connection:
            doomed = OutputWriter(Client(connection, module), io_map.outputs)
            doomed.watchdog.ensure_running()
            doomed.write({"Lamp": True})
        skip_ahead(io, time_s)
        assert changes == [True, False]
        with scanning(io_map) as scan:
            scan.set(Lamp=True)
            wait_until(lambda: io.devices["m"].read(Table.COIL, coil))
        wait_until(lambda: not io.output("Lamp"))


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        (
            "model: wago-750-352",
            [
                (512, 0),
                (0x1005, 0xAAAA),
                (0x1005, 0x5555),
                (0x1000, 10),
                (0x1001, 0xC030),
                (0x1003, 1),
            ],
        ),
        ("model: bk9000", [(0x1121, 0xBECF), (0x1121, 0xAFFE), (0x1122, 0)]),
        ("model: et-7000", [(557, 5)]),
        ("model: adam-6050, watchdog: 1 s", []),
    ],
)
def test_the_watchdog_is_set_up_before_the_scans_outputs_are_written(tmp_path, settings, expected):
    io_map = lamp_on(tmp_path, settings)
    with serve_in_thread(io_map) as io, scanning(io_map):
        pass
    writes = list(io.devices["m"].writes)
    assert [write[1:] for write in writes[: len(expected)]] == expected
    assert writes[len(expected)][0] is Table.COIL


@pytest.mark.slow
@pytest.mark.parametrize("model", ["bk9000", "waveshare-relay"])
def test_a_running_scan_keeps_an_unchanging_output_fed(tmp_path, model):
    io_map = lamp_on(tmp_path, f"model: {model}, watchdog: 1 s", "coil: 0")
    changes = []
    with serve_in_thread(io_map, lambda _, v: changes.append(v)) as io, scanning(io_map) as scan:
        scan.set(Lamp=True)
        wait_until(lambda: sum(t is Table.COIL and v > 0 for t, _, v in io.devices["m"].writes) > 6)
        assert changes == [True]


def test_a_stalled_scan_does_not_feed_a_watchdog_that_any_request_would(tmp_path):
    io_map = make_map(
        tmp_path,
        """
        modules: {m: {host: 127.0.0.1, port: PORT_A, model: adam-6050, watchdog: 500 ms}}
        inputs: {Start: {module: m, channel: DI0}}
        outputs: {Lamp: {module: m, channel: DO0}}
        """,
    )
    with serve_in_thread(io_map) as io, IoDriver(io_map, scan_ms=10) as driver:
        driver.wait_until_polled(30)
        driver.publish({"Lamp": True})
        wait_until(lambda: io.devices["m"].watchdog_expired)
        assert io.devices["m"].writes[-1] == (Table.COIL, 16, 0)


def test_a_watchdog_that_runs_out_under_a_live_scan_is_reported_and_reset(tmp_path):
    io_map = lamp_on(tmp_path, "model: wago-750-352")
    with serve_in_thread(io_map) as io, scanning(io_map) as scan:
        scan.set(Lamp=True)
        wait_until(lambda: io.output("Lamp"))
        skip_ahead(io, 1)
        wait_until(lambda: any("watchdog run out" in message for _, message in scan.losses))
        wait_until(lambda: io.output("Lamp"))


def test_a_module_that_restarts_has_its_watchdog_set_again(tmp_path):
    io_map = lamp_on(tmp_path, GENERIC, "coil: 0")
    with serve_in_thread(io_map) as io, scanning(io_map):
        io.call(io.disconnect())
        io.devices["m"].reboot()
        assert io.devices["m"].read(Table.HOLDING_REGISTER, 100) == 0
        io.call(io.reconnect())
        wait_until(lambda: io.devices["m"].read(Table.HOLDING_REGISTER, 100) == 100)


def test_no_output_is_energised_on_a_module_whose_watchdog_cannot_be_set(tmp_path):
    def no_registers(request):
        return tcp_reply(request, b"\x86\x02" if request[7] == 6 else request[7:12])

    with MockModule(no_registers) as mock:
        with scanning(lamp_on(tmp_path, "model: bk9000", port=mock.port)) as scan:
            scan.set(Lamp=True)
            wait_until(lambda: len(mock.requests) > 4)
            assert "cannot set up its watchdog" in scan.inputs.lost["m"]
        assert {request[-2:] for request in mock.requests if request[7] == 5} == {b"\0\0"}


def test_an_unconfirmed_reset_step_may_be_refused(tmp_path):
    def no_alarm_coil(request):
        return tcp_reply(request, b"\x85\x02" if request[8:10] == b"\x10\x30" else request[7:12])

    with MockModule(no_alarm_coil) as mock:
        io_map = lamp_on(tmp_path, "model: iologik-e1212, watchdog: 1 s", port=mock.port)
        with scanning(io_map) as scan:
            assert scan.inputs.healthy


def test_a_timed_relay_is_cut_short_only_if_it_is_closed(tmp_path):
    io_map = lamp_on(tmp_path, "model: waveshare-relay, watchdog: 60 s", "channel: CH2")
    module = io_map.modules["m"]
    with serve_in_thread(io_map) as io, Connection(module.framing) as connection:
        writer = OutputWriter(Client(connection, module), io_map.outputs)
        for value in (False, True, False, False):
            writer.refresh()
            writer.write({"Lamp": value})
        wait_until(lambda: not io.output("Lamp"))
    writes = [(address, value) for _, address, value in io.devices["m"].writes]
    assert writes == [(1, 0), (0x201, 600), (0x201, 1), (1, 0), (1, 0)]


def device_of(tmp_path, settings):
    io_map = lamp_on(tmp_path, settings)
    return SimulatedDevice(io_map, io_map.modules["m"], lambda: None)


@pytest.mark.parametrize(
    ("settings", "coil", "mode", "still_on"),
    [
        ("model: adam-6050, watchdog: 1 s", 16, 0, 1),
        ("model: bk9000", 0, 0, 0),
        ("model: bk9000", 0, 1, 1),
    ],
)
def test_a_client_that_only_reads_feeds_some_simulated_watchdogs(
    tmp_path, settings, coil, mode, still_on
):
    device = device_of(tmp_path, settings)
    device.load(Table.HOLDING_REGISTER, 0x1122, (mode,))
    device.serve_write(Table.COIL, coil, (1,), now_s=0)
    assert device.serve_read(Table.COIL, coil, 1, now_s=0.99) == (1,)
    assert device.serve_read(Table.COIL, coil, 1, now_s=1.0) == (still_on,)


def test_a_simulated_wago_starts_only_when_its_trigger_changes_and_stops_with_outputs_on(tmp_path):
    device = device_of(tmp_path, "model: wago-750-352")

    def state_after(*writes):
        for address, value in writes:
            device.serve_write(Table.HOLDING_REGISTER, address, (value,), now_s=0)
        return device.read(Table.HOLDING_REGISTER, 0x1006)

    assert state_after((0x1000, 10), (0x1001, 0xC030)) == 0
    assert state_after((0x1003, 1)) == 1
    device.serve_write(Table.COIL, 512, (1,), now_s=0)
    assert state_after((0x1005, 0xAAAA), (0x1005, 0x5555), (0x1003, 1)) == 0
    device.tick(60)
    assert device.read(Table.COIL, 512) == 1
    device.reboot()
    assert device.read(Table.HOLDING_REGISTER, 0x1000) == 10


@pytest.mark.parametrize(("seconds", "still_on"), [(4, 1), (5, 0)])
def test_under_five_seconds_turns_the_simulated_et_7000s_watchdog_off(tmp_path, seconds, still_on):
    device = device_of(tmp_path, "model: et-7000")
    device.serve_write(Table.HOLDING_REGISTER, 557, (seconds,), now_s=0)
    device.serve_write(Table.COIL, 0, (1,), now_s=0)
    device.tick(60)
    assert device.read(Table.COIL, 0) == still_on


@pytest.mark.parametrize(
    ("sequence", "outcome"),
    [((0xBECF, 0xAFFE), nullcontext()), ((0xAFFE, 0xBECF), pytest.raises(RefusedError))],
)
def test_an_expired_simulated_coupler_takes_writes_only_after_its_reset(
    tmp_path, sequence, outcome
):
    device = device_of(tmp_path, "model: bk9000")
    device.serve_write(Table.COIL, 0, (1,), now_s=0)
    for value in sequence:
        device.serve_write(Table.HOLDING_REGISTER, 0x1121, (value,), now_s=2)
    with outcome:
        device.serve_write(Table.COIL, 0, (1,), now_s=2)
