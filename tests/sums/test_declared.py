"""Sums that a recipe declares, and the joint solution of those that break."""

import pytest

from comrie.localize import joint
from comrie.model.decision import Decision
from comrie.model.errors import InputError
from sums.summing import added_and_run, alarms, amounts, cell, checked, cross_footed, declared, rebuilt

ACCOUNT = [
    ["Item", "Debit", "Credit", "Balance"],
    ["Opening", "", "", 5210],
    ["Rent", 1430, "", 3780],
    ["Fees", "", 2655, 6435],
    ["Coal", 318, "", 6117],
    ["Wages", 2204, "", 3913],
    ["Tithes", "", 871, 4784],
    ["Repairs", 96, "", 4688],
    ["Sales", "", 3342, 8030],
]
BALANCE = 'total = "balance", parts = ["previous(balance)", "credit"], less = ["debit"]'
COLUMN = [["Item", "Cost"], ["Rent", 4310], ["Fees", 2655], ["Coal", 3218], ["Total", 10183]]
DOWN = 'total = 5, parts = ["2-4"]'


def changed(rows, *changes):
    rows = [list(row) for row in rows]
    for line, column, text in changes:
        rows[line - 1][column] = text
    return rows


def two_wrong_digits():
    rows = cross_footed(amounts())
    wheat, oats = rows[4][1], rows[4][3]
    wrong = wheat // 1000 * 1000 + (wheat + 300) % 1000, oats // 100 * 100 + (oats + 40) % 100
    findings = [("broken-sum", 5, str(raw), right) for raw, right in zip(wrong, (wheat, oats), strict=True)]
    return changed(rows, (5, 1, wrong[0]), (5, 3, wrong[1])), findings


@pytest.mark.parametrize("run", [checked, added_and_run])
def test_two_wrong_digits_in_one_row_are_two_findings(tmp_path, run):
    rows, findings = two_wrong_digits()
    table = run(tmp_path, rows)
    assert alarms(table) == findings
    assert table.cells["status"].value_counts().to_dict() == {"ok": len(table.cells) - 2, "suspect": 2}


def test_a_finding_carries_its_sums(tmp_path):
    table = declared(tmp_path, changed(COLUMN, (3, 1, 2955)), DOWN)
    ((broken,),) = (finding.sums for finding in table.findings)
    raw = table.cells["raw"]
    assert [raw[at] for at in broken.total] == ["10183"]
    assert [(raw[at], sign) for at, sign in broken.parts] == [("4310", 1), ("2955", 1), ("3218", 1)]
    assert (broken.printed, broken.added, broken.difference) == ("10183", "10483", "-300")


def test_a_sum_with_no_clear_culprit_is_one_finding_that_lists_its_cells(tmp_path):
    table = declared(tmp_path, changed(COLUMN, (3, 1, 2955)), DOWN)
    assert alarms(table) == [("broken-sum", 5, "10183", None)]
    listed = table.cells.loc[list(table.findings[0].cells)]
    assert sorted(listed["value"]) == [2955, 3218, 4310, 10183]
    assert set(listed["status"]) == {"doubtful"}
    assert listed["margin"].isna().all()


def two_equal_misses():
    rows = cross_footed(amounts() // 1000 * 1000 + 300 + amounts(1) % 100)
    rows[2][1] += 100
    rows[5][2] += 100
    return rows


def test_two_ways_to_pair_rows_with_columns_are_not_chosen_between(tmp_path):
    table = checked(tmp_path, two_equal_misses())
    assert {proposal for *_, proposal in alarms(table)} == {None}
    doubted = table.cells.query("status != 'ok'")
    assert sorted(zip(doubted["line"], doubted["field"], strict=True)) == [
        (line, field) for line in (3, 6) for field in ("barley", "wheat")
    ]


@pytest.mark.parametrize("run", [checked, lambda folder, rows: declared(folder, rows, BALANCE)])
def test_an_account_with_empty_cells_is_checked(tmp_path, run):
    assert alarms(run(tmp_path, ACCOUNT)) == []
    assert alarms(run(tmp_path, changed(ACCOUNT, (5, 3, 6717)))) == [("broken-sum", 5, "6717", 6117)]
    assert [line for _, line, *_ in alarms(run(tmp_path, changed(ACCOUNT, (6, 1, 2704))))] == [6]


@pytest.mark.parametrize(("text", "lines"), [("-", [5]), ("", [5]), ("n.a.", [])])
def test_nil_adds_as_nothing_and_not_available_says_nothing(tmp_path, text, lines):
    table = declared(tmp_path, changed(COLUMN, (3, 1, text), (5, 1, 7228)), DOWN)
    assert [line for _, line, *_ in alarms(table)] == lines


@pytest.mark.parametrize(
    ("keys", "total", "margin"),
    [("", 10183, 0), ("", 10184, None), (", rounded = true", 10184, 3), (", tolerance = 5", 10189, None)],
)
def test_a_sum_is_exact_unless_it_is_declared_loose(tmp_path, keys, total, margin):
    table = declared(tmp_path, changed(COLUMN, (5, 1, total)), DOWN + keys)
    assert len(alarms(table)) == (margin is None)
    assert cell(table, 2, "cost").fillna(-1)["margin"] == (-1 if margin is None else margin)


def test_a_damaged_text_is_published_only_as_the_sum_confirms_it(tmp_path):
    table = declared(tmp_path, changed(COLUMN, (4, 1, "32l8")), DOWN)
    assert (alarms(table), *cell(table, 4, "cost")[["status", "value"]]) == ([], "normalized", 3218)


@pytest.mark.parametrize(("total", "status"), [(10183, "normalized"), (18183, "doubtful")])
def test_a_letter_is_a_digit_only_where_a_sound_sum_says_so(tmp_path, total, status):
    table = declared(tmp_path, changed(COLUMN, (3, 1, "2b55"), (5, 1, total)), DOWN)
    assert cell(table, 3, "cost")[["value", "status"]].tolist() == [2655, status]


def test_parts_that_stand_apart_are_each_named(tmp_path):
    (finding,) = declared(tmp_path, COLUMN, "total = 5, parts = [2, 4]").findings
    assert finding.evidence.startswith("Lines 2 and 4 add to 7528, but line 5 reads 10183")


def test_a_letter_that_adds_nothing_is_a_dash_and_no_zero(tmp_path):
    table = declared(tmp_path, changed(COLUMN, (3, 1, "w"), (5, 1, 7528)), DOWN)
    assert [finding.code for finding in table.findings] == ["misread-dash"]
    assert cell(table, 3, "cost")["status"] == "blank"


def test_a_broken_row_is_a_warning_though_the_columns_confirm_its_cells(tmp_path):
    rows = [["Item", "A", "B", "T"], ["x", 4310, 1200, 5510], ["y", 2655, 3100, 5955]]
    rows += [["z", 3218, 1111, 4129], ["Total", 10183, 5411, 15594]]
    table = declared(tmp_path, rows, DOWN, 'total = "t", parts = ["a", "b"]')
    assert alarms(table) == [("broken-sum", 3, "5955", None), ("broken-sum", 4, "4129", None)]


def test_a_broken_column_is_a_note_if_the_rows_confirm_its_cells(tmp_path):
    rows = [["Item", "A", "B", "T"], ["x", 4310, 1200, 5510], ["y", 2655, 3100, 5755]]
    rows += [["z", 3218, 1111, 4329], ["Total", 10383, 5211, 15594]]
    table = declared(tmp_path, rows, DOWN, 'total = "t", parts = ["a", "b"]')
    assert [(f.severity, f.line) for f in table.findings] == [("note", 5), ("note", 5)]


def test_an_unreadable_cell_gets_a_proposal_and_the_sum_vouches_for_nothing(tmp_path):
    table = declared(tmp_path, changed(COLUMN, (4, 1, "#?x")), DOWN)
    assert alarms(table) == [("illegible", 4, "#?x", 3218)]
    assert table.cells["margin"].isna().all()


@pytest.mark.parametrize(
    ("action", "value", "open_codes"),
    [("correct", "6117", []), ("confirm", "", []), ("correct", "6171", ["disputed-decision"])],
)
def test_a_decision_does_not_move_the_blame_to_other_cells(tmp_path, action, value, open_codes):
    (finding,) = declared(tmp_path, changed(ACCOUNT, (5, 3, 6717)), BALANCE).findings
    table = rebuilt(
        tmp_path, Decision("table", "balance", 5, finding.start, "6717", action, value, "misread")
    )
    assert [finding.code for finding in table.findings if not finding.decided] == open_codes
    assert (table.cells["status"].isin(["suspect", "doubtful"])).sum() == 0


def test_a_solver_that_gives_up_says_so_and_proposes_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr(joint, "_MOST_OPTIONS", 1)
    table = checked(tmp_path, two_equal_misses())
    assert {(code, proposal) for code, _, _, proposal in alarms(table)} == {("unsolved", None)}
    assert {cell(table, 3, "wheat")["status"], cell(table, 6, "barley")["status"]} == {"doubtful"}


@pytest.mark.parametrize(
    ("check", "cause"),
    [
        ('total = 5, parts = ["cost"]', "must all be rows"),
        ('total = 5, parts = ["2-5"]', "twice"),
        ('total = 5, parts = ["4-2"]', "first-last"),
        ('total = 9, parts = ["2-4"]', "row 9"),
        ('total = 5, parts = ["2-4"], skip = [3]', "name columns"),
        ('total = "cost", parts = ["price"]', "no column 'price'"),
        ('total = "cost", parts = ["item"]', "not a printed column of numbers"),
    ],
)
def test_a_bad_sum_names_its_cause(tmp_path, check, cause):
    with pytest.raises(InputError, match=cause):
        declared(tmp_path, COLUMN, check)
