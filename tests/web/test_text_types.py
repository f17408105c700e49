"""Strings, dates, enums with declared values and units, on their way to and from the pages."""

import pytest

from fumikiri.opcua.contract import Logic, Sample, Status
from tests.support.opcua import NOON, after_noon
from tests.support.tools import wait_until

PROGRAM = """\
TYPE Phase : (Idle := 10, Filling := 1); END_TYPE
PROGRAM Tank
VAR
    {writable} Note : STRING[200];
    Step : Phase;
    Opens : TOD;
    {unit 'm'} Level : REAL;
END_VAR
END_PROGRAM
"""


@pytest.mark.slow
def test_they_are_listed_written_and_exported(served, visitor):
    served.run(served.plant.run, PROGRAM, "/a.st")
    served.run(served.plant.view.publish_logic, Logic("/a.st", "second", {"/a.st": PROGRAM}))
    served.run(served.plant.server.publish_status, [Status("Running", True, "")])
    wait_until(lambda: "Note" in served.hmi.site.controller(served.id).tags, "the new tags")
    tags = {each["name"]: each for each in visitor.request(f"{served.path}/tags").json}
    assert (tags["Level"]["unit"], tags["Step"]["numbers"]) == ("m", [10, 1])

    visitor.log_in("operator")
    assert (
        visitor.request(f"{served.path}/write", {"name": "Note", "value": "踏" * 200}).status == 200
    )

    served.plant.samples = [Sample(after_noon(1), 1)]
    period = f"minutes=1&until_ms={int(NOON.timestamp()) * 1000 + 60_000}&format=csv"
    rows = visitor.request(f"{served.path}/trends?name=Step&name=Opens&{period}").content.split()
    assert [row.rpartition(b",")[2] for row in rows[1:]] == [b"00:00:00.001", b"Filling"]
