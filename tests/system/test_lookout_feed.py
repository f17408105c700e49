"""A real UTCS centre as the occupancy feed of a real lookout."""

import asyncio
import subprocess

from fumikiri.lookout.clients.handset import stand_at
from fumikiri.lookout.server.credentials import format_credentials
from fumikiri.railway.line import Direction
from fumikiri.testbench.central.bench import CENTRE_KILLED
from fumikiri.utcs.ports import CENTRE
from tests.support.central import ONE_CROSSING, PATIENCE_S, running_line
from tests.support.lookout import place, running_server, write_site
from tests.support.tools import COMMAND


async def hear(server, failure):
    """Stand at 2 km until told of this failure."""
    heard = asyncio.Event()

    def take(message):
        if failure in message.get("failures", ()):
            heard.set()

    gang = asyncio.create_task(stand_at(place(2000)[::-1], server.credentials("gang"), take))
    try:
        await asyncio.wait_for(heard.wait(), PATIENCE_S)
    finally:
        gang.cancel()


def test_a_centres_train_with_no_device_is_a_failure_and_so_is_the_centres_end(tmp_path):
    (folder := tmp_path / "utcs").mkdir()
    with running_server(write_site(tmp_path)) as server, running_line(folder, ONE_CROSSING) as line:
        key_file = tmp_path / "feed.yaml"
        key_file.write_text(format_credentials(server.credentials("feed")))
        address = str(line.bench.installation.cubicles[CENTRE].opcua)
        with subprocess.Popen([*COMMAND, "lookout", "feed", key_file, "--utcs", address]) as feed:
            try:
                train = line.send_train(Direction.OUTBOUND)
                asyncio.run(hear(server, {"cause": "train_silent", "train": train}))
                line.set_fault(CENTRE_KILLED)
                asyncio.run(hear(server, {"cause": "feed_silent", "train": None}))
            finally:
                feed.terminate()
        assert feed.returncode == 0
