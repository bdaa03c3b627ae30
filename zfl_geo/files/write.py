"""One way out for results. Nothing is replaced without leave, and nothing is left half written."""

import os
import shutil
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

from zfl_geo.errors import InputError, warn_caller
from zfl_geo.file_options import TIMES_NEED_TERRAIN
from zfl_geo.files import atomic, gdal_paths
from zfl_geo.files.targets import (
    ALL_IN_ONE,
    ONE_LAYER_EACH,
    InUseError,
    check_targets,
    other_names,
    output_path,
    result_files,
)

if TYPE_CHECKING:  # so that a bad path is refused before NumPy has loaded
    from zfl_geo.files.writers.output import Output
    from zfl_geo.study.results.layers.table import Table
    from zfl_geo.study.results.result import Result

# Each writer is a module with a `write` function, imported only when its format is asked for.
_WRITERS = {
    ".gpkg": "geopackage",
    ".xlsx": "workbook",
    ".shp": "shapefile",
    ".geojson": "geojson",
    ".fgb": "flatgeobuf",
    ".parquet": "geoparquet",
    ".geoparquet": "geoparquet",
    ".csv": "delimited",
}
_TABLE_SUFFIXES = (".csv", ".xlsx", ".gpkg", ".parquet")


def check_output(path: str | Path, *, overwrite: bool, inputs: Sequence[Path]) -> None:
    """Refuse, before the work of solving, a path that `write_result` would refuse."""
    path = output_path(path, "--out", ALL_IN_ONE + ONE_LAYER_EACH)
    _check(path, result_files(path), "--out", overwrite, inputs)


def check_report(path: str | Path, *, overwrite: bool, inputs: Sequence[Path]) -> None:
    path = output_path(path, "--report", (".html", ".htm"))
    _check(path, [path], "--report", overwrite, inputs)


def check_study(path: str | Path, *, overwrite: bool, inputs: Sequence[Path]) -> None:
    path = output_path(path, "--save-study", (".toml",))
    _check(path, [path], "--save-study", overwrite, inputs)


def check_times(path: str | Path, *, overwrite: bool, inputs: Sequence[Path]) -> None:
    path = output_path(path, "--times", (".tif", ".tiff"))
    _check(path, _with_statistics(path), "--times", overwrite, inputs)


def check_table(path: str | Path, *, overwrite: bool, inputs: Sequence[Path]) -> None:
    """Refuse, before a sweep, a path that `write_table` would refuse."""
    path = output_path(path, "--out", _TABLE_SUFFIXES)
    _check(path, [path], "--out", overwrite, inputs)


def write_result(
    result: "Result", path: str | Path, *, overwrite: bool, inputs: Sequence[Path]
) -> list[Path]:
    """Write the layers in the format of the path's extension. Returns the files that users open."""
    from zfl_geo.files.writers.output import Output

    def write(path: Path) -> None:
        check_output(path, overwrite=overwrite, inputs=inputs)
        path = output_path(path, "--out")
        with _scratch(path, result_files(path)) as (folder, destination):
            _write(Output.of_result(result, folder, path))
            for file in list(folder.iterdir()):
                name = path.name if path.suffix.lower() in ALL_IN_ONE else f"{path.stem}_{file.name}"
                _move(file, destination / name)

    path = output_path(_here_or_beside(Path(path), write, result_files), "--out")
    opened = (path.suffix.lower(), ".json")
    return [file for file in result_files(path) if file.suffix.lower() in opened and file.exists()]


def write_table(
    table: "Table", path: str | Path, *, overwrite: bool, inputs: Sequence[Path], name: str = "sweep"
) -> Path:
    """Write a table as one file, and return it. It has that name in a GeoPackage or a workbook."""
    from zfl_geo.files.writers.output import Output

    def write(path: Path) -> None:
        check_table(path, overwrite=overwrite, inputs=inputs)
        path = output_path(path, "--out")
        with _scratch(path, [path]) as (folder, destination):
            _write(Output({name: table}, None, folder, path))
            _move(next(folder.iterdir()), destination / path.name)

    return _here_or_beside(Path(path), write)


def write_text(text: str, path: str | Path, *, overwrite: bool, inputs: Sequence[Path]) -> Path:
    def write(path: Path) -> None:
        check_report(path, overwrite=overwrite, inputs=inputs)
        _replace(output_path(path, "--report"), text)

    return _here_or_beside(Path(path), write)


def write_study(text: str, path: str | Path, *, overwrite: bool, inputs: Sequence[Path]) -> Path:
    def write(path: Path) -> None:
        check_study(path, overwrite=overwrite, inputs=inputs)
        _replace(output_path(path, "--save-study"), text)

    return _here_or_beside(Path(path), write)


def _replace(path: Path, text: str) -> None:
    with _writing(path), atomic.replacing(path) as folder:
        (folder / path.name).write_bytes(text.encode(errors="replace"))


def write_times(result: "Result", path: str | Path, *, overwrite: bool, inputs: Sequence[Path]) -> Path:
    if result.times is None:
        raise InputError(TIMES_NEED_TERRAIN)
    from zfl_geo.files.writers.geotiff import times_as_geotiff

    content = times_as_geotiff(result.times)

    def write(path: Path) -> None:
        check_times(path, overwrite=overwrite, inputs=inputs)
        path = output_path(path, "--times")
        with _writing(path), atomic.replacing(path, _with_statistics(path)) as folder:
            (folder / path.name).write_bytes(content)

    return _here_or_beside(Path(path), write)


def _with_statistics(raster: Path) -> list[Path]:
    """What GIS programs note beside a raster would be stale beside a new one."""
    return [raster, *(raster.with_name(raster.name + suffix) for suffix in (".aux.xml", ".ovr"))]


def _here_or_beside(
    path: Path, write: Callable[[Path], None], files_of: Callable[[Path], list[Path]] = lambda path: [path]
) -> Path:
    """Returns where it wrote. A plan is not lost because someone opened the old file during the solve."""
    try:
        write(path)
    except InUseError:
        free = (
            name for name in other_names(path.expanduser()) if not any(map(os.path.lexists, files_of(name)))
        )
        write(other := next(free))
        warn_caller(f"{path} is open in another program, so {other} was written in its place.")
        return other
    return path


def _write(output: "Output") -> None:
    import_module(f"zfl_geo.files.writers.{_WRITERS[output.target.suffix.lower()]}").write(output)


def _check(path: Path, files: list[Path], flag: str, overwrite: bool, inputs: Sequence[Path]) -> None:
    with _writing(path):
        atomic.recover(path)
        check_targets(path, files, flag, overwrite=overwrite, inputs=inputs)


@contextmanager
def _scratch(path: Path, old_files: list[Path]) -> Iterator[tuple[Path, Path]]:
    """A folder for a writer, and the folder whose files take the place of the old ones."""
    with _writing(path), atomic.replacing(path, old_files) as destination:
        if gdal_paths.is_plain(destination):
            (beside := destination.with_name("scratch")).mkdir()
            yield beside.absolute(), destination
        else:
            with TemporaryDirectory(ignore_cleanup_errors=True) as elsewhere:
                yield Path(elsewhere).absolute(), destination


def _move(file: Path, target: Path) -> None:
    """On Windows a file renamed out of the temporary folder would stay its owner's alone; a copy does not."""
    if file.parent.parent == target.parent.parent.absolute():
        file.rename(target)
    else:
        shutil.copyfile(file, target)


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        # A rename that is refused names both files. On Windows that is how a lock shows.
        is_locked = isinstance(error, PermissionError) and error.filename2 is not None
        raise (InUseError if is_locked else InputError)(
            f"{path} could not be written: {error.strerror or error}. Check that the disk has room, that you "
            "may write there, and that no other program has the file open. Any older file is unchanged."
        ) from error
