"""A spreadsheet's value as its number format (ECMA-376, part 1, 18.8.31) shows it.

Where a format would leave the value in doubt, the plain form is given instead: no thousands separators,
a leading minus, ISO dates, and times with their seconds.
"""

import math
import operator
import re
from datetime import datetime, timedelta
from decimal import ROUND_HALF_UP, Context, Decimal
from functools import lru_cache
from typing import NamedTuple

_TOKEN = re.compile(r'"[^"]*"?|[\\_*].|\[[^\]]*\]|general|am/pm|a/p|e[-+]|y+|m+|d+|h+|s+|.', re.I | re.S)
_CODE = re.compile(r"general|am/pm|a/p|e[-+]|y+|m+|d+|h+|s+|\[(?:h+|m+|s+)\]|[0#?.,%@/]")
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=) ?(-?\d*\.?\d+(?:e[-+]?\d{1,3})?)\]", re.I)
_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}
# For a format of one, two and three sections.
_USUAL_CONDITIONS: list[list[tuple[str, float] | None]] = [
    [None],
    [(">=", 0), None],
    [(">", 0), ("<", 0), None],
]
_MINUS_SIGNS = str.maketrans("", "", "()-−–▲△")
# Words and currency signs; not digits, signs, angle marks or comparisons, which belong to the value.
_UNIT = re.compile(r"[^\d\-−–+±<>≤≥()%‰°′″'\"]*|\s*°[CF]")
_PLACES = ("0", "#", "?")
_SIGNIFICANT_DIGITS = 15
_LONGEST_PLAIN_NUMBER = 21
_WIDE_ENOUGH = Context(prec=1000)
_LONGEST_FORMAT = 255
_SECONDS = {"h": 3600, "m": 60, "s": 1}
# The serial numbers of the years 1 to 9999, in both date systems.
_DAYS = (-693_590, 2_957_003)


class Formatted(NamedTuple):
    text: str
    # The unit or currency sign that the format adds, and the text without it.
    unit: str = ""
    bare: str = ""
    # Whether the format chose its decimals by the size of the value.
    is_conditional: bool = False


class _Part(NamedTuple):
    """A code of the format, or else literal text."""

    code: str = ""
    text: str = ""


class _Section(NamedTuple):
    parts: tuple[_Part, ...]
    condition: tuple[str, float] | None

    @property
    def letters(self) -> set[str]:
        return {letter for part in self.parts for letter in part.text if letter.isalpha()}


def formatted(value: object, number_format: str, *, from_1904: bool = False) -> Formatted:
    sections = _sections(number_format[:_LONGEST_FORMAT] or "General")
    if isinstance(value, bool) or not isinstance(value, float | int) or not math.isfinite(value):
        parts = sections[3].parts if len(sections) > 3 else [_Part("@")]
        return Formatted("".join(str(value) if part.code == "@" else part.text for part in parts))
    if number_format == "General" and "e" not in (plain := f"{value:z.{_SIGNIFICANT_DIGITS}g}"):
        return Formatted(plain)
    section = _choose(sections[:3], value)
    codes = {part.code.strip("[")[:1] for part in section.parts}
    if not codes.isdisjoint("ymdhs"):
        return Formatted(
            _date_or_time(value, section.parts, from_1904) if _DAYS[0] < value < _DAYS[1] else "####"
        )
    parts, sign = section.parts, "-" * (value < 0)
    if value < 0 and section is not sections[0]:
        # The section's own letters, such as S or CR, stand for the sign.
        sign *= section.letters <= sections[0].letters or section.condition is not None
        parts = (
            tuple(part._replace(text=part.text.translate(_MINUS_SIGNS)) for part in parts) if sign else parts
        )
    if codes.isdisjoint("0#?g@"):
        return Formatted("".join(part.text for part in section.parts))
    before, number, after = _number(Decimal(f"{abs(value):.{_SIGNIFICANT_DIGITS}g}"), parts)
    sign *= any(digit in number.partition("E")[0] for digit in "123456789")
    if not any(map(str.isdigit, number)):
        return Formatted(before + after)
    is_uniform = all(
        each.condition is None and each.letters in (section.letters, set()) for each in sections[:2]
    )
    is_unit = is_uniform and _UNIT.fullmatch(before) and _UNIT.fullmatch(after)
    unit = (before + after).strip() if is_unit else ""
    is_conditional = any(each.condition for each in sections)
    return Formatted(sign + before.lstrip() + number + after, unit, sign + number, is_conditional)


@lru_cache(maxsize=256)
def _sections(number_format: str) -> list[_Section]:
    sections = [_Section((), None)]
    for token in _TOKEN.findall(number_format):
        parts, condition = sections[-1]
        if token == ";":
            sections.append(_Section((), None))
        elif match := _CONDITION.fullmatch(token):
            sections[-1] = _Section(parts, (match[1], float(match[2])))
        elif _CODE.fullmatch(token.lower()):
            sections[-1] = _Section((*parts, _Part(token.lower())), condition)
        else:
            sections[-1] = _Section((*parts, _Part(text=_literal(token))), condition)
    return sections


def _literal(token: str) -> str:
    """Padding, colours and locales show nothing."""
    if token.startswith("[$"):
        return token[2:-1].partition("-")[0]
    if token[0] in "[_*":
        return ""
    return token[1:] if token[0] == "\\" else token.strip('"')


def _choose(sections: list[_Section], value: float) -> _Section:
    if len(sections) > 1 and any(part.code == "@" for part in sections[-1].parts):
        sections = sections[:-1]
    usual = _USUAL_CONDITIONS[len(sections) - 1]
    for section, default in zip(sections, usual, strict=True):
        condition = section.condition or default
        if condition is None or _COMPARISONS[condition[0]](value, condition[1]):
            return section
    return _Section((_Part("general"),), None)


def _number(value: Decimal, parts: tuple[_Part, ...]) -> tuple[str, str, str]:
    """The text before a number that is not negative, the number, and the text after it."""
    own = [at for at, part in enumerate(parts) if part.code and part.code not in "%,"]
    before, after = (
        "".join(p.text or p.code.strip(",") for p in side) for side in (parts[: own[0]], parts[own[-1] + 1 :])
    )
    inner, codes = parts[own[0] : own[-1] + 1], [part.code for part in parts]
    value = value.scaleb(2 * codes.count("%"))
    # A fraction fixes no number of decimals.
    if not {"general", "@", "/"}.isdisjoint(codes):
        plain = f"{value.normalize():f}"
        number = plain if len(plain) <= _LONGEST_PLAIN_NUMBER else f"{value.normalize():E}"
        return before, number, "" if "/" in codes else after
    # Each comma that no digit follows divides by a thousand.
    scaling = re.findall(r"[0#?](,+)(?![0#?,])", "".join(code or " " for code in codes))
    value = value.scaleb(-3 * len("".join(scaling)))
    marker = next((at for at, part in enumerate(inner) if part.code.startswith("e")), None)
    if marker is None:
        return before, _fixed(value, inner), after
    return before, _scientific(value, inner[:marker], inner[marker].code, inner[marker + 1 :]), after


def _halves(parts: tuple[_Part, ...]) -> tuple[tuple[_Part, ...], tuple[_Part, ...]]:
    point = next((at for at, part in enumerate(parts) if part.code == "."), len(parts))
    return parts[:point], parts[point + 1 :]


def _places(parts: tuple[_Part, ...]) -> list[str]:
    return [part.code for part in parts if part.code in _PLACES]


def _rounded(value: Decimal, decimals: int) -> Decimal:
    return value.quantize(Decimal(1).scaleb(-decimals), ROUND_HALF_UP, _WIDE_ENOUGH)


def _fixed(value: Decimal, parts: tuple[_Part, ...]) -> str:
    whole_parts, fraction_parts = _halves(parts)
    places = _places(fraction_parts)
    whole, _, fraction = f"{_rounded(value, len(places)):f}".partition(".")
    fraction = fraction.rstrip("0").ljust(len("".join(places).rstrip("#?")), "0")
    has_zero = "0" in _places(whole_parts)
    whole = whole.lstrip("0").zfill(
        len("".join(_places(whole_parts)).lstrip("#?"))
        or int(bool(fraction) or (not has_zero and bool(value)))
    )
    # Digits fill their places from the point outwards, and the first place takes all that are left over.
    digits, text = list(whole), ""
    for part in reversed(whole_parts):
        is_grouping = part.text.isspace() and len(_places(whole_parts)) > 3 and "#" in _places(whole_parts)
        text = (digits.pop() if part.code in _PLACES and digits else "" if is_grouping else part.text) + text
    later = iter(fraction)
    rest = "".join(next(later, "") if part.code in _PLACES else part.text for part in fraction_parts)
    return "".join(digits) + text + "." * bool(fraction) + rest


def _scientific(value: Decimal, mantissa: tuple[_Part, ...], marker: str, power: tuple[_Part, ...]) -> str:
    whole, fraction = map(_places, _halves(mantissa))
    step = len(whole) if "#" in whole else 1
    exponent = (
        (value.adjusted() // step * step if step > 1 else value.adjusted() - len(whole) + 1) if value else 0
    )
    if _rounded(value.scaleb(-exponent), len(fraction)) >= 10 ** len(whole):
        exponent += step
    sign = "-" if exponent < 0 else marker[1].strip("-")
    return f"{_fixed(value.scaleb(-exponent), mantissa)}E{sign}{abs(exponent):0{len(_places(power))}d}"


def _date_or_time(serial: float, parts: tuple[_Part, ...], from_1904: bool) -> str:
    units = _units(parts)
    decimals = min(sum(part.code == "0" for part in parts), 6)
    seconds = _rounded(Decimal(f"{abs(serial) * 86400:.6f}"), decimals)
    if "y" not in units and "d" not in units and "M" not in units:
        return "-" * (serial < 0) + _time(seconds, parts, units)
    # Excel counts a 29 February 1900.
    epoch = datetime(1904, 1, 1) if from_1904 else datetime(1899, 12, 30 + (0 <= serial < 60))
    day = epoch + timedelta(seconds=math.copysign(seconds, serial))
    if "M" in units and "d" in units and any(part.code in ("d", "dd") for part in parts):
        return day.isoformat(" ", "seconds") if "h" in units else day.date().isoformat()
    month, weekday = day.strftime("%B"), day.strftime("%A")
    forms = {
        "y": [f"{day.year % 100:02d}"] * 2 + [str(day.year)],
        "M": [str(day.month), f"{day.month:02d}", month[:3], month, month[0]],
        "d": [str(day.day), f"{day.day:02d}", weekday[:3], weekday],
        **{
            unit: [str(n), f"{n:02d}"]
            for unit, n in zip("hms", (day.hour, day.minute, day.second), strict=True)
        },
    }
    return "".join(
        forms[unit][: len(part.code)][-1] if unit else part.text or part.code.strip("0amp")
        for part, unit in zip(parts, units, strict=True)
    )


def _units(parts: tuple[_Part, ...]) -> list[str]:
    """The unit of each part, or "". An m is a month, M, unless it follows hours or comes before seconds."""
    units = [part.code.strip("[")[:1] if re.match(r"\[?[ymdhs]", part.code) else "" for part in parts]
    own = [at for at, unit in enumerate(units) if unit]
    around = ["", *(units[at] for at in own), ""]
    for rank, at in enumerate(own):
        is_minutes = parts[at].code[0] == "[" or around[rank] == "h" or around[rank + 2] == "s"
        if units[at] == "m" and (len(parts[at].code.strip("[]")) > 2 or not is_minutes):
            units[at] = "M"
    return units


def _time(seconds: Decimal, parts: tuple[_Part, ...], units: list[str]) -> str:
    is_clock = set(units) >= {"h", "m"} and all(part.text.strip() in ("", ":") for part in parts)
    if is_clock or any(part.code in ("am/pm", "a/p") for part in parts):
        # Without its seconds, 6:05 would pass for minutes and seconds.
        hours = seconds // 3600 if any("[" in part.code for part in parts) else seconds // 3600 % 24
        second = seconds % 60 if "s" in units else 0
        return f"{hours}:{seconds // 60 % 60:02f}:{'0' * (second < 10)}{second}"
    text, is_first = "", True
    fraction = iter(f"{seconds:f}".partition(".")[2])
    for part, unit in zip(parts, units, strict=True):
        if unit:
            count = int(seconds // _SECONDS[unit])
            count = count if part.code[0] == "[" else count % (24 if unit == "h" else 60)
            text += str(count) if is_first else str(count).zfill(len(part.code))
            is_first = False
        else:
            text += next(fraction, "") if part.code == "0" else part.text or part.code
    return text
