import pytest

from fumikiri.opcua.contract import Alarm
from fumikiri.opcua.users import Role
from tests.support.tools import wait_until

FORCE = {"name": "Motor", "value": "TRUE", "duration_ms": 60_000}
CHANGES = {
    "write": ({"name": "Limit", "value": "5"}, "operator"),
    "recover": ({"confirm": False}, "operator"),
    "acknowledge": ({"event_ids": []}, "operator"),
    "force": (FORCE, "engineer"),
    "release": ({"name": None}, "engineer"),
}


@pytest.mark.slow
@pytest.mark.parametrize("change", CHANGES)
def test_every_change_needs_a_login_and_its_role(served, visitor, change):
    body, role = CHANGES[change]
    assert visitor.request(f"{served.path}/{change}", body).refusal == (401, "login_needed")
    visitor.log_in("viewer" if role == "operator" else "operator")
    assert visitor.request(f"{served.path}/{change}", body).refusal == (403, f"needs_{role}")
    assert served.plant.asked == []


def test_changes_reach_the_controller_typed_and_in_the_users_name(served, visitor):
    visitor.log_in("engineer")
    visitor.request(f"{served.path}/write", {"name": "wanted", "value": "Jammed"})
    visitor.request(f"{served.path}/force", FORCE)
    assert served.plant.asked == [
        ("write", "Wanted", 2, "engineer"),
        ("force", "Motor", True, 60_000, "engineer"),
    ]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "value", "why"),
    [("Limit", "many", "many"), ("Limt", "1", "'Limit'"), ("Motor", "TRUE", "not writable")],
)
def test_a_write_that_cannot_be_says_why(served, visitor, name, value, why):
    visitor.log_in("operator")
    answer = visitor.request(f"{served.path}/write", {"name": name, "value": value})
    assert answer.refusal == (409, "refused")
    assert why in answer.json["detail"]
    refusal = served.plant.recorded[-1]
    assert (refusal.kind, refusal.user) == ("change_refused", "operator")
    assert refusal.text.startswith(f"Write(Name={name}, Value={value}): ")


def test_a_malformed_request_names_the_field(served, visitor):
    answer = visitor.request(f"{served.path}/force", FORCE | {"duration_ms": 0})
    assert answer.status == 400
    assert "duration_ms" in answer.json["detail"]


def test_a_demotion_or_a_removal_holds_for_a_session_that_is_open(served, visitor):
    served.plant.add_user("leaver", Role.ENGINEER)
    visitor.log_in("leaver")
    served.plant.users.set_role("leaver", Role.VIEWER)
    assert visitor.request(f"{served.path}/force", FORCE).refusal == (403, "needs_engineer")
    served.plant.users.remove("leaver")
    assert visitor.request(f"{served.path}/force", FORCE).status == 401
    assert visitor.request("/api/session").json["user"] is None


def test_only_the_occurrence_that_the_user_saw_is_acknowledged(served, visitor):
    def raise_afresh():
        earlier = controller.summary.alarms
        for alarms in ([], [Alarm("Jam", "The belt is jammed")]):
            served.run(served.plant.server.publish_alarms, alarms)
        alarms = wait_until(lambda: (now := controller.summary.alarms) != earlier and now)
        return alarms[0].active and {"event_ids": [alarms[0].event_id], "comment": "seen"}

    controller, path = served.hmi.site.controller(served.id), f"{served.path}/acknowledge"
    visitor.log_in("operator")
    first, second = wait_until(raise_afresh), wait_until(raise_afresh)
    assert visitor.request(path, first).json == {"acknowledged": 0}
    assert visitor.request(path, second).json == {"acknowledged": 1}
    wait_until(lambda: controller.summary.alarms[0].acknowledged_by == "operator")
