"""A reply is believed only if it is, byte for byte, what the standard says answers the request.

An input is four bytes that choose the request and how the reply trickles in, and then the reply.
"""

import errno
import struct
from types import SimpleNamespace

from fumikiri.modbus.connection import Connection
from fumikiri.modbus.faults import BadReplyError, ModuleError, SilentError
from fumikiri.modbus.points import Framing
from fumikiri.modbus.tables import Table
from tests.fuzz.mutation import edit_bytes

UNIT, ADDRESS = 7, 0x0102
READS = {1: Table.COIL, 2: Table.DISCRETE, 3: Table.HOLDING_REGISTER, 4: Table.INPUT_REGISTER}
FUNCTIONS = (*READS, 5, 6, 15, 16)


class Script:
    """Stands in for a socket, and gives a reply in pieces once it has been asked."""

    def __init__(self, reply, piece):
        self.reply, self.piece = reply, piece
        self.given, self.asked, self.closed = b"", False, False

    def settimeout(self, seconds):
        pass

    def sendall(self, request):
        self.asked = True

    def recv(self, size):
        if not self.asked:
            raise BlockingIOError
        if not (piece := self.reply[len(self.given) :][: min(size, self.piece)]):
            raise TimeoutError(errno.ETIMEDOUT, "no more will come")
        self.given += piece
        return piece

    def close(self):
        self.closed = True


def framed(is_rtu, pdu):
    if not is_rtu:
        return struct.pack(">HHHB", 1, 0, len(pdu) + 1, UNIT) + pdu
    crc = 0xFFFF
    for byte in (UNIT, *pdu):
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ 0xA001 * (crc & 1)
    return bytes([UNIT, *pdu]) + crc.to_bytes(2, "little")


def parts_of(data):
    is_rtu, function, count, piece = data[:4].ljust(4, b"\0")
    return is_rtu & 1, FUNCTIONS[function % 8], 2 + count % 120, piece or 520, data[4:]


def pdu_in(is_rtu, reply):
    return reply[1:-2] if is_rtu else reply[7:]


def right_pdu(function, count, content):
    if function in READS:
        size = (count + 7) // 8 if function < 3 else 2 * count
        return bytes([function, size]) + content[:size].ljust(size, b"\x5a")
    return struct.pack(">BHH", function, ADDRESS, {5: 0xFF00, 6: 1}.get(function, count))


SEEDS = [
    bytes([is_rtu, number, 9, piece]) + framed(is_rtu, pdu)
    for is_rtu, piece in ((0, 0), (1, 0), (0, 3), (1, 1))
    for number, function in enumerate(FUNCTIONS)
    for pdu in (right_pdu(function, 11, b""), bytes([function | 0x80, 2]))
]


def mutate(data, chance):
    if chance.random() < 0.4:
        return edit_bytes(data, chance)
    is_rtu, *_, reply = parts_of(data)
    return data[:4] + framed(is_rtu, edit_bytes(pdu_in(is_rtu, reply)[:300], chance))


def ask(connection, module, function, count):
    if function in READS:
        return connection.read(module, READS[function], ADDRESS, count)
    table = Table.COIL if function in (5, 15) else Table.HOLDING_REGISTER
    return connection.write(module, table, ADDRESS, (1,) * (count if function > 6 else 1))


def check(data):
    is_rtu, function, count, piece, reply = parts_of(data)
    framing, script = Framing.RTU if is_rtu else Framing.TCP, Script(reply, piece)
    connection = Connection(framing)
    connection._socket = script
    module = SimpleNamespace(
        unit=UNIT,
        framing=framing,
        timeout_ms=600_000,
        pause_ms=0,
        writes=None,
        pairs_replies=not is_rtu,
    )
    content = pdu_in(is_rtu, reply)[2:]
    right = framed(is_rtu, right_pdu(function, count, content))
    try:
        words = ask(connection, module, function, count)
    except ModuleError as error:
        is_doubt = isinstance(error, BadReplyError | SilentError)
    else:
        assert script.given == framed(is_rtu, right_pdu(function, count, reply[9 - 6 * is_rtu :]))
        assert words == words_in(function, count, pdu_in(is_rtu, script.given)[2:])
        return True
    assert reply != right
    assert script.closed == is_doubt
    refusal = bytes([function | 0x80, *pdu_in(is_rtu, script.given)[1:2]])
    assert is_doubt or script.given == framed(is_rtu, refusal)
    return False


def words_in(function, count, content):
    if function not in READS:
        return None
    if function < 3:
        return tuple(content[n // 8] >> n % 8 & 1 for n in range(count))
    return tuple(content[2 * n] * 256 + content[2 * n + 1] for n in range(count))
