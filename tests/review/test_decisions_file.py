import csv
import io
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from comrie.files.decisions import read_decisions, write_decisions
from comrie.files.spreadsheet import guard, unguard
from comrie.model.decision import Decision
from comrie.model.errors import InputError

DECISIONS = [
    Decision(
        "focus",
        "distance_deg",
        99,
        31,
        "19°51",
        "correct",
        "19.87",
        "misprint",
        True,
        "a copy; see p. 3",
        "A",
    ),
    Decision("focus", "scs_p_s", 107, 8, "09:38.6", "correct", "-576.6", "misread"),
    Decision("focus", "scs_p_s", 108, 8, "4.20", "confirm", reason="=1+1"),
    Decision("01", "date", 109, 0, "1-2", "correct", "1942-04-03", reason='two\nlines, "quoted"'),
    Decision("focus", "scs_p_s", 110, 8, "", "blank"),
]
HEADER = "format,table,field,line,start,raw,action,value,cause,estimate,reason,by\n"
TEXTS = st.text(st.sampled_from("=+-@'\",;\t\r\n 01.a°é\u2028") | st.characters(categories=["L", "P", "S"]))


@pytest.fixture
def saved(tmp_path):
    return tmp_path / "decisions.csv"


def rows_of(path):
    return list(csv.reader(io.StringIO(path.read_bytes().decode(), newline="")))


def as_german_excel_saves(rows):
    def converted(cell):
        if re.fullmatch(r"-?\d+\.\d+", cell):
            return f"{float(cell):g}".replace(".", ",")
        return "01. Feb" if re.fullmatch(r"[\d:.]+[-:][-\d:.]+", cell) else cell

    saved = io.StringIO()
    csv.writer(saved, delimiter=";").writerows([*map(converted, row), ""] for row in [*rows, [""] * 12])
    return saved.getvalue()


def test_an_absent_or_empty_file_has_no_decisions(saved):
    assert read_decisions(saved) == []
    saved.write_text(HEADER)
    assert read_decisions(saved) == []
    saved.write_text("")
    assert read_decisions(saved) == []


@settings(derandomize=True, max_examples=60, deadline=None, database=None)
@given(raw=TEXTS, value=TEXTS.filter(bool), reason=TEXTS, by=TEXTS)
def test_any_text_round_trips_and_none_can_run(tmp_path_factory, raw, value, reason, by):
    path = tmp_path_factory.getbasetemp() / "any.csv"
    decisions = [Decision("t", "name", 1, 0, raw, "correct", value, reason=reason, by=by)]
    write_decisions(path, decisions)
    assert read_decisions(path) == decisions
    for cell in rows_of(path)[1]:
        assert not re.match(r"\s*[-=+@]", cell) or re.fullmatch(r"-[\d.]+", cell)


@pytest.mark.parametrize("text", ["=A1", "+1", "-1+2", "@SUM(A1)", "\t=1", " =1", "'", "＝1"])
def test_formulas_are_guarded(text):
    assert guard(text) == "'" + text
    assert unguard(guard(text)) == text


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1252", "utf-16"])
def test_the_file_survives_excel(saved, encoding):
    write_decisions(saved, DECISIONS)
    saved.write_bytes(as_german_excel_saves(rows_of(saved)).encode(encoding))
    assert read_decisions(saved) == DECISIONS


def test_the_file_survives_being_opened_in_the_wrong_encoding(saved):
    write_decisions(saved, DECISIONS)
    saved.write_bytes(saved.read_bytes().decode("cp1252").encode("utf-8-sig"))
    assert read_decisions(saved) == DECISIONS


def test_the_file_survives_being_opened_as_one_column(saved):
    write_decisions(saved, DECISIONS[1:3])
    saved.write_text("".join(f'"{line}"\r\n' for line in saved.read_text().splitlines()))
    assert read_decisions(saved) == DECISIONS[1:3]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("1,t,f,3,0,'1.5,correct,01. Mai,,,,", "a spreadsheet may have converted it"),
        ("1,t,f,3,0,'1.5,correct,02-Jan,,,,", "a spreadsheet may have converted it"),
        ("1,t,f,3,0,'1.5,correct,1.23E+11,,,,", "a spreadsheet may have converted it"),
        ("1,t,f,3,0,'1.5,correct,1,5,,,,me", "more cells than the header"),
        ("1,t,f,3,0,'1.5,correct,,,,,", "takes a value"),
        ("1,t,f,3,0,'1.5,confirm,2,,,,", "takes no value"),
        ("1,t,f,3,0,'1.5,fix,2,,,,", "expected correct, confirm, blank"),
        ("1,t,f,1.000,0,'1.5,blank,,,,,", "not a whole number"),
        ("1,t,f,3,0,'1.5,blank,,,perhaps,,", "expected yes or no"),
        ("2,t,f,3,0,'1.5,blank,,,,,", "Upgrade comrie"),
        ("1,t,f,2,0,'1.5,confirm,,,,,", "line 2 decide the same cell differently"),
        ("1,t,f,3,0,'1.5,blank,,,,\"unclosed,", "not CSV"),
    ],
)
def test_a_spoiled_row_is_named(saved, row, cause):
    saved.write_text(f"{HEADER}1,t,f,2,0,'1.5,blank,,,,,\n{row}\n")
    with pytest.raises(InputError, match=rf"decisions\.csv:3: .*{cause}"):
        read_decisions(saved)


def test_a_column_that_a_rewrite_would_lose_is_refused(saved):
    saved.write_text(HEADER.replace("\n", ",notes\n"))
    with pytest.raises(InputError, match="'notes' is unknown"):
        read_decisions(saved)
