"""Small rasters on disk, and their travel times worked out cell by cell."""

import math
from itertools import product

import geopandas
import numpy as np
import rasterio
import shapely
from pyproj import Geod, Transformer

UTM = 32631
# On the central meridian, where a metre of the grid is 1 / 0.9996 on the ground.
IN_METRES = rasterio.Affine(1000, 0, 500_000, 0, -1000, 5_000_000)
IN_DEGREES = rasterio.Affine(0.02, 0, 10, 0, -0.01, 60)
WALK = 0.012  # minutes for each metre, at 5 km/h
STEP = 12 / 0.9996  # minutes across a cell of `IN_METRES` at that pace


def save(path, values, transform=IN_METRES, crs=UTM, **more):
    values = np.asarray(values, float)
    layout = {"width": values.shape[1], "height": values.shape[0], "count": 1, "dtype": "float64"}
    with rasterio.open(path, "w", crs=crs, transform=transform, nodata=-9999, **layout, **more) as raster:
        raster.write(np.nan_to_num(values, nan=-9999), 1)
    return path


def coordinates(places, transform):
    """No raster here is turned."""
    return places * (transform.a, transform.e) + (transform.c, transform.f)


def on_map(shapes, transform=IN_METRES, crs=UTM, **fields):
    """A frame of shapes that are given in columns and rows."""
    shapes = shapely.transform(np.array(shapes), lambda places: coordinates(places, transform))
    return geopandas.GeoDataFrame(fields, geometry=shapes, crs=crs)


def in_cells(cells, transform=IN_METRES, crs=UTM, **fields):
    """Points at the centres of (column, row) cells."""
    return on_map(shapely.points(np.array(cells) + 0.5), transform, crs, **fields)


def all_times(paces, heights, is_walked, transform, crs):
    """(cells, cells) minutes from each to each, by Floyd and Warshall."""
    height, width = paces.shape
    to_degrees, geod = Transformer.from_crs(crs, 4326, always_xy=True), Geod(ellps="WGS84")
    times = np.full((paces.size,) * 2, np.inf)
    for row, column, down, across in product(range(height), range(width), (-1, 0, 1), (-1, 0, 1)):
        here, there = (row, column), (row + down, column + across)
        if not (0 <= there[0] < height and 0 <= there[1] < width) or np.isnan(paces[here] + paces[there]):
            continue
        if np.isnan(paces[row, there[1]]) and np.isnan(paces[there[0], column]):
            continue
        start, end = (
            to_degrees.transform(*coordinates(np.array([x, y]) + 0.5, transform)) for y, x in (here, there)
        )
        metres, speeding = geod.inv(*start, *end)[2], 1.0
        if heights is not None and metres:
            speeding = math.exp(-3.5 * abs((heights[there] - heights[here]) / metres + 0.05) + 0.175)
        pace = sum(paces[cell] / (speeding if is_walked[cell] else 1) for cell in (here, there)) / 2
        times[row * width + column, there[0] * width + there[1]] = metres * pace
    for via in range(paces.size):
        times = np.minimum(times, times[:, via, None] + times[via])
    return times
