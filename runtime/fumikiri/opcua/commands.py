"""Operators' commands as OPC UA methods, each derived from the command's own class."""

from collections.abc import Awaitable, Callable
from dataclasses import Field, fields, replace
from datetime import datetime
from typing import Any, get_args

from fumikiri.controller.commands import (
    COMMANDS,
    Assignment,
    BadValueError,
    Command,
    Outcome,
    Release,
    Reload,
    ScanCommand,
)
from fumikiri.controller.refusal import RefusedError, titled
from fumikiri.engine.slots import Slot
from fumikiri.opcua.methods import ANY_TYPE, Call, Method, refusable
from fumikiri.opcua.users import Role
from fumikiri.opcua.variants import value_in
from fumikiri.program.datatypes import Value

CarryOut = Callable[[Command, str], Awaitable[Outcome]]
FindSlot = Callable[[str], Slot]

_OPTIONAL_TEXT = str | None
_TYPE_NAMES: dict[object, str] = {
    bool: "Boolean",
    int: "Int64",
    float: "Double",
    str: "String",
    _OPTIONAL_TEXT: "String",
    Value: ANY_TYPE,
}
_HASH = {"LogicHash": ("String", "The hash of the logic concerned")}


def command_methods(carry_out: CarryOut, find: FindSlot) -> dict[str, Method]:
    """A method for each command, by its name. Both functions may raise `RefusedError`."""
    return {kind.method: _method(kind, carry_out, find) for kind in COMMANDS}


def _method(kind: type[Command], carry_out: CarryOut, find: FindSlot) -> Method:
    async def run(call: Call, *given: object) -> list[str]:
        command = _as_meant(kind(*map(_argument, fields(kind), given)), call, find)
        outcome = await carry_out(command, call.caller.name)
        if isinstance(command, Reload) and not command.apply:
            call.previewed.clear()
            call.previewed[outcome.logic_hash] = outcome.application_hash
        if isinstance(command, ScanCommand):
            return [command.confirmation()]
        return [outcome.report, outcome.logic_hash] if kind.changes_logic else [outcome.report]

    declared = {titled(field.name): get_args(field.type) for field in fields(kind)}
    inputs = {name: (_TYPE_NAMES[hint], doc) for name, (hint, doc) in declared.items()}
    outputs = _HASH if kind.changes_logic else {}
    return refusable(run, Role(kind.role), kind.purpose, inputs, outputs)


def _argument(field: Field[Any], given: object) -> object:
    """Clients give an empty String for one that they leave out."""
    if isinstance(given, datetime):
        return value_in(given)
    return (given or None) if get_args(field.type)[0] == _OPTIONAL_TEXT else given


def _as_meant(command: Command, call: Call, find: FindSlot) -> Command:
    match command:
        case Assignment():
            try:
                return command.parsed(find)
            except BadValueError as error:
                raise RefusedError(f"{find(command.name).name}: {error}") from error
        case Release(name=str(name)):
            return Release(find(name).name)
        case Reload(expected_hash=str(shown)):
            # A logic hash leaves out the parameters, so it stands for all that this session saw.
            return replace(command, expected_hash=call.previewed.get(shown) or shown)
    return command
