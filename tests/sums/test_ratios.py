"""Shares, per cent changes, rates and products, found with no recipe."""

import random

import pytest

from comrie.pipeline import check_file

NAMES = [f"{a}{b}" for a in ("Oat", "Rye", "Tea", "Tin") for b in ("meal", "cake", "ware", "dust")]


def amounts(seed, low=2000, high=90000):
    chance = random.Random(seed)
    return [chance.randrange(low, high) for _ in NAMES]


A, B, PRICES = amounts(1), amounts(2), [price / 100 for price in amounts(3, 110, 990)]
PAIRS = list(zip(A, B, strict=True))
TABLES = {
    "share of the column": (
        "share",
        [[a, b, f"{100 * a / sum(A):.2f}"] for a, b in PAIRS],
        [sum(A), sum(B), "100.00"],
    ),
    "share of the row": ("100 * first / second", [[a, b, f"{100 * a / b:.1f}"] for a, b in PAIRS], None),
    "change": (
        "100 * (second - first) / abs(first)",
        [[a, b, f"{100 * (b - a) / a:.1f}%"] for a, b in PAIRS],
        None,
    ),
    "change down the column": (
        "100 * (first - previous(first)) / abs(previous(first))",
        [[a, b, f"{100 * (a - A[at - 1]) / A[at - 1]:.1f}" if at else ""] for at, (a, b) in enumerate(PAIRS)],
        None,
    ),
    "quantity times price": (
        "first * second",
        [[a, f"{p:.2f}", f"{a * p:.2f}"] for a, p in zip(A, PRICES, strict=True)],
        None,
    ),
}


def checked(tmp_path, rows, total=None):
    lines = [
        ["Article", "First", "Second", "Third"],
        *([name, *row] for name, row in zip(NAMES, rows, strict=False)),
    ]
    path = tmp_path / "t.csv"
    path.write_text(
        "".join(",".join(map(str, line)) + "\n" for line in [*lines, *([["Total", *total]] if total else [])])
    )
    (table,) = check_file(path).tables
    return table


def ratios(table):
    return [getattr(check, "equals", check.kind) for check in table.recipe.checks if check.kind != "sum"]


@pytest.mark.parametrize("name", TABLES)
def test_a_ratio_is_found_and_vouches(tmp_path, name):
    formula, rows, total = TABLES[name]
    table = checked(tmp_path, rows, total)
    assert (ratios(table), table.findings) == ([formula], ())
    assert table.cells.query("field == 'third' and 2 < line < 18")["margin"].notna().all()


@pytest.mark.parametrize("name", TABLES)
def test_a_wrong_digit_in_a_ratio_is_one_finding_with_its_repair(tmp_path, name):
    _, rows, total = TABLES[name]
    rows, right = [list(row) for row in rows], rows[6][2]
    at = right.index(".") - 1
    rows[6][2] = right[:at] + str((int(right[at]) + 5) % 10) + right[at + 1 :]
    found = [(f.line, f.field, f.proposal) for f in checked(tmp_path, rows, total).findings]
    assert found == [(8, "third", float(right.rstrip("%")))]


@pytest.mark.parametrize("seed", range(5))
def test_noise_has_no_ratio(tmp_path, seed):
    table = checked(
        tmp_path,
        list(zip(amounts(seed), amounts(seed + 10, 1, 99), amounts(seed + 20, 100, 999), strict=True)),
    )
    assert (table.recipe.checks, table.findings) == ((), ())


def test_a_short_table_keeps_quiet_about_a_row_that_follows_another_rule(tmp_path):
    rows = [*TABLES["share of the row"][1][:5], [A[5], B[5], "3.5"]]
    table = checked(tmp_path, rows)
    assert ([check.skip for check in table.recipe.checks], table.findings) == ([(7,)], ())
    assert table.cells["margin"].isna().all()
