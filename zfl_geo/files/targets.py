"""Which files an output path stands for, and whether they may be written."""

import os
import sqlite3
import tempfile
from collections.abc import Collection, Iterator, Sequence
from contextlib import closing, suppress
from itertools import count
from pathlib import Path

from zfl_geo.declaration import checked_flag
from zfl_geo.errors import InputError

# Users may have layers of these names from before ours existed.
LATER_LAYERS = ("alternatives", "leeway", "closed", "supply", "time_bands", "competitors")
LAYERS = ("facilities", "allocations", "customers", "service_areas", "run", *LATER_LAYERS)
ALL_IN_ONE = (".gpkg", ".xlsx")
ONE_LAYER_EACH = (".shp", ".geojson", ".fgb", ".parquet", ".geoparquet", ".csv")
# The indexes and metadata that GIS programs add would be stale beside a new shapefile, so they go too.
_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg", ".qix", ".sbn", ".sbx", ".qpj", ".fields.csv")


class InUseError(InputError):
    """Another program holds a file that was to be replaced."""


def other_names(path: Path) -> Iterator[Path]:
    """plan_2.gpkg, plan_3.gpkg and so on, where no file has that name."""
    names = (path.with_stem(f"{path.stem}_{number}") for number in count(2))
    return (name for name in names if not os.path.lexists(name))


def output_path(path: str | Path, flag: str, suffixes: Collection[str] | None = None) -> Path:
    """The real place to write: a link is followed, and so survives."""
    given = Path(path).expanduser()
    if suffixes is not None and given.suffix.lower() not in suffixes:
        raise InputError(f"{flag} {given} must end in {_one_of(suffixes)}, which sets the format.")
    real = Path(os.path.realpath(given))
    if real.suffix.lower() != given.suffix.lower():
        raise InputError(f"{flag} {given} is a link to {real}, a file of another type. Choose another name.")
    return real if given.is_symlink() else given


def result_files(path: Path) -> list[Path]:
    """Every file that a result may write or replace."""
    suffix = path.suffix.lower()
    if suffix in ALL_IN_ONE:
        return [path]
    if suffix != ".shp":
        return [path.with_name(f"{path.stem}_{layer}{suffix}") for layer in LAYERS]
    parts = [f"{layer}{part}" for layer in LAYERS if layer != "run" for part in _SHAPEFILE_PARTS]
    return [path.with_name(f"{path.stem}_{part}") for part in [*parts, "run.json"]]


def check_targets(
    path: Path, files: Sequence[Path], flag: str, *, overwrite: bool, inputs: Sequence[Path]
) -> None:
    overwrite = checked_flag("overwrite", overwrite)
    if not path.parent.is_dir():
        raise InputError(f"The folder {path.parent} for {flag} does not exist. Create it first.")
    # An input is named before anything else, since --overwrite is no remedy for it.
    for file in (path, *files):
        for source in inputs:
            if _belongs_to(file, Path(source).expanduser()):
                raise InputError(
                    f"{flag} would write to {file}, which is an input. An input is never replaced, even with "
                    "--overwrite: choose another name."
                )
    for file in filter(os.path.lexists, files):
        if not file.is_file():
            raise InputError(f"{file} is a folder or a device, not a file. Choose another name for {flag}.")
        if not overwrite:
            raise InputError(
                f"{file} already exists. Pass --overwrite to replace it, or choose another name."
            )
        if not os.access(file, os.W_OK):
            raise InputError(f"{file} is read-only. Choose another name for {flag}.")
        if _is_locked(file) or (file.suffix.lower() == ".gpkg" and _is_in_use(file)):
            raise InUseError(f"{file} is open in another program. Close it there, or choose another name.")
    # Permissions, quotas and the length of a name differ from disk to disk; only trying tells.
    with tempfile.TemporaryDirectory(prefix=".zfl-", dir=path.parent) as trial:
        Path(trial, max((file.name for file in files), key=len)).touch()


def _belongs_to(file: Path, source: Path) -> bool:
    if not source.exists():
        return False
    if source.suffix.lower() == ".gdb" and source.resolve() in file.resolve().parents:
        return True
    if not file.exists():
        return False
    if source.is_dir():  # read as a folder of layers, any of which may be the input
        return source.resolve() in file.resolve().parents
    parts = [source.with_suffix(part) for part in _SHAPEFILE_PARTS if source.suffix.lower() == ".shp"]
    return any(part.exists() and file.samefile(part) for part in (source, *parts))


def _is_locked(file: Path) -> bool:
    """Windows renames no file that is open, and only trying tells. Elsewhere this does nothing."""
    try:
        file.rename(file)
    except PermissionError:
        return True
    return False


def _is_in_use(geopackage: Path) -> bool:
    """Changes that another program holds in SQLite's log would be lost, or would corrupt the new file."""
    logs = [geopackage.with_name(geopackage.name + suffix) for suffix in ("-wal", "-journal")]
    if any(log.exists() for log in logs):
        # Opening and closing settles a log that a crashed program left behind.
        with suppress(sqlite3.Error), closing(sqlite3.connect(geopackage, timeout=0)) as database:
            database.execute("SELECT 1 FROM sqlite_master").fetchall()
    return logs[0].exists() or (logs[1].exists() and logs[1].stat().st_size > 0)


def _one_of(suffixes: Collection[str]) -> str:
    *others, last = suffixes
    return f"{', '.join(others)} or {last}" if others else last
