"""The HMI's JSON, against what the first release took and answered."""

import json
from datetime import UTC, datetime

import pytest

from fumikiri.opcua.contract import Event, Sample
from tests.support.formats import NEWER, SAMPLES, json_sample, lost_keys, too_new
from tests.support.hmi import hear, subscribe
from tests.support.opcua import after_noon

pytestmark = pytest.mark.slow

FORCE = json_sample("hmi-api/v1-force.json")


def test_a_released_request_is_carried_out_and_the_answers_keep_every_key(served, visitor):
    served.plant.logged = [Event(datetime.now(UTC), "started", "C", "")]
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


def test_exports_are_as_the_first_release_wrote_them(served, visitor):
    served.plant.samples = [Sample(after_noon(1), 7)]
    served.plant.logged = [Event(after_noon(2), "force_set", "Start", "anna")]
    period = f"minutes=1&until_ms={after_noon(60).timestamp() * 1000:.0f}&format=csv"
    paths = {"trends": f"{served.path}/trends?name=Limit&", "events": "/api/events?"}
    for name, path in paths.items():
        sample = (SAMPLES / f"hmi-csv/v1-{name}.csv").read_bytes()
        assert visitor.request(path + period).content == sample


def test_a_newer_request_or_subscription_is_refused(served, visitor):
    visitor.log_in("engineer")
    answer = visitor.request(f"{served.path}/force", FORCE | {"version": NEWER})
    assert (answer.status, served.plant.asked) == (400, [])
    assert too_new("hmi-api") in answer.json["detail"]
    with visitor.socket() as page:
        page.send(json.dumps({"version": NEWER, "id": 1, "topic": "summaries"}))
        assert too_new("hmi-api") in hear(page)["error"]["detail"]
