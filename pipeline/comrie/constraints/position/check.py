"""The recipe keys of a position check."""

from typing import Literal, Self

from pydantic import model_validator

from comrie.model.checks import Check
from comrie.model.relations import TableReference
from comrie.model.strict import Strict


class Listing(Strict):
    """Another table that gives the positions of some of the same things."""

    table: TableReference
    # Columns of both tables that are equal for the same thing. With none, a row may be any of its rows.
    on: tuple[str, ...] = ()


class PositionCheck(Check):
    """A position lies `distance` degrees of arc from `origin`, and where the `listed` tables have it."""

    kind: Literal["position"] = "position"
    latitude: str
    longitude: str
    distance: str | None = None
    origin: tuple[float, float] | None = None
    listed: tuple[Listing, ...] = ()

    @model_validator(mode="after")
    def _origin_is_usable(self) -> Self:
        if (self.distance is None) != (self.origin is None):
            raise ValueError("distance and origin go together: give both or neither")
        if self.origin and (abs(self.origin[0]) > 90 or abs(self.origin[1]) > 180):
            raise ValueError("origin must be [latitude, longitude] in degrees, south and west negative")
        return self

    def names(self) -> tuple[str, ...]:
        keys = (name for listing in self.listed for name in listing.on)
        return (self.latitude, self.longitude, *([self.distance] if self.distance else []), *keys)

    def tables(self) -> tuple[str, ...]:
        return tuple(listing.table for listing in self.listed)
