"""What needs someone's attention at the centre, each under a key that outlasts its wording."""

from collections.abc import Iterator

from fumikiri.utcs.centre import Centre, Phase
from fumikiri.utcs.ports import NETWORKS
from fumikiri.utcs.trains import Tracked


def keyed_alarms(centre: Centre, *, hears_traffic_control: bool = True) -> dict[str, str]:
    """A sentence for each alarm that holds now.

    Traffic control speaks on both networks even while the line is empty. If it is silent along
    with every terminal and train, the fault is in the networks.
    """
    too_new = dict(_of_versions(centre))
    if centre.phase is not Phase.RUNNING:
        awaited = ", ".join(centre.awaited)
        doing = f"waits to hear from {awaited}" if awaited else "is restarting"
        return {"Restarting": f"The centre {doing}"} | too_new
    networks = _lost_networks(centre, hears_traffic_control)
    return {
        **{f"Network.{name}": f"Network {name} is lost" for name in networks},
        **dict(_of_terminals(centre)),
        **dict(_of_trains(centre)),
        **too_new,
    }


def _lost_networks(centre: Centre, hears_traffic_control: bool) -> list[str]:
    heard = centre.heard_ports()
    if not heard and not hears_traffic_control:
        return list(NETWORKS)
    return sorted({network for port in heard for network in port.lost_networks()})


def _of_versions(centre: Centre) -> Iterator[tuple[str, str]]:
    for port in centre.heard_ports():
        if port.refusal:
            peer = port.channel.peer
            yield f"Version.{peer}", f"What {peer} sends cannot be read: {port.refusal}"


def _of_terminals(centre: Centre) -> Iterator[tuple[str, str]]:
    silent = [name for name, control in centre.controls.items() if control.answer is None]
    for name in (*silent, *centre.tracker.silent_terminals()):
        yield f"Terminal.{name}", f"{name}: no answer"
    for name, control in centre.controls.items():
        if control.answer and control.is_out_of_order:
            yield f"OutOfOrder.{name}", f"{name}: barred to trains"


def _of_trains(centre: Centre) -> Iterator[tuple[str, str]]:
    for train in centre.trains.values():
        if why := train.implausible:
            yield f"Report.{train.id}", f"A report from {train.id} is not believed: {why}"
        elif not train.in_contact and _should_be_heard(train):
            yield f"Silent.{train.id}", f"{train.id} is silent"


def _should_be_heard(train: Tracked) -> bool:
    may_be_out_of_reach = any(
        start_m < train.furthest_m and train.head_m < end_m for start_m, end_m in train.way.dark
    )
    return train.has_entered and not train.has_left and not may_be_out_of_reach
