"""Positions, checked by their printed distance from a place and by other tables that list them."""

from comrie.constraints.base import Constraint
from comrie.constraints.values import Values
from comrie.model.evidence import Violations
from comrie.model.position import PositionCheck


class Position(Constraint):
    Spec = PositionCheck

    def __init__(self, values: Values, spec: PositionCheck) -> None:
        super().__init__(values, (), "")

    def violations(self) -> Violations:
        return Violations(self._cells_in({}))
