import numpy as np
import pandas as pd
import pytest
import shapely

from benchmarks.instance import read_polygons
from benchmarks.synthetic import scatter, wiggle


def test_scattered_customers_follow_the_weights_and_repeat():
    places = pd.DataFrame({"x": [0, 100], "y": [0, 0], "people": [900, 100]})
    customers = scatter(places, "people", 2000)
    assert customers.people.sum() == pytest.approx(1000)
    assert (customers.x < 50).mean() == pytest.approx(0.9, abs=0.03)
    assert not customers.duplicated().any()
    assert customers.equals(scatter(places, "people", 2000))


def test_wiggles_are_real_detail_and_neighbours_still_fit(sample_data):
    zones = read_polygons(sample_data / "eilon50/zones.csv").geometry.to_numpy()
    detailed = wiggle(zones, 5000)
    assert shapely.get_num_coordinates(detailed).sum() == pytest.approx(5000, rel=0.01)
    assert shapely.get_num_coordinates(shapely.simplify(detailed, 1e-6)).sum() > 4900
    assert shapely.is_valid(detailed).all()
    whole = shapely.union_all(detailed)
    assert whole.area == pytest.approx(np.sum(shapely.area(detailed)), rel=1e-12)
    assert len(shapely.get_parts(whole.boundary)) == len(shapely.get_parts(shapely.union_all(zones).boundary))
