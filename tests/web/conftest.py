"""An HMI in front of a real OPC UA server, whose machine the tests scan by hand."""

from functools import partial
from types import SimpleNamespace

import pytest
from anyio.from_thread import start_blocking_portal

from fumikiri.opcua.contract import Logic, Status
from tests.support import opcua
from tests.support.browser import serving_hmi
from tests.support.hmi import Visitor
from tests.support.tools import wait_until


@pytest.fixture
def served(tmp_path_factory):
    """`run(coroutine_function, ...)` runs on the OPC UA server's own loop."""
    serving = opcua.serving(tmp_path_factory.mktemp("state"))
    with start_blocking_portal() as portal, portal.wrap_async_context_manager(serving) as plant:

        def run(function, *arguments, **keywords):
            return portal.call(partial(function, *arguments, **keywords))

        run(plant.view.publish_logic, Logic("/a.yaml", "first", {"/a.yaml": opcua.PROGRAM}))
        run(plant.server.publish_status, [Status("Running", True, "")])
        address = str(plant.settings.listen)
        with serving_hmi(address) as hmi:
            controller = hmi.site.controller(address)
            wait_until(lambda: controller.online, "the HMI to connect", 60)
            path = f"/api/controllers/{address}"
            yield SimpleNamespace(plant=plant, hmi=hmi, run=run, id=address, path=path)


@pytest.fixture
def visitor(served):
    return Visitor(served.hmi.url)
