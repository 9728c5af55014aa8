"""Statistical tables with invented figures: as clean text, and printed, aged and read by Tesseract.

usage: python -m tests.benchmarks.returns FOLDER [--seed 0] [--pages 16]
"""

import json
from pathlib import Path
from typing import NamedTuple

import numpy as np

_PLACES = (
    "Aldby,Great Barford,St. Mary,Corwen,Denholm,Little Eaton,Foxley,Newton le Moor,Girvan,Hale,Ilkley,"
    "Jarrow,Kelso,North Leith,Marple,Nairn,Otley,Port Ellen,Quorn,Ross on Wye,Selby,Thame,Usk,Ware"
)
_GOODS = (
    "Apples,Bricks,Raw silk,Copper wire,Dyes,Eggs,Furs,Gum,Hops,Iron ore,Jam,Kelp,Linseed oil,Malt,Nails,"
    "Oak bark,Pitch,Rice,Salt,Tar,Twine,Vinegar,Wax,Yarn"
)
PLACES, GOODS = _PLACES.split(","), _GOODS.split(",")
ORTE = "Aachen,Bad Ems,Celle,Dessau,Erfurt,Fulda,Gera,Halle,Jena,Kiel,Lübeck,Mainz,Neuss,Posen,Trier,Ulm"
VILLES = "Ain,Aisne,Allier,Basses-Alpes,Aube,Côte d'Or,Doubs,Eure,Gard,Isère,Jura,Loire,Nord,Oise,Var"


class Return(NamedTuple):
    """`rows` has each row's label and its numbers, with None for an empty cell."""

    headings: list[str]
    rows: list[tuple[str, list]]
    formats: tuple[str, ...] = ("{:,}",)
    marks: str = ",."
    empty: str = ""

    def texts(self):
        marks = str.maketrans(",.", self.marks)
        forms = self.formats * len(self.headings)
        return [
            [label, *(self.empty if n is None else f.format(n).translate(marks) for n, f in zip(row, forms))]  # noqa: B905
            for label, row in self.rows
        ]

    def lines(self, padded=False):
        rows = [self.headings, *self.texts()]
        if not padded:
            return [" ".join(filter(None, row)) for row in rows]
        first, *others = (max(map(len, column)) + 2 for column in zip(*rows, strict=True))
        return [(row[0].ljust(first) + "".join(map(str.rjust, row[1:], others))).rstrip() for row in rows]


def _amounts(random, rows, columns, size):
    sizes = random.lognormal(np.log(size), 0.9, (rows, 1)) * random.lognormal(0, 0.4, (rows, columns))
    return sizes.astype(int) + 1


def _footed(labels, numbers, total="Total", across=True):
    numbers = np.column_stack([numbers, numbers.sum(axis=1)]) if across else numbers
    rows = zip([*labels, total], [*numbers.tolist(), numbers.sum(axis=0).tolist()], strict=True)
    return [(label, [number or None for number in row]) for label, row in rows]


def _in_parts(rows, radices):
    def parts(number):
        if number is None:
            return [None] * 3
        whole, rest = divmod(number, radices[0] * radices[1])
        return [whole, *divmod(rest, radices[1])]

    return [(label, [part for number in row for part in parts(number)]) for label, row in rows]


def cash_book(random, size=400):
    balance = 60 * size
    rows = [("Brought forward", [None, None, balance])]
    for label, [amount] in zip(GOODS, _amounts(random, len(GOODS), 1, size).tolist(), strict=True):
        is_paid = random.random() < 0.5
        balance += -amount if is_paid else amount
        rows.append((label, [None, amount, balance] if is_paid else [amount, None, balance]))
    return Return(["Particulars", "Received", "Paid", "Balance"], rows)


def cash_book_in_pence(random):
    rows = _in_parts(cash_book(random, 9000).rows, (20, 12))
    return Return(["Particulars", *["£", "s.", "d."] * 3], rows)


def profits(random):
    pairs = _amounts(random, len(PLACES), 2, 20000)
    gains = pairs[:, 0] - pairs[:, 1]
    numbers = np.column_stack([pairs, gains.clip(0), (-gains).clip(0)])
    return Return(
        ["Branch", "Receipts", "Expenses", "Profit", "Loss"], _footed(PLACES, numbers, across=False)
    )


def ages(random):
    labels = ["Under 5 years", *(f"{age} to {age + 5}" for age in range(5, 85, 5)), "85 and over"]
    return Return(
        ["Age", "Single", "Married", "Widowed", "All"], _footed(labels, _amounts(random, 18, 3, 3000))
    )


def wards(random):
    labels = [f"Ward {at}" if at % 3 else PLACES[at] for at in range(1, 21)]
    return Return(["Ward", "Owners", "Tenants", "Voters"], _footed(labels, _amounts(random, 20, 2, 700)))


def invoice(random):
    counts, cents = _amounts(random, len(GOODS), 1, 150)[:, 0], random.integers(15, 2500, len(GOODS))
    rows = [(label, [int(n), c / 100, n * c / 100]) for label, n, c in zip(GOODS, counts, cents, strict=True)]
    rows.append(("Total", [None, None, counts @ cents / 100]))
    return Return(["Article", "Quantity", "Price", "Value"], rows, ("{:,}", "{:.2f}", "{:,.2f}"))


def weights(random):
    rows = _in_parts(_footed(GOODS, _amounts(random, len(GOODS), 2, 9000)), (20, 4))
    return Return(["Article", *["Tons", "cwt.", "qrs."] * 3], rows)


def german(random):
    rows = _footed(ORTE.split(","), _amounts(random, 16, 3, 2500), "Zusammen")
    return Return(["Kreis", "Pferde", "Rinder", "Schafe", "Summe"], rows, marks=".,")


def french(random):
    rows = _footed(VILLES.split(","), _amounts(random, 15, 3, 4000), "Ensemble")
    return Return(["Département", "Blé", "Orge", "Avoine", "Ensemble"], rows, marks=" ,")


def crops(random, empty=""):
    numbers = _amounts(random, len(PLACES), 4, 900) * (random.random((len(PLACES), 4)) > 0.07)
    return Return(["Parish", "Wheat", "Rye", "Beans", "Flax", "Acres"], _footed(PLACES, numbers), empty=empty)


def crops_with_dashes(random):
    return crops(random, "—")


def dollars(random):
    rows = _footed(GOODS[:14], _amounts(random, 14, 2, 9000))
    return Return(["Article", "Home", "Foreign", "Together"], rows, ("$ {:,}",))


def leaders(random):
    labels = [
        f"{'Do.' if at % 4 == 2 else name} {'. ' * (8 - len(name) // 2)}." for at, name in enumerate(GOODS)
    ]
    return Return(
        ["Article", "By rail", "By canal", "In all"], _footed(labels, _amounts(random, 24, 2, 5000))
    )


def votes(random):
    labels = [f"{at} {name}" for at, name in enumerate(PLACES, 1)]
    headings = ["No. District", "Adams", "Brown", "Clay", "Dunn", "Eden", "Ford", "Gray", "Poll"]
    return Return(headings, _footed(labels, _amounts(random, 24, 7, 150)), ("{}",))


def traffic(random):
    numbers, labels = _amounts(random, 18, 3, 30000), [str(year) for year in range(1871, 1889)]
    return Return(["Year", "First", "Second", "Third", "Passengers"], _footed(labels, numbers))


def vital(random):
    pairs = _amounts(random, len(PLACES), 2, 40)
    rows = _footed(
        PLACES, np.column_stack([pairs, pairs.sum(axis=1), _amounts(random, 24, 1, 6)]), across=False
    )
    return Return(["Parish", "Boys", "Girls", "Births", "Marriages"], rows)


KINDS = (cash_book, cash_book_in_pence, profits, ages, wards, invoice, weights, german, french, crops)
KINDS += (crops_with_dashes, dollars, leaders, votes, traffic, vital)


def _write(path, table, lines, line_of):
    """The truth has each line's numbers: as printed and as values, and apart from them their columns."""
    cells = [
        [(text.removeprefix("$ "), n, at) for at, (text, n) in enumerate(zip(texts[1:], row, strict=True))]
        for texts, (_, row) in zip(table.texts(), table.rows, strict=True)
    ]
    found = {
        line_of.get(row, len(lines) + 1): [c for c in own if c[1] is not None]
        for row, own in enumerate(cells, 1)
    }
    truth = {
        "lines": {
            line: [[text.replace(*table.marks[0] + ","), n] for text, n, _ in own]
            for line, own in found.items()
        },
        "columns": {line: [at - len(table.rows[0][1]) for *_, at in own] for line, own in found.items()},
    }
    path.write_text("".join(line + "\n" for line in lines), encoding="utf-8")
    path.with_suffix(".truth.json").write_text(json.dumps(truth))


def make_return(folder, seed):
    """Write the table as clean text, with and without padding, and as Tesseract reads a worn print of it."""
    from PIL import Image, ImageDraw, ImageFont

    from . import pages

    kind, random = KINDS[seed % len(KINDS)], np.random.default_rng(seed)
    table, stem = kind(random), f"{seed:03d}-{kind.__name__.replace('_', '-')}"
    for name, padded in (("clean", False), ("padded", True)):
        lines = table.lines(padded)
        _write(folder / f"{stem}-{name}.txt", table, lines, {row: row + 1 for row in range(len(lines))})
    face = ("STIXGeneral", "DejaVuSerif", "DejaVuSans", "DejaVuSansMono")[(seed + seed // len(KINDS)) % 4]
    font = ImageFont.truetype(pages.FONT_FOLDER / f"{face}.ttf", pages.TYPE_SIZE)
    columns = list(zip(table.headings, *table.texts(), strict=True))
    edges = pages.MARGIN + np.cumsum([max(map(font.getlength, texts)) + 40 for texts in columns])
    page = Image.new("L", (int(edges[-1]) + pages.MARGIN, 2 * pages.MARGIN + pages.LEADING * len(columns[0])))
    for at, texts in enumerate(columns):
        for row, text in enumerate(texts):
            place = (edges[at] if at else pages.MARGIN, pages.MARGIN + pages.LEADING * (row + 0.5))
            ImageDraw.Draw(page).text(place, text, fill=255, font=font, anchor="rm" if at else "lm")
    image = folder / f"{stem}-worn.png"
    pages.age(page, pages.WEAR["worn" if seed // len(KINDS) % 2 else "light"], random).save(image)
    read = pages.read_page(image)
    line_of = {row: number for number, (row, _) in enumerate(read, 1)}
    _write(image.with_suffix(".txt"), table, [line for _, line in read], line_of)


if __name__ == "__main__":
    from .pages import page_options

    parser = page_options("Write, print, age and read statistical tables.")
    parser.set_defaults(pages=len(KINDS))
    options = parser.parse_args()
    Path(options.folder).mkdir(parents=True, exist_ok=True)
    for number in range(options.seed, options.seed + options.pages):
        make_return(options.folder, number)
