from comrie.model.column import Column
from comrie.notations import text_notation_for

INSTRUMENTS = ("Benioff Electromagnetic", "Wood-Anderson Torsion")


def read(texts, vocabulary=()):
    notation = text_notation_for(Column(name="name", notation="text", vocabulary=vocabulary))
    return [reading[:2] for reading in notation.read_column(texts)]


def test_names_lose_their_leaders_and_dittos_repeat():
    assert read(["La Paz", '"', "Kew . . .", "-", "11"]) == [
        ("La Paz", "ok"),
        ("La Paz", "ok"),
        ("Kew", "normalized"),
        (None, "blank"),
        ("11", "ok"),
    ]


def test_a_ditto_needs_a_name_above_it():
    assert read(['"', "", '"']) == [(None, "lost"), (None, "blank"), (None, "lost")]


def test_a_vocabulary_mends_names_and_misread_dittos():
    texts = ["Benioff\tElect\tromagnetic", "11\t\t99", "**", "Wood-And\tderson\tTorsion", "19\t††\t78"]
    expected = [INSTRUMENTS[0]] * 3 + [INSTRUMENTS[1]] * 2
    assert read(texts, INSTRUMENTS) == [(name, "normalized") for name in expected]


def test_a_stranger_is_withheld_and_so_are_its_dittos():
    assert read(["Galitzin", "11", "1234"], INSTRUMENTS) == [(None, "suspect")] * 3


def test_a_name_between_two_is_withheld():
    assert read(["Station C"], ("Station A", "Station B")) == [(None, "suspect")]


def test_figures_are_no_ditto_where_names_are_short_or_figures():
    assert read(["12", "11", "17"], ("11", "12")) == [("12", "ok"), ("11", "ok"), (None, "suspect")]
    assert read(["N", "2"], ("N", "Z")) == [("N", "ok"), (None, "suspect")]
