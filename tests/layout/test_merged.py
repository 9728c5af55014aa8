import numpy as np
import pytest

from comrie.layout.branches import number_branches
from layout.placing import place, rows_of

TENTHS = {"decimals": 1}
XYZ = {"x": {"decimals": 0}, "y": TENTHS, "z": TENTHS}
STEP = {"kind": "step", "field": "x"}
SMOOTH = {"kind": "smooth", "fields": ["y"], "along": "x"}


def test_a_merged_line_is_shared_out():
    table = place(["1 2 3|1.5 2.5 3.5|7.0 8.0 9.0", "4|4.5|9.5"], XYZ)
    assert rows_of(table) == ["1|1.5|7.0", "2|2.5|8.0", "3|3.5|9.0", "4|4.5|9.5"]
    assert table.cells["print_row"].tolist() == np.repeat(range(4), 3).tolist()


def test_a_value_may_hold_a_space_or_touch_the_next():
    columns = {"x": {}, "y": {"decimals": 0, "signed": True}, "z": {"decimals": 2}}
    table = place(["1 2 3|- 2 +1-4|. 48 0.52 1 . 56"], columns)
    assert rows_of(table) == ["1|- 2|. 48", "2|+1|0.52", "3|-4|1 . 56"]


def test_panels_merge_apart():
    table = place(["1 2|1.5 2.5|5|5.5", "3|3.5|6|6.5"], {"x": {}, "y": TENTHS}, [{"fields": ["x", "y"]}] * 2)
    assert rows_of(table) == ["1|1.5", "2|2.5", "3|3.5", "5|5.5", "6|6.5"]


def test_keys_that_ran_together_are_parted():
    table = place(["12 34|1.5 2.5 3.5 4.5|7.0 7.1 7.2 7.3"], XYZ)
    assert [row[0] for row in rows_of(table)] == list("1234")


@pytest.mark.parametrize(
    ("columns", "line"),
    [
        (XYZ, "1 2|3.5|7.2"),
        (XYZ, "12|3 5|7 2"),
        ({"x": {}, "y": {}, "z": {}}, "12|3 500|7 200"),
        ({"x": {}, "y": {}, "z": {}}, "12|3 5|7 2"),
        ({"x": {}, "y": {"notation": "minutes", "carry": 60}, "z": {"notation": "minutes"}}, "12|3 05|7 20"),
    ],
)
def test_a_stray_space_is_not_a_merged_line(columns, line):
    assert rows_of(place(["10|1.5|7.0", "11|2.5|7.1", line, "13|4.5|7.3"], columns))[2:] == [
        line,
        "13|4.5|7.3",
    ]


def test_too_few_values_are_not_guessed():
    table = place(["1 2 3|1.5 2.5 3.5|7.0 7.0"], XYZ)
    assert rows_of(table) == ["1|1.5|?7.0", "2|2.5|?7.0", "3|3.5|?"]


def test_too_many_values_are_not_guessed():
    assert rows_of(place(["1 2|1.5 2.5|7.0 7.1 7.2", "3|3.5|7.3"], XYZ))[:2] == [
        "1|1.5|?7.0",
        "2|2.5|?7.1 7.2",
    ]


@pytest.mark.parametrize(
    ("value", "checks", "rows"),
    [
        ("30.1", [SMOOTH], ["3|30.1", "4|?"]),
        ("39.9", [SMOOTH], ["3|?", "4|39.9"]),
        ("35.0", [SMOOTH], ["3|?35.0", "4|?"]),
        ("99.0", [SMOOTH], ["3|?99.0", "4|?"]),
        ("30.1", [], ["3|?30.1", "4|?"]),
    ],
)
def test_smoothness_places_a_value_only_where_it_leaves_no_choice(value, checks, rows):
    lines = ["1|10.0", "2|20.0", f"3 4|{value}", "5|50.0"]
    assert rows_of(place(lines, {"x": {}, "y": TENTHS}, checks=checks))[2:4] == rows


def test_an_identity_places_values_and_a_column_of_dashes_starts_late():
    identity = {"kind": "identity", "field": "y", "equals": "z", "tolerance": 1}
    columns = {**XYZ, "y": {"decimals": 1, "dashes": True}}
    table = place(["1 2 3|20.5 29.5|10.0 20.0 30.0"], columns, checks=[identity])
    assert rows_of(table) == ["1||10.0", "2|20.5|20.0", "3|29.5|30.0"]


def test_the_step_places_a_key_whose_neighbour_was_dropped():
    table = place(["1|1.5|7.1", "2|2.5|7.2", "4|3.5 4.5|7.3 7.4", "5|5.5|7.5"], XYZ, checks=[STEP])
    assert rows_of(table)[2:4] == ["?|3.5|7.3", "4|4.5|7.4"]


def test_a_branch_may_start_within_a_merged_line():
    lines = ["1 2 3 2|1.5 2.5 3.5 3.0", "1 2 3|2.0 2.2 2.4"]
    columns = {"limb": {}, "x": {}, "y": TENTHS}
    table = place(lines, columns, [{"fields": ["x", "y"]}], key=["limb", "x"], branch="limb")
    assert table.labels["limb"].tolist() == [1, 1, 1, 2, 2, 3, 3]


@pytest.mark.parametrize(
    ("keys", "branches"),
    [
        ([1, 2, 3, 3, 2, 1], "111222"),
        ([1, 2, 3, 4, 2, 3, 4], "1111222"),
        ([1, 2, 3, 9, 5, 6, 7], "1111111"),
        ([1, 2, 3, 4, 0], "11111"),
        ([1, 2, np.nan, 4, 3, 2], "111122"),
        ([np.nan], "1"),
    ],
)
def test_only_a_true_turn_starts_a_branch(keys, branches):
    assert "".join(map(str, number_branches(np.array(keys, float)))) == branches


def test_two_numbers_in_a_cell_are_not_read_as_one():
    table = place(["Aroe Celebes|+.25 .2", "Sumatra|1 .5"], {"x": {"notation": "text"}, "y": {}})
    assert rows_of(table) == ["Aroe Celebes|?+.25 .2", "Sumatra|1 .5"]
    assert [(finding.code, finding.raw) for finding in table.findings] == [("doubtful-name", "Aroe Celebes")]
