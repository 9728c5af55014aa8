import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from comrie.model.column import Column
from comrie.notations import notation_for

FRACTION = notation_for(Column(name="x", notation="fraction"))


@pytest.mark.parametrize(
    "text",
    [
        "6¾",
        "6 3/4",
        "6 3⁄4",
        "6³/₄",
        "6.75",
        r"$6\frac{3}{4}$",
        r"6\tfrac34",
        "6 ^{3/4}",
        "6<sup>3</sup>/<sub>4</sub>",
        "6<sup>3</sup>&frasl;<sub>4</sub>",
        "6&frac34;",
    ],
)
def test_every_spelling(text):
    assert FRACTION.read(text) == 6.75
    assert FRACTION.readings(text) == [(6.75, 0)]


@pytest.mark.parametrize("text", ["63/4", "6 4/3", "6 1/0", "6‡", "six", ""])
def test_damage_is_not_read_as_it_stands(text):
    assert FRACTION.read(text) is None


@pytest.mark.parametrize(
    ("text", "best"), [("63/4", 6.75), ("6 <u>3</u>", 6.75), ("6 ₂", 6.5), ("-6‡", -6.5)]
)
def test_what_is_left_of_a_fraction(text, best):
    assert FRACTION.readings(text)[0].value == best


@pytest.mark.parametrize(
    ("text", "ends"),
    [
        (r"6\frac{3}{4}-7", [6.75, 7]),
        ("0 to 10", [0, 10]),
        ("10--20", [10, 20]),
        ("2.5–5", [2.5, 5]),
        ("-10 - -5", [-10, -5]),
        ("-10--5", [-10, -5]),
        ("7", [None, None]),
    ],
)
def test_the_ends_of_a_range(text, ends):
    assert [notation_for(Column(name="x", notation=n)).read(text) for n in ("range-from", "range-to")] == ends


@settings(derandomize=True, max_examples=80, deadline=None)
@given(st.integers(-6400, 6400))
def test_round_trip(sixty_fourths):
    assert FRACTION.read(FRACTION.format(sixty_fourths / 64)) == sixty_fourths / 64
