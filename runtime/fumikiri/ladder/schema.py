"""A JSON Schema of ladder files, for editors. It knows their shape; `check` knows their meaning."""

from fumikiri.program.built_in import STANDARD_BLOCKS
from fumikiri.program.datatypes import ELEMENTARY_TYPES

Schema = dict[str, object]

_WORD: Schema = {"type": ["string", "number", "boolean"]}
_FLAG: Schema = {"type": "boolean"}


def ladder_schema() -> Schema:
    """The schema of a program, a block, or a file of types."""
    variables = _named(_defined("variable"))
    return _keys(
        "A ladder program, a block, or types that several files share.",
        program=_about("The program's name.", _WORD),
        block=_about("The block's name. Its inputs and params are its pins.", _WORD),
        doc=_about("A description.", _WORD),
        use=_about("Files whose blocks and types this one needs.", _one_or_many(_WORD)),
        enums=_about("Each enum's members, numbered from 0.", _named(_list_of(_WORD))),
        structs=_about("Each structure's members.", _named(variables)),
        constants=_about("Named values, each with a type and an initial value.", variables),
        params=_about("Constants while running, which a controller file may set.", variables),
        inputs=_about("Read from the field at the start of each scan.", variables),
        outputs=_about("Written to the field at the end of each scan.", variables),
        locals=_about("Internal variables, and instances of blocks.", variables),
        rungs=_about("The ladder. It runs from the top.", _list_of(_rung())),
        always=_about("What must hold at the end of every scan.", _list_of(_property())),
    ) | {"$defs": {"variable": _variable(), "series": _series()}}


def _variable() -> Schema:
    known = {
        "enum": [*(each.name for each in ELEMENTARY_TYPES.values()), "STRING", *STANDARD_BLOCKS]
    }
    a_type = _about(
        "A built-in type, a standard block, one of your own, or `ARRAY[1..4] OF INT`.",
        {"anyOf": [known, _WORD]},
    )
    options = _keys(
        "A variable with options.",
        required=("type",),
        type=a_type,
        initial=_about("The starting value: otherwise FALSE, 0 or an enum's first member.", {}),
        doc=_about("A description, also served over OPC UA.", _WORD),
        unit=_about("The unit of its value, such as km/h.", _WORD),
        at=_about("Its address in another editor, such as '%IX0.0'.", _WORD),
        retain=_about("Keep its value over a restart.", _FLAG),
        writable=_about("An operator may write it.", _FLAG),
        command=_about("TRUE for one scan each time an operator writes it.", _FLAG),
    )
    return {"anyOf": [a_type, options]}


def _series() -> Schema:
    contact = _about("A contact: `X`, `not X`, `rise X`, `fall X` or a BOOL expression.", _WORD)
    branches = _about(
        "Branches in parallel. Power passes if any does.", _list_of(_defined("series"))
    )
    pins = _about("Call this instance, with these values on its pins.", _named(_defined("series")))
    group = {"type": "object", "properties": {"any": branches}, "additionalProperties": pins}
    return {"anyOf": [contact, _list_of(_defined("series")), group]}


def _rung() -> Schema:
    actions = "Coils and assignments: `X`, `not X`, `set X`, `reset X` or `X := expression`."
    return _keys(
        "A rung.",
        required=("name",),
        name=_about("Why this rung exists.", _WORD),
        doc=_about("A longer note.", _WORD),
        when=_about("Contacts, branches and calls, in series from the rail.", _defined("series")),
        then=_about(actions, _one_or_many(_WORD)),
    )


def _property() -> Schema:
    return _keys(
        "A property, which `trace`, `test` and `sim` watch, and `prove` proves.",
        required=("name", "holds"),
        name=_about("What it promises.", _WORD),
        holds=_about("A BOOL expression.", _WORD),
    )


def _keys(description: str, /, required: tuple[str, ...] = (), **properties: Schema) -> Schema:
    return {
        "description": description,
        "type": "object",
        "properties": properties,
        "required": list(required),
        "additionalProperties": False,
    }


def _about(description: str, schema: Schema) -> Schema:
    return {"description": description, **schema}


def _named(schema: Schema) -> Schema:
    return {"type": ["object", "null"], "additionalProperties": schema}


def _list_of(schema: Schema) -> Schema:
    return {"type": "array", "items": schema}


def _one_or_many(schema: Schema) -> Schema:
    return {"anyOf": [schema, _list_of(schema)]}


def _defined(name: str) -> Schema:
    return {"$ref": f"#/$defs/{name}"}
