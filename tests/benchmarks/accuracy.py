"""Score `comrie check`, with no recipe, and three simpler checkers on pages of known functions.

usage: python -m tests.benchmarks.accuracy FOLDER [--seed 0] [--pages 33] [--by-page] [--no-peers]
"""

import tempfile
from collections import Counter
from pathlib import Path

import pandas as pd
from tqdm import tqdm

from .commands import COMRIE, FINISHED, markdown, run
from .pages import WEAR, make_pages, page_options
from .peers import PEERS, run_peer
from .scoring import calibration, count_page, proposals, shares


def run_comrie(pages: list[Path]) -> dict[Path, pd.DataFrame]:
    with tempfile.TemporaryDirectory() as out:
        # A page in which it finds no table makes it exit 2, and scores nothing.
        run([COMRIE, "check", *pages, "--out", out], accept=(*FINISHED, 2))
        cells = pd.read_parquet(Path(out, "cells.parquet"))
    names = cells["source"].map(lambda source: Path(source).name)
    return {page: cells[names == page.name] for page in pages}


def score_table(heading: str, counts: dict[str, list[Counter]]) -> str:
    totals = {name: sum(pages, Counter()) for name, pages in counts.items() if pages}
    rows = [
        {heading: name, "cells": total["cells"], "misread": total["misread"], **shares(total)}
        for name, total in totals.items()
    ]
    return markdown(pd.DataFrame(rows))


def main() -> None:
    parser = page_options("Score comrie and three simpler checkers on pages of known functions.")
    parser.add_argument("--by-page", action="store_true", help="also give comrie's score on each page")
    parser.add_argument("--no-peers", action="store_true", help="score comrie alone")
    options = parser.parse_args()
    pages = make_pages(options.folder, options.seed, options.pages)
    cells = run_comrie(pages)
    ours = {page.stem: count_page(cells[page], page) for page in pages}
    checkers = {
        name: [
            count_page(run_peer(peer, page), page) for page in tqdm(pages, name, leave=False, disable=None)
        ]
        for name, peer in ({} if options.no_peers else PEERS).items()
    }
    print(score_table("checker", checkers | {"comrie": list(ours.values())}))
    print(
        score_table("wear", {grade: [ours[name] for name in ours if name.endswith(grade)] for grade in WEAR})
    )
    outcomes = [outcome for page in pages for outcome in proposals(cells[page], page)]
    print(markdown(calibration(outcomes).reset_index()))
    if options.by_page:
        print(score_table("page", {name: [counts] for name, counts in ours.items()}))


if __name__ == "__main__":
    main()
