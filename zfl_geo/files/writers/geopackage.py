"""GeoPackage: every layer in one file, styled for QGIS, beside whatever else the file holds."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pyarrow as pa

from zfl_geo.files.writers import gdal
from zfl_geo.files.writers.output import Output, fields_of, with_distinct_names
from zfl_geo.styles import layer_style

_STYLE_NAME = "zfl-geo"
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
    styles = {}
    for name, table in output.layers.items():
        fields = with_distinct_names(fields_of(table), name, gdal.RESERVED)
        # The key and the geometry give way, so that a user's own `fid` stays an ordinary field.
        options = {"FID": gdal.unused_name("fid", fields)}
        if table.geometry is not None:
            options["GEOMETRY_NAME"] = gdal.unused_name("geom", fields)
            if output.crs is None:
                options["SRID"] = "-1"  # the standard's undefined plane; its 0 means undefined degrees
            if output.result:
                styles[name] = (options["GEOMETRY_NAME"], layer_style(name, output.result))  # type: ignore[arg-type]
        gdal.write_layer(path, "GPKG", name, fields, table.geometry, output.crs, **options)
    if styles:
        _store_styles(path, styles)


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
