import pytest
from PIL import Image

from comrie.model.document import SCAN_COLUMNS, UNPLACED
from comrie.model.errors import InputError
from comrie.model.reading import ReadOptions
from comrie.readers import image_beside
from readers import samples
from readers.samples import FILES, TABLE, alto, boxes, hocr, page_around, page_element, read, rows

FIRST_CELL = [1, 160, 50, 200, 80, 0.8]


def first_cell(document):
    return document.tokens.loc[0, list(SCAN_COLUMNS)].tolist()


@pytest.mark.parametrize("name", ["page.hocr", "page.alto.xml", "page.page.xml", "page.tsv"])
def test_boxes_and_confidences_are_kept(tmp_path, name):
    assert first_cell(read(tmp_path, name, FILES[name])) == FIRST_CELL


@pytest.mark.parametrize(("unit", "per_pixel"), [("mm10", 254 / 300), ("inch1200", 4)])
@pytest.mark.parametrize(
    "namespace", ["http://schema.ccs-gmbh.com/ALTO", "http://www.loc.gov/standards/alto/ns-v2#"]
)
def test_alto_units_become_pixels(tmp_path, unit, per_pixel, namespace):
    assert first_cell(read(tmp_path, "a.xml", alto(boxes(TABLE), unit, per_pixel, namespace))) == FIRST_CELL


def test_boxes_follow_the_size_of_the_image_beside(tmp_path):
    Image.new("L", (450, 300)).save(tmp_path / "page.png")
    assert first_cell(read(tmp_path, "page.alto.xml", FILES["page.alto.xml"])) == [1, 80, 25, 100, 40, 0.8]


@pytest.mark.parametrize("lean", [0, 0.05, -0.08])
def test_rows_are_found_when_a_leaning_page_is_given_by_columns(tmp_path, lean):
    words = sorted((word for line in boxes(TABLE, lean) for word in line), key=lambda word: word[1])
    assert rows(read(tmp_path, "a.hocr", hocr([[word] for word in words]))) == TABLE


def test_gutters_show_which_cell_is_empty_and_which_has_two_words(tmp_path):
    table = [*TABLE, ["110", "", "32.7"], ["120", "21 5", "35.7"]]
    title = [("Travel", 150, 5, 280, 30), ("times", 445, 5, 100, 30)]
    document = read(tmp_path, "a.hocr", hocr([title, *boxes(table)]))
    assert rows(document) == [["Travel", "times"], *table]
    assert rows(document, "column")[0] == [UNPLACED] * 2


def test_a_bar_is_a_rule_unless_it_stands_where_a_figure_would(tmp_path):
    table = [*TABLE, ["|", "19.7", "32.7"]]
    lines = boxes(table)
    lines[1].append(("|", 250, 100, 8, 30))
    lines[2].append(("|", 402, 130, 8, 70))
    assert rows(read(tmp_path, "a.hocr", hocr(lines))) == table


def test_a_row_with_fused_cells_leaves_the_table_to_be_aligned_by_value(tmp_path):
    lines = boxes([*TABLE, *TABLE[1:]])
    lines[5][1:] = [("18.0|29.8", 320, 300, 280, 30)]
    assert set(read(tmp_path, "a.hocr", hocr(lines)).tokens["column"]) == {UNPLACED}


def test_hocr_lines_without_words_and_with_alternatives(tmp_path):
    page = """<div class="ocr_page"><span class="ocr_line" title="bbox 0 0 70 10">10 &lt; 11</span>
    <span class="ocrx_word" title="bbox 0 20 20 30"><ins>12</ins> <del>I2</del></span></div>"""
    assert rows(read(tmp_path, "a.html", page * 2)) == [["10", "<", "11"], ["12"]] * 2


@pytest.mark.parametrize("transkribus", [False, True])
def test_page_tables_give_their_own_cells(tmp_path, transkribus):
    def cell(text, row, column, span=1):
        box = (100 * column, 40 * row, 100 * span, 40)
        if transkribus:
            place = f'<TableCell row="{row}" col="{column}" colSpan="{span}">'
            return page_element("TableCell", text, *box).replace("<TableCell>", place)
        role = f'<Roles><TableCellRole rowIndex="{row}" columnIndex="{column}" colSpan="{span}"/></Roles>'
        return page_element("TextRegion", text, *box, role)

    cells = cell("5 3", 1, 1) + cell("", 1, 0) + cell("feet", 0, 0, 2)
    document = read(tmp_path, "a.xml", page_around(f"<TableRegion>{cells}</TableRegion>"))
    assert rows(document) == [["feet"], ["", "5 3"]]
    assert (rows(document, "span"), set(document.tokens["block"])) == ([[2], [1, 1]], {0})


def test_page_takes_the_main_reading_and_old_style_points(tmp_path):
    points = '<Coords><Point x="1" y="2"/><Point x="30" y="12"/></Coords>'
    readings = "".join(f'<TextEquiv index="{n}"><Unicode>{n}.5</Unicode></TextEquiv>' for n in (2, 1))
    document = read(tmp_path, "a.xml", page_around(f"<TextRegion>{points}{readings}</TextRegion>"))
    assert (rows(document), first_cell(document)[:5]) == ([["1.5"]], [1, 1, 2, 30, 12])


@pytest.mark.parametrize("name", ["page.alto.xml", "page.page.xml", "page.hocr"])
def test_no_entity_is_loaded(tmp_path, name):
    (tmp_path / "note.txt").write_text("private")
    prologue = f'<!DOCTYPE x [<!ENTITY xyz SYSTEM "{(tmp_path / "note.txt").as_uri()}">]>'
    try:
        outcome = read(tmp_path, name, prologue + FILES[name].replace("km", "&xyz;")).lines
    except InputError as error:
        outcome = error.cause
    assert "private" not in str(outcome)
    assert "&xyz;" in str(outcome) or outcome == "the file declares an entity"


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("page.alto.xml", "</alto>", "", "not well formed"),
        ("page.alto.xml", "pixel", "furlong", "no unit 'furlong'"),
        ("page.hocr", "bbox 160 100", "bbox nan 100", "page.hocr:2: expected 4 numbers"),
        ("page.tsv", "\t80\t60", "\thigh\t60", "page.tsv:6: expected 11 numbers"),
    ],
)
def test_damage_is_named(tmp_path, name, old, new, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, name, FILES[name].replace(old, new))


def test_the_image_is_sought_by_option_then_by_name_then_by_stem(tmp_path):
    path = tmp_path / "a.hocr"
    path.write_text(hocr(boxes(TABLE), image=r"C:\scans\named one.tif"))
    assert image_beside(path, ReadOptions()) is None
    for name, options in (("a.jpg", {}), ("named one.tif", {}), ("given.png", {"image": "given.png"})):
        (tmp_path / name).touch()
        assert image_beside(path, ReadOptions(**options)) == tmp_path / name


def test_plain_text_has_no_image(tmp_path):
    (tmp_path / "a.png").touch()
    (tmp_path / "a.txt").write_text("1 2")
    assert image_beside(tmp_path / "a.txt", ReadOptions()) is None


def test_no_image_is_taken_from_outside_the_folder(tmp_path):
    folder = tmp_path / "book"
    folder.mkdir()
    samples.printed(TABLE).save(tmp_path / "page.png")
    (folder / "a.png").symlink_to(tmp_path / "page.png")
    content = hocr(boxes(TABLE), image="../page.png")
    with pytest.raises(InputError, match="no image"):
        read(folder, "a.hocr", content, image="../page.png")
    assert image_beside(folder / "a.hocr", ReadOptions()) is None


def sideways(lines):
    """As on a page that is turned anticlockwise."""
    return [
        [(text, y, 900 - x - width, height, width) for text, x, y, width, height in line] for line in lines
    ]


TURNED = {
    "stated.hocr": hocr(sideways(boxes(TABLE))).replace("'ocr_line'", "'ocr_line' title='textangle 90'"),
    "stated.alto": alto(sideways(boxes(TABLE))).replace("<TextBlock>", '<TextBlock ROTATION="90">'),
    "stated.page": samples.page_xml(sideways(boxes(TABLE))).replace(
        "<TextRegion>", '<TextRegion orientation="90">'
    ),
    "unstated.alto": alto(sideways(boxes(TABLE))),
    "unstated.tsv": samples.tesseract_tsv(sideways(boxes(TABLE))),
    "down.tsv": samples.tesseract_tsv(sideways(sideways(sideways(boxes(TABLE))))),
}


@pytest.mark.parametrize("name", TURNED)
def test_a_sideways_page(tmp_path, name):
    assert rows(read(tmp_path, name, TURNED[name])) == TABLE


@pytest.mark.parametrize("write", [hocr, alto, samples.tesseract_tsv])
def test_turned_text_in_a_margin_joins_no_row(tmp_path, write):
    margin = [("Printed", 20, 200, 25, 120), ("1923", 20, 100, 25, 80)]
    assert rows(read(tmp_path, "a", write([margin, *boxes(TABLE)]))) == [*TABLE, ["Printed", "1923"]]


CELL = TABLE[2][1]
RAISED = {
    "tag.hocr": FILES["page.hocr"].replace(CELL, f"{CELL}<sup>1</sup>"),
    "after.hocr": FILES["page.hocr"].replace(f"{CELL}</span>", f"{CELL}</span><sup>1</sup>"),
    "choices.hocr": FILES["page.hocr"].replace(
        CELL, f"{CELL}<sup>1</sup>\n<span id='timestep_1'><span id='choice_1'>7</span></span><del>8</del>"
    ),
    "style.alto": FILES["page.alto.xml"].replace(
        '<String CONTENT="20.8"',
        '<String CONTENT="1" STYLE="superscript" HPOS="400" VPOS="150" WIDTH="9" HEIGHT="30"/>'
        '<String CONTENT="20.8"',
    ),
    "stretch.page": FILES["page.page.xml"]
    .replace(CELL, f"{CELL}1")
    .replace("<Word>", '<Word custom="textStyle {offset:4; length:1; superscript:true;}">'),
    "box.tsv": samples.tesseract_tsv([*boxes(TABLE), [("1", 402, 144, 10, 18)]]),
}


@pytest.mark.parametrize("name", RAISED)
def test_a_raised_mark(tmp_path, name):
    assert rows(read(tmp_path, name, RAISED[name]))[2] == ["70", f"{CELL}¹", "20.8"]
