"""One column definition, from which every schema and heading is made."""

import re
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from comrie.model.expression import Expression
from comrie.model.strict import Strict

FieldName = Annotated[str, Field(pattern=r"^[a-z][a-z0-9_]*$", max_length=80)]

NotationName = Literal[
    "decimal",  # 12.5, .5, 1,200, 4·708, and 19°51 for 19.51
    "minutes",  # m:ss or m ss, as seconds
    "hours",  # h:mm:ss, as seconds
    "degrees",  # 19°30′ or 19 30 15, as degrees
    "fraction",  # 6¾, 6 3/4
    "range-from",  # the two ends of one printed cell, such as 6¾-7
    "range-to",
    "latitude",
    "longitude",
    "date",
    "text",
]
TEXT_NOTATIONS = ("date", "text")


def unit_suffix(unit: str) -> str:
    """`km/s` gives `_km_s`."""
    return "_" + re.sub(r"[^a-z0-9]+", "_", unit.lower()).strip("_")


class Column(Strict):
    """A column of the clean table: printed in cells, labelled by its panel, or derived from others."""

    name: FieldName
    label: str = ""
    # The printed headings above the column, from the top.
    path: tuple[str, ...] = ()
    description: str = ""
    unit: str | None = None
    notation: NotationName = "decimal"
    # None where the print changes its number of decimals down the column.
    decimals: int | None = Field(default=None, ge=0, le=15)
    # The decimal mark that counts as undamaged.
    point: str = Field(default=".", min_length=1, max_length=1)
    thousands: str | None = Field(default=None, min_length=1, max_length=1)
    # Sexagesimal parts in a `degrees` cell: 2 for degrees and minutes, 3 with seconds.
    parts: Literal[2, 3] = 2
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
    # The names that a text column may hold: damaged ones snap to them, and marks that are no name are dittos.
    vocabulary: tuple[str, ...] = ()
    range: tuple[float, float] | None = None
    derive: Expression | None = None
    # A UTC timestamp, made of a date column and a time-of-day column.
    timestamp: tuple[str, str] | None = None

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
    def is_text(self) -> bool:
        return self.notation in TEXT_NOTATIONS

    def allows(self, value: float) -> bool:
        return self.range is None or self.range[0] <= value <= self.range[1]

    @property
    def heading(self) -> str:
        return self.label or self.name
