"""A margin is a promise: a larger change in that one cell raises a finding."""

import math
import random

import pytest

from benchmarks.mutation import smooth_table, summed_table, with_no_recipe, with_recipe, write_table
from comrie.localize import localize
from comrie.model.decision import Decision
from comrie.pipeline import check_file
from tiny import STEP, printed, smooth, transcribed

WHOLE = {"decimals": 0}


def margins(table, field):
    cells = table.cells[table.cells["field"] == field].astype(object)
    return [
        None if math.isnan(m) else (m, by) for m, by in zip(cells["margin"], cells["checked_by"], strict=True)
    ]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("make", [smooth_table, summed_table])
def test_no_change_past_a_margin_escapes_in_a_generated_table(tmp_path, make, seed):
    outcomes = list(with_no_recipe(write_table(make(seed), tmp_path / "t.tsv"), 6, random.Random(seed)))
    assert outcomes == [None] * 6


@pytest.mark.parametrize("name", ["merino/distance", "jeffreys-bullen/near-phases"])
def test_no_change_past_a_margin_escapes_in_the_corpus(decided_corpus, name):
    outcomes = list(with_recipe(decided_corpus[name], 8, random.Random(0)))
    assert len(outcomes) >= 4
    assert set(outcomes) == {None}


def test_an_exact_curve_holds_its_cells_to_a_few_digits_but_not_one_that_is_withheld():
    rows = printed(math.sqrt, range(100, 130), 4)
    rows[12][1] = "10.8830"
    table = localize(transcribed(rows, {"x": WHOLE, "y": {"decimals": 4}}, [STEP, smooth("y")]))
    found = margins(table, "y")
    assert found.pop(12) is None
    assert all(0 < margin <= 0.0007 and by == "smooth" for margin, by in found[4:-4])
    assert all(0 < margin <= 0.0012 and by == "smooth" for margin, by in found[2:4] + found[-4:-2])
    assert margins(table, "x") == [None, *[(0, "step")] * 28, None]


def test_nothing_vouches_where_no_check_can_fail():
    table = localize(
        transcribed([["412", "7"], ["95", "3"], ["283", "9"]], {"x": WHOLE, "y": WHOLE}, [smooth("y")])
    )
    assert (margins(table, "x"), margins(table, "y")) == ([None] * 3, [None] * 3)


def test_bounds_give_the_distance_to_the_further_one():
    checks = [{"kind": "monotonic", "fields": ["x"]}]
    table = localize(
        transcribed([[x, "a"] for x in ("10", "13", "20")], {"x": WHOLE, "n": {"notation": "text"}}, checks)
    )
    assert margins(table, "x") == [None, (9, "monotonic"), None]


def test_a_decided_cell_is_checked_unless_it_is_an_estimate():
    decisions = [
        Decision("t", "x", 1, 0, "412", "confirm"),
        Decision("t", "x", 2, 0, "95", "correct", "96"),
        Decision("t", "x", 3, 0, "283", "correct", "280", estimate=True),
    ]
    table = localize(
        transcribed([["412", "7"], ["95", "3"], ["283", "9"]], {"x": WHOLE, "y": WHOLE}), decisions
    )
    assert margins(table, "x") == [(0, "decision"), (0, "decision"), None]


def checked(tmp_path, rows):
    (table,) = check_file(write_table([row.split("|") for row in rows], tmp_path / "t.tsv")).tables
    return table


def test_a_sum_vouches_though_a_dash_in_it_was_read_as_junk(tmp_path):
    rows = ["Place|Men|Women|Total", "Ash|4,127|3,906|8,033", "Birk|2,218|?|2,218", "Cald|951|1,164|2,115"]
    table = checked(tmp_path, [*rows, "Dun|7,340|6,872|14,212", "Total|14,636|11,942|26,578"])
    assert [f.code for f in table.findings if f.code != "assumed-thousands"] == ["misread-dash"]
    assert table.cells["margin"][table.cells["value"].notna()].notna().all()


def test_a_part_smaller_than_the_excess_is_not_doubted(tmp_path):
    rows = ["Article|Old|New", "Wool|59,068|307,135", "Flax|269,159|210,554", "Hemp|17,558|16,050"]
    table = checked(tmp_path, [*rows, "Jute|76,281|48,877", "Total|422,066|382,616"])
    assert table.cells["raw"][table.cells["status"] != "ok"].tolist() == ["307,135", "210,554", "382,616"]
