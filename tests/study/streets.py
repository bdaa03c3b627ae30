"""Small road networks, in metres from a spot where the projection is true to the ground."""

import numpy as np
import shapely

from tests.study.making import layer, run

CRS = "+proj=tmerc +lat_0=50 +lon_0=8 +datum=WGS84 +units=m"
BLOCK = [[(0, 0), (400, 0)], [(400, 0), (400, 300)], [(400, 300), (0, 300)], [(0, 300), (0, 0)]]


def roads(lines, crs=CRS, **columns):
    shapes = [shapely.LineString(line) if isinstance(line, list) else line for line in lines]
    return layer(shapes, crs, "roads", **columns)


def points(places, name="customers", **columns):
    return layer(places, CRS, name, **columns)


def priced(network, site, places, **options):
    """The result for a facility that stands at `site`; in metres unless another unit is given."""
    existing = points([site], "existing")
    return run(points(places), existing=existing, roads=network, facilities=0, **{"unit": "m", **options})


def trips(network, site, places, **options):
    return np.asarray(priced(network, site, places, **options).customers.columns["distance"]).tolist()
