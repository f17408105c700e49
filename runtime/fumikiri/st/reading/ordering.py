"""A file declares things in any order. Each is read after those that it names."""

from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from typing import TypeVar

from fumikiri.program.checks.options import plain_address
from fumikiri.program.names import fold
from fumikiri.st.syntax import tree
from fumikiri.st.syntax.tokens import Kind, Token, Tokens, tokens_in_property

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


def names_needed(item: tree.Declaration | tree.Pou, tokens: Tokens) -> list[str]:
    """The keys of all that an item may refer to, less its own variables and members.

    A key too many can close a cycle that is not there, so a word needs a block only as a type.
    """
    declarations = [item] if isinstance(item, tree.Declaration) else [*item.declarations]
    declarations += [item.result] if isinstance(item, tree.Pou) and item.result else []
    own = {fold(d.name.text) for d in declarations if d.words[0] != "VAR_EXTERNAL"}
    own.add(fold(item.name.text))
    types: dict[Token, str] = {}
    for part in (part for each in declarations for part in _parts(each.type)):
        if isinstance(part, tree.Struct) and isinstance(item, tree.Declaration):
            own |= {fold(field.name.text) for field in part.fields}
        elif isinstance(part, tree.Members):
            own |= {fold(member.text) for member, _ in part.members}
            types |= {part.base: f"{fold(part.base.text)}:"} if part.base else {}
        elif isinstance(part, tree.NamedType):
            types[part.name] = f"{fold(part.name.text)}:"
    code = tokens.code
    passages = [[code[item.tokens.start - 1], *code[item.tokens.start : item.tokens.stop + 1]]]
    if isinstance(item, tree.Pou):
        pragmas = [each for d in declarations for each in d.pragmas]
        pragmas += [each for place in item.tokens[1:] for each in tokens.pragmas.get(place, ())]
        passages += [tokens_in_property(each) for each in pragmas]
    needed = dict.fromkeys(types.values())
    type_starts = {each.start for each in types}
    for passage in passages:
        for before, token, after in zip(passage, passage[1:], passage[2:], strict=False):
            if before.key == "." and isinstance(item, tree.Pou):
                needed[f".{fold(token.text)}"] = None
            elif token.kind is not Kind.SIGN and token.start not in type_starts:
                needed |= dict.fromkeys(_meanings(before, token, after, own))
    return list(needed)


def _parts(written: tree.TypeSyntax | None) -> Iterator[tree.TypeSyntax]:
    if written:
        yield written
    if isinstance(written, tree.ArrayOf):
        yield from _parts(written.item)
    elif isinstance(written, tree.Struct):
        yield from (part for field in written.fields for part in _parts(field.type))


def _meanings(before: Token, token: Token, after: Token, own: Container[str]) -> Iterator[str]:
    """The keys of what a word in an expression may name. See `_provided`."""
    is_pin = before.key in ("(", ",") and after.key in (":=", "=>")
    if before.key == "." or is_pin:
        return
    written, is_typed, _ = token.text.partition("#")
    name = fold(written)
    if is_typed or after.key == ".":
        yield f"{name}#"
    if name.startswith("%"):
        yield plain_address(written) or ""
    elif name not in own and not is_typed:
        yield from (name, f"{name}:") if after.key == "(" else (name,)
    if after.key == "(":
        source, _, target = f"_{name}".rpartition("_to_")
        yield from (f"{name}()", f"{source[1:]}#", f"{target}#")


def _providers_of(names: Iterable[str], providers: Mapping[str, list[_Item]]) -> Iterator[_Item]:
    return (each for name in names for each in providers.get(name, ()))


def _provided(item: tree.Declaration | tree.Pou) -> Iterator[str]:
    """Besides its key: "Name#" for a TYPE, and ".Name" for a constant that may number a bit."""
    yield key_of(item)
    if isinstance(item, tree.Pou):
        return
    name = fold(item.name.text)
    yield from [f"{name}#"] if item.words[0] == "TYPE" else []
    yield from [f".{name}"] if "CONSTANT" in item.words else []
    if item.address and item.words[0] == "VAR_GLOBAL":
        yield from filter(None, [plain_address(item.address.text)])
    for part in _parts(item.type):
        if isinstance(part, tree.Members):
            yield from (fold(member.text) for member, _ in part.members)
