"""A controller file's `link:`, checked against the program, with its keys read."""

from fumikiri.controller.checking import Checker
from fumikiri.controller.codes import ControllerCode
from fumikiri.controller.exchange import LinkSetup, Peer
from fumikiri.controller.ports import Fields, Inlet
from fumikiri.controller.settings import LinkSettings
from fumikiri.engine.layout import Layout
from fumikiri.files import paths
from fumikiri.files.quantities import format_duration
from fumikiri.link.keys import BadKeyError, read_key
from fumikiri.program.model import Section


def check_link(checker: Checker, layout: Layout, scan_ms: int) -> LinkSetup | None:
    """The link that the file describes, if any."""
    link = checker.settings.link
    if link is None:
        return None
    _check_timing(checker, link, scan_ms)
    _check_distinct(checker, link)
    with checker.reporting(ControllerCode.BAD_LINK_STRUCTURE, "link", "send"):
        Fields(layout, link.send, Section.OUTPUT)
    peers = []
    for name, peer in link.peers.items():
        here = ("link", "peers", name)
        with checker.reporting(ControllerCode.BAD_LINK_STRUCTURE, *here, "into"):
            Inlet.of(layout, peer.into)
        if peer.send:
            with checker.reporting(ControllerCode.BAD_LINK_STRUCTURE, *here, "send"):
                Fields(layout, peer.send, Section.OUTPUT)
        try:
            key = read_key(paths.resolve(peer.key, checker.document.path))
        except BadKeyError as error:
            checker.error(ControllerCode.BAD_KEY, f"{error}; {error.hint}", *here, "key")
        else:
            peers.append(Peer(name, key, peer.send or link.send, peer.into))
    name = checker.settings.controller
    return LinkSetup(name, link.layout, tuple(peers), link.heartbeat, link.max_age)


def _check_timing(checker: Checker, link: LinkSettings, scan_ms: int) -> None:
    # An echo waits up to one heartbeat at the peer, and must then last until the next arrives.
    least_ms = 2 * (link.heartbeat + 2 * scan_ms)
    if link.max_age < least_ms:
        message = (
            f"with a heartbeat of {format_duration(link.heartbeat)} and this scan, a sound link "
            f"would often look lost; set max_age to {format_duration(least_ms)} or more"
        )
        checker.error(ControllerCode.BAD_LINK_TIMING, message, "link", "max_age")


def _check_distinct(checker: Checker, link: LinkSettings) -> None:
    names = {checker.settings.controller.casefold()}
    receivers: dict[str, str] = {}
    for name, peer in link.peers.items():
        if name.casefold() in names:
            message = f"'{name}' is this controller, or a peer that is listed already"
            named_at = checker.document.key_at("link", "peers", name)
            checker.error_at(ControllerCode.BAD_PEER, message, named_at)
        names.add(name.casefold())
        first = receivers.setdefault(peer.into.casefold(), name)
        if first != name:
            message = f"'{peer.into}' already receives from {first}; give each peer its own"
            checker.error(ControllerCode.BAD_PEER, message, "link", "peers", name, "into")
