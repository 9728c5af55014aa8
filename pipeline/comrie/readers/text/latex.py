"""LaTeX tabular and its kin, in a document or among other text."""

import re
from bisect import bisect_left, bisect_right
from functools import cache
from typing import Any

from comrie import limits
from comrie.limits import ContentError
from comrie.readers.text.characters import Characters
from comrie.readers.text.markup import Markup, MarkupCell

# Each with its arguments: { is required, [ optional and * a star.
_ENVIRONMENTS = {
    "tabular": "[{",
    "tabular*": "{[{",
    "tabularx": "{[{",
    "tabulary": "{[{",
    "longtable": "[{",
    "array": "[{",
}
_ROW_ENDS = {"\\": "*[", "tabularnewline": "["}
_NO_TEXT = {
    **dict.fromkeys(("hline", "toprule", "midrule", "bottomrule", "addlinespace"), "["),
    **dict.fromkeys(("endhead", "endfirsthead", "endfoot", "endlastfoot", "hfill", "centering"), ""),
    **dict.fromkeys(("bf", "it", "rm", "bfseries", "itshape", "small", "quad", "qquad", ",", ";", " "), ""),
    **dict.fromkeys(("cline", "cmidrule", "noalign", "phantom", "hphantom", "label", "rowcolor"), "[{"),
}
# Their last argument is the text.
_WRAPPERS = {
    "multicolumn": "{{{",
    "multirow": "[{[{[{",
    **dict.fromkeys(("textbf", "textit", "textrm", "text", "emph", "mathbf", "mathrm", "underline"), "{"),
    **dict.fromkeys(("mbox", "num", "makecell", "caption"), "[{"),
}
_BOUNDARY = re.compile(rf"\\(begin|end)\{{(?:{'|'.join(map(re.escape, _ENVIRONMENTS))})\}}")
_COMMENTED_OUT = re.compile(r"[ \t]{0,80}%")
_TRIMMED_RULE = re.compile(r"(?<=\\cmidrule)\([lr]{1,2}\)")
_COUNT = re.compile("[1-9][0-9]{0,8}")
_BRACE = re.compile(r"\\.|[{}]")


def find(characters: Characters, taken: list[tuple[int, int]]) -> Markup:
    """The tables that keep clear of the `taken` spans, which rise."""
    markup = Markup()
    edges = [edge for span in taken for edge in span]
    for begin, end in _stretches(characters):
        environment = characters.text[begin:end]
        edges_before = bisect_right(edges, begin)
        # Without `&` it is a formula or a stack of lines.
        if "&" not in environment or edges_before % 2 or bisect_left(edges, end) > edges_before:
            continue
        try:
            nodes = _parse(environment, line=int(characters.line_ends.searchsorted(begin)) + 1)
        except ContentError:
            # Most arrays are formulas, and one that OCR spoiled is no reason to refuse a book.
            if environment.startswith(r"\begin{array}"):
                continue
            raise
        markup.tables.append(_rows(nodes, begin))
        markup.hidden.append((begin, end))
        markup.breaks.append(end)
    return markup


def _stretches(characters: Characters) -> list[tuple[int, int]]:
    """The outermost environments. One that is never ended, as when OCR was cut off, runs to the end."""
    text, stretches, depth, begin = characters.text, [], 0, 0
    for mark in _BOUNDARY.finditer(text):
        line_begin = int(characters.line_begins[characters.line_ends.searchsorted(mark.start())])
        if _COMMENTED_OUT.match(text, line_begin):
            continue
        if mark[1] == "begin":
            begin, depth = begin if depth else mark.start(), depth + 1
        elif depth and not (depth := depth - 1):
            stretches.append((begin, mark.end()))
    return [*stretches, (begin, len(text) - 1)] if depth else stretches


@cache
def _context() -> Any:
    from pylatexenc import macrospec

    arguments = macrospec.MacroStandardArgsParser
    context = macrospec.LatexContextDb()
    context.add_context_category(
        "tables",
        macros=[
            macrospec.MacroSpec(name, arguments(spec, optional_arg_no_space=True))
            for name, spec in (_ROW_ENDS | _NO_TEXT | _WRAPPERS).items()
        ],
        environments=[macrospec.EnvironmentSpec(name, spec) for name, spec in _ENVIRONMENTS.items()],
        specials=[macrospec.SpecialsSpec("&"), macrospec.SpecialsSpec("~")],
    )
    return context


def _parse(environment: str, line: int) -> list[Any]:
    """The nodes in an environment's body."""
    from pylatexenc import latexwalker

    depth = 0
    for brace in _BRACE.findall(environment):
        depth += (brace == "{") - (brace == "}")
        limits.NESTING.check(depth, line)
    # OCR leaves percent signs bare and dollars unpaired. Neither may swallow the cells that follow.
    shown = re.sub(
        r"(?<=\d)%|(?<!\\)\$", "?", _TRIMMED_RULE.sub(lambda trim: f"[{trim[0][1:-1]}]", environment)
    )
    if _BOUNDARY.findall(shown)[-1] != "end":
        shown += shown[: shown.index("}") + 1].replace("begin", "end")
    walker = latexwalker.LatexWalker(shown, _context(), tolerant_parsing=False)
    try:
        return list(walker.get_latex_environment(0)[0].nodelist)
    except RecursionError:
        raise limits.NESTING.exceeded(line) from None
    except latexwalker.LatexWalkerError as error:
        line += shown.count("\n", 0, getattr(error, "pos", None) or 0)
        raise ContentError(
            "the LaTeX table cannot be parsed", "Balance its braces and environments.", line
        ) from error


def _rows(nodes: list[Any], offset: int) -> list[list[MarkupCell]]:
    rows: list[list[MarkupCell]] = [[]]
    content: list[Any] = []
    for node in nodes:
        ends_row = _name(node) in _ROW_ENDS
        if ends_row or getattr(node, "specials_chars", None) == "&":
            rows[-1].append(_cell(content, node.pos, offset))
            rows += [[]] * ends_row
            content = []
        else:
            content.append(node)
    if rows[-1] or any(map(_is_text, content)):
        rows[-1].append(_cell(content, nodes[-1].pos + nodes[-1].len, offset))
    return rows


def _cell(nodes: list[Any], end: int, offset: int) -> MarkupCell:
    """A cell's text, without the rules before it and the commands around it."""
    columns = 1
    while len(nodes := list(filter(_is_text, nodes))) == 1:
        node = nodes[0]
        if _name(node) in _WRAPPERS and node.nodeargd:
            arguments = node.nodeargd.argnlist
            if _name(node) == "multicolumn" and (count := _COUNT.search(arguments[0].latex_verbatim())):
                columns = int(count[0])
            nodes = arguments[-1:]
        elif getattr(node, "delimiters", None) == ("{", "}"):
            nodes = node.nodelist
        else:
            break
    begin, end = (nodes[0].pos, nodes[-1].pos + nodes[-1].len) if nodes else (end, end)
    return MarkupCell(offset + begin, offset + end, columns)


def _name(node: Any) -> str | None:
    """A command's name, or a special character."""
    return getattr(node, "macroname", None) or getattr(node, "specials_chars", None)


def _is_text(node: Any) -> bool:
    if node is None or _name(node) in _NO_TEXT or _name(node) == "~" or hasattr(node, "comment"):
        return False
    return bool(getattr(node, "chars", "text").strip())
