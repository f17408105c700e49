"""Controllers that run one program are browsed for it once, and still each has its own tags."""

import asyncio

import pytest

from fumikiri.opcua.client import ControllerClient
from fumikiri.opcua.contract import Logic, Status
from fumikiri.utcs.server.names import PROGRAM as CENTRE
from fumikiri.web.catalogue import Catalogue
from tests.support.opcua import PROGRAM, serving

OTHER = PROGRAM.replace("Small", "Tiny")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "program", "logic_hash", "whole_browsings"),
    [("plant", PROGRAM, "same", 1), ("plant", OTHER, "other", 2), (CENTRE, OTHER, "same", 2)],
    ids=["same", "other", "two centres of one line"],
)
def test_a_program_is_browsed_once(
    tmp_path, monkeypatch, name, program, logic_hash, whole_browsings
):
    browse, folders = ControllerClient.tags, []

    async def noting(client, under=""):
        folders.append(under)
        return await browse(client, under)

    async def run():
        catalogue = Catalogue()
        async with serving(tmp_path / "b", "B") as b, serving(tmp_path / "c", "C", program) as c:
            for plant, its_hash, peer in ((b, "same", "A"), (c, logic_hash, "D")):
                await plant.view.publish_logic(Logic("", its_hash, {}))
                status = [Status("Program", name, ""), Status(f"Links.{peer}.Usable", True, "")]
                await plant.server.publish_status(status)
            async with b.client() as one, c.client() as other:
                listed = await asyncio.gather(
                    catalogue.tags_of(one, "same"), catalogue.tags_of(other, logic_hash)
                )
                for client, tags in zip((one, other), listed, strict=True):
                    assert set(tags) == set(await browse(client))

    monkeypatch.setattr(ControllerClient, "tags", noting)
    asyncio.run(run())
    assert folders.count("") == whole_browsings
