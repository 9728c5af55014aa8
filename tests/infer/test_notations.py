import math

import numpy as np
import pytest

from comrie.model.errors import InputError
from infer.shapes import assert_values, checks, findings, only, printed

X = range(1, 31)


def sixtieths(seconds):
    return [*divmod(seconds // 60, 60), seconds % 60]


def dropping(texts, length):
    """The texts with their first characters left out while these stay the same."""
    return [t[length:] if at and t[:length] == texts[at - 1][:length] else t for at, t in enumerate(texts)]


def dittoed(texts):
    return ['"' if at and text == texts[at - 1] else text for at, text in enumerate(texts)]


ROOT = [round(math.sqrt(n + 20), 3) for n in X]
SMALL = [round(math.sin(n / 25), 4) for n in range(1, 31)]
SIGNED = [round(3 * math.cos(n / 8), 2) for n in X]
CUBES = [(4 * n) ** 3 for n in X]
TIMES = [round(40 + 17.3 * n - 0.05 * n * n, 1) for n in X]
ARCS = [36000 + 2417 * n + 3 * n * n for n in X]
LOGS = [round(math.log10(200 + 0.5 * n), 5) for n in X]
HEIGHTS = [round(28.5 + 0.11 * n + 0.001 * n * n, 2) for n in X]
STAIRS = [round(2 + n // 4 / 10, 1) for n in X]
FIGURES = [float(f"{900 / (n + 4):.4g}") for n in X]
CLOCK = [f"{int(t // 60)}:{t % 60:04.1f}" for t in TIMES]

NOTATIONS = {
    "raised point": ([f"{v:.3f}".replace(".", "·") for v in ROOT], ROOT),
    "decimal comma": ([f"{v:.2f}".replace(".", ",") for v in SIGNED], SIGNED),
    "no leading zero": ([f"{v:.4f}"[1:] for v in SMALL], SMALL),
    "Unicode minus": ([f"{v:.2f}".replace("-", "−") for v in SIGNED], SIGNED),
    "signs": ([f"{v:+.2f}" for v in SIGNED], SIGNED),
    "thousands": ([f"{v:,}" for v in CUBES], CUBES),
    "thousands by points": ([f"{v:,}".replace(",", ".") for v in CUBES], CUBES),
    "thousands by spaces": ([f"{v:,}".replace(",", " ") for v in CUBES], CUBES),
    "per cent": ([f"{v:.3f}%" for v in ROOT], ROOT),
    "dropped zeros": ([f"{v:g}" for v in HEIGHTS], HEIGHTS),
    "four figures": ([f"{v:#.4g}" for v in FIGURES], FIGURES),
    "m:ss": (CLOCK, TIMES),
    "m ss": ([text.replace(":", " ") for text in CLOCK], TIMES),
    "carried minutes": (dropping(CLOCK, 2), TIMES),
    "h:mm:ss": (["{}:{:02}:{:02}".format(*sixtieths(v)) for v in ARCS], ARCS),
    "d m s": (["{}° {:02}′ {:02}″".format(*sixtieths(v)) for v in ARCS], np.divide(ARCS, 3600)),
    "d m": (["{}°{:02}'".format(*sixtieths(v)) for v in ARCS], np.floor_divide(ARCS, 60) / 60),
    "d m, unmarked": (["{}°{:02}".format(*sixtieths(v)) for v in ARCS], np.floor_divide(ARCS, 60) / 60),
    "degree sign for the point": ([f"{v:.2f}".replace(".", "°") for v in HEIGHTS], HEIGHTS),
    "carried decimals": (dropping([f"{v:.5f}" for v in LOGS], 4), LOGS),
    "carried whole part": (dropping([f"{v:.2f}" for v in HEIGHTS], 2), HEIGHTS),
    "dittos": (dittoed([f"{v:.1f}" for v in STAIRS]), STAIRS),
}


@pytest.mark.parametrize(
    ("notation", "gap"),
    [
        *((name, gap) for name in NOTATIONS for gap in ("\t", " ")),
        *((name, "   ") for name in ("thousands by spaces", "m ss", "d m s", "dittos")),
    ],
)
def test_a_notation_gives_its_values_and_no_finding(tmp_path, notation, gap):
    texts, values = NOTATIONS[notation]
    table = only(tmp_path, printed([("n", "value"), *zip(X, texts, strict=True)], gap))
    assert_values(table, table.recipe.columns[1].name, values)
    assert findings(table) == []


def test_an_omitted_first_figure_wraps(tmp_path):
    heights = [round(29.9 + 0.3 * math.sin(n / 5), 3) for n in X]
    table = only(
        tmp_path, printed([("hour", "bar"), *((n, f"{v:.3f}"[1:]) for n, v in zip(X, heights, strict=True))])
    )
    assert table.recipe.column("bar").wraps == 10
    assert checks(table) == [("step", "hour"), ("smooth", "bar")]
    assert findings(table) == []


def test_degrees_and_minutes_in_columns_of_their_own_are_one_key(tmp_path):
    angles = range(600, 900, 10)
    rows = [(a // 60, a % 60, f"{math.sin(math.radians(a / 60)):.5f}") for a in angles]
    table = only(tmp_path, printed([("Deg.", "Min.", "Sine"), *rows], "\t"))
    assert_values(table, table.recipe.key[0], np.divide(angles, 60))
    assert findings(table) == []


def test_a_lost_point_is_not_a_change_of_precision(tmp_path):
    rows = [(n, f"{v:.3f}".replace(".", "" if n % 3 == 0 else ".")) for n, v in zip(X, ROOT, strict=True)]
    assert_values(only(tmp_path, printed([("n", "root"), *rows])), "root", ROOT)


def test_commas_that_could_be_either_part_thousands_with_a_note_until_the_option_settles_them(tmp_path):
    text = printed(
        [("n", "v"), *((n, f"{v:.3f}".replace(".", ",")) for n, v in zip(X, ROOT, strict=True))], "\t"
    )
    assumed = only(tmp_path, text)
    assert_values(assumed, "v", np.multiply(ROOT, 1000).round())
    assert [(f.severity, f.code, f.raw) for f in assumed.findings] == [("note", "assumed-thousands", "4,583")]
    conflicting = printed([("a", "b", "c"), *((f"{n},5", f"{n}.25", f"4,5{n}3") for n in range(9))], "\t")
    with pytest.raises(InputError, match=r":2: 4,503 may be 4503 or 4\.503.*--decimal"):
        only(tmp_path, conflicting)
    assert only(tmp_path, text, decimal=".").findings == ()
    assert_values(only(tmp_path, text, decimal=","), "v", ROOT)
    assert_values(only(tmp_path, text, decimal="."), "v", np.multiply(ROOT, 1000).round())
    assert_values(only(tmp_path, text.replace("\t", ";"), "semicolons.csv"), "v", ROOT)


@pytest.mark.parametrize("form", ["{0}-{1}", "1901-02-{0:02}", "Station {0}", "19{0:02}-{1}", "A{0}"])
def test_what_is_no_number_is_published_as_text(tmp_path, form):
    texts = [form.format(n, n + 9) for n in range(1, 21)]
    table = only(tmp_path, printed([("what", "v"), *zip(texts, ROOT, strict=False)], "\t"))
    assert table.values()["what"].tolist() == texts


@pytest.mark.parametrize("gap", ["\t", "   "])
def test_leader_dots_and_fractions_in_groups(tmp_path, gap):
    values = [round(1.03**n, 6) for n in range(1, 21)]
    rows = [
        (f"{n}.....", f"{value:.6f}"[:-3] + " " + f"{value:.6f}"[-3:]) for n, value in enumerate(values, 1)
    ]
    table = only(tmp_path, printed([("n", "amount"), *rows], gap))
    assert checks(table) == [("step", "n"), ("smooth", "amount")]
    assert_values(table, "amount", values)


def test_a_log_table_that_stars_a_change_of_leading_figures(tmp_path):
    logs = [[f"{math.log10(n / 100 + i / 1000):.5f}"[2:] for i in range(10)] for n in range(200, 220)]
    rows, lead = [], ""
    for n, (first, *rest) in enumerate(logs, 200):
        opening = first[2:] if first[:2] == lead else f"{first[:2]} {first[2:]}"
        lead = first[:2]
        rows.append([n, opening, *("*" * (text[:2] != lead) + text[2:] for text in rest)])
    table = only(tmp_path, printed([("N", *range(10)), *rows]))
    assert findings(table) == []
    assert_values(table, "value", [int(text) for row in logs for text in row])
