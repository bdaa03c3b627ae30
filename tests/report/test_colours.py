from itertools import combinations

import numpy as np
import pytest
from scipy.spatial import KDTree, Voronoi

from zfl_geo.study.results.facilities.colours import PALETTE, facility_colours
from zfl_geo.study.results.layers.shading import cost_bands, zone_shades

# Linear RGB as people with each kind of full colour blindness see it: Machado, Oliveira and Fernandes, 2009.
VISION = {
    "typical": np.eye(3),
    "protanopia": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    "deuteranopia": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    "tritanopia": [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
}
RGB_TO_XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])


def cielab(colour, vision):
    linear = (np.array(list(bytes.fromhex(colour[1:]))) / 255) ** 2.2
    x, y, z = np.cbrt(RGB_TO_XYZ @ np.clip(np.dot(vision, linear), 0, 1) / RGB_TO_XYZ.sum(axis=1))
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])


@pytest.mark.parametrize("vision", VISION)
def test_colour_blind_readers_can_tell_the_palette_apart(vision):
    seen = [cielab(colour, VISION[vision]) for colour in PALETTE]
    assert min(np.linalg.norm(one - other) for one, other in combinations(seen, 2)) > 15  # 2.3 is noticeable


@pytest.mark.parametrize("count", [2, 8, 9, 60, 2000])
def test_facilities_that_share_a_border_differ(count):
    random = np.random.default_rng(count)
    points, customers = random.random((count, 2)), random.random((5_000, 2))
    colours = facility_colours(points, customers, KDTree(points).query(customers)[1])
    borders = Voronoi(points).ridge_points if count > 2 else [(0, 1)]
    assert len(colours) == count
    assert not [pair for pair in borders if colours[pair[0]] == colours[pair[1]]]


def test_distant_facilities_differ_where_their_customers_meet():
    points = np.column_stack([np.arange(30.0), np.zeros(30)])
    customers = np.array([[0, 1], [0, 2], [50, 50]], dtype=float)
    for far in range(1, 30):
        colours = facility_colours(points, customers, np.array([0, far, -1]))
        assert colours[0] != colours[far]


def test_facilities_on_one_spot_and_no_served_customer():
    assert len(set(facility_colours(np.zeros((20, 2)), np.zeros((5, 2)), np.full(5, -1)))) == len(PALETTE)


def test_zone_shades_darken_with_cost_and_leave_closed_zones_out():
    costs = np.array([np.nan, *range(100, 0, -1)])
    bands = cost_bands(costs)
    assert [(band.lowest, band.highest) for band in bands] == [(low, low + 19) for low in range(1, 100, 20)]
    closed, *shades = zone_shades(costs, bands)
    lightness = [cielab(shade, np.eye(3))[0] for shade in shades]
    assert closed is None
    assert lightness == sorted(lightness)
    assert len(set(shades)) == 5


def test_zones_that_are_all_closed_have_no_bands():
    costs = np.full(3, np.nan)
    assert zone_shades(costs, cost_bands(costs)) == [None] * 3
