"""The HMI's JSON, against what the first release took and answered."""

import json
from datetime import UTC, datetime

import pytest

from fumikiri.opcua.contract import Event
from tests.support.formats import NEWER, json_sample, lost_keys, too_new
from tests.support.hmi import hear, subscribe

pytestmark = pytest.mark.slow

FORCE = json_sample("hmi-api/v1-force.json")


def test_a_released_request_is_carried_out_and_the_answers_keep_every_key(served, visitor):
    served.plant.logged.append(Event(datetime.now(UTC), "started", "C", ""))
    answers = {
        "site": visitor.request("/api/site").json,
        "refusal": visitor.request(f"{served.path}/force", FORCE).json,
        "login": visitor.log_in("engineer").json,
        "force": visitor.request(f"{served.path}/force", FORCE).json,
        "tags": visitor.request(f"{served.path}/tags").json,
        "events": visitor.request("/api/events?minutes=1").json,
    }
    for topic, params in {"summaries": {}, "values": {"names": ["Limit"]}}.items():
        with visitor.socket() as page:
            subscribe(page, topic, controller=served.id, **params)
            answers[topic] = hear(page)
    today = json.loads(json.dumps(answers).replace(served.id, "C"))
    assert lost_keys(json_sample("hmi-api/v1-answers.json"), today) == []
    assert today["site"]["version"] == 1
    assert served.plant.asked == [("force", "Start", True, 60_000, "engineer")]


def test_a_newer_request_or_subscription_is_refused(served, visitor):
    visitor.log_in("engineer")
    answer = visitor.request(f"{served.path}/force", FORCE | {"version": NEWER})
    assert (answer.status, served.plant.asked) == (400, [])
    assert too_new("hmi-api") in answer.json["detail"]
    with visitor.socket() as page:
        page.send(json.dumps({"version": NEWER, "id": 1, "topic": "summaries"}))
        assert too_new("hmi-api") in hear(page)["error"]["detail"]
