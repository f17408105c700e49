"""One TCP connection, on which every reply is checked against its request.

pymodbus encodes the requests, but its clients are not used: they accept short replies and wrong
echoes, stay connected to a silent server, and hide why a connection failed.
"""

import math
import socket
import struct
import time
from contextlib import suppress
from typing import Self

from pymodbus.pdu import ModbusPDU, bit_message, register_message

from fumikiri.files.address_lookup import Host, reach
from fumikiri.modbus import faults
from fumikiri.modbus.faults import BadReplyError, SilentError
from fumikiri.modbus.framing import EXCEPTION_FLAG, LONGEST_FRAME, RtuFrames, TcpFrames
from fumikiri.modbus.points import Framing, Module
from fumikiri.modbus.tables import Table, Words

_READS: dict[Table, type[ModbusPDU]] = {
    Table.COIL: bit_message.ReadCoilsRequest,
    Table.DISCRETE: bit_message.ReadDiscreteInputsRequest,
    Table.HOLDING_REGISTER: register_message.ReadHoldingRegistersRequest,
    Table.INPUT_REGISTER: register_message.ReadInputRegistersRequest,
}
# Every write is answered with its own function, address, and value or count.
_ECHO_SIZE = 5
_EXCEPTION_SIZE = 2
_GLANCE_S = 0.05
"""How often a wait looks whether it should give up."""
_ABORT_ON_CLOSE = struct.pack("ii", 1, 0)
_FLUSH_ON_CLOSE = struct.pack("ii", 0, 0)


class Connection:
    """The way to the modules at one host and port. It opens on demand, and closes on any doubt.

    After the module's pause, each request either succeeds within its timeout, which covers looking
    up the host and connecting too, or raises a `ModuleError`.
    """

    def __init__(self, framing: Framing) -> None:
        self.give_up_at_s = math.inf
        """No request is sent or waited for after this. Another thread may bring it forward."""
        self._frames = TcpFrames() if framing is Framing.TCP else RtuFrames()
        self._socket: socket.socket | None = None
        self._units_heard: set[int] = set()
        self._quiet_since_s = -math.inf
        self._host: Host | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def read(self, module: Module, table: Table, address: int, count: int) -> Words:
        """Read consecutive bits or registers."""
        action = f"read {table.span(address, count)}"
        reply = self._ask(module, _encoded(_READS[table](address=address, count=count)), action)
        size = (count + 7) // 8 if table.holds_bits else 2 * count
        data = reply[2:]
        if reply[1] != size or len(data) != size:
            self._abort()
            raise BadReplyError(
                f"asked to {action}, it sent {len(data)} bytes and a byte count of {reply[1]}, "
                f"not {size}: does the module have all of those addresses?"
            )
        if table.holds_bits:
            bits = int.from_bytes(data, "little")
            return tuple(bits >> index & 1 for index in range(count))
        return struct.unpack(f">{count}H", data)

    def write(
        self, module: Module, table: Table, address: int, words: Words, *, as_multiple: bool = False
    ) -> None:
        """Write coils or registers. `as_multiple` uses function 15 or 16 even for one."""
        single = len(words) == 1 and not as_multiple
        request = _encoded(_write_request(table, address, words, single=single))
        self._command(module, request, f"write {table.span(address, len(words))}")

    def close_relay_for(self, module: Module, address: int, steps: int) -> None:
        """Write a timed coil, whose value is a time in place of the standard's on or off."""
        function = bit_message.WriteSingleCoilRequest.function_code
        request = struct.pack(">BHH", function, address, steps)
        self._command(module, request, f"write timed coil {address}")

    def close(self) -> None:
        """End the connection politely. The next request opens another."""
        if self._socket is not None:
            with suppress(OSError):
                self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, _FLUSH_ON_CLOSE)
        self._abort()

    def _abort(self) -> None:
        """Drop the connection, so that no late reply can be taken for a new one."""
        if self._socket is not None:
            self._socket.close()
            self._socket = None

    def _command(self, module: Module, request: bytes, action: str) -> None:
        if self._ask(module, request, action) != request[:_ECHO_SIZE]:
            self._abort()
            raise BadReplyError(
                f"asked to {action}, it confirmed another address or value: "
                "is the output locked, or set to another mode in the module?"
            )

    def _ask(self, module: Module, request: bytes, action: str) -> bytes:
        self._pause(module)
        try:
            reply = self._exchange(module, request)
        except (BadReplyError, SilentError):
            self._abort()
            raise
        except OSError as error:
            self._abort()
            heard = module.unit in self._units_heard
            raise faults.failure_to_answer(module, error, ever_answered=heard) from error
        finally:
            self._quiet_since_s = time.monotonic()
        self._units_heard.add(module.unit)
        if reply[0] == request[0] | EXCEPTION_FLAG and len(reply) == _EXCEPTION_SIZE:
            raise faults.refusal(module, action, reply[1])
        if reply[0] != request[0]:
            self._abort()
            raise BadReplyError(
                f"asked to {action} with function {request[0]}, it answered with function "
                f"{reply[0]}: is a gateway mixing up its clients?"
            )
        return reply

    def _pause(self, module: Module) -> None:
        end_s = self._quiet_since_s + module.pause_ms / 1000
        while (left_s := self._left_until(end_s)) > 0:
            time.sleep(min(left_s, _GLANCE_S))

    def _exchange(self, module: Module, request: bytes) -> bytes:
        deadline_s = time.monotonic() + module.timeout_ms / 1000
        link = self._socket or self._connect(module, deadline_s)
        if not module.pairs_replies:
            _check_quiet(link)
        link.settimeout(self._glance(deadline_s))
        link.sendall(self._frames.wrap(module.unit, request))
        received = b""
        while (reply := self._frames.unwrap(module, received)) is None:
            # One deadline for the whole reply, however slowly it trickles in.
            received += self._next_piece(link, deadline_s)
        return reply

    def _next_piece(self, link: socket.socket, deadline_s: float) -> bytes:
        while True:
            link.settimeout(self._glance(deadline_s))
            try:
                return _receive(link)
            except TimeoutError as error:
                if error.errno is not None:  # The kernel's verdict, not the end of a glance.
                    raise

    def _glance(self, deadline_s: float) -> float:
        if (left_s := self._left_until(deadline_s)) <= 0:
            raise TimeoutError
        return min(left_s, _GLANCE_S)

    def _left_until(self, deadline_s: float) -> float:
        now_s = time.monotonic()
        if now_s >= self.give_up_at_s:
            raise SilentError("it did not answer in the time that a stop allows")
        return min(deadline_s, self.give_up_at_s) - now_s

    def _connect(self, module: Module, deadline_s: float) -> socket.socket:
        try:
            addresses = self._look_up(module, deadline_s)
            self._socket = reach(addresses, module.port, min(deadline_s, self.give_up_at_s))
        except OSError as error:
            raise faults.failure_to_connect(module, error) from error
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        # Otherwise the kernel keeps resending an unanswered write after a timeout or a kill, and
        # could energise an output long afterwards, when a cut cable is mended.
        self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, _ABORT_ON_CLOSE)
        return self._socket

    def _look_up(self, module: Module, deadline_s: float) -> list[str]:
        host = self._host = self._host or Host(module.host)
        try:
            while not (addresses := host.addresses(self._glance(deadline_s))):
                pass
        except TimeoutError:
            raise faults.slow_lookup(module) from None
        return addresses


def _receive(link: socket.socket) -> bytes:
    if data := link.recv(2 * LONGEST_FRAME):
        return data
    raise ConnectionResetError


def _check_quiet(link: socket.socket) -> None:
    link.settimeout(0)
    try:
        _receive(link)
    except BlockingIOError:
        return
    raise BadReplyError("it sent something unasked: is a gateway passing on another's answers?")


def _encoded(request: ModbusPDU) -> bytes:
    return bytes([request.function_code]) + request.x_encode()


def _write_request(table: Table, address: int, words: Words, *, single: bool) -> ModbusPDU:
    if table.holds_bits:
        bits = [bool(word) for word in words]
        if single:
            return bit_message.WriteSingleCoilRequest(address=address, bits=bits)
        return bit_message.WriteMultipleCoilsRequest(address=address, bits=bits)
    if single:
        return register_message.WriteSingleRegisterRequest(address=address, registers=words)
    return register_message.WriteMultipleRegistersRequest(address=address, registers=words)
