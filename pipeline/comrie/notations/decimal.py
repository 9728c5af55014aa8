"""Plain numbers: 12.5, .5, 1,200, 4·708, 19°51."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from decimal import Decimal as Exact
from typing import Any

import numpy as np

from comrie.model.arrays import Floats
from comrie.model.column import Column
from comrie.notations.affixes import AffixKeys
from comrie.notations.base import MAJORITY, ColumnSample, unnamed
from comrie.notations.decorations import decorations
from comrie.notations.figures import Figures
from comrie.notations.marks import GROUPED_FRACTION, plain, share
from comrie.notations.omissions import FEWEST_SHORT
from comrie.notations.precision import borrowed_decimals, decimals_of, varies
from comrie.notations.separators import Separators, is_grouped, is_orderly

_MOST_DIGITS, _MOST_DECIMALS = 18, 24
# Arrow pays for itself on a column this long.
_LONG_COLUMN = 300
_MARKED = re.compile(r"[-+]?[0-9]*([.,·°•'’:-])[0-9]+")
_ORDINARY = re.compile(r"-?[0-9.,]*[0-9]")
_LAKH_PLACES = re.compile(r"(?<=[0-9])(?=(?:[0-9]{2})*[0-9]{3}$)")
_GROUP_MARK = re.compile(r"(?m)(?<=[0-9])(?<!^0)[.,'’ ]{1,2}(?=[0-9]{3}(?![0-9]))")
_LAKHS = re.compile(r"-?[0-9]{1,2},[0-9]{2},[0-9]{2}")
# A fraction that is neither pandas' `.0` nor three digits after a misread comma.
_TENTHS = re.compile(r"\.(?:[1-9]|[0-9]{2}|[0-9]{4,})$|^-?0?\.[0-9]{3}$")
_LOWERED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_RAISED_POWER = "[⁻⁺]?[⁰¹²³⁴-⁹]{1,2}"
_POWER = re.compile(f"([1-9][0-9]?)({_RAISED_POWER})")
_SCIENTIFIC = re.compile(
    r"(?P<mantissa>[-+]?(?:[0-9]{1,18}(?:[.,·][0-9]{0,18})?|\.[0-9]{1,18}))?"
    rf"(?:(?<=[0-9.])(?:[eE]|D(?=[-+]))(?P<e>[-+]?0?[0-9]{{1,2}})|(?:^|(?<=[0-9]) ?[×x·*] ?)10\^?"
    rf"(?P<power>{_RAISED_POWER}|(?<=\^)[-+]?[0-9]{{1,2}}))"
)
_SURELY_SCIENTIFIC = re.compile(rf"(?![-+]?[0-9]+[eE][0-9]|10[⁰¹²³⁴-⁹]){_SCIENTIFIC.pattern}")
_WRITTEN_OUT = re.compile(r"(-?)([0-9]+)(?:\.([0-9]+))?")
_FIGURES = re.compile(r"([0-9]*)(?:[.,·]([0-9]{1,15}))?")


class Decimal(Figures, names=("decimal",)):
    is_plain, rank = True, 3

    class Options(AffixKeys):
        # Above the thousands, digits are grouped in twos: 12,34,567.
        lakhs: bool = False
        # Raised digits are powers, and `4E5` is a number, as `4.0E5` and `4E+5` are anyway.
        exponents: bool = False

    def __init__(self, column: Column) -> None:
        super().__init__(column)
        points = "".join(sorted({column.point, ".", "·"} - {column.thousands}))
        whole = f"[0-9]{{0,{_MOST_DIGITS}}}"
        if column.thousands:
            group = "['’]" if column.thousands in "'’" else re.escape(column.thousands)
            higher = f"[0-9]{{1,2}}(?:{group}[0-9]{{2}}){{0,7}}{group}[0-9]{{3}}|" * self.options.lakhs
            whole = f"{higher}[0-9]{{1,3}}(?:{group}[0-9]{{3}}){{1,5}}|{whole}"
        self._number = re.compile(f"([-+]?)({whole})(?:[{re.escape(points)}]([0-9]{{1,{_MOST_DECIMALS}}}))?")
        # Most cells are of this form, which needs no more than `float` once its commas are gone.
        whole = "(?:[0-9]{1,18}|[0-9]{1,3}(?:,[0-9]{3}){1,5})" if column.thousands == "," else "[0-9]{1,18}"
        fraction = {None: r"(?:\.[0-9]{1,18})?", 0: ""}.get(column.decimals, rf"\.[0-9]{{{column.decimals}}}")
        self._usual = re.compile(
            f"-?{whole}{fraction}" + r"(?:\.0)?" * (column.suffix == ".0" and not fraction)
        )
        self._ungrouped = dict.fromkeys(map(ord, "'’" + (column.thousands or "")))
        # Under a carry of 0.01, 0.30535 is printed as 535.
        fractional = column.carry is not None and column.carry < 1 and column.decimals is not None
        self._short_digits = round(math.log10((column.carry or 1) / self.resolution())) if fractional else 0

    @classmethod
    def detect(cls, sample: ColumnSample) -> Column:
        keys, texts = decorations(sample)
        table = sample.conventions
        if not sample.is_simple and _has_exponents(sample.figures):
            return unnamed(**keys, point=table.point, exponents=True)
        if (
            sum(bool(_SURELY_SCIENTIFIC.fullmatch(text)) for text in texts if not sample.is_simple)
            > table.is_worn
        ):
            keys["decimals"] = None
        if any(" " in text for text in texts) and share(GROUPED_FRACTION, texts) > MAJORITY:
            texts = [text.replace(" ", "") for text in texts]
        floats = sum(text.endswith(".0") for text in texts)
        # pandas gives whole numbers a `.0` in any column with a gap.
        is_float = floats and (
            table.from_pandas or (floats == len(texts) < len(sample.texts) and not is_orderly(texts))
        )
        if is_float and not keys["suffix"] and not any(map(_TENTHS.search, texts)):
            keys["suffix"], texts = ".0", [text.removesuffix(".0") for text in texts]
        # Among per cents such as 11.810, a comma is a misread point.
        are_rates = keys["suffix"] == "%" and any(text[-4:-3] == table.point for text in texts)
        if not are_rates and (group := _thousands(texts, table.separators)):
            keys |= {"thousands": group} | ({"lakhs": True} if any(map(_LAKHS.match, texts)) else {})
            keys["assumed"] = ("thousands",) * (table.separators.is_assumed and group in ".,")
            texts = _ungrouped(texts, group)
        odd = () if sample.is_simple else texts
        marks = Counter(match[1] for text in odd if (match := _MARKED.fullmatch(text.lstrip("-"))))
        point = next(
            (p for p in "°·" if marks[p] > MAJORITY * max(marks.total(), len(texts) / 2)), table.point
        )
        decimals = decimals_of(texts)
        decimals = decimals or borrowed_decimals(texts, table.pointed) or decimals
        column = unnamed(**{"point": point, "decimals": decimals} | keys)
        return column.model_copy(update={"decimals": None}) if varies(column, sample) else column

    def carries(self, texts: Sequence[str]) -> Iterator[dict[str, Any]]:
        bare = (text.replace(self.column.thousands or " ", "").replace(" ", "") for text in texts if text)
        shapes = [(len(m[1]), len(m[2] or "")) for text in bare if (m := _FIGURES.fullmatch(text))]
        for (digits, fraction), count in Counter(shapes).most_common(2):
            whole, decimals = shapes[0]
            if count >= FEWEST_SHORT * len(shapes) and digits + fraction < whole + decimals:
                if fraction == decimals:
                    yield {"carry": 10.0**digits, "decimals": decimals}
                elif not fraction and digits < decimals:
                    yield {"carry": 10.0 ** (digits - decimals), "decimals": decimals}

    def shown(self, value: float) -> str:
        printed = self.format(value)
        return printed if self.column.thousands else printed.replace(self.column.point, ".")

    def clean(self, text: str) -> str:
        if _ORDINARY.fullmatch(text) and not self.column.suffix:
            return text
        seen, mark, _ = self.affixes.strip(text)
        if self.options.exponents and (power := _POWER.fullmatch(plain(text))):
            return f"{Exact(power[1]) ** int(power[2].translate(_LOWERED)):f}"
        if mark[-1:].isalpha() and text.endswith(seen + mark) and self._lacks_a_digit(seen):
            return seen + mark
        if (number := self._in_full(plain(text) if "10" in seen and mark else seen)) is not None:
            return number
        if " " not in seen or not GROUPED_FRACTION.fullmatch(seen):
            return seen
        closed = seen.replace(" ", "")
        return closed if len(re.split("[.,·]", closed)[1]) == self.column.decimals else seen

    def mark(self, text: str) -> str:
        mark = super().mark(text)
        # A power, or a letter in a digit's place, is part of the number.
        return mark if mark and self.clean(text) == self.clean(self.affixes.strip(text).number) else ""

    def _lacks_a_digit(self, seen: str) -> bool:
        """Whether a letter after this text stands where the column's form has a digit: `1,30r`."""
        return self.read(seen) is None and self.read(seen + "1") is not None

    def _in_full(self, seen: str) -> str | None:
        """A number with an exponent, written out."""
        match = (_SCIENTIFIC if self.options.exponents else _SURELY_SCIENTIFIC).fullmatch(seen)
        # Among fixed decimals, 3.1E3 is a misread 3.163.
        if not match or (self.column.decimals is not None and re.search("[eE][0-9]", seen)):
            return None
        mantissa = (match["mantissa"] or "1").replace(",", ".").replace("·", ".")
        exponent = (match["e"] or match["power"]).translate(_LOWERED)
        return f"{Exact(f'{mantissa}E{exponent}'):f}"

    def _parts(self, text: str) -> tuple[str, str, str] | None:
        match = self._number.fullmatch(seen := self.clean(text))
        if not match and seen != text:
            match = _WRITTEN_OUT.fullmatch(seen) if _SCIENTIFIC.search(text) else None
        if not match or not (match[2] or match[3]):
            return None
        return match[1], match[2].translate(self._ungrouped), match[3] or ""

    def literal(self, text: str) -> float | None:
        parts = self._parts(text)
        return None if parts is None else float("{}{}.{}0".format(*parts)) + 0.0

    def read(self, text: str) -> float | None:
        if text in ("", "-") or (parts := self._parts(text)) is None:
            return None
        sign, whole, fraction = parts
        if self._short_digits and not sign and not fraction and len(whole) == self._short_digits:
            return round(int(whole) * self.resolution(), 15)
        value = float(f"{sign}{whole}.{fraction}0") + 0.0
        if self.column.decimals not in (None, len(fraction)) and (whole, fraction) != ("0", ""):
            return None
        lost_point = self.column.decimals is None and not fraction and not self.column.allows(value)
        return None if lost_point or (self.column.signed and value and not sign) else value

    def read_all(self, texts: Sequence[str]) -> Floats:
        column = self.column
        has_rules = column.signed or self._short_digits or (column.range and column.decimals is None)
        if has_rules or column.thousands == ".":
            return super().read_all(texts)
        if len(texts) < _LONG_COLUMN:
            usual, listed = self._usual.fullmatch, texts.tolist() if hasattr(texts, "tolist") else texts
            found = [float(text.replace(",", "")) if usual(text) else self.read(text) for text in listed]
            return np.array(found, float) + 0.0
        import pyarrow as pa
        import pyarrow.compute as pc

        strings = pa.array(texts, pa.large_string())
        ordinary = pc.if_else(pc.match_substring_regex(strings, f"^{self._usual.pattern}$"), strings, "nan")
        values = np.asarray(pc.cast(pc.replace_substring(ordinary, ",", ""), pa.float64())) + 0.0
        others = np.flatnonzero(np.isnan(values))
        values[others] = super().read_all(strings.take(others).to_pylist())
        return values

    def resolution(self, text: str = "") -> float:
        if self.column.decimals is None and (parts := self._parts(text)):
            return 10.0 ** -len(parts[2])
        return super().resolution()

    def magnitudes(self, digits: str, marks: tuple[int, ...]) -> Iterator[float]:
        decimals = self.column.decimals
        if decimals is None:
            # Only a declared range can say where a lost point stood.
            places = range(len(digits) + 1) if self.column.range else (*marks, len(digits))
            yield from (float(f"{digits[:at]}.{digits[at:]}0") for at in places)
        elif len(digits) >= decimals or len(digits) == self._short_digits or not int(digits):
            yield float(f"{digits}e-{decimals}")
            # A speck read as a last zero changes no digit: 1570 may be 1.570, which is 1.57.
            if decimals and not marks and len(digits) > decimals + 1 and digits.endswith("0"):
                yield from self.magnitudes(digits[:-1], marks)

    def is_short(self, text: str) -> bool:
        if self.column.carry is None:
            return False
        value = self.read(text)
        return value is not None and 0 <= value < self.column.carry

    def format(self, value: float) -> str:
        return self._print(value, self._decimals(value))

    def forms(self, value: float) -> list[str]:
        if self.column.wraps:
            value = round(value % self.column.wraps, 10)
        least = self._decimals(value)
        forms = [self._print(value, least)]
        if self.column.decimals is None:
            forms += [self._print(value, least + padding) for padding in (1, 2)]
        if abs(value) < 1 and least:
            forms += [form.replace("0", "", 1) for form in forms]
        if self.column.thousands and abs(value) >= 1000:
            forms.append(forms[0].replace(self.column.thousands, ""))
        if self.column.carry and value >= 0:
            forms += self._short_forms(self.remainder(value), least)
        return forms

    def _short_forms(self, rest: float, decimals: int) -> list[str]:
        if self._short_digits:
            return [f"{round(rest / self.resolution()):0{self._short_digits}d}"]
        short = self._print(rest, decimals)
        widest = self._print((self.column.carry or 1) - 10.0**-decimals, decimals)
        return [short, short.zfill(len(widest))]

    def _decimals(self, value: float) -> int:
        if self.column.decimals is not None:
            return self.column.decimals
        return len(np.format_float_positional(float(f"{value:.14g}")).partition(".")[2])

    def _print(self, value: float, decimals: int) -> str:
        value = round(value, decimals)
        if not self.column.thousands:
            return self.sign(value) + f"{abs(value):.{decimals}f}".replace(".", self.column.point)
        marks = str.maketrans({",": self.column.thousands, ".": self.column.point})
        text = f"{abs(value):,.{decimals}f}"
        if self.options.lakhs:
            whole, point, fraction = text.replace(",", "").partition(".")
            text = _LAKH_PLACES.sub(",", whole) + point + fraction
        return self.sign(value) + text.translate(marks)


def _thousands(texts: Sequence[str], separators: Separators) -> str | None:
    """The table's mark if this column has it, or else a space or apostrophe that parts most long numbers."""
    if separators.group and is_grouped(texts, separators):
        return separators.group
    joined = "\n".join(texts)
    if separators.point == "," and "." in joined and is_grouped(texts, separators):
        return "."
    for group in (group for group in " '’" if group in joined):
        count = share(
            re.compile(rf"[-+]?[1-9][0-9]{{0,2}}(?:{group}[0-9]{{3}})+(?:[.,·][0-9]+)?"), texts
        ) * len(texts)
        # Many styles leave four digits unparted.
        long = re.findall(rf"(?m)^[-+]?[0-9]{{{5 if count > 2 or separators.point == ',' else 4}}}", joined)
        thousandths = re.findall(r"(?m)^[-+]?[0-9]*[.,·][0-9]{3}$", joined)
        if round(count) > max(len(long), len(thousandths)) and not (
            separators.group or _are_merged(texts, group)
        ):
            return group
    return None


def _ungrouped(texts: Sequence[str], group: str) -> list[str]:
    """Without the thousands marks, nor the points and spaces that OCR made of them."""
    return _GROUP_MARK.sub("", "\n".join(texts)).replace(group, "").split("\n")


def _has_exponents(texts: Sequence[str]) -> bool:
    """Whether 10² and 4E5 are powers, and not a footnote and a misread digit."""
    powers = [match for text in texts if (match := _POWER.fullmatch(text))]
    bases = Counter(match[1] for match in powers)
    is_series = len({match[2] for match in powers}) > 1 and len(bases) == 1
    if is_series and ("10" in bases or len(powers) > MAJORITY * len(texts)):
        return True
    return share(_SCIENTIFIC, texts) > MAJORITY


def _are_merged(texts: Sequence[str], group: str) -> bool:
    """`303 311` beside `307` is two rows that OCR ran together: nothing lies between the two sizes."""
    lengths = {len(text.replace(" ", "")) for text in texts if text.replace(" ", "").isdigit()}
    return group == " " and bool(lengths & {1, 2, 3}) and not lengths & {4, 5}
