"""A real OPC UA server in front of a real machine that the test scans by hand."""

import asyncio
from contextlib import asynccontextmanager
from dataclasses import astuple, replace
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest
from asyncua import Client, ua
from asyncua.crypto.security_policies import SecurityPolicyBasic256Sha256
from asyncua.crypto.uacrypto import CertProperties

from fumikiri.controller.commands import Outcome
from fumikiri.controller.opcua_settings import OpcUaSettings
from fumikiri.controller.refusal import RefusedError
from fumikiri.engine.backend import Backend
from fumikiri.engine.compiler import compile_program
from fumikiri.engine.machine import Machine
from fumikiri.files.address import Address
from fumikiri.ladder.loader import parse_program
from fumikiri.opcua import users
from fumikiri.opcua.client import connect
from fumikiri.opcua.contract import Status
from fumikiri.opcua.program_view import ProgramView
from fumikiri.opcua.server import OpcUaServer
from fumikiri.opcua.transport import Login
from fumikiri.opcua.users import Role, UserStore
from fumikiri.testbench.ports import free_port
from tests.support.raw_opcua import raw_session

PASSWORD = "level crossing 踏切"
NOON = datetime(2026, 1, 1, 12, tzinfo=UTC)

PROGRAM = """
program: conveyor
enums:
  Phase: [Idle, Running, Jammed]
structs:
  Witness: {Usable: BOOL, Entered: UDINT}
inputs:
  Start: {type: BOOL, doc: Start button}
  Level: REAL
  Up: Witness
outputs:
  Motor: BOOL
locals:
  Cooling: TOF
  Limit: {type: DINT, initial: 100, writable: true}
  Wanted: {type: Phase, writable: true}
  Reset: {type: BOOL, command: true}
  Small: INT
  Seen: ARRAY[1..2] OF TIME
  回数: LINT
rungs:
  - name: Run the motor
    when: [Start, Cooling: {PT: T#5s}]
    then: [Motor]
"""


class Plant:
    """Stands where the supervisor does, and notes what the server asks of it."""

    def __init__(self, name, state_dir, settings):
        self.name, self.state_dir, self.settings = name, state_dir, settings
        self.users = UserStore(state_dir)
        self.asked, self.recorded, self.samples, self.logged = [], [], [], []
        self.refusal = None
        self.flow_is_on = False
        self.compiled = asyncio.Event()
        self.compiled.set()
        self.machine = self.server = self.view = None

    async def run(self, text, name="conveyor.yaml"):
        """Change to a program, keeping what state it shares with the last."""
        program = parse_program(text, Path(name))
        old, self.machine = self.machine, Machine(compile_program(program, Backend.PYTHON))
        if old:
            self.machine.inherit(old)
        await self.view.set_layout(self.machine.compiled.layout)
        await self.scan()

    async def scan(self, at=None, bad=(), forced=(), **values):
        for name, value in values.items():
            self.machine.write(name, value)
        self.machine.scan(0)
        await self.view.publish(bytes(self.machine.image), at or datetime.now(UTC), bad, forced)

    def add_user(self, name, role, password=PASSWORD):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(users, "SCRYPT_COST", 2)
            self.users.add(name, password, role)

    def client(self, user=None, **options):
        """The product's own client."""
        login = Login(user, PASSWORD) if user else None
        return connect(self.settings.listen, login=login, **options)

    @asynccontextmanager
    async def scada(self, user=None, password=PASSWORD, identity=None):
        """asyncua's client, as anyone else's script would use it."""
        client = Client(self.server.url, timeout=30, watchdog_intervall=30)
        if user:
            client.set_user(user)
            client.set_password(password)
        if identity:
            client.application_uri = identity.certificate.uri
            key = CertProperties(identity.key_pem, "pem")
            await client.set_security(SecurityPolicyBasic256Sha256, identity.certificate.der, key)
        async with client:
            yield client

    def raw(self, user=None):
        """A session that sends only what a test gives it."""
        return raw_session(self.server.url, user, PASSWORD)

    def node(self, client, path=""):
        return client.get_node(ua.NodeId(f"{self.name}.{path}".rstrip("."), 2))

    def _ask(self, *request):
        if self.refusal:
            raise RefusedError(self.refusal)
        self.asked.append(request)

    async def carry_out(self, command, user):
        self._ask(command.verb, *astuple(command), user)
        if command.changes_logic:
            await self.compiled.wait()
        return Outcome("1 rung changed", "new")

    async def way_back(self):
        raise RefusedError("there has been no online change")

    async def history(self, name, span):
        self._ask("history", name)
        before = [each for each in self.samples if span.start and each.at < span.start]
        is_restated = before and all(each.at != span.start for each in self.samples)
        restated = [replace(before[-1], at=span.start)] if is_restated else []
        return _within(span, restated + self.samples)

    async def events(self, span):
        return _within(span, self.logged)

    def record(self, event):
        self.recorded.append(event)

    def watch_flow(self, watched):
        self.flow_is_on = watched


@asynccontextmanager
async def serving(state_dir, name="C", program=PROGRAM, **settings):
    """A plant on loopback, with a user named after each role."""
    listen = Address("127.0.0.1", free_port())
    plant = Plant(name, state_dir, OpcUaSettings(listen=listen, **settings))
    for role in Role:
        plant.add_user(role.value, role)
    plant.server = await OpcUaServer.create(name, plant.settings, state_dir, plant)
    plant.view = ProgramView(plant.server, plant)
    await plant.run(program)
    await plant.server.publish_status([Status("Scans", 1, "Scans since the start")])
    await plant.server.listen()
    try:
        yield plant
    finally:
        await plant.server.stop()


async def eventually(condition, what="the condition", timeout_s=30):
    """Wait on the event loop until `condition` gives something true, and return that."""
    deadline = asyncio.get_running_loop().time() + timeout_s
    while not (result := condition()):
        assert asyncio.get_running_loop().time() < deadline, f"waited {timeout_s} s for {what}"
        await asyncio.sleep(0.01)
    return result


async def answer_until(ask, is_wanted, timeout_s=60):
    """Ask again and again, and give the first answer that is wanted."""
    async with asyncio.timeout(timeout_s):
        while not is_wanted(answer := await ask()):  # noqa: ASYNC110
            await asyncio.sleep(0.05)
    return answer


async def next_change(batches):
    """The next batch of a subscription that is more than a heartbeat."""
    async with asyncio.timeout(30):
        async for batch in batches:
            if batch:
                return batch
    raise AssertionError("the subscription ended")


def after_noon(seconds):
    return NOON + timedelta(seconds=seconds)


def _within(span, records):
    found = [r for r in records if (span.start or r.at) <= r.at <= (span.end or r.at)]
    return (found[::-1] if span.newest_first else found)[: span.limit]
