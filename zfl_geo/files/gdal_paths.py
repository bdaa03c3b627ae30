"""A way round pyogrio's reading of every path as a URI, in which '!' and ';' cut the path short."""

import glob
import shutil
from contextlib import ExitStack, suppress
from pathlib import Path
from tempfile import TemporaryDirectory


def is_plain(path: Path) -> bool:
    return not set("!;") & set(str(path.absolute()))


def plain_alias(path: Path, cleanup: ExitStack) -> Path:
    """A link to the file and its companions, or failing that a copy, in a folder with a plain name."""
    folder = Path(cleanup.enter_context(TemporaryDirectory(prefix="zfl-geo-")))
    stem = path.stem.replace("!", "_").replace(";", "_")
    for part in path.absolute().parent.glob(f"{glob.escape(path.stem)}.*"):
        alias = folder / (stem + part.name.removeprefix(path.stem))
        with suppress(OSError):
            alias.symlink_to(part)
        # Windows lets few users make links, and Wine only pretends to.
        if part.exists() and not alias.exists():
            (shutil.copytree if part.is_dir() else shutil.copyfile)(part, alias)
    return folder / (stem + path.suffix)
