"""A server takes a second to build, so the tests of this package share two."""

import pytest

from fumikiri.opcua import program_view, server, users
from tests.support.opcua import PROGRAM, serving


@pytest.fixture(scope="package")
def anyio_backend():
    return "asyncio"


@pytest.fixture(scope="package", autouse=True)
def _hurried():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(server, "REVIEW_INTERVAL_S", 0.1)
        patch.setattr(program_view, "FLOW_LINGER_S", 0.1)
        patch.setattr(users, "SCRYPT_COST", 2)
        yield


@pytest.fixture(scope="package")
async def open_plant(tmp_path_factory):
    async with serving(tmp_path_factory.mktemp("open")) as plant:
        yield plant


@pytest.fixture(scope="package")
async def secured(tmp_path_factory):
    """Controller B, which admits only trusted certificates, and anonymously only neighbours."""
    folder = tmp_path_factory.mktemp("secured")
    async with serving(folder, "B", security="required", anonymous="refuse") as plant:
        yield plant


@pytest.fixture
async def plant(open_plant):
    """Controller C with default settings, as if just started."""
    open_plant.machine = open_plant.refusal = None
    open_plant.asked.clear()
    open_plant.recorded.clear()
    await open_plant.run(PROGRAM)
    return open_plant


@pytest.fixture
async def no_alarm_left(open_plant):
    yield
    await open_plant.server.publish_alarms([])
    async with open_plant.client("operator") as client:
        for alarm in await client.alarms():
            await client.acknowledge(alarm)


@pytest.fixture
async def raw(plant):
    async with plant.raw() as session:
        yield session
