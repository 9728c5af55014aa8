import math

import pytest

from comrie.model.decision import Decision
from comrie.model.errors import InputError
from tiny import cell, findings, judged_curve, printed


def judged(action, value="", raw="1.60706", **keys):
    rows = printed(math.log10, range(20, 60), 5)
    rows[20][1] = "1.60706"
    return judged_curve(rows, 5, [Decision("t", "y", 21, 3, raw, action, value, file_line=2, **keys)])


@pytest.mark.parametrize(
    ("action", "value", "status", "published"),
    [
        ("correct", "1.60206", "corrected", 1.60206),
        ("confirm", "", "confirmed", 1.60706),
        ("blank", "", "blank", math.nan),
    ],
)
def test_a_decision_closes_its_finding_and_spares_the_neighbours(action, value, status, published):
    table = judged(action, value)
    assert [(f.line, f.code, f.decided) for f in table.findings] == [(21, "off-curve", True)]
    assert cell(table, 21, "y")["status"] == status
    assert cell(table, 21, "y")["value"] == pytest.approx(published, nan_ok=True)


def test_a_finding_keeps_its_id_when_it_is_decided():
    assert judged("confirm").findings[0].id == judged("correct", "1.60206").findings[0].id


def test_checks_run_again_on_a_decided_value():
    table = judged("correct", "16.0206")
    assert findings(table) == [(21, "1.60706", "warning", "disputed-decision", 1.60206)]
    assert not table.findings[0].decided


def test_an_estimate_is_marked():
    assert cell(judged("correct", "1.60206", estimate=True), 21, "y")["estimate"]


def test_a_stale_decision_says_what_the_cell_now_reads():
    with pytest.raises(InputError, match=r"decisions.csv:2: stale .* now reads '1.60706'\. Delete this row"):
        judged("confirm", raw="1.60906")


@pytest.mark.parametrize("value", ["", "inf", "1_0", "1:36"])
def test_a_corrected_value_must_be_a_number(value):
    with pytest.raises(InputError, match="is not a number"):
        judged("correct", value)
