"""Makes up the valley: 30 by 24 km of hills, with a river, a lake, two roads and its villages."""

from pathlib import Path

import geopandas
import numpy as np
import rasterio
import shapely
from scipy.ndimage import gaussian_filter

HERE = Path(__file__).parent
CRS, WEST, NORTH = 32736, 500_000, 8_500_000
CELL, WIDTH, HEIGHT = 250, 120, 96
SPEEDS = """class,label,speed,mode
1,Farmland,4.5,WALKING
2,Scrub,3,WALKING
3,Forest,2,WALKING
4,Water,0,WALKING
"""


def on_map(columns, rows):
    return np.column_stack([WEST + CELL * np.asarray(columns), NORTH - CELL * np.asarray(rows)])


def river_at(rows):
    return 58 + 9 * np.sin(rows / 13) + 3 * np.sin(rows / 5)


def save(name, values):
    layout = {"width": WIDTH, "height": HEIGHT, "count": 1, "dtype": values.dtype, "compress": "deflate"}
    place = {"crs": CRS, "transform": rasterio.Affine(CELL, 0, WEST, 0, -CELL, NORTH)}
    with rasterio.open(HERE / name, "w", **layout, **place) as raster:
        raster.write(values, 1)


def main():
    random = np.random.default_rng(4)
    rows, columns = np.mgrid[:HEIGHT, :WIDTH] + 0.5
    hills, woods = (gaussian_filter(random.normal(size=rows.shape), size) for size in (6, 3))
    from_river = np.abs(columns - river_at(rows))
    heights = 600 + from_river * (9 + 5 * hills / hills.std()).clip(1)
    cover = 1 + np.digitize(heights + 90 * woods / woods.std(), [850, 1050])
    cover[np.hypot(columns - river_at(74), (rows - 74) / 1.5) < 7] = 4
    save("elevation.tif", heights.astype(np.int16))
    save("land_cover.tif", cover.astype(np.uint8))
    (HERE / "speeds.csv").write_text(SPEEDS)

    odds = (np.array([0, 5, 2, 0.5, 0])[cover] * (from_river > 2.5)).ravel()
    cells = random.choice(odds.size, 240, replace=False, p=odds / odds.sum())
    places = shapely.points(on_map(columns.ravel()[cells], rows.ravel()[cells]))
    down, across = np.arange(HEIGHT + 1.0), np.arange(WIDTH + 1.0)
    roads = [on_map(across, 30 + 6 * np.sin(across / 17)), on_map(36 + 5 * np.sin(down / 15), down)]
    layers = {
        "villages": ({"people": random.lognormal(6, 0.7, len(cells)).round().astype(int)}, places),
        "clinics": ({"name": ["Crossroads", "Lakeside"]}, shapely.points(on_map([40.5, 72.5], [34.5, 68.5]))),
        "river": ({}, [shapely.LineString(on_map(river_at(down), down))]),
        "roads": ({"speed": [15, 10]}, list(map(shapely.LineString, roads))),
    }
    for name, (fields, shapes) in layers.items():
        layer = geopandas.GeoDataFrame(fields, geometry=shapes, crs=CRS).to_crs(4326)
        layer.to_file(HERE / f"{name}.geojson", COORDINATE_PRECISION=6)


if __name__ == "__main__":
    main()
