"""Each check of a recipe as a pandera check."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from comrie.constraints.base import Constraint, bind
from comrie.constraints.values import Values
from comrie.model.arrays import Ints
from comrie.model.checks import Check

if TYPE_CHECKING:
    import pandas as pd


def load_pandera() -> None:
    """pandera imports its backends at its first check. Done before a fork, that is paid for only once."""
    import pandas as pd
    import pandera.pandas as pa

    pa.Check(np.isfinite)(pd.Series([0.0]))


class CellCheck:
    """`pandera` takes a frame with a `value` for each cell id of the table, and fails the violating cells.

    The constraints and conflicts of its last call are kept, since weighing needs their predictions too.
    """

    def __init__(self, check: Check, values: Values) -> None:
        import pandera.pandas as pa

        self._check, self._values = check, values
        self.pandera = pa.Check(self._passes, name=check.title(), ignore_na=False)
        self.constraints: list[Constraint] = []
        self.conflicts: list[tuple[Constraint, Ints]] = []

    def _passes(self, cells: pd.DataFrame) -> pd.Series:
        import pandas as pd

        self.constraints = bind(replace(self._values, numbers=cells["value"].to_numpy()), [self._check])
        self.conflicts, passed = [], np.ones(len(cells), bool)
        for constraint in self.constraints:
            violations = constraint.violations()
            passed[violations.cells] = False
            self.conflicts += [(constraint, conflict) for conflict in violations.conflicts]
        return pd.Series(passed, cells.index)

    def failing(self, cells: pd.DataFrame) -> Ints:
        return np.flatnonzero(~self.pandera(cells).check_output.to_numpy())
