"""What every relation in a recipe has in common. The kinds are defined with their constraint."""

from typing import Annotated, Self, Union

from pydantic import Field, GetPydanticSchema, model_validator

from comrie.model.registry import Registry
from comrie.model.strict import Strict

RELATIONS: Registry[type["Relation"]] = Registry("comrie.constraints")
_NAME = r"[A-Za-z0-9][A-Za-z0-9_.-]*"
# `table` in this source, or `source/table`.
TableReference = Annotated[str, Field(pattern=rf"^({_NAME}/)?{_NAME}$", max_length=200)]


class RelationError(Exception):
    """A relation cannot be evaluated as it is written. The arguments are the cause and the remedy."""


class ExpectedDifference(Strict):
    """Left minus right is known to differ from zero, and that is nobody's error."""

    because: str = Field(min_length=1)
    between: tuple[float, float] | None = None

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.between and self.between[0] > self.between[1]:
            raise ValueError("between must be [lowest, highest]")
        return self


class Relation(Strict):
    name: str = Field(pattern=rf"^{_NAME}$", max_length=100)
    title: str = ""
    tolerance: float | None = Field(default=None, ge=0)
    # Why that tolerance, from anything but the values that it judges.
    because: str = ""
    expected: ExpectedDifference | None = None

    def __init_subclass__(cls) -> None:
        if "kind" in cls.__annotations__:
            RELATIONS.add(cls.__name__, cls)

    @property
    def is_copy(self) -> bool:
        return False

    @property
    def is_binding(self) -> bool:
        """Whether the two sides ought to be the same number."""
        return self.is_copy and not self.expected

    @property
    def counts_rows(self) -> bool:
        return False

    def tables(self) -> tuple[str, ...]:
        return ()


def full_name(source: str, table: str) -> str:
    """`source/table`, for a table as the recipe of `source` names it."""
    return table if "/" in table else f"{source}/{table}"


def _any_kind() -> object:
    return Annotated[Union[*RELATIONS.values()], Field(discriminator="kind")]


AnyRelation = Annotated[Relation, GetPydanticSchema(lambda _, handler: handler.generate_schema(_any_kind()))]
