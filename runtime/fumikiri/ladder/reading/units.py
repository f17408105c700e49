"""The top of a file: which kind it is, and its sections in the order that they depend."""

from pathlib import Path

from fumikiri.files.diagnostics import Position
from fumikiri.files.yaml_tree import Mapping, Node, Scalar, Sequence, parse_yaml
from fumikiri.ladder.checks.every_check import check_unit
from fumikiri.ladder.reading.rungs import read_always, read_rungs
from fumikiri.ladder.reading.source import Entries, Source, words_in
from fumikiri.ladder.reading.types import TypeReader
from fumikiri.ladder.reading.variables import SECTIONS, read_variables
from fumikiri.program.codes import Code
from fumikiri.program.library import File, Library, identity
from fumikiri.program.model import Unit, UnitKind, Variable
from fumikiri.program.names import fold
from fumikiri.program.sizes import Sizes

_LOGIC_KEYS = (*SECTIONS, "rungs", "always")
_KEYS = ("program", "block", "doc", "use", "enums", "structs", "constants", *_LOGIC_KEYS)


def read_file(library: Library, source: Source) -> File | None:
    """Read a ladder file, and all that it uses."""
    top = _read_top(source, parse_yaml(source.text, source.path, source.problems))
    if top is None:
        return None
    sources = {identity(source.path): source.text}
    uses = top.get("use")
    for reference in uses.items if isinstance(uses, Sequence) else [uses] if uses else []:
        if isinstance(reference, Scalar) and reference.text:
            sources |= library.use(source, reference.text, reference.position)
        else:
            source.wrong_shape(reference, "a path", "write 'use: [blocks/debounce.yaml]'")
            source.scope.lacks_types = True
    unit = _read_unit(source, top, library.sizes, sources)
    check_unit(unit, source, library.sizes)
    return File(unit, source.scope, sources, unit.kind is UnitKind.PROGRAM)


def _read_top(source: Source, root: Node) -> Entries | None:
    """The sections of a file, or None if it is not a mapping."""
    top = source.entries(root, _KEYS, "a ladder file")
    for stray in top.unknown if top else ():
        # It may be a misspelt section, so whatever it mentions may be declared or used there.
        words = set(words_in(stray))
        source.scope.maybe_used |= words
        source.scope.lacks_types |= not words.isdisjoint(("yaml", "yml"))
        if isinstance(stray, Mapping):
            names = {fold(key.text) for key, _ in stray.pairs}
            source.scope.refused_variables |= names
            source.scope.refused_types |= names
    return top


def _read_unit(source: Source, top: Entries, sizes: Sizes, sources: dict[Path, str]) -> Unit:
    """Read a file whose `use` is already in its scope. A block is added to the scope too.

    A file of types alone gives a block with no variables, named after the file. Its constants
    are passed on to those that use it.
    """
    scope = source.scope
    name = _name(source, top)
    block_name = None if "program" in top.keys else name
    types = TypeReader(source, sizes, block_name.text if block_name else None)
    is_usable_block = block_name is not None and types.accepts_type_name(block_name)
    enums = types.read_enums(top.get("enums"))
    constants = read_variables(source, top, types, ("constants",))
    structs = types.read_structs(top.get("structs"))
    unit = Unit(
        name=name.text if name else source.path.stem,
        kind=UnitKind.PROGRAM if "program" in top.keys else UnitKind.BLOCK,
        variables=read_variables(source, top, types),
        rungs=read_rungs(source, top.get("rungs")),
        always=read_always(source, top.get("always")),
        enums=enums,
        structs=structs,
        doc=source.free_text(top.get("doc")),
        path=source.path,
        sources=sources,
        constants=constants,
        functions=tuple(scope.functions_called),
        globals=tuple(scope.globals_used),
        shared_constants=tuple(scope.shared_constants_used),
    )
    if name is None:
        _share(source, constants)
    if is_usable_block:
        scope.types[fold(unit.name)] = unit
        scope.refused_members |= {(fold(unit.name), each) for each in scope.refused_variables}
    elif unit.kind is UnitKind.BLOCK and not top.keys.keys().isdisjoint(_LOGIC_KEYS):
        # A block with no good name: those that use the file cannot know what to call it.
        scope.lacks_types = True
    return unit


def _share(source: Source, constants: tuple[Variable, ...]) -> None:
    source.scope.refused_shared |= source.scope.refused_variables
    for constant in constants:
        first = source.scope.shared.setdefault(fold(constant.name), constant)
        if first is not constant and constant.position:
            message = f"'{constant.name}' is already declared in a file that this uses"
            source.report(Code.DUPLICATE_NAME, message, constant.position, "choose another name")


def _name(source: Source, top: Entries) -> Scalar | None:
    """The value of `program` or `block`."""
    kinds = [key for key in top.keys if key in ("program", "block")]
    if not kinds:
        is_types = top.keys.keys() & {
            "enums",
            "structs",
            "use",
            "constants",
        } and top.keys.keys().isdisjoint(_LOGIC_KEYS)
        if not (is_types or top.unknown):
            hint = "begin the file with 'program: Name' or 'block: Name'"
            source.report(
                Code.MISSING_KEY,
                "this is neither a program nor a block",
                Position(source.path),
                hint,
            )
        return None
    if len(kinds) > 1:
        message = "a file is a program or a block, not both"
        source.report(Code.WRONG_SHAPE, message, top.keys[kinds[1]].position, "remove one of them")
    name = top.get(kinds[0])
    if isinstance(name, Scalar) and name.text.strip():
        return name
    message = f"the {kinds[0]} needs a name"
    source.report(
        Code.WRONG_SHAPE, message, top.keys[kinds[0]].position, f"write '{kinds[0]}: Name'"
    )
    return None
