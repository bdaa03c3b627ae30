"""Where the outputs go: checked before solving, and replaced if they cannot be written after it."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from qgis.core import QgsProcessingUtils

from zfl_geo.errors import InputError
from zfl_geo.files.targets import other_names

from ..values import Values

_LAYER_IN_A_FILE = re.compile(r"ogr:dbname='(.+?)' ")


def check_destinations(values: Values, keys: Iterable[str]) -> None:
    names = [values.destination(key) for key in keys]
    for name in filter(None, names):
        # Processing replaces the whole file for each output, so only the last one written would survive.
        if Path(name).suffix and names.count(name) > 1:
            raise InputError(
                f"Several outputs go to {name}. Give each its own file or, with "
                "“Save to GeoPackage…”, its own layer."
            )
        if (file := file_of(name)) and not file.parent.is_dir():
            raise InputError(f"{file} cannot be written. Choose a file in a folder that exists.")


def report_path(values: Values) -> Path | None:
    """Where the report goes, checked before the solving starts."""
    if values.destination("REPORT") is None:
        return None
    path = Path(values.get(values.tool.parameterAsFileOutput, "REPORT"))
    if path.is_dir() or not path.parent.is_dir():
        raise InputError(f"The report cannot be written to {path}. Choose a file in a folder that exists.")
    return path


def file_of(destination: str) -> Path | None:
    """None for a database or a temporary layer."""
    if layer := _LAYER_IN_A_FILE.match(destination):
        return Path(layer[1])
    path = Path(destination)
    return path if path.is_absolute() and path.suffix and not destination.startswith("/vsi") else None


def spare_files(file: Path | None, name: str) -> Iterator[Path]:
    """Where an output can go in place of a locked one: beside it, or else in the temporary folder."""
    if file is not None:
        yield next(other_names(file))
    yield Path(QgsProcessingUtils.generateTempFilename(name))
