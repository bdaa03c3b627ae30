import numpy as np
import pytest

from tests.study.making import WGS84, layer
from zfl_geo.study.inputs.features import Points
from zfl_geo.study.inputs.placement.strays import warn_of_strays

EXTENTS = {
    "city": (2.2, 48.8, 2.5, 48.95),
    "country": (-4, 43, 7, 50),
    "continent": (-123, 28, -70, 48),
}


def warnings_for(lonlat):
    warnings = []
    points = Points(layer(lonlat.tolist(), WGS84), np.arange(len(lonlat)), lonlat)
    warn_of_strays(points, lonlat, warnings.append)
    return warnings


def scattered(extent, count=60):
    return np.random.default_rng(1).uniform(extent[:2], extent[2:], (count, 2))


@pytest.mark.parametrize("extent", EXTENTS)
@pytest.mark.parametrize("slip", [lambda x, y: (y, x), lambda x, y: (x, -y), lambda x, y: (0, 0)])
def test_a_slip_is_found_at_any_extent(extent, slip):
    lonlat = scattered(EXTENTS[extent])
    assert not warnings_for(lonlat)
    row = lonlat[:, 0].argmax()
    lonlat[row] = slip(*lonlat[row])
    assert f"in row {row + 1} (first" in warnings_for(lonlat)[0]


def test_a_namesake_on_another_continent():
    assert "in row 61 " in warnings_for(np.vstack([scattered(EXTENTS["country"]), [-95.5, 33.7]]))[0]


def test_zero_zero_among_the_cities_of_the_world():
    cities = np.array([(139.7, 35.7), (-74.1, 40.7), (3.4, 6.5), (151.2, -33.9), (-46.6, -23.5), (0, 0)])
    assert not warnings_for(cities[:-1])
    assert "in row 6 " in warnings_for(cities)[0]


def test_outlying_parts_of_a_country_are_no_strays():
    assert not warnings_for(np.vstack([scattered(EXTENTS["continent"]), [[-157.9, 21.3], [-149.9, 61.2]]]))
