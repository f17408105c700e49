"""Each default of asyncua's that would let someone in, and the users and trust that do."""

import asyncio
import errno
from contextlib import aclosing
from pathlib import Path

import pytest
from asyncua import Client, ua
from asyncua.ua import uaerrors

from fumikiri.opcua import attempts
from fumikiri.opcua.certificates import CertificateStore
from fumikiri.opcua.client import NotAllowedError, connect
from fumikiri.opcua.transport import ConnectionFailedError, Login, LoginRefusedError
from fumikiri.opcua.users import Role
from tests.support.opcua import PASSWORD, answer_until, eventually

pytestmark = pytest.mark.anyio


@pytest.fixture
def stranger(tmp_path):
    return CertificateStore(tmp_path, "SCADA")


@pytest.fixture
def friend(stranger, secured):
    secured.server.certificates.trust(stranger.identity().certificate)
    stranger.trust(secured.server.certificates.identity().certificate)
    return stranger


async def is_thrown_out(client):
    try:
        async with asyncio.timeout(30), aclosing(client.subscribe(["Motor"], 10, 60)) as batches:
            async for _ in batches:
                pass
    except ConnectionFailedError as error:
        return "closed" in str(error)
    return False


async def test_an_anonymous_write_is_refused(plant):
    async with plant.scada() as client:
        with pytest.raises(uaerrors.BadUserAccessDenied):
            await plant.node(client, "Limit").write_value(5, ua.VariantType.Int32)
        assert await plant.node(client, "Limit").read_value() == 100
    assert plant.asked == []


@pytest.mark.parametrize("user", ["admin", "Admin", "engineer"])
async def test_admin_with_any_password_is_refused_like_any_wrong_login(plant, user):
    with pytest.raises(uaerrors.BadUserAccessDenied):
        async with plant.scada(user, "anything"):
            pass
    assert [(event.kind, event.user) for event in plant.recorded] == [("login_refused", user)]


async def test_even_an_engineer_cannot_change_the_address_space(plant):
    async with plant.scada("engineer") as client:
        with pytest.raises(uaerrors.BadUserAccessDenied):
            await client.nodes.objects.add_variable(2, "Extra", 1)
        with pytest.raises(uaerrors.BadUserAccessDenied):
            await plant.node(client, "Motor").delete()
        with pytest.raises(uaerrors.BadNotWritable):
            await plant.node(client, "Motor").set_writable()


async def test_nobody_can_register_another_server_here(plant):
    registered = ua.RegisteredServer(ServerUri="urn:other", ServerNames=[ua.LocalizedText("x")])
    async with plant.scada() as client:
        with pytest.raises(uaerrors.BadUserAccessDenied):
            await client.uaclient.register_server(registered)


async def test_a_password_sent_in_the_clear_is_refused(plant):
    client = Client(plant.server.url, timeout=30)
    client.set_user("engineer")
    client.set_password(PASSWORD)
    client.server_policy = lambda token_type: ua.UserTokenPolicy(TokenType=token_type)
    with pytest.raises(uaerrors.BadIdentityTokenInvalid):
        await client.connect()


async def test_a_password_token_made_for_an_earlier_nonce_is_refused(plant):
    async with plant.scada() as client:
        client._server_nonce = bytes(32)
        with pytest.raises(uaerrors.BadIdentityTokenInvalid):
            await client.activate_session("engineer", PASSWORD)


async def test_a_session_cannot_be_resumed_from_another_connection(plant):
    async with plant.scada("engineer") as first:
        second = Client(plant.server.url, timeout=30)
        await second.connect_sessionless()
        try:
            token = first.uaclient.session.authentication_token
            second.uaclient.session.restore_authentication_token(token)
            with pytest.raises(uaerrors.BadSessionIdInvalid):
                await second.activate_session()
        finally:
            second.disconnect_socket()


async def test_one_client_cannot_end_anothers_subscription(plant):
    async with plant.scada() as owner, plant.scada() as other:
        number = (await owner.create_subscription(50)).subscription_id
        (refused,) = await other.uaclient.delete_subscriptions([number])
        (allowed,) = await owner.uaclient.delete_subscriptions([number])
    assert (refused.name, allowed.name) == ("BadSubscriptionIdInvalid", "Good")


async def test_after_five_wrong_passwords_even_the_right_one_must_wait(plant):
    plant.add_user("forgetful", Role.OPERATOR)
    for _ in range(attempts.MAX_PER_USER):
        with pytest.raises(LoginRefusedError, match="wrong user name or password"):
            async with connect(plant.server.url, login=Login("forgetful", "not this")):
                pass
    with pytest.raises(LoginRefusedError, match="too many failed logins"):
        async with plant.client("forgetful"):
            pass
    async with plant.client("operator") as client:
        assert await client.role() is Role.OPERATOR


async def test_a_new_role_applies_to_an_open_session(plant):
    plant.add_user("demoted", Role.ENGINEER)
    async with plant.client("demoted") as client, asyncio.timeout(30):
        await client.release(None)
        plant.users.set_role("demoted", Role.VIEWER)
        await answer_until(client.role, lambda role: role is Role.VIEWER)
        with pytest.raises(NotAllowedError):
            await client.release(None)


async def test_removing_a_user_or_changing_a_password_ends_their_sessions(plant):
    plant.add_user("leaver", Role.ENGINEER)
    plant.add_user("careless", Role.ENGINEER)
    async with (
        plant.client("leaver") as leaver,
        plant.client("careless") as careless,
        plant.client("engineer") as bystander,
    ):
        plant.users.remove("leaver")
        plant.users.set_password("careless", "another password")
        assert await is_thrown_out(leaver)
        assert await is_thrown_out(careless)
        assert await bystander.role() is Role.ENGINEER


async def test_a_damaged_users_file_lets_nobody_log_in_and_reading_goes_on(plant):
    saved = plant.users.path.read_bytes()
    plant.users.path.write_bytes(saved[:50])
    try:
        with pytest.raises(LoginRefusedError):
            async with plant.client("operator"):
                pass
        async with plant.client() as client:
            assert (await client.read("Limit")).good
    finally:
        plant.users.path.write_bytes(saved)


async def test_a_secured_server_offers_only_encrypted_endpoints(secured):
    endpoints = await Client(secured.server.url, timeout=30).connect_and_get_server_endpoints()
    assert {e.SecurityMode for e in endpoints} == {ua.MessageSecurityMode.SignAndEncrypt}
    assert {e.EndpointUrl for e in endpoints} == {secured.server.url}
    uri = secured.server.certificates.identity().certificate.uri
    assert {e.Server.ApplicationUri for e in endpoints} == {uri}


@pytest.mark.parametrize("user", [None, "engineer"])
async def test_a_plain_client_is_refused_where_security_is_required(secured, user):
    with pytest.raises(uaerrors.BadSecurityModeRejected):
        async with secured.scada(user):
            pass


async def test_an_unknown_certificate_is_refused_and_kept_until_someone_approves_it(
    secured, stranger
):
    identity, store = stranger.identity(), secured.server.certificates
    with pytest.raises(uaerrors.BadCertificateUntrusted):
        async with secured.scada("engineer", identity=identity):
            pass
    assert identity.certificate in store.rejected()

    store.trust(store.find(identity.certificate.short_fingerprint))
    async with secured.scada("engineer", identity=identity) as client:
        assert await secured.node(client, "Limit").read_value() == 100


async def test_an_unknown_certificate_is_refused_where_security_is_optional_too(plant, stranger):
    with pytest.raises(uaerrors.BadCertificateUntrusted):
        async with plant.scada(identity=stranger.identity()):
            pass


async def test_a_trusted_certificate_that_has_expired_is_refused(secured, stranger):
    stranger.renew(days=0)
    expired = stranger.identity()
    secured.server.certificates.trust(expired.certificate)
    try:
        with pytest.raises(uaerrors.BadCertificateTimeInvalid):
            async with secured.scada("engineer", identity=expired):
                pass
    finally:
        secured.server.certificates.remove(expired.certificate)


async def test_a_trusted_certificate_is_no_login_where_anonymous_is_refused(secured, friend):
    with pytest.raises(LoginRefusedError, match="needs a login"):
        async with secured.client(certificates=friend):
            pass


async def test_removing_a_certificate_ends_its_sessions(secured, friend):
    async with secured.client("viewer", certificates=friend) as client:
        secured.server.certificates.remove(friend.identity().certificate)
        assert await is_thrown_out(client)


async def test_the_client_sends_no_password_to_a_server_that_it_does_not_trust(secured, stranger):
    secured.recorded.clear()
    with pytest.raises(ConnectionFailedError, match="not trusted here yet"):
        async with secured.client("engineer", certificates=stranger):
            pass
    assert stranger.rejected() == [secured.server.certificates.identity().certificate]
    assert not any(event.kind.startswith("login") for event in secured.recorded)


async def test_the_controllers_own_certificate_works_with_no_set_up(secured):
    async with secured.client("operator", certificates=secured.server.certificates) as client:
        assert await client.role() is Role.OPERATOR


async def test_a_certificate_near_its_end_raises_an_alarm_and_renewal_needs_no_restart(plant):
    def alarm_events():
        return [event.kind for event in plant.recorded if event.text.startswith("Certificate")]

    store = plant.server.certificates
    store.renew(days=10)
    await eventually(lambda: alarm_events() == ["alarm_raised"])
    store.renew()
    await eventually(lambda: alarm_events() == ["alarm_raised", "alarm_cleared"])
    async with plant.client("operator", certificates=store, encrypted_only=True) as client:
        (alarm,) = [alarm for alarm in await client.alarms() if alarm.key == "Certificate"]
        assert "expires on" in alarm.message
        await client.acknowledge(alarm)


@pytest.mark.slow
@pytest.mark.parametrize("unreadable", ["users.json", ".der"])
async def test_a_lack_of_file_descriptors_is_an_alarm_and_ends_no_session(
    plant, tmp_path, monkeypatch, unreadable
):
    def open_unless_short(path, *arguments, real=Path.open, **options):
        if path.name.endswith(unreadable):
            raise OSError(errno.EMFILE, "Too many open files")
        return real(path, *arguments, **options)

    identity = CertificateStore(tmp_path, "scada").identity()
    plant.server.certificates.trust(identity.certificate)
    async with plant.scada("operator", identity=identity) as client:
        with monkeypatch.context() as patch:
            patch.setattr(Path, "open", open_unless_short)
            (alarm,) = await eventually(lambda: plant.server.own_alarms, timeout_s=10)
        await eventually(lambda: not plant.server.own_alarms)
        assert await plant.node(client, "Limit").read_value() == 100
    assert alarm.key == "Service.Access"
    plant.server.certificates.remove(identity.certificate)
