"""Linear interpolation in a clean table that never extrapolates, and knows which cells it used."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from comrie.model.arrays import Floats, Ints, Mask
from comrie.model.finding import Status
from comrie.seismology.arguments import OutOfRange

_WITHHELD = (Status.SUSPECT, Status.LOST)
_WORTH_SAYING = (Status.CORRECTED, Status.DOUBTFUL)
_BRACKETS = {
    "nelson": ", which its author doubted",
    "jeffreys-bullen": ", which is the time of another phase, a reflection",
}


def cell_caveats(table: str, rows: pd.DataFrame, fields: Sequence[str], keys: Sequence[str]) -> Iterator[str]:
    """A sentence for each cell of these rows that is corrected, doubtful, withheld or bracketed."""
    for field in fields:
        flagged = _statuses(rows, field).isin((*_WORTH_SAYING, *_WITHHELD))
        bracketed = rows.get(f"{field}_bracketed", pd.Series(False, rows.index)).eq(True)
        for at, row in rows[flagged | bracketed].iterrows():
            known = [key for key in keys if key != field and pd.notna(row[key])]
            place = ", ".join(_in_words(key, row[key]) for key in known)
            cell = f"{table} {field}{' at ' if known else ''}{place}"
            if flagged[at]:
                status = row[f"{field}_status"]
                verb = "Bridges" if status in _WITHHELD else "Rests on"
                estimate = ", which is an estimate" if row.get(f"{field}_estimate", False) else ""
                yield f"{verb} a {status} cell{estimate}: {cell}."
            if bracketed[at]:
                yield f"Rests on a bracketed value{_BRACKETS.get(table.partition('/')[0], '')}: {cell}."


def _in_words(key: str, value: float | str) -> str:
    return value if isinstance(value, str) else f"{key} {value:g}"


def _statuses(rows: pd.DataFrame, field: str) -> pd.Series:
    return rows.get(f"{field}_status", pd.Series(Status.OK.value, index=rows.index))


class Curve:
    """Column `y` against column `x`, for rows in the order of their series.

    A withheld cell is bridged, and `caveats` says so. A blank is a gap in the curve.
    """

    def __init__(self, table: str, rows: pd.DataFrame, x: str, y: str, keys: Sequence[str] = ()) -> None:
        known = rows[x].dropna()
        self._rows = rows[::-1] if len(known) and known.iloc[0] > known.iloc[-1] else rows
        self._table, self._fields, self._keys = table, (x, y), (*keys, x, y)
        xs, ys = (self._rows[field].to_numpy(float, na_value=np.nan) for field in (x, y))
        self._knots = np.flatnonzero(np.isfinite(xs + ys))
        self._x, self._y = xs[self._knots], ys[self._knots]
        if (np.diff(self._x) <= 0).any():
            raise OutOfRange(table, f"{x} repeats or turns back", "Decide the findings in that column.")
        withheld = (
            _statuses(self._rows, x).isin(_WITHHELD) | _statuses(self._rows, y).isin(_WITHHELD)
        ).to_numpy()
        self._blanks_before = np.cumsum(np.isnan(xs + ys) & ~withheld)[self._knots]

    @property
    def span(self) -> tuple[float, float]:
        return (self._x[0], self._x[-1]) if len(self._x) else (np.nan, np.nan)

    def at(self, x: Floats) -> Floats:
        """NaN where the table gives nothing."""
        if not len(self._x):
            return np.full(np.shape(x), np.nan)
        below, above = _around(self._x, x)
        unbroken = self._blanks_before[below] == self._blanks_before[above]
        return np.where(unbroken, np.interp(x, self._x, self._y, left=np.nan, right=np.nan), np.nan)

    def caveats(self, x: Floats) -> Iterator[str]:
        used = np.zeros(len(self._rows), dtype=bool)
        for below, above in set(zip(*_around(self._x, np.ravel(x)), strict=True)):
            used[self._knots[below] : self._knots[above] + 1] = True
        return cell_caveats(self._table, self._rows[used], self._fields, self._keys)


def _around(knots: Floats, x: Floats) -> tuple[Ints, Ints]:
    """The knots on each side of x: the same one, if x is on it or beyond the ends."""
    last = len(knots) - 1
    return (np.searchsorted(knots, x, "right") - 1).clip(0, last), np.searchsorted(knots, x).clip(0, last)


class Family:
    """A curve for each value of the column `level`, such as depth, and interpolation between them."""

    def __init__(self, table: str, rows: pd.DataFrame, level: str, x: str, y: str) -> None:
        groups = list(rows.groupby(level))
        self.levels = np.array([value for value, _ in groups], dtype=float)
        self._curves = [
            Curve(table, group, x, y, keys=[level] if len(groups) > 1 else []) for _, group in groups
        ]

    @property
    def span(self) -> tuple[float, float]:
        ends = np.ravel([curve.span for curve in self._curves])
        return np.fmin.reduce(ends), np.fmax.reduce(ends)

    def at(self, x: Floats, level: Floats) -> Floats:
        total = np.where((level >= self.levels[0]) & (level <= self.levels[-1]), 0.0, np.nan)
        for curve, weight, used in self._shares(level):
            total = total + np.where(used, weight * curve.at(x), 0.0)
        return total

    def level(self, x: Floats, y: Floats) -> Floats:
        """The level at which the family takes the value `y` at `x`. NaN if it does at none."""
        found = np.full(np.shape(x), np.nan)
        values = [curve.at(x) for curve in self._curves]
        for i, here in enumerate(values):
            if i:
                with np.errstate(invalid="ignore", divide="ignore"):
                    share = (y - values[i - 1]) / (here - values[i - 1])
                    between = self.levels[i - 1] + share * (self.levels[i] - self.levels[i - 1])
                found = np.where(np.isnan(found) & (share > 0) & (share < 1), between, found)
            found = np.where(np.isclose(y, here, rtol=0, atol=1e-9), self.levels[i], found)
        return found

    def caveats(self, x: Floats, level: Floats) -> Iterator[str]:
        for curve, _, used in self._shares(level):
            if used.any():
                yield from curve.caveats(x[used])

    def _shares(self, level: Floats) -> Iterator[tuple[Curve, Floats, Mask]]:
        for curve, alone in zip(self._curves, np.eye(len(self.levels)), strict=True):
            weight = np.asarray(np.interp(level, self.levels, alone))
            yield curve, weight, weight > 0
