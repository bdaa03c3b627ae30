"""The layers that a file, folder or archive offers, and the choice of one."""

import re
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from difflib import get_close_matches
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

from zfl_geo import limits
from zfl_geo.errors import InputError
from zfl_geo.files import gdal_paths
from zfl_geo.files.readers import archives
from zfl_geo.files.stored import Entry, Kind
from zfl_geo.study.inputs.request import Request

# Each reader is a module with an `entries` function, imported only when its format is met.
_READERS = {
    **dict.fromkeys((".csv", ".tsv", ".txt", ".tab", ".psv", ".dat"), "delimited"),
    **dict.fromkeys((".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"), "workbook"),
    **dict.fromkeys((".gpkg", ".fgb", ".kml", ".gdb"), "gdal"),
    **dict.fromkeys((".geojson", ".json", ".geojsonl", ".geojsons"), "geojson"),
    **dict.fromkeys((".parquet", ".geoparquet"), "geoparquet"),
    **dict.fromkeys((".pbf", ".osm"), "osm"),
    ".shp": "shapefile",
}
_ARCHIVES = (".zip", ".kmz", ".shz", ".gz")
_SHAPEFILE_PARTS = (".dbf", ".shx", ".prj", ".cpg")
_OFTEN_NOT_DATA = (".txt", ".json", ".dat")  # in an archive: licences and metadata
_OUR_LAYERS = {"facilities", "allocations", "run"}


def local_path(source: str | Path, request: Request) -> Path:
    if re.match(r"[A-Za-z][\w+]+:/|/vsi", str(source)):
        raise InputError(f"--{request.role} must be a local file, not {str(source)!r}. Download it first.")
    path = Path(source).expanduser()
    if not path.exists():
        siblings = [sibling.name for sibling in path.parent.glob("*")]
        nearest = "".join(f" Did you mean {name}?" for name in get_close_matches(path.name, siblings, 1, 0.8))
        raise InputError(f"The --{request.role} file {path} does not exist.{nearest}")
    return path


def list_entries(path: Path, request: Request, cleanup: ExitStack) -> list[Entry]:
    """An archive's layers can be loaded until `cleanup` closes."""
    suffix = path.suffix.lower()
    if suffix in _ARCHIVES and path.is_file():
        folder = Path(cleanup.enter_context(TemporaryDirectory(prefix="zfl-geo-")))
        archives.unpack(path, folder)
        return _folder_entries(folder, request, cleanup)
    if path.is_dir() and suffix != ".gdb":
        return _folder_entries(path, request, cleanup)
    return _file_entries(path, request, cleanup)


def choose(entries: Sequence[Entry], layer: str | None, file_name: str, request: Request) -> Entry:
    listing = ", ".join(f"{entry.name!r} ({entry.kind.removeprefix('bare ')})" for entry in entries)
    if not entries:
        raise InputError(f"{file_name} holds no layer that zfl-geo can read.")
    if layer is not None:
        for same in (str, lambda name: name.strip().casefold()):
            if named := [entry for entry in entries if same(entry.name) == same(layer)]:
                return named[0]
        raise InputError(
            f"{file_name} has no layer {layer!r} for {request.flag('layer')}. It has: {listing}."
        )
    if len(entries) == 1:
        return entries[0]
    by_name = {entry.name: entry for entry in entries}
    if request.role in ("existing", "start") and by_name.keys() >= _OUR_LAYERS:
        return by_name["facilities"]
    preferred: tuple[Kind, ...] = ("polygons",) if request.wants_polygons else ("points", "table")
    fallbacks: tuple[Kind, ...] = ("mixed", "table") if request.wants_polygons else ("mixed", "polygons")
    if request.role == "roads":
        preferred, fallbacks = ("lines",), ("mixed", "table")
    for kind in (*preferred, *fallbacks):
        fitting = [entry for entry in entries if entry.kind == kind]
        if len(fitting) == 1:
            return fitting[0]
        if fitting:
            break
    raise InputError(f"{file_name} has several layers: {listing}. Choose one with {request.flag('layer')}.")


def _file_entries(path: Path, request: Request, cleanup: ExitStack) -> list[Entry]:
    suffix = path.suffix.lower()
    if suffix in _SHAPEFILE_PARTS:
        raise InputError(f"{path.name} is one part of a shapefile. Give {path.stem}.shp instead.")
    if suffix not in _READERS:
        raise InputError(
            f"{path.name} is not in a format that zfl-geo reads. Use CSV, xlsx, GeoPackage, Shapefile, "
            "GeoJSON, FlatGeobuf, GeoParquet, KML, OpenStreetMap or a File Geodatabase, with its usual "
            "extension."
        )
    if suffix != ".gpkg":  # which may hold much besides the layer, and is read in batches
        limits.check_bytes(path.stat().st_size, name=path.name)
    if _READERS[suffix] in ("gdal", "shapefile", "osm") and not gdal_paths.is_plain(path):
        path = gdal_paths.plain_alias(path, cleanup)
    return import_module(f"zfl_geo.files.readers.{_READERS[suffix]}").entries(path, request)


def _folder_entries(folder: Path, request: Request, cleanup: ExitStack) -> list[Entry]:
    paths = list(_datasets(folder))
    paths = [path for path in paths if path.suffix.lower() not in _OFTEN_NOT_DATA] or paths
    found = [(path, entry) for path in paths for entry in _file_entries(path, request, cleanup)]
    names = [entry.name for _, entry in found]
    return [
        entry
        if names.count(entry.name) == 1
        else replace(entry, name=f"{path.relative_to(folder).as_posix()}:{entry.name}")
        for path, entry in found
    ]


def _datasets(folder: Path) -> Iterator[Path]:
    for path in sorted(folder.iterdir()):
        if path.name.startswith((".", "__MACOSX", "~$")) or path.is_symlink():
            continue
        if path.suffix.lower() in _READERS:
            yield path
        elif path.is_dir():
            yield from _datasets(path)
