"""The centre's sockets."""

import asyncio

from fumikiri.files.address import LOOPBACK, Address
from fumikiri.testbench.ports import free_port
from fumikiri.utcs.server import process
from fumikiri.utcs.server.config import load_centre
from fumikiri.utcs.server.operation import Operation


def test_a_socket_that_fails_is_opened_again(centre_file, monkeypatch):
    monkeypatch.setattr(process, "_REBIND_S", 0.001)
    config = load_centre(centre_file)
    centre = process.CentreProcess(config, Operation(config), None, None)

    async def fail_twice():
        loop, opened = asyncio.get_running_loop(), asyncio.Queue()
        real, failures = loop.create_datagram_endpoint, [None, OSError("in use"), None]

        async def create(*arguments):
            if failure := failures.pop(0):
                raise failure
            opened.put_nowait(endpoint := await real(*arguments))
            return endpoint

        monkeypatch.setattr(loop, "create_datagram_endpoint", create)
        listening = asyncio.create_task(centre._listen("A", Address(LOOPBACK, free_port())))
        (await opened.get())[0].abort()
        assert not (await opened.get())[0].is_closing()
        assert listening.cancel()

    asyncio.run(asyncio.wait_for(fail_twice(), 30))
