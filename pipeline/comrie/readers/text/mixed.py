"""A text file, in which tables of several formats may stand among prose."""

import re
from collections.abc import Callable

import numpy as np

from comrie.model.arrays import Mask
from comrie.model.document import Tokens
from comrie.readers.base import Content
from comrie.readers.text import grids, html, inline, latex
from comrie.readers.text.characters import Characters
from comrie.readers.text.markup import Flow, FlowWriter
from comrie.readers.text.shown import Shown, source_map

_PLACE = ("column", "span", "block", "row", "heading")


def read(characters: Characters) -> Content:
    source = Shown.of(characters.text)
    in_html = html.stretches(characters.text)
    styles = html.style_sheet(characters.text) if in_html else None
    found = [(begin, end, html.render(source[begin:end], characters, styles)) for begin, end in in_html]
    found += latex.find(characters, in_html)
    if not found:
        return _with_cells_rendered(characters, *grids.read_lines(characters))
    flow: Flow = []
    done = 0
    for begin, end, items in sorted(found, key=lambda each: each[0]):
        flow += [source[done:begin], *items]
        done = end
    return read_flow(characters, [*flow, source[done:]])


def read_flow(characters: Characters, flow: Flow) -> Content:
    writer = FlowWriter(characters, flow)
    shown = writer.characters()
    lines, tokens, maps = _with_cells_rendered(shown, *writer.tokens(shown))
    return Content(lines, tokens, (*maps, source_map(characters, shown, writer.parts)))


def _with_cells_rendered(characters: Characters, tokens: Tokens, markdown_lines: np.ndarray) -> Content:
    in_markdown = np.isin(tokens["line"].to_numpy(), markdown_lines)
    chosen = has_markup(characters, tokens)
    chosen[in_markdown] = tokens["text"][in_markdown].str.contains(inline.MARKDOWN_SIGN)

    def render(at: int, text: Shown) -> Shown:
        return inline.markdown(text) if in_markdown[at] else inline.embedded(text)

    return rewritten(characters, tokens, chosen, render)


def has_markup(characters: Characters, tokens: Tokens) -> Mask:
    """Which tokens have markup that OCR models write even in plain text, and that alters a number."""
    if not any(mark in characters.text for mark in "<^") or not re.search(inline.SIGN, characters.text):
        return np.zeros(len(tokens), bool)
    return tokens["text"].str.contains(inline.SIGN).to_numpy(bool, copy=True)


def rewritten(
    characters: Characters, tokens: Tokens, chosen: Mask, render: Callable[[int, Shown], Shown]
) -> Content:
    """The text and its tokens, with the chosen tokens as `render` shows them."""
    if not chosen.any():
        return Content(characters.lines, tokens)
    source = Shown.of(characters.text)
    begin = characters.line_begins[tokens["line"] - 1] + tokens["start"].to_numpy()
    end = begin + tokens["text"].str.len().to_numpy()
    growth, parts, done = np.zeros_like(begin), [], 0
    for at in np.flatnonzero(chosen).tolist():
        old = source[begin[at] : end[at]]
        new = render(at, old).as_cell().covering(old)
        if new.text != old.text:
            parts += [source[done : begin[at]], new]
            growth[at], done = len(new.text) - len(old.text), end[at]
    if not parts:
        return Content(characters.lines, tokens)
    parts.append(source[done:])
    shown, shift = Characters("".join(part.text for part in parts)), growth.cumsum()
    tokens = shown.tokens(begin + shift - growth, end + shift, **{name: tokens[name] for name in _PLACE})
    return Content(shown.lines, tokens, (source_map(characters, shown, parts),))
