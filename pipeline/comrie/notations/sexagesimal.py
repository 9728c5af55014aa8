"""Numbers in sixtieths: m:ss and h:mm:ss as seconds, degrees with minutes and seconds as degrees."""

import re
from collections.abc import Iterator

from comrie.model.column import Column
from comrie.notations.figures import Figures

_TIME_MARKS = re.compile(r"(?<=[0-9])(?: *(?::|[hm](?= *[0-9])|s$) *)+|(?<=[^ .,]) +")
# The parts may be printed in columns of their own, and then the text has the file's delimiter in it.
_NEXT_COLUMN = re.compile(r"(?<=[0-9]) *(?:[|│&;]|</t[dh]>\s*<t[dh][^<>]*>) *(?=[0-9])")
_IN_CSV = re.compile(r"[-+]?[0-9]+(?:,[0-5]?[0-9])+(?:\.[0-9]+)?")
_ANGLE_MARKS = re.compile(r"(?<=[0-9])(?: *[:°º′″'’\"”] *)+| +")


class Sexagesimal(Figures):
    def __init__(self, column: Column) -> None:
        super().__init__(column)
        self._is_angle = column.notation == "degrees"
        self._parts = {"minutes": 2, "hours": 3}.get(column.notation, column.parts)
        # How many of the last part make one published unit.
        self._per_unit = 60 ** (self._parts - 1) if self._is_angle else 1
        self._number = re.compile(
            rf"([-+]?)((?:[0-9]{{1,4}}:){{0,{self._parts - 1}}})([0-9]{{1,6}})"
            rf"(?:[.·{re.escape(column.point)}]([0-9]{{1,12}}))?"
        )

    def clean(self, text: str) -> str:
        marks = _ANGLE_MARKS if self._is_angle else _TIME_MARKS
        cleaned = marks.sub(":", super().clean(self._without_delimiters(text))).removesuffix(":")
        if self._is_angle and "°" in text:
            # Whole degrees are printed without their minutes.
            cleaned += ":00" * (self._parts - 1 - cleaned.count(":"))
        return cleaned

    def _without_delimiters(self, text: str) -> str:
        # A lone comma is more likely damage.
        if (
            ("." in text or self._parts == 3)
            and text.count(",") == self._parts - 1
            and _IN_CSV.fullmatch(text)
        ):
            return text.replace(",", " ")
        return _NEXT_COLUMN.sub(" ", text)

    def _split(self, text: str) -> tuple[str, list[int], str] | None:
        if not (match := self._number.fullmatch(self.clean(text))):
            return None
        parts = [int(part) for part in (match[2] + match[3]).split(":")]
        return match[1], parts, match[4] or ""

    def _value(self, parts: list[int], fraction: str) -> float:
        whole = sum(part * 60**power for power, part in enumerate(reversed(parts)))
        return float(f"{whole}.{fraction}0") / self._per_unit

    def literal(self, text: str) -> float | None:
        if (split := self._split(text)) is None:
            return None
        return self._value(*split[1:]) * (-1 if split[0] == "-" else 1) + 0.0

    def read(self, text: str) -> float | None:
        if (split := self._split(text)) is None:
            return None
        _, parts, fraction = split
        sixtieths = parts[1:] if len(parts) == self._parts else parts
        complete = len(parts) == self._parts or self._parts == 2 or self.column.carry
        precise = self.column.decimals in (None, len(fraction)) or self.clean(text) == "0"
        return self.literal(text) if complete and precise and all(part < 60 for part in sixtieths) else None

    def resolution(self, text: str = "") -> float:
        decimals = self.column.decimals
        if decimals is None:
            decimals = len(split[2]) if (split := self._split(text)) else 0
        return 10.0**-decimals / self._per_unit

    def is_short(self, text: str) -> bool:
        split = self._split(text)
        return bool(
            self.column.carry and split and len(split[1]) < self._parts and self.read(text) is not None
        )

    def magnitudes(self, digits: str, marks: tuple[int, ...]) -> Iterator[float]:
        decimals = self.column.decimals
        tails = {0, *(len(digits) - mark for mark in marks[-1:])} if decimals is None else {decimals}
        for tail in tails:
            whole, fraction = digits[: len(digits) - tail], digits[len(digits) - tail :]
            if len(digits) <= tail:
                if not int(digits):
                    yield 0.0
                continue
            # The last part has two digits, or one where the print drops its zero: `1 3.8`.
            for width in (2, 1) if self._parts == 2 else (2,):
                lead, parts = whole[:-width], [int(whole[-width:])]
                if self._parts == 3 and lead:
                    lead, parts = lead[:-2], [int(lead[-2:]), *parts]
                if all(part < 60 for part in parts):
                    yield self._value([int(lead or 0), *parts], fraction)

    def _fields(self, value: float) -> tuple[list[int], str]:
        decimals = self.column.decimals
        last = f"{abs(value) * self._per_unit:.{6 if decimals is None else decimals}f}"
        whole, _, fraction = (last.rstrip("0") if decimals is None else last).partition(".")
        parts = [int(whole)]
        for _step in range(self._parts - 1):
            parts[:1] = divmod(parts[0], 60)
        return parts, (self.column.point + fraction if fraction else "")

    def _colons(self, parts: list[int], fraction: str) -> str:
        return ":".join([str(parts[0]), *(f"{part:02d}" for part in parts[1:])]) + fraction

    def format(self, value: float) -> str:
        text = self._colons(*self._fields(value))
        if self._is_angle:
            text = "".join(part + mark for part, mark in zip(text.split(":"), "°′″", strict=False))
        return self.sign(value) + text

    def forms(self, value: float) -> list[str]:
        parts, fraction = self._fields(value)
        forms = [self._colons(parts, fraction)]
        if parts[0] < 10:
            forms.append("0" + forms[0])
        if self._parts == 2 and parts[1] < 10:
            forms.append(f"{parts[0]}:{parts[1]}{fraction}")
        if self.column.carry or (self._parts == 2 and not parts[0]):
            short = self._colons(parts[1:], fraction)
            forms += [short, "0" + short] if parts[1] < 10 else [short]
        return [self.sign(value) + form for form in forms]
