"""How CSS displays an element, as far as that decides what its text says."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

Declarations = Mapping[str, str]

_STYLE = re.compile(r"<style(?P<attributes>[^<>]*)>(?P<rules>[^<]*(?:<(?!/?style)[^<]*)*)", re.I)
_PROPERTIES = re.compile(
    "display|visibility|opacity|color|font-size|vertical-align|position|top|bottom|left|clip|float"
    "|text-decoration(-line)?|mso-hide|white-space"
)
_SCREEN = re.compile(r"\s*(?:only )?(?:screen|all)\s*(?:,|$)|.*,\s*(?:screen|all)\s*$", re.I)
_UNSEEN_TAGS = {
    *("script", "style", "title", "template", "annotation", "annotation-xml", "mphantom", "rt", "rp"),
    *("desc", "del", "s", "strike", "select", "datalist", "noscript", "iframe", "object"),
}
# Classes that well-known style sheets hide. KaTeX repeats its MathML as HTML.
_UNSEEN_CLASSES = frozenset(["sortkey", "sr-only", "visually-hidden", "katex-html", "MathJax_Preview"])
_BLOCK_TAGS = {
    *("p", "div", "br", "hr", "li", "ul", "ol", "dl", "dt", "dd", "pre", "blockquote", "center"),
    *("section", "article", "header", "footer", "figure", "figcaption", "h1", "h2", "h3", "h4", "h5"),
    *("h6", "table", "caption", "thead", "tbody", "tfoot", "tr", "td", "th"),
}
_ZERO = re.compile(r"0*\.?0+[a-z%]*")
_OFF_SCREEN = re.compile(r"-\d{3,}[a-z]+")


class Style(NamedTuple):
    # Not displayed, and taking no room; or taking its room unseen.
    removed: bool = False
    invisible: bool = False
    # Above 0 for raised text, below 0 for lowered.
    shift: int = 0
    preformatted: bool = False
    # What parts the element's text from its neighbours': a line break, a space or nothing.
    edge: str = ""


class StyleSheet:
    """The rules of a page's own `<style>` elements. Linked sheets are never fetched."""

    def __init__(self, page: str) -> None:
        sheets = [each["rules"] for each in _STYLE.finditer(page) if "print" not in each["attributes"]]
        self._matcher: Any = _matcher(sheets) if sheets else None

    def __bool__(self) -> bool:
        return self._matcher is not None

    def declarations(self, root: Element) -> dict[Element, dict[str, str]]:
        import cssselect2

        found: dict[Element, dict[str, str]] = defaultdict(dict)
        for element in cssselect2.ElementWrapper.from_html_root(root).iter_subtree():
            for *_, declared in self._matcher.match(element):
                found[element.etree_element] |= declared
        return found


def _matcher(sheets: list[str]) -> Any:
    import cssselect2
    import tinycss2

    matcher, is_empty = cssselect2.Matcher(), True
    for rule in _rules(tinycss2.parse_stylesheet("\n".join(sheets), skip_comments=True)):
        if not (declared := _declarations(tinycss2.serialize(rule.content))):
            continue
        try:
            selectors = cssselect2.compile_selector_list(rule.prelude)
        except (cssselect2.SelectorError, SyntaxError, MemoryError):  # Browsers skip such a rule too.
            continue
        for selector in selectors:
            if selector.pseudo_element is None:
                matcher.add_selector(selector, declared)
                is_empty = False
    return None if is_empty else matcher


def _rules(nodes: list[Any]) -> Iterator[Any]:
    """The rules that hold on any screen."""
    import tinycss2

    for node in nodes:
        if node.type == "qualified-rule":
            yield node
        elif node.type == "at-rule" and node.content and _SCREEN.match(tinycss2.serialize(node.prelude)):
            yield from _rules(tinycss2.parse_rule_list(node.content))


@lru_cache(maxsize=1024)
def _declarations(text: str) -> Declarations:
    """Those that matter here. The name of an important one is also given with a `!` before it."""
    import tinycss2

    return {
        mark + each.lower_name: tinycss2.serialize(each.value).strip().lower()
        for each in tinycss2.parse_blocks_contents(text, skip_comments=True)
        if each.type == "declaration" and _PROPERTIES.fullmatch(each.lower_name)
        for mark in {"", "!" * each.important}
    }


def style_of(tag: str, attributes: Mapping[str, str], from_sheet: Declarations, parent: Style) -> Style:
    edge = "\n" if tag in _BLOCK_TAGS else ""
    shift = {"sup": 1, "sub": -1}.get(tag) or (0 if tag in ("td", "th") else parent.shift)
    removed = parent.removed or tag in _UNSEEN_TAGS
    style = Style(removed, parent.invisible, shift, parent.preformatted or tag == "pre", edge)
    if not attributes and not from_sheet:
        return style
    own = {"display": "none"} if "hidden" in attributes else {}
    if not _UNSEEN_CLASSES.isdisjoint(attributes.get("class", "").split()):
        own["display"] = "none"
    own |= {**from_sheet, **(_declarations(attributes["style"]) if "style" in attributes else {})}
    own |= {name[1:]: value for name, value in own.items() if name.startswith("!")}
    return Style(
        removed or _is_removed(own),
        _is_invisible(own, parent.invisible),
        shift if edge else _shift(own) or shift,
        style.preformatted or own.get("white-space", "").startswith("pre"),
        edge or _edge(own),
    )


def _is_removed(own: Declarations) -> bool:
    is_away = "clip" in own or any(_OFF_SCREEN.fullmatch(own.get(side, "")) for side in ("left", "top"))
    is_away &= own.get("position") in ("absolute", "fixed")
    return is_away or own.get("display") == "none" or own.get("mso-hide") == "all"


def _is_invisible(own: Declarations, inherited: bool) -> bool:
    if "line-through" in own.get("text-decoration", "") + own.get("text-decoration-line", ""):
        return True
    if own.get("color") == "transparent" or any(
        _ZERO.fullmatch(own.get(n, "")) for n in ("opacity", "font-size")
    ):
        return True
    if "visibility" in own:
        return own["visibility"] in ("hidden", "collapse")
    return inherited


def _shift(own: Declarations) -> int:
    align = own.get("vertical-align", "")
    if align in ("super", "sub"):
        return 1 if align == "super" else -1
    # Other offsets also serve to line up text of full size.
    if "font-size" not in own:
        return 0
    if align in ("top", "text-top"):
        return 1
    is_moved = own.get("position") == "relative"
    return _sign(align) or is_moved * (_sign(own.get("bottom", "")) or -_sign(own.get("top", "")))


def _sign(length: str) -> int:
    number = re.match(r"-?\d*\.?\d+", length)
    return (float(number[0]) > 0) - (float(number[0]) < 0) if number else 0


def _edge(own: Declarations) -> str:
    if own.get("display") in ("block", "flex", "grid", "list-item", "table-row"):
        return "\n"
    is_apart = own.get("float") in ("left", "right") or own.get("position") in ("absolute", "fixed")
    return " " if is_apart or own.get("display") == "table-cell" else ""
