"""Methods in general: declaring one, and checking a call's role and arguments."""

from collections.abc import Awaitable, Callable, Mapping, Sequence
from dataclasses import dataclass, field

from asyncua import ua
from asyncua.ua.attribute_ids import AttributeIds as Attribute
from asyncua.ua.object_ids import ObjectIds
from asyncua.ua.status_codes import StatusCodes

from fumikiri.controller.refusal import RecordedRefusalError, RefusedError
from fumikiri.opcua import names
from fumikiri.opcua.access import Caller
from fumikiri.opcua.nodes import Nodes, Shape, standard_property
from fumikiri.opcua.pacing import Pace
from fumikiri.opcua.subscriptions import Subscriptions
from fumikiri.opcua.users import Role
from fumikiri.opcua.variants import standard_id, status, variant

ANY_TYPE = "BaseDataType"
JSON_OUTPUT = {"Json": ("String", "A versioned JSON document")}
_WHOLE_NUMBERS = {"SByte", "Byte", "Int16", "UInt16", "Int32", "UInt32", "Int64", "UInt64"}

Arguments = Mapping[str, tuple[str, str]]
"""Each argument's name, with its type's name and its description."""


@dataclass(frozen=True)
class Call:
    """What a method is told besides its arguments."""

    caller: Caller
    target: ua.NodeId
    subscriptions: Subscriptions
    pace: Pace
    previewed: dict[str, str]
    """The application hash that this session was last shown, by its logic's hash."""
    record_refusal: Callable[[str], None] = lambda _reason: None


@dataclass(frozen=True)
class Method:
    """`run` takes the call and the inputs, and returns the outputs or only a status code."""

    run: Callable[..., Awaitable[Sequence[object] | int]]
    role: Role
    doc: str = ""
    inputs: Arguments = field(default_factory=dict)
    outputs: Arguments = field(default_factory=dict)

    def define(self, nodes: Nodes, path: str) -> None:
        """Add its nodes, so that a client can find it and learn its arguments."""
        yes = variant(True, "Boolean")
        attributes = {Attribute.Executable: yes, Attribute.UserExecutable: yes}
        doc = f"{self.doc}. Needs the {self.role} role"
        nodes.define(path, Shape(ua.NodeClass.Method, attributes, doc))
        for name, arguments in (("InputArguments", self.inputs), ("OutputArguments", self.outputs)):
            if arguments:
                shape = standard_property("Argument", is_array=True)
                nodes.put(names.property_path(path, name), shape, _described(arguments))

    async def call(self, call: Call, given: Sequence[ua.Variant]) -> ua.CallMethodResult:
        """Run it, if the caller may and the arguments are right."""
        if not call.caller.role.includes(self.role):
            return failure(StatusCodes.BadUserAccessDenied)
        if len(given) < len(self.inputs):
            return failure(StatusCodes.BadArgumentsMissing)
        if len(given) > len(self.inputs):
            return failure(StatusCodes.BadTooManyArguments)
        checks = [
            status(StatusCodes.Good if _fits(value, type_name) else StatusCodes.BadTypeMismatch)
            for value, (type_name, _) in zip(given, self.inputs.values(), strict=True)
        ]
        if not all(check.is_good() for check in checks):
            return ua.CallMethodResult(status(StatusCodes.BadInvalidArgument), checks)
        outcome = await self.run(call, *map(_content, given))
        if isinstance(outcome, int):
            return ua.CallMethodResult(status(outcome))
        types = [type_name for type_name, _ in self.outputs.values()]
        return ua.CallMethodResult(OutputArguments=list(map(variant, outcome, types)))


def refusable(
    run: Callable[..., Awaitable[list[str]]],
    role: Role,
    doc: str,
    inputs: Arguments,
    more_outputs: Arguments | None = None,
) -> Method:
    """A Bad status can carry no outputs, so the controller's refusal and its reason are outputs."""
    more = more_outputs or {}

    async def answer(call: Call, *arguments: object) -> Sequence[object]:
        try:
            return [True, *await run(call, *arguments)]
        except RefusedError as refusal:
            if not isinstance(refusal, RecordedRefusalError):
                call.record_refusal(str(refusal))
            return [False, str(refusal), *[""] * len(more)]

    outputs = {
        "Accepted": ("Boolean", "Whether the controller did it"),
        "Message": ("String", "What it did, or why it refused"),
    }
    return Method(answer, role, doc, inputs, {**outputs, **more})


def failure(code: int) -> ua.CallMethodResult:
    """The result of a call that was not made."""
    return ua.CallMethodResult(status(code))


def _fits(value: ua.Variant, type_name: str) -> bool:
    """Scripts rarely say which kind of whole number they mean, so any will do."""
    given = value.VariantType.name
    if value.is_array:
        return False
    return type_name in (given, ANY_TYPE) or {given, type_name} <= _WHOLE_NUMBERS


def _content(value: ua.Variant) -> object:
    """On the wire an empty string may be null."""
    if value.VariantType == ua.VariantType.String:
        return _well_formed(value.Value)
    if value.VariantType == ua.VariantType.LocalizedText:
        return ua.LocalizedText(_well_formed(value.Value.Text))
    return (value.Value or b"") if value.VariantType == ua.VariantType.ByteString else value.Value


def _well_formed(text: str | None) -> str:
    """Bytes that were not UTF-8 could be neither recorded nor shown as JSON."""
    return (text or "").encode(errors="replace").decode()


def _described(arguments: Arguments) -> ua.Variant:
    described = [
        ua.Argument(
            Name=ua.String(name),
            DataType=standard_id(getattr(ObjectIds, type_name)),
            ValueRank=ua.Int32(-1),
            Description=ua.LocalizedText(doc),
        )
        for name, (type_name, doc) in arguments.items()
    ]
    return variant(described, "ExtensionObject")
