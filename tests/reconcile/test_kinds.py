"""Which pairs each kind of relation makes, and how they come out."""

import pytest
from pytest import approx

from comrie.model.result import PAIR_COLUMNS
from reconcile.relating import curve, equal, findings, reconcile, relation, table

NAMED = {"x": 'notation = "text"', "y": "decimals = 1"}


def test_equal_pairs_by_key_and_grades_each_pair(tmp_path):
    a = table([("1", "1.0"), ("2", "2.1"), ("3", "3.6"), ("4", "4.0")])
    b = table([("3", "3.0"), ("2", "2.0"), ("1", "1.0"), ("9", "9.0")])
    (found,) = reconcile(tmp_path, equal("tolerance = 0.2"), a=a, b=b).reconciliations
    assert tuple(found.pairs.columns) == PAIR_COLUMNS
    assert found.pairs["outcome"].tolist() == ["agrees", "within tolerance", "conflicts"]
    assert found.pairs["difference"].tolist() == [0, 0.1, 0.6]
    assert found.pairs["right_line"].tolist() == [3, 2, 1]
    assert (found.verdict, found.note) == ("conflicts", "1 of 4 lack a partner or a value (x 4).")


def test_values_printed_to_different_precision_agree_within_rounding(tmp_path):
    b = table([("1", "1.04"), ("2", "2.07")], x="decimals = 0", y="decimals = 2")
    (found,) = reconcile(tmp_path, equal(), a=table([("1", "1.0"), ("2", "2.0")]), b=b).reconciliations
    assert found.pairs["outcome"].tolist() == ["agrees", "conflicts"]


def test_a_key_that_the_right_repeats_pairs_with_nothing(tmp_path):
    a, b = table([("1", "1.0"), ("2", "2.0")]), table([("1", "1.0"), ("2", "2.0"), ("2", "7.0")])
    assert reconcile(tmp_path, equal(), a=a, b=b).reconciliations[0].pairs["x"].tolist() == [1]


def test_interpolation_neither_extrapolates_nor_bridges_a_blank(tmp_path):
    a = table([("5", "0.5"), ("15", "1.5"), ("20", "2.0"), ("25", "2.5"), ("40", "4.0"), ("45", "4.5")])
    b = table([("10", "1.0"), ("20", "2.0"), ("30", "-"), ("40", "4.0")])
    body = 'left = { table = "a", value = "y", along = "x" }\nright = { table = "b" }'
    (found,) = reconcile(tmp_path, relation("interpolated", body), a=a, b=b).reconciliations
    assert found.pairs[["x", "right"]].to_numpy().tolist() == [[15, 1.5], [20, 2], [40, 4]]
    assert found.verdict == "agrees"


def test_interpolation_keeps_groups_apart_and_converts_units(tmp_path):
    columns = {"x": "decimals = 0", "y": "decimals = 1", "branch": "decimals = 0"}
    a = table([("150", "1.5", "1"), ("120", "6.2", "2")], **columns)
    b = table([("1", "1.0", "1"), ("2", "2.0", "1"), ("2", "7.0", "2"), ("1", "6.0", "2")], **columns)
    body = (
        'left = { table = "a", value = "y", along = "x", on = ["branch"] }\n'
        'right = { table = "b", along = "x * 100" }'
    )
    (found,) = reconcile(tmp_path, relation("interpolated", body), a=a, b=b).reconciliations
    assert found.pairs["right"].tolist() == [1.5, 6.2]


def test_an_expression_holds_in_the_rows_selected(tmp_path):
    body = 'left = { table = "a", value = "y", where = { x = [1, 3] } }\nequals = "x / 3"'
    a = table([("1", "0.3"), ("2", "0.7"), ("3", "1.0"), ("4", "9.9")])
    (found,) = reconcile(tmp_path, relation("expression", body), a=a).reconciliations
    assert (found.verdict, len(found.pairs)) == ("agrees", 3)


@pytest.mark.parametrize(("kind", "expected"), [("mean", [2, 5]), ("total", [4, 5])])
def test_groups_share_a_key_and_leave_out_blanks(tmp_path, kind, expected):
    a = table([("North", "2.0"), ("South", "5.0")], **NAMED)
    b = table([("north", "1.0"), ("North", "3.0"), ("South", "5.0"), ("South", "-")], **NAMED)
    body = 'left = { table = "a", value = "y", on = ["x"] }\nright = { table = "b" }'
    assert (
        reconcile(tmp_path, relation(kind, body), a=a, b=b).reconciliations[0].pairs["right"].tolist()
        == expected
    )


def test_a_listed_group_with_a_lost_or_missing_member_has_no_mean(tmp_path):
    a = table([("North", "2.0"), ("South", "5.0"), ("West", "5.0")], **NAMED)
    b = table([("1", "1.0"), ("2", "3.0"), ("3", "5.0"), ("4", "xyzzy")])
    body = (
        'left = { table = "a", value = "y", on = ["x"] }\nright = { table = "b" }\n'
        "groups = { North = [1, 2], South = [3, 4], West = [3, 9] }"
    )
    (found,) = reconcile(tmp_path, relation("mean", body), a=a, b=b).reconciliations
    assert found.pairs[["label", "right"]].to_numpy().tolist() == [["North", 2]]


def test_a_match_takes_the_nearest_and_uses_each_row_once(tmp_path):
    a = table([("10", "1.0"), ("12", "2.0"), ("13", "3.0"), ("50", "4.0")])
    b = table([("13", "3.0"), ("8", "1.0"), ("54", "4.0")])
    body = 'left = { table = "a", value = "y", on = ["x"] }\nright = { table = "b" }\nwithin = [3]'
    (found,) = reconcile(tmp_path, relation("match", body), a=a, b=b).reconciliations
    assert found.pairs["label"].tolist() == ["x 10, with x 8", "x 13, with x 13"]


@pytest.mark.parametrize(
    ("measure", "value"), [("count", 3), ("total", 9), ("mean", 3), ("largest", 6), ("smallest", 1)]
)
def test_a_claim_measures_several_tables(tmp_path, measure, value):
    sides = '{ table = "a", value = "y" }, { table = "b", value = "y" }'
    body = f'measure = "{measure}"\nstated = {value}\nof = [{sides}]'
    a, b = table([("1", "1.0"), ("2", "6.0")]), table([("1", "2.0"), ("2", "-")])
    result = reconcile(tmp_path, relation("claim", body), a=a, b=b)
    assert (result.reconciliations[0].verdict, findings(result)) == ("agrees", [])


def test_a_total_that_is_one_out_conflicts(tmp_path):
    counts = table([(str(x), "10") for x in range(9)], x="decimals = 0", y="decimals = 0")
    body = 'measure = "total"\nstated = 91\nof = [{ table = "a", value = "y" }]'
    (found,) = reconcile(tmp_path, relation("claim", body), a=counts).reconciliations
    assert (found.verdict, found.pairs["difference"].tolist()) == ("conflicts", [-1])


def test_an_expected_difference_is_said_once_and_has_limits(tmp_path):
    b = table([(x, f"{float(y) - (9 if x == '20' else 2):.1f}") for x, y in curve()])
    expected = 'expected = { between = [1, 3], because = "Another crust" }'
    result = reconcile(tmp_path, equal(expected), a=table(curve()), b=b)
    (found,) = result.reconciliations
    assert found.pairs["outcome"].tolist() == ["expected difference"] * 19 + ["conflicts"]
    assert found.note == "Another crust. Conflicts apart, the offset is +2.00, with a scatter of 0.00."
    assert findings(result) == [("a", 20, "source-conflict"), ("a", None, "expected-difference")]


def test_longitudes_are_compared_the_short_way_round(tmp_path):
    columns = {"x": "decimals = 0", "y": 'notation = "longitude"'}
    a, b = table([("1", "179W")], **columns), table([("1", "179E")], **columns)
    (found,) = reconcile(tmp_path, equal("tolerance = 3"), a=a, b=b).reconciliations
    assert found.pairs["difference"].tolist() == approx([2])


ALL, NONE = 'table = "a", value = "y"', 'table = "a", value = "y", where = { x = 99 }'


@pytest.mark.parametrize(
    ("kind", "body"),
    [
        ("equal", f'left = {{ {ALL}, on = ["x"] }}\nright = {{ {NONE} }}'),
        ("equal", f'left = {{ {NONE}, on = ["x"] }}\nright = {{ {ALL} }}\nsecond_copy = true'),
        ("interpolated", f'left = {{ {ALL}, along = "x" }}\nright = {{ {NONE} }}'),
        ("match", f'left = {{ {ALL}, on = ["x"] }}\nright = {{ {NONE} }}\nwithin = [1]'),
        ("mean", f'left = {{ {ALL}, on = ["x"] }}\nright = {{ {ALL} }}\ngroups = {{ none = [1] }}'),
        ("total", f"left = {{ {ALL} }}\nright = {{ {NONE} }}"),
        ("claim", f'measure = "largest"\nstated = 1\nof = [{{ {NONE} }}]'),
    ],
)
def test_a_relation_with_no_pairs_is_skipped_openly(tmp_path, kind, body):
    result = reconcile(tmp_path, relation(kind, body), a=table(curve()))
    assert (result.reconciliations[0].verdict, findings(result)) == (
        "skipped",
        [("a", None, "relation-skipped")],
    )
