import numpy as np
import pytest
import shapely

from zfl_geo.study.travel.catchments import catchments

RANDOM = np.random.default_rng(0)
PLACES = {
    "one": np.array([[3.0, 4.0]]),
    "in a line": np.column_stack([np.arange(9.0), np.zeros(9)]),
    "on a grid": np.indices((6, 6)).reshape(2, -1).T + 5e6,
    "scattered": RANDOM.uniform(0, 10, (200, 2)),
}


@pytest.mark.parametrize("customers", PLACES.values(), ids=PLACES)
@pytest.mark.parametrize("choices", [[0], [-1], [-1, 0, 2]])
def test_each_customer_is_in_its_own_facility_s_area_and_no_other(customers, choices):
    owners = np.random.default_rng(1).choice(choices, len(customers))
    areas = catchments(customers, owners, 3, 1.0)
    assert shapely.is_valid(areas).all()
    assert (shapely.intersects_xy(areas[:, None], *customers.T) == (owners == np.arange(3)[:, None])).all()
