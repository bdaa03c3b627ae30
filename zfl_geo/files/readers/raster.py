"""GeoTIFF and ASCII grids, read with rasterio. Each band is a layer."""

import codecs
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import pyarrow as pa

from zfl_geo.errors import InputError
from zfl_geo.files.stored import Entry, Stored
from zfl_geo.study.inputs.bands import GDAL_SETTINGS, StoredBand, decoded, value_and_alpha_bands
from zfl_geo.study.inputs.rasters import check_grid
from zfl_geo.study.inputs.request import Request
from zfl_geo.study.layer.grid import Grid

_BYTE_ORDER_MARKS = (codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)


def entries(path: Path, request: Request) -> list[Entry]:
    with _opened(path) as raster:
        bands, alphas = value_and_alpha_bands([use.name == "alpha" for use in raster.colorinterp])
        titles = [raster.descriptions[band - 1] or str(band) for band in bands]
    if len(set(titles)) < len(titles):
        titles = list(map(str, bands))
    return [
        Entry(title if len(bands) > 1 else path.stem, "raster", partial(_load, path, band, alphas, request))
        for band, title in zip(bands, titles, strict=True)
    ]


def _load(path: Path, band: int, alphas: list[int], request: Request, name: str) -> Stored:
    with _opened(path) as raster:
        across_x, down_x, west, across_y, down_y, north = raster.transform[:6]
        grid = Grid(raster.width, raster.height, (west, north), (across_x, across_y), (down_x, down_y))
        check_grid(grid, name, request)
        crs = raster.crs.to_wkt(version="WKT2_2019") if raster.crs else None
        if request.wants_raster and request.window is None:
            return Stored(pa.table({}), crs=crs, grid=grid)
        left, top, width, height = window = request.window or grid.whole
        spans = (top, top + height), (left, left + width)
        stored = StoredBand(
            grid.within(window),
            raster.read(band, window=spans).ravel(),
            no_data=raster.nodatavals[band - 1],
            mask=raster.read_masks(band, window=spans).ravel(),
            alphas=[raster.read(alpha, window=spans).ravel() for alpha in alphas],
            scale=raster.scales[band - 1],
            offset=raster.offsets[band - 1],
            label=f"{raster.descriptions[band - 1] or ''} {raster.units[band - 1] or ''}",
        )
    return Stored(pa.table({}), crs=crs, band=decoded(stored, name))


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
    with warnings.catch_warnings(), rasterio.Env(**GDAL_SETTINGS):
        warnings.simplefilter("ignore")  # of a missing position, which `check_grid` reports
        try:
            with rasterio.open(path.absolute(), driver=driver) as raster:
                yield raster
        except rasterio.errors.RasterioError as error:
            with path.open("rb") as file:
                if driver == "AAIGrid" and file.read(3).startswith(_BYTE_ORDER_MARKS):
                    raise InputError(
                        f"{path.name} starts with a byte-order mark, which an ASCII grid cannot have. Save "
                        "it again with the encoding ASCII or ANSI."
                    ) from error
            kind = "a GeoTIFF" if driver == "GTiff" else "an ASCII grid"
            raise InputError(
                f"{path.name} is not {kind}, or it is damaged or cut short. Get a new copy."
            ) from error
