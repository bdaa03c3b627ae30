import numpy as np
import shapely

from tests.study.making import layer, run

CUSTOMERS = np.random.default_rng(0).uniform(0, 10, (60, 2))


def test_they_stop_at_the_coast_where_the_zones_are_the_land():
    bay = shapely.box(4, 6, 6, 11)
    land = shapely.difference([shapely.box(-1, -1, 5, 11), shapely.box(5, -1, 11, 11)], bay)
    ashore = CUSTOMERS[~shapely.intersects_xy(bay, *CUSTOMERS.T)]
    covered = shapely.union_all(
        run(layer(ashore), layer(land, cost=[1, 2]), facilities=2).service_areas.geometry
    )
    assert covered.intersection(bay).area < 1e-9 and shapely.intersects_xy(covered, *ashore.T).all()


def test_a_few_plots_do_not_cut_them():
    result = run(layer(CUSTOMERS), layer([shapely.box(4, 4, 5, 5)], cost=[1]))
    assert shapely.intersects_xy(result.service_areas.geometry[0], *CUSTOMERS.T).all()


def test_they_follow_the_customers_who_pass_a_full_facility():
    result = run(layer(CUSTOMERS), existing=layer([(1, 5), (5, 5)]), facilities=0, capacity=30)
    own = result.service_areas.geometry[result.customers.columns["fac_id"] - 1]
    assert (CUSTOMERS[result.customers.columns["fac_id"] == 1, 0] > 3).any()
    assert shapely.intersects_xy(own, *CUSTOMERS.T).all()
