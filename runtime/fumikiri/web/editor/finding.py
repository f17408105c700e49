"""Finding things in all the files of a program: by their words, or by what they do to a name."""

from collections.abc import Iterator
from itertools import islice

from fumikiri.ladder.editing.outline import Declaration
from fumikiri.ladder.editing.references import Access, Use
from fumikiri.program.model import Call, Section, Unit, conditions_in
from fumikiri.program.names import fold
from fumikiri.web.editor.listing import Answer
from fumikiri.web.editor.program import File, Program
from fumikiri.web.searching import searched_form
from fumikiri.why.connections import connections_of

MAX_FOUND = 200
HEADING = "heading"
"""In place of an address: a file's own name and description."""


def search(program: Program, query: str) -> list[Answer]:
    """The rungs, `always` entries, headings and variables that have every word of `query`."""
    words = searched_form(query).split()
    found: Iterator[Answer] = (
        {"file": file.name, "address": address, "title": title}
        for file in program.files.values()
        for address, title, text in _passages(file)
        if words and _has_all(words, searched_form(text))
    )
    return list(islice(found, MAX_FOUND))


def describe(file: File, name: str) -> Answer:
    """A name's declaration, and where it is written and read.

    A part of an instance, such as `Out.Count`, is followed into the block that writes it. Each
    use's `within` is that instance, or "" in `file` itself. In the main file a name is a full one,
    so `connections` can follow a block's pin out through its callers.
    """
    declaration = _declaration(file, name)
    uses = [
        {
            "file": where.name,
            "within": within,
            "address": use.address,
            "title": use.title,
            "path": use.path,
            "access": use.access,
        }
        for where, within, use in islice(_uses(file, name, ""), MAX_FOUND)
    ]
    connections = connections_of(file.unit, name) if file.is_main and file.unit else None
    return {"declaration": declaration, "uses": uses, "connections": connections}


def _has_all(words: list[str], text: str) -> bool:
    return all(word in text for word in words)


def _passages(file: File) -> Iterator[tuple[str, str, str]]:
    """Each address with its title, and all that is written or drawn there."""
    outline, lines = file.outline, file.text.split("\n")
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


def _root_of(name: str) -> str:
    return fold(name.partition(".")[0].partition("[")[0])


def _declaration(file: File, name: str) -> Declaration | None:
    variables = file.outline.variables if file.outline else []
    return next((each for each in variables if fold(each.name) == _root_of(name)), None)


def _uses(file: File, name: str, within: str) -> Iterator[tuple[File, str, Use]]:
    root, (_, _, part) = _root_of(name), name.partition(".")
    for spelling, uses in file.uses.items():
        if fold(spelling) == root:
            yield from ((file, within, use) for use in uses if _concerns(use, name))
    for variable in file.unit.section(Section.LOCAL) if file.unit and part else ():
        block = variable.type
        if fold(variable.name) == root and isinstance(block, Unit) and block.path:
            inner = file.program.file(file.program.texts.folder.name_of(block.path))
            yield from _uses(inner, part, f"{within}.{variable.name}".lstrip("."))


def _concerns(use: Use, name: str) -> bool:
    """Whether one is the other or a part of it. A call changes all that its instance holds."""
    one, other = (f"{fold(each).replace('[', '.[')}." for each in (use.path, name))
    return use.access is Access.CALL or one.startswith(other) or other.startswith(one)
