import json

import pytest
from websockets.exceptions import ConnectionClosed, InvalidStatus

from fumikiri.opcua.transport import Login
from fumikiri.opcua.users import Role
from fumikiri.serving.security import MAX_BODY_BYTES, Hosts, hosts_for
from fumikiri.serving.server import MAX_MESSAGE_BYTES
from fumikiri.web.sessions import MAX_SESSIONS, SESSION_LIFETIME_S, TICKET_LIFETIME_S, Sessions
from fumikiri.web.sockets import MAX_SUBSCRIPTIONS
from tests.support.browser import serving_hmi
from tests.support.hmi import Visitor, hear, subscribe
from tests.support.opcua import PASSWORD

RELEASE = {"name": None}


@pytest.mark.slow
@pytest.mark.parametrize("path", ["/", "/static/shell/main.js", "/api/site", "/nowhere"])
def test_every_answer_allows_only_the_servers_own_scripts_and_no_framing(visitor, path):
    policy = visitor.request(path).headers["content-security-policy"]
    assert "default-src 'self'" in policy
    assert "frame-ancestors 'none'" in policy
    assert "unsafe" not in policy


@pytest.mark.parametrize("host", ["localhost:8080", "127.0.0.1", "[::1]:80", "Depot.example:443"])
def test_loopback_and_the_given_names_are_admitted(host):
    assert Hosts(("depot.example",)).admit(host)


@pytest.mark.parametrize("host", ["", "other.example", "127.0.0.1.example", "a@localhost", "[::1"])
def test_no_other_name_is(host):
    assert not Hosts(("depot.example",)).admit(host)


def test_a_request_under_another_name_is_refused(visitor):
    assert visitor.request("/api/site", host="other.example").refusal == (421, "wrong_host")


@pytest.mark.slow
@pytest.mark.parametrize("origin", ["http://other.example", "http://127.0.0.1:1", "null"])
def test_another_sites_page_can_neither_change_nor_watch(served, visitor, origin):
    visitor.log_in("engineer")
    answer = visitor.request(f"{served.path}/release", RELEASE, origin=origin)
    assert answer.refusal == (403, "wrong_origin")
    assert served.plant.asked == []
    with pytest.raises(InvalidStatus, match="403"):
        visitor.socket(origin=origin)


def test_a_body_is_refused_by_its_stated_length_before_it_is_read(visitor):
    answer = visitor.request("/api/session", content_length=str(MAX_BODY_BYTES + 1))
    assert answer.refusal == (413, "too_large")


@pytest.mark.slow
@pytest.mark.parametrize(
    "messages",
    [
        ["not JSON"],
        [b"bytes"],
        [" " * MAX_MESSAGE_BYTES + '{"id": 1}'],
        [json.dumps({"id": n, "topic": "summaries"}) for n in range(MAX_SUBSCRIPTIONS + 1)],
    ],
    ids=["not JSON", "binary", "too long", "too many subscriptions"],
)
def test_a_socket_that_breaks_a_rule_is_closed(visitor, messages):
    def speak(socket):
        for message in messages:
            socket.send(message)
        hear(socket, lambda _: False)

    with visitor.socket() as socket, pytest.raises(ConnectionClosed):
        speak(socket)


def test_the_network_needs_https():
    with pytest.raises(ValueError, match="--cert"):
        hosts_for("0.0.0.0", (), is_encrypted=False)
    assert hosts_for("127.0.0.1", (), is_encrypted=False) == Hosts()
    assert hosts_for("192.0.2.7", (), is_encrypted=True).admit("192.0.2.7:8080")


def test_where_other_machines_are_expected_viewing_lasts_only_as_long_as_a_login(served):
    with serving_hmi(served.id, hosts=Hosts(("depot.example",))) as hmi:
        visitor = Visitor(hmi.url)
        assert visitor.request("/").status == 200
        for path in ("/api/site", f"{served.path}/tags", "/api/events?minutes=1"):
            assert visitor.request(path).refusal == (401, "login_needed")
        with pytest.raises(InvalidStatus):
            visitor.socket()
        visitor.log_in("viewer")
        with visitor.socket() as socket:
            subscribe(socket, "summaries")
            assert hear(socket)["data"][0]["id"] == served.id
            visitor.request("/api/session/end", {})
            with pytest.raises(ConnectionClosed):
                hear(socket, lambda _: False)


def test_a_login_gives_a_cookie_that_scripts_and_other_sites_cannot_use(served, visitor):
    answer = visitor.log_in("operator")
    assert answer.json == {"user": "operator", "roles": {served.id: "operator"}}
    assert "HttpOnly" in answer.headers["set-cookie"]
    assert "SameSite=strict" in answer.headers["set-cookie"]


def test_a_cookie_is_worthless_after_logging_out(served, visitor):
    visitor.log_in("engineer")
    kept = visitor.cookie
    visitor.request("/api/session/end", {})
    assert visitor.request(f"{served.path}/release", RELEASE, cookie=kept).status == 401


def test_the_sixth_wrong_password_is_not_even_tried(served, visitor):
    served.plant.add_user("forgetful", Role.OPERATOR)
    for _ in range(5):
        assert visitor.log_in("forgetful", "not this one").refusal == (403, "wrong_login")
    assert visitor.log_in("forgetful").refusal == (429, "too_many_logins")
    assert visitor.log_in("operator").status == 200


def test_a_ticket_logs_in_once(served, visitor):
    ticket = {"ticket": served.hmi.site.sessions.issue_ticket(Login("engineer", PASSWORD))}
    assert visitor.request("/api/session", ticket).json["user"] == "engineer"
    assert Visitor(served.hmi.url).request("/api/session", ticket).refusal == (403, "ticket_used")


def test_sessions_and_tickets_run_out_and_sessions_are_few():
    now_s, login, roles = 0, Login("anna", PASSWORD), {"C": Role.VIEWER}
    sessions = Sessions(lambda: now_s)
    oldest, *_, newest = (sessions.open(login, roles) for _ in range(MAX_SESSIONS + 1))
    ticket = sessions.issue_ticket(login)
    now_s = TICKET_LIFETIME_S
    assert sessions.redeem_ticket(ticket) is None
    assert sessions.find(oldest) is None
    assert sessions.find(newest).user == "anna"
    now_s = SESSION_LIFETIME_S
    assert sessions.find(newest) is None
