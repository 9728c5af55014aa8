"""TeX within a cell, as it is typeset. A command that is not known stays, so that its cell is flagged."""

import re
from collections import deque
from collections.abc import Iterable
from functools import cache
from typing import Any

from comrie import limits
from comrie.readers.display import PICTURE
from comrie.readers.text.shown import Shown


def _each(names: str, arguments: str) -> dict[str, str]:
    return dict.fromkeys(names.split(), arguments)


# Commands with their arguments: { is required, [ optional and * a star.
ENVIRONMENTS = {
    **_each("tabular longtable array supertabular xtabular tabu longtabu tblr longtblr NiceTabular", "[{"),
    **_each("tabular* tabularx tabulary xltabular", "{[{"),
}
ROW_ENDS = {"\\": "*[", "tabularnewline": "[", "cr": "", "crcr": ""}
NO_TEXT = {
    **_each("hline toprule midrule bottomrule addlinespace hdashline Hline pagebreak nopagebreak", "["),
    **_each("endhead endfirsthead endfoot endlastfoot firsthline lasthline morecmidrules newpage", ""),
    **_each("bf it rm sl sc sf tt em bfseries itshape mdseries upshape scshape rmfamily sffamily", ""),
    **_each("tiny scriptsize footnotesize small normalsize large Large boldmath normalfont ttfamily", ""),
    **_each("centering raggedright raggedleft arraybackslash strut relax protect ignorespaces ! /", ""),
    **_each("displaystyle textstyle scriptstyle left right big Big unskip noindent null -", ""),
    **_each("cline noalign label hhline Xhline vphantom rowfont rowstyle index tag", "[{"),
    **_each("phantom hphantom sout st cancel xout deleted cite citep citet SetCell SetRow", "[{"),
    **_each("color cellcolor arrayrulecolor", "[{"),
    **_each("rule Xcline setlength addtolength", "[{{"),
    **{"rowcolor": "[{[[", "cmidrule": "[[{", "cdashline": "{[", "specialrule": "{{{", "vspace": "*{"},
}
# Their last argument is the text.
WRAPPERS = {
    **_each("textbf textit textrm textsf texttt textsc textsl textup textnormal text emph ensuremath", "{"),
    **_each("mathbf mathrm mathit mathsf mathtt boldsymbol bm underline uline hl fbox rlap llap", "{"),
    **_each("mbox hbox num tablenum makecell thead shortstack added smash boxed", "[{"),
    **_each("textcolor colorbox rotatebox href scalebox", "[{{"),
    **{"multicolumn": "{{{", "multirow": "[{[{[{", "caption": "*[{", "makebox": "[[{"},
    **{"parbox": "[[[{{", "raisebox": "{[[{", "resizebox": "*{{{"},
}
_SHIFTS = {**dict.fromkeys(("textsuperscript", "tnote", "tablenotemark", "sym"), 1), "textsubscript": -1}
_FIXED = {
    **dict.fromkeys((",", ";", ":", " ", "\n", "quad", "qquad", "hfill", "hspace", "enspace"), " "),
    **dict.fromkeys(("thinspace", "dotfill", "space"), " "),
    **dict.fromkeys(("\\", "newline", "par", "linebreak", "tabularnewline"), "\n"),
    **dict.fromkeys(("footnote", "tablefootnote", "footnotemark", "ast", "star"), "*"),
    **dict.fromkeys(("circ", "degree", "textdegree"), "°"),
    **{mark: mark for mark in "%&#$_{}"},
    **{"cdot": "·", "prime": "′", "dag": "†", "ddag": "‡", "pounds": "£", "textminus": "−"},
    "includegraphics": PICTURE,
}
_ACCENTS = _each("' ` ^ \" ~ c v", "{")
_OTHERS = {
    **dict.fromkeys(_SHIFTS, "{"),
    **_each("footnote tablefootnote si unit ang", "[{"),
    **{"SI": "[{[{", "qty": "[{{", "footnotemark": "[", "hspace": "*{", "includegraphics": "*[{"},
}
_UNITS = {
    **{"percent": "%", "degree": "°", "arcminute": "′", "arcsecond": "″", "degreeCelsius": "°C"},
    **{"per": "/", "squared": "²", "cubed": "³", "celsius": "°C", "kelvin": "K", "kilogram": "kg"},
    **{"kilo": "k", "mega": "M", "giga": "G", "centi": "c", "milli": "m", "micro": "µ", "nano": "n"},
    **{"metre": "m", "meter": "m", "second": "s", "gram": "g", "hour": "h", "minute": "min"},
    **{"litre": "L", "liter": "L", "hertz": "Hz", "pascal": "Pa", "joule": "J", "watt": "W"},
}
_BRACE = re.compile(r"\\.|[{}]", re.S)
# OCR leaves percent signs bare and formulas unclosed. Neither may swallow the cells that follow.
_UNPARSED = re.compile(r"\\[()]|(\\.)|(?<=\d)%|\$", re.S)
_TRIMMED_RULE = re.compile(r"(\\cmidrule(?:\[[^\]]*\])?)\(([^()]*)\)")
_PIECE = re.compile(r"\\[()]|[$^_]|-{2,3}|\s+|[^\\$^_\s-]+|.")
_FORMULA = re.compile(
    r"\\\((?:(?!\\[()]).)+\\\)|(?<!\\)\$\$[^$]+\$\$"
    # A pair of currency signs is no formula.
    r"|(?<!\\)\$(?:[^\s$](?:[^$]*[^\s$\\])?\$(?!\d)|(?=[^$]*[\\^])[^$]*[^$\\]\$)"
    r"|\^\{[^{}]*\}|(?<=\w)_\{[^{}]*\}|\\textsu(?:per|b)script\{[^{}]*\}"
)


@cache
def _context() -> Any:
    from pylatexenc import macrospec

    arguments = macrospec.MacroStandardArgsParser
    context = macrospec.LatexContextDb()
    context.add_context_category(
        "tables",
        macros=[
            macrospec.MacroSpec(name, arguments(spec, optional_arg_no_space=True))
            for name, spec in (ROW_ENDS | NO_TEXT | WRAPPERS | _ACCENTS | _OTHERS).items()
        ],
        environments=[macrospec.EnvironmentSpec(name, spec) for name, spec in ENVIRONMENTS.items()],
        specials=[macrospec.SpecialsSpec("&"), macrospec.SpecialsSpec("~")],
    )
    return context


def parse(source: str) -> list[Any]:
    """pylatexenc's nodes. Raises ValueError, with the offset of the fault, on broken TeX."""
    from pylatexenc import latexwalker

    depth = 0
    for brace in _BRACE.findall(source):
        depth += (brace == "{") - (brace == "}")
        limits.NESTING.check(depth)
    masked = _UNPARSED.sub(lambda match: match[1] or "?" * len(match[0]), source)
    walker = latexwalker.LatexWalker(_TRIMMED_RULE.sub(r"\1[\2]", masked), _context(), tolerant_parsing=False)
    try:
        return list(walker.get_latex_nodes()[0])
    except RecursionError:
        raise limits.NESTING.exceeded() from None
    except latexwalker.LatexWalkerError as error:
        raise ValueError(getattr(error, "pos", None) or 0) from error


def name_of(node: Any) -> str | None:
    return getattr(node, "macroname", None)


def arguments_of(node: Any) -> list[Any]:
    return list(node.nodeargd.argnlist or [None]) if node.nodeargd else [None]


def span_of(nodes: list[Any], source: Shown) -> Shown:
    return source[nodes[0].pos : nodes[-1].pos + nodes[-1].len]


def with_math_rendered(text: Shown) -> Shown:
    """Text that is not TeX, with the formulas that stand in it."""
    if not any(sign in text.text for sign in "$\\{"):
        return text
    rendered = text.sub(_FORMULA, lambda match: render_source(text[match.start() : match.end()]))
    return rendered if rendered is text else rendered.covering(text.as_cell())


def render_source(source: Shown) -> Shown:
    try:
        # Outside a document, a percent sign starts no comment.
        return render(parse(re.sub(r"(?<!\\)%", "?", source.text)), source)
    except ValueError:
        return source


def render(nodes: list[Any], source: Shown) -> Shown:
    """The nodes of one cell."""
    if not nodes:
        return source[:0]
    # One dollar sign alone is money, or a misread digit.
    dollars = len(re.findall(r"(?<!\\)\$", span_of(nodes, source).text))
    return _Typesetter(source, dollars % 2 == 0).nodes(nodes)


class _Typesetter:
    def __init__(self, source: Shown, dollars_pair: bool) -> None:
        self._source = source
        self._switches = {r"\(", r"\)", *["$"] * dollars_pair}
        self._in_math = self._in_unit = False

    def nodes(self, nodes: Iterable[Any]) -> Shown:
        queue = deque(piece for node in nodes if node is not None for piece in self._pieces(node))
        parts: list[Shown] = []
        while queue:
            item = queue.popleft()
            if isinstance(item, Shown):
                parts.append(self._characters(item, queue, parts))
            else:
                parts.append(self._node(item, queue, bool(Shown.join(parts[-2:]).text.strip())))
        return Shown.join(parts)

    def _pieces(self, node: Any) -> list[Any]:
        if not hasattr(node, "chars"):
            return [] if hasattr(node, "comment") else [node]
        own = span_of([node], self._source).unwrapped()
        return [own[match.start() : match.end()] for match in _PIECE.finditer(own.text)]

    def _characters(self, piece: Shown, queue: deque[Any], before: list[Shown]) -> Shown:
        following = queue[0] if queue else None
        if piece.text in self._switches:
            self._in_math = not self._in_math
            return piece[:0]
        is_script = piece.text == "^" or (
            piece.text == "_" and (self._in_math or hasattr(following, "nodelist"))
        )
        if is_script and following is not None:
            return self._argument(queue).as_cell().shifted(1 if piece.text == "^" else -1)
        if piece.text.isspace() and self._in_math:
            # TeX would close up two words as well, but the person who typed them meant two.
            parts_words = (
                before and before[-1].text[-1:].isalnum() and getattr(following, "text", "")[:1].isalnum()
            )
            return piece if parts_words else piece[:0]
        return piece.showing({"--": "–", "---": "—"}[piece.text]) if piece.text.startswith("--") else piece

    def _argument(self, queue: deque[Any]) -> Shown:
        """A group, a command or one character."""
        item = queue.popleft()
        if isinstance(item, Shown) and item.text.isspace() and queue:
            item = queue.popleft()
        if not isinstance(item, Shown):
            return self._node(item, queue, True)
        if item.text[1:]:
            queue.appendleft(item[1:])
        return item[:1]

    def _node(self, node: Any, queue: deque[Any], follows_text: bool) -> Shown:
        own, name = span_of([node], self._source), name_of(node)
        if hasattr(node, "nodelist"):
            return self.nodes(node.nodelist)
        if name is None or name in _FIXED:
            is_numbered = name == "footnotemark" and arguments_of(node)[0]
            return (
                self.nodes(arguments_of(node)).shifted(1)
                if is_numbered
                else own.showing(_FIXED.get(name or " ", " "))
            )
        if name in NO_TEXT:
            return own[:0]
        if name in WRAPPERS or name in _SHIFTS:
            shift = _SHIFTS.get(name, 0)
            if name == "raisebox" and follows_text:
                shift = -1 if "-" in self.nodes(arguments_of(node)[:1]).text else 1
            was_in_math, self._in_math = (
                self._in_math,
                self._in_math and not name.startswith(("text", "mbox")),
            )
            inner = self.nodes(arguments_of(node)[-1:]).shifted(shift)
            self._in_math = was_in_math
            return inner
        if name in ("SI", "qty", "si", "unit", "ang"):
            return self._quantity(name, arguments_of(node), own)
        return self._symbol(node, name, own, queue)

    def _quantity(self, name: str, arguments: list[Any], own: Shown) -> Shown:
        """siunitx's commands."""
        if name == "ang":
            angle, marks = self.nodes(arguments[-1:]), iter("°′″")
            angle = angle.sub(re.compile(";"), lambda _: next(marks, ";"))
            return Shown.join([angle, own[-1:].showing(next(marks, ""))])
        number = self.nodes(arguments[-2:0:-1]) if name in ("SI", "qty") else own[:0]
        self._in_unit = True
        unit = self.nodes(arguments[-1:])
        self._in_unit = False
        gap = "" if unit.text in ("%", "°", "′", "″") else " "
        return Shown.join([number, unit[:1].showing(gap * bool(number.text)), unit])

    def _symbol(self, node: Any, name: str, own: Shown, queue: deque[Any]) -> Shown:
        if self._in_unit:
            return own.showing(_UNITS.get(name, name))
        spec = _symbols().latex_context.get_macro_spec(name)
        if name in _ACCENTS and arguments_of(node)[0] is not None:
            return own.showing(_symbols().node_to_text(node).replace("\n", " "))
        if isinstance(symbol := getattr(spec, "simplify_repl", None), str) and len(symbol) == 1:
            return own.showing(symbol)
        parts = [own.unwrapped()]
        while queue and getattr(queue[0], "delimiters", None) == ("{", "}"):
            group = queue.popleft()
            braces = span_of([group], self._source)
            parts += [braces[:1], self.nodes(group.nodelist), braces[-1:]]
        return Shown.join(parts)


@cache
def _symbols() -> Any:
    from pylatexenc.latex2text import LatexNodes2Text

    return LatexNodes2Text()
