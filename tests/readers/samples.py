"""One small table in every format, and ways to look at what a reader makes of it."""

import io
import shutil
import zipfile
import zlib

import openpyxl
import pytest
from PIL import Image, ImageDraw, ImageFont

from comrie.model.reading import ReadOptions
from comrie.readers import read_document

needs_tesseract = pytest.mark.skipif(not shutil.which("tesseract"), reason="Tesseract is not installed")

TABLE = [
    ["km", "Pg", "Sg"],
    *([f"{km}", f"{km / 5.57:.1f}", f"{km / 3.36:.1f}"] for km in range(60, 110, 10)),
]
PAGE_SIZE = (900, 600)


def read(folder, name, content, **options):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    document = read_document(path, name, ReadOptions(**options))
    assert_tokens_stand_in_place(document)
    return document


def assert_tokens_stand_in_place(document):
    tokens = document.tokens
    for text, line, start in zip(tokens["text"], tokens["line"], tokens["start"], strict=True):
        assert 0 <= start <= len(document.lines[line - 1])
        assert document.lines[line - 1][start : start + len(text)] == text == text.strip()
    file_lines = document.source_maps[-1].source_lines if document.source_maps else document.lines
    places = document.locate(tokens["line"].to_numpy(), tokens["start"].to_numpy(), tokens["text"].tolist())
    for line, start, raw in zip(*places, strict=True):
        assert 0 <= start <= len(file_lines[line - 1])
        assert file_lines[line - 1][start : start + len(raw)] == raw == raw.strip()
    assert tokens["row"].is_monotonic_increasing
    assert (tokens["span"] >= 1).all()


def rows(document, what="text"):
    return [row[what].tolist() for _, row in document.tokens.groupby("row")]


def raws(document):
    """By rows, the text in the file itself of each token."""
    tokens = document.tokens
    _, _, texts = document.locate(
        tokens["line"].to_numpy(), tokens["start"].to_numpy(), tokens["text"].tolist()
    )
    return [row["raw"].tolist() for _, row in tokens.assign(raw=texts).groupby("row")]


def delimited(table, mark, left="", right=""):
    return "".join(left + mark.join(row) + right + "\n" for row in table)


def html(table):
    return f"<table>{delimited(table, '</td><td>', '<tr><td>', '</td></tr>')}</table>"


def markdown(table):
    return delimited([table[0], ["---"] * len(table[0]), *table[1:]], " | ", "| ", " |")


def latex(table):
    return "\\begin{tabular}{rrr}\n" + delimited(table, " & ", right=r" \\") + "\\end{tabular}\n"


def saved(workbook):
    file = io.BytesIO()
    workbook.save(file)
    return file.getvalue()


def xlsx(table):
    workbook = openpyxl.Workbook()
    for row in table:
        workbook.active.append(row)
    return saved(workbook)


def zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content)
    return file.getvalue()


def docx(body, styles=""):
    namespace = 'xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main"'
    document = f"<w:document {namespace}><w:body>{body}</w:body></w:document>"
    return zipped(
        {"word/document.xml": document, "word/styles.xml": f"<w:styles {namespace}>{styles}</w:styles>"}
    )


def word_table(table):
    opening, closing = "<w:tc><w:p><w:r><w:t>", "</w:t></w:r></w:p></w:tc>"
    return f"<w:tbl>{delimited(table, closing + opening, '<w:tr>' + opening, closing + '</w:tr>')}</w:tbl>"


def ods_cell(text, attributes=""):
    return f"<table-cell {attributes}><p>{text}</p></table-cell>"


def ods(table_rows):
    """Without namespaces, which the reader passes over."""
    sheet = f"<spreadsheet><table>{table_rows}</table></spreadsheet>"
    return zipped({"content.xml": f"<content><body>{sheet}</body></content>"})


def boxes(table, lean=0.0):
    """Text, left, top, width and height of each filled cell, set flush right, by rows."""
    return [
        [
            (text, 200 * (x + 1) - 20 * len(text), round(50 * (y + 1) + lean * 200 * x), 20 * len(text), 30)
            for x, text in enumerate(row)
            if text
        ]
        for y, row in enumerate(table)
    ]


def hocr(lines, image="page.png", height=PAGE_SIZE[1]):
    word = "<span class='ocrx_word' title='bbox {1} {2} {3} {4}; x_wconf 80'>{0}</span> "
    spans = ("".join(word.format(t, x, y, x + w, y + h) for t, x, y, w, h in line) for line in lines)
    body = "".join(f"<span class='ocr_line'>{span}</span>\n" for span in spans)
    title = f'image "{image}"; bbox 0 0 900 {height}'
    return f"<html><body><div class='ocr_page' title='{title}'>{body}</div></body></html>"


def alto(lines, unit="pixel", per_pixel=1, namespace="http://www.loc.gov/standards/alto/ns-v4#"):
    word = '<String CONTENT="{}" HPOS="{}" VPOS="{}" WIDTH="{}" HEIGHT="{}" WC="0.8"/>'
    strings = ("".join(word.format(t, *(n * per_pixel for n in box)) for t, *box in line) for line in lines)
    body = "".join(f"<TextLine>{string}</TextLine>\n" for string in strings)
    return (
        f'<alto xmlns="{namespace}"><Description><MeasurementUnit>{unit}</MeasurementUnit></Description>'
        f'<Layout><Page WIDTH="{900 * per_pixel}" HEIGHT="{600 * per_pixel}">'
        f"<TextBlock>{body}</TextBlock></Page></Layout></alto>"
    )


def page_element(tag, text, x, y, width, height, inner=""):
    coords = f'<Coords points="{x},{y} {x + width},{y} {x + width},{y + height} {x},{y + height}"/>'
    return f'<{tag}>{coords}{inner}<TextEquiv conf="0.8"><Unicode>{text}</Unicode></TextEquiv></{tag}>'


def page_around(regions):
    namespace = "http://schema.primaresearch.org/PAGE/gts/pagecontent/2019-07-15"
    return f'<PcGts xmlns="{namespace}"><Page imageWidth="900" imageHeight="600">{regions}</Page></PcGts>'


def page_xml(lines):
    words = ("".join(page_element("Word", *word) for word in line) for line in lines)
    return page_around("".join(f"<TextRegion><TextLine>{line}</TextLine></TextRegion>\n" for line in words))


def tesseract_tsv(lines):
    header = "level page_num block_num par_num line_num word_num left top width height conf text"
    words = [[5, 1, 1, 1, at, 1, *box, 80, text] for at, line in enumerate(lines) for text, *box in line]
    page = [1, 1, 0, 0, 0, 0, 0, 0, *PAGE_SIZE, -1, ""]
    return delimited([map(str, row) for row in (header.split(), page, *words)], "\t")


def pdf_text(table):
    """Written column by column, as some programs do."""
    cells = sorted((x, y, text) for y, row in enumerate(table) for x, text in enumerate(row))
    return "".join(f"BT /F 10 Tf {40 + 60 * x} {170 - 14 * y} Td ({text}) Tj ET\n" for x, y, text in cells)


def pdf(table, size=(300, 200), *, before="", after="", page="", picture=None):
    """A page with a text layer. `before` and `after` are drawn around the table, and `picture` under it."""
    drawn = f"q {size[0]} 0 0 {size[1]} 0 0 cm /P Do Q\n" if picture else ""
    text = drawn + before + " " + pdf_text(table) + after + "\n"
    picture = picture or Image.new("L", (1, 1))
    pixels = zlib.compress(picture.tobytes()).hex()
    font = "<</Font<</F<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>>>/XObject<</P 5 0 R>>>>"
    objects = (
        "<</Type/Catalog/Pages 2 0 R>>",
        "<</Type/Pages/Kids[3 0 R]/Count 1>>",
        f"<</Type/Page/Parent 2 0 R/MediaBox[0 0 {size[0]} {size[1]}]{page}/Resources{font}/Contents 4 0 R>>",
        f"<</Length {len(text)}>>stream\n{text}endstream",
        f"<</Subtype/Image/Width {picture.width}/Height {picture.height}/ColorSpace/DeviceGray"
        f"/BitsPerComponent 8/Filter[/ASCIIHexDecode/FlateDecode]/Length {len(pixels)}>>"
        f"stream\n{pixels}\nendstream",
    )
    body = "".join(f"{number} 0 obj\n{content}\nendobj\n" for number, content in enumerate(objects, 1))
    return f"%PDF-1.4\n{body}trailer<</Root 1 0 R>>\n%%EOF\n".encode()


def printed(table):
    """A page on which the cells stand where `boxes` says."""
    page = Image.new("L", (PAGE_SIZE[0], max(PAGE_SIZE[1], 50 * len(table) + 100)), "white")
    pen, font = ImageDraw.Draw(page), ImageFont.load_default(34)
    for line in boxes(table):
        for text, left, top, width, height in line:
            pen.text((left + width, top + height / 2), text, "black", font, anchor="rm")
    return page


def encoded(image, kind="PNG", **options):
    file = io.BytesIO()
    image.save(file, kind, **options)
    return file.getvalue()


FILES = {
    "tabs.txt": delimited(TABLE, "\t"),
    "commas.csv": delimited(TABLE, ","),
    "quoted.csv": delimited(TABLE, '";"', '"', '"'),
    "box.txt": "┌──┬──┬──┐\n" + delimited(TABLE, "│", "│", "│") + "└──┴──┴──┘\n",
    "table.md": markdown(TABLE),
    "table.html": html(TABLE),
    "table.tex": latex(TABLE),
    "table.xlsx": xlsx(TABLE),
    "table.docx": docx(word_table(TABLE)),
    "table.ods": ods(delimited([map(ods_cell, row) for row in TABLE], "", "<table-row>", "</table-row>")),
    "page.hocr": hocr(boxes(TABLE)),
    "page.alto.xml": alto(boxes(TABLE)),
    "page.page.xml": page_xml(boxes(TABLE)),
    "page.tsv": tesseract_tsv(boxes(TABLE)),
    "page.pdf": pdf(TABLE),
}
