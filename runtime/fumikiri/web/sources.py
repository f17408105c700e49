"""Finding the controllers that a user names: by file, by folder, or by address."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from fumikiri.deploy.servers import server_of
from fumikiri.files.address import parse_address
from fumikiri.files.diagnostics import Diagnostics, InputError, Position, shown_path
from fumikiri.files.paths import resolve
from fumikiri.files.yaml_tree import Mapping, read_yaml
from fumikiri.web.codes import WebCode
from fumikiri.web.controllers import Source

MAX_CONTROLLERS = 200
_LOOKS_LIKE_AN_ADDRESS = re.compile(r"(?i)opc\.tcp://.*|[^/\\]*:\d+|\d+")


def find_sources(named: Iterable[str], problems: Diagnostics) -> list[Source]:
    """Each controller once, in order. Raises `InputError`, or `ValueError` for a bad address."""
    found: dict[str, Source] = {}
    for each in named:
        for source in _sources_in(each, problems):
            first = found.setdefault(source.id, source)
            position = Position(source.file or Path(each))
            if first != source:
                message = f"another controller is named '{source.id}' too"
                hint = f"it is in {shown_path(first.file or Path())}"
                raise problems.fatal(WebCode.SAME_NAME, message, position, hint)
            if len(found) > MAX_CONTROLLERS:
                message = f"one HMI shows at most {MAX_CONTROLLERS} controllers"
                raise problems.fatal(WebCode.TOO_MANY, message, position)
    return list(found.values())


def source_of(named: str | Path, problems: Diagnostics | None = None) -> Source:
    """The controller that a file describes, or that listens at an address."""
    if isinstance(named, str):
        return Source(parse_address(named))
    problems = Diagnostics() if problems is None else problems
    server = server_of(named, problems)
    return Source(server.opcua.listen, server.name, named.absolute())


def _sources_in(named: str, problems: Diagnostics) -> Iterator[Source]:
    path = resolve(named)
    if not path.is_dir():
        is_address = _LOOKS_LIKE_AN_ADDRESS.fullmatch(named) and not path.exists()
        yield source_of(named if is_address else path, problems)
        return
    files = [file for file in sorted(path.iterdir()) if _is_controller_file(file, problems)]
    if not files:
        hint = "name a folder that `fumikiri plan` wrote, or the controller files themselves"
        message = "this folder holds no controller file"
        raise problems.fatal(WebCode.NO_CONTROLLERS, message, Position(path), hint)
    yield from (source_of(file, problems) for file in files)


def _is_controller_file(path: Path, problems: Diagnostics) -> bool:
    """YAML that cannot be read is an error, since a crossing must not drop out of view unseen."""
    if path.suffix.lower() not in (".yaml", ".yml") or path.name[0] == "." or not path.is_file():
        return False
    try:
        root = read_yaml(path, Diagnostics())
    except InputError as error:
        problems.extend(error.diagnostics)
        raise InputError(problems) from error
    return isinstance(root, Mapping) and any(
        key.text.casefold() in ("controller", "centre") for key, _ in root.pairs
    )
