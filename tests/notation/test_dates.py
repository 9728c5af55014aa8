import datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from comrie.model.column import Column
from comrie.notations import text_notation_for

DATES = text_notation_for(Column(name="date", notation="date"))


def read(text):
    return DATES.read_column([text])[0]


@pytest.mark.parametrize(
    "text",
    [
        "Sept. 8,1948",
        "Sept.8,1948",
        "Sep.\t8, 1948",
        "September 8, 1948",
        "8 SEPT 1948",
        "8th Sept. 1948",
        "1948 Sept. 8",
        "1948-09-08",
        "<b>Sept. 8,1948</b>",
    ],
)
def test_undamaged(text):
    assert read(text)[:2] == ("1948-09-08", "ok")


@pytest.mark.parametrize(
    ("text", "date"),
    [
        ("0ct. 5,1936", "1936-10-05"),
        ("∄eb. 2, 1931", "1931-02-02"),
        ("Åug. 16,1938", "1938-08-16"),
        ("Agr. 20,1949", "1949-04-20"),
        ("Sept.\t.29,1946", "1946-09-29"),
        ("Nov. l8,l941", "1941-11-18"),
        ("Nov18 1941", "1941-11-18"),
    ],
)
def test_damaged_with_one_reading(text, date):
    assert read(text)[:2] == (date, "normalized")


@pytest.mark.parametrize(
    ("text", "repairs"),
    [
        ("Mav 3,1943", ("1943-03-03", "1943-05-03")),
        ("Jnn. 3,1943", ("1943-01-03", "1943-06-03")),
        ("3/4/1942", ("1942-03-04", "1942-04-03")),
        ("May 3,43", ()),
        ("May 1943", ()),
        ("Xyzq 3,1943", ()),
    ],
)
def test_ambiguous_or_illegible_is_withheld(text, repairs):
    assert read(text)[:3] == (None, "lost", repairs)


def test_an_impossible_day_is_an_error_with_repairs():
    reading = read("Agr. 80,1949")
    assert reading[:2] == (None, "suspect")
    assert reading.repairs == ("1949-04-30", "1949-04-10", "1949-04-20", "1949-04-08")
    assert read("Feb. 29,1943").status == "suspect"
    assert read("Feb. 29,1944").text == "1944-02-29"


def test_dittos_and_dashes():
    readings = DATES.read_column(["25/4/1942", '"', "-"])
    assert [reading[:2] for reading in readings] == [("1942-04-25", "ok")] * 2 + [(None, "blank")]


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.dates(datetime.date(1000, 1, 1)), st.sampled_from(["%b. %d,%Y", "%d %B %Y", "%Y-%m-%d"]))
def test_round_trip(date, form):
    assert read(date.strftime(form))[:2] == (date.isoformat(), "ok")


@settings(derandomize=True, max_examples=100, deadline=None)
@given(st.lists(st.text("0123456789lO²٣Mayrn", max_size=5), max_size=4).map(" ".join) | st.text(max_size=20))
def test_any_text_gives_a_real_date_or_none(text):
    reading = read(text)
    assert (reading.text is not None) == (reading.status in ("ok", "normalized"))
    assert all(datetime.date.fromisoformat(date) for date in filter(None, (reading.text, *reading.repairs)))
