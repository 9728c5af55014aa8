"""The check that ties a printed position to a printed distance."""

from typing import Literal

from comrie.model.strict import Strict


class PositionCheck(Strict):
    """A position lies at the row's `distance`, in degrees of arc, from `origin`."""

    kind: Literal["position"] = "position"
    latitude: str
    longitude: str
    distance: str
    origin: tuple[float, float]

    def names(self) -> tuple[str, ...]:
        return (self.latitude, self.longitude, self.distance)
