"""Parsing the XML formats. No entity is expanded, and nothing is fetched."""

import re
from typing import Any

from comrie import limits
from comrie.limits import ContentError

# lxml's elements have no public type.
Element = Any

_DECLARATION = re.compile(r"\A\s*<\?xml[^>]*>")


def parse(text: str, *, as_html: bool = False) -> Element:
    """The root element, with namespaces, which differ from version to version, taken off all names."""
    from lxml import etree

    if not as_html and (entity := re.search("<!ENTITY", text)):
        line = text.count("\n", 0, entity.start()) + 1
        raise ContentError("the file declares an entity", "Write the entity's text out in its place.", line)
    # The text is decoded already, whatever its declaration says.
    data = _DECLARATION.sub("", text).encode()
    shared = {"encoding": "utf-8", "no_network": True, "remove_comments": True, "remove_pis": True}
    parser = etree.HTMLParser(**shared) if as_html else etree.XMLParser(resolve_entities=False, **shared)
    try:
        root = etree.fromstring(data, parser)
    except etree.XMLSyntaxError as error:
        if "depth" in error.msg:
            raise limits.NESTING.exceeded(error.lineno) from error
        raise ContentError(
            f"the XML is not well formed: {error.msg}", "Export it again.", error.lineno
        ) from error
    if root is None:
        raise ContentError("the file holds no markup", "Check --format.")
    depth = 0
    for event, element in etree.iterwalk(root, ("start", "end")):
        depth += 1 if event == "start" else -1
        limits.NESTING.check(depth, element.sourceline)
        if not as_html and isinstance(element.tag, str):
            element.tag = element.tag.rpartition("}")[2]
    return root


def attribute(element: Element, name: str, default: str = "") -> str:
    """An attribute in any namespace, of an element that may be None."""
    items = () if element is None else element.items()
    return next((value for key, value in items if key.rpartition("}")[2] == name), default)
