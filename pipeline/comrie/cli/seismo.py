"""`comrie seismo`: the printed methods, run on the clean tables."""

import json
import math
import re
from collections.abc import Callable, Sequence
from typing import Any, Literal

import click

_DAY_S = 86_400
_SEXAGESIMAL = re.compile(r"[0-9]{1,9}(:[0-5]?[0-9]){0,2}(\.[0-9]+)?")


class _Seconds(click.ParamType):
    def __init__(self, name: str, example: str, colons: Sequence[int], below: float = float("inf")) -> None:
        self.name, self._example, self._colons, self._below = name, example, colons, below

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float:
        text = str(value).strip()
        if _SEXAGESIMAL.fullmatch(text) and text.count(":") in self._colons:
            seconds = sum(float(part) * 60**power for power, part in enumerate(reversed(text.split(":"))))
            if seconds < self._below:
                return seconds
        return self.fail(f"{text!r} is not {self._example}.", param, ctx)


_INTERVAL = _Seconds("interval", "an interval in seconds or m:ss, such as 98 or 1:38", (0, 1, 2))
_CLOCK = _Seconds("hh:mm:ss", "a time of day such as 23:39:38", (2,), _DAY_S)

_as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
_s_p = click.option("--s-p", type=_INTERVAL, required=True, help="S-P, in seconds or m:ss.")
_degrees = click.option("--distance", type=float, required=True, help="Epicentral distance, in degrees.")
_p = click.option("--p", type=_CLOCK, required=True, help="The time of day at which P arrived.")
_period = click.option("--period", type=float, required=True, help="The period of SKS, in seconds.")
_CURVE_OPTIONS = (
    click.option("--table", required=True, help="Such as nelson/table-01 or bath/near-phases."),
    click.option("--phase", required=True, help="Such as SKS, Pn or S-P."),
    click.option("--distance", type=float, required=True, help="In km for Båth and Merino, else in degrees."),
    click.option("--depth", type=float, default=0.0, show_default=True, help="Focal depth, in km."),
    click.option("--branch", type=int, help="From 1; needed where several branches reach the distance."),
)


def _on_a_curve(function: Callable[..., None]) -> Callable[..., None]:
    for option in reversed(_CURVE_OPTIONS):
        function = option(function)
    return function


def _show(as_json: bool, sentence: str, caveats: Sequence[str], **values: Any) -> None:
    """`sentence` is a format string over `values`."""
    if as_json:
        click.echo(json.dumps(_rounded(values) | {"caveats": list(caveats)}))
    else:
        click.echo("\n".join([sentence.format(**values), *caveats]))


def _rounded(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _rounded(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_rounded(each) for each in value]
    return value if isinstance(value, str) else round(value, 4) if math.isfinite(value) else None


def _clock(seconds: float) -> str:
    second = round(seconds) % _DAY_S
    return f"{second // 3600:02d}:{second // 60 % 60:02d}:{second % 60:02d}"


def _near(time_s: float, other_s: float) -> float:
    """A time of day on the other's clock, if midnight lies between them."""
    return other_s + math.remainder(time_s - other_s, _DAY_S)


def _day_before(origin_s: float) -> tuple[str, ...]:
    return ("The origin is on the day before the arrival.",) if round(origin_s) < 0 else ()


@click.group(name="seismo")
def command() -> None:
    """Run the printed seismological methods on the clean tables.

    No method extrapolates, and each prints its caveats under its result.
    """


@command.command()
@_s_p
@click.option("--scs-p", type=_INTERVAL, required=True, help="ScS-P, in seconds or m:ss.")
@_as_json
def locate(s_p: float, scs_p: float, as_json: bool) -> None:
    """Distance and depth from S-P and ScS-P (Gershanik)."""
    from comrie import seismology

    found = seismology.locate(s_p, scs_p)
    _show(as_json, "Distance {distance_deg:.2f}°, depth {depth_km:.0f} km", **found._asdict())


@command.command()
@_s_p
@_as_json
def distance(s_p: float, as_json: bool) -> None:
    """Distance of a shallow shock from S-P (Merino)."""
    from comrie import seismology

    _show(as_json, "Distance {distance_km:.0f} km", **seismology.distance(s_p)._asdict())


@command.command(name="epicentral-distance")
@click.option(
    "--epicentre", type=(float, float), required=True, metavar="LAT LON", help="South and west negative."
)
@click.option("--station", type=(float, float), metavar="LAT LON", help="By default, La Plata.")
@_as_json
def epicentral_distance(
    epicentre: tuple[float, float], station: tuple[float, float] | None, as_json: bool
) -> None:
    """Distance from an epicentre to a station (Gershanik's examples)."""
    from comrie import seismology

    found = seismology.epicentral_distance(*epicentre, *(station or ()))
    _show(as_json, "Distance {distance_deg:.2f}°", **found._asdict())


@command.command(name="origin-time")
@_p
@_s_p
@_as_json
def origin_time(p: float, s_p: float, as_json: bool) -> None:
    """Origin time and distance from P and S-P (Gutenberg and Richter)."""
    from comrie import seismology

    found = seismology.origin_time(p, s_p)
    origin_s = float(found.origin_s)
    _show(
        as_json,
        "Origin time {origin_time}, after a P travel time of {travel_time_s:.0f} s\n"
        "Distance {distance_deg:.1f}° for a normal shock; a deep one is further",
        found.caveats + _day_before(origin_s),
        travel_time_s=found.travel_time_s,
        origin_time=_clock(origin_s),
        distance_deg=found.distance_deg,
    )


@command.command(name="mean-origin")
@click.option(
    "--station",
    "readings",
    type=(str, _CLOCK, _INTERVAL),
    multiple=True,
    required=True,
    metavar="NAME P S-P",
    help="One station's readings, such as Pasadena 23:39:38 9:25. Repeat it for each.",
)
@_as_json
def mean_origin(readings: Sequence[tuple[str, float, float]], as_json: bool) -> None:
    """One origin time from several stations, with residuals (Gutenberg and Richter)."""
    from comrie import seismology

    names, arrivals, intervals = zip(*readings, strict=True)
    found = seismology.mean_origin([_near(p, arrivals[0]) for p in arrivals], intervals, names)
    stations = [{"station": n, "residual_s": r} for n, r in zip(names, found.residuals_s, strict=True)]
    lines = [
        f"{{stations[{at}][station]}}: {residual:+.1f} s"
        for at, residual in enumerate(found.residuals_s)
        if math.isfinite(residual)
    ]
    sentence, caveats = "\n".join(["Origin time {origin_time}", *lines]), _day_before(found.origin_s)
    _show(as_json, sentence, found.caveats + caveats, origin_time=_clock(found.origin_s), stations=stations)


@command.command(name="check-origin")
@_p
@_s_p
@click.option("--pcp", type=_CLOCK, required=True, help="The time of day at which PcP arrived.")
@click.option("--scs", type=_CLOCK, required=True, help="The time of day at which ScS arrived.")
@_as_json
def check_origin(p: float, s_p: float, pcp: float, scs: float, as_json: bool) -> None:
    """Origin time from PcP and ScS, as a check (Gutenberg and Richter)."""
    from comrie import seismology

    origin_s, difference_s, caveats = seismology.check_origin(p, s_p, _near(pcp, p), _near(scs, p))
    sentence = "Origin time {origin_time} from PcP and ScS, {difference_s:+.0f} s from that of P and S"
    _show(as_json, sentence, caveats, origin_time=_clock(float(origin_s)), difference_s=difference_s)


@command.command()
@click.option("--pp-p", type=_INTERVAL, help="pP-P, in seconds or m:ss.")
@click.option("--sp-p", type=_INTERVAL, help="sP-P, in seconds or m:ss.")
@_degrees
@_as_json
def depth(pp_p: float | None, sp_p: float | None, distance: float, as_json: bool) -> None:
    """Depth from pP-P, sP-P or both (Gutenberg and Richter)."""
    if pp_p is None and sp_p is None:
        raise click.UsageError("Give one of --pp-p and --sp-p, or both.")
    from comrie import seismology

    found = seismology.depth(distance, pp_p_s=pp_p, sp_p_s=sp_p)
    _show(as_json, "Depth {depth_km:.0f} km, or {depth_radii:.3f} Earth radii", **found._asdict())


@command.command(name="travel-time")
@_on_a_curve
@_as_json
def travel_time(
    table: str, phase: str, distance: float, depth: float, branch: int | None, as_json: bool
) -> None:
    """A phase's travel time from one of the tables."""
    from comrie import seismology

    found = seismology.travel_time(table, phase, distance, depth, branch)
    _show(as_json, "Travel time {travel_time_s:.1f} s", **found._asdict())


@command.command()
@click.option("--amplitude", type=float, required=True, help="Ground displacement of SKS, in microns.")
@_period
@_degrees
@click.option("--region", help="A region of Table VI, or part of its name. Without one, no correction.")
@click.option(
    "--depth", type=float, default=0.0, show_default=True, help="Focal depth in km, for the region."
)
@click.option(
    "--component", type=click.Choice(["horizontal", "vertical"]), default="horizontal", show_default=True
)
@_as_json
def magnitude(
    amplitude: float,
    period: float,
    distance: float,
    region: str | None,
    depth: float,
    component: Literal["horizontal", "vertical"],
    as_json: bool,
) -> None:
    """Magnitude from the amplitude and period of SKS (Nelson)."""
    from comrie import seismology

    found = seismology.magnitude(amplitude, period, distance, region, depth, component)
    _show(as_json, "Magnitude {magnitude:.2f}", **found._asdict())


@command.command(name="trace-magnitude")
@click.option("--north-south", type=float, required=True, help="The amplitude of SKS on that trace, in mm.")
@click.option("--east-west", type=float, required=True, help="The amplitude of SKS on that trace, in mm.")
@_period
@_degrees
@_as_json
def trace_magnitude(
    north_south: float, east_west: float, period: float, distance: float, as_json: bool
) -> None:
    """Magnitude from a Huancayo seismogram (Nelson)."""
    from comrie import seismology

    found = seismology.trace_magnitude(north_south, east_west, period, distance)
    _show(as_json, "Magnitude {magnitude:.2f}, from {amplitude_um:.2f} microns", **found._asdict())


@command.command()
@_on_a_curve
@click.option("--velocity", type=float, help="At the surface, in km/s. For Nelson's tables it is his 3.75.")
@_as_json
def incidence(
    table: str,
    phase: str,
    distance: float,
    depth: float,
    branch: int | None,
    velocity: float | None,
    as_json: bool,
) -> None:
    """Angle of incidence from the slope of a travel-time curve (Nelson)."""
    from comrie import seismology

    found = seismology.incidence(table, phase, distance, depth, branch, velocity)
    sentence = "Angle of incidence {angle_deg:.1f}°, at an apparent {apparent_velocity_km_s:.1f} km/s"
    _show(as_json, sentence, **found._asdict())


@command.command()
@_degrees
@_as_json
def sks4(distance: float, as_json: bool) -> None:
    """The fourth SKS phase of a normal shock (Nelson)."""
    from comrie import seismology

    sentence = "Travel time {travel_time_s:.1f} s, {interval_s:.1f} s after SKS"
    _show(as_json, sentence, **seismology.sks4(distance)._asdict())


@command.command(name="core-depth")
@click.option("--distance", type=float, required=True, help="The ray's angle within the core, in degrees.")
@click.option("--phase", default="K", show_default=True, help="Or K-Gutenberg or K-Jeffreys: whose times.")
@_as_json
def core_depth(distance: float, phase: str, as_json: bool) -> None:
    """How deep a ray goes in the core, by Herglotz and Wiechert (Nelson)."""
    from comrie import seismology

    sentence = "Depth {depth_km:.0f} km below the surface of the core, at {velocity_km_s:.2f} km/s"
    _show(as_json, sentence, **seismology.core_depth(distance, phase)._asdict())


@command.command()
@click.option(
    "--at",
    "points",
    type=(float, float),
    multiple=True,
    required=True,
    metavar="DEPTH VELOCITY",
    help="A depth in km and its velocity in km/s. Repeat it, from 0 down.",
)
@click.option("--distance", type=float, help="Also list the arrivals at this distance, in km.")
@_as_json
def gradients(points: Sequence[tuple[float, float]], distance: float | None, as_json: bool) -> None:
    """Triplications, shadow zones and arrivals of a flat Earth (the ray theory notes)."""
    from comrie import seismology

    try:
        model = seismology.Gradients(*zip(*points, strict=True))
    except ValueError as error:
        raise click.BadParameter(f"{error}.", param_hint="--at") from None
    zones = {"Triplication": model.triplications_km(), "Shadow zone": model.shadow_zones_km()}
    lines = [f"{name} from {a:.1f} to {b:.1f} km" for name, spans in zones.items() for a, b in spans]
    lines = lines or ["No triplication and no shadow zone"]
    arrivals = [] if distance is None else model.arrivals(distance)
    lines += [f"Arrival after {time:.2f} s, with p = {p:.4f} s/km" for time, p in arrivals]
    _show(
        as_json,
        "\n".join(lines),
        [f"No ray of this model reaches {distance:g} km."] if distance is not None and not arrivals else [],
        triplications_km=zones["Triplication"],
        shadow_zones_km=zones["Shadow zone"],
        arrivals=[arrival._asdict() for arrival in arrivals],
    )
