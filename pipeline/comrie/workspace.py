"""Where things are in a workspace: any folder with a `raw/`."""

from pathlib import Path
from urllib.parse import quote, unquote

from comrie.model.errors import InputError

RAW, PROCESSED, REPORTS = "raw", "processed", "reports"
# What a build keeps for the next one.
STATE = ".comrie"
RECIPE_NAME = "source.toml"
DECISIONS_NAME = "decisions.csv"
PACKAGE = Path(__file__).parent


def bundled() -> Path:
    """The workspace that ships with comrie: inside the wheel, or the checkout that the package runs from."""
    inside = PACKAGE / "bundle"
    return inside if inside.is_dir() else PACKAGE.parents[1]


def enclosing(folder: Path) -> Path | None:
    """The workspace that `folder` is, or lies in."""
    folder = folder.absolute()
    return next((each for each in (folder, *folder.parents) if (each / RAW).is_dir()), None)


def recipe_path(root: Path, source: str) -> Path:
    return root / RAW / source / RECIPE_NAME


def decisions_path(root: Path, source: str) -> Path:
    return root / RAW / source / DECISIONS_NAME


def key_of(source: str) -> str:
    """A source's name with nothing in it that Snakemake or a cluster's shell could act on."""
    return quote(source, safe="", errors="surrogateescape").replace("~", "%7E")


def name_of(key: str) -> str:
    return unquote(key, errors="surrogateescape")


def source_names(root: Path) -> list[str]:
    """The folders in `raw/`, leaving out empty ones and those that archivers and editors leave behind."""
    if not (root / RAW).is_dir():
        above = enclosing(root)
        remedy = (
            f"Run this in {above}."
            if above
            else "Run this in a workspace, or make one with `comrie init DIR`."
        )
        raise InputError(root.absolute(), "this folder has no raw/, so it is not a workspace", remedy)
    folders = [each for each in _visible(root / RAW) if each.is_dir() and _visible(each)]
    return sorted(folder.name for folder in folders)


def _visible(folder: Path) -> list[Path]:
    return [each for each in folder.iterdir() if not each.name.startswith((".", "__"))]


def is_inside(root: Path, path: Path) -> bool:
    """Whether a path stays in the workspace once links are followed. `raw/` itself may be a link."""
    try:
        return any(path.resolve().is_relative_to(top.resolve()) for top in (root, root / RAW))
    except RuntimeError:  # a loop of links
        return False


def require_inside(root: Path, path: Path) -> Path:
    if not is_inside(root, path):
        raise InputError(path, "a link leads from here to outside the workspace", "Put a copy in its place.")
    return path
