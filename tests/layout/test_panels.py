import pandas as pd
import pytest
from pydantic import ValidationError

from comrie.layout import transcribe
from comrie.layout.transcription import row_spans
from comrie.model.document import Document
from comrie.model.errors import InputError
from layout.placing import aside, document, place, recipe, rows_of

XY = {"x": {}, "y": {}}
TWO_PANELS = [{"fields": ["x", "y"]}, {"fields": ["x", "y"]}]
BY_DEPTH = [
    {"fields": ["x", "y"], "at": [1, 2], "labels": {"depth": 10}},
    {"fields": ["x", "y"], "at": [1, 3], "labels": {"depth": 20}},
]


def test_a_cell_knows_its_place_in_the_file_and_in_the_print():
    table = place(["x|y", "1| 2.5", "", "2|3.5"], XY, rows=(2, 4))
    placed = ["field", "row", "line", "start", "raw", "unplaced", "print_block", "print_row", "print_column"]
    assert table.cells[placed].to_numpy().tolist() == [
        ["x", 0, 2, 0, "1", False, 0, 0, 0],
        ["y", 0, 2, 3, "2.5", False, 0, 0, 1],
        ["x", 1, 4, 0, "2", False, 0, 1, 0],
        ["y", 1, 4, 2, "3.5", False, 0, 1, 1],
    ]


@pytest.mark.parametrize(
    ("order", "rows"), [("down", ["1|5", "2|6", "3|7", "4|8"]), ("across", ["1|5", "3|7", "2|6", "4|8"])]
)
def test_the_series_runs_in_the_declared_order(order, rows):
    assert rows_of(place(["1|5|3|7", "2|6|4|8"], XY, TWO_PANELS, order=order)) == rows


def test_panels_share_a_key_and_give_no_rows_where_they_have_not_started():
    table = place(["1||", "2|5|", "3|6|9"], {"depth": {}, **XY}, BY_DEPTH)
    assert rows_of(table) == ["2|5", "3|6", "3|9"]
    assert table.labels["depth"].tolist() == [10, 10, 20]
    assert table.grid["x"][1] == table.grid["x"][2]
    assert aside(table) == [(1, "1", "a key with no values")]


def test_a_gap_inside_a_panel_is_a_row_of_empty_cells():
    table = place(["1|5|7", "2|6|", "3|7|9"], {"depth": {}, **XY}, BY_DEPTH)
    assert rows_of(table)[3:] == ["1|7", "2|", "3|9"]


def test_empty_cells_of_one_field_have_places_of_their_own():
    panels = [{"fields": ["x", "y", "z"], "at": [1, 2 + at, 4 + at]} for at in range(2)]
    table = place(["10|1.5|2.5", "20|1.6|2.6|7|8"], {**XY, "z": {}}, panels)
    assert (table.cells["raw"] == "").sum() == 2
    assert not table.cells.duplicated(["line", "start"]).any()


def test_text_in_no_cell_is_set_aside_with_a_reason():
    lines = ["Title here", "1|5|*", "Table (cont.)", "|~", "2|6|", "More", "3|7|", "The end"]
    blocks = [{"rows": rows, "panels": [{"fields": ["x", "y"]}]} for rows in ((2, 5), (7, 7))]
    assert aside(transcribe(document("\n".join(lines)), recipe(XY, blocks), "test")) == [
        (1, "Title here", "above the table"),
        (2, "*", "in no column"),
        (3, "Table (cont.)", "not a row of the table"),
        (4, "~", "not a row of the table"),
        (6, "More", "between blocks"),
        (8, "The end", "below the table"),
    ]


def test_blocks_in_the_same_rows_are_printed_side_by_side():
    blocks = [{"rows": (1, 2), "panels": [{"fields": ["x", "y"], "at": at}]} for at in ([3, 4], [1, 2])]
    table = transcribe(document("3|7|1|5\n4|8|2|6"), recipe(XY, blocks), "test")
    assert rows_of(table) == ["1|5", "2|6", "3|7", "4|8"]
    assert table.cells["print_block"].eq(0).all()
    assert table.cells["print_row"].tolist() == [0] * 4 + [1] * 4


@pytest.mark.parametrize("line", ["TSS|7.5|8.5", "xx|7,5|8;5", "|7.5|8.5"])
def test_a_row_without_a_key_is_kept_for_its_values_or_for_the_gap_it_fills(line):
    lines = ["1|7.1|8.1", "2|7.3|8.3", line, "4|7.7|8.7", "5|7.9|8.9"]
    assert rows_of(place(lines, {**XY, "z": {}})) == lines


@pytest.mark.parametrize("line", ["|(4)|20 20", "xx|7,5|8;5", "|,|"])
def test_junk_between_keys_that_leave_no_gap_is_debris(line):
    table = place(["1|7.1|8.1", "2|7.3|8.3", line, "3|7.5|8.5"], {**XY, "z": {}})
    assert aside(table) == [(3, line.strip("|"), "not a row of the table")]


def test_one_stray_figure_among_serial_numbers_is_debris():
    table = place(["9|7.1|8.1", "41|7.3|8.3", "|4.0|", "77|7.5|8.5", "12|7.0|8.0"], {**XY, "z": {}})
    assert aside(table) == [(3, "4.0", "not a row of the table")]


def test_a_repeated_heading_is_not_a_row():
    assert rows_of(place(["1|5", "2|6", "Dist.|Time", "3|7"], XY)) == ["1|5", "2|6", "3|7"]
    named = {"x": {"notation": "text"}, "y": {}}
    assert rows_of(place(["Lima|5", "Station|Time", "Quito|-"], named)) == ["Lima|5", "Quito|-"]


def test_a_field_may_span_printed_columns_and_two_fields_may_share_one():
    columns = {"x": {}, "time": {"notation": "hours"}, "north": {}, "east": {}}
    panels = [{"fields": list(columns), "at": [1, [2, 4], 5, 5]}]
    table = place(["1|10|02|59|3N-4E", "2||11:00:01||5N-6E", "3||||7N-8E"], columns, panels)
    assert rows_of(table) == ["1|10\t02\t59|3N-4E|3N-4E", "2|11:00:01|5N-6E|5N-6E", "3||7N-8E|7N-8E"]


def test_a_transposed_table_keeps_its_printed_arrangement():
    table = place(["x|1|2|3", "y|5|6|7"], XY, transposed=True)
    assert rows_of(table) == ["1|5", "2|6", "3|7"]
    assert aside(table) == [(1, "x", "a heading"), (2, "y", "a heading")]
    assert table.cells.set_index("raw").loc["7", ["print_row", "print_column"]].tolist() == [1, 2]


def test_each_outer_fraction_is_a_row():
    line = r"$$\frac{6\frac{3}{4}}{5.5} \quad \dfrac{ 7 }{5.7} \frac{8}{$$"
    assert rows_of(place([line], XY, split="fractions")) == [r"6\frac{3}{4}|5.5", "7|5.7"]


def test_words_between_spaces_are_aligned():
    lines = [f"{x} {x * 2}.5" for x in range(1, 7)]
    assert rows_of(place(lines, XY, split="spaces")) == [line.replace(" ", "|") for line in lines]


def test_a_row_that_lost_its_tabs_is_still_a_row():
    lines = ["1|2.5", "2|4.5", "3|6.5", "4 8.5", "5|10.5", "6|12.5"]
    assert rows_of(place(lines, XY))[3] == "4|8.5"


def test_a_cell_on_two_lines_is_never_taken_for_its_first_line():
    html = "<table>\n<tr><td>1</td><td>12\n34</td></tr>\n<tr><td>2</td><td>56</td></tr>\n</table>"
    read = document(html, ".html")
    rows = read.tokens["row"].agg(["min", "max"]).tolist()
    table = transcribe(read, recipe(XY, [{"rows": rows, "panels": [{"fields": ["x", "y"]}]}]), "test")
    assert table.cells["shown"].tolist() == ["1", "12 34", "2", "56"]


def test_a_scan_keeps_its_boxes_and_an_empty_cell_gets_one():
    read = document("1|5|8\n2|6")
    tokens = read.tokens.assign(page=1, ocr_confidence=0.9)
    tokens = tokens.assign(left=tokens["column"] * 100, top=tokens["line"] * 20)
    tokens = tokens.assign(right=tokens["left"] + 50, bottom=tokens["top"] + 15)
    blocks = [{"rows": (1, 2), "panels": [{"fields": ["x", "y", "z"]}]}]
    table = transcribe(Document("scan", read.lines, tokens), recipe({**XY, "z": {}}, blocks), "test")
    boxes = table.cells[["page", "left", "top", "right", "bottom"]].to_numpy().tolist()
    assert boxes[-2:] == [[1, 100, 40, 150, 55], [1, 200, 40, 250, 55]]
    assert pd.isna(table.cells["ocr_confidence"].iloc[-1])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"rows": (1, 9)}, "rows 1 to 9, and the file ends at row"),
        ({"rows": (2, 2)}, "rows 2 to 2, which are empty"),
        ({"panels": [{"fields": ["x", "y"], "at": [1, 4]}]}, "needs printed column 4"),
        ({"panels": [{"fields": ["x", "y"], "at": [1, 10**9]}], "split": "spaces"}, "needs printed column"),
        ({"panels": [{"fields": ["x", "y"], "at": [1, 3]}]}, "has no values"),
        ({"panels": [{"fields": ["x"]}]}, "nothing fills the column y"),
        ({"panels": [{"fields": ["x"], "labels": {"y": "deep"}}]}, "has the label 'deep'"),
        ({"branch": "y"}, "is filled by a panel's `fields` and by the layout's `branch`"),
        ({"branch": "twig"}, "is not one of its columns"),
        ({"split": "fractions"}, "has only 0"),
    ],
)
def test_a_recipe_that_does_not_fit_its_file_is_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        place(["1|5|", "", "2|6|"], XY, **options)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"rows": (2, 1)}, "first, last"),
        ({"panels": [{"fields": ["x", "y"], "at": [1]}]}, "1 printed columns for 2 fields"),
        ({"panels": [{"fields": ["x", "y", "y"]}]}, "fills 'y' twice"),
        ({"transposed": True, "split": "spaces"}, "a transposed table needs"),
    ],
)
def test_a_layout_that_contradicts_itself_is_refused(options, cause):
    with pytest.raises(ValidationError, match=cause):
        place(["1|5", "2|6"], XY, **options)


def findings_of(lines, *spans, beside=()):
    def over(spans):
        return recipe(XY, [{"rows": rows, "panels": [{"fields": ["x", "y"]}]} for rows in spans])

    table = transcribe(
        document("\n".join(lines)), over(spans), "test", row_spans(over([span]) for span in beside)
    )
    return [(each.severity, each.code, each.line) for each in table.findings], aside(table)


@pytest.mark.parametrize(
    ("between", "findings"),
    [
        (["3|7", "~", "4x|8"], [("warning", "set-aside", 4)]),
        (["Table I (cont.)", "0.5|10"], []),
        (["12"], []),
    ],
)
def test_rows_left_out_between_blocks_are_one_finding(between, findings):
    lines = ["0.5|10", "1|5", "2|6", *between, "5|9"]
    assert findings_of(lines, (2, 3), (len(lines), len(lines)))[0] == findings


def test_rows_left_out_below_the_body_are_a_finding_unless_they_are_another_table():
    lines = ["Title", "1|5", "2|6", "3|7", "4|8", "End"]
    assert findings_of(lines, (2, 3))[0] == [("warning", "set-aside", 4)]
    assert findings_of(lines, (2, 3), beside=[(4, 5)]) == ([], [(1, "Title", "above the table")])


def test_junk_within_a_block_is_a_note():
    assert findings_of(["1|5", "2|6", "|an", "3|7", "|--", "4|8"], (1, 6))[0] == [("note", "set-aside", 3)]
