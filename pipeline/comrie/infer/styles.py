"""How a column prints its values: notation, decimals, signs and marks."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from comrie.constraints.smooth.smoothness import is_exact, runs_smoothly
from comrie.infer.marks import DecimalMark
from comrie.infer.omissions import with_omissions
from comrie.infer.precision import decimals_of
from comrie.infer.rows import is_figure
from comrie.infer.values import readings_of, values_of
from comrie.model.column import Column
from comrie.notations import notation_for, text_notation_for
from comrie.notations.marks import GROUPED_FRACTION, is_blank, is_ditto

Options = dict[str, Any]

_UNNAMED = "unnamed"
_SECONDS = r"[0-5]?[0-9](?:[.,·](?P<decimals>[0-9]+))?"
_SIXTIETHS: list[tuple[Options, re.Pattern[str]]] = [
    (options, re.compile(rf"[-+]?[0-9]{{1,4}}{rest}"))
    for options, rest in (
        (
            {"notation": "degrees", "parts": 3},
            rf" ?[°º] ?[0-5]?[0-9](?: ?[′'’] ?| ){_SECONDS} ?(?:[″\"”]|''|′′)?",
        ),
        ({"notation": "degrees"}, rf" ?[°º](?: |(?=.*[′'’.])){_SECONDS} ?[′'’]?"),
        ({"notation": "hours"}, rf"(?::| ?h ?| )[0-5][0-9](?::| ?m ?| )(?=[0-9]{{2}}){_SECONDS} ?s?"),
        (
            {"notation": "minutes"},
            rf"(?::(?=[0-9]{{2}})| ?m ?| (?=[0-9]{{2}}(?![0-9])|[0-9][.,·])){_SECONDS} ?s?",
        ),
    )
]
_SHORT = re.compile(rf"{_SECONDS} ?[′'’]?")
_MARKED = re.compile(r"[-+]?[0-9]*([.,·°•'’:-])[0-9]+")
_FRACTION = re.compile(r"[0-9]* ?(?:[¼½¾⅓⅔⅛⅜⅝⅞]|\\[dt]?frac.*)|[0-9]+ [0-9]/[0-9]{1,2}")
_SUFFIX = re.compile(r"(?<=[0-9]) ?([%‰°′″'.]|°[CF]|[^\W\d_]{1,4}\.?)$")
_DATE = re.compile(r"(?=.*[0-9]{4})(?:.*[^\W\d_]{3}.*|[0-9]+[-/.][0-9]+[-/.][0-9]+)")
# Figures that no notation reads, and that would be misread as damaged ones.
_FOREIGN = re.compile(r"[$£€] ?[0-9][0-9,.]*|[0-9.]+[-–/][0-9.]+[-–/][0-9.]+")
_RANGE = re.compile(r"([0-9]+(?:\.[0-9]+)?) ?(?:--?|[–—]) ?([0-9]+(?:\.[0-9]+)?)")
_CODE = re.compile(r"(?![OoIl])[A-Za-z]{1,2}[-. ]?[0-9]+[A-Za-z]?")
_LETTERED = re.compile(r"[0-9][0-9.°′' ]*[A-Za-z]")
_GROUPS = ",. '’"
_COMMON = 0.3
# Two lengths of fraction are rivals if each has this share of a column, and they change places this often.
_RIVAL, _MINGLED = 0.15, 5
_MOST = 0.6
_NEARLY_ALL = 0.85
_LEAST_LEGIBLE = 0.4
# The cost of a changed mark and a speck, or of one figure read as a letter.
_SLIGHT_DAMAGE = 5.5
_FEWEST_CLASSES = 4
# With this many different two-digit endings all under 60, they are no hundredths.
_ENDINGS_TO_TELL = 12


def infer_column(texts: Sequence[str], mark: DecimalMark) -> Column:
    """A column, as yet unnamed, that reads these texts. They come in the order of their series."""
    printed = [text for text in texts if not is_blank(text) and not is_ditto(text)]
    if _share(_DATE, printed) > _MOST and _are_dates(printed):
        return Column(name=_UNNAMED, notation="date")
    if _share(_FRACTION, printed) > _COMMON / 2 and _is_legible(
        Column(name=_UNNAMED, notation="fraction"), printed
    ):
        return Column(name=_UNNAMED, notation="fraction")
    figures = [text for text in printed if is_figure(text)]
    if (
        len(figures) <= len(printed) / 2
        or _share(_FOREIGN, figures) > _MOST
        or _are_ranges(figures)
        or _are_codes(figures)
    ):
        return Column(name=_UNNAMED, notation="text")
    options = _decorations(texts, figures)
    bare = [text.strip("()") if options.get("brackets") else text for text in figures]
    options |= _sixtieths(bare, mark) or _decimal(bare, mark)
    column = Column(name=_UNNAMED, **options)
    if (carried := with_omissions(column, texts)) is not column:
        return carried
    return column if _is_legible(column, printed) else Column(name=_UNNAMED, notation="text")


def _share(pattern: re.Pattern[str], texts: Sequence[str]) -> float:
    return sum(pattern.fullmatch(text) is not None for text in texts) / max(len(texts), 1)


def _are_dates(texts: Sequence[str]) -> bool:
    readings = text_notation_for(Column(name=_UNNAMED, notation="date")).read_column(texts)
    return sum(reading.text is not None for reading in readings) > _MOST * len(texts)


def _is_legible(column: Column, texts: Sequence[str]) -> bool:
    notation = notation_for(column)
    unread = [text for text, value in zip(texts, notation.read_all(texts), strict=True) if np.isnan(value)]
    illegible = sum(
        notation.literal(text) is None
        and all(each.cost > _SLIGHT_DAMAGE for each in readings_of(column, text))
        for text in unread
    )
    return illegible <= (1 - _LEAST_LEGIBLE) * len(texts)


def _are_codes(texts: Sequence[str]) -> bool:
    """A17 and 34S have letters that are no misread digits. One letter after them all is a unit."""
    endings = {text[-1] for text in texts if text[-1].isalpha()}
    return _share(_CODE, texts) >= _NEARLY_ALL or (
        _share(_LETTERED, texts) >= _NEARLY_ALL and len(endings) > 1
    )


def _are_ranges(texts: Sequence[str]) -> bool:
    """Classes such as 10-19, which are no numbers with a misread point."""
    ends = [match for text in texts if (match := _RANGE.fullmatch(text))]
    rising = sum(float(match[1]) < float(match[2]) for match in ends)
    starts = {match[1] for match in ends}
    return rising >= _MOST * len(texts) and len(starts) >= min(len(ends), _FEWEST_CLASSES)


def _decorations(texts: Sequence[str], figures: Sequence[str]) -> Options:
    options: Options = {}
    if sum(is_blank(text) and bool(text.strip(" .")) for text in texts) >= max(2, len(texts) / 20):
        options["dashes"] = True
    if sum(text.startswith("(") and text.endswith(")") for text in figures) >= 2:
        options["brackets"] = True
    signs = Counter(text[0] for text in figures if text.strip("0.,"))
    if signs["+"] >= 2 and signs["+"] >= _MOST * (signs.total() - signs["-"]):
        options["signed"] = True
    return options


def _sixtieths(texts: Sequence[str], mark: DecimalMark) -> Options | None:
    """Many cells must be in full, or a few while the rest print only their last part."""
    for options, pattern in _SIXTIETHS:
        full = [match for text in texts if (match := pattern.fullmatch(text))]
        if not full:
            continue
        decimals = Counter(len(match["decimals"] or "") for match in full)
        usual = decimals.most_common(1)[0][0]
        short = [m for text in texts if (m := _SHORT.fullmatch(text)) and len(m["decimals"] or "") == usual]
        with_short = len(full) + len(short) > _NEARLY_ALL * len(texts) or (
            len(full) > 2 and len(full) + len(short) > _MOST * len(texts)
        )
        is_marked = usual > 0 or not all(match[0].replace(" ", "").isdigit() for match in full)
        if len(full) > (_COMMON if is_marked else _MOST) * len(texts) or (is_marked and with_short):
            return options | {"decimals": _last_decimals(options, full, usual, mark), "point": mark}
    return None


def _last_decimals(
    options: Options, full: Sequence[re.Match[str]], usual: int, mark: DecimalMark
) -> int | None:
    """OCR may add a figure to half of a column. Unlike a printed one, it follows no curve."""
    lengths = np.array([len(match["decimals"] or "") for match in full])
    common = [length for length in np.unique(lengths).tolist() if np.mean(lengths == length) >= _RIVAL]
    if len(common) == 2 and common[0] and np.count_nonzero(np.diff(lengths)) >= _MINGLED:
        longer = Column(name=_UNNAMED, **options, decimals=common[1], point=mark)
        values = notation_for(longer).read_all([match[0] for match in full])
        return common[1] if is_exact(values, notation_for(longer).resolution()) else common[0]
    return usual if np.mean(lengths == usual) >= _MOST else None


def _decimal(texts: Sequence[str], mark: DecimalMark) -> Options:
    options: Options = {}
    if _share(GROUPED_FRACTION, texts) > _MOST:
        texts = [text.replace(" ", "") for text in texts]
    suffixes = Counter(match[1] for text in texts if (match := _SUFFIX.search(text)))
    for suffix, count in suffixes.most_common(1):
        if count > _MOST * len(texts):
            options["suffix"] = suffix
            texts = [text.removesuffix(suffix).rstrip() for text in texts]
    if group := _thousands(texts, mark):
        options["thousands"] = group
        texts = [text.replace(group, "") for text in texts]
    marks = Counter(match[1] for text in texts if (match := _MARKED.fullmatch(text.lstrip("-"))))
    point = next((point for point in "°·" if marks[point] > _MOST * max(marks.total(), len(texts) / 2)), mark)
    if point == "°" and _are_minutes_of_arc(texts):
        return {"notation": "degrees", "decimals": 0}
    return options | {"point": point, "decimals": decimals_of(texts)}


def _thousands(texts: Sequence[str], mark: DecimalMark) -> str | None:
    """The mark that groups most of the numbers that are long enough to have one."""
    long = sum(
        re.match("[-+]?[0-9]{5}" if mark == "," else "[-+]?[0-9]{4}", text) is not None for text in texts
    )
    for group in _GROUPS.replace(mark, ""):
        grouped = re.compile(rf"[-+]?[1-9][0-9]{{0,2}}(?:[{group}][0-9]{{3}})+(?:[{mark}·][0-9]+)?")
        count = sum(grouped.fullmatch(text) is not None for text in texts)
        # Among numbers with three decimals, it is a misread point.
        thousandths = sum(
            re.fullmatch(rf"[-+]?[0-9]*[{mark}·][0-9]{{3}}", text) is not None for text in texts
        )
        fewer = sum(re.match(r"[-+]?[0-9]{4}(?![0-9])", text) is not None for text in texts)
        if count > max((long - fewer if count > 2 else long), thousandths) and not _are_merged(texts, group):
            return group
    return None


def _are_merged(texts: Sequence[str], group: str) -> bool:
    """`303 311` beside `307` is two rows that OCR ran together: nothing lies between the two sizes."""
    lengths = {len(text.replace(" ", "")) for text in texts if text.replace(" ", "").isdigit()}
    return group == " " and bool(lengths & {1, 2, 3}) and not lengths & {4, 5}


def _are_minutes_of_arc(texts: Sequence[str]) -> bool:
    """Whether 19°51 is 19° 51′. If not, the degree sign stands for the point."""
    endings = [text.partition("°")[2] for text in texts if "°" in text]
    minutes = [ending for ending in endings if re.fullmatch("[0-5][0-9]", ending)]
    if len(minutes) < _NEARLY_ALL * len(endings):
        return False
    as_minutes = Column(name=_UNNAMED, notation="degrees", decimals=0)
    as_hundredths = Column(name=_UNNAMED, point="°", decimals=2)
    if len(set(minutes)) >= _ENDINGS_TO_TELL or not runs_smoothly(values_of(as_hundredths, texts), 0.01):
        return True
    roughness = [np.nansum(np.abs(np.diff(values_of(c, texts), 2))) for c in (as_minutes, as_hundredths)]
    return bool(roughness[0] < roughness[1])
