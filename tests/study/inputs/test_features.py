from dataclasses import replace

import numpy as np
import pytest
import shapely
from shapely import box

from tests.study.making import WGS84, layer, run, warned, xy
from zfl_geo import InputError, limits
from zfl_geo.study.inputs.features import read_polygons


@pytest.mark.parametrize(
    ("shape", "weight", "fault"),
    [
        (None, 1, "no geometry"),
        ("POINT EMPTY", 1, "no geometry"),
        ((np.inf, 0), 1, "no geometry"),
        ((-1.7976931348623157e308, 0), 1, "no geometry"),
        ((np.nan, 3), 1, "no geometry"),
        ((5, 5), None, "no usable weight in 'weight'"),
        ((5, 5), "n/a", "no usable weight in 'weight'"),
        ((5, 5), 3.4e38, "no usable weight in 'weight'"),
    ],
)
def test_bad_rows_are_named_or_skipped(shape, weight, fault):
    customers = replace(layer([(0, 0), shape, (4, 0)], weight=[1, weight, 2]), rows=np.array([2, 3, 4]))
    with pytest.raises(InputError, match=f"{fault} in row 3.*--skip-invalid"):
        run(customers)
    result = run(customers, skip_invalid=True)
    assert result.total_cost == pytest.approx(4)
    assert result.customers.columns["cust_id"].tolist() == [1, 3]
    assert warned(result, f"skipped 1 row with {fault}")


@pytest.mark.parametrize("role", ["zones", "existing", "candidates"])
def test_empty_layers_are_refused(role):
    with pytest.raises(InputError, match=f"none.shp is empty.*--{role}"):
        run(layer([(0, 0)]), **{role: layer([], name="none.shp")})


def test_z_and_single_multipoints_are_plain_points():
    result = run(layer(["POINT Z (0 0 900)", "MULTIPOINT (3 4)"]))
    assert result.total_cost == pytest.approx(5)
    assert not shapely.has_z(result.customers.geometry).any()
    assert not result.warnings


def test_a_multipoint_shares_its_weight():
    result = run(layer(["MULTIPOINT (0 3, 4 0)", (0, 0)], weight=[2, 10]))
    assert result.customer_weights.tolist() == [1, 1, 10]
    assert result.total_cost == pytest.approx(7)
    assert warned(result, "several points in row 1")


def test_a_polygon_customer_is_a_point_inside_it():
    horseshoe = box(0, 0, 10, 10) - box(1, 1, 9, 10)
    result = run(layer([horseshoe]))
    assert horseshoe.contains(result.customers.geometry[0])
    assert warned(result, "a point inside")


def test_points_are_no_zones():
    with pytest.raises(InputError, match="zones must be polygons"):
        run(layer([(0, 0)]), layer([(0, 0)], cost=[1]))


@pytest.mark.parametrize(
    ("wkt", "area"),
    [
        ("POLYGON ((0 0, 2 2, 2 0, 0 2, 0 0))", 2),  # bow tie
        ("MULTIPOLYGON (((0 0, 2 0, 2 2, 0 2, 0 0)), ((1 1, 3 1, 3 3, 1 3, 1 1)))", 7),  # parts overlap
        ("POLYGON ((0 0, 3 0, 3 3, 1 3, 1 1, 4 1, 4 4, 0 4, 0 0))", 15),  # loops over itself
        ("POLYGON ((0 0, 2 0, 2 2, 0 2, 0 0), (5 5, 6 5, 6 6, 5 6, 5 5))", 5),  # an island as a hole
        ("POLYGON ((0 0, 4 0, 4 4, 9 9, 4 4, 0 4, 0 0), (1 1, 2 1, 2 2, 1 2, 1 1))", 15),  # a spike
        ("GEOMETRYCOLLECTION (POLYGON ((0 0, 2 0, 2 2, 0 2, 0 0)), LINESTRING (0 0, 9 9))", 4),
        ("POLYGON Z ((0 0 1, 2 0 2, 2 2 3, 0 2 4, 0 0 1))", 4),
    ],
)
def test_repair_keeps_the_area(wkt, area):
    (shape,) = read_polygons(layer([wkt]), False, print).shapes
    assert shape.is_valid and not shape.has_z and shape.geom_type.endswith("Polygon")
    assert shape.area == pytest.approx(area)


@pytest.mark.filterwarnings("ignore:invalid value")
def test_a_zone_with_a_missing_vertex_is_a_bad_row():
    torn = shapely.Polygon([(0, 0), (1, 0), (np.nan, np.nan), (1, 1)])
    with pytest.raises(InputError, match="no geometry in row 1"):
        run(layer([(0, 0)]), layer([torn, box(3, 3, 4, 4)], cost=[1, 2]))


def test_a_zone_with_no_area_is_left_out():
    result = run(layer([(0, 0)]), layer(["POLYGON ((0 0, 1 0, 2 0, 0 0))", box(0, 3, 1, 4)], cost=[1, 5]))
    assert result.total_cost == pytest.approx(8)
    assert warned(result, "row 1, with no area")


@pytest.mark.parametrize("east", [-179, 181])
def test_a_zone_drawn_across_180_covers_the_short_way(east):
    zones = layer([shapely.Polygon([(179, -17), (east, -17), (east, -16), (179, -16)])], WGS84, cost=[5])
    result = run(layer([(-179.9, -16.5)], WGS84), zones)
    assert xy(result.facilities)[0] == pytest.approx([-179.9, -16.5])


def test_limits(monkeypatch):
    monkeypatch.setattr(limits, "MAX_CUSTOMERS", 2)
    monkeypatch.setattr(limits, "MAX_ZONE_VERTICES", 4)
    with pytest.raises(InputError, match="more than 2 rows"):
        run(layer(["MULTIPOINT (0 0, 1 1, 2 2)"]))
    with pytest.raises(InputError, match="more than 4 vertices"):
        run(layer([(0, 0)]), layer([box(0, 0, 1, 1)], cost=[1]))
    with pytest.raises(InputError, match="limit of 5,000"):
        run(layer([(0, 0)]), facilities=5001)
