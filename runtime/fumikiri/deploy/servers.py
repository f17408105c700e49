"""From the file of a controller, or of a centre, to its OPC UA server's users and certificates."""

from pathlib import Path
from typing import NamedTuple

from fumikiri.controller.config import state_dir_of
from fumikiri.controller.opcua_settings import OpcUaSettings
from fumikiri.controller.settings import ControllerFile
from fumikiri.files.diagnostics import Diagnostics
from fumikiri.files.models import load_document
from fumikiri.files.yaml_tree import Mapping, read_yaml
from fumikiri.opcua.certificates import CertificateStore
from fumikiri.opcua.users import UserStore
from fumikiri.utcs.ports import CENTRE
from fumikiri.utcs.server.centre_file import CentreFile, centre_state_dir


class Server(NamedTuple):
    """What is known of a server even while its logic, or its line, is broken."""

    name: str
    opcua: OpcUaSettings
    state_dir: Path


def server_of(path: Path, problems: Diagnostics | None = None) -> Server:
    """The server that a file describes. Raises `InputError`."""
    root = read_yaml(path, Diagnostics())
    if isinstance(root, Mapping) and any(key.text.casefold() == "centre" for key, _ in root.pairs):
        centre = load_document(path, CentreFile, problems)
        return Server(CENTRE, centre.value.opcua, centre_state_dir(centre))
    document = load_document(path, ControllerFile, problems)
    return Server(document.value.controller, document.value.opcua, state_dir_of(document))


def users_of(path: Path) -> UserStore:
    """The users of the server that a file describes."""
    return UserStore(server_of(path).state_dir)


def certificates_of(owner: Path) -> CertificateStore:
    """The certificates of a server's file, or of a client that keeps `pki` in this folder."""
    if (owner / "pki").is_dir():
        return CertificateStore(owner, owner.resolve().name)
    name, opcua, state_dir = server_of(owner)
    return CertificateStore(state_dir, name, [opcua.host])
