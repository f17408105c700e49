"""What a supervisor is shown: the gangs, the trains, and the health of every device."""

from collections.abc import Mapping

from fumikiri.lookout.server.devices import Device, DeviceKind
from fumikiri.lookout.server.gangs import status_of
from fumikiri.lookout.server.health import STRANGER, Health
from fumikiri.lookout.server.peers import Worker
from fumikiri.lookout.server.views import Views
from fumikiri.lookout.wire.protocol import Json

_NEVER_HEARD = Health(status="unused")


def overview(
    devices: Mapping[str, Device],
    health: Mapping[str, Health],
    workers: Mapping[str, Worker],
    views: Views,
    now_ms: int,
) -> Json:
    """One message for every supervisor's page."""

    def age_s(time_ms: int | None) -> int | None:
        return None if time_ms is None else max(0, now_ms - time_ms) // 1000

    def device_row(name: str, kind: str | None, revoked: bool) -> Json:
        known = health.get(name, _NEVER_HEARD)
        return {
            "device": name,
            "kind": kind,
            "status": "revoked" if revoked else known.status,
            "heard_s": age_s(known.heard_ms),
            "refused": known.refused,
            "refusal": known.refusal,
            "refusal_s": age_s(known.refusal_ms),
        }

    def gang_row(name: str, worker: Worker) -> Json:
        beat = worker.beat if worker.is_in_touch(now_ms) else None
        return {
            "device": name,
            **status_of(worker, now_ms)._asdict(),
            "given": worker.state if beat else None,
            "shown": beat.shown if beat else None,
            "armed": worker.is_at_work,
            "battery": worker.battery,
            "place": views.place_of(worker),
        }

    rows = [
        device_row(name, device.kind, device.revoked)
        for name, device in devices.items()
        if device.kind is not DeviceKind.SUPERVISOR
    ]
    return {
        "type": "overview",
        "gangs": [gang_row(name, worker) for name, worker in workers.items()],
        "trains": list(views.trains.values()),
        "devices": rows + [device_row(STRANGER, None, False)] * (STRANGER in health),
    }
