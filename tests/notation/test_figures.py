import random

import numpy as np
import pytest

from comrie.model.column import Column
from comrie.notations import notation_for
from comrie.notations.glyphs import USUAL, learn


def notation(**keys):
    return notation_for(Column(name="a", **keys))


@pytest.mark.parametrize(
    ("keys", "text", "value"),
    [
        ({"decimals": 3}, "4·708", 4.708),
        ({"decimals": 2}, ".52", 0.52),
        ({"decimals": 1}, "−3.5", -3.5),
        ({"decimals": 1}, "&minus;3.5", -3.5),
        ({"decimals": 3}, r"$4\cdot708$", 4.708),
        ({"decimals": 1}, "１０．８", 10.8),
        ({}, "1.08E+01", 10.8),
        ({"decimals": 0, "thousands": ","}, "1,200", 1200),
        ({"decimals": 1, "point": ",", "thousands": "."}, "1.200,5", 1200.5),
        ({"decimals": 2, "point": "°"}, "19°51", 19.51),
        ({"decimals": 0, "brackets": True}, "(14)", 14),
        ({"notation": "minutes", "decimals": 1}, "09:38.6", 578.6),
        ({"notation": "minutes", "decimals": 1}, "1 4.8", 64.8),
        ({"notation": "hours", "decimals": 0}, "12 04 45", 43485),
        ({"notation": "degrees", "decimals": 0}, "19°30′", 19.5),
        ({"notation": "degrees", "decimals": 0, "parts": 3}, "-0° 30' 36\"", -0.51),
        ({"decimals": 1}, "239", None),
        ({"decimals": 0}, "1_0", None),
        ({}, "inf", None),
        ({"notation": "minutes", "decimals": 0}, "1:75", None),
    ],
)
def test_sound_texts_are_read_and_others_are_not(keys, text, value):
    assert notation(**keys).read(text) == pytest.approx(value)
    assert notation(**keys).read_all([text])[0] == pytest.approx(
        np.nan if value is None else value, nan_ok=True
    )


@pytest.mark.parametrize(
    ("keys", "text", "value"),
    [
        ({"decimals": 1}, "239", 23.9),
        ({"decimals": 1}, "13,7", 13.7),
        ({"decimals": 1, "signed": True}, "2", -0.2),
        ({"notation": "minutes", "decimals": 1}, "112.8", 72.8),
        ({"notation": "minutes", "decimals": 1}, "1 38", 63.8),
        ({"notation": "minutes", "decimals": 1}, "I I-I", 61.1),
    ],
)
def test_a_damaged_text_has_its_likeliest_reading(keys, text, value):
    readings = notation(**keys).readings(text)
    assert value in [reading.value for reading in readings if reading.cost == readings[0].cost]


def test_a_last_zero_may_be_surplus_where_the_point_is_lost():
    assert [reading.value for reading in notation(decimals=2).readings("1570")] == [15.7, 1570, 1.57]


def test_no_reading_changes_a_legible_digit():
    assert {reading.value for reading in notation(decimals=1).readings("4T.7")} == {41.7, 47.7, 4.7}
    assert notation(decimals=1).readings("RISER") == []


@pytest.mark.parametrize(
    "keys",
    [
        {"decimals": 0},
        {"decimals": 5},
        {"decimals": 2, "point": ",", "thousands": "."},
        {"decimals": 1, "signed": True},
        {"notation": "minutes", "decimals": 1},
        {"notation": "hours", "decimals": 0},
        {"notation": "degrees", "decimals": 0},
        {"notation": "degrees", "decimals": 1, "parts": 3},
    ],
)
def test_every_form_of_a_value_reads_back(keys):
    chance, way = random.Random(1), notation(**keys)
    for _ in range(200):
        value = chance.randint(-(10 ** chance.randint(1, 5)), 10 ** chance.randint(1, 5)) * way.resolution()
        for form in [way.format(value), *way.forms(value)]:
            assert way.read(form) == pytest.approx(value, abs=1e-9)


def test_a_page_teaches_its_own_confusions():
    page = learn([("0.25", "4.25")] * 20, {"0": 100})
    assert page.cost("0.7", "4.7") < USUAL.cost("0.7", "4.7") - 3
    assert page.cost("4.7", "0.7") == USUAL.cost("4.7", "0.7")
