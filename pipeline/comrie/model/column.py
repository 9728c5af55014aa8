"""One column definition, from which every schema and heading is made."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import ConfigDict, Field, field_validator, model_validator
from pydantic_core import PydanticKnownError

from comrie.model.expression import Expression
from comrie.model.layout import ColumnRole
from comrie.model.registry import Registry
from comrie.model.strict import Strict

FieldName = Annotated[str, Field(pattern=r"^[a-z][a-z0-9_]*$", max_length=80)]


class Traits:
    """What any part of the engine may ask of a column's notation. Every notation derives from this."""

    # The recipe keys that only this notation reads.
    Options: ClassVar[type[Strict]] = Strict
    # Published as text; as an ISO date; as the very number that is printed; as half of a location.
    is_text = is_calendar = is_plain = is_half = False
    # How many printed words make a full cell: 2 for `m ss`.
    words = 1
    # The unit of the values, where the notation fixes it, and what they repeat after.
    unit: str | None = None
    period: float | None = None
    # For the whole of a compound amount: each part's field, and its worth in the smallest part.
    parts: tuple[tuple[str, int], ...] = ()
    # For a later part with a printed column of its own: how many of it make one of the part before.
    radix = 0

    def __init_subclass__(cls, names: tuple[str, ...] = ()) -> None:
        for name in names:
            NOTATIONS.add(name, cls)

    def __init__(self, column: "Column") -> None:
        self.column = column
        given = vars(column) | (column.model_extra or {})
        own = {key: given[key] for key in self.Options.model_fields if key in given}
        self.options: Any = self.Options(**own)

    def under(self, heading: str) -> "Column":
        """The column, unless its heading shows that the same texts mean something else."""
        return self.column

    @property
    def is_name(self) -> bool:
        return self.is_text and not self.is_calendar

    def completed(self, columns: "tuple[Column, ...]") -> "tuple[Column, ...]":
        """A table's columns, with what this one's keys imply for them. Raises ValueError on bad keys."""
        return columns

    def describe(self) -> dict[str, Any]:
        """How the review page is to print and read values; its `notation.js` lists the keys."""
        return {}


NOTATIONS: Registry[type[Traits]] = Registry("comrie.notations")


def unit_suffix(unit: str) -> str:
    """`km/s` gives `_km_s`."""
    return "_" + re.sub(r"[^a-z0-9]+", "_", unit.lower()).strip("_")


class Column(Strict):
    """A column of the clean table: printed in cells, labelled by its panel, or derived from others."""

    # Unlike a private attribute, a slot is left out of copies, pickles and comparisons.
    __slots__ = ("_traits",)
    # Further keys are a notation's Options, and are checked below.
    model_config = ConfigDict(extra="allow")

    name: FieldName
    label: str = ""
    # The printed headings above the column, from the top.
    path: tuple[str, ...] = ()
    # A total or a mean is made of other columns of its row.
    role: ColumnRole = "data"
    description: str = ""
    unit: str | None = None
    notation: str = "decimal"
    # None where the print changes its number of decimals down the column.
    decimals: int | None = Field(default=None, ge=0, le=15)
    # The decimal mark that counts as undamaged.
    point: str = Field(default=".", min_length=1, max_length=1)
    thousands: str | None = Field(default=None, min_length=1, max_length=1)
    # Leading figures are printed only when they change; a short cell gives the value modulo this.
    carry: float | None = Field(default=None, gt=0)
    # The leading figures are never printed, so that 9.985 is followed by 0.011: values wrap at this.
    wraps: float | None = Field(default=None, gt=0)
    # Every value but zero is printed with its sign, so a cell without one has lost a minus.
    signed: bool = False
    # The print has dashes for missing values, which OCR reads as junk.
    dashes: bool = False
    # Parentheses mean something: publish them as `<name>_bracketed`.
    brackets: bool = False
    # Constant text after the number that is no part of it, such as "°" or "%".
    suffix: str = ""
    # What inference took for granted. Each gives a finding until the curator deletes it.
    assumed: tuple[Literal["thousands", "labels", "illegible"], ...] = ()
    range: tuple[float, float] | None = None
    derive: Expression | None = None
    # A UTC timestamp, made of a date column and a time-of-day column.
    timestamp: tuple[str, str] | None = None

    @field_validator("notation")
    @classmethod
    def _is_registered(cls, name: str) -> str:
        if name not in NOTATIONS:
            raise PydanticKnownError("literal_error", {"expected": ", ".join(map(repr, NOTATIONS))})
        return name

    @model_validator(mode="after")
    def _options_are_known(self) -> Self:
        """Format 1 lets any column have any notation's keys."""
        for key, value in (extra := self.model_extra or {}).items():
            kinds = (NOTATIONS[self.notation], *NOTATIONS.values())
            owner = next((kind.Options for kind in kinds if key in kind.Options.model_fields), Strict)
            extra[key] = getattr(owner(**{key: value}), key)
        return self

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.unit and not self.name.endswith(unit_suffix(self.unit)):
            raise ValueError(
                f"a column in {self.unit} must have a name that ends in {unit_suffix(self.unit)}"
            )
        if self.range and self.range[0] > self.range[1]:
            raise ValueError("range must be [lowest, highest]")
        return self

    @property
    def traits(self) -> Traits:
        """Equal columns share theirs. It is kept here too, since a column is slow to hash."""
        try:
            found: Traits = object.__getattribute__(self, "_traits")
        except AttributeError:
            object.__setattr__(self, "_traits", found := _traits(self))
        return found

    @property
    def is_text(self) -> bool:
        return NOTATIONS[self.notation].is_text

    def allows(self, value: float) -> bool:
        return self.range is None or self.range[0] <= value <= self.range[1]

    @property
    def heading(self) -> str:
        return self.label or self.name


def compounds(columns: Iterable[Column]) -> dict[str, tuple[tuple[str, int], ...]]:
    """The name of each compound amount's whole, with its parts."""
    return {column.name: column.traits.parts for column in columns if column.traits.parts}


@lru_cache(maxsize=4096)
def _traits(column: Column) -> Traits:
    return NOTATIONS[column.notation](column)
