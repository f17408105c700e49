import random
import re
from datetime import timedelta

import pytest
from asyncua import ua

from fumikiri.opcua import like, monitoring
from fumikiri.opcua.contract import Alarm
from fumikiri.opcua.event_filter import EventFilter
from fumikiri.opcua.events import Notification
from fumikiri.opcua.pacing import Pace
from tests.support.opcua import NOON
from tests.support.raw_opcua import Ids, element, event_filter, event_item, field, nested_ands

pytestmark = pytest.mark.anyio
EVENT = Notification.basic(Ids.AlarmConditionType, ua.NodeId("C", 2), "Module rack lost", NOON, 800)
SEVERITY, MESSAGE, MISSING = field("Severity"), field("Message"), field("Nothing")
NEXT = ua.ElementOperand(1)
UNKNOWN = element("Equals", MISSING, 1)


@pytest.mark.parametrize(
    ("where", "expected"),
    [
        ([element("Like", MESSAGE, "Module%")], True),
        ([element("Like", MESSAGE, "module%")], False),
        ([element("Like", MESSAGE, "[L-N]odule _ack [^a-k]%t")], True),
        ([element("Like", SEVERITY, "%")], False),
        ([element("Equals", MESSAGE, "Module rack lost")], True),
        ([element("Equals", SEVERITY, "800")], True),
        ([element("Equals", SEVERITY, "high")], False),
        ([element("GreaterThan", SEVERITY, 799.5)], True),
        ([element("GreaterThan", SEVERITY, NOON)], False),
        ([element("LessThan", field("Time"), NOON + timedelta(seconds=1))], True),
        ([element("LessThanOrEqual", field("EventType"), ua.NodeId(99999))], False),
        ([element("Between", SEVERITY, 500, 800)], True),
        ([element("Between", SEVERITY, 1, 799)], False),
        ([element("InList", SEVERITY, "x", 200, 800)], True),
        ([element("InList", field("SourceName"), "B", "D")], False),
        ([element("OfType", ua.NodeId(Ids.ConditionType))], True),
        ([element("OfType", ua.NodeId(Ids.AuditEventType))], False),
        ([element("IsNull", MISSING)], True),
        ([element("IsNull", field("Severity", of=Ids.AuditEventType))], True),
        ([element("Not", NEXT), element("IsNull", SEVERITY)], True),
        ([element("Not", NEXT), UNKNOWN], False),
        ([element("Or", NEXT, True), UNKNOWN], True),
        ([element("Not", NEXT), element("And", ua.ElementOperand(2), False), UNKNOWN], True),
        ([element("Equals", NEXT, 32), element("BitwiseAnd", SEVERITY, 0xFF)], True),
        ([element("Equals", NEXT, 801), element("BitwiseOr", SEVERITY, 1)], True),
        ([element("Like", NEXT, "8%"), element("Cast", SEVERITY, ua.NodeId(Ids.String))], True),
        ([element("IsNull", NEXT), element("Cast", SEVERITY, ua.NodeId(Ids.Byte))], True),
        ([element("IsNull", MISSING), element("InView", 1)], True),
        (nested_ands(200), True),
    ],
)
async def test_a_where_clause_is_obeyed(open_plant, where, expected):
    wanted = EventFilter(event_filter(*where), open_plant.server._stack.core.services.space)
    assert await wanted.passes(EVENT, Pace()) is expected


async def test_a_where_clause_that_cannot_be_obeyed_is_refused_with_the_reason(raw):
    cases = [
        (element("RelatedTo", 1, 2), "BadFilterOperatorUnsupported"),
        (element("Between", SEVERITY, 1), "BadFilterOperandCountMismatch"),
        (element("Not", ua.ElementOperand(0)), "BadFilterElementInvalid"),
        (element("Not", ua.ElementOperand(5)), "BadFilterOperandInvalid"),
        (element("Like", MESSAGE, "[a-"), "BadFilterOperandInvalid"),
        (element("OfType", "Alarm"), "BadFilterOperandInvalid"),
        (element("IsNull", ua.AttributeOperand()), "BadFilterOperandInvalid"),
    ]
    items = [event_item(event_filter(where)) for where, _ in cases]
    made = await raw.monitor(await raw.subscribe(), *items)
    assert {each.StatusCode.name for each in made} == {"BadEventFilterInvalid"}
    reasons = [each.FilterResult.WhereClauseResult.ElementResults[0].StatusCode for each in made]
    assert [each.name for each in reasons] == [name for _, name in cases]


@pytest.mark.usefixtures("no_alarm_left")
async def test_like_picks_alarms_and_a_client_that_misses_some_is_told(plant, raw, monkeypatch):
    monkeypatch.setattr(monitoring, "MAX_QUEUED_EVENTS", 2)
    where = element("Like", field("ConditionName"), "Module.%")
    wanted = event_filter(where, select=("ConditionName", "EventType"))
    await raw.monitor(await raw.subscribe(), event_item(wanted))
    keys = ["Module.a", "Module.b", "Link.B", "Module.c"]
    await plant.server.publish_alarms([Alarm(key, "") for key in keys])
    fields = [each.EventFields for each in await raw.news()]
    assert [name.Value or kind.Value.Identifier for name, kind in fields] == [
        *(Ids.EventQueueOverflowEventType, "Module.b", "Module.c")
    ]


def test_like_agrees_with_regular_expressions_and_never_backtracks():
    meanings = {"%": ".*", "_": ".", "a": "a", "b": "b", "[ab]": "[ab]", "[^a]": "[^a]", r"\%": "%"}
    chance = random.Random(1)
    for _ in range(2000):
        tokens = chance.choices(list(meanings), k=chance.randrange(5))
        text = "".join(chance.choices("ab%c", k=chance.randrange(5)))
        expected = re.fullmatch("".join(map(meanings.get, tokens)), text) is not None
        assert like.parse("".join(tokens)).matches(text) == expected, (tokens, text)
    assert not like.parse("%a" * 100 + "b").matches("a" * 500)
