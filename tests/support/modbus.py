"""I/O maps written in a test, a stand-in scan, and a module that answers wrongly on purpose."""

import socket
import struct
import textwrap
import threading
from contextlib import contextmanager, suppress

from fumikiri.files.diagnostics import Diagnostics, InputError
from fumikiri.modbus.driver import IoDriver
from fumikiri.modbus.io_map import load_io_map
from fumikiri.testbench.ports import free_port
from tests.support.tools import wait_until


def write_map(folder, text):
    """Save a map, with a free port for each of `PORT_A`, `PORT_B` and `PORT_C`."""
    ports = set()
    while len(ports) < 3:
        ports.add(free_port())
    for letter, port in zip("ABC", ports, strict=True):
        text = text.replace(f"PORT_{letter}", str(port))
    path = folder / "io.yaml"
    path.write_text(textwrap.dedent(text).lstrip(), encoding="utf-8")
    return path


def make_map(folder, text):
    return load_io_map(write_map(folder, text))


def problems_of(check, *arguments, **options):
    """Every error and warning that a loader or a check notes."""
    problems = Diagnostics()
    with suppress(InputError):
        check(*arguments, problems, **options)
    return list(problems)


class Scan:
    """Reads and publishes every 10 ms, as a controller would, until it is frozen."""

    def __init__(self, driver):
        self.driver = driver
        self.outputs = {}
        self.inputs = driver.read()
        self.losses = []
        self.frozen = False
        self.ended = threading.Event()

    def run(self):
        while not self.ended.wait(0.01):
            if not self.frozen:
                inputs = self.driver.read()
                self.losses += inputs.lost.items() - self.inputs.lost.items()
                self.inputs = inputs
                self.driver.publish(self.outputs)

    def set(self, **outputs):
        self.outputs = self.outputs | outputs

    def wait_for(self, name, value):
        wait_until(lambda: self.inputs.values[name] == value, f"{name} to read {value}")

    def wait_until_lost(self, module):
        return wait_until(lambda: self.inputs.lost.get(module), f"{module} to be lost")

    def wait_until_healthy(self):
        wait_until(lambda: self.inputs.healthy, "every module to answer")


@contextmanager
def scanning(io_map, **options):
    with IoDriver(io_map, scan_ms=10, **options) as driver:
        assert driver.wait_until_polled(30)
        scan = Scan(driver)
        thread = threading.Thread(target=scan.run)
        thread.start()
        try:
            yield scan
        finally:
            scan.ended.set()
            thread.join()


def map_of(folder, port, settings, inputs=None, outputs=None, host="127.0.0.1"):
    """A map of one module, `m`. Points are given as a name and the rest of their entry."""
    inputs = {"Start": "discrete: 9"} if inputs is None else inputs
    outputs = {"Lamp": "coil: 0"} if outputs is None else outputs
    text = f"modules: {{m: {{host: {host}, port: {port}, {settings}}}}}"
    for section, points in (("inputs", inputs), ("outputs", outputs)):
        entries = (f"{name}: {{module: m, {entry}}}" for name, entry in points.items())
        text += f"\n{section}: {{{', '.join(entries)}}}"
    return make_map(folder, text)


@contextmanager
def driving(folder, answer, settings, inputs=None, outputs=None):
    """Scan one module that answers with `answer(request)`."""
    with (
        MockModule(answer) as mock,
        scanning(map_of(folder, mock.port, settings, inputs, outputs)) as scan,
    ):
        yield scan


RESET = object()


def tcp_reply(request, pdu, *, transaction=None, unit=None):
    """Frame a reply to a Modbus TCP request, by hand so that it can be wrong."""
    head = request[:2] if transaction is None else struct.pack(">H", transaction)
    return head + struct.pack(">HHB", 0, len(pdu) + 1, request[6] if unit is None else unit) + pdu


class MockModule:
    """Answers each request with `answer(request)`: bytes, a list of pieces, RESET, or None."""

    def __init__(self, answer):
        self.answer = answer
        self.requests = []
        self.connections = 0
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._listener.settimeout(0.02)
        self.port = self._listener.getsockname()[1]
        self._ended = threading.Event()
        self._threads = [threading.Thread(target=self._accept)]

    def __enter__(self):
        self._threads[0].start()
        return self

    def __exit__(self, *_):
        self._ended.set()
        for thread in self._threads:
            thread.join()
        self._listener.close()

    def _accept(self):
        while not self._ended.is_set():
            with suppress(TimeoutError):
                client, _ = self._listener.accept()
                self.connections += 1
                self._threads.append(threading.Thread(target=self._serve, args=(client,)))
                self._threads[-1].start()

    def _serve(self, client):
        client.settimeout(0.02)
        client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        with client, suppress(ConnectionError):
            while not self._ended.is_set():
                with suppress(TimeoutError):
                    if not self._answer(client, client.recv(512)):
                        return

    def _answer(self, client, request):
        if not request:
            return False
        self.requests.append(request)
        reply = self.answer(request)
        if reply is RESET:
            client.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
            return False
        for index, piece in enumerate([reply] if isinstance(reply, bytes) else reply or []):
            self._ended.wait(0.02 if index else 0)
            client.sendall(piece)
        return True
