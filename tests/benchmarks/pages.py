"""Print a table, age the page and read it with Tesseract. A seed decides everything.

usage: python -m tests.benchmarks.pages FOLDER [--seed 0] [--pages 33]
"""

import argparse
import csv
import json
import os
import shutil
import subprocess
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

import matplotlib
import numpy as np
from PIL import Image, ImageDraw, ImageFont
from scipy.ndimage import gaussian_filter
from tqdm import tqdm

from .functions import FAMILIES, Printed, Random

TRUTH_FORMAT = 1
# Matplotlib's own fonts, so that a pinned version prints the same page on every machine.
FONT_FOLDER = Path(matplotlib.get_data_path(), "fonts", "ttf")
FONTS = ("cmr10", "STIXGeneral", "DejaVuSerif", "cmtt10", "DejaVuSans", "cmss10", "DejaVuSansMono")
TYPE_SIZE = 25
LEADING = 36
MARGIN = 50
MOST_MISREAD = 0.46


class Wear(NamedTuple):
    """Ink is blurred, varied by grain and by blotches, and cut to black and white at `threshold`."""

    blur: float
    grain: float
    threshold: float


WEAR = {"light": Wear(0.8, 0.05, 0.45), "worn": Wear(1.0, 0.085, 0.52), "harsh": Wear(1.1, 0.11, 0.56)}


def print_page(columns: list[Printed], font_name: str, gutter: int) -> Image.Image:
    """White ink on black, with right-aligned columns under one line of headings."""
    font = ImageFont.truetype(FONT_FOLDER / f"{font_name}.ttf", TYPE_SIZE)
    texts = [[column.heading, *(text for text, _ in column.cells())] for column in columns]
    edges = MARGIN + np.cumsum([max(map(font.getlength, column)) + gutter for column in texts]) - gutter
    page = Image.new("L", (int(edges[-1]) + MARGIN, 2 * MARGIN + LEADING * len(texts[0])))
    pen = ImageDraw.Draw(page)
    for edge, column in zip(edges, texts, strict=True):
        for row, text in enumerate(column):
            pen.text((edge, MARGIN + LEADING * (row + 0.5)), text, fill=255, font=font, anchor="rm")
    return page


def age(page: Image.Image, wear: Wear, random: Random) -> Image.Image:
    printed = np.asarray(page) / 255
    ink = gaussian_filter(printed, wear.blur)
    # Thin and heavy type then wear alike.
    ink /= np.quantile(ink[printed > 0.5], 0.8)
    for size, share in ((0.8, 1.0), (12.0, 0.4)):
        noise = gaussian_filter(random.standard_normal(ink.shape), size)
        ink += noise * share * wear.grain / noise.std()
    return Image.fromarray(ink < wear.threshold)


def read_page(image: Path) -> list[tuple[int, str]]:
    """Tesseract's lines, each with the printed row (the headings are row 0) that it lies on."""
    command = ["tesseract", str(image), "-", "--psm", "6", "tsv"]
    one_thread = os.environ | {"OMP_THREAD_LIMIT": "1"}
    tsv = subprocess.run(command, capture_output=True, encoding="utf-8", check=True, env=one_thread).stdout
    lines = defaultdict(list)
    for word in csv.DictReader(tsv.splitlines(), delimiter="\t", quoting=csv.QUOTE_NONE):
        if word["text"].strip():
            lines[word["block_num"], word["par_num"], word["line_num"]].append(word)
    found = []
    for words in lines.values():
        middle = np.median([int(word["top"]) + int(word["height"]) / 2 for word in words])
        found.append((int((middle - MARGIN) // LEADING), " ".join(word["text"] for word in words)))
    return found


def truth_of(columns: list[Printed], lines: list[tuple[int, str]]) -> dict:
    """The printed cells of each line. A row that Tesseract skipped is listed past the last line."""
    fullest_last = sorted(enumerate(lines, 1), key=lambda numbered: len(numbered[1][1]))
    line_of = {row: number for number, (row, _) in fullest_last}
    rows = enumerate(zip(*(column.cells() for column in columns), strict=True), 1)
    return {"format": TRUTH_FORMAT, "lines": {line_of.get(row, len(lines) + 1): cells for row, cells in rows}}


def misread_share(columns: list[Printed], lines: list[tuple[int, str]]) -> float:
    words = {(row, word) for row, line in lines for word in line.split()}
    cells = [(row, text) for column in columns for row, (text, _) in enumerate(column.cells(), 1)]
    return sum(cell not in words for cell in cells) / len(cells)


def eased(wear: Wear) -> list[Wear]:
    """This wear, then ever lighter ones, for a page that comes out past reading."""
    return [Wear(*mix) for mix in np.linspace(wear, WEAR["light"], 5).tolist()]


def make_page(folder: Path, seed: int) -> Path:
    """Write NAME.png, NAME.txt and NAME.truth.json, unless they are there. Gives the text's path."""
    # 11 families, 7 fonts and 3 grades of wear: consecutive seeds run through every combination.
    family, font = FAMILIES[seed % len(FAMILIES)], FONTS[seed % len(FONTS)]
    grade = list(WEAR)[seed % len(WEAR)]
    text = folder / f"{seed:04d}-{family.__name__.replace('_', '-')}-{grade}.txt"
    truth, image = text.with_suffix(".truth.json"), text.with_suffix(".png")
    if not truth.exists():
        random = np.random.default_rng(seed)
        columns = family(random, int(random.integers(36, 48)))
        page = print_page(columns, font, gutter=int(random.integers(22, 50)))
        for wear in eased(WEAR[grade]):
            age(page, wear, random).save(image)
            lines = read_page(image)
            if misread_share(columns, lines) <= MOST_MISREAD:
                break
        text.write_text("".join(line + "\n" for _, line in lines), encoding="utf-8")
        truth.write_text(json.dumps(truth_of(columns, lines)))
    return text


def make_pages(folder: Path, first_seed: int, count: int) -> list[Path]:
    if not shutil.which("tesseract"):
        raise SystemExit("The benchmark needs Tesseract. On Debian: apt-get install tesseract-ocr")
    folder.mkdir(parents=True, exist_ok=True)
    seeds = range(first_seed, first_seed + count)
    return [make_page(folder, seed) for seed in tqdm(seeds, "pages", leave=False, disable=None)]


def page_options(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("folder", type=Path, help="where the pages are kept between runs")
    parser.add_argument("--seed", type=int, default=0, help="the first page's seed")
    parser.add_argument("--pages", type=int, default=len(FAMILIES) * len(WEAR))
    return parser


if __name__ == "__main__":
    options = page_options("Print, age and read the benchmark's pages.").parse_args()
    make_pages(options.folder, options.seed, options.pages)
