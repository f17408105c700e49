"""Controllers for tests that are about a page, and not about timing, engines or passwords."""

from contextlib import contextmanager
from unittest.mock import patch

from fumikiri.opcua import users
from tests.support.controllers import PASSWORD, editing, running


def relax(path):
    """Make a controller cheap to start and to run, and patient with its simulated module.

    That module is a thread of the test's process. On a busy machine it can answer too late for the
    usual timeout, and the controller would then rightly drop its outputs.
    """
    with editing(path) as settings, editing(path.parent / settings["io"]) as io_map:
        settings.update(scan="50 ms", engine="python")
        io_map.pop("drop_within", None)
        for module in io_map["modules"].values():
            module.update(timeout="10 s", watchdog="30 s")
    return path


def add_user(store, name, role):
    """With `PASSWORD`. A hash states its own cost, so each login of this user is cheap too."""
    with patch.multiple(users, SCRYPT_COST=2, SCRYPT_PASSES=1):
        store.add(name, PASSWORD, role)


def add_users(rig):
    """A user named after each role."""
    for role in users.Role:
        add_user(users.UserStore(rig.state_dir), role.value, role)


@contextmanager
def running_relaxed(*paths):
    """A started `Rig` for each controller file, with its users."""
    with running(*map(relax, paths)) as rigs:
        for rig in rigs:
            add_users(rig)
        yield rigs


def export_trend(page, url, rig, name, changes):
    """The CSV rows of the open trend, once that many changes have reached the recording.

    The chart cannot tell when that is, since it also draws what the page itself has seen.
    """
    address = f"{url}api/controllers/{rig.name}/trends?name={name}&minutes=10"

    def is_recorded():
        answer = page.request.get(address)
        return answer.ok and len(answer.json()["series"][name]) >= changes

    rig.wait_until(is_recorded, f"{changes} changes of {name} to be recorded")
    with page.expect_download() as saved:
        page.get_by_role("button", name="Export CSV").click()
    return saved.value.path().read_text("utf-8-sig").splitlines()[1:]


@contextmanager
def left_unchanged(rig):
    """Around each test that shares a controller. One that changes it fails, and needs its own."""
    before = _state_of(rig)
    yield
    after = _state_of(rig)
    changes = {what: (was, after[what]) for what, was in before.items() if was != after[what]}
    assert not changes, f"a shared controller was changed: {changes}"


def _state_of(rig):
    slots = rig.project.config.layout.slots
    now = rig.status(*(s.name for s in slots if not s.hidden and not s.name.startswith("_System")))
    files = [*rig.path.parent.rglob("*.yaml"), users.UserStore(rig.state_dir).path]
    return {
        "processes": (now.supervisor_pid, now.scan_pid),
        "application": now.application_hash,
        "forces": [force.name for force in now.forces],
        "values": now.values,
        "outputs driven": list(rig.changes),
        "files written": {file.name: file.stat().st_mtime_ns for file in files},
    }
