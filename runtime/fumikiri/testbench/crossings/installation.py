"""The files of linked crossings, laid out so that each hears its peers through relays."""

import shutil
from pathlib import Path

from fumikiri.files.address import LOOPBACK, Address
from fumikiri.files.paths import BUILTIN_PREFIX, shipped
from fumikiri.railway.planning.documents import Addresses
from fumikiri.railway.planning.names import controller_names
from fumikiri.railway.planning.plans import LinePlan
from fumikiri.railway.planning.site import write_site
from fumikiri.testbench.installation import Cubicle, Installation, add_engineer, editing
from fumikiri.testbench.ports import free_port


def install_crossings(plan: LinePlan, folder: Path) -> Installation:
    """Write the plan's files, with a copy of the logic that may be edited."""
    addresses = {each.name: Addresses(free_port(), free_port()) for each in plan.crossings}
    files = write_site(plan, folder, addresses)
    shutil.copytree(shipped("logic"), folder / "logic", dirs_exist_ok=True)
    names = controller_names(each.name for each in plan.crossings)
    cubicles = {}
    for each in plan.crossings:
        ports = {peer.name: free_port() for peer in each.peers}
        with editing(files[each.name]) as document:
            document["logic"] = document["logic"].removeprefix(BUILTIN_PREFIX)
            for peer, port in ports.items():
                document["link"]["peers"][names[peer]]["endpoint"] = str(Address(LOOPBACK, port))
        opcua = Address(LOOPBACK, addresses[each.name].opcua_port)
        cubicles[each.name] = Cubicle(names[each.name], files[each.name], opcua, ports)
    return Installation(plan, folder, cubicles, add_engineer(cubicles))
