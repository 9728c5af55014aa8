"""Readers of files whose pages are pictures, which are read on all cores."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from PIL import Image
from tqdm import tqdm

from comrie.model.document import Scan
from comrie.readers.base import Content, InputFile, Reader
from comrie.readers.boxes.words import Page
from comrie.readers.boxes.writing import write_out


class PictureReader(Reader):
    def __init__(
        self,
        name: str,
        recognises: Callable[[InputFile], object],
        page_sizes: Callable[[Path], list[tuple[int, int]]],
        load_page: Callable[[Path, int], Image.Image],
        read_page: Callable[[Path, int], Page],
    ) -> None:
        super().__init__(name, recognises, self._read)
        self.page_sizes, self.load_page, self.read_page = page_sizes, load_page, read_page

    def find_scan(self, file: InputFile) -> Scan:
        return Scan(str(file.path), self.name)

    def _read(self, file: InputFile) -> Content:
        count = len(self.page_sizes(file.path))
        # A cluster job may use fewer cores than its machine has.
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        pool = ThreadPoolExecutor(cores)
        try:
            pages = pool.map(partial(self.read_page, file.path), range(count))
            shown = tqdm(pages, file.path.name, count, leave=False, unit="page", disable=count == 1 or None)
            return write_out(list(shown))
        finally:
            pool.shutdown(cancel_futures=True)
