import socket

import pytest

from fumikiri.modbus.connection import Connection
from fumikiri.modbus.faults import (
    BadReplyError,
    RefusedError,
    SilentError,
    UnreachableError,
)
from fumikiri.modbus.tables import Table
from fumikiri.testbench.ports import free_port
from tests.support.modbus import RESET, MockModule, make_map, tcp_reply
from tests.support.tools import wait_until

TWELVE_BITS = b"\x02\x02\x05\x08"
# Frames with CRCs as device manuals print them.
RTU_READ = bytes.fromhex("01 01 00 00 00 08 3D CC")
RTU_REPLY = bytes.fromhex("01 01 01 41 91 B8")
RTU_TIMED_RELAY = bytes.fromhex("01 05 02 00 00 07 8D B0")


@pytest.fixture
def connect(tmp_path):
    opened = []

    def to(port, settings="timeout: 5 s"):
        text = f"modules: {{rack: {{host: 127.0.0.1, port: {port}, {settings}}}}}"
        module = make_map(tmp_path, text).modules["rack"]
        opened.append(Connection(module.framing))
        return opened[-1], module

    yield to
    for connection in opened:
        connection.close()


def read_twelve(connection, module):
    return connection.read(module, Table.DISCRETE, 0, 12)


def sound(request):
    return tcp_reply(request, TWELVE_BITS)


def test_a_reply_that_arrives_in_pieces_is_put_together(connect):
    with MockModule(lambda request: [sound(request)[:3], sound(request)[3:]]) as mock:
        assert read_twelve(*connect(mock.port)) == (1, 0, 1, 0, 0, 0, 0, 0, 0, 0, 0, 1)


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        pytest.param(lambda r: tcp_reply(r, b"\x02\x01\x05"), "sent 1 bytes", id="too few bits"),
        pytest.param(lambda r: tcp_reply(r, b"\x02\x03\5\0\0"), "sent 3 bytes", id="too many bits"),
        pytest.param(lambda r: tcp_reply(r, b"\x02\x01\5\0"), "count of 1", id="wrong byte count"),
        pytest.param(lambda r: tcp_reply(r, b"\x01\x02\5\0"), "function 1", id="wrong function"),
        pytest.param(lambda r: tcp_reply(r, b"\x81\x02"), "function 129", id="wrong exception"),
        pytest.param(lambda r: tcp_reply(r, TWELVE_BITS, transaction=0), "gateway", id="id 0"),
        pytest.param(lambda r: tcp_reply(r, TWELVE_BITS, unit=9), "unit 9", id="wrong unit"),
        pytest.param(lambda r: tcp_reply(r, b"\x02"), "not Modbus TCP", id="empty"),
        pytest.param(lambda r: sound(r) * 2, "more came", id="repeated"),
        pytest.param(lambda r: b"HTTP/1.1 400 Bad Request", "is the port right", id="web server"),
    ],
)
def test_a_faulty_reply_is_refused_and_the_next_request_has_a_new_connection(
    connect, answer, cause
):
    with MockModule(answer) as mock:
        link = connect(mock.port)
        with pytest.raises(BadReplyError, match=cause):
            read_twelve(*link)
        mock.answer = sound
        assert read_twelve(*link)[0] == 1
        assert mock.connections == 2


def test_too_few_registers_are_refused(connect):
    with MockModule(lambda request: tcp_reply(request, b"\x04\x02\0\1")) as mock:
        connection, module = connect(mock.port)
        with pytest.raises(BadReplyError, match="not 4"):
            connection.read(module, Table.INPUT_REGISTER, 0, 2)


@pytest.mark.parametrize("wrong_byte", [2, 4], ids=["address", "value or count"])
@pytest.mark.parametrize("words", [(1,), (1, 0)], ids=["single", "multiple"])
@pytest.mark.parametrize("table", [Table.COIL, Table.HOLDING_REGISTER])
def test_a_write_with_the_wrong_echo_is_refused(connect, table, words, wrong_byte):
    def answer(request):
        echo = bytearray(request[7:12])
        echo[wrong_byte] ^= 4
        return tcp_reply(request, echo)

    with MockModule(answer) as mock:
        connection, module = connect(mock.port)
        with pytest.raises(BadReplyError, match="another address or value"):
            connection.write(module, table, 3, words)


def test_a_silent_module_is_asked_once_and_its_late_reply_is_never_used(connect):
    def late(request):
        wait_until(lambda: mock.answer is sound)
        return tcp_reply(request, b"\x02\x02\0\0", transaction=0)

    with MockModule(late) as mock:
        connection, hasty = connect(mock.port, "timeout: 50 ms")
        with pytest.raises(SilentError, match="is the unit id 1 right"):
            read_twelve(connection, hasty)
        wait_until(lambda: mock.requests)
        mock.answer = sound
        assert read_twelve(connection, connect(mock.port)[1])[0] == 1
        assert (len(mock.requests), mock.connections) == (2, 2)


def test_an_unanswered_write_is_abandoned_with_a_reset_so_that_it_cannot_arrive_later(connect):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        connection, module = connect(listener.getsockname()[1], "timeout: 50 ms")
        with pytest.raises(SilentError):
            connection.write(module, Table.COIL, 0, (1,))
        with pytest.raises(ConnectionError), listener.accept()[0] as peer:
            list(iter(lambda: peer.recv(100), b""))


def test_a_reply_that_trickles_in_cannot_outlast_the_timeout(connect):
    with (
        MockModule(lambda request: [bytes([byte]) for byte in sound(request)]) as mock,
        pytest.raises(SilentError),
    ):
        read_twelve(*connect(mock.port, "timeout: 100 ms"))


@pytest.mark.parametrize(
    ("code", "error", "cause"),
    [
        (1, RefusedError, "another table"),
        (2, RefusedError, "40001"),
        (4, RefusedError, "watchdog"),
        (77, RefusedError, "exception 77"),
        (11, UnreachableError, "check the unit id"),
    ],
)
def test_an_exception_reply_names_its_likely_cause(connect, code, error, cause):
    with (
        MockModule(lambda request: tcp_reply(request, bytes([0x82, code]))) as mock,
        pytest.raises(error, match=cause),
    ):
        read_twelve(*connect(mock.port))


def test_a_tcp_reset_is_explained_and_the_next_request_reconnects(connect):
    with MockModule(sound) as mock:
        link = connect(mock.port)
        read_twelve(*link)
        mock.answer = lambda request: RESET
        with pytest.raises(UnreachableError, match="one client only"):
            read_twelve(*link)
        mock.answer = sound
        assert read_twelve(*link)[0] == 1


def test_a_closed_port_is_named(connect):
    port = free_port()
    with pytest.raises(UnreachableError, match=f"nothing listens on port {port}"):
        read_twelve(*connect(port))


@pytest.mark.parametrize(
    ("failure", "cause"),
    [(socket.gaierror(), "host name"), (TimeoutError(), "the cable")],
)
def test_a_host_that_cannot_be_reached_is_explained(connect, monkeypatch, failure, cause):
    def fail(*_):
        raise failure

    monkeypatch.setattr(socket, "create_connection", fail)
    with pytest.raises(UnreachableError, match=cause):
        read_twelve(*connect(free_port()))


@pytest.mark.parametrize("unit", [0, 255])
def test_units_0_and_255_take_an_answer_from_any_unit(connect, unit):
    with MockModule(lambda request: tcp_reply(request, TWELVE_BITS, unit=1)) as mock:
        assert read_twelve(*connect(mock.port, f"unit: {unit}, timeout: 5 s"))[0] == 1
        assert mock.requests[0][6] == unit


def test_rtu_frames_match_the_manual(connect):
    with MockModule(lambda request: RTU_REPLY if request == RTU_READ else request) as mock:
        connection, module = connect(mock.port, "framing: rtu, timeout: 5 s")
        assert connection.read(module, Table.COIL, 0, 8) == (1, 0, 0, 0, 0, 0, 1, 0)
        connection.close_relay_for(module, 0x0200, 7)
        assert mock.requests == [RTU_READ, RTU_TIMED_RELAY]


def test_an_rtu_reply_with_a_bad_crc_is_refused(connect):
    with MockModule(lambda request: RTU_REPLY.replace(b"\x41", b"\x40")) as mock:
        connection, module = connect(mock.port, "framing: rtu, timeout: 5 s")
        with pytest.raises(BadReplyError, match="CRC"):
            connection.read(module, Table.COIL, 0, 8)


def test_a_repeated_rtu_reply_is_not_taken_for_the_next_answer(connect):
    repeated = []

    def twice(request):
        yield RTU_REPLY
        yield RTU_REPLY
        repeated.append(True)

    def read_twice():
        connection.read(module, Table.COIL, 0, 8)
        wait_until(lambda: repeated)
        connection.read(module, Table.COIL, 0, 8)

    with MockModule(twice) as mock:
        connection, module = connect(mock.port, "framing: rtu, timeout: 5 s")
        with pytest.raises(BadReplyError, match=r"unasked|more came"):
            read_twice()
