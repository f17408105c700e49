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


def pou(*body, name="main", kind="program", more="", language="LD", parts="", **groups):
    """`parts` are its actions and transitions. The elements of a diagram may use the RAIL."""
    interface = more + "".join(variables(f"{g}Vars", declared) for g, declared in groups.items())
    return (
        f'<pou name="{name}" pouType="{kind}"><interface>{interface}</interface>\n'
        f"{parts}<body>{written(language, *body)}</body></pou>\n"
    )


def written(language, *body):
    """A body in some language."""
    if language in ("ST", "IL"):
        return f"<{language}><xhtml>{escape(''.join(body))}</xhtml></{language}>"
    rail = f'<leftPowerRail localId="{RAIL}"/>\n' * (language == "LD")
    return f"<{language}>{rail}{''.join(body)}</{language}>"


def named(kind, **bodies):
    """A POU's actions or transitions. A body is in ST, unless `written` made it."""
    holders = (b if b.startswith("<") else written("ST", b) for b in bodies.values())
    each = (
        f'<{kind} name="{n}"><body>{b}</body></{kind}>'
        for n, b in zip(bodies, holders, strict=True)
    )
    return f"<{kind}s>{''.join(each)}</{kind}s>"


def execute(number, code, enabled_by):
    holder = f"<addData><data><STCode>{escape(code)}</STCode></data></addData></block>"
    return block(number, "EXECUTE", "ENO", EN=enabled_by).replace("</block>", holder)


def link(kind, number, *sources, **more):
    """An element that has only wires and attributes: a jump, a label, or a branch of a chart."""
    return (
        f'<{kind} localId="{number}"{attributes(more)}>{wires(sources) * bool(sources)}</{kind}>\n'
    )


def step(number, name, *sources, does=(), **more):
    """Each of `does` is like `N Lamp`, `L T#1s Lamp` or, with its own body, `P Count := 1;`."""
    actions = []
    for each in does:
        qualifier, _, rest = each.partition(" ")
        duration, _, rest = rest.partition(" ") if rest.startswith("T#") else ("", "", rest)
        what = (
            f"<inline>{written('ST', rest)}</inline>"
            if ";" in rest
            else f'<reference name="{rest}"/>'
        )
        actions.append(f'<action qualifier="{qualifier}" duration="{duration}">{what}</action>')
    held = f'<actionBlock localId="9{number}99">{wires([number])}{"".join(actions)}</actionBlock>'
    return link("step", number, *sources, name=name, **more) + held * bool(does)


def transition(number, condition, source, **more):
    """Its condition is ST, `@Name` for a named one, or the localId of what is wired to it."""
    if isinstance(condition, int):
        inside = wires([condition])
    elif condition.startswith("@"):
        inside = f'<reference name="{condition[1:]}"/>'
    else:
        inside = f'<inline name="">{written("ST", condition)}</inline>'
    ending = f"<condition>{inside}</condition></transition>"
    return link("transition", number, source, **more).replace("</transition>", ending)


def task(interval, **programs):
    instances = (f'<pouInstance name="{n}" typeName="{kind}"/>' for n, kind in programs.items())
    return f'<task name="t" interval="{interval}">{"".join(instances)}</task>'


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


def machine_of(text, folder, name="main", suffix=".yaml"):
    files, problems = imported(text)
    assert name + suffix in files, problems
    for file, content in files.items():
        (folder / file).write_text(content)
    return Machine(compile_program(load_program(folder / (name + suffix)), Backend.PYTHON))
