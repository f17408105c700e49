"""Modbus devices made by hand from the standard and the manuals. They share no code with ours."""

import struct
import time
from collections import defaultdict

BUSY = 6
SILENCE, DAMAGE = "silence", "damage"
WRITES = (5, 6, 15, 16)


class RefusalError(Exception):
    """Its argument is the exception code."""


class Device:
    """An `answer` for a MockModule. `quirk(function, address, count)` may spoil a request.

    It returns an exception code, SILENCE, DAMAGE or None. `once` holds such spoilers for the next
    requests.
    """

    def __init__(self, quirk=lambda function, address, count: None):
        self.quirk = quirk
        self.once = []
        self.bits, self.registers = defaultdict(int), defaultdict(int)
        self.asked, self.asked_at, self.written = [], [], []

    def __call__(self, frame):
        if len(frame) < 12:  # Not Modbus TCP.
            return None
        function, address, count = struct.unpack_from(">BHH", frame, 7)
        request = (function, address, 1 if function in (5, 6) else count)
        self.asked.append(request)
        self.asked_at.append(time.monotonic())
        spoilt = self.once.pop(0) if self.once else self.quirk(*request)
        if spoilt == SILENCE:
            return None
        try:
            pdu = self._carry_out(frame[7:]) if spoilt in (None, DAMAGE) else None
        except RefusalError as refusal:
            pdu, spoilt = None, refusal.args[0]
        pdu = pdu or bytes([function | 0x80, spoilt])
        if spoilt == DAMAGE:
            pdu = bytes([function ^ 0x40]) + pdu[1:]
        return frame[:4] + struct.pack(">HB", len(pdu) + 1, frame[6]) + pdu

    def _carry_out(self, pdu):
        function, address, count = struct.unpack_from(">BHH", pdu)
        self.admit(function, address)
        if function in (1, 2):
            number = sum(self.bits[address + n] << n for n in range(count))
            data = number.to_bytes((count + 7) // 8, "little")
        elif function in (3, 4):
            data = b"".join(self.registers[address + n].to_bytes(2) for n in range(count))
        else:
            self._write(function, address, count, pdu[6:])
            return pdu[:5]
        return bytes([function, len(data)]) + data

    def _write(self, function, address, count, data):
        if function == 5:
            self.bits[address] = int(count == 0xFF00)
        elif function == 15:
            for n in range(count):
                self.bits[address + n] = data[n // 8] >> n % 8 & 1
        else:
            words = [count] if function == 6 else struct.unpack(f">{count}H", data)
            for at, word in enumerate(words, address):
                self.written.append((at, word))
                self.store(at, word)

    def admit(self, function, address):
        pass

    def store(self, address, word):
        self.registers[address] = word

    def count(self, *functions):
        return sum(function in functions for function, _, _ in self.asked)


class Wago(Device):
    """A 750 series coupler. `unguarded` notes whether an output was ever on with no watchdog."""

    STATE, STOPPED, RUNNING, RUN_OUT = 0x1006, 0, 1, 2

    def __init__(self, *quirk):
        super().__init__(*quirk)
        self.unguarded = False

    def __call__(self, frame):
        reply = super().__call__(frame)
        self.unguarded |= self.registers[self.STATE] != self.RUNNING and bool(self.bits[512])
        return reply

    def admit(self, function, address):
        if self.registers[self.STATE] == self.RUN_OUT and address < 0x1000:
            raise RefusalError(4)

    def store(self, address, word):
        held = self.registers
        if address in (0x1000, 0x1001) and held[self.STATE] != self.STOPPED:
            raise RefusalError(3)
        if address == 0x1005 and (held[address], word) == (0xAAAA, 0x5555):
            held[self.STATE] = self.STOPPED
        if address == 0x1003 and word not in (0, held[address]) and held[0x1000]:
            held[self.STATE] = self.RUNNING
        held[address] = word

    def run_out(self):
        self.bits.clear()
        self.registers[self.STATE] = self.RUN_OUT


def gateway(*units):
    """Pass each request to the device with its unit id, counted from 1."""
    return lambda frame: units[frame[6] - 1](frame)
