"""Running Tesseract."""

import io
import os
import shutil
import subprocess
from collections.abc import Sequence

from PIL import Image

from comrie.limits import ContentError
from comrie.readers.boxes import tsv
from comrie.readers.boxes.words import Word, joined

# Tesseract reads best where figures are about this many pixels tall.
TYPE_HEIGHT = 26
LONGEST_SIDE = 32_000
_SECONDS_A_PAGE = 600
# Mode 6 keeps each row whole, where the default would cut a table into columns.
_ARGUMENTS = ("stdin", "stdout", "--psm", "6", "--dpi", "300", "-c", "tessedit_create_tsv=1")
_HOW_TO_INSTALL = (
    "Install it with `apt install tesseract-ocr`, `brew install tesseract` or "
    "`conda install -c conda-forge tesseract`, or give comrie the output of another OCR engine."
)
_CROPS_A_SHEET = 200


def is_installed() -> bool:
    return shutil.which("tesseract") is not None


def read_image(image: Image.Image) -> Sequence[Sequence[Word]]:
    """The lines of words on a grey image."""
    if not is_installed():
        raise ContentError("reading an image needs Tesseract, which is not installed", _HOW_TO_INSTALL)
    pixels = io.BytesIO()
    image.save(pixels, "PPM")
    try:
        done = subprocess.run(
            ["tesseract", *_ARGUMENTS, "-c", "tessedit_do_invert=0"],
            input=pixels.getvalue(),
            capture_output=True,
            check=True,
            timeout=_SECONDS_A_PAGE,
            # Its own threads gain little, and pages already run side by side.
            env=os.environ | {"OMP_THREAD_LIMIT": "1"},
        )
    except subprocess.TimeoutExpired:
        cause = f"Tesseract did not finish a page in {_SECONDS_A_PAGE} s"
        raise ContentError(cause, "Crop the image to the table.") from None
    except subprocess.CalledProcessError as error:
        said = " ".join(error.stderr.decode(errors="replace").split())[-200:]
        raise ContentError(
            f"Tesseract failed: {said}", "Check that its English data is installed."
        ) from error
    return [run for page in tsv.read(done.stdout.decode(errors="replace")) for run in page.runs if run]


def read_crops(crops: Sequence[Image.Image]) -> list[Word | None]:
    """What each small image says. They are set one under another, since Tesseract is slow to start."""
    if not crops:
        return []
    crops, later = crops[:_CROPS_A_SHEET], crops[_CROPS_A_SHEET:]
    pitch = min(max(crop.height for crop in crops) + TYPE_HEIGHT, LONGEST_SIDE // _CROPS_A_SHEET)
    width = min(max(crop.width for crop in crops) + 2 * TYPE_HEIGHT, LONGEST_SIDE)
    sheet = Image.new("L", (width, pitch * len(crops)), "white")
    for place, crop in enumerate(crops):
        sheet.paste(crop, (TYPE_HEIGHT, place * pitch + (pitch - crop.height) // 2))
    found: list[list[Word]] = [[] for _ in crops]
    for run in read_image(sheet):
        for word in run:
            found[min(int((word.box.top + word.box.bottom) / 2 // pitch), len(crops) - 1)].append(word)
    return [joined(words) if words else None for words in found] + read_crops(later)
