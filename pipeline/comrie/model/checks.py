"""The checks that a recipe can declare on one table."""

from typing import Annotated, Literal

from pydantic import Field

from comrie.model.expression import Expression, terms
from comrie.model.position import PositionCheck
from comrie.model.strict import Strict


class StepCheck(Strict):
    """A key advances evenly. It may change its step or turn back, unless `step` is given."""

    kind: Literal["step"] = "step"
    field: str
    by: tuple[str, ...] = ()
    step: float | None = None

    def names(self) -> tuple[str, ...]:
        return (self.field, *self.by)


class SeriesCheck(Strict):
    """A check on each of `fields` as a series along a key (else in row order), one series for each `by`."""

    fields: tuple[str, ...] = Field(min_length=1)
    along: str | None = None
    by: tuple[str, ...] = ()

    def names(self) -> tuple[str, ...]:
        return (*self.fields, *([self.along] if self.along else []), *self.by)


class SmoothCheck(SeriesCheck):
    kind: Literal["smooth"] = "smooth"


class MonotonicCheck(SeriesCheck):
    """Equal neighbours pass."""

    kind: Literal["monotonic"] = "monotonic"
    direction: Literal["rising", "falling"] = "rising"


class OrderCheck(Strict):
    """In every row, `fields` do not fall from left to right."""

    kind: Literal["order"] = "order"
    fields: tuple[str, ...] = Field(min_length=2)

    def names(self) -> tuple[str, ...]:
        return self.fields


class IdentityCheck(Strict):
    """`field` equals an expression, within the rounding of its terms or within `tolerance`."""

    kind: Literal["identity"] = "identity"
    field: str
    equals: Expression
    tolerance: float | None = Field(default=None, ge=0)

    def names(self) -> tuple[str, ...]:
        return (self.field, *(name for name, _ in terms(self.equals)))


CheckRecipe = Annotated[
    StepCheck | SmoothCheck | MonotonicCheck | OrderCheck | IdentityCheck | PositionCheck,
    Field(discriminator="kind"),
]
