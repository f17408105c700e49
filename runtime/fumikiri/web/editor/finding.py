"""Finding things in all the files of a program: by their words, or by what they do to a name."""

from collections.abc import Iterator, Sequence
from itertools import chain, islice

from fumikiri.engine.layout import Instance
from fumikiri.ladder.editing.outline import Declaration
from fumikiri.program.model import Call, Section, conditions_in
from fumikiri.program.names import fold
from fumikiri.web.editor.listing import Answer
from fumikiri.web.editor.program import File, Program
from fumikiri.web.editor.uses import root_of, title_of, uses_of, variable_in
from fumikiri.web.searching import searched_form
from fumikiri.why.connections import connections_of

MAX_FOUND = 200
HEADING = "heading"
"""In place of an address: a file's own name and description."""


def search(program: Program, query: str) -> list[Answer]:
    """The rungs, `always` entries, headings, variables and lines of text that have every word."""
    words = searched_form(query).split()
    found: Iterator[Answer] = (
        {"file": file.name, "address": address, "title": title}
        for file in program.files.values()
        for address, title, text in _passages(file)
        if words and _has_all(words, searched_form(text))
    )
    return list(islice(found, MAX_FOUND))


def describe(file: File, name: str, path: str | None = None) -> Answer:
    """The declaration of a name in the instance at `path`, and where it is written and read.

    Each use has its `instance`, and as `within` that part of it which lies below the one that was
    asked about. `stored` is the name in the controller, if there is one. `connections` follow a
    block's pin out through its callers.
    """
    instances, instance = file.program.instances, _instance_in(file, name, path)
    uses = [
        {
            "file": where.name,
            "instance": owner,
            "within": _below(owner, instance),
            "address": use.address,
            "title": use.title,
            "path": use.path,
            "access": use.access,
        }
        for where, owner, use in islice(uses_of(file, instance, name), MAX_FOUND)
    ]
    stored = connections = None
    if instances and instance:
        variable = variable_in(instance.unit, name)
        whole = instances.full_name(instance, variable) if variable else None
        stored = whole + name[len(variable.name) :] if variable and whole else None
        own_name = name if variable and variable.is_global else instance.prefix + name
        connections = connections_of(instances.all[0].unit, own_name)
    return {
        "declaration": _declaration(file, instance, name),
        "stored": stored,
        "uses": uses,
        "connections": connections,
    }


def _instance_in(file: File, name: str, path: str | None) -> Instance | None:
    """The one that was asked for, if it runs this file and knows the name; or one that does."""
    instances = file.program.instances
    if instances is None:
        return None
    asked = instances.at(path) if path is not None else None
    own = [each for each in instances.of_each_unit(path or "") if file.holds(each.unit.path)]
    if file.code is None:
        return asked if asked in own else next(iter(own), None)
    # A global is declared outside any unit, and the program has them all.
    program = instances.all[0]
    variable = variable_in(program.unit, name)
    if asked and asked in own and (name.endswith("()") or variable_in(asked.unit, name)):
        return asked
    return program if (variable and variable.is_global) or name.endswith("()") else None


def _below(path: str | None, instance: Instance | None) -> str:
    return path.removeprefix(instance.prefix) if path and instance and path != instance.path else ""


def _has_all(words: list[str], text: str) -> bool:
    return all(word in text for word in words)


def _passages(file: File) -> Iterator[tuple[str, str, str]]:
    """Each address with its title, and all that is written or drawn there."""
    outline, lines = file.outline, file.text.split("\n")
    for number, line in enumerate(lines, 1) if file.code else ():
        yield f"lines/{number}", title_of(line), line
    if outline is None:
        return
    titled = [(f"rungs/{n}", rung.name, rung.doc) for n, rung in enumerate(outline.rungs)]
    titled += [(f"always/{n}", rule.name, rule.holds) for n, rule in enumerate(outline.always)]
    blocks = _blocks_drawn(file)
    for address, title, more in titled:
        span = outline.spans[address]
        written = lines[span.line - 1 : span.end_line]
        yield address, title, " ".join((title, more, *written, *blocks.get(address, ())))
    yield HEADING, outline.name, f"{outline.name} {outline.doc}"
    for each in outline.variables:
        yield f"variables/{each.name}", each.name, f"{each.name} {each.type} {each.doc}"


def _blocks_drawn(file: File) -> dict[str, list[str]]:
    """For each rung, the words that only the boxes of its calls show: their kinds and pins."""
    words: dict[str, list[str]] = {}
    for number, rung in enumerate(file.unit.rungs if file.unit else ()):
        for call in conditions_in(rung.when):
            if isinstance(call, Call):
                pins = (*call.block.section(Section.INPUT), *call.block.section(Section.OUTPUT))
                shown = (call.block.name, *(pin.name for pin in pins))
                words.setdefault(f"rungs/{number}", []).extend(shown)
    return words


def _declaration(file: File, instance: Instance | None, name: str) -> Declaration | None:
    own: Sequence[Declaration] = file.outline.variables if file.outline else []
    if outline := file.text_outline:
        units = (each for each in outline.units if instance and each.name == instance.unit.name)
        own = [variable for unit in units for variable in unit.variables]
    outlines = (each.text_outline for each in file.program.files.values())
    shared = (variable for each in outlines if each for variable in each.globals)
    return next((each for each in chain(own, shared) if fold(each.name) == root_of(name)), None)
