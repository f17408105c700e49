"""Where a controller's pins lead, as an explanation names it."""

from fumikiri.live.supervisor.project import Project
from fumikiri.why.wiring import Telegram, Terminal, Wiring


def wiring_to_explain(project: Project) -> Wiring:
    """The terminals of its I/O map, and the telegrams of its link."""
    io_map, link = project.io_map, project.config.link
    terminals = {
        point.name.casefold(): Terminal(
            point.module, point.place, point.channel or "", point.invert
        )
        for point in (*io_map.inputs, *io_map.outputs)
    } | {
        status.name.casefold(): Terminal(status.module, "", "", status.invert)
        for status in io_map.statuses
    }
    if link is None:
        return Wiring(terminals)
    telegrams = {p.into.casefold(): Telegram(p.name, p.into, link.max_age_ms) for p in link.peers}
    receivers: dict[str, list[str]] = {}
    for peer in link.peers:
        receivers.setdefault(peer.send.casefold(), []).append(peer.name)
    return Wiring(terminals, telegrams, receivers)
