import numpy as np
import pandas as pd
import pytest
import shapely

from zfl_geo.errors import InputError
from zfl_geo.files.crs import make_crs
from zfl_geo.files.dataframes import to_frame
from zfl_geo.files.read import read_layer
from zfl_geo.study.results.layers.table import Table


def test_a_geodataframe_with_an_index_and_pandas_own_types(shops):
    shops["staff"] = pd.array([3, None], dtype="Int64")
    shops["kind"] = pd.Categorical(["big", None])
    shops["mixed"] = [1, "two"]
    shops["area"] = shops.to_crs(2154).buffer(1)
    layer = read_layer(shops.set_index("code").rename_geometry("site"), "customers")
    assert {name: column.tolist() for name, column in layer.columns.items()} == {
        "code": ["0001", "0020"],
        "town": ["Orléans", "Besançon"],
        "demand": [1200.5, 30],
        "staff": [3, None],
        "kind": ["big", None],
        "mixed": ["1", "two"],
    }
    assert (layer.geometry[0].x, layer.crs.name) == (1.9, "EPSG:4326")


def test_bands_and_periods_are_kept_as_text(shops):
    shops["band"] = pd.cut(shops["demand"], [0, 100, 2000])
    shops["month"] = pd.period_range("2020-01", periods=2, freq="M")
    columns = read_layer(shops, "customers").columns
    assert columns["band"].tolist() == ["(100, 2000]", "(0, 100]"]
    assert columns["month"].tolist() == ["2020-01", "2020-02"]


def test_a_dataframe_with_coordinates_or_shapes():
    assert read_layer(pd.DataFrame({"Lon": [1.5], "Lat": ["2,5"]}), "customers").geometry[0].y == 2.5
    assert read_layer(pd.DataFrame({"shape": [shapely.box(0, 0, 2, 2)]}), "zones").geometry[0].area == 4
    assert len(read_layer(pd.DataFrame({"x": [], "y": []}), "customers").geometry) == 0


def test_anything_else_is_refused():
    with pytest.raises(InputError, match="zones must be a path, a GeoDataFrame or a DataFrame, not list"):
        read_layer([1, 2], "zones")


def test_to_frame_keeps_whole_numbers_whole_and_a_field_called_geometry():
    columns = {"fac_id": np.array([2**53 + 1, None]), "geometry": np.array(["round", None])}
    frame = to_frame(Table(shapely.points([[0, 1], [2, 3]]), columns), make_crs("EPSG:2154"))
    assert frame["fac_id"].tolist() == [2**53 + 1, pd.NA]
    assert (frame["geometry_2"][0], frame.geometry[1].x, frame.crs.to_epsg()) == ("round", 2, 2154)
