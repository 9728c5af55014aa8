"""The relations that a recipe can declare between tables, and between a table and its text or a law."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from comrie.model.expression import Expression, terms
from comrie.model.relations import Relation, TableReference
from comrie.model.strict import Strict


class Side(Strict):
    """A quantity in some rows of a table. A right side takes what it leaves out from the left."""

    table: TableReference
    value: Expression | None = None
    # The columns that pair a row with its partner.
    on: tuple[str, ...] = ()
    # The argument for interpolation.
    along: Expression | None = None
    # Keeps the rows where each column has this value, or lies in [lowest, highest].
    where: dict[str, float | str | tuple[float, float]] = Field(default_factory=dict)

    @property
    def pairs_by_value(self) -> bool:
        """Whether a change in the value may change which rows are paired."""
        return (self.value or "").strip() in {*self.on, *self.where, *dict(terms(self.along or "0"))}


class RowRelation(Relation):
    """Says something of each row of `left`."""

    left: Side

    @model_validator(mode="after")
    def _has_value(self) -> Self:
        if self.left.value is None:
            raise ValueError("left needs a value: a column, or arithmetic on columns")
        return self

    def tables(self) -> tuple[str, ...]:
        return (self.left.table,)


class TwoTableRelation(RowRelation):
    right: Side
    # Both sides print the same figures, so that each is evidence for repairing the other.
    second_copy: bool = False

    def tables(self) -> tuple[str, ...]:
        return (self.left.table, self.right.table)

    @property
    def is_copy(self) -> bool:
        return self.second_copy

    @property
    def full_right(self) -> Side:
        omitted = {"value", "on", "along"} - self.right.model_fields_set
        return self.right.model_copy(update={name: getattr(self.left, name) for name in omitted})

    @model_validator(mode="after")
    def _keys_correspond(self) -> Self:
        if len(self.left.on) != len(self.full_right.on):
            raise ValueError("left and right must pair on the same number of columns")
        if self.left.along and not isinstance(self, InterpolatedRelation):
            raise ValueError('along is for kind = "interpolated"; pair rows with on')
        return self


class EqualRelation(TwoTableRelation):
    """Rows with the same key hold the same value."""

    kind: Literal["equal"] = "equal"

    @model_validator(mode="after")
    def _has_key(self) -> Self:
        if not self.left.on:
            raise ValueError("left needs on, the columns that pair the rows")
        return self


class InterpolatedRelation(TwoTableRelation):
    """Left equals right, interpolated linearly to left's argument and never beyond its own ends."""

    kind: Literal["interpolated"] = "interpolated"

    @model_validator(mode="after")
    def _has_argument(self) -> Self:
        if self.left.along is None:
            raise ValueError("left needs along, the argument to interpolate in")
        return self


class MatchRelation(TwoTableRelation):
    """Rows whose keys lie `within` these distances are the same thing, nearest first."""

    kind: Literal["match"] = "match"
    within: tuple[Annotated[float, Field(gt=0)], ...] = Field(min_length=1)

    @model_validator(mode="after")
    def _one_limit_a_key(self) -> Self:
        if len(self.within) != len(self.left.on):
            raise ValueError("within needs one distance for each column in on")
        return self


class GroupRelation(TwoTableRelation):
    """Each left row holds the mean or the total of the right rows that share its key."""

    kind: Literal["mean", "total"]
    # Where the right table does not print the group: for each left key, the right keys of its members.
    groups: dict[str, Annotated[tuple[float | str, ...], Field(min_length=1)]] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _groups_have_one_key(self) -> Self:
        if self.groups and len(self.left.on) != 1:
            raise ValueError("groups needs exactly one column in on")
        return self


class FormulaRelation(RowRelation):
    @property
    def is_binding(self) -> bool:
        return not self.expected


class ExpressionRelation(FormulaRelation):
    """Left equals arithmetic on its own row."""

    kind: Literal["expression"] = "expression"
    equals: Expression


class LawRelation(FormulaRelation):
    """Left equals what a registered law gives. The three tables below are the law's arguments."""

    kind: Literal["law"] = "law"
    law: str
    inputs: dict[str, Expression | tuple[Expression, ...]] = Field(default_factory=dict)
    parameters: dict[str, float | str | tuple[float, ...]] = Field(default_factory=dict)
    uses: dict[str, TableReference] = Field(default_factory=dict)

    def tables(self) -> tuple[str, ...]:
        return (self.left.table, *self.uses.values())


class ClaimRelation(Relation):
    """A figure that the source's text states, against a measure of its tables."""

    kind: Literal["claim"] = "claim"
    measure: Literal["count", "total", "mean", "largest", "smallest"]
    of: tuple[Side, ...] = Field(min_length=1)
    stated: float

    @model_validator(mode="after")
    def _has_values(self) -> Self:
        if self.measure != "count" and any(side.value is None for side in self.of):
            raise ValueError(f"the {self.measure} needs a value for each table in of")
        return self

    @property
    def counts_rows(self) -> bool:
        return self.measure == "count"

    def tables(self) -> tuple[str, ...]:
        return tuple(side.table for side in self.of)
