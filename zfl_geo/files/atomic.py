"""Replacing files so that a failed or killed write leaves the old ones whole.

New files are written in a hidden folder beside their targets and renamed into place. One rename is atomic,
but a set of them is not. So the old set is first moved aside, under a journal: a failure puts it back at
once, and after a kill the next run does. Old and new files are never mixed.
"""

import glob
import json
import os
import secrets
import shutil
import signal
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

_SUFFIX = ".zfl-partial"
_JOURNAL = "journal.json"


@contextmanager
def replacing(path: Path, old_files: Sequence[Path] = ()) -> Iterator[Path]:
    """Yield a folder whose files then move beside `path`, and take the place of all of `old_files`."""
    recover(path)
    for abandoned in _work_folders(path):
        shutil.rmtree(abandoned, ignore_errors=True)
    # Not `mkdtemp`: on Windows its folder is the owner's alone, and so for ever is each file made in it.
    work = path.with_name(f"{_prefix(path)}{secrets.token_hex(4)}{_SUFFIX}")
    work.mkdir()
    try:
        (work / "new").mkdir()
        yield work / "new"
        _commit(work, {file.name for file in old_files if os.path.lexists(file)})
    finally:
        if not (work / _JOURNAL).exists():  # otherwise the old files are still in there
            shutil.rmtree(work, ignore_errors=True)


def write_bytes(path: Path, content: bytes) -> None:
    """As `Path.write_bytes`, but all or nothing."""
    if path.is_file():
        path.open("rb+").close()  # a rename would pass over a read-only file
    elif path.exists():  # a device or a pipe must not be replaced
        path.write_bytes(content)
        return
    target = Path(os.path.realpath(path))
    with replacing(target) as folder:
        (folder / target.name).write_bytes(content)


def recover(path: Path) -> None:
    """Put back the files of a run that was killed while it swapped them."""
    for work in _work_folders(path):
        if (work / _JOURNAL).exists():
            _roll_back(work)
            shutil.rmtree(work, ignore_errors=True)


def _prefix(path: Path) -> str:
    return f".{path.name[-50:]}."  # short enough to fit wherever the name itself does


def _work_folders(path: Path) -> list[Path]:
    return list(path.parent.glob(f"{glob.escape(_prefix(path))}{'?' * 8}{_SUFFIX}"))


def _commit(work: Path, old_names: set[str]) -> None:
    folder, new_files = work.parent, list((work / "new").iterdir())
    for file in new_files:
        with file.open("rb+") as handle:
            os.fsync(handle.fileno())  # or a power cut could leave the new name on an empty file
        if (folder / file.name).exists():
            old_names.add(file.name)
            shutil.copymode(folder / file.name, file)
    if len(new_files) == 1 and old_names <= {new_files[0].name}:
        new_files[0].replace(folder / new_files[0].name)
        return

    (work / "old").mkdir()
    (work / "draft").write_text(json.dumps([file.name for file in new_files]), encoding="utf-8")
    with _signals_held():
        (work / "draft").replace(work / _JOURNAL)
        try:
            # A shapefile opens by its .shp, so that goes first and comes last.
            for name in sorted(old_names, key=lambda name: not name.endswith(".shp")):
                (folder / name).replace(work / "old" / name)
            for file in sorted(new_files, key=lambda file: file.suffix == ".shp"):
                file.replace(folder / file.name)
        except BaseException:
            _roll_back(work)
            raise
        (work / _JOURNAL).unlink()


def _roll_back(work: Path) -> None:
    """Safe to repeat if it is itself cut short."""
    for name in json.loads((work / _JOURNAL).read_text(encoding="utf-8")):
        placed = work.parent / Path(name).name
        if not (work / "new" / placed.name).exists():
            with suppress(FileNotFoundError):
                placed.replace(work / "new" / placed.name)
    for file in list((work / "old").iterdir()):
        file.replace(work.parent / file.name)
    (work / _JOURNAL).unlink()


@contextmanager
def _signals_held() -> Iterator[None]:
    """Make Ctrl-C and a polite kill wait for the few renames. Only the main thread can do so."""
    received: list[int] = []
    handlers = {}
    with suppress(ValueError):
        for number in (signal.SIGINT, signal.SIGTERM):
            if signal.getsignal(number) is not None:  # None: set outside Python, and so beyond restoring
                handlers[number] = signal.signal(number, lambda number, _: received.append(number))
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        for held in received:
            signal.raise_signal(held)
