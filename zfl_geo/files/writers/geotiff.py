"""The raster of travel times, as a GeoTIFF."""

import numpy as np
from rasterio import MemoryFile
from rasterio.transform import Affine

from zfl_geo.study.travel.travel import Times


def times_as_geotiff(times: Times) -> bytes:
    grid = times.grid
    layout = {"width": grid.width, "height": grid.height, "count": 1, "dtype": np.float32}
    place = {"crs": times.crs and times.crs.wkt, "transform": Affine.from_gdal(*grid.for_gdal)}
    with MemoryFile() as file:
        with file.open(driver="GTiff", nodata=times.NO_DATA, compress="deflate", **layout, **place) as raster:
            raster.write(times.stored(), 1)
            raster.descriptions, raster.units = (times.TITLE,), ("min",)
        return bytes(file.read())
