import math
from itertools import pairwise

import numpy as np
import pytest

from comrie.constraints.smooth.smoothness import is_smooth
from infer.shapes import checks, findings, only, printed, roots

NOISE = {
    "counts": lambda random, n: random.poisson(20, n),
    "rare counts": lambda random, n: random.poisson(0.7, n),
    "magnitudes": lambda random, n: 60 + random.exponential(5, n).round(),
    "heavy tails": lambda random, n: random.lognormal(4, 1.5, n).round(),
    "random walk": lambda random, n: 3000 + random.normal(0, 12, n).cumsum().round(),
    "noisy trend": lambda random, n: (10 * np.arange(n) + random.normal(0, 8, n)).round(),
    "noisy season": lambda random, n: (100 * np.sin(np.arange(n) / 2) + random.normal(0, 15, n)).round(),
    "sorted": lambda random, n: np.sort(random.integers(0, 40 * n, n)),
}


@pytest.mark.parametrize("kind", NOISE)
@pytest.mark.parametrize("count", [6, 10, 25, 80])
def test_noise_is_seldom_taken_for_a_function(kind, count):
    random = np.random.default_rng(count)
    x = np.arange(count, dtype=float)
    taken = sum(is_smooth(x, NOISE[kind](random, count).astype(float), 1.0) for _ in range(20))
    assert taken <= (1 if count <= 10 else 0)


@pytest.mark.parametrize("function", [np.sqrt, np.sin, np.exp, np.reciprocal])
@pytest.mark.parametrize(("count", "wrong"), [(7, 0), (10, 1), (20, 4), (45, 18)])
def test_a_function_is_smooth_though_much_of_it_is_misread(function, count, wrong):
    random = np.random.default_rng(count)
    x = 1 + np.arange(count) / 10
    found = 0
    for _ in range(10):
        y = (function(x) * 1e4).round()
        y[random.choice(count, wrong, replace=False)] += random.integers(
            1, 9, wrong
        ) * 10.0 ** random.integers(0, 5, wrong)
        found += is_smooth(x, y, 1.0)
    assert found >= 9


def test_a_noisy_column_beside_a_smooth_one_keeps_every_value(tmp_path):
    counts = np.random.default_rng(0).poisson(20, 30)
    counts[7] = 950
    rows = [
        [*row[:2], count, f"{6 + count % 9 / 10:.1f}"] for row, count in zip(roots(), counts, strict=True)
    ]
    rows[3][3], rows[9][3], rows[12][1] = "6.75", "7", "5.1446"
    table = only(tmp_path, printed([("n", "root", "count", "mag"), *rows]))
    assert checks(table) == [("step", "n"), ("smooth", "root")]
    assert findings(table) == [(14, "5.1446", 5.7446)]
    assert table.values()["mag"].tolist() == [float(row[3]) for row in rows]


def test_a_sorted_list_is_not_smooth(tmp_path):
    distances = 75 + np.random.default_rng(0).choice([0, 0, 0, 1, 1, 2, 5], 60).cumsum()
    assert checks(only(tmp_path, printed([("no", "km"), *enumerate(distances, 1)]))) == [("step", "no")]


@pytest.mark.parametrize(
    ("keys", "check"),
    [
        (range(90, 60, -1), "step"),
        ([*range(10), *range(10, 30, 2), *range(30, 80, 5)], "step"),
        ([1, 2, 4, 7, 11, 12, 17, 20, 26, 33, 35, 41, 50, 54, 63, 70], "monotonic"),
    ],
    ids=["falling", "changing step", "uneven"],
)
def test_keys(tmp_path, keys, check):
    table = only(tmp_path, printed([("x", "y"), *((x, f"{math.sqrt(x + 50):.3f}") for x in keys)]))
    assert (checks(table), findings(table)) == ([(check, "x"), ("smooth", "y")], [])


def test_the_key_need_not_come_first(tmp_path):
    table = only(tmp_path, printed([("root", "n", "log"), *((b, a, c) for a, b, c in roots())]))
    assert checks(table) == [("step", "n"), ("smooth", "root log")]


def test_a_key_that_starts_again_for_each_group(tmp_path):
    rows = [
        (depth, x, f"{math.hypot(depth, x) / 6:.2f}") for depth in (30, 50, 80) for x in range(0, 150, 10)
    ]
    table = only(tmp_path, printed([("depth", "x", "t"), *rows], ","), "long.csv")
    assert (table.recipe.key, findings(table)) == (("depth", "x"), [])
    assert checks(table) == [("step", "x"), ("smooth", "t")]


def test_a_column_of_differences_in_units_of_the_last_digit(tmp_path):
    rows = roots()
    steps = [round(1e4 * (float(b[1]) - float(a[1]))) for a, b in pairwise(rows)]
    table = only(
        tmp_path,
        printed([("n", "root", "d"), *((*r[:2], d) for r, d in zip(rows, [*steps, ""], strict=True))]),
    )
    assert checks(table)[-1] == ("identity", "d = 10000 * (next(root) - root)")
    assert findings(table) == []


@pytest.mark.parametrize(
    ("equals", "of"),
    [
        ("d = a + b", lambda a, b, c: a + b),
        ("b = a + d", lambda a, b, c: b - a),
        ("d = a + b + c", lambda a, b, c: a + b + c),
        ("d = 2.54 * c", lambda a, b, c: round(2.54 * c)),
    ],
)
def test_an_identity_between_noisy_columns_finds_the_one_row_that_breaks_it(tmp_path, equals, of):
    rows = [[*row, of(*row)] for row in np.random.default_rng(1).integers(100, 999, (20, 3)).tolist()]
    rows[5][3] += 300
    table = only(tmp_path, printed([("a", "b", "c", "d"), *rows], "\t"))
    assert checks(table) == [("identity" if "*" in equals else "sum", equals)]
    assert {line for line, _, _ in findings(table)} == {7}


def test_what_is_only_nearly_true_is_no_identity(tmp_path):
    rows = [(n, f"{math.radians(n / 3):.4f}", f"{math.sin(math.radians(n / 3)):.4f}") for n in range(1, 25)]
    table = only(tmp_path, printed([("n", "arc", "sine"), *rows]))
    assert (checks(table), findings(table)) == ([("step", "n"), ("smooth", "arc sine")], [])


def test_an_identity_of_many_figures_is_found_though_a_quarter_of_its_rows_break_it(tmp_path):
    rows = [[a, b, a + b] for a, b in np.random.default_rng(2).integers(10_000, 50_000, (16, 2)).tolist()]
    for row, slip in {2: 300, 6: -50, 9: 2000, 14: -700}.items():
        rows[row][2] += slip
    table = only(tmp_path, printed([("a", "b", "c"), *rows], "\t"))
    assert checks(table) == [("sum", "c = a + b")]
    assert [line for line, _, _ in findings(table)] == [4, 8, 11, 16]
