"""YAML files described by pydantic models, with each problem traced back to its position."""

from __future__ import annotations

import types
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum
from functools import cache
from pathlib import Path
from typing import (
    TYPE_CHECKING,
    Annotated,
    Generic,
    Literal,
    TypeVar,
    Union,
    get_args,
    get_origin,
)

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator
from pydantic_core import PydanticCustomError

from fumikiri.files import paths
from fumikiri.files.codes import FileCode
from fumikiri.files.diagnostics import Diagnostics, InputError, Position, did_you_mean
from fumikiri.files.model_hints import SHAPES, explain_bad_value, is_only_a_consequence
from fumikiri.files.text import nearby_file_hint
from fumikiri.files.yaml_tree import Mapping, Node, Scalar, Sequence, read_yaml

if TYPE_CHECKING:
    from pydantic_core import ErrorDetails


class FileModel(BaseModel):
    """The base of every file's model. Keys and fixed words are read in any letter case."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, validate_by_name=True, defer_build=True
    )

    @model_validator(mode="before")
    @classmethod
    def _read_as_people_write(cls, given: object) -> object:
        if not isinstance(given, dict):
            return given
        keys = _keys_of(cls)
        tidied: dict[object, object] = {}
        for written, value in given.items():
            key, annotation = keys.get(_fold(written), (written, None))
            if key in tidied:
                raise PydanticCustomError("key_twice", "'{key}' is written twice", {"key": key})
            if annotation is None and key not in cls.model_fields:
                tidied[key] = _Unknown([known for known, _ in keys.values()])
            elif value is not None or annotation is None or type(None) in _options(annotation):
                tidied[key] = _tidy_value(value, annotation)
        return tidied


ModelT = TypeVar("ModelT", bound=BaseModel)


@dataclass(frozen=True)
class _Unknown:
    """Stands in for the value of an unknown key, to carry the known keys to the hint."""

    known: list[str]


@dataclass(frozen=True)
class Document(Generic[ModelT]):
    """A file's checked content, and the way back to where each part of it was written."""

    value: ModelT
    path: Path
    root: Node

    def at(self, *location: str | int) -> Position:
        """Where the value at `location` is; if it was left out, where its parent is."""
        return _locate(self.root, location)[1].position

    def key_at(self, *location: str | int) -> Position:
        """Where the key of the value at `location` is."""
        return _locate(self.root, location)[0].position

    def resolve(self, reference: str, *location: str | int, or_folder: bool = False) -> Path:
        """The existing file that `reference` names; `location` is where it was written."""
        path = paths.resolve(reference, self.path)
        try:
            if path.is_file() or (or_folder and path.is_dir()):
                return path
        except OSError:
            pass
        hint = nearby_file_hint(path) or "a path is relative to the file that it is written in"
        message = f"there is no file '{reference}'"
        raise InputError.of(FileCode.UNREADABLE, message, self.at(*location), hint)


def load_document(
    path: Path, model: type[ModelT], problems: Diagnostics | None = None
) -> Document[ModelT]:
    """Read a YAML file as `model`, or raise `InputError` with everything that is wrong in it."""
    problems = Diagnostics() if problems is None else problems
    errors_before = problems.error_count
    root = read_yaml(path, problems)
    value = validate(root, model, problems)
    if problems.error_count > errors_before:
        raise InputError(problems)
    return Document(value, path, root)


def validate(node: Node, model: type[ModelT], problems: Diagnostics) -> ModelT:
    """Read part of a file as `model`, or raise `InputError`."""
    try:
        return model.model_validate(plain(node))
    except ValidationError as error:
        for detail in _most_telling(error.errors(include_url=False), node):
            _report(detail, node, problems)
        raise InputError(problems) from error


def plain(node: Node) -> object:
    """A tree as dicts, lists and text. A value that was left empty is None."""
    if isinstance(node, Scalar):
        return None if node.is_empty else node.text
    if isinstance(node, Sequence):
        return [plain(item) for item in node.items]
    # Of a key that is repeated with no value, the first is the one that counts.
    values: dict[str, object] = {}
    for key, value in node.pairs:
        values.setdefault(key.text, plain(value))
    return values


def _fold(word: object) -> str:
    plain_word = unicodedata.normalize("NFKC", str(word)).strip().casefold()
    return plain_word.replace("-", "_").replace(" ", "_")


@cache
def _keys_of(model: type[BaseModel]) -> dict[str, tuple[str, object]]:
    """Each key of a model, folded, with its spelling and its field's type."""
    keys = {field.alias or name: field.annotation for name, field in model.model_fields.items()}
    return {_fold(key): (key, annotation) for key, annotation in keys.items()}


def _options(annotation: object) -> list[object]:
    """The alternatives of a union, without their `Annotated` wrappers."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return _options(arguments[0])
    if origin in (Union, types.UnionType):
        return [option for argument in arguments for option in _options(argument)]
    return [annotation]


def _tidy_value(value: object, annotation: object) -> object:
    """Respell a fixed word as its model does, and make full-width digits plain."""
    for option in _options(annotation):
        if isinstance(value, list) and get_origin(option) in (list, tuple):
            return [_tidy_value(item, get_args(option)[0]) for item in value]
        if not isinstance(value, str):
            continue
        if option in (int, float, bool):
            value = unicodedata.normalize("NFKC", value)
        for word in _words_of(option):
            if _fold(word) == _fold(value):
                return word
    return value


def _words_of(annotation: object) -> tuple[object, ...]:
    if get_origin(annotation) is Literal:
        return get_args(annotation)
    if isinstance(annotation, type) and issubclass(annotation, Enum):
        return tuple(member.value for member in annotation)
    return ()


def _locate(root: Node, location: tuple[str | int, ...]) -> tuple[Node, Node]:
    """The key and the value at a location. Steps that the file lacks are passed over."""
    key = node = root
    for step in location:
        if isinstance(node, Sequence) and isinstance(step, int) and step < len(node.items):
            key = node = node.items[step]
        elif isinstance(node, Mapping) and (pair := _pair_of(node, str(step))):
            key, node = pair
    return key, key if isinstance(node, Scalar) and node.is_empty else node


def _pair_of(mapping: Mapping, key: str) -> tuple[Scalar, Node] | None:
    loosely = (pair for pair in mapping.pairs if _fold(pair[0].text) == _fold(key))
    return mapping.find(key) or next(loosely, None)


def _most_telling(details: list[ErrorDetails], root: Node) -> Iterator[ErrorDetails]:
    """Leave out the complaints of a union's other branches, and of a key that is only misspelt."""
    details = [detail for detail in details if not is_only_a_consequence(detail)]
    telling = [detail for detail in details if detail["type"] not in SHAPES]
    explained = {
        id(_locate(root, detail["loc"][:length])[1])
        for detail in telling
        for length in range(1, len(detail["loc"]) + 1)
    }
    misspelt = {
        (detail["loc"][:-1], did_you_mean(str(detail["loc"][-1]), detail["input"].known))
        for detail in telling
        if isinstance(detail["input"], _Unknown)
    }
    for detail in details:
        location = detail["loc"]
        node = _locate(root, location)[1]
        if detail["type"] in SHAPES or (detail["type"] == "missing" and isinstance(node, Scalar)):
            if id(node) not in explained or detail["type"] == "missing":
                explained.add(id(node))
                yield detail
        elif detail["type"] != "missing" or (
            (location[:-1], f"did you mean '{location[-1]}'?") not in misspelt
        ):
            yield detail


def _report(detail: ErrorDetails, root: Node, problems: Diagnostics) -> None:
    kind, given, location = detail["type"], detail["input"], detail["loc"]
    key, node = _locate(root, location)
    if isinstance(given, _Unknown):
        hint = did_you_mean(str(location[-1]), given.known) or f"use {', '.join(given.known)}"
        problems.error(FileCode.UNKNOWN_KEY, f"unknown key '{location[-1]}'", key.position, hint)
    elif kind == "missing":
        message = f"'{location[-1]}' is missing"
        problems.error(FileCode.MISSING_KEY, message, key.position, f"add '{location[-1]}: ...'")
    elif kind == "key_twice":
        problems.error(FileCode.DUPLICATE_KEY, detail["msg"], node.position, "keep one")
    else:
        message, hint = explain_bad_value(detail)
        where = key.position if kind in ("too_long", "too_short") else node.position
        problems.error(FileCode.BAD_VALUE, message, where, hint)
