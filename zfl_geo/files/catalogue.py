"""The layers that a file, folder or archive offers."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from dataclasses import replace
from difflib import get_close_matches
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

from zfl_geo import limits
from zfl_geo.errors import InputError
from zfl_geo.files import gdal_paths
from zfl_geo.files.readers import archives
from zfl_geo.files.stored import Entry
from zfl_geo.study.inputs.request import Request

# Each reader is a module with an `entries` function, imported only when its format is met.
_READERS = {
    **dict.fromkeys((".csv", ".tsv", ".txt", ".psv", ".dat"), "delimited"),
    **dict.fromkeys((".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"), "workbook"),
    **dict.fromkeys((".gpkg", ".fgb", ".gdb"), "gdal"),
    **dict.fromkeys((".geojson", ".json", ".geojsonl", ".geojsons", ".jsonl", ".ndjson"), "geojson"),
    **dict.fromkeys((".tab", ".mif"), "mapinfo"),
    **dict.fromkeys((".parquet", ".geoparquet"), "geoparquet"),
    **dict.fromkeys((".pbf", ".osm"), "osm"),
    **dict.fromkeys((".tif", ".tiff", ".asc"), "raster"),
    ".shp": "shapefile",
    ".kml": "kml",
    ".gml": "gml",
}
_ON_GDAL = ("gdal", "shapefile", "mapinfo", "gml", "raster")  # the readers that hand it a path
_ARCHIVES = (".zip", ".kmz", ".shz", ".gz", ".bz2")
_PARTS = {
    **dict.fromkeys((".dbf", ".shx", ".prj", ".cpg"), ".shp"),
    **dict.fromkeys((".dat", ".map", ".id"), ".tab"),
    ".mid": ".mif",
}
_DOCUMENTATION = re.compile(r"(read_?me|licen[cs]e|metadata|terms|copyright).*\.(txt|json)", re.IGNORECASE)
# How likely a file in an archive is to be notes or a picture, and not the data.
_DOUBT = {".txt": 2, ".json": 2, ".dat": 2, ".tif": 1, ".tiff": 1, ".asc": 1}


def local_path(source: str | Path, request: Request) -> Path:
    if re.match(r"[A-Za-z][\w+]+:/|/vsi", str(source)):
        raise InputError(f"{request.option} must be a local file, not {str(source)!r}. Download it first.")
    path = Path(source).expanduser()
    if not path.exists():
        siblings = [sibling.name for sibling in path.parent.glob("*")]
        nearest = "".join(f" Did you mean {name}?" for name in get_close_matches(path.name, siblings, 1, 0.8))
        raise InputError(f"The {request.option} file {path} does not exist.{nearest}")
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


def _file_entries(path: Path, request: Request, cleanup: ExitStack) -> list[Entry]:
    suffix = path.suffix.lower()
    if whole := _whole_of(path):
        dataset = "a shapefile" if whole.endswith(".shp") else "a MapInfo table"
        raise InputError(f"{path.name} is one part of {dataset}. Give {whole} instead.")
    if suffix not in _READERS:
        raise InputError(
            f"{path.name} is not in a format that zfl-geo reads. Use CSV, xlsx, GeoPackage, Shapefile, "
            "GeoJSON, FlatGeobuf, GeoParquet, KML, GML, MapInfo, OpenStreetMap, a File Geodatabase, "
            "GeoTIFF or an ASCII grid, with its usual extension."
        )
    if suffix != ".gpkg" and not request.wants_raster:  # these may hold far more than is read of them
        limits.check_bytes(path.stat().st_size, name=path.name)
    if _READERS[suffix] in _ON_GDAL and not gdal_paths.is_plain(path):
        path = gdal_paths.plain_alias(path, cleanup)
    return import_module(f"zfl_geo.files.readers.{_READERS[suffix]}").entries(path, request)


def _folder_entries(folder: Path, request: Request, cleanup: ExitStack) -> list[Entry]:
    paths = list(_datasets(folder))
    paths = [path for path in paths if not _DOCUMENTATION.match(path.name)] or paths
    doubts = {path: _DOUBT.get(path.suffix.lower(), 0) for path in paths}
    least = min(doubts.values(), default=0)
    found = []
    for path in paths:
        if doubts[path] == least:
            found += [(path, entry) for entry in _file_entries(path, request, cleanup)]
            continue
        with suppress(InputError):  # offered, but never preferred
            found += [
                (path, replace(entry, kind="bare table")) for entry in _file_entries(path, request, cleanup)
            ]
    files = Counter(name for name, _ in {(entry.name, path) for path, entry in found})

    def distinct(name: str, path: Path) -> str:
        return name if files[name] == 1 else f"{path.relative_to(folder).as_posix()}:{name}"

    return [
        replace(
            entry,
            name=distinct(entry.name, path),
            within=tuple(distinct(name, path) for name in entry.within),
        )
        for path, entry in found
    ]


def _datasets(folder: Path) -> Iterator[Path]:
    for path in sorted(folder.iterdir()):
        if path.name.startswith((".", "__MACOSX", "~$")) or path.is_symlink():
            continue
        if path.suffix.lower() in _READERS:
            if _whole_of(path) is None:
                yield path
        elif path.is_dir():
            yield from _datasets(path)


def _whole_of(path: Path) -> str | None:
    """The name of the file to give instead, if this one is only a part of a shapefile or a MapInfo table."""
    suffix = path.suffix.lower()
    if suffix == ".dat" and not any(path.with_suffix(each).exists() for each in (".map", ".MAP")):
        return None
    return path.stem + _PARTS[suffix] if suffix in _PARTS else None
