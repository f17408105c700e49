"""How the HMI passes questions to a controller."""

import asyncio
import json
from types import SimpleNamespace

from starlette.requests import Request

from fumikiri.live.process.history import History
from fumikiri.opcua.client import NoSuchMethodError
from fumikiri.web.why import MAX_WAITING, why_part
from fumikiri.why.wiring import Wiring


class SlowClient:
    def __init__(self, refusal=None):
        self.asked, self._refusal, self._is_busy = [], refusal, False

    async def command(self, _method, name, _at):
        assert not self._is_busy
        self._is_busy = True
        await asyncio.sleep(0)
        self._is_busy = False
        if self._refusal:
            raise self._refusal
        self.asked.append(name)
        return ["", json.dumps({"name": name})]


async def answers(client, *queries):
    controller = SimpleNamespace(id="C", client=client)
    app = SimpleNamespace(
        state=SimpleNamespace(site=SimpleNamespace(controller=lambda _: controller))
    )
    scope = {"type": "http", "app": app, "path_params": {"controller": "C"}}
    endpoint = why_part().routes[0].endpoint
    asking = (endpoint(Request(scope | {"query_string": query.encode()})) for query in queries)
    return [(each.status_code, json.loads(each.body)) for each in await asyncio.gather(*asking)]


def test_pages_share_an_answer_and_the_controller_gets_one_question_at_a_time():
    client, names = SlowClient(), [f"V{number}" for number in range(MAX_WAITING + 1)]
    got = asyncio.run(answers(client, *(f"name={name}" for name in (*names, "V0"))))
    assert client.asked == names[:-1]
    assert [status for status, _ in got] == [*[200] * MAX_WAITING, 429, 200]
    assert got[-1] == got[0]


def test_a_bad_question_and_a_controller_of_the_first_release_are_named():
    client = SlowClient(NoSuchMethodError("the controller answered BadMethodInvalid"))
    got = asyncio.run(answers(client, "name=", "name=X&at=noon", "name=X&at=-1", "name=X"))
    assert [answer["code"] for _, answer in got] == [*["bad_request"] * 3, "why_unsupported"]


def test_with_no_recording_nothing_is_known(tmp_path):
    for is_recorded, unknown in ((False, "recorder_off"), (True, "not_recorded")):
        past = History(tmp_path / "none.db", is_recorded)
        document = asyncio.run(past.explanation("X", None, Wiring()))
        assert json.loads(document)["content"]["unknown"] == unknown
