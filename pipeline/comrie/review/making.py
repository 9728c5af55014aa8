"""Turning what a curator says of a cell into the value that the ledger records."""

import math
import re
from datetime import date

import numpy as np

from comrie.model.column import Column
from comrie.notations import notation_for

# An accepted proposal that is less likely than this to be what was printed is recorded as an estimate.
ESTIMATE_BELOW = 0.9

_PLAIN_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")


def is_estimate(legible: bool, confidence: float | None) -> bool:
    return not legible or (confidence or 0) < ESTIMATE_BELOW


def ledger_value(column: Column, typed: str) -> str:
    """A value given as a plain number or as the column prints it, in the ledger's form.

    Raises ValueError with the cause.
    """
    typed = typed.strip()
    if column.is_text:
        return _ledger_text(column, typed)
    plain = _PLAIN_NUMBER.fullmatch(typed)
    value = float(typed) if plain else notation_for(column).literal(typed)
    if value is None or not math.isfinite(value):
        raise ValueError(f"{typed!r} is neither a plain number nor in the notation of {column.name}")
    if column.range and not column.range[0] <= value <= column.range[1]:
        raise ValueError(f"{typed} is outside the range of {column.name}, {list(column.range)}")
    return np.format_float_positional(value + 0.0, trim="-")


def _ledger_text(column: Column, typed: str) -> str:
    if not typed:
        raise ValueError("the value is empty")
    if column.notation == "date":
        try:
            return date.fromisoformat(typed).isoformat()
        except ValueError:
            raise ValueError(f"{typed!r} is not a date such as 1942-04-03") from None
    return typed
