"""`comrie seismo`: the printed methods, run on the clean tables."""

import json
import re
from collections.abc import Sequence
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


def _show(as_json: bool, sentence: str, caveats: Sequence[str], **values: float | str) -> None:
    """`sentence` is a format string over `values`."""
    if as_json:
        rounded = {key: value if isinstance(value, str) else round(value, 4) for key, value in values.items()}
        click.echo(json.dumps(rounded | {"caveats": list(caveats)}))
    else:
        click.echo("\n".join([sentence.format(**values), *caveats]))


@click.group(name="seismo")
def command() -> None:
    """Run the printed seismological methods on the clean tables.

    No method extrapolates, and each says when it rests on a corrected, doubtful or withheld cell.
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


@command.command(name="origin-time")
@click.option("--p", type=_CLOCK, required=True, help="The time of day at which P arrived.")
@_s_p
@_as_json
def origin_time(p: float, s_p: float, as_json: bool) -> None:
    """Origin time from P and S-P (Gutenberg and Richter)."""
    from comrie import seismology

    travel_s, origin_s, caveats = seismology.origin_time(p, s_p)
    day, second = divmod(round(float(origin_s)), _DAY_S)
    clock = f"{second // 3600:02d}:{second // 60 % 60:02d}:{second % 60:02d}"
    caveats += ("The origin is on the day before the arrival.",) if day < 0 else ()
    sentence = "Origin time {origin_time}, after a P travel time of {travel_time_s:.0f} s"
    _show(as_json, sentence, caveats, travel_time_s=float(travel_s), origin_time=clock)


@command.command()
@click.option("--pp-p", type=_INTERVAL, help="pP-P, in seconds or m:ss.")
@click.option("--sp-p", type=_INTERVAL, help="sP-P, in seconds or m:ss.")
@_degrees
@_as_json
def depth(pp_p: float | None, sp_p: float | None, distance: float, as_json: bool) -> None:
    """Depth from pP-P or sP-P (Gutenberg and Richter)."""
    if (pp_p is None) == (sp_p is None):
        raise click.UsageError("Give one of --pp-p and --sp-p.")
    from comrie import seismology

    found = seismology.depth(distance, pp_p_s=pp_p, sp_p_s=sp_p)
    _show(as_json, "Depth {depth_km:.0f} km, or {depth_radii:.3f} Earth radii", **found._asdict())


@command.command(name="travel-time")
@click.option("--table", required=True, help="Such as nelson/table-01 or bath/near-phases.")
@click.option("--phase", required=True, help="Such as SKS, Pn or S-P.")
@click.option("--distance", type=float, required=True, help="In km for Båth and Merino, else in degrees.")
@click.option("--depth", type=float, default=0.0, show_default=True, help="Focal depth, in km.")
@click.option("--branch", type=int, help="From 1; needed where several branches reach the distance.")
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
@click.option("--period", type=float, required=True, help="Its period, in seconds.")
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
