import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from comrie.model.column import Column
from comrie.notations import notation_for

LATITUDE, LONGITUDE = BOTH = [notation_for(Column(name="x", notation=n)) for n in ("latitude", "longitude")]


@pytest.mark.parametrize(
    ("text", "position"),
    [
        ("19S-173W", [-19, -173]),
        ("6½S-156E", [-6.5, 156]),
        (r"$5\frac{3}{4}S - 152\frac{1}{4}E$", [-5.75, 152.25]),
        (r"$\frac{1}{2}$ N-76E", [0.5, 76]),
        ("46 ¹ / ₂ S−165 ¹ / ₂ E", [-46.5, 165.5]),
        ("26S-180", [-26, 180]),
        ("0-124E", [0, 124]),
        ("34.15N 118.17W", [34.15, -118.17]),
        ("34°N, 118°W", [34, -118]),
        ("34°30′N 118°15′W", [34.5, -118.25]),
        ("19S", [-19, None]),
        ("173 W", [None, -173]),
        ("195-173W", [None, -173]),
        ("91N-181E", [None, None]),
        ("19-173", [None, None]),
    ],
)
def test_as_it_stands(text, position):
    assert [notation.read(text) for notation in BOTH] == position


@pytest.mark.parametrize(
    ("text", "position"),
    [
        ("195-173W", [-19, -173]),
        ("3255-1785₩", [-32.5, -178.5]),
        ("22 <mark>28-172E</mark>", [-22.5, 172]),
        ("4 ^{2/} / ₂ S-144E", [-4.5, 144]),
        ("22N-142 } E", [22, 142.5]),
        ("27年N-129年正", [27.5, 129.5]),
        ("0 9 8 <u>-</u> E", [0, 98.5]),
        ("0123E", [0, 123]),
    ],
)
def test_cheapest_reading(text, position):
    assert [notation.readings(text)[0].value for notation in BOTH] == position


def test_a_figure_may_be_a_fraction():
    assert [reading.value for reading in LATITUDE.readings("62S-156E")][:2] == [-62, -6.5]


@pytest.mark.parametrize("text", ["5N-126E 24N-123E", "1942", "902.5. K", "SELNE 195E", "TOO", ""])
def test_what_is_not_one_location_has_no_latitude(text):
    assert LATITUDE.read(text) is None
    assert LATITUDE.readings(text) == []


def test_decimal_degrees_recover_their_point():
    notation = notation_for(Column(name="x", notation="latitude", decimals=1))
    assert notation.readings("345S-118.2W")[0].value == -34.5
    assert notation.format(-34.5) == "34.5S"


@settings(derandomize=True, max_examples=80, deadline=None)
@given(st.integers(-360, 360), st.integers(-719, 720))
def test_round_trip(north, east):
    text = f"{LATITUDE.format(north / 4)}-{LONGITUDE.format(east / 4)}"
    assert [notation.read(text) for notation in BOTH] == [north / 4, east / 4]


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.text("0123456789NSEW-½²/ °′.{}$l", max_size=14) | st.text(max_size=14))
def test_any_text_reads_on_the_globe_or_not_at_all(text):
    for notation in BOTH:
        values = [notation.read(text) or 0, *(reading.value for reading in notation.readings(text))]
        assert max(map(abs, values)) <= notation.axis.limit
