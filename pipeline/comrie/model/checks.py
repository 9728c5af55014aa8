"""What every check in a recipe has in common. Each kind is defined with its constraint."""

import operator
from functools import reduce
from typing import Annotated, Any, ClassVar, NamedTuple

from pydantic import Field, GetPydanticSchema

from comrie.model.registry import Registry
from comrie.model.strict import Strict

# The Constraint classes, by the `kind` that recipes give them.
CONSTRAINTS: Registry[Any] = Registry("comrie.constraints")


class Axis(NamedTuple):
    """`field` as a series along a key (None for row order), one series for each value of `by`."""

    field: str
    along: str | None = None
    by: tuple[str, ...] = ()
    # Whether a cell's neighbours predict it, and whether the field is itself a key.
    predicts: bool = False
    is_key: bool = False


class Check(Strict):
    """The recipe keys of one constraint."""

    kind: str
    # Whether a recipe can write it among its `checks`.
    declarable: ClassVar[bool] = True

    def names(self) -> tuple[str, ...]:
        """The columns that it reads."""
        return ()

    def title(self) -> str:
        """The name of its pandera check."""
        return f"{self.kind}({', '.join(dict.fromkeys(self.names()))})"

    def tables(self) -> tuple[str, ...]:
        """The other tables that it reads."""
        return ()

    def axes(self) -> tuple[Axis, ...]:
        return ()


def _any_kind() -> Any:
    kinds = reduce(operator.or_, (each.Spec for each in CONSTRAINTS.values() if each.Spec.declarable))
    return Annotated[kinds, Field(discriminator="kind")]


AnyCheck = Annotated[Check, GetPydanticSchema(lambda _, handler: handler.generate_schema(_any_kind()))]
