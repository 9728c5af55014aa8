"""Sums that are found with no recipe, and tables that have none."""

import numpy as np
import pytest

from comrie.constraints.arithmetic.placement import place_short_rows
from sums.summing import PLACES, added_and_run, alarms, amounts, cell, checked, cross_footed, labelled, sums

A, B, C, D, E = amounts(3, rows=5, columns=4)
NAMES = ["Alpha", "Beta", "Gamma", "Delta", "Kappa", "Sigma", "Omega", "Theta", "Zeta"]


@pytest.mark.parametrize(
    ("lines", "found"),
    [
        ([A, B, C, A + B + C], [(5, "2-4")]),
        ([A + B + C, A, B, C], [(2, "3-5")]),
        ([A, B, A + B, C, D, C + D, A + B + C + D], [(4, 2, 3), (7, 5, 6), (8, 4, 7)]),
        ([A + B + C + D, A, B, A + B, C, D], [(2, "5-7"), (5, 3, 4)]),
        ([9 * A, B, C, 9 * A + B - C], [(5, 2, 3, "less 4")]),
        ([A, B, B // 3, C, D, A + B + C + D], [(7, 2, 3, 5, 6)]),
        ([A + B + C, E, E // 7, A, B, C], [(2, "5-7")]),
    ],
    ids=["after", "before", "nested", "mixed", "deduction", "of-which", "apart"],
)
def test_sums_of_rows_are_found_without_labels_that_say_total(tmp_path, lines, found):
    table = checked(tmp_path, labelled(lines, NAMES))
    assert (sums(table), alarms(table)) == (found, [])


def test_totals_get_their_roles_from_arithmetic(tmp_path):
    table = checked(tmp_path, cross_footed(amounts(), total="Kaikki"))
    assert table.rows["role"].tolist() == ["data"] * 9 + ["total"]
    assert table.recipe.column("kaikki").role == "total"


def test_the_recipe_that_is_added_is_short(tmp_path):
    added_and_run(tmp_path, cross_footed(amounts()))
    recipe = (tmp_path / "raw" / "book" / "source.toml").read_text()
    assert '{kind = "sum", total = "total", parts = ["wheat", "barley", "oats"]},' in recipe
    assert '{kind = "sum", total = 11, parts = ["2-10"]},' in recipe


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(("rows", "columns", "high"), [(12, 2, 300), (20, 5, 9999), (8, 4, 30)])
def test_noise_has_no_sums(tmp_path, seed, rows, columns, high):
    table = checked(tmp_path, labelled(amounts(seed, rows, columns, 1, high)))
    assert (sums(table), alarms(table)) == ([], [])


def test_page_numbers_that_move_together_are_no_sums(tmp_path):
    fixed = np.repeat([[3], [5], [8], [9]], 5, axis=1)
    moving = np.add.outer([17, 18, 20, 22, 23, 25, 26, 31], [0, 4, 1, 7, 2])
    table = checked(tmp_path, labelled(np.r_[fixed, moving]))
    assert ([found for found in sums(table) if isinstance(found[0], int)], alarms(table)) == ([], [])


def test_the_rows_of_a_worn_table_of_logarithms_are_no_sums(tmp_path):
    rows = [[f"{x:.2f}", f"{np.log(x):.4f}", f"{np.log10(x):.5f}"] for x in np.arange(0.1, 2.2, 0.05)]
    for at in range(1, 18, 2):
        rows[at][1 + at // 2 % 2] = rows[at][1 + at // 2 % 2].replace("-0.", "-6.")
    for at in range(20, 40, 3):
        rows[at][1:] = [text.replace("0.", "8.") for text in rows[at][1:]]
    assert sums(checked(tmp_path, [["x", "ln", "log"], *rows])) == []


def test_a_currency_sign_alone_is_a_misread_digit_in_a_column_that_has_none(tmp_path):
    rows = cross_footed(np.r_[amounts(rows=7), [[8, 2210, 1475]]])
    rows[8][1] = "$"
    assert cell(checked(tmp_path, rows), 9, "wheat")[["value", "status"]].tolist() == [8, "normalized"]


def test_a_column_of_terms_with_ranges_among_them_is_text(tmp_path):
    terms = ["0-6", "25", "8-40", "3-10", "1", "5-8", "15-30", "40", "2", "30"]
    table = checked(tmp_path, labelled(np.c_[amounts(rows=10, columns=2), terms]))
    assert (table.recipe.column("oats").is_text, alarms(table)) == (True, [])


@pytest.mark.parametrize("seed", range(2))
def test_rounded_parts_raise_no_alarm_and_a_wrong_digit_among_them_does(tmp_path, seed):
    rows = cross_footed(amounts(seed, 12, 5, 100_000, 999_999))
    rows[1:] = [[label, *(round(amount / 100) for amount in row)] for label, *row in rows[1:]]
    table = checked(tmp_path, rows)
    assert alarms(table) == []
    assert table.cells["margin"].dropna().between(1, 6).sum() == 13 * 6
    right = rows[3][2]
    rows[3][2] = right // 1000 * 1000 + (right + 500) % 1000
    assert alarms(checked(tmp_path, rows)) == [("broken-sum", 4, str(rows[3][2]), right)]


COMPANY = [
    ["", "2019", "2018", "% change", "Price"],
    ["Products", "41,208", "38,115", "8.1%", "12.40"],
    ["Services", "17,733", "19,052", "(6.9)%", "15.10"],
    ["Licences", "5,146", "4,381", "17.5%", "9.75"],
    ["Total revenue", "64,087", "61,548", "4.1%", "12.93"],
    ["Cents per share", "127", "119", "6.7%", ""],
]


@pytest.mark.parametrize("width", [3, 5])
def test_one_digit_is_caught_in_a_company_table_and_rates_are_left_alone(tmp_path, width):
    rows = [row[:width] for row in COMPANY]
    assert alarms(checked(tmp_path, rows)) == []
    rows[2][1] = "17,433"
    # The per cent change, where there is one, tells which cell it is.
    found = ("broken-sum", 5, "64,087", None) if width == 3 else ("broken-sum", 3, "17,433", 17733)
    assert alarms(checked(tmp_path, rows)) == [found]


@pytest.mark.parametrize(
    ("note", "lines"),
    [("Rounding is not used.", [4]), ("Details may not add to totals because of rounding.", [])],
)
def test_a_lone_miss_of_one_unit_is_rounding_if_the_book_warns_of_it(tmp_path, note, lines):
    rows = cross_footed(amounts(rows=14))[:-1]
    rows[3][-1] += 1
    table = checked(tmp_path, [*rows, [], [note]])
    assert [line for _, line, _, _ in alarms(table)] == lines
    assert (cell(table, 2, "total")["margin"] > 0) or lines


def test_a_mean_is_checked(tmp_path):
    parts = amounts(rows=10, columns=4)
    rows = labelled([*parts, parts.mean(axis=0).round().astype(int)], [*PLACES[:10], "Mean"])
    assert alarms(checked(tmp_path, rows)) == []
    rows[4][2] += 100
    assert alarms(checked(tmp_path, rows)) == [("broken-sum", 12, str(rows[11][2]), None)]


def test_a_sum_is_followed_over_a_page(tmp_path):
    labels = ["Ashby", "Colton", "Carried forward", "Brought forward", "Garth", "Holm", "Total"]
    wrong = A + B + [0, 700, 0, 0]
    table = checked(tmp_path, labelled([A, B, A + B, wrong, C, D, A + B + C + D], labels))
    assert alarms(table) == [("broken-sum", 5, str(wrong[1]), (A + B)[1])]


def test_a_dropped_cell_is_proposed_and_not_published(tmp_path):
    rows = cross_footed(amounts())
    right, rows[3][2] = rows[3][2], ""
    table = checked(tmp_path, rows)
    assert alarms(table) == [("dropped-cell", 4, "", right)]
    assert np.isnan(cell(table, 4, "barley")["value"])


@pytest.mark.parametrize(
    ("edit", "code", "line"),
    [(lambda rows: rows.pop(4), "missing-row", 10), (lambda rows: rows.insert(4, rows[4]), "doubled-row", 6)],
)
def test_a_missing_or_doubled_row_is_one_finding_and_no_wrong_cell(tmp_path, edit, code, line):
    rows = cross_footed(amounts())
    edit(rows)
    table = checked(tmp_path, rows)
    assert [found[:2] for found in alarms(table)] == [(code, line)]
    assert set(table.cells["status"]) == {"ok"}


def test_a_shifted_row_is_one_finding(tmp_path):
    parts = amounts(columns=4)
    parts[3, 0] = 0
    rows = cross_footed(parts)
    rows[4] = [rows[4][0], *rows[4][2:], ""]
    table = checked(tmp_path, rows)
    assert [found[:2] for found in alarms(table)] == [("shifted-row", 5)]
    assert set(table.cells.query("status == 'doubtful'")["line"]) == {5}


@pytest.mark.parametrize("seed", range(4))
def test_a_change_beyond_a_margin_is_found(tmp_path, seed):
    random = np.random.default_rng(seed)
    rows = cross_footed(
        amounts(seed, random.integers(3, 10), random.integers(2, 5), 10, 10 ** (2 + seed % 4))
    )
    rows = [row[:-1] for row in rows] if seed % 2 else rows
    vouched = checked(tmp_path, rows).cells.dropna(subset="margin")
    assert len(vouched) > 0
    for chosen in vouched.sample(2, random_state=seed).itertuples():
        wrong = [list(row) for row in rows]
        wrong[chosen.line - 1][chosen.print_column] += int(chosen.margin) + 1
        assert alarms(checked(tmp_path, wrong))


def test_column_totals_place_the_numbers_of_short_rows():
    parts = amounts(rows=12, columns=4) * (amounts(1, 12, 4) % 5 > 0)
    rows = np.array([row[1:] for row in cross_footed(parts)[1:]])
    placed = place_short_rows([row[row > 0].tolist() for row in rows], 5)
    assert placed == [None if row.all() else tuple(np.flatnonzero(row)) for row in rows]


def test_nothing_places_short_rows_that_do_not_add():
    rows = [row[: 2 + at % 2].tolist() for at, row in enumerate(amounts())]
    assert place_short_rows(rows, 3) == [None] * 9


def test_a_sum_that_holds_turns_the_blame_of_a_product_on_its_other_term(tmp_path):
    counts, prices = amounts(rows=12, columns=2, low=11, high=99).T
    rows = labelled(np.c_[counts, prices, counts * prices], headings=["Quantity", "Price", "Value"])
    rows.append(["Total", "", "", counts @ prices])
    rows[4][2] = 111 - prices[3] // 10 * 10 + prices[3] % 10 - 11
    (finding,) = checked(tmp_path, rows).findings
    assert (finding.line, finding.field, finding.proposal) == (5, "price", prices[3])


def test_increase_and_decrease_are_one_sum_and_no_lost_signs(tmp_path):
    before, after = amounts(rows=18, columns=2).T
    changes = np.c_[before, after, np.maximum(after - before, 0), np.maximum(before - after, 0)]
    rows = labelled(changes, headings=["Before", "After", "Increase", "Decrease"])
    table = checked(tmp_path, [[text or "-" for text in row] for row in rows])
    assert (len(sums(table)), alarms(table)) == (1, [])
    assert (table.cells["margin"] == 0).sum() == 3 * 18


def test_compound_amounts_add_in_their_smallest_part(tmp_path):
    pence = np.array([row[1:] for row in cross_footed(amounts(columns=2, high=99_999))[1:]])
    parts = np.stack([pence // 240, pence // 12 % 20, pence % 12], axis=2).reshape(len(pence), -1)
    rows = labelled(parts, [*PLACES[:9], "Total"], ["£", "s.", "d."] * 3)
    right, rows[3][2] = rows[3][2], (rows[3][2] + 3) % 10
    assert alarms(checked(tmp_path, rows)) == [("broken-sum", 4, str(rows[3][2]), right)]
