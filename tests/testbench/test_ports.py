import socket

import pytest

from fumikiri.testbench import ports


def test_a_port_is_given_once_though_its_server_has_not_started(monkeypatch):
    port = ports.free_port()
    monkeypatch.setattr(ports, "_PORTS", range(port, port + 1))
    with pytest.raises(OSError, match="no port is free"):
        ports.free_port()


def test_a_port_that_another_program_listens_on_is_not_given(monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as squatter:
        port = squatter.getsockname()[1]
        monkeypatch.setattr(ports, "_PORTS", range(port, port + 1))
        with pytest.raises(OSError, match="no port is free"):
            ports.free_port()
