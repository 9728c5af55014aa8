"""Keys, orders, identities, carried figures and dashes."""

import numpy as np
import pytest

from comrie.localize import localize
from comrie.model.evidence import Expectation
from tiny import STEP, cell, findings, smooth, transcribed

WHOLE = {"decimals": 0}


def column(texts, checks, **keys):
    return localize(transcribed([[text, "1"] for text in texts], {"x": keys, "n": {}}, checks))


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ("10 20 30 40 50 60 70 80", []),
        ("1 2 3 4 5 10 15 20 25 50 75 100", []),
        ("40 35 30 25 20 25 30 35 40", []),
        ("10 20 30 46 50 60 70 80", [(4, "46", "error", "uneven-key", 40)]),
        ("10 20 30 40 60 70 80 90", [(5, "60", "warning", "missing-row", None)]),
        ("5 4 -3 -2 -1 0 1 2", [(1, "5", "error", "uneven-key", -5), (2, "4", "error", "uneven-key", -4)]),
    ],
)
def test_keys_step_evenly(keys, expected):
    assert findings(column(keys.split(), [STEP], **WHOLE)) == expected


def test_a_key_with_no_digit_left_is_told_by_its_place():
    table = column(["116", "118", "120", "TSS", "124", "126", "128"], [STEP], **WHOLE)
    assert findings(table) == []
    assert cell(table, 4, "x")[["status", "value"]].tolist() == ["normalized", 122]


def test_a_repeated_key_is_a_warning():
    table = localize(transcribed([["1", "5"], ["2", "9"], ["1", "7"]], {"x": {}, "y": {}}, key=["x"]))
    assert findings(table) == [(3, "1", "warning", "repeated-key", None)]


def test_a_sorted_list_names_the_value_out_of_order():
    table = column(
        ["86", "87", "87.5", "89", "69.5", "90.5", "91", "91"], [{"kind": "monotonic", "fields": ["x"]}]
    )
    assert findings(table) == [(5, "69.5", "error", "not-monotonic", 89.5)]


def test_a_value_outside_its_range_is_withheld():
    table = column(["7.1", "1.3", "6.9"], [], decimals=1, range=(6, 7.5))
    assert findings(table) == [(2, "1.3", "error", "out-of-range", 7.3)]


def sums():
    pairs = [
        (412, 371),
        (95, 840),
        (233, 18),
        (760, 505),
        (51, 64),
        (388, 902),
        (147, 29),
        (620, 77),
        (9, 13),
    ]
    return [[str(a), str(b), str(a + b)] for a, b in pairs]


SUM = [{"kind": "identity", "field": "c", "equals": "a + b"}]


def test_an_identity_blames_the_cell_that_one_slip_explains():
    rows = sums()
    rows[0][0] = "142"
    table = localize(transcribed(rows, dict.fromkeys("abc", WHOLE), SUM))
    assert findings(table) == [(1, "142", "error", "broken-identity", 412)]
    assert list(table.cells["status"][table.cells["line"] == 1]) == ["suspect", "ok", "ok"]


def test_cells_that_might_as_well_be_the_culprit_are_not_published_as_clean():
    rows = sums()
    rows[0][2] = "787"
    table = localize(transcribed(rows, dict.fromkeys("abc", WHOLE), SUM))
    assert len(table.findings) == 1
    assert sorted(table.cells["status"][table.cells["line"] == 1]) == ["doubtful", "doubtful", "suspect"]
    assert table.findings[0].confidence < 0.7


def test_a_difference_column_says_nothing_across_missing_rows():
    living = {age: 900 - 7 * age - age * age // 3 for age in range(21)}
    rows = [[str(a), str(living[a]), str(living[a] - living[a + 1])] for a in range(20) if a not in (8, 10)]
    checks = [STEP, {"kind": "identity", "field": "d", "equals": "y - next(y)"}]
    assert findings(localize(transcribed(rows, dict.fromkeys("xyd", WHOLE), checks))) == []


def test_order_across_a_row_blames_one_cell():
    rows = [[str(x), f"{1.61 * x:.1f}", f"{2.79 * x:.1f}"] for x in range(1, 14)]
    rows[6][2] = "9.5"
    checks = [smooth("p", "s"), {"kind": "order", "fields": ["p", "s"]}]
    table = localize(transcribed(rows, {"x": {}, "p": {"decimals": 1}, "s": {"decimals": 1}}, checks))
    assert [(f.line, f.field, f.severity, f.proposal) for f in table.findings] == [(7, "s", "error", 19.5)]


TIMES = "23:06 19 32 45 58 24:11 24 37 50 25:03 16 29 42 55 26:08 21"
SECONDS = [1386 + 13 * row for row in range(16)]


def times(text, **keys):
    columns = {"x": {}, "t": {"notation": "minutes", "decimals": 0, "carry": 60, **keys}}
    return localize(
        transcribed([[str(x), t] for x, t in enumerate(text.split())], columns, [STEP, smooth("t")])
    )


def test_minutes_are_carried_down():
    table = times(TIMES)
    assert table.values()["t"].tolist() == SECONDS
    assert set(table.cells["status"]) == {"ok"}


def test_a_misread_minute_condemns_only_its_own_cell():
    table = times(TIMES.replace("24:11", "29:11"))
    assert findings(table) == [(6, "29:11", "error", "off-curve", 1451)]
    assert table.best_values()["t"].tolist() == SECONDS


def test_a_minute_that_was_not_printed_is_inferred():
    table = times(TIMES.replace("25:03", "03"))
    assert findings(table) == []
    assert table.values()["t"].tolist() == SECONDS


def test_junk_is_a_dash_beyond_the_series_and_a_lost_value_within_it():
    table = times("- 6125 " + TIMES.replace(" 37 ", " lited ") + " 4000", dashes=True)
    assert findings(table) == [
        (2, "6125", "note", "misread-dash", None),
        (10, "lited", "warning", "illegible", 1477),
        (19, "4000", "note", "misread-dash", None),
    ]


def test_a_ditto_repeats_the_cell_above():
    assert column(["4.5", '"', "do.", "7.0"], [], decimals=1).values()["x"].tolist() == [4.5, 4.5, 4.5, 7.0]


def test_with_nothing_to_check_it_by_a_text_of_two_readings_is_withheld():
    table = column(["13,7", "4T.7", "2O.5"], [], decimals=1)
    assert list(table.cells["status"][table.cells["field"] == "x"]) == ["normalized", "lost", "normalized"]


def test_a_second_copy_is_evidence():
    copy = np.array([412.0, 95, 233, 760])
    outside = Expectation("differs-from-copy", "other/table", 2 * np.arange(4), copy, copy, np.full(4, 0.1))
    rows = [[text, "a"] for text in ("412", "95", "283", "760")]
    table = localize(transcribed(rows, {"x": WHOLE, "n": {"notation": "text"}}), outside=[outside])
    assert findings(table) == [(3, "283", "error", "differs-from-copy", 233)]


def test_a_wrong_term_of_an_identity_does_not_move_the_key():
    rows = [[str(n), str(n * n), str(n**3)] for n in range(260, 290)]
    rows[17][:2] = ["277°", "=76729"]
    checks = [STEP, smooth("y", "z"), {"kind": "identity", "field": "z", "equals": "x * y"}]
    table = localize(transcribed(rows, {name: {"decimals": 0} for name in "xyz"}, checks))
    assert findings(table) == []
    assert table.values().iloc[17].tolist() == [277, 76729, 21253933]
