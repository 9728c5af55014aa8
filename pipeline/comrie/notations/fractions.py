"""Whole numbers with a fraction: 6¾, 6 3/4, and the same in LaTeX or HTML."""

import fractions
import re
import unicodedata
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from comrie.model.column import Column
from comrie.notations.base import ColumnSample, Notation, Reading, unnamed
from comrie.notations.conventions import bare
from comrie.notations.decorations import decorations
from comrie.notations.error_model import COSTS
from comrie.notations.glyphs import DIGITS, LOOKS_LIKE, USUAL, Confusions
from comrie.notations.marks import plain

_VULGAR = {unicodedata.normalize("NFKC", glyph).replace("⁄", "/"): glyph for glyph in "¼½¾⅓⅔⅕⅖⅗⅘⅙⅚⅛⅜⅝⅞"}
_SMALL_FIGURES = re.compile(f"[⁰¹²³⁴-⁹]+|[₀-₉]+|[{''.join(_VULGAR.values())}]")
_LATEX_FRACTION = re.compile(r"\\[dts]?frac *(?:\{([^{}]*)\}|([0-9])) *(?:\{([^{}]*)\}|([0-9]))")
_LATEX_DEGREE = re.compile(r"\^(?:\\circ|o|\{(?:\\circ|o)\})")
_MARKUP = re.compile(r"</?[A-Za-z][^<>]*>|\\(?:text|mathrm|[,;! ])|[$^]")
_LATEX_GROUP = re.compile(r"_?\{([^{}]*)\}")
_MIXED = re.compile(r"([0-9]{1,15}(?:\.[0-9]{1,15})?)|(?:([0-9]{1,15})[ -])?([0-9]{1,2})/([0-9]{1,3})")
_FRACTION = re.compile(r"[0-9]* ?(?:[¼½¾⅓⅔⅛⅜⅝⅞]|\\[dt]?frac.*)|[0-9]+[ -][0-9]{1,2}/[0-9]{1,2}")
_LEAST_FRACTIONS = 0.15
_RANGE_MARK = re.compile(r"(?<=[^\s-]) ?(?:[-–—]|to) ?")

QUARTERS = (0.25, 0.5, 0.75)
# A fraction is one small glyph, and OCR keeps some piece of it.
_REMNANTS = {left: costs for left, *costs in COSTS.remnants}
_LONGEST_REMNANT = 4
_BAR = re.compile(r"[/_\[\]-]")
_MOST_GLYPHS = 24


class Mixed(NamedTuple):
    """A reading of a mixed number. If `guessed`, a fraction was printed, but the text does not say which."""

    value: float
    cost: float
    guessed: bool = False


@lru_cache(maxsize=8192)
def flatten(text: str) -> str:
    """One spelling for all markup: a fraction is ` 3/4`, and what is raised or lowered follows a space."""
    text = _LATEX_FRACTION.sub(lambda m: f" {m[1] or m[2] or ''}/{m[3] or m[4] or ''} ", text)
    text = _LATEX_GROUP.sub(r" \1 ", _LATEX_DEGREE.sub("°", text))
    text = plain(_MARKUP.sub(" ", text))
    text = _SMALL_FIGURES.sub(lambda m: f" {unicodedata.normalize('NFKC', m[0])} ", text)
    return " ".join(text.replace("⁄", "/").split()).replace(" /", "/").replace("/ ", "/")


def has_figure(text: str) -> bool:
    return any(glyph in DIGITS for glyph in text)


def read_mixed(flat: str) -> float | None:
    """The value of an undamaged, unsigned number. `11/2` is not one: it has lost the space of 1 1/2."""
    if not (match := _MIXED.fullmatch(flat)):
        return None
    if match[1]:
        return float(match[1])
    above, below = int(match[3]), int(match[4])
    return int(match[2] or 0) + above / below if 0 < above < below else None


def mixed_readings(flat: str) -> list[Mixed]:
    """Each way to take a flattened text as whole digits followed by what is left of a fraction."""
    if len(flat) > _MOST_GLYPHS:
        return []
    if not flat.isdigit() and (exact := read_mixed(flat)) is not None:
        return [Mixed(exact, 0.0)]
    found = []
    for cut in range(len(flat) + 1):
        if flat[:cut].endswith(" ") or (flat[cut:].startswith("/") and " " in flat[:cut]):
            continue
        for whole in _wholes(flat[:cut]):
            found += [
                Mixed(whole.value + part.value, whole.cost + part.cost, part.guessed)
                for part in _parts(flat[cut:])
                if cut or part.value
            ]
    return found


def _wholes(seen: str) -> Iterator[Reading]:
    if not seen:
        yield Reading(0, COSTS.no_whole_part)
        return
    glyphs = seen.replace(" ", "")
    disguised = [glyph for glyph in glyphs if glyph not in DIGITS]
    if len(disguised) > 1:
        return
    cost = seen.count(" ") * COSTS.space_in_whole + len(disguised) * COSTS.disguised_whole
    spellings = [glyphs.replace(g, digit) for g in disguised for digit in LOOKS_LIKE.get(g, "")]
    for digits in spellings if disguised else [glyphs]:
        yield Reading(int(digits), cost + COSTS.leading_zero * (len(digits) > 1 and digits[0] == "0"))


def _parts(seen: str) -> Iterator[Mixed]:
    glyphs = seen.replace(" ", "")
    if not glyphs:
        yield Mixed(0.0, 0.0)
    elif "/" in glyphs and (exact := read_mixed(glyphs)) is not None:
        yield Mixed(exact, COSTS.remnant_set_apart)
    elif len(glyphs) <= _LONGEST_REMNANT:
        figures = _BAR.sub("", glyphs)
        if "/" in glyphs and figures not in _REMNANTS:
            figures = figures[-1:]
        further = 0 if figures in _REMNANTS else len(figures) - 1
        costs = _REMNANTS.get(figures) or _REMNANTS["0" if has_figure(figures) else ""]
        spacing = -COSTS.remnant_set_apart if seen.startswith(" ") else COSTS.space_in_whole * seen.count(" ")
        extra = further * COSTS.further_remnant + spacing
        yield from (Mixed(part, cost + extra, True) for part, cost in zip(QUARTERS, costs, strict=True))


def format_mixed(magnitude: float) -> str:
    whole, part = divmod(fractions.Fraction(magnitude).limit_denominator(1000), 1)
    if not part:
        return str(whole)
    return f"{whole or ''}{_VULGAR.get(str(part), f' {part}')}".strip()


def cheapest(readings: list[Reading]) -> list[Reading]:
    """Each value once, at its least cost, cheapest first."""
    costs = dict(sorted(readings, key=lambda reading: -reading.cost))
    return sorted((Reading(*item) for item in costs.items()), key=lambda r: (r.cost, r.value))


class Fraction(Notation, names=("fraction",)):
    @classmethod
    def detect(cls, sample: ColumnSample) -> Column | None:
        numbers = [bare(text).replace(",", "") for text in sample.printed if not text.isdigit()]
        fractions = [number for number in numbers if _FRACTION.fullmatch(number)]
        # On a sound page, one ½ is enough.
        is_sure = not sample.conventions.is_worn and any(not number.isascii() for number in fractions)
        if not is_sure and len(fractions) <= _LEAST_FRACTIONS * len(sample.printed):
            return None
        group = sample.conventions.separators.group == "," and any("," in text for text in sample.figures)
        return unnamed(
            notation="fraction", thousands="," if group else None, **decorations(sample, is_plain=False)[0]
        )

    def clean(self, text: str) -> str:
        seen, group = super().clean(flatten(text)), self.column.thousands
        return re.sub(f"(?<=[0-9]){re.escape(group)}(?=[0-9]{{3}}(?![0-9]))", "", seen) if group else seen

    def _signed(self, text: str) -> tuple[int, str]:
        seen = self.clean(text)
        return (-1 if seen.startswith("-") else 1), seen[seen.startswith(("-", "+")) :].strip()

    def read(self, text: str) -> float | None:
        sign, seen = self._signed(text)
        magnitude = read_mixed(seen)
        return None if magnitude is None else sign * magnitude + 0.0

    def readings(self, text: str) -> list[Reading]:
        sign, seen = self._signed(text)
        if not has_figure(seen):
            return []
        return cheapest([Reading(sign * found.value + 0.0, found.cost) for found in mixed_readings(seen)])

    def resolution(self, text: str = "") -> float:
        denominator = fractions.Fraction(self.read(text) or 0).limit_denominator(1000).denominator
        return min(QUARTERS[0], 1 / denominator)

    def format(self, value: float) -> str:
        return ("-" if value < 0 else "") + format_mixed(abs(value))

    def misread_cost(self, value: float, text: str, confusions: Confusions = USUAL) -> float:
        as_read = [reading.cost for reading in self.readings(text) if reading.value == value]
        return min([*as_read, confusions.cost(flatten(self.format(value)), self.clean(text))])


class RangeEnd(Fraction, names=("range-from", "range-to")):
    """One end of a range that is printed as one cell: `6¾-7`, `0 to 10`."""

    def clean(self, text: str) -> str:
        seen = super().clean(text)
        # LaTeX writes the dash as `--`, but after a negative start the second is a minus.
        ends = _RANGE_MARK.split(seen if seen.startswith("-") else seen.replace("--", "-"))
        return ends[self.column.notation == "range-to"].strip() if len(ends) == 2 else ""
