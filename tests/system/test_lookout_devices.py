"""The on-board sender and the signed calls, against a real server over HTTPS."""

import hashlib
import hmac
import http.client
import json
import os
import pty
import socket
import ssl
import subprocess
import time
from contextlib import closing, contextmanager

import pytest

from fumikiri.lookout.server.record import read_entries
from fumikiri.lookout.wire.credentials import load_credentials
from tests.support.lookout import place, rmc, running_server, write_site
from tests.support.tools import COMMAND, fumikiri, wait_until


@pytest.fixture
def server(tmp_path_factory):
    with running_server(write_site(tmp_path_factory.mktemp("lookout"))) as running:
        yield running


def enrol(server, kind, name):
    path = server.path.with_name(f"{name}.yaml")
    assert fumikiri("lookout", "add", server.path, kind, name, "-o", path).returncode == 0
    return path


def statuses(server, device):
    return [each.state for each in read_entries(server.config.state_dir, device)]


@contextmanager
def sending(key_file, *source):
    with subprocess.Popen([*COMMAND, "lookout", "send", key_file, *source]) as sender:
        try:
            yield
        finally:
            sender.terminate()
    assert sender.returncode == 0


def speak_until(write, server, device, status, spoil=lambda text: text):
    def heard():
        write(spoil(rmc(time.time(), *place(5000), knots=0)).encode())
        time.sleep(0.3)  # A receiver's own pace.
        return status in statuses(server, device)

    wait_until(heard, status, timeout=90)


def test_a_receiver_on_a_serial_port_is_heard_and_so_is_its_damage(server):
    receiver, port = pty.openpty()
    with (
        os.fdopen(receiver, "wb", buffering=0) as line,
        os.fdopen(port, "rb"),
        sending(enrol(server, "train", "車上1"), "--serial", os.ttyname(port), "--train", "11D"),
    ):
        speak_until(line.write, server, "車上1", "ok")
        speak_until(line.write, server, "車上1", "bad_checksum", lambda t: t.replace(",N,", ",S,"))


def test_gpsd_is_asked_for_nmea_and_asked_again_when_it_drops(server):
    with socket.create_server(("127.0.0.1", 0)) as gpsd:
        gpsd.settimeout(90)
        with sending(enrol(server, "train", "12D"), "--gpsd", str(gpsd.getsockname()[1])):
            gpsd.accept()[0].close()
            with gpsd.accept()[0] as client:
                assert client.recv(100).startswith(b'?WATCH={"enable":true,"nmea":true}')
                client.sendall(b'{"class":"VERSION","release":"3.25"}\r\n')
                speak_until(client.sendall, server, "12D", "ok")


def test_an_old_log_is_played_as_if_it_were_live(server):
    log = server.path.with_name("log.nmea")
    log.write_text("".join(rmc(1.6e9 + second, *place(900 + 25 * second)) for second in range(4)))
    assert fumikiri("lookout", "send", enrol(server, "train", "13D"), "--file", log).returncode == 0
    wait_until(lambda: "ok" in statuses(server, "13D"))


def test_the_documented_call_is_taken_once_and_not_after_its_key_is_revoked(server):
    credentials = load_credentials(enrol(server, "feed", "signals"))

    def call(body, key=credentials.key):
        signature = hmac.new(key.encode(), body, hashlib.sha256).hexdigest()
        connection = http.client.HTTPSConnection(*server.config.listen, context=credentials.tls())
        with closing(connection):
            headers = {"X-Device": "signals", "X-Signature": signature}
            connection.request("POST", "/api/occupancy", body, headers)
            answer = connection.getresponse()
            return answer.status, json.load(answer)["code"]

    def fresh():
        trains = [{"train": "231D", "section": "0km-12km", "delay_s": 120}]
        bodies.append(json.dumps({"sent_ms": int(time.time() * 1000), "trains": trains}).encode())
        return bodies[-1]

    bodies = []
    wait_until(lambda: call(fresh()) == (200, "ok"))
    assert call(bodies[-1]) == (409, "replayed")
    assert call(fresh(), key="another") == (401, "bad_signature")
    assert call(b"[" * 100_000) == (400, "malformed")
    assert fumikiri("lookout", "revoke", server.path, "signals").returncode == 0
    wait_until(lambda: call(fresh()) == (403, "revoked"))
    record = fumikiri("lookout", "record", server.path, "--device", "signals").stdout
    assert ",signals,refused,replayed," in record


def test_a_device_trusts_only_its_own_servers_certificate(server, tmp_path):
    other = fumikiri("lookout", "add", write_site(tmp_path), "train", "X").stdout
    (tmp_path / "x.yaml").write_text(other)
    tls = load_credentials(tmp_path / "x.yaml").tls()
    with pytest.raises(ssl.SSLCertVerificationError):
        http.client.HTTPSConnection(*server.config.listen, context=tls).request("GET", "/health")


def test_a_certificate_that_is_none_is_refused_before_anything_is_served(tmp_path):
    done = fumikiri("lookout", write_site(tmp_path, "certificate: line.yaml"))
    assert done.returncode == 2
    assert "G007" in done.stderr
