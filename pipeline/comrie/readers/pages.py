"""PDF and image files to words, with all cores at work on many pages."""

import os
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from PIL import Image
from tqdm import tqdm

from comrie.readers import images, pdf
from comrie.readers.formats import binary_format
from comrie.readers.ocr import tesseract
from comrie.readers.ocr.cleaning import clean
from comrie.readers.ocr.proofreading import proofread
from comrie.readers.scan.words import Page


def page_sizes(path: Path) -> list[tuple[int, int]]:
    return (pdf if binary_format(path) == "pdf" else images).page_sizes(path)


def load_page(path: Path, index: int) -> Image.Image:
    return (pdf if binary_format(path) == "pdf" else images).load_page(path, index)


def read(path: Path) -> list[Page]:
    count = len(page_sizes(path))
    pool = ThreadPoolExecutor(_cores())
    try:
        pages = pool.map(partial(_read_page, path), range(count))
        return list(tqdm(pages, path.name, count, leave=False, unit="page", disable=count == 1 or None))
    finally:
        pool.shutdown(cancel_futures=True)


def _cores() -> int:
    # A cluster job may use fewer cores than its machine has.
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _read_page(path: Path, index: int) -> Page:
    if binary_format(path) == "pdf" and (layer := pdf.text_layer(path, index)):
        return layer
    image = load_page(path, index)
    page = clean(image)
    if page is None:
        return Page(image.size, [])
    lines = proofread(page, tesseract.read_image(Image.fromarray(page.pixels)))
    return Page(
        image.size, [[word._replace(box=page.original_box(word.box)) for word in line] for line in lines]
    )
