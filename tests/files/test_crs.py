import pickle

import geopandas
import numpy as np
import pyproj
import pytest
import shapely

from zfl_geo.errors import InputError
from zfl_geo.files.crs import make_crs
from zfl_geo.files.read import read_layer


def test_longitude_comes_first_and_failures_are_infinite():
    points = make_crs("EPSG:4326").transform(np.array([[90.0, 0.0], [0.0, 95.0]]), make_crs("EPSG:3857"))
    assert points[0] == pytest.approx([6_378_137 * np.pi / 2, 0])
    assert np.isinf(points[1]).all()


@pytest.mark.parametrize("count", [0, 1])
def test_few_points(count):
    assert make_crs("4326").transform(np.zeros((count, 2)), make_crs("3857")).shape == (count, 2)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("epsg:2263", "EPSG:2263"),
        ("OGC:CRS84", "EPSG:4326"),
        ("EPSG:4979", "EPSG:4326"),
        (pyproj.CRS(27700).to_wkt("WKT1_ESRI"), "EPSG:27700"),
        ("+proj=tmerc +lon_0=12.3 +datum=WGS84", "Transverse Mercator"),
    ],
)
def test_names_survive_pickling(text, name):
    assert pickle.loads(pickle.dumps(make_crs(text))).name == name


@pytest.mark.parametrize("text", ["EPSG:0", "nonsense", "", "EPSG:4978"])
def test_what_is_no_map_crs_is_refused(text):
    with pytest.raises(InputError, match="such as EPSG:4326"):
        make_crs(text)


def test_layers_read_together_keep_their_places_when_their_systems_share_only_a_name(tmp_path):
    path = tmp_path / "shops.gpkg"
    for name, meridian in (("west", 8.3), ("east", 10.3)):
        crs = f"+proj=tmerc +lon_0={meridian} +ellps=GRS80"
        geopandas.GeoDataFrame(geometry=[shapely.Point(0, 5e6)], crs=crs).to_file(path, layer=name)
    layer = read_layer(path, "customers", layer=["west", "east"])
    degrees = layer.crs.transform(shapely.get_coordinates(layer.geometry), make_crs("EPSG:4326"))
    assert degrees[:, 0] == pytest.approx([8.3, 10.3])
