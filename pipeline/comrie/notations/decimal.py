"""Plain numbers: 12.5, .5, 1,200, 4·708, 19°51."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from comrie.model.arrays import Floats
from comrie.model.column import Column
from comrie.notations.base import MAJORITY, ColumnSample, unnamed
from comrie.notations.figures import Figures, decorations
from comrie.notations.marks import GROUPED_FRACTION, share
from comrie.notations.omissions import FEWEST_SHORT
from comrie.notations.precision import decimals_of

_MOST_DIGITS = 18
_MARKED = re.compile(r"[-+]?[0-9]*([.,·°•'’:-])[0-9]+")
_SUFFIX = re.compile(r"(?<=[0-9]) ?([%‰°′″'.]|°[CF]|[^\W\d_]{1,4}\.?)$")
_GROUPS = ",. '’"
_FIGURES = re.compile(r"([0-9]*)(?:[.,·]([0-9]{1,15}))?")


class Decimal(Figures, names=("decimal",)):
    is_plain, rank = True, 3

    def __init__(self, column: Column) -> None:
        super().__init__(column)
        points = "".join(sorted({column.point, ".", "·"} - {column.thousands}))
        whole = f"[0-9]{{0,{_MOST_DIGITS}}}"
        if column.thousands:
            whole = f"[0-9]{{1,3}}(?:{re.escape(column.thousands)}[0-9]{{3}}){{1,5}}|{whole}"
        self._number = re.compile(f"([-+]?)({whole})(?:[{re.escape(points)}]([0-9]{{1,{_MOST_DIGITS}}}))?")
        # Under a carry of 0.01, 0.30535 is printed as 535.
        fractional = column.carry is not None and column.carry < 1 and column.decimals is not None
        self._short_digits = round(math.log10((column.carry or 1) / self.resolution())) if fractional else 0

    @classmethod
    def detect(cls, sample: ColumnSample) -> Column:
        keys, texts = decorations(sample)
        if share(GROUPED_FRACTION, texts) > MAJORITY:
            texts = [text.replace(" ", "") for text in texts]
        suffixes = Counter(match[1] for text in texts if (match := _SUFFIX.search(text)))
        for suffix, count in suffixes.most_common(1):
            if count > MAJORITY * len(texts):
                keys["suffix"] = suffix
                texts = [text.removesuffix(suffix).rstrip() for text in texts]
        if group := _thousands(texts, sample.mark):
            texts = [text.replace(group, "") for text in texts]
        marks = Counter(match[1] for text in texts if (match := _MARKED.fullmatch(text.lstrip("-"))))
        point = next(
            (p for p in "°·" if marks[p] > MAJORITY * max(marks.total(), len(texts) / 2)), sample.mark
        )
        return unnamed(**keys, thousands=group, point=point, decimals=decimals_of(texts))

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
        text = super().clean(text)
        if " " not in text or not GROUPED_FRACTION.fullmatch(text):
            return text
        closed = text.replace(" ", "")
        return closed if len(re.split("[.,·]", closed)[1]) == self.column.decimals else text

    def _parts(self, text: str) -> tuple[str, str, str] | None:
        match = self._number.fullmatch(self.clean(text))
        if not match or not (match[2] or match[3]):
            return None
        return match[1], match[2].replace(self.column.thousands or " ", ""), match[3] or ""

    def literal(self, text: str) -> float | None:
        parts = self._parts(text)
        return None if parts is None else float("{}{}.{}0".format(*parts)) + 0.0

    def read(self, text: str) -> float | None:
        if (parts := self._parts(text)) is None:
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
        import pyarrow as pa
        import pyarrow.compute as pc

        column = self.column
        if (
            column.signed
            or column.thousands == "."
            or self._short_digits
            or (column.range and column.decimals is None)
        ):
            return super().read_all(texts)
        fraction = {None: r"(\.[0-9]{1,18})?", 0: ""}.get(column.decimals, rf"\.[0-9]{{{column.decimals}}}")
        strings = pa.array(texts, pa.large_string())
        ordinary = pc.match_substring_regex(strings, rf"^-?[0-9]{{1,18}}{fraction}$")
        values = np.asarray(pc.cast(pc.if_else(ordinary, strings, "nan"), pa.float64())) + 0.0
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
        return self.sign(value) + f"{abs(value):,.{decimals}f}".translate(marks)


def _thousands(texts: Sequence[str], mark: str) -> str | None:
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
