"""Markup within one cell: Markdown, and the HTML and TeX that may stand in it."""

import re

from comrie.readers.display import PICTURE
from comrie.readers.text import html, tex
from comrie.readers.text.shown import Shown

# Patterns that both `re` and Arrow take.
SIGN = r"(?i)<(?:su[pb]|br|del|s|strike|span|p|div|math)[ />]|[0-9)]\$?\^(?:\{[-+]?[0-9a-z,]+\}|[0-9]\$)"
MARKDOWN_SIGN = r"[<\\\[^`~]|&#?\w+;|[*_].*[^*_].*[*_]|\$.+\$"

_HTML = re.compile(r"</?[A-Za-z][^<>]*>|<!--.*-->|&#?\w+;")
# An emphasis mark between two letters or digits is more likely a misread character, and stays.
_MARKDOWN = re.compile(
    r"""\\(?P<escaped>[!-'*-/:-@\[-`{-~])
    | (?P<tag></?[A-Za-z][^<>]*>)
    | `(?P<code>[^`]+)`
    | (?P<picture>!\[[^\[\]]*\]\([^()]*\))
    | \[\^(?P<note>[^\[\]\s^]+)\]
    | \[(?P<link>[^\[\]]*)\]\([^()]*\)
    | ~~(?P<struck>[^~]+)~~
    | \^(?P<raised>[^\s^]{1,12})\^
    | (?<=\w)~(?P<lowered>[^\s~]{1,12})~
    | (?<![\w*])(?P<mark>\*{1,3}|_{1,3})(?P<stressed>[^\s*_](?:[^*_]*[^\s*_\\])?)(?P=mark)(?!\w)""",
    re.X,
)
_SHIFTS = {"note": 1, "raised": 1, "lowered": -1}


def markdown(source: Shown) -> Shown:
    return _with_html(_without_markdown(tex.with_math_rendered(source)))


def embedded(source: Shown) -> Shown:
    """A cell of plain text or CSV."""
    return _with_html(tex.with_math_rendered(source))


def _with_html(source: Shown) -> Shown:
    return html.render_inline(source) if _HTML.search(source.text) else source


def _without_markdown(source: Shown) -> Shown:
    def render(match: re.Match[str]) -> str | Shown:
        kind = match.lastgroup or ""
        if kind in ("picture", "struck"):
            return PICTURE if kind == "picture" else " "
        inner = source[match.start(kind) : match.end(kind)]
        return (
            _without_markdown(inner) if kind in ("link", "stressed") else inner.shifted(_SHIFTS.get(kind, 0))
        )

    return source.sub(_MARKDOWN, render)
