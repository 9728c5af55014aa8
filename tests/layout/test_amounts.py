"""Statistical tables in spaced text, with no recipe: each amount reaches its own column, or none."""

import numpy as np
import pytest

from benchmarks import returns
from comrie.pipeline import CheckOptions, transcribe_file
from layout.placing import place, rows_of

AMOUNT = {"decimals": 0, "thousands": ","}
NAME = {"notation": "text"}
CENSUS = [
    "Aldby|1,510|2,825|3,883",
    "Great Barford|681|2,829|1,939",
    "Corwen|8,119|23,234|22,263",
    "Denholm|2,078|3,812|6,422",
    "Foxley|370|964|1,380",
    "Girvan|1,783|5,538|4,913",
    "Hale|215|554|517",
]


def inferred(tmp_path, lines, name="table.txt"):
    (tmp_path / name).write_text("\n".join(lines) + "\n", encoding="utf-8")
    [table] = transcribe_file(str(tmp_path / name), CheckOptions())
    return table


def among_census(seen):
    lines = [row.replace("|", " ") for row in CENSUS]
    columns = {"x": NAME, **dict.fromkeys("abc", AMOUNT)}
    found = rows_of(place([*lines[:4], seen, *lines[4:]], columns, split="spaces"))
    assert found[:4] + found[5:] == CENSUS
    return found[4]


def short(kind, rows=10):
    """The first rows of a kind of return that has no totals."""
    table = kind(np.random.default_rng(0))
    return table._replace(rows=table.rows[:rows])


@pytest.mark.parametrize(
    ("kind", "padded"),
    [
        *((kind, False) for kind in (returns.profits, returns.ages, returns.wards, returns.invoice)),
        *((kind, False) for kind in (returns.french, returns.crops, returns.crops_with_dashes)),
        *((kind, True) for kind in (returns.profits, returns.dollars, returns.cash_book)),
    ],
)
def test_a_clean_return_is_placed_as_printed(tmp_path, kind, padded):
    printed = kind(np.random.default_rng(1))
    table = inferred(tmp_path, printed.lines(padded))
    assert rows_of(table) == ["|".join(row) for row in printed.texts()]
    assert not table.findings


@pytest.mark.parametrize("kind", [returns.cash_book, returns.cash_book_in_pence])
def test_a_running_balance_parts_receipts_from_payments_and_says_what_it_assumed(tmp_path, kind):
    printed = short(kind)
    table = inferred(tmp_path, printed.lines())
    assert rows_of(table) == ["|".join(row) for row in printed.texts()]
    assert [finding.code for finding in table.findings] == ["assumed-sides"]


def test_totals_outweigh_the_headings_of_opposed_columns(tmp_path):
    printed = short(returns.cash_book)
    rows = [(label, [paid, received, balance]) for label, (received, paid, balance) in printed.rows]
    totals = [sum(row[at] or 0 for _, row in rows) for at in (0, 1)]
    printed = printed._replace(
        headings=["Item", "Credit", "Debit", "Balance"], rows=[*rows, ("Total", [*totals, None])]
    )
    table = inferred(tmp_path, printed.lines())
    assert rows_of(table) == ["|".join(row) for row in printed.texts()]
    assert not table.findings


def test_differences_printed_without_signs_stay_one_column(tmp_path):
    rows = [(label, [*row[:2], row[2] or row[3]]) for label, row in short(returns.profits).rows]
    printed = returns.Return(["Name of branch", "1891", "1901", "Increase or decrease"], rows)
    assert rows_of(inferred(tmp_path, printed.lines())) == ["|".join(row) for row in printed.texts()]


def test_column_totals_place_short_rows_though_another_cell_is_misread(tmp_path):
    printed = returns.crops(np.random.default_rng(1))
    row = next(row for _, row in printed.rows if all(row))
    row[1] += 30
    assert rows_of(inferred(tmp_path, printed.lines())) == ["|".join(row) for row in printed.texts()]


@pytest.mark.parametrize(
    ("seen", "cells"),
    [
        ("Ilkley 1,103 2,399 6, 708", "Ilkley|1,103|2,399|6, 708"),
        ("Ilkley 1,103 2,399 10 417", "Ilkley|1,103|2,399|10 417"),
        ("Ilkley 1,1032,399 868", "Ilkley|1,103|2,399|868"),
        ("Ilkley 1,103 = 2,399 « 2,068", "Ilkley|1,103|2,399|2,068"),
        ("North Ilkley 2,995 - 1,007", "North Ilkley|2,995|-|1,007"),
        ("North Ilkley ATT 1.622 1,313", "North Ilkley|ATT|1.622|1,313"),
        ("Ilkley . . . . . . — 4,914 6,516", "Ilkley|—|4,914|6,516"),
        ("Under 5 years 1,103 2,399 2,068", "Under 5 years|1,103|2,399|2,068"),
    ],
)
def test_one_odd_row_among_amounts(seen, cells):
    assert among_census(seen) == cells


@pytest.mark.parametrize("label", ["Ilkley", "North Ilkley"])
def test_without_sums_nothing_says_which_cell_is_empty(label):
    first, *cells = among_census(f"{label} 2,078 3,812").split("|")
    assert (first, sorted(cells)) == (label, ["?", "?2,078", "?3,812"])


def test_amounts_in_delimited_rows_do_not_move_for_being_like_their_neighbours():
    lines = [*CENSUS[:4], "Ilkley|3,810|6,420", *CENSUS[4:]]
    table = place(lines, {"x": NAME, **dict.fromkeys("abc", AMOUNT)})
    assert rows_of(table)[4] == "Ilkley|3,810|6,420|"
    assert not table.findings


def test_thousands_commas_need_no_quotes(tmp_path):
    lines = [
        "Parish,Houses,Males,Females",
        *(row.replace("|", ",") for row in CENSUS),
        "Usk,1,078,2,016,1,889",
    ]
    assert rows_of(inferred(tmp_path, lines, "table.csv")) == [*CENSUS, "Usk|1,078|2,016|1,889"]
