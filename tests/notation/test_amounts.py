"""Statistical and financial notation, with no recipe."""

import math
import random

import pandas as pd
import pyarrow.parquet as pq
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from comrie.model.column import Column
from comrie.model.result import SourceResult
from comrie.notations import notation_for
from comrie.notations.affixes import note_keys
from comrie.notations.parsing import annotation, parse_column
from comrie.outputs.cells import write_cells
from comrie.outputs.tables import write_tables
from infer.shapes import only, printed

NAMES = [first + last for first in ("Ash", "Birk", "Dun", "Fen") for last in ("by", "ford", "ley", "ton")]
COUNTS = "412|187|903|655|271|738|529|364|846|193"
NAN = math.nan


def table_of(tmp_path, *columns, gap="\t"):
    """Columns of texts parted by |, beside a column of names."""
    rows = zip(NAMES, *(column.split("|") for column in columns), strict=False)
    return only(tmp_path, printed([("Place", *("alpha", "beta", "gamma")[: len(columns)]), *rows], gap))


def cells(table, field="alpha"):
    return table.cells[table.cells["field"] == field]


def alarms(table):
    return [(finding.code, finding.raw) for finding in table.findings if finding.severity != "note"]


@pytest.mark.parametrize(
    ("texts", "values"),
    [
        ("9,874|950|13,210|1,048,001", [9874, 950, 13210, 1048001]),
        ("12.345|950|3.210|48.001|770", [12345, 950, 3210, 48001, 770]),
        ("12.345|9.950|3.210|48.001", [12.345, 9.95, 3.21, 48.001]),
        ("1.234,50 €|950,00 €|-3.210,10 €|48,01 €", [1234.5, 950, -3210.1, 48.01]),
        ("1 234,5|950,0|3 210,1|48,0|12 770,0", [1234.5, 950, 3210.1, 48, 12770]),
        ("1'234.50|950.00|3’210.10|48.01", [1234.5, 950, 3210.1, 48.01]),
        ("12,34,567|950|3,210|1,20,00,300", [1234567, 950, 3210, 12000300]),
        ("$ 8,057|(3,093)|$(12)|($5)|(1,185|$-13", [8057, -3093, -12, -5, -1185, -13]),
        ("₹1,23,456.50|950.00|Rs. 1,48,001.00|12.00", [123456.5, 950, 148001, 12]),
        ("1,234-|950|3,210|48-", [-1234, 950, 3210, -48]),
        ("5%|(3)%|(8.4%)|—%|12 %", [5, -3, -8.4, NAN, 12]),
        ("$12,345|9,870|0.75|1.125|13.1%|250", [12345, 9870, 0.75, 1.125, 13.1, 250]),
        ("41,208|17,433|5,146|64,087|1.27", [41208, 17433, 5146, 64087, 1.27]),
        ("0.55|0.54|1.27|2.10|0.98|1.02|41,208", [0.55, 0.54, 1.27, 2.1, 0.98, 1.02, 41208]),
        ("*|-|*|*", [NAN] * 4),
        ("2039|454|810|3716", [2039, 454, 810, 3716]),
        ("1374|454|470|450|2310|761|789|760", [1374, 454, 470, 450, 2310, 761, 789, 760]),
        ("3.17E3|8.42e-20|1.2D+03|3.1×10⁻³|450", [3170, 8.42e-20, 1200, 0.0031, 450]),
        ("1e5|2e5|3e-2|7e1", [1e5, 2e5, 0.03, 70]),
        ("10²|10⁵|10³|10⁻¹", [100, 1e5, 1000, 0.1]),
        ("412|10²|903|655", [412, 10, 903, 655]),
        ("0.042|125|0.317|240|0.596|318", [0.042, 125, 0.317, 240, 0.596, 318]),
        ("12.5 kg/m²|3.5 kg/m²|7.5 kg/m²", [12.5, 3.5, 7.5]),
        ("1-3/8|2-1/2|3|1/4|2-7/8 2/", [1.375, 2.5, 3, 0.25, 2.875]),
        ("1,412|187|2,903½|655", [1412, 187, 2903.5, 655]),
    ],
)
def test_a_sound_column_is_published_as_printed(tmp_path, texts, values):
    table = table_of(tmp_path, texts, COUNTS)
    assert cells(table)["value"].tolist() == pytest.approx(values, rel=1e-12, abs=0, nan_ok=True)
    assert set(cells(table)["status"]) <= {"ok", "blank"}
    assert alarms(table) == []


def test_marks_are_published_beside_their_values(tmp_path):
    texts = "160r|29,936 r|p20|3,400 2/|5/306|655¹|12†|678 (a)|(38) bps|*|n.a.|—|77 ± 3"
    table = table_of(tmp_path, texts, COUNTS + "|617|458|320")
    write_cells([table], tmp_path / "cells.parquet")
    (path,) = write_tables(SourceResult("s", None, (table,)), tmp_path)
    clean = pq.read_table(path).to_pydict()
    assert clean["alpha"] == [160, 29936, 20, 3400, 306, 655, 12, 678, -38, None, None, None, 77]
    marks = ["r", "r", "p", "2/", "5/", "¹", "†", "(a)", "bps", "*", "n.a.", None, None]
    assert clean["alpha_mark"] == marks
    assert clean["alpha_plus_minus"] == [None] * 12 + [3]
    assert "beta_mark" not in clean
    assert pd.read_parquet(tmp_path / "cells.parquet")["mark"].dropna().tolist() == marks[:-2]
    assert alarms(table) == []


def test_marks_give_the_keys_of_their_notes():
    assert [note_keys(mark) for mark in ("2/ (a)", "²,ᵃ", "**")] == [["2", "a"], ["2", "a"], ["**"]]


def test_nil_is_told_from_a_trace_and_from_what_is_missing():
    parsed = parse_column(Column(name="x", trace=["*"]), ["—", "nil", "$ -", "*", "n.a.", "nan", "", "5"])
    assert parsed.blank.tolist() == [True] * 7 + [False]
    assert [mask.nonzero()[0].tolist() for mask in (parsed.nil, parsed.trace, parsed.missing)] == [
        [0, 1, 2],
        [3],
        [4],
    ]


@pytest.mark.parametrize(
    "text", ["160l", "Dec....", "ATT", "lOO", "FO-1.", "1602/", "90-95", "561 607", "10,68", "£62", "160e"]
)
def test_no_number_is_made_of_a_word_a_mark_or_two_numbers(tmp_path, text):
    table = table_of(tmp_path, f"412|1,187|903|{text}|271|738|529|364|846|193", COUNTS[::-1])
    assert cells(table)["value"].isna().tolist() == [at == 3 for at in range(10)]
    assert [raw for _, raw in alarms(table)] == [text]


@pytest.mark.parametrize("word", ["Total", "TOTAL", "Dec....", "Sum"])
def test_a_word_under_years_is_no_year(tmp_path, word):
    rows = [*zip(range(1901, 1911), COUNTS.split("|"), strict=True), (word, 4998)]
    table = only(tmp_path, printed([("Year", "Count"), *rows], "\t"))
    assert 1911 not in table.cells["value"].tolist()


def test_whole_numbers_that_pandas_wrote_as_floats(tmp_path):
    table = table_of(tmp_path, "476.0|nan|12.0|1930.0|7.0", COUNTS)
    assert table.recipe.column("alpha").decimals == 0
    assert cells(table)["status"].tolist() == ["ok", "blank", "ok", "ok", "ok"]
    assert cells(table)["value"].dropna().tolist() == [476, 12, 1930, 7]


def test_a_worn_page_keeps_its_thousands(tmp_path):
    rng = random.Random(1)
    values = [[rng.randrange(1000, 30000) for _ in NAMES] for _ in range(3)]
    # One column has lost every comma.
    marks = [",.,", "..,", "."]
    columns = [
        [f"{v:,}".replace(",", rng.choice(own)) for v in each]
        for each, own in zip(values, marks, strict=True)
    ]
    columns[0][4] = f"{values[0][4]:,}".replace(",", ", ")
    table = table_of(tmp_path, *map("|".join, columns))
    assert table.values().iloc[:, 1:].T.to_numpy().tolist() == values
    assert alarms(table) == []


def test_a_column_that_lost_its_points_takes_its_neighbours_decimals(tmp_path):
    table = table_of(
        tmp_path,
        "2.01|2.67|4.93|«4.33|2.31|7.53°|5.28|1.81|0.50|1.63",
        "118|053|611|500|095|461|432|284|229|420",
        "1.73|2.64|2.11|2.22|1.94|4.03|3.12|3.32|1.41|O.88",
    )
    assert table.recipe.column("beta").decimals == 2
    assert cells(table, "beta")["value"].tolist()[:3] == [1.18, 0.53, 6.11]


@pytest.mark.parametrize(
    "texts",
    [
        "9-177,|9-616|9°170|9-881'|9746|9-488.|$9-713|9-568]|9.201",
        "9-177|9-616|9-170|9-881|9746|9-488|9-713|9.201",
    ],
)
def test_a_column_with_hardly_a_sound_point_keeps_its_decimals(tmp_path, texts):
    table = table_of(tmp_path, texts, COUNTS)
    column = table.recipe.column("alpha")
    assert cells(table).iloc[1][["status", "value"]].tolist() == ["normalized", 9.616]
    assert (column.decimals, column.traits.options.currency) == (3, ())


def test_a_damaged_text_has_a_short_list_of_readings():
    notation = notation_for(Column(name="x", decimals=0, thousands=",", negatives="parentheses"))
    assert notation.readings("1.226")[0] == (1226, 2.5)
    assert {reading.value for reading in notation.readings("1,185)")[:2]} == {1185, -1185}
    assert [reading.value for reading in notation.readings("1,3B5")[:2]] == [1335, 1385]
    assert notation.readings("Note") == []


@pytest.mark.parametrize(
    "texts",
    ["5.1|6.2|(5.5)|7.0|6.6|(6.1)|5.9|7.4", "0.52|(0.11)|1.73|(0.40)|0.09|(0.02)"],
    ids=["level", "errors"],
)
def test_parentheses_outside_accounts_are_no_minus(tmp_path, texts):
    table = table_of(tmp_path, texts, "1,412|187|903|655|271|738|529|364")
    assert (cells(table)["value"] > 0).all()
    assert cells(table)["bracketed"].tolist() == ["(" in text for text in texts.split("|")]


def test_another_unit_is_not_dropped(tmp_path):
    table = table_of(tmp_path, "3.17 km|8.42 km|450 m|1.73 km|7.28 km|4.51 km", COUNTS)
    assert alarms(table) == [("illegible", "450 m")]


@pytest.mark.parametrize("texts", ["12-14 years|5 years|22-27 years|9 years", "5 - 40|2 - 50|2-14|7"])
def test_ranges_are_labels(tmp_path, texts):
    table = table_of(tmp_path, texts, COUNTS)
    assert cells(table)["text"].tolist() == texts.split("|")
    assert alarms(table) == []


def test_a_range_among_decimals_is_withheld(tmp_path):
    table = table_of(tmp_path, "14.12|31.87|9.03|12-14|22.71|7.38|15.29|3.64|28.46|1.93", COUNTS[::-1])
    assert cells(table)["status"].tolist() == ["ok"] * 3 + ["lost"] + ["ok"] * 6


def test_digits_that_become_text_get_a_finding(tmp_path):
    table = table_of(tmp_path, "1953-63|1941-43|1960-65|1944-54", "4#1x|9@@2|7?z1|1+a8", COUNTS)
    assert [(f.severity, f.code, f.field) for f in table.findings] == [
        ("note", "digits-as-text", "alpha"),
        ("warning", "digits-as-text", "beta"),
    ]


DRESSED = {"currency": ["$"], "negatives": "parentheses", "marks": ["%", "5/"], "thousands": ","}
PART = {"notation": "compound", "radices": [20, 12], "symbols": ["£", "s", "d"], "part": 3}
COLUMNS = [
    Column(name="x", **keys)
    for keys in (
        DRESSED,
        DRESSED | {"decimals": 0, "lakhs": True},
        {"exponents": True},
        PART | {"decimals": 0},
        PART | {"together": True, "fractions": True},
    )
]


@settings(max_examples=300, derandomize=True, deadline=None)
@given(st.sampled_from(COLUMNS), st.text("01259.,-()$£%/ ±eE×²₁⁻½rsd*\0", max_size=12))
def test_any_text_parses(column, text):
    parsed = parse_column(column, [text, "1"])
    assert not (parsed.blank[0] and math.isfinite(parsed.reading[0]))
    assert not math.isinf(parsed.likeliest[0])
    mark, _ = annotation(column, text)
    assert all(glyph in text + " " for glyph in mark or "")


@settings(max_examples=100, derandomize=True, deadline=None)
@given(st.sampled_from(COLUMNS[:2]), st.integers(-(10**12), 10**12))
def test_what_a_column_prints_it_reads(column, value):
    notation = notation_for(column)
    assert notation.read(notation.format(value)) == value
