from contextlib import ExitStack

import pytest
from websockets.exceptions import ConnectionClosed

from fumikiri.files.address import parse_address
from fumikiri.serving.server import MAX_CONNECTIONS
from fumikiri.web import app
from tests.support.browser import serving_hmi
from tests.support.hmi import Visitor, hear
from tests.support.tools import idle_connections


def test_idle_connections_do_not_keep_an_operator_out(visitor):
    with idle_connections(parse_address(visitor.address), MAX_CONNECTIONS // 4 + 20) as idle:
        assert visitor.log_in("operator").status == 200
        assert idle[0].recv(1) == b""


def test_a_page_that_watches_nothing_gives_way_and_a_users_page_does_not(served, monkeypatch):
    monkeypatch.setattr(app, "MAX_PAGES", 2)
    with serving_hmi(served.id) as hmi, ExitStack() as held:
        user, stranger = Visitor(hmi.url), Visitor(hmi.url)
        assert user.log_in("operator").status == 200
        users, idle, late = (held.enter_context(v.socket()) for v in (user, stranger, stranger))
        with pytest.raises(ConnectionClosed):
            hear(idle)
        assert users.ping().wait(30)
        assert late.ping().wait(30)
