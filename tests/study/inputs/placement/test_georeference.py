import numpy as np
import pytest
from shapely import box

from tests.study.making import WGS84, layer, run, warned
from zfl_geo import InputError

TOWNS = np.array([(2.30, 48.80), (2.40, 48.85), (2.35, 48.90), (2.32, 48.83), (2.38, 48.88)])
PARIS = box(2.2, 48.7, 2.5, 49.0)


def paris(crs=WGS84):
    return layer([PARIS], crs, name="paris.shp", cost=[1])


@pytest.mark.parametrize(("customers_crs", "zones_crs"), [(None, WGS84), (WGS84, None)])
def test_a_crs_is_shared_where_extents_overlap(customers_crs, zones_crs):
    result = run(layer(TOWNS, customers_crs), paris(zones_crs))
    assert result.total_cost == pytest.approx(run(layer(TOWNS, WGS84), paris()).total_cost)
    assert result.crs.name == WGS84
    assert warned(result, "has no CRS; took EPSG:4326")


def test_a_missing_crs_that_does_not_fit_names_its_option():
    with pytest.raises(InputError, match=r"x 230000 to 240000.*paris.shp spans.*--customers-crs"):
        run(layer(TOWNS * 1e5), paris())
    with pytest.raises(InputError, match="--zones-crs"):
        run(layer(TOWNS, WGS84), layer([box(6e5, 6e6, 7e5, 7e6)], cost=[1]))


def test_metres_labelled_as_degrees():
    with pytest.raises(InputError, match=r"cannot be degrees.*--customers-crs"):
        run(layer(TOWNS * 1e5, WGS84))


def test_latitudes_beyond_90_are_a_swap():
    with pytest.raises(InputError, match="look swapped"):
        run(layer([(1.5, 103.7), (2.0, 102.6)], WGS84))


def test_one_impossible_latitude_is_a_bad_row():
    customers = layer([*TOWNS, (2.3, 488.0)], WGS84)
    with pytest.raises(InputError, match="impossible longitude or latitude in row 6"):
        run(customers)
    assert len(run(customers, skip_invalid=True).customer_weights) == 5


@pytest.mark.parametrize("crs", [WGS84, None])
def test_a_swap_within_range_shows_against_the_zones(crs):
    with pytest.raises(InputError, match=r"meets paris.shp only with latitude and longitude .* swapped"):
        run(layer(TOWNS[:, ::-1], crs), paris())


def test_a_swap_near_the_diagonal_shows_too():
    zones = layer([box(7.0, 8.5, 8.0, 9.5)], WGS84, cost=[1])
    with pytest.raises(InputError, match="swapped"):
        run(layer([(9.0, 7.4), (9.1, 7.5), (8.9, 7.6)], WGS84), zones)


def test_layers_far_apart_show_both_extents():
    with pytest.raises(InputError, match=r"far apart.*x 12.3 to 12.4.*paris.shp spans x 2.2 to 2.5"):
        run(layer(TOWNS + np.array([10, 0]), WGS84), paris())


@pytest.mark.parametrize(
    ("zone", "sign"),
    [
        (box(29.8, 31.1, 30.2, 31.3), "swapped"),  # Alexandria
        (box(29.8, 30.5, 30.9, 31.3), "swapped"),
        (box(32.8, 24.0, 33.0, 24.2), "far apart"),
    ],
)
def test_true_layers_that_look_wrong_are_let_through_as_the_error_says(zone, sign):
    cairo, zones = layer([(31.2, 30.0), (31.25, 30.1), (31.22, 30.05)], WGS84), layer([zone], WGS84, cost=[1])
    with pytest.raises(InputError, match=f"{sign}.*give --trust-coordinates"):
        run(cairo, zones)
    result = run(cairo, zones, trust_coordinates=True)
    assert warned(result, sign) and zone.contains(result.facilities.geometry[0])


def test_two_single_points_in_one_street_are_not_far_apart():
    assert not run(layer(TOWNS[:1], WGS84), existing=layer(TOWNS[:1] + 0.001, WGS84), facilities=0).warnings


def test_customers_may_lie_beside_the_zones():
    assert not run(layer(TOWNS + np.array([0.5, 0]), WGS84), paris()).warnings


def test_a_remote_existing_site_is_only_a_warning():
    assert warned(run(layer(TOWNS, WGS84), existing=layer([(5.4, 43.3)], WGS84)), "far apart")


def test_a_stray_point_is_named_and_kept():
    result = run(layer([*TOWNS, (0, 0)], WGS84), paris())
    assert warned(result, "stray points, far from the others, in row 6 (first: 0, 0)")
    assert len(result.customer_weights) == 6


def test_degrees_on_a_plain_plane_get_a_warning():
    result = run(layer(TOWNS))
    assert (result.crs, result.unit) == (None, "units")
    assert warned(result, "--customers-crs EPSG:4326")


def test_degrees_labelled_as_metres_get_a_warning():
    assert warned(run(layer(TOWNS, "EPSG:3857")), "--customers-crs EPSG:4326")


def test_a_working_crs_needs_data_with_a_crs():
    with pytest.raises(InputError, match="--customers-crs"):
        run(layer(TOWNS), crs="EPSG:2154")


@pytest.mark.parametrize("placeholders", [1, 3])
def test_a_placeholder_latitude_is_no_swap(placeholders):
    result = run(layer([*TOWNS[:3], *[(0, 99.999999)] * placeholders], WGS84), skip_invalid=True)
    assert (len(result.customer_weights), warned(result, "impossible longitude or latitude: row")) == (
        3,
        True,
    )


def test_swapped_longitudes_that_run_across_90():
    with pytest.raises(InputError, match="look swapped"):
        run(layer([(33.7, -84.4), (41.9, -87.6), (29.8, -95.4)], WGS84))
