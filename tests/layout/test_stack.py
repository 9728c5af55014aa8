import math

import pytest

from comrie.layout.stack import arrange
from comrie.model.column import Column
from layout.placing import aside, place, rows_of

COLUMNS = {"x": {"decimals": 1}, "a": {"decimals": 4}, "b": {"decimals": 4}, "c": {"decimals": 4}}
ROWS = [
    [f"{x / 10:.1f}", *(f"{f(x / 10):.4f}" for f in (math.exp, math.cos, math.sinh))] for x in range(1, 13)
]
EXPECTED = ["|".join(row) for row in ROWS]


def stacked(heights):
    rows = iter(ROWS)
    bands = [[next(rows) for _ in range(height)] for height in heights]
    return [text for band in bands for column in zip(*band, strict=True) for text in column]


@pytest.mark.parametrize("heights", [[1] * 12, [12], [4, 4, 4], [1, 5, 1, 3, 2]])
def test_bands_of_any_height_are_found(heights):
    assert rows_of(place(stacked(heights), COLUMNS, split="stack")) == EXPECTED


def test_a_line_is_one_cell_whatever_its_spaces():
    lines = [text.replace("1.2214", "1 . 2214") + "\n" for text in stacked([6, 6])]
    table = place("\n".join(lines).splitlines(), COLUMNS, split="stack")
    assert rows_of(table)[1].startswith("0.2|1 . 2214|")


@pytest.mark.parametrize("at", [6, 16])
def test_a_stray_line_is_set_aside(at):
    lines = stacked([4, 4, 4])
    lines.insert(at, "TABLE X")
    table = place(lines, COLUMNS, split="stack")
    assert rows_of(table) == EXPECTED
    assert [text for _, text, _ in aside(table)] == ["TABLE X"]


def test_a_dropped_line_spoils_only_its_column_of_the_band():
    lines = [text for text in stacked([4, 4, 4]) if text != ROWS[5][1]]
    rows = rows_of(place(lines, COLUMNS, split="stack"))
    assert rows[:4] + rows[8:] == EXPECTED[:4] + EXPECTED[8:]
    assert [row.count("?") for row in rows[4:8]] == [1, 1, 1, 1]


def test_smoothness_finds_which_line_was_dropped():
    lines = [text for text in stacked([4, 4, 4]) if text != ROWS[5][1]]
    table = place(lines, COLUMNS, split="stack", checks=[{"kind": "smooth", "fields": ["a"], "along": "x"}])
    assert rows_of(table) == [row.replace(ROWS[5][1], "?") for row in EXPECTED]


@pytest.mark.parametrize("heights", [[1] * 12, [1, 5, 1, 3, 2]])
def test_the_true_number_of_columns_is_the_cheapest(heights):
    costs = {count: arrange(stacked(heights), [Column(name="any")] * count).cost for count in range(1, 10)}
    assert min(costs, key=costs.get) == 4
