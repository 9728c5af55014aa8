"""Who a conflict accuses, and what becomes of the cells."""

import pytest

from comrie.files.decisions import write_decisions
from comrie.model.decision import Decision
from comrie.pipeline import build_source
from reconcile.relating import (
    SMOOTH,
    conflicts,
    curve,
    equal,
    findings,
    reconcile,
    relation,
    table,
    unsound,
    write_source,
)

COPY = "second_copy = true"
NOISY = [("1", "17.2"), ("2", "43.5"), ("3", "12.9"), ("4", "66.1")]


def noisy(third):
    return table([*NOISY[:2], ("3", third), NOISY[3]])


def test_a_smooth_copy_convicts_and_repairs_an_unchecked_cell(tmp_path):
    result = reconcile(tmp_path, equal(COPY), a=table(curve(x7="80.8")), b=table(curve(), SMOOTH))
    assert unsound(result) == [("a", 7, "suspect", 30.8)]
    assert [place for *place, _ in findings(result)] == [["a", 7]]
    assert conflicts(result) == [(7, "ocr", "left")]


def test_a_cell_that_its_own_table_convicts_has_one_finding_and_spares_its_copy(tmp_path):
    relations = equal(COPY) + equal(COPY, name="again")
    result = reconcile(tmp_path, relations, a=table(curve()), b=table(curve(x7="80.8"), SMOOTH))
    assert unsound(result) == [("b", 7, "suspect", 30.8)]
    assert len(findings(result)) == 1
    assert conflicts(result) == [(7, "ocr", "right")]


def test_a_copy_proposes_a_value_for_a_lost_cell(tmp_path):
    result = reconcile(tmp_path, equal(COPY), a=noisy("xyzzy"), b=table(NOISY))
    assert unsound(result) == [("a", 3, "lost", 12.9)]


def test_with_no_other_evidence_both_copies_are_doubted_and_published(tmp_path):
    result = reconcile(tmp_path, equal(COPY), a=noisy("72.9"), b=table(NOISY))
    assert unsound(result) == [("a", 3, "doubtful", None), ("b", 3, "doubtful", None)]
    assert findings(result) == [("a", 3, "relation-conflict"), ("b", 3, "relation-conflict")]
    assert conflicts(result) == [(3, "unknown", "both")]
    assert [each.values()["y"][2] for each in result.tables] == [72.9, 12.9]


def test_a_difference_that_no_slip_explains_is_the_originals_and_withholds_nothing(tmp_path):
    result = reconcile(tmp_path, equal(COPY), a=noisy("58.4"), b=table(NOISY))
    assert conflicts(result) == [(3, "original", "both")]
    assert findings(result) == [("a", 3, "source-conflict"), ("b", 3, "source-conflict")]
    assert result.tables[0].values()["y"][2] == 58.4


def test_an_independent_table_is_no_evidence_against_a_sound_cell(tmp_path):
    result = reconcile(tmp_path, equal(), a=table(curve(x7="80.8")), b=table(curve(), SMOOTH))
    assert unsound(result) == []
    assert findings(result) == [("a", 7, "relation-conflict")]


def test_a_relation_that_fails_everywhere_accuses_no_cell(tmp_path):
    b = table([(x, f"{float(y) + 10:.1f}") for x, y in curve()], SMOOTH)
    result = reconcile(tmp_path, equal(COPY), a=table(curve()), b=b)
    assert (unsound(result), findings(result)) == ([], [("a", None, "relation-fails")])


def test_many_conflicts_that_mark_no_cell_are_one_finding(tmp_path):
    b = table(curve(x1="77.7", x2="77.7", x3="77.7", x4="77.7"))
    result = reconcile(tmp_path, equal(), a=table(curve()), b=b)
    assert len(conflicts(result)) == 4
    assert findings(result) == [("a", 1, "source-conflict")]


def test_a_damaged_key_that_repeats_another_accuses_nobody(tmp_path):
    result = reconcile(tmp_path, equal(COPY), a=table([*NOISY, ("l", "99.9")]), b=table(NOISY))
    assert result.reconciliations[0].verdict == "agrees"


def test_a_pair_made_on_a_key_in_question_accuses_nobody(tmp_path):
    keyed = {"x": "decimals = 0", "y": "decimals = 1", "z": "decimals = 1"}
    rows = [(x, y, y) for x, y in curve()]
    a = table([*rows[:6], ("7", "xyzzy", "80.8"), *rows[7:]], SMOOTH, **keyed)
    body = f'left = {{ table = "a", value = "z", along = "y" }}\nright = {{ table = "b" }}\n{COPY}'
    result = reconcile(tmp_path, relation("interpolated", body), a=a, b=table(rows, **keyed))
    assert (len(conflicts(result)), unsound(result)) == (1, [("a", 7, "lost", 30.8)])


def test_a_total_points_at_the_damaged_cell_under_it(tmp_path):
    body = 'measure = "total"\nstated = 139.7\nof = [{ table = "a", value = "y" }]'
    (found,) = reconcile(tmp_path, relation("claim", body), a=noisy("72,9")).reconciliations
    assert found.pairs[["cause", "left_line"]].to_numpy().tolist() == [["unknown", 3]]


def test_a_wrongly_carried_minute_is_not_laid_at_the_original(tmp_path):
    columns = {"x": "decimals = 0", "y": 'notation = "minutes", decimals = 0, carry = 60'}
    a, b = (table([("1", first), ("2", "20")], **columns) for first in ("13:10", "11:10"))
    assert conflicts(reconcile(tmp_path, equal(), a=a, b=b)) == [
        (1, "unknown", "both"),
        (2, "unknown", "both"),
    ]


def test_a_source_may_hold_only_relations(tmp_path):
    write_source(tmp_path, "other", a=noisy("72.9"), b=table(NOISY))
    write_source(tmp_path, "book", "tables = {}\n" + equal(right="other/b").replace('"a"', '"other/a"'))
    assert conflicts(build_source(tmp_path, "book")) == [(3, "unknown", "both")]


def test_a_relation_changes_only_the_source_that_declares_it(tmp_path):
    write_source(tmp_path, "book", equal(COPY, right="other/b"), a=table(curve(), SMOOTH))
    write_source(tmp_path, "other", b=table(curve(x7="80.8")))
    result = build_source(tmp_path, "book")
    assert [each.name for each in result.tables] == ["book/a"]
    assert (unsound(result), conflicts(result)) == ([], [(7, "unknown", "right")])
    assert findings(result) == [("a", None, "relation-conflict")]
    assert unsound(build_source(tmp_path, "other")) == []


@pytest.mark.parametrize(
    ("action", "value", "left"),
    [
        ("correct", "12.9", [("a", 3, "corrected", None)]),
        ("confirm", "", [("a", 3, "confirmed", None), ("b", 3, "suspect", 72.9)]),
    ],
)
def test_deciding_one_copy_settles_the_pair(tmp_path, action, value, left):
    write_source(tmp_path, "book", equal(COPY), a=noisy("72.9"), b=table(NOISY))
    write_decisions(tmp_path / "raw/book/decisions.csv", [Decision("a", "y", 3, 2, "72.9", action, value)])
    assert unsound(build_source(tmp_path, "book")) == left


def test_a_value_decided_from_the_copy_is_no_agreement_and_vouches_for_nothing(tmp_path):
    write_source(tmp_path, "book", equal(COPY), a=noisy("72.9"), b=table(NOISY))
    write_decisions(
        tmp_path / "raw/book/decisions.csv", [Decision("a", "y", 3, 2, "72.9", "correct", "12.9")]
    )
    result = build_source(tmp_path, "book")
    assert result.reconciliations[0].pairs["outcome"].tolist() == ["agrees", "agrees", "decided", "agrees"]
    assert result.tables[1].cells.query("field == 'y'")["margin"].isna().tolist() == [
        False,
        False,
        True,
        False,
    ]


@pytest.mark.parametrize(
    "allowed", ["", COPY, "tolerance = 2", 'expected = { between = [-1, 3], because = "x" }']
)
def test_a_change_beyond_the_margin_is_a_finding(tmp_path, allowed):
    cell = reconcile(tmp_path, equal(allowed), a=table(NOISY), b=table(NOISY)).tables[0].cells.iloc[5]
    assert (cell["value"], cell["checked_by"]) == (12.9, "relation")
    for sign in (-1, 1):
        changed = noisy(f"{12.9 + sign * (cell['margin'] + 0.1):.1f}")
        result = reconcile(tmp_path / str(sign), equal(allowed), a=changed, b=table(NOISY))
        assert ("a", 3) in [(name, line) for name, line, _ in findings(result)]


@pytest.mark.parametrize(
    "relations",
    [
        equal('expected = { because = "Any difference" }'),
        relation(
            "match", 'left = { table = "a", value = "y", on = ["y"] }\nright = { table = "b" }\nwithin = [1]'
        ),
    ],
)
def test_a_relation_that_a_change_may_escape_gives_no_margin(tmp_path, relations):
    result = reconcile(tmp_path, relations, a=table(NOISY), b=table(NOISY))
    assert result.tables[0].cells["margin"].isna().all()


def test_a_conflict_is_put_in_words(tmp_path):
    relations = equal('tolerance = 0.2\nbecause = "The text says so"')
    (found,) = reconcile(
        tmp_path, relations, a=table(curve(x7="80,8")), b=table(curve(), SMOOTH)
    ).reconciliations
    assert found.allowed == "0.2. The text says so."
    assert list(found.texts.values()) == [
        (
            "80.8 in book/a line 7 (y), where the text is “80,8”",
            "30.8 in book/b line 7 (y)",
            "book/a line 7 (y)",
        )
    ]


def test_a_table_lists_the_relations_that_checked_it(tmp_path):
    result = reconcile(tmp_path, equal(), a=table(NOISY), b=table(NOISY))
    assert [each.checks_run["y"] for each in result.tables] == [("relation r",), ("relation r",)]
