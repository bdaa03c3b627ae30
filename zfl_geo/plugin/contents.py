"""The files of the plugin, gathered from this environment."""

from collections.abc import Iterator
from importlib import metadata
from pathlib import Path, PurePosixPath

import zfl_geo
from zfl_geo.errors import ZflError
from zfl_geo.plugin.contact import Contact

FOLDER = "zfl_geo_qgis"

_PACKAGE = Path(zfl_geo.__file__).parent

# The report's pure-Python packages, but for Jinja2, which comes with QGIS.
_BUNDLED = ("folium", "branca", "xyzservices", "XStatic-Leaflet")
_NOT_FOR_QGIS = ("cli/", "plugin/", "files/readers/", "files/writers/")  # it reads and writes by itself
_SAMPLE = ("customers.csv", "zones.geojson")

# QGIS's plugin repository refuses binaries. The rest is unused, and most of the weight.
_LEFT_OUT = ("__pycache__/*", "*.so", "*.pyd", "*.c", "*.pth", "*.map", "leaflet-src*", "tests/*", ".*")


def plugin_files(contact: Contact | None = None) -> dict[str, bytes]:
    """Each file's content, by its path inside the plugin's folder."""
    files = dict(_folder(source_folder()))
    files["metadata.txt"] = files["metadata.txt"].replace(b"{version}", zfl_geo.__version__.encode())
    files["metadata.txt"] += (contact or Contact()).metadata().encode()
    files["LICENSE"] = _own_licence()
    for name in _SAMPLE:
        if f"sample/{name}" not in files:  # a wheel has it there already
            files[f"sample/{name}"] = (_PACKAGE.parent / "sample_data" / "boston" / name).read_bytes()
    for path, content in _folder(_PACKAGE):
        if not path.startswith(_NOT_FOR_QGIS):
            files[f"libs/zfl_geo/{path}"] = content
    for name in _BUNDLED:
        files.update((f"libs/{path}", content) for path, content in _distribution(name))
    return dict(sorted(files.items()))


def source_folder() -> Path:
    """A wheel carries the plugin's code inside this package; a checkout has it at the top."""
    in_wheel = Path(__file__).with_name("source")
    return in_wheel if in_wheel.is_dir() else _PACKAGE.parent / "qgis_plugin"


def _folder(root: Path) -> Iterator[tuple[str, bytes]]:
    for file in sorted(root.rglob("*")):
        path = PurePosixPath(file.relative_to(root).as_posix())
        if file.is_file() and _is_wanted(path):
            yield str(path), file.read_bytes()


def _distribution(name: str) -> Iterator[tuple[str, bytes]]:
    """An installed package's code and, from its .dist-info folder, its description and licence."""
    for file in _installed_files(name):
        is_record = file.parts[0].endswith(".dist-info")
        if file.parts[0] != ".." and (_tells_terms(file) if is_record else _is_wanted(file)):
            yield str(file), file.read_binary()


def _own_licence() -> bytes:
    return next(file for file in _installed_files("zfl-geo") if file.name == "LICENSE").read_binary()


def _installed_files(name: str) -> list[metadata.PackagePath]:
    try:
        files = metadata.files(name)
    except metadata.PackageNotFoundError:
        files = None
    if not files:
        raise ZflError(f"The plugin needs the files of {name}. Install it here with pip, then try again.")
    return sorted(files)


def _is_wanted(path: PurePosixPath) -> bool:
    return not any(path.match(pattern) for pattern in _LEFT_OUT)


def _tells_terms(path: PurePosixPath) -> bool:
    return path.name == "METADATA" or "licen" in str(path).lower()
