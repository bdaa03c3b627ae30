"""GeoTIFF and ASCII grids, read with rasterio. Each band is a layer."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from zfl_geo.errors import InputError
from zfl_geo.files.stored import Entry, Stored
from zfl_geo.study.ground.grid import Grid
from zfl_geo.study.inputs.rasters import Band, check_grid
from zfl_geo.study.inputs.request import Request


def entries(path: Path, request: Request) -> list[Entry]:
    with _opened(path) as raster:
        uses = [use.name for use in raster.colorinterp]
        if {"red", "green", "blue"} <= set(uses):
            raise InputError(
                f"{path.name} is a picture in red, green and blue. Export the values that it shows."
            )
        bands = [band for band, use in zip(raster.indexes, uses, strict=True) if use != "alpha"]
        titles = [raster.descriptions[band - 1] or str(band) for band in bands]
    if len(set(titles)) < len(titles):
        titles = list(map(str, bands))
    return [
        Entry(title if len(bands) > 1 else path.stem, "raster", partial(_load, path, band, request))
        for band, title in zip(bands, titles, strict=True)
    ]


def _load(path: Path, band: int, request: Request, name: str) -> Stored:
    with _opened(path) as raster:
        across_x, down_x, west, across_y, down_y, north = raster.transform[:6]
        grid = Grid(raster.width, raster.height, (west, north), (across_x, across_y), (down_x, down_y))
        check_grid(grid, name, request)
        cells = raster.read(band, masked=True)
        scale, offset = raster.scales[band - 1], raster.offsets[band - 1]
        label = f"{raster.descriptions[band - 1] or ''} {raster.units[band - 1] or ''}"
        crs = raster.crs.to_wkt(version="WKT2_2019") if raster.crs else None
    if cells.dtype.kind == "c":
        raise InputError(f"{name} holds complex numbers, which are neither weights nor costs.")
    if (scale, offset) == (1, 0):
        values = cells.astype(np.result_type(cells.dtype, np.float32), copy=False).filled(np.nan)
    else:
        values = cells.astype(float).filled(np.nan) * scale + offset
    return Stored(pa.table({}), crs=crs, band=Band(grid, values.ravel(), label))


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    try:
        import rasterio
    except ImportError as error:
        raise InputError(
            f'{path.name} is a raster, which needs rasterio: pip install "zfl-geo[raster]"'
        ) from error
    # The driver is named, since GDAL would pick one by content, and some follow links to servers.
    driver = "GTiff" if path.suffix.lower() in (".tif", ".tiff") else "AAIGrid"
    # Left alone, GDAL rounds an ASCII grid's numbers to seven digits.
    with warnings.catch_warnings(), rasterio.Env(AAIGRID_DATATYPE="Float64"):
        warnings.simplefilter("ignore")  # of a missing position, which `check_grid` reports
        try:
            with rasterio.open(path.absolute(), driver=driver) as raster:
                yield raster
        except rasterio.errors.RasterioError as error:
            kind = "a GeoTIFF" if driver == "GTiff" else "an ASCII grid"
            raise InputError(
                f"{path.name} is not {kind}, or it is damaged or cut short. Get a new copy."
            ) from error
