import pytest

from layout.placing import aside, place, rows_of

COLUMNS = {"x": {"decimals": 0}, "a": {}, "b": {}, "c": {}}
SOUND = [f"{x}|{x + 0.5}|{100 + 2 * x}.5|{900 - x}.5" for x in range(1, 8)]


def with_fourth(line):
    return place([*SOUND[:3], line, *SOUND[4:]], COLUMNS)


@pytest.mark.parametrize(
    ("line", "row"),
    [
        ("4|108.5|896.5", "4|?|108.5|896.5"),
        ("4|108.5|896.5|", "4|?|108.5|896.5"),
        ("4.5|108.5|896.5", "|4.5|108.5|896.5"),
        ("4||4.5|108.5|896.5", "4|4.5|108.5|896.5"),
        ("*|4|4.5|108.5|896.5", "4|4.5|108.5|896.5"),
    ],
)
def test_cells_move_to_the_columns_that_they_fit(line, row):
    table = with_fourth(line)
    assert rows_of(table) == [*SOUND[:3], row, *SOUND[4:]]
    assert [(finding.code, finding.line) for finding in table.findings] == [("shifted-row", 4)]


@pytest.mark.parametrize("line", ["4|4.5|108.5", "4|4.5|708.5", "4|xx|108.5", "4|4.5|108.5|896.5|*"])
def test_a_row_that_fits_no_better_elsewhere_stays(line):
    table = with_fourth(line)
    assert rows_of(table)[3] == "|".join([*line.split("|"), ""][:4])
    assert not table.findings


def test_a_speck_that_pushed_a_row_along_is_set_aside():
    assert aside(with_fourth("4|~|4.5|108.5|896.5")) == [(4, "~", "in no column")]


def test_a_cell_that_fits_either_side_of_the_gap_is_unplaced():
    assert rows_of(with_fourth("4|xx|896.5"))[3] == "4|?xx|?|896.5"


def test_the_end_of_a_name_is_taken_off_the_number_beside_it():
    table = place(["Tierra del Fue|go and +.15", "Lima|l 2.5"], {"x": {"notation": "text"}, "y": {}})
    assert rows_of(table) == ["Tierra del Fue|+.15", "Lima|l 2.5"]
    assert aside(table) == [(1, "go and", "in no column")]
    assert [(finding.code, finding.raw) for finding in table.findings] == [
        ("doubtful-name", "Tierra del Fue")
    ]
