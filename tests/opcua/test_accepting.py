import asyncio
import resource
import socket
from contextlib import closing

from fumikiri.opcua.accepting import accepting_calmly


def test_a_server_without_descriptors_complains_once_a_round_and_then_goes_on(monkeypatch):
    monkeypatch.setattr(asyncio.constants, "ACCEPT_RETRY_DELAY", 0.05)
    complaints, limits = [], resource.getrlimit(resource.RLIMIT_NOFILE)

    async def serve_a_caller():
        complained, callers = asyncio.Event(), asyncio.Queue()
        asyncio.get_running_loop().set_exception_handler(lambda *_: complain(complained))
        listener = accepting_calmly(socket.create_server(("127.0.0.1", 0)))
        server = await asyncio.start_server(lambda _, to: callers.put_nowait(to), sock=listener)
        with closing(server), socket.create_connection(listener.getsockname()):
            resource.setrlimit(resource.RLIMIT_NOFILE, (0, limits[1]))
            try:
                await asyncio.wait_for(complained.wait(), 30)
            finally:
                resource.setrlimit(resource.RLIMIT_NOFILE, limits)
            (await asyncio.wait_for(callers.get(), 30)).close()

    def complain(complained):
        complaints.append(True)
        complained.set()

    asyncio.run(serve_a_caller())
    assert len(complaints) < 5
