"""A spreadsheet's value as its number format shows it: the decimals shown are the table's precision."""

import math
import re
from datetime import date, datetime, time, timedelta
from decimal import ROUND_HALF_UP, Context, Decimal
from functools import lru_cache

import numpy as np

# Quoted and escaped text, padding, colours and locales; but not the [h] of an elapsed time.
_DECORATION = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]', re.I)
_SIGNIFICANT_DIGITS = 15
_MOST_DECIMALS = 30
_WIDE_ENOUGH = Context(prec=400)


def shown(value: object, number_format: str | None) -> str:
    code = _bare(number_format or "")
    if isinstance(value, float | int) and not isinstance(value, bool) and math.isfinite(value):
        return _number(value, code)
    if isinstance(value, datetime) and re.search("[dy]", code):
        return value.date().isoformat() if value.time() == time() else value.isoformat(" ", "seconds")
    if isinstance(value, datetime):
        value = value.time()
    if isinstance(value, time):
        value = datetime.combine(date.min, value) - datetime.min
    if isinstance(value, timedelta):
        return _duration(value.total_seconds(), code)
    return " ".join(str(value).split())


@lru_cache(maxsize=256)
def _bare(number_format: str) -> str:
    return _DECORATION.sub("", number_format).split(";")[0].lower()


@lru_cache(maxsize=256)
def _decimals(code: str) -> tuple[int, int]:
    """The least and the most decimals that a format shows."""
    places = re.search(r"\.(0*)([#?]*)", code)
    least, optional = (len(places[1]), len(places[2])) if places else (0, 0)
    return min(least, _MOST_DECIMALS), min(least + optional, _MOST_DECIMALS)


def _number(value: float, code: str) -> str:
    suffix = "%" if "%" in code else ""
    digits = Decimal(f"{value:.{_SIGNIFICANT_DIGITS}g}").scaleb(2 if suffix else 0)
    # General, text, scientific and fraction formats fix no number of decimals.
    if not re.search("[0#]", code) or re.search("e[-+]|/", code):
        return np.format_float_positional(float(digits), trim="-") + suffix
    least, most = _decimals(code)
    rounded = digits.quantize(Decimal(1).scaleb(-most), ROUND_HALF_UP, _WIDE_ENOUGH)
    whole, _, fraction = f"{rounded:zf}".partition(".")
    if re.fullmatch("0+", code):
        whole = whole.zfill(len(code))
    return f"{whole}.{fraction.rstrip('0').ljust(least, '0')}".rstrip(".") + suffix


def _duration(seconds: float, code: str) -> str:
    decimals = _decimals(code)[1]
    minutes, rest = divmod(round(abs(seconds), decimals), 60)
    hours, minute = divmod(int(minutes), 60)
    second = f"{rest:0{2 + bool(decimals) + decimals}.{decimals}f}"
    sign = "-" if seconds < 0 else ""
    if "h" not in code:
        return f"{sign}{int(minutes)}:{second}"
    # Excel takes a typed 1:38 for hours and minutes, and shows it as it was typed.
    return f"{sign}{hours}:{minute:02d}" + (f":{second}" if "s" in code else "")
