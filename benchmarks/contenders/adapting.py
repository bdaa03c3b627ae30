"""What a careful analyst does for a tool that knows neither the globe nor zones. None of it is timed."""

import numpy as np
import shapely
from pyproj import Proj

from benchmarks.instance import Instance

SCIPY_METRICS = {"euclidean": "euclidean", "manhattan": "cityblock"}


def to_plane(instance: Instance, points: np.ndarray, inverse: bool = False) -> np.ndarray:
    """Lon/lat as kilometres in an equidistant projection centred on the customers, or back."""
    if not instance.geographic:
        return points
    lon, lat = instance.customers.mean(axis=0)
    projection = Proj(proj="aeqd", lon_0=lon, lat_0=lat, ellps="WGS84", units="km")
    return np.column_stack(projection(points[:, 0], points[:, 1], inverse=inverse))


def onto_open_land(instance: Instance, sites: np.ndarray) -> np.ndarray:
    if instance.zones is None:
        return sites
    points = shapely.points(sites)
    zones = instance.zones[shapely.STRtree(instance.zones).nearest(points)]
    return shapely.get_coordinates(shapely.shortest_line(zones, points))[::2]
