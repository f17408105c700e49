"""Loading an I/O map. Nothing here imports pymodbus, so `check` answers at once."""

from pathlib import Path

from fumikiri.files.diagnostics import Diagnostics, InputError, did_you_mean
from fumikiri.files.models import Document, load_document
from fumikiri.modbus.check_drop import check_outputs_drop
from fumikiri.modbus.check_overlaps import check_overlaps
from fumikiri.modbus.check_timing import check_timing
from fumikiri.modbus.codes import ModbusCode
from fumikiri.modbus.map_file import IoMapFile, PointEntry
from fumikiri.modbus.map_modules import read_modules
from fumikiri.modbus.map_points import PointReader
from fumikiri.modbus.markers import parse_marker
from fumikiri.modbus.points import IoMap, Module, Point, StatusInput
from fumikiri.program.names import fold


def load_io_map(path: Path, problems: Diagnostics | None = None) -> IoMap:
    """Read and check a map, or raise InputError with everything that is wrong in it."""
    problems = Diagnostics() if problems is None else problems
    errors_before = problems.error_count
    document = load_document(path, IoMapFile, problems)
    modules = read_modules(document, problems)
    inputs = _read_section(document, "inputs", document.value.inputs, modules, problems)
    outputs = _read_section(document, "outputs", document.value.outputs, modules, problems)
    io_map = IoMap(
        path=path,
        modules=modules,
        inputs=tuple(point for point in inputs if isinstance(point, Point)),
        outputs=tuple(point for point in outputs if isinstance(point, Point)),
        statuses=tuple(status for status in inputs if isinstance(status, StatusInput)),
        unwired={name: document.at("unwired", n) for n, name in enumerate(document.value.unwired)},
        drop_within_ms=document.value.drop_within,
    )
    _check_names([*inputs, *outputs], problems)
    check_overlaps(io_map, problems)
    check_outputs_drop(io_map, problems)
    check_timing(io_map, problems)
    _check_module_markers(document, io_map, problems)
    if problems.error_count > errors_before:
        raise InputError(problems)
    _warn_of_unused_modules(io_map, problems)
    return io_map


def _read_section(
    document: Document[IoMapFile],
    section: str,
    entries: dict[str, PointEntry],
    modules: dict[str, Module],
    problems: Diagnostics,
) -> list[Point | StatusInput]:
    spellings = {name.casefold(): name for name in document.value.modules}
    wired = []
    for name, entry in entries.items():
        module_name = spellings.get(entry.module.casefold())
        if module_name is None:
            problems.error(
                ModbusCode.UNKNOWN_MODULE,
                f"there is no module named '{entry.module}'",
                document.at(section, name, "module"),
                did_you_mean(entry.module, spellings.values()) or "add it under `modules`",
            )
        elif module_name in modules:  # Otherwise the module's own problem has been reported.
            reader = PointReader(document, section, name, entry, modules[module_name])
            try:
                wired.append(reader.read(problems))
            except InputError as error:
                problems.extend(error.diagnostics)
    return wired


def _check_names(wired: list[Point | StatusInput], problems: Diagnostics) -> None:
    seen: dict[str, Point | StatusInput] = {}
    for each in wired:
        first = seen.setdefault(fold(each.name).replace(" ", ""), each)
        if first is not each:
            message = f"'{each.name}' is already mapped on line {first.position.line}"
            problems.error(ModbusCode.NAMED_TWICE, message, each.position, "keep one")


def _check_module_markers(
    document: Document[IoMapFile], io_map: IoMap, problems: Diagnostics
) -> None:
    for name in io_map.modules:
        for index, text in enumerate(document.value.modules[name].invalid):
            if not any(_has_marker(point, text) for point in io_map.inputs_on(name)):
                message = f"the marker '{text}' applies to no input of module '{name}'"
                hint = "a marker is a number that one of its numeric inputs can hold"
                position = document.at("modules", name, "invalid", index)
                problems.error(ModbusCode.BAD_OPTION, message, position, hint)


def _has_marker(point: Point, text: str) -> bool:
    try:
        return parse_marker(point, text) in point.invalid
    except ValueError:
        return False


def _warn_of_unused_modules(io_map: IoMap, problems: Diagnostics) -> None:
    used = io_map.wired_modules()
    for module in io_map.modules.values():
        if module.name not in used:
            message = f"nothing is wired to module '{module.name}'"
            hint = "it is still polled, and counts towards _System.IoHealthy"
            problems.warn(ModbusCode.UNUSED_MODULE, message, module.position, hint)
