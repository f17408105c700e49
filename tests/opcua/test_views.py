import pytest
from asyncua import ua

from fumikiri.opcua import views
from fumikiri.opcua.routing import ServiceRouter
from tests.support.raw_opcua import Attribute, Ids

pytestmark = pytest.mark.anyio
ROOT = ua.NodeId("C", 2)
Times = ua.TimestampsToReturn


def below(node, mask=63):
    return ua.BrowseDescription(node, ua.BrowseDirection.Forward, ua.NodeId(), True, 0, mask)


async def browse(raw, *wanted, most=0):
    found = await raw.ask("Browse", RequestedMaxReferencesPerNode=most, NodesToBrowse=[*wanted])
    return found.Results


async def browse_next(raw, point, release=False):
    found = await raw.ask(
        "BrowseNext", ReleaseContinuationPoints=release, ContinuationPoints=[point]
    )
    return found.Results[0]


async def test_browse_keeps_to_its_limit_and_its_pages_make_the_whole(raw):
    (whole,), pages = await browse(raw, below(ROOT)), await browse(raw, below(ROOT), most=3)
    while pages[-1].ContinuationPoint:
        pages.append(await browse_next(raw, pages[-1].ContinuationPoint))
    assert {len(page.References) for page in pages[:-1]} == {3}
    assert [each for page in pages for each in page.References] == whole.References


async def test_continuation_points_are_few_and_can_be_released(raw, monkeypatch):
    monkeypatch.setattr(views, "MAX_CONTINUATION_POINTS", 2)
    first, second, third = await browse(raw, *[below(ROOT)] * 3, most=1)
    assert third.StatusCode.name == "BadNoContinuationPoints"
    await browse(raw, below(ROOT), most=1)
    assert (await browse_next(raw, second.ContinuationPoint, release=True)).References == []
    for gone in (first, second):
        page = await browse_next(raw, gone.ContinuationPoint)
        assert page.StatusCode.name == "BadContinuationPointInvalid"


async def test_browse_gives_only_the_fields_that_were_asked_for(raw):
    (found,) = await browse(raw, below(ROOT, ua.BrowseResultMask.BrowseName))
    assert all(each.BrowseName.Name and not each.DisplayName.Text for each in found.References)


async def test_our_client_finds_every_tag_when_answers_come_in_pages(plant, monkeypatch):
    async with plant.client() as client:
        whole = await client.tags()
        monkeypatch.setattr(ServiceRouter, "max_answer_bytes", 1200)
        monkeypatch.setattr(views, "MAX_CONTINUATION_POINTS", 1)
        monkeypatch.setattr("fumikiri.opcua.browsing._NODES_PER_REQUEST", 8)
        assert set(await client.tags()) == set(whole)


async def test_read_gives_the_part_and_the_timestamps_that_were_asked_for(raw):
    async def read(node, index_range=None, times=Times.Both):
        wanted = [ua.ReadValueId(node, Attribute.Value, index_range)]
        return (await raw.ask("Read", TimestampsToReturn=times, NodesToRead=wanted)).Results[0]

    members, limit = ua.NodeId("C.Wanted#EnumStrings", 2), ua.NodeId("C.Limit", 2)
    assert [each.Text for each in (await read(members, "1:9")).Value.Value] == ["Running", "Jammed"]
    assert (await read(ua.NodeId(Ids.Server_NamespaceArray), "2,0:2")).Value.Value == ["urn"]
    assert (await read(members, "3")).StatusCode.name == "BadIndexRangeNoData"
    assert (await read(limit, "0")).StatusCode.name == "BadIndexRangeNoData"
    assert (await read(members, "1:1")).StatusCode.name == "BadIndexRangeInvalid"
    stamped = [await read(limit, times=Times(n)) for n in range(4)]
    assert [(bool(v.SourceTimestamp), bool(v.ServerTimestamp)) for v in stamped] == [
        *((True, False), (False, True), (True, True), (False, False))
    ]
    with pytest.raises(ua.uaerrors.BadTimestampsToReturnInvalid):
        await read(limit, times=Times.Invalid)


async def test_no_capability_is_null(raw):
    parents = (
        Ids.Server_ServerCapabilities,
        Ids.Server_ServerCapabilities_OperationLimits,
        Ids.HistoryServerCapabilities,
    )
    nodes = [n for p in parents for n in await raw.client.get_node(p).get_properties()]
    contents = await raw.client.read_values(nodes)
    assert len(nodes) > 40
    assert [node for node, content in zip(nodes, contents, strict=True) if content is None] == []
