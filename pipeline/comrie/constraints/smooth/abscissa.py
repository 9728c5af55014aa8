"""A row's values say where on their curves the row lies, and so what its key should be.

Without this, one misread key would make every sound cell of its row look wrong.
"""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from comrie.constraints.base import Constraint
from comrie.constraints.values import Values
from comrie.model.arrays import Floats, Ints, Mask
from comrie.model.evidence import Expectation, Violations

# How much each column that agrees on a key may count, as a log of odds.
_WEIGHT_OF_COLUMN = 5.0
_AGREEMENT = 3.0
_LEAST_ERROR = 0.03


class Abscissa(Constraint):
    code = "uneven-key"

    def __init__(
        self,
        values: Values,
        key: str,
        by: tuple[str, ...],
        curves: Sequence[str],
        off_curve: Callable[[str], Mask],
        has_curve: Callable[[str], bool],
    ) -> None:
        super().__init__(values, [key], "the rest of the row")
        self._curves, self._off_curve, self._has_curve = curves, off_curve, has_curve
        self._keys = self.values.column(key)
        self._rows, _, self._series = self.values.series(None, by)

    def violations(self) -> Violations:
        """The keys of rows that are off nearly all their curves."""
        off = np.sum([self._off_curve(name) for name in self._curves], axis=0)
        known = np.sum([np.isfinite(self.values.column(name)) for name in self._curves], axis=0)
        return Violations(
            self._cells_in(
                {self.fields[0]: (off >= 2) & (3 * off >= 2 * known) & (not self.values.published)}
            )
        )

    def expect_rows(self, name: str, rows: Ints) -> Iterator[Expectation]:
        places = np.flatnonzero(np.isin(self._rows, rows))
        unit = self.values.units(name)[self._rows[places]]
        inverses = [self._inverse(field, places) for field in self._curves]
        keys, errors = np.array(inverses).swapaxes(0, 1)
        errors = errors + _LEAST_ERROR * unit
        # agree[a, b]: columns a and b give the same key. Take the surest member of the largest such group.
        agree = np.abs(keys[:, None] - keys) <= _AGREEMENT * np.minimum(errors[:, None], errors)
        support = agree.sum(axis=1)
        surest = np.where(support == support.max(axis=0), np.nan_to_num(errors, nan=np.inf), np.inf).argmin(
            axis=0
        )
        key, error, votes = (part[surest, np.arange(len(places))] for part in (keys, errors, support))
        # A lone column cannot tell a wrong key from its own error.
        error = np.where(votes >= 2, error, np.nan)
        yield self._prediction(name, self._rows[places], key, error, weight=_WEIGHT_OF_COLUMN * votes)

    def _inverse(self, field: str, places: Ints) -> tuple[Floats, Floats]:
        """The key at which three sound rows nearby would put this field's value, and the error of that."""
        values, keys = self.values.column(field)[self._rows], self._keys[self._rows]
        sound = np.flatnonzero(np.isfinite(values + keys) & ~self._off_curve(field)[self._rows])
        if len(sound) < 4:
            return np.full(len(places), np.nan), np.full(len(places), np.nan)
        reach = np.searchsorted(sound, places)[:, None] + np.arange(-4, 4)
        near = sound[reach.clip(0, len(sound) - 1)]
        usable = (reach >= 0) & (reach < len(sound)) & (near != places[:, None])
        usable &= self._series[near] == self._series[places, None]
        distance = np.where(usable, np.abs(near - places[:, None]), np.inf)
        nearest = np.take_along_axis(near, distance.argsort(axis=1, kind="stable")[:, :3], axis=1)
        (x0, x1, x2), (y0, y1, y2), y = keys[nearest].T, values[nearest].T, values[places]
        with np.errstate(all="ignore"):
            slope, onward = (x1 - x0) / (y1 - y0), (x2 - x1) / (y2 - y1)
            curving = (onward - slope) / (y2 - y0) * (y - y0) * (y - y1)
            error = np.abs(curving) + np.abs(slope) * self.values.units(field)[self._rows[places]]
            steady = (slope * onward > 0) & np.isfinite(error) & (usable.sum(axis=1) >= 3)
            return np.where(steady, x0 + slope * (y - y0) + curving, np.nan), np.where(steady, error, np.nan)

    def has_run_on(self, name: str) -> bool:
        return sum(map(self._has_curve, self._curves)) >= 2
