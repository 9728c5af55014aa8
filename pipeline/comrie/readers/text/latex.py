"""LaTeX tabular and its kin, in a document or among other text."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from typing import Any

from comrie import limits
from comrie.limits import ContentError
from comrie.readers.text import tex
from comrie.readers.text.characters import Characters
from comrie.readers.text.markup import Flow, MarkupCell, MarkupTable
from comrie.readers.text.shown import Shown

_BOUNDARY = re.compile(rf"\\(begin|end)\{{({'|'.join(map(re.escape, tex.ENVIRONMENTS))})\}}")
_COMMENTED_OUT = re.compile(r"[ \t]{0,80}%")
_SWITCHED_OFF = re.compile(
    r"\\iffalse\b(?:(?!\\if|\\else).)*?\\fi\b|\\begin\{comment\}(?:(?!\\begin\{comment).)*?\\end\{comment\}",
    re.S,
)
_COUNT = re.compile("[1-9][0-9]{0,8}")
_DECIMAL_MARKS = (".", ",", "·")
# The parts of a longtable, each ended by its command.
_PART_ENDS = ("endfirsthead", "endhead", "endfoot", "endlastfoot")


def find(characters: Characters, taken: list[tuple[int, int]]) -> list[tuple[int, int, Flow]]:
    """Each table that keeps clear of the `taken` spans, which rise, with its own span."""
    if "\\begin{" not in characters.text:
        return []
    text = _SWITCHED_OFF.sub(lambda off: re.sub("[^\n]", " ", off[0]), characters.text)
    source = Shown.of(text)
    found: list[tuple[int, int, Flow]] = []
    edges = [edge for span in taken for edge in span]
    stretches = _stretches(text, characters)
    for begin, end in stretches:
        edges_before = bisect_right(edges, begin)
        # Without `&` it is a formula or a stack of lines.
        if "&" not in text[begin:end] or edges_before % 2 or bisect_left(edges, end) > edges_before:
            continue
        try:
            found.append((begin, end, [_table(source[begin:end])]))
        except (ContentError, ValueError) as error:
            # Most arrays are formulas, and one that OCR spoiled is no reason to refuse a book.
            if text.startswith(r"\begin{array}", begin):
                continue
            offset = error.args[0] if isinstance(error, ValueError) else 0
            line = int(characters.line_ends.searchsorted(min(begin + offset, end))) + 1
            if isinstance(error, ContentError):
                raise ContentError(error.cause, error.remedy, line) from error
            remedy = "Balance its braces and environments."
            raise ContentError("the LaTeX table cannot be parsed", remedy, line) from error
    edges = sorted([*edges, *(edge for span in stretches for edge in span)])
    off = (match.span() for match in _SWITCHED_OFF.finditer(characters.text))
    clear = [
        (a, b)
        for a, b in off
        if bisect_right(edges, a) == bisect_left(edges, b) and bisect_left(edges, b) % 2 == 0
    ]
    return found + [(begin, end, []) for begin, end in clear]


def _stretches(text: str, characters: Characters) -> list[tuple[int, int]]:
    """The outermost environments. One that is never ended, as when OCR was cut off, runs to the end."""
    stretches, depth, begin = [], 0, 0
    for mark in _BOUNDARY.finditer(text):
        line_begin = int(characters.line_begins[characters.line_ends.searchsorted(mark.start())])
        if _COMMENTED_OUT.match(text, line_begin):
            continue
        if mark[1] == "begin":
            begin, depth = begin if depth else mark.start(), depth + 1
        elif depth and not (depth := depth - 1):
            stretches.append((begin, mark.end()))
    return [*stretches, (begin, len(text) - 1)] if depth else stretches


def _table(source: Shown) -> MarkupTable:
    marks = _BOUNDARY.findall(source.text)
    ending = "" if marks[-1][0] == "end" else f"\n\\end{{{marks[0][1]}}}"
    source = Shown.join([source, Shown.at(ending, source.ends[-1])])
    environment = tex.parse(source.text)[0]
    joints = _joints(getattr(tex.arguments_of(environment)[-1], "nodelist", []), source)
    parts: dict[str, MarkupTable] = {}
    rows: MarkupTable = []
    heading_rows = 0
    for row, commands in _rows(environment.nodelist, source):
        for command in commands:
            if command in _PART_ENDS:
                parts[command], rows, heading_rows = rows, [], 0
            elif command == "midrule" and not parts:
                heading_rows = heading_rows or len(rows)
        rows += [_joined(row, joints)] if row else []
    head = parts.get("endfirsthead", parts.get("endhead", rows[:heading_rows]))
    # A rule above the last row alone sets off a total.
    if not parts and 2 * heading_rows > len(rows):
        head = []
    body = rows if parts else rows[len(head) :]
    foot = parts.get("endlastfoot", parts.get("endfoot", []))
    return [[cell._replace(heading=True) for cell in row] for row in head] + body + foot


def _rows(nodes: list[Any], source: Shown) -> Iterator[tuple[list[MarkupCell], list[str]]]:
    """Each row, with the names of the commands that open it."""
    row: list[MarkupCell] = []
    commands: list[str] = []
    content: list[Any] = []
    for node in nodes:
        name = tex.name_of(node)
        if name and not row:
            commands.append(name)
        # These end a row that has not been ended.
        if name in _PART_ENDS and (row or any(map(_is_text, content))):
            yield [*row, _cell(content, node.pos, source)], commands[:-1] if not row else commands
            row, commands, content = [], [name], []
        elif name in tex.ROW_ENDS or getattr(node, "specials_chars", None) == "&":
            row.append(_cell(content, node.pos, source))
            content = []
            if name:
                yield row, commands
                row, commands = [], []
        else:
            content.append(node)
    if row or any(map(_is_text, content)):
        row.append(_cell(content, nodes[-1].pos + nodes[-1].len, source))
    yield row, commands


def _cell(nodes: list[Any], end: int, source: Shown) -> MarkupCell:
    """Its `raw` leaves out the rules before the text and the commands around it."""
    shown, columns = tex.render(nodes, source).as_cell(), 1
    for node in nodes:
        if tex.name_of(node) == "multicolumn" and (count := tex.arguments_of(node)[0]) is not None:
            columns = int((_COUNT.search(count.latex_verbatim()) or "1")[0])
    while len(nodes := list(filter(_is_text, nodes))) == 1:
        if tex.name_of(nodes[0]) in tex.WRAPPERS:
            nodes = tex.arguments_of(nodes[0])[-1:]
        elif getattr(nodes[0], "delimiters", None) == ("{", "}"):
            nodes = nodes[0].nodelist
        else:
            break
    if nodes:
        own = tex.span_of(nodes, source)
        shown = shown.covering(own[len(own.text) - len(own.text.lstrip()) : len(own.text.rstrip())])
    return MarkupCell(shown, source.begins[min(end, len(source.text) - 1)], columns)


def _is_text(node: Any) -> bool:
    is_space = getattr(node, "specials_chars", None) == "~" or tex.name_of(node) in (
        "quad",
        "hfill",
        ",",
        " ",
    )
    if node is None or is_space or tex.name_of(node) in tex.NO_TEXT or hasattr(node, "comment"):
        return False
    return bool(getattr(node, "chars", "text").strip())


def _joints(specification: list[Any], source: Shown) -> dict[int, str]:
    """The columns, from 0, that print as one with the column before, as in `r@{.}l`, and what joins them."""
    items = list(_specification(specification, source))
    joints, column = {}, -1
    for at, (kind, text) in enumerate(items):
        column += kind != "@"
        before, after = (items[at - 1][0], items[at + 1][0]) if 0 < at < len(items) - 1 else ("@", "@")
        if kind == "@" and "@" not in (before, after):
            is_spacing = text.isspace()
            if text in _DECIMAL_MARKS or (not is_spacing and before == "r" and (after == "l" or text == ":")):
                joints[column + 1] = text
    return joints


def _specification(nodes: list[Any], source: Shown) -> Iterator[tuple[str, str]]:
    """The letter of each column, and `@` with each text that is set between columns."""
    last, repeats = "", 1
    for node in nodes:
        if hasattr(node, "chars"):
            letters = re.sub(r"\[[^\]]*\]|\s", "", node.chars)
            yield from ((letter, "") for letter in letters if letter.isalpha())
            last = letters[-1:] or last
        elif last in ("@", "!") and hasattr(node, "nodelist"):
            text = tex.render(node.nodelist, source).text
            yield "@", text.strip() or " " * bool(node.nodelist)
            last = ""
        elif last == "*":
            repeats, last = int((_COUNT.search(node.latex_verbatim()) or "1")[0]), "repeated"
        elif last == "repeated":
            items = list(_specification(getattr(node, "nodelist", []), source))
            limits.COLUMNS.check(len(items) * repeats / 2)
            yield from items * repeats
            last = ""


def _joined(row: list[MarkupCell], joints: dict[int, str]) -> list[MarkupCell]:
    """The row with one cell for each group of columns that print as one."""
    if not joints:
        return row
    cells: list[MarkupCell] = []
    column = 0
    for cell in row:
        own = range(column, column + min(cell.columns, limits.COLUMNS.most + 1))
        width = sum(each not in joints for each in own)
        if column in joints:
            left = cells.pop()
            has_digits = any(map(str.isdigit, left.shown.text + cell.shown.text))
            # A whole number or a word alone gets no point.
            joint = joints[column] * bool(cell.shown.text) if has_digits else " "
            ends = [*left.shown.ends[-1:], *cell.shown.begins[:1], cell.offset]
            between = Shown.at(joint, ends[0])
            shown = Shown.join([left.shown, between, cell.shown]).as_cell()
            cell, width = left._replace(shown=shown), left.columns + width
        cells.append(cell._replace(columns=width))
        column = own.stop
    return cells
