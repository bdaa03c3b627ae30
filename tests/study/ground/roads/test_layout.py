"""Untidy lines give the distances that can be worked out by hand, or a message with the fix."""

import numpy as np
import pytest
import shapely
from pytest import approx

from tests.study.making import WGS84, geodesic_km, layer, reprojected, run, warned
from tests.study.streets import BLOCK, CRS, points, priced, roads, trips
from zfl_geo import InputError, NoPlanError

# Two streets that cross at (0, 0) with no vertex there, and meet by a loop.
CROSS = [[(-500, 0), (500, 0)], [(0, -500), (0, 500)], [(500, 0), (500, 500), (0, 500)]]


def close(*values):
    return approx(list(values), abs=0.02)


def test_a_bridge_joins_nothing():
    assert trips(roads(CROSS), (-100, 0), [(0, -100)]) == close(600 + 1000 + 600)


def test_crossings_join_when_asked_unless_the_layer_calls_one_a_bridge():
    assert trips(roads(CROSS), (-100, 0), [(0, -100)], roads_join="crossings") == close(200)
    lines = [CROSS[0], [(0, -500), (0, -20)], [(0, -20), (0, 20)], [(0, 20), (0, 500)], CROSS[2]]
    bridged = roads(lines, bridge=["no", None, "yes", "F", ""])
    assert trips(bridged, (-100, 0), [(0, -100)], roads_join="crossings") == close(2200)


def test_a_grid_that_was_never_noded_is_named():
    grid = [[(-50, y), (350, y)] for y in range(0, 400, 100)] + [
        [(x, -50), (x, 350)] for x in range(0, 400, 100)
    ]
    assert warned(priced(roads(grid), (0, 0), [(0, 0)], unserved_cost=1), "give --roads-join crossings")
    result = priced(roads(grid), (0, 0), [(300, 300), (0, 0)], roads_join="crossings")
    assert (result.total_cost, result.warnings) == (approx(600), [])


def test_lines_join_at_a_shared_inner_vertex():
    lines = [[(-500, 0), (0, 0), (500, 0)], [(0, -500), (0, 0), (0, 500)]]
    assert trips(roads(lines), (-100, 0), [(0, -100)]) == close(200)


@pytest.mark.parametrize(("gap", "tolerance"), [(0, None), (0, 0), (0.008, None), (-0.008, None), (3, 5)])
def test_an_end_joins_a_line_within_the_tolerance(gap, tolerance):
    network = roads([[(-500, 0), (500, 0)], [(0, gap), (0, 500)]])
    assert trips(network, (-100, 0), [(0, 100)], roads_tolerance=tolerance) == close(200)


def test_an_end_that_falls_short_is_named_with_the_tolerance_that_mends_it():
    network = roads([*BLOCK, [(200, 0), (200, 299.55)]])
    result = priced(network, (200, 290), [(190, 300)])
    assert result.total_cost == approx(290 + 200 + 300 + 190)
    assert warned(result, "in row 5. If the lines should meet, give --roads-tolerance 0.5")
    assert trips(network, (200, 290), [(190, 300)], roads_tolerance=0.5) == close(20)


@pytest.mark.parametrize("crs", [CRS, None])
def test_a_street_that_ends_under_a_bridge_falls_short_of_nothing(crs):
    network = roads([*BLOCK, [(200, 0), (200, 200), (395, 280), (395, 300)]], crs, bridge=[0, 0, 1, 0, 0])
    assert not run(layer([(0, 0), (400, 0)], crs), roads=network).warnings


def test_a_line_may_close_on_itself_but_not_join_the_middle_of_a_bridge():
    loop = roads([[(0, 0), (400, 0), (400, 300), (200, 300), (200, 0.005)]])
    assert trips(loop, (0, 0), [(200, 100)]) == close(300)
    under = roads([*BLOCK, [(0, 0), (200, 299.995)]], bridge=[0, 0, 1, 0, 0])
    assert trips(under, (400, 290), [(200, 299)], skip_invalid=True)[0] > 1000


def test_an_end_on_a_long_line_in_degrees_joins_it():
    lines = [[(8.0, 60.0), (8.4, 60.0)], [(8.2, 60.0), (8.2, 60.1)]]
    result = run(
        layer([(8.2, 60.1)], WGS84), existing=layer([(8, 60)], WGS84), roads=roads(lines, WGS84), facilities=0
    )
    assert result.total_cost == approx(geodesic_km([(8, 60), (8.2, 60.1)], (8.2, 60)).sum(), rel=1e-5)


@pytest.mark.parametrize("crs", [WGS84, "EPSG:3857", CRS.replace("units=m", "units=us-ft")])
def test_lengths_are_those_on_the_ground_in_any_crs(crs):
    network = roads([reprojected(line, CRS, crs).tolist() for line in BLOCK], crs)
    assert trips(network, (0, 0), [(400, 200)]) == close(600)


def test_roads_cross_the_180th_meridian():
    lines = [[(179.9, -16.8), (179.99, -16.8), (-179.95, -16.8)], [(-179.95, -16.8), (-179.95, -16.9)]]
    ends = layer([(-179.95, -16.9)], WGS84), layer([(179.9, -16.8)], WGS84)
    result = run(ends[0], existing=ends[1], roads=roads(lines, WGS84), facilities=0)
    assert result.total_cost == approx(geodesic_km([lines[0][0], lines[1][1]], lines[1][0]).sum(), rel=1e-5)
    assert [part.bounds[2] - part.bounds[0] for part in result.allocations.geometry[0].geoms] == approx(
        [0.05, 0.1]
    )


def test_parts_repeated_vertices_heights_and_empty_lines():
    shapes = [
        "MULTILINESTRING Z ((0 0 5, 400 0 9, 400 0 9), (400 300 0, 0 300 0))",
        "GEOMETRYCOLLECTION (MULTILINESTRING ((400 0, 400 300)), POINT (1 1))",
        "LINESTRING (7 7, 7 7)",
    ]
    assert trips(roads(shapes), (0, 0), [(0, 300)]) == close(1100)
    with pytest.raises(InputError, match="points or polygons where lines are needed in row 4"):
        trips(roads([*shapes, shapely.box(0, 0, 1, 1)]), (0, 0), [(0, 300)])


def test_a_street_drawn_once_each_way_is_two_way_at_each_ones_speed():
    network = roads([[(0, 0), (1000, 0)], [(1000, 0), (0, 0)]], oneway=[1, 1], speed=[60, 30])
    assert trips(network, (500, 0), [(1000, 0), (0, 0)], unit="min") == approx([0.5, 1])


def test_nothing_attaches_to_a_stray_piece_or_a_one_way_trap():
    network = roads([*BLOCK, [(100, 40), (150, 40)], [(400, 0), (500, 0)]], oneway=[0, 0, 0, 0, 0, 1])
    result = priced(network, (0, 0), [(120, 41), (500, 100)])
    assert result.customers.columns["distance"].tolist() == close(120 + 41, 500 + 100)
    assert "Left out 2 pieces of road (150 m)" in " ".join(result.travel.notes)
    assert warned(result, "left out 10% of the roads' length")


@pytest.mark.parametrize("join", ["vertices", "crossings"])
def test_a_network_with_nowhere_to_stand_is_refused(join):
    with pytest.raises(InputError, match="each is a motorway, bridge or tunnel"):
        trips(roads(BLOCK, bridge=[1] * 4), (0, 0), [(400, 0)], roads_join=join)
    with pytest.raises(InputError, match="there and back"):
        trips(roads(BLOCK[:3], oneway=[1, 1, 1]), (0, 0), [(400, 0)])


def test_islands_serve_their_own_customers():
    network = roads([[(0, 0), (1000, 0)], [(0, 300), (500, 300)]])
    customers = points([(0, 0), (900, 0), (0, 290)], weight=[2, 1, 1])
    assert run(customers, roads=network, facilities=2, unit="m").total_cost == approx(910)
    with pytest.raises(NoPlanError, match=r"2 separate pieces.*no route to customer 3\. Build at least 2"):
        run(customers, roads=network, facilities=1)
    with pytest.raises(NoPlanError, match="are on a piece of roads that has no facility"):
        priced(network, (0, 0), [(0, 290)])
    result = run(customers, roads=network, facilities=1, unserved_cost=5)
    assert np.isnan(result.customers.columns["distance"]).tolist() == [False, False, True]


@pytest.mark.parametrize(("offset", "pieces"), [(500, 1), (5000, 2)])
def test_a_small_piece_is_an_island_only_if_it_lies_well_apart(offset, pieces):
    network = roads([[(x, 0) for x in range(0, 200_001, 500)], [(0, offset), (12_000, offset)]])
    assert priced(network, (0, 0), [(100, 0)]).travel.roads["pieces"] == pieces


def test_a_one_way_road_between_two_towns_is_travelled_but_not_attached_to():
    network = roads([[(0, 0), (500, 0)], [(500, 0), (900, 0)], [(900, 0), (1400, 0)]], oneway=[0, 1, 0])
    assert trips(network, (0, 0), [(1400, 0), (600, 0), (600, 75)]) == close(1400, 600, 625)
    with pytest.raises(NoPlanError, match="no route"):
        trips(network, (0, 0), [(1400, 0)], direction="inbound")


def test_points_far_from_the_roads_are_named_and_roads_elsewhere_are_refused():
    assert warned(priced(roads(BLOCK), (0, 0), [(0, 9), (0, -3000)]), "by up to 3 km, in row 2")
    with pytest.raises(InputError, match="miss the customers: the nearest is 20 km"):
        priced(roads(BLOCK), (0, 0), [(0, -20_000), (900, -25_000)])


def test_a_plain_plane_keeps_its_own_units():
    tiny = roads([(np.array(line) / 1e5).tolist() for line in BLOCK], None)
    result = run(layer([(0, 0), (0.004, 0.002)], weight=[2, 1]), roads=tiny)
    assert (result.total_cost, result.unit) == (approx(0.006), "units")
