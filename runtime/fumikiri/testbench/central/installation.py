"""The files of a centre and its terminals, laid out to reach each other on two relayed networks."""

from dataclasses import dataclass
from pathlib import Path

from fumikiri.files.address import LOOPBACK, Address
from fumikiri.files.diagnostics import Diagnostics
from fumikiri.files.paths import resolve
from fumikiri.railway.line_loader import load_line
from fumikiri.railway.planning.documents import Addresses
from fumikiri.testbench.installation import Cubicle, Installation, add_engineer, editing
from fumikiri.testbench.ports import free_port
from fumikiri.utcs.planning import plan_central
from fumikiri.utcs.ports import CENTRE, NETWORKS
from fumikiri.utcs.server.config import CentreConfig, load_centre, write_centre_file
from fumikiri.utcs.site import write_central_site


@dataclass(frozen=True)
class CentralInstallation(Installation):
    """The centre is among the `cubicles`, and `config` is what its file says."""

    config: CentreConfig


def install_central(line: str, folder: Path) -> CentralInstallation:
    """Plan a line file as `fumikiri plan` would, and join everything by both networks."""
    plan = plan_central(load_line(resolve(line)))
    names = {**plan.controllers, CENTRE: CENTRE}
    addresses = {place: Addresses(free_port(), free_port()) for place in names}
    files = write_central_site(plan, folder, addresses)
    files[CENTRE] = write_centre_file(plan, line, folder, addresses, Diagnostics())
    cubicles = {
        place: Cubicle(
            name,
            files[place],
            Address(LOOPBACK, addresses[place].opcua_port),
            {network: free_port() for network in NETWORKS},
            command="utcs" if place == CENTRE else "run",
        )
        for place, name in names.items()
    }
    with editing(files[CENTRE]) as centre:
        for place, name in plan.terminals.items():
            centre["terminals"][name] |= _endpoints_of(cubicles[place])
            with editing(files[place]) as terminal:
                terminal["link"]["peers"][CENTRE] |= _endpoints_of(cubicles[CENTRE])
    login, config = add_engineer(cubicles), load_centre(files[CENTRE])
    return CentralInstallation(config.plan.crossings, folder, cubicles, login, config)


def _endpoints_of(server: Cubicle) -> dict[str, str]:
    first, second = (str(Address(LOOPBACK, port)) for port in server.relay_ports.values())
    return {"endpoint": first, "second_endpoint": second}
