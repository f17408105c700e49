"""Strings, dates, enums with values, subranges and units, as any client meets them."""

from datetime import UTC, datetime

import pytest
from asyncua import ua

from fumikiri.opcua.contract import Sample, Span
from tests.support.opcua import NOON, after_noon
from tests.support.text_programs import TYPED, TYPED_VALUES

pytestmark = pytest.mark.anyio
MOMENT = datetime(2027, 1, 15, 8, 0, 0, 123_000, UTC)


@pytest.fixture
async def typed(plant):
    await plant.run(TYPED, "main.st")
    await plant.scan(**TYPED_VALUES)
    return plant


async def test_each_type_is_shown_as_in_the_plcopen_companion_specification(typed):
    expected = {
        "Name": ("String", TYPED_VALUES["Name"]),
        "Moment": ("DateTime", MOMENT),
        "Day": ("DateTime", datetime(2024, 10, 4, tzinfo=UTC)),
        "Clock": ("UInt32", 3_600_001),
        "Mask": ("UInt64", 2**64 - 1),
        "Wanted": ("Int32", 20),
    }
    async with typed.scada() as client:
        for name, wanted in expected.items():
            content = (await typed.node(client, name).read_data_value()).Value
            assert (content.VariantType.name, content.Value) == wanted
        members = await (await typed.node(client, "Wanted").get_child("0:EnumValues")).read_value()
        current = typed.node(client, "Current")
        unit = await (await current.get_child("0:EngineeringUnits")).read_value()
        assert (await current.read_type_definition()).Identifier == ua.ObjectIds.AnalogUnitType
        await typed.scan(Moment=2**60)
        far = await typed.node(client, "Moment").read_data_value(raise_on_bad_status=False)
    assert {m.Value: m.DisplayName.Text for m in members} == {-1: "Back", 10: "Low", 20: "High"}
    assert (unit.DisplayName.Text, unit.UnitId) == ("A", 4279632)
    assert far.StatusCode.name == "BadOutOfRange"


async def test_ladders_unit_is_shown_too_even_if_it_has_no_code(plant):
    await plant.run("program: P\noutputs: {Rate: {type: INT, unit: 本/h}}\nrungs: []")
    async with plant.scada() as client:
        unit = await (await plant.node(client, "Rate").get_child("0:EngineeringUnits")).read_value()
    assert (unit.DisplayName.Text, unit.UnitId) == ("本/h", -1)


async def test_a_write_that_does_not_fit_never_reaches_the_scan(typed):
    unfit = [("Name", "7 chars", "String"), ("Day", MOMENT, "DateTime"), ("Wanted", 1, "Int32")]
    unfit += [("Clock", 86_400_000, "UInt32"), ("Step", 10, "Int16")]
    async with typed.scada("operator") as client:
        for name, value, kind in unfit:
            with pytest.raises(ua.uaerrors.BadOutOfRange):
                await typed.node(client, name).write_value(value, ua.VariantType[kind])
    assert typed.asked == []


async def test_our_own_client_deals_in_the_programs_values(typed):
    typed.samples = [Sample(NOON, "text"), Sample(after_noon(1), 5)]
    async with typed.client("operator") as client:
        for name, value in TYPED_VALUES.items():
            assert (await client.read(name)).value == value
            await client.write(name, value)
        assert {name: value for _, name, value, _ in typed.asked} == TYPED_VALUES
        past = await client.history("Name", Span(None, None, 9))
        tags = {tag.name: tag for tag in await client.tags()}
    assert (past[0].value, past[1].good) == ("text", False)
    shown = [tags["Wanted"].member(-1), tags["State"].member(1), tags["Lamps[2].State"].member(1)]
    assert shown == ["Back", "Busy", "Bright"]
