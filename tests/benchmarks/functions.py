"""Tables of known functions, with parameters drawn afresh for each page."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from comrie.model.arrays import Floats

Random = np.random.Generator


@dataclass(frozen=True)
class Printed:
    """One printed column."""

    heading: str
    values: Floats
    decimals: int
    in_minutes: bool = False

    def cells(self) -> list[tuple[str, float]]:
        """Each cell's text, and the value that the text says."""
        rounded = np.round(self.values, self.decimals) + 0.0
        return [(self._text(value), value) for value in rounded.tolist()]

    def _text(self, value: float) -> str:
        if not self.in_minutes:
            return f"{value:.{self.decimals}f}"
        minutes, seconds = divmod(value, 60)
        width = 3 + self.decimals if self.decimals else 2
        return f"{minutes:.0f}:{seconds:0{width}.{self.decimals}f}"


def _evenly(first: float, step: float, rows: int) -> Floats:
    return first + step * np.arange(rows, dtype=float)


def bessel(random: Random, rows: int) -> list[Printed]:
    x = _evenly(random.integers(0, 8), random.choice([0.1, 0.2]), rows)
    decimals = int(random.integers(3, 6))
    return [Printed("x", x, 1), *(Printed(f"J{n}", special.jv(n, x), decimals) for n in range(4))]


def tides(random: Random, rows: int) -> list[Printed]:
    hours = _evenly(0, 0.5, rows)
    ports = []
    for name in ("North", "South", "East", "West"):
        lunar, solar = random.uniform(1, 4), random.uniform(0.2, 1)
        height = lunar * np.sin(hours / 1.977 + random.uniform(0, 6)) + solar * np.sin(hours / 3.8)
        ports.append(Printed(name, height, 2))
    return [Printed("Hour", hours, 1), *ports]


def exponentials(random: Random, rows: int) -> list[Printed]:
    x = _evenly(random.integers(0, 3), 0.1, rows)
    return [
        Printed("x", x, 1),
        Printed("Exp", np.exp(x), 3),
        Printed("Recip", np.exp(-x), 5),
        Printed("Sinh", np.sinh(x), 3),
        Printed("Tanh", np.tanh(x), 5),
    ]


def tangents(random: Random, rows: int) -> list[Printed]:
    degrees = _evenly(random.integers(80, 87) - rows, 1, rows)
    angle = np.radians(degrees)
    return [
        Printed("Deg", degrees, 0),
        Printed("Tan", np.tan(angle), 4),
        Printed("Sec", 1 / np.cos(angle), 4),
        Printed("Cot", 1 / np.tan(angle), 4),
    ]


def powers(random: Random, rows: int) -> list[Printed]:
    n = _evenly(random.integers(1, 400), 1, rows)
    return [
        Printed("No.", n, 0),
        Printed("Square", n**2, 0),
        Printed("Cube", n**3, 0),
        Printed("Sum", n * (n + 1) / 2, 0),
        Printed("Area", np.pi * n**2 / 4, 0),
    ]


def atmosphere(random: Random, rows: int) -> list[Printed]:
    """The key falls."""
    height = _evenly(200 * (rows + random.integers(0, 8)), -200, rows)
    kelvin = random.uniform(280, 300) - 0.0065 * height
    pressure = 1013.25 * (kelvin / (kelvin + 0.0065 * height)) ** 5.256
    return [
        Printed("Height", height, 0),
        Printed("Temp", kelvin - 273.15, 1),
        Printed("Press", pressure, 1),
        Printed("Density", pressure / (2.8705 * kelvin), 4),
        Printed("Sound", 20.047 * np.sqrt(kelvin), 1),
    ]


def travel_times(random: Random, rows: int) -> list[Printed]:
    km = _evenly(random.integers(1, 20) * 20, 20, rows)
    speed, decimals = random.uniform(3, 7), int(random.integers(0, 2))
    times = {depth: np.hypot(km, depth) / (speed + depth / 500) for depth in (20, 100, 200, 300)}
    return [Printed("Dist", km, 0), *(Printed(f"{d}km", t, decimals, True) for d, t in times.items())]


def logarithms(random: Random, rows: int) -> list[Printed]:
    """Negative at first, and steep."""
    x = _evenly(random.integers(2, 10) * 0.05, 0.05, rows)
    return [
        Printed("x", x, 2),
        Printed("Ln", np.log(x), 4),
        Printed("Log", np.log10(x), 5),
        Printed("Recip", 1 / x, 4),
        Printed("Gamma", special.gamma(x), 4),
    ]


def normal_curve(random: Random, rows: int) -> list[Printed]:
    """The step doubles part-way."""
    steps = np.where(np.arange(rows) < 2 * random.integers(6, 13), 0.05, 0.1)
    z = np.cumsum(steps) - steps
    return [
        Printed("z", z, 2),
        Printed("Area", special.ndtr(z), 4),
        Printed("Ordinate", np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi), 4),
        Printed("Erf", special.erf(z / 2), 5),
    ]


def annuities(random: Random, rows: int) -> list[Printed]:
    """The step goes from one year to five."""
    years = np.cumsum(np.where(np.arange(rows) < 5 * random.integers(5, 7), 1.0, 5.0))
    rates = random.integers(1, 4) + np.arange(5)
    worth = {rate: (1 - (1 + rate / 100) ** -years) * 100 / rate for rate in rates}
    return [Printed("Years", years, 0), *(Printed(f"{r}%", value, 3) for r, value in worth.items())]


def wind_chill(random: Random, rows: int) -> list[Printed]:
    """Small whole numbers, which pass through zero."""
    air = _evenly(random.integers(-45, -25), 2, rows)
    winds = 10 * (random.integers(1, 3) + np.arange(6))
    chill = {wind: 13.12 + 0.6215 * air + (0.3965 * air - 11.37) * wind**0.16 for wind in winds}
    return [Printed("Air", air, 0), *(Printed(f"{w}kmh", felt, 0) for w, felt in chill.items())]


FAMILIES: tuple[Callable[[Random, int], list[Printed]], ...] = (
    bessel,
    exponentials,
    powers,
    travel_times,
    logarithms,
    normal_curve,
    tides,
    tangents,
    atmosphere,
    annuities,
    wind_chill,
)
