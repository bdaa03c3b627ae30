"""GeoPackage: every layer in one file, styled for QGIS, beside whatever else the file holds."""

import shutil
import sqlite3
from contextlib import closing
from itertools import count
from pathlib import Path

import pyarrow as pa

from zfl_geo.errors import warn_caller
from zfl_geo.files.targets import LATER_LAYERS
from zfl_geo.files.writers import gdal
from zfl_geo.files.writers.output import Output, fields_of, with_distinct_names
from zfl_geo.styles import layer_style

_STYLE_NAME = "zfl-geo"
_OUR_MARK = "Written by zfl-geo, and replaced by its next run"  # a layer's description
# The table as QGIS itself creates it.
_STYLE_FIELDS = pa.schema(
    [
        *[(name, pa.string()) for name in ("f_table_catalog", "f_table_schema", "f_table_name")],
        *[(name, pa.string()) for name in ("f_geometry_column", "styleName", "styleQML", "styleSLD")],
        ("useAsDefault", pa.bool_()),
        *[(name, pa.string()) for name in ("description", "owner", "ui")],
        ("update_time", pa.timestamp("ms")),
    ]
)


def write(output: Output) -> None:
    path = output.file("plan")
    if _is_database(output.target):
        shutil.copyfile(output.target, path)
        _check_whole(path)
    styles, there = {}, _tables(path)
    for name, table in output.layers.items():
        stored = _name_to_store(name, there)
        if stored != name:
            warn_caller(
                f"{output.target.name} has a layer {name!r} of your own, so ours is named {stored!r}."
            )
        fields = with_distinct_names(fields_of(table), name, gdal.RESERVED)
        # The key and the geometry give way, so that a user's own `fid` stays an ordinary field.
        options = {"FID": gdal.unused_name("fid", fields)}
        if name in LATER_LAYERS:
            options["DESCRIPTION"] = _OUR_MARK
        if table.geometry is not None:
            options["GEOMETRY_NAME"] = gdal.unused_name("geom", fields)
            if output.crs is None:
                options["SRID"] = "-1"  # the standard's undefined plane; its 0 means undefined degrees
            if output.result:
                styles[stored] = (options["GEOMETRY_NAME"], layer_style(name, output.result))  # type: ignore[arg-type]
        gdal.write_layer(path, "GPKG", stored, fields, table.geometry, output.crs, **options)
    for name in LATER_LAYERS:
        if name not in output.layers and there.get(stored := _name_to_store(name, there)):
            _empty(path, stored)  # it told of an earlier plan
    if styles:
        _store_styles(path, styles)


def _tables(path: Path) -> dict[str, bool]:
    """The names in use, in small letters, and whether each is a layer that has our mark."""
    if not path.exists():
        return {}
    with closing(sqlite3.connect(path)) as database:
        names = database.execute("SELECT name FROM sqlite_master").fetchall()
        ours = database.execute("SELECT table_name FROM gpkg_contents WHERE description = ?", (_OUR_MARK,))
        return {name.lower(): False for (name,) in names} | {name.lower(): True for (name,) in ours}


def _name_to_store(layer: str, tables: dict[str, bool]) -> str:
    if layer not in LATER_LAYERS:
        return layer
    names = (layer if copy == 1 else f"{layer}_{copy}" for copy in count(1))
    return next(name for name in names if tables.get(name, True))


def _empty(path: Path, layer: str) -> None:
    with closing(sqlite3.connect(path)) as database, database:
        database.execute(f'DELETE FROM "{layer}"')  # a name of our own making  # nosec B608


def _is_database(path: Path) -> bool:
    if not path.exists():
        return False
    with path.open("rb") as file:
        return file.read(16) == b"SQLite format 3\0"


def _check_whole(path: Path) -> None:
    """pyogrio would silently start afresh on a file that it cannot open, and lose the other layers."""
    try:
        with closing(sqlite3.connect(path)) as database:
            database.execute("SELECT 1 FROM gpkg_contents, gpkg_spatial_ref_sys").fetchone()
    except sqlite3.Error as error:
        raise OSError(f"the file that is there is damaged or not a GeoPackage ({error})") from error


def _store_styles(path: Path, styles: dict[str, tuple[str, str]]) -> None:
    """Make ours each layer's default style. The user's own styles stay, under their names."""
    with closing(sqlite3.connect(path)) as database:
        has_table = database.execute("SELECT 1 FROM sqlite_master WHERE name = 'layer_styles'").fetchone()
    if not has_table:
        gdal.write_layer(path, "GPKG", "layer_styles", _STYLE_FIELDS.empty_table(), None, None, FID="id")
    try:
        with closing(sqlite3.connect(path)) as database, database:
            for layer, (geometry_name, qml) in styles.items():
                database.execute(
                    "DELETE FROM layer_styles WHERE f_table_name = ? AND styleName = ?", (layer, _STYLE_NAME)
                )
                database.execute("UPDATE layer_styles SET useAsDefault = 0 WHERE f_table_name = ?", (layer,))
                database.execute(
                    "INSERT INTO layer_styles (f_table_catalog, f_table_schema, f_table_name, "
                    "f_geometry_column, styleName, styleQML, styleSLD, useAsDefault, description, owner, "
                    "update_time) VALUES ('', '', ?, ?, ?, ?, '', 1, '', '', "
                    "strftime('%Y-%m-%dT%H:%M:%fZ', 'now'))",
                    (layer, geometry_name, _STYLE_NAME, qml),
                )
    except sqlite3.Error as error:
        raise OSError(str(error)) from error
