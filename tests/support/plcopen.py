"""Small PLCopen files written by hand, and running what an import makes of them."""

import re
from pathlib import Path
from xml.sax.saxutils import escape

from fumikiri.engine.compiler import Backend, compile_program
from fumikiri.engine.machine import Machine
from fumikiri.files.diagnostics import Diagnostics
from fumikiri.ladder.loader import load_program
from fumikiri.plcopen.reading.importer import import_project
from fumikiri.program.datatypes import ELEMENTARY_TYPES

RAIL = 0


def attributes(given):
    return "".join(f' {key}="{value}"' for key, value in given.items())


def wires(sources):
    """Each source is a localId, or `localId.Pin`."""
    parts = (str(source).partition(".") for source in sources)
    connections = (f'<connection refLocalId="{n}" formalParameter="{pin}"/>' for n, _, pin in parts)
    return f"<connectionPointIn>{''.join(connections)}</connectionPointIn>"


def element(kind, number, text, *sources, **more):
    tag = "variable" if kind in ("contact", "coil") else "expression"
    inside = f"{wires(sources)}<{tag}>{escape(text)}</{tag}>"
    return f'<{kind} localId="{number}"{attributes(more)}>{inside}</{kind}>\n'


def contact(*parts, **more):
    return element("contact", *parts, **more)


def coil(*parts, **more):
    return element("coil", *parts, **more)


def read(number, text, **more):
    return element("inVariable", number, text, **more)


def write(*parts, **more):
    return element("outVariable", *parts, **more)


def block(number, kind, outputs, instance="", **inputs):
    pins = "".join(
        f'<variable formalParameter="{p}">{wires([s])}</variable>' for p, s in inputs.items()
    )
    ends = "".join(
        f'<variable formalParameter="{pin}"><connectionPointOut><expression>{target}</expression>'
        "</connectionPointOut></variable>"
        for pin, _, target in (each.partition("=>") for each in outputs.split())
    )
    return (
        f'<block localId="{number}" typeName="{kind}" instanceName="{instance}">'
        f"<inputVariables>{pins}</inputVariables><outputVariables>{ends}</outputVariables></block>\n"
    )


def variables(group, declared, **more):
    """`declared` is like `Start Stop Count:INT Delay:TON`."""
    parts = []
    for name, _, kind in (each.partition(":") for each in declared.split()):
        is_own = (kind or "BOOL") in ELEMENTARY_TYPES or kind == "string"
        spelled = f"<{kind or 'BOOL'}/>" if is_own else f'<derived name="{kind}"/>'
        parts.append(f'<variable name="{name}"><type>{spelled}</type></variable>\n')
    return f"<{group}{attributes(more)}>{''.join(parts)}</{group}>"


def pou(*body, name="main", kind="program", more="", **groups):
    interface = more + "".join(variables(f"{g}Vars", declared) for g, declared in groups.items())
    return (
        f'<pou name="{name}" pouType="{kind}"><interface>{interface}</interface>\n'
        f'<body><LD><leftPowerRail localId="{RAIL}"/>\n{"".join(body)}</LD></body></pou>\n'
    )


def project(*pous, types="", rest=""):
    return (
        '<project xmlns="http://www.plcopen.org/xml/tc6_0200">'
        f"<types><dataTypes>{types}</dataTypes><pous>\n{''.join(pous)}</pous></types>{rest}</project>"
    )


def with_initial(text, name, value):
    start, marker, rest = text.partition(f'<variable name="{name}">')
    return (
        start + marker + rest.replace("</type>", f"</type><initialValue>{value}</initialValue>", 1)
    )


def from_codesys(text):
    return re.sub("(<project [^>]*>)", r'\1<fileHeader productName="CODESYS"/>', text)


def imported(text):
    """The files, and the problems as text."""
    problems = Diagnostics()
    return import_project(text, Path("plc.xml"), problems), "\n".join(map(str, problems))


def machine_of(text, folder, name="main"):
    files, problems = imported(text)
    assert f"{name}.yaml" in files, problems
    for file, content in files.items():
        (folder / file).write_text(content)
    return Machine(compile_program(load_program(folder / f"{name}.yaml"), Backend.PYTHON))
