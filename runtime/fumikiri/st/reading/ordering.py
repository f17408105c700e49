"""A file declares things in any order. Each is read after those that it names."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import TypeVar

from fumikiri.program.names import fold
from fumikiri.st.syntax import tree
from fumikiri.st.syntax.tokens import Kind, Token

_Item = TypeVar("_Item", bound=tree.Declaration | tree.Pou)


def in_dependency_order(
    items: Sequence[_Item], needs: Callable[[_Item], Iterable[str]], unfinished: set[str]
) -> Iterator[_Item]:
    """Each item, after those that it needs. Meanwhile `unfinished` names those that wait for it.

    A cycle is cut where it closes, and the reader then finds a name among the unfinished.
    """
    providers: dict[str, list[_Item]] = {}
    for item in items:
        for name in _provided(item):
            providers.setdefault(name, []).append(item)
    entered: set[_Item] = set()
    waiting: list[tuple[_Item | None, Iterator[_Item]]] = [(None, iter(items))]
    while waiting:
        owner, needed = waiting[-1]
        following = next((each for each in needed if each not in entered), None)
        if following is not None:
            entered.add(following)
            unfinished.add(key_of(following))
            waiting.append((following, _providers_of(needs(following), providers)))
        elif waiting.pop() and owner is not None:
            yield owner
            unfinished.discard(key_of(owner))


def key_of(item: tree.Declaration | tree.Pou) -> str:
    """Types, functions and variables each have names of their own."""
    kind = item.keyword.key if isinstance(item, tree.Pou) else item.words[0]
    return fold(item.name.text) + {"FUNCTION": "()", "FUNCTION_BLOCK": ":", "TYPE": ":"}.get(
        kind, ""
    )


def names_needed(item: tree.Declaration | tree.Pou, code: Sequence[Token]) -> list[str]:
    """The keys of all that an item may refer to, less its own variables."""
    own = {fold(item.name.text)}
    if isinstance(item, tree.Pou):
        own |= {fold(d.name.text) for d in item.declarations if d.words[0] != "VAR_EXTERNAL"}
    elif isinstance(item.type, tree.Struct):
        own |= {fold(field.name.text) for field in item.type.fields}
    needed: dict[str, None] = {}
    for place in item.tokens:
        before, token, after = code[place - 1], code[place], code[place + 1]
        is_pin = before.key in ("(", ",") and after.key in (":=", "=>")
        if token.kind is Kind.SIGN or before.key == "." or is_pin:
            continue
        name = fold(token.text.partition("#")[0])
        if name not in own:
            needed |= {name: None, f"{name}:": None}
        elif before.key in (":", "OF") or after.key == ".":
            needed[f"{name}:"] = None
        if after.key == "(":
            needed |= {f"{name}()": None, f"{name.rpartition('_to_')[0]}:": None}
    return list(needed)


def _providers_of(names: Iterable[str], providers: Mapping[str, list[_Item]]) -> Iterator[_Item]:
    return (each for name in names for each in providers.get(name, ()))


def _provided(item: tree.Declaration | tree.Pou) -> Iterator[str]:
    yield key_of(item)
    if isinstance(item, tree.Declaration) and isinstance(item.type, tree.Members):
        yield from (fold(member.text) for member, _ in item.type.members)
