import pytest
from shapely import Polygon, box

from tests.study.making import WGS84, layer, run, warned
from zfl_geo import InputError

UTM = "EPSG:32631"
WEST, EAST = (500_000, 5_000_000), (503_000, 5_004_000)


@pytest.mark.parametrize("slip", [(1e12, 1e12), (500_000, 5e8), (5e8, 5_000_000)])
@pytest.mark.parametrize("crs", [UTM, "EPSG:3857"])
def test_a_customer_that_is_nowhere_on_earth(crs, slip):
    with pytest.raises(InputError, match=f"shops: .* nowhere on Earth in {crs} in row 2.*--skip-invalid"):
        run(layer([WEST, slip, EAST], crs, name="shops"))


def test_skipping_it_keeps_the_other_rows_ids_and_weights():
    result = run(layer([WEST, (1e12, 1e12), EAST], UTM, weight=[3, 9, 2]), skip_invalid=True)
    assert result.customers.columns["cust_id"].tolist() == [1, 3]
    assert result.total_cost == pytest.approx(2 * 5 / 0.9996)
    assert warned(result, "skipped 1 row")


def test_sites_and_zones_are_checked_too():
    customers = layer([WEST, EAST], UTM)
    with pytest.raises(InputError, match=r"depots: .* nowhere on Earth .* row 2"):
        run(customers, existing=layer([WEST, (1e12, 1e12)], UTM, name="depots"))
    zones = layer([box(*WEST, *EAST), Polygon([WEST, (1e12, 0), EAST])], UTM, name="plots", cost=[1, 2])
    with pytest.raises(InputError, match=r"plots: .* nowhere on Earth .* row 2"):
        run(customers, zones)


def test_web_mercator_may_run_on_past_180():
    assert run(layer([(20_037_000, 0), (20_039_000, 0)], "EPSG:3857")).total_cost == pytest.approx(2)


def test_a_facility_that_the_customers_crs_cannot_show():
    zones = layer([box(1, 44, 5, 46), box(92, -1, 94, 1)], WGS84, cost=[1e9, 1])
    with pytest.raises(InputError, match="beyond what the CRS of shops can show"):
        run(layer([WEST, EAST], UTM, name="shops"), zones)
