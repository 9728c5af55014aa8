import math
import random

import pytest
from scipy import stats

from comrie.localize import localize
from tiny import STEP, cell, findings, judged_curve, printed, smooth, transcribed


def logs():
    return printed(math.log10, range(20, 60), 5)


@pytest.mark.parametrize(
    ("text", "slip"),
    [
        ("1.60706", "a look-alike digit (7 for 2)"),
        ("1.62006", "swapped digits"),
        ("1.6026", "a lost digit"),
        ("1.602406", "an extra digit"),
        ("1.59106", "a copy of the neighbour above it"),
    ],
)
def test_one_wrong_cell_is_one_finding_that_names_its_slip(text, slip):
    rows = logs()
    rows[20][1] = text
    table = judged_curve(rows, 5)
    assert findings(table) == [(21, text, "error", "off-curve", 1.60206)]
    assert table.findings[0].repairs[0].slip == slip
    assert math.isnan(cell(table, 21, "y")["value"])


@pytest.mark.parametrize("text", ["1,60206", "160206", "l.6O206", "1.60 206", "1.60206'"])
def test_damage_that_changes_no_digit_is_normalized(text):
    rows = logs()
    rows[20][1] = text
    table = judged_curve(rows, 5)
    assert findings(table) == []
    assert cell(table, 21, "y")[["status", "value"]].tolist() == ["normalized", 1.60206]


def test_an_estimate_is_never_published():
    rows = logs()
    rows[20][1] = "WORMS"
    table = judged_curve(rows, 5)
    assert findings(table) == [(21, "WORMS", "warning", "illegible", 1.60206)]
    assert cell(table, 21, "y")["status"] == "lost"
    assert math.isnan(cell(table, 21, "y")["value"])


def test_neighbouring_errors_do_not_hide_one_another():
    rows = logs()
    wrong = {10: "1.47212", 11: "1.49636", 12: "1.50015", 13: "1.51351"}
    expected = [(row + 1, text, "error", "off-curve", float(rows[row][1])) for row, text in wrong.items()]
    for row, text in wrong.items():
        rows[row][1] = text
    assert findings(judged_curve(rows, 5)) == expected


@pytest.mark.parametrize(("row", "text", "value"), [(0, "1.80103", 1.30103), (39, "1.77685", 1.77085)])
def test_an_error_at_an_end_is_found(row, text, value):
    rows = logs()
    rows[row][1] = text
    assert findings(judged_curve(rows, 5)) == [(row + 1, text, "error", "off-curve", value)]


def test_a_last_digit_one_out_is_no_finding():
    rows = logs()
    rows[20][1] = "1.60207"
    assert findings(judged_curve(rows, 5)) == []


SMOOTH_FUNCTIONS = {
    "root": lambda a, b: lambda x: a * math.sqrt(x),
    "reciprocal": lambda a, b: lambda x: a / (x + b),
    "logarithm": lambda a, b: lambda x: a * math.log(x + b),
    "wave": lambda a, b: lambda x: a * math.sin(x * b / 3),
    "growth": lambda a, b: lambda x: math.exp(x * b / 8),
    "bell": lambda a, b: lambda x: a * math.exp(-(((x - a) / (3 + 2 * b)) ** 2)),
    "tangent": lambda a, b: lambda x: math.tan(math.radians(89 - 2 * x)),
    "kink": lambda a, b: lambda x: a * x / 10 + b * abs(x - 8 - a / 3),
}


@pytest.mark.parametrize("family", SMOOTH_FUNCTIONS)
def test_a_correctly_rounded_table_gives_no_error(family):
    chance = random.Random(family)
    for _ in range(6):
        function = SMOOTH_FUNCTIONS[family](chance.uniform(1, 30), chance.uniform(0.3, 3))
        decimals = chance.randint(2, 5)
        table = judged_curve(printed(function, range(chance.randint(25, 45)), decimals), decimals)
        assert [found for found in findings(table) if found[2] == "error"] == []


def test_a_lasting_jump_is_one_warning():
    rows = printed(lambda x: 0.731 * x + 4 * (x >= 15), range(30), 3)
    assert findings(judged_curve(rows, 3)) == [(16, "14.965", "warning", "jump", None)]


def test_an_error_beside_a_steep_start_is_not_taken_for_steepness():
    rows = printed(math.sqrt, range(40), 4)
    rows[7][1] = "2.6958"
    assert findings(judged_curve(rows, 4)) == [(8, "2.6958", "error", "off-curve", 2.6458)]


def test_a_run_continued_with_a_constant_step_is_one_finding():
    rows = printed(lambda x: 1e5 * (math.log10(x) - 3), range(1000, 1150), 0)
    for row in range(61, 90):
        rows[row][1] = str(int(rows[60][1]) + 41 * (row - 60))
    table = judged_curve(rows, 0)
    (finding,) = table.findings
    assert (finding.severity, finding.code) == ("error", "constant-step-run")
    marked = table.cells.loc[list(finding.cells)]
    assert set(marked["status"]) == {"suspect"}
    assert set(range(80, 91)) <= set(marked["line"]) <= set(range(62, 91))
    assert (marked["proposal"] - [1e5 * (math.log10(999 + n) - 3) for n in marked["line"]]).abs().max() < 0.7


def test_on_a_page_that_loses_minus_signs_a_whole_run_of_them_is_restored():
    rows = [[str(x), f"{2 * math.sin(x / 4):.2f}", f"{-3 - x / 7:.2f}"] for x in range(40)]
    lost = sorted([(row, 1) for row in range(13, 26) if row % 4] + [(row, 2) for row in range(1, 40, 3)])
    expected = [(row + 1, rows[row][at][1:], "error", "off-curve", float(rows[row][at])) for row, at in lost]
    for row, at in lost:
        rows[row][at] = rows[row][at][1:]
    columns = {"x": {}, "a": {"decimals": 2}, "b": {"decimals": 2}}
    assert findings(localize(transcribed(rows, columns, [STEP, smooth("a", "b")]))) == expected


def test_a_wrong_key_does_not_condemn_its_row():
    keys = [10, 11, 13, 14, 17, 18, 20, 21, 24, 25, 27, 30, 31, 33, 36, 37, 39, 42, 43, 45]
    rows = [[str(x), f"{math.sqrt(x):.4f}", f"{math.log(x):.4f}", f"{x**1.5:.2f}"] for x in keys]
    rows[9][0] = "26"
    columns = {"x": {"decimals": 0}, "a": {"decimals": 4}, "b": {"decimals": 4}, "c": {"decimals": 2}}
    table = localize(transcribed(rows, columns, [smooth("a", "b", "c")]))
    assert findings(table) == [(10, "26", "error", "uneven-key", 25)]


def test_a_column_whose_first_figure_is_omitted_is_smooth_across_the_wrap():
    rows = printed(lambda x: (9.8 + 0.0173 * x) % 10, range(30), 3)
    rows[14][1] = "0.842"
    assert findings(judged_curve(rows, 3, wraps=10)) == [(15, "0.842", "error", "off-curve", 0.042)]


def test_only_checks_that_could_run_are_listed():
    rows = [[str(x), str(x * x), "7" if x < 3 else ""] for x in range(9)]
    table = localize(transcribed(rows, {"x": {}, "y": {}, "z": {}}, [STEP, smooth("y", "z")]))
    assert table.checks_run == {"x": ("the even step of the key",), "y": ("smoothness along x",), "z": ()}


def test_a_column_whose_leading_zeros_are_nearly_all_misread_is_restored():
    rows = printed(lambda x: math.tanh(x / 20), range(1, 41), 4)
    misread = [row for row in range(40) if row % 4]
    expected = [
        (row + 1, "6" + rows[row][1][1:], "error", "off-curve", float(rows[row][1])) for row in misread
    ]
    for row in misread:
        rows[row][1] = "6" + rows[row][1][1:]
    assert findings(judged_curve(rows, 4)) == expected


POLES = {
    "logarithm": (math.log10, range(1, 41), 7),
    "reciprocal": (lambda x: 1 / x, range(1, 41), 5),
    "root": (math.sqrt, range(41), 4),
    "Student's t": (lambda n: stats.t.ppf(0.995, n), range(1, 31), 3),
    "infant deaths": (lambda age: 1500 * math.exp(-1.1 * age) + 40 + age, range(41), 0),
}


@pytest.mark.parametrize("name", POLES)
@pytest.mark.parametrize("row", [3, 4, 5])
def test_an_error_near_a_pole_is_found_and_the_steep_rows_are_spared(name, row):
    rows = printed(*POLES[name])
    true = rows[row][1]
    rows[row][1] = f"{true[:-2]}{(int(true[-2]) + 5) % 10}{true[-1]}"
    found = findings(judged_curve(rows, POLES[name][2]))
    assert found == [(row + 1, rows[row][1], "error", "off-curve", float(true))]


def test_a_long_series_gives_lone_and_neighbouring_errors_alike():
    rows = printed(lambda x: 50 + 20 * math.sin(x / 130), range(2000), 3)
    expected = []
    for row in (2, 300, 700, 701, 1200, 1203, 1990):
        true = rows[row][1]
        rows[row][1] = f"{true[:3]}{(int(true[3]) + row % 7 + 1) % 10}{true[4:]}"
        expected.append((row + 1, rows[row][1], "error", "off-curve", float(true)))
    assert findings(judged_curve(rows, 3)) == expected


def test_a_long_run_with_the_same_wrong_leading_digit():
    rows = printed(math.log10, range(2400, 2480), 5)
    expected = []
    for row in range(30, 45):
        true, rows[row][1] = float(rows[row][1]), f"{float(rows[row][1]) + 0.1:.5f}"
        expected.append((row + 1, rows[row][1], "error", "off-curve", true))
    assert findings(judged_curve(rows, 5)) == expected


def test_a_fast_bending_column_that_ends_by_repeating_its_last_step():
    rows = printed(lambda n: 1.05**n, range(1, 51), 6)
    last, step = float(rows[37][1]), float(rows[37][1]) - float(rows[36][1])
    for row in range(38, 50):
        rows[row][1] = f"{last + (row - 37) * step:.6f}"
    table = judged_curve(rows, 6)
    assert [(line, code) for line, _, _, code, _ in findings(table)] == [(39, "constant-step-run")]
    assert table.values()["y"].isna().tolist() == [False] * 38 + [True] * 12


def test_two_pairs_of_opposite_errors_do_not_condemn_the_rows_between():
    rows = printed(lambda x: 500 + x / 7, range(120), 3)
    slips = {30: 3, 31: -3, 70: -3, 71: 3}
    for row, slip in slips.items():
        rows[row][1] = f"{float(rows[row][1]) + slip:.3f}"
    assert [line - 1 for line, *_ in findings(judged_curve(rows, 3))] == list(slips)
