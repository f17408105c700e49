"""Making elements in PLCopen's namespace."""

import re

from lxml import etree

from fumikiri.files.xml import Element
from fumikiri.plcopen import marks

NAMESPACE = "http://www.plcopen.org/xml/tc6_0201"
XHTML = "http://www.w3.org/1999/xhtml"

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def add(parent: Element, path: str, text: str = "", /, **attributes: object) -> Element:
    """Append `a/b/c`, each inside the last. The innermost gets the text and the attributes."""
    for name in path.split("/") if not path.startswith("{") else [path]:
        parent = etree.SubElement(parent, name if name[0] == "{" else f"{{{NAMESPACE}}}{name}")
    for name, value in attributes.items():
        parent.set(name, _NOT_XML.sub(" ", str(value)))
    parent.text = _NOT_XML.sub(" ", text) or None
    return parent


def add_words(parent: Element, name: str, words: str) -> None:
    """Append formatted text, such as `documentation`, unless there is none."""
    if words:
        add(add(parent, name), f"{{{XHTML}}}p", words)


def add_mark(parent: Element, kind: str, /, **attributes: str) -> Element:
    """Add what only Fumikiri reads, as data that other editors are asked to keep."""
    holder = parent.find("{*}addData")
    holder = add(parent, "addData") if holder is None else holder
    data = add(holder, "data", name=marks.NAMESPACE, handleUnknown="preserve")
    return add(data, f"{{{marks.NAMESPACE}}}{kind}", **attributes)


def put_marks_in_order(root: Element) -> None:
    """The schema ends each element with its `addData`, and then its `documentation`."""
    for element in [*root.iter("{*}addData"), *root.iter("{*}documentation")]:
        element.getparent().append(element)
