"""Random studies with random options, with every rule of the model recomputed from the written layers."""

from dataclasses import dataclass

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely

import zfl_geo
from tests.study.making import geodesic_km

CRS = "EPSG:32633"
CORNER = np.array([500_000, 5_000_000])
SIDE = 10_000  # metres
TOLERANCE = 1e-6

pytestmark = pytest.mark.filterwarnings("ignore::zfl_geo.ZflWarning")


@dataclass
class Written:
    given: dict
    facilities: geopandas.GeoDataFrame
    allocations: geopandas.GeoDataFrame
    customers: geopandas.GeoDataFrame
    run: pd.Series

    @property
    def new(self):
        return self.facilities[~self.facilities.existing.astype(bool)]

    def kilometres(self, start, end):
        if self.given.get("metric") == "manhattan":
            return (
                np.abs(start.get_coordinates().to_numpy() - end.get_coordinates().to_numpy()).sum(axis=1)
                / 1000
            )
        return geodesic_km(*(ends.to_crs(4326).get_coordinates().to_numpy() for ends in (start, end)))


def random_study(rng):
    def points(count, **columns):
        xy = CORNER + rng.uniform(-SIDE / 2, SIDE / 2, (count, 2))
        # Centred on the central meridian, where the CRS's north is true north.
        return geopandas.GeoDataFrame(
            columns, geometry=shapely.points(xy - xy.mean(axis=0) + CORNER), crs=CRS
        )

    def blobs(count, radius, **columns):
        discs = points(count).buffer(radius).simplify(radius / 8)
        bites = discs.translate(*rng.uniform(-radius / 2, radius / 2, 2)).scale(0.5, 0.6)
        return geopandas.GeoDataFrame(columns, geometry=discs.scale(1, 0.7).difference(bites), crs=CRS)

    zones = blobs(6, 3000, cost=[*rng.uniform(5, 30, 5), np.nan], limit=rng.uniform(40, 90, 6))
    zones.geometry = [
        shapely.affinity.scale(zone, size, size)
        for zone, size in zip(zones.geometry, rng.uniform(0.7, 1.3, 6), strict=True)
    ]
    optional = {
        "existing": points(2, limit=rng.uniform(10, 40, 2)),
        "exclude": [blobs(2, 1500), blobs(2, 1000)],
        "candidates": points(20),
        "outside_cost": rng.uniform(5, 30),
        "max_distance": rng.uniform(4, 7),
        "unserved_cost": rng.uniform(1, 4),
        "capacity": rng.uniform(40, 70),
        "capacity_field": "limit",
        "single_source": True,
        "metric": "manhattan",
        "cost_factor": 1.5,
    }
    return {
        "customers": points(20, weight=rng.integers(0, 10, 20)),
        "zones": zones,
        "rate": 0.7,
        "gap": 0.03,
        "overlap": rng.choice(["smallest", "cheapest", "dearest"]),
        "facilities": rng.choice(["auto", "4", "3..5"]),
        **{name: value for name, value in optional.items() if rng.random() < 0.4},
    }


@pytest.fixture(scope="module", params=range(24))
def written(request, tmp_path_factory):
    given = random_study(np.random.default_rng(request.param))
    path = tmp_path_factory.mktemp("plan") / "plan.gpkg"
    try:
        zfl_geo.solve(**given, out=path)
    except zfl_geo.NoPlanError:
        assert "unserved_cost" not in given
        given["unserved_cost"] = 10
        zfl_geo.solve(**given, out=path)
    layers = [
        geopandas.read_file(path, layer=name) for name in ("facilities", "allocations", "customers", "run")
    ]
    return Written(
        given, layers[0].set_index("fac_id"), layers[1], layers[2].set_index("cust_id"), layers[3].iloc[0]
    )


def zone_holding(point, given):
    zones = given["zones"][given["zones"].intersects(point)]
    cost = zones.cost.fillna(np.inf)
    return (
        None
        if zones.empty
        else {"smallest": zones.area, "cheapest": cost, "dearest": -cost}[given["overlap"]].idxmin()
    )


def test_facilities_stand_where_they_may_and_pay_their_zone(written):
    given = written.given
    fewest, most = {"auto": (0, 20), "4": (4, 4), "3..5": (3, 5)}[given["facilities"]]
    assert fewest <= len(written.new) <= most
    stay = written.facilities.drop(written.new.index)
    assert list(stay.geometry) == (list(given["existing"].geometry) if "existing" in given else [])
    assert not stay.fixed_cost.any()
    for facility in written.new.itertuples():
        zone = zone_holding(facility.geometry, given)
        assert pd.isna(facility.zone_id) if zone is None else int(facility.zone_id) == zone + 1
        cost = given["outside_cost"] if zone is None else given["zones"].cost[zone]
        assert facility.fixed_cost == pytest.approx(cost * given.get("cost_factor", 1))
        assert not any(layer.intersects(facility.geometry).any() for layer in given.get("exclude", []))
    if "candidates" in given:
        assert written.new.site_id.is_unique
        assert list(written.new.geometry) == list(
            given["candidates"].geometry[written.new.site_id.astype(int) - 1]
        )


def test_demand_is_served_within_the_radius(written):
    given, flows, customers = written.given, written.allocations, written.customers
    distances = written.kilometres(
        customers.geometry[flows.cust_id], written.facilities.geometry[flows.fac_id]
    )
    assert flows["distance"].to_numpy() == pytest.approx(distances, abs=TOLERANCE)
    assert (distances <= given.get("max_distance", np.inf) + TOLERANCE).all()
    served = flows.groupby("cust_id").demand.sum().reindex(customers.index, fill_value=0)
    unserved = customers.weight * (customers.unserved if "unserved_cost" in given else 0)
    assert (served + unserved).to_numpy() == pytest.approx(
        given["customers"].weight.to_numpy(), abs=TOLERANCE
    )
    if "single_source" in given or not given.keys() & {"capacity", "capacity_field"}:
        assert flows.cust_id.is_unique


def test_capacities_hold(written):
    given = written.given
    loads = written.allocations.groupby("fac_id").demand.sum()
    for facility in written.facilities.itertuples():
        limit, zone = given.get("capacity", np.inf), zone_holding(facility.geometry, given)
        if "capacity_field" in given and facility.existing:
            limit = given["existing"].limit[facility.Index - 1]
        elif "capacity_field" in given and zone is not None:
            limit = given["zones"].limit[zone]
        assert facility.demand == pytest.approx(loads.get(facility.Index, 0))
        assert facility.demand <= limit * (1 + TOLERANCE)
        if limit < np.inf:
            assert facility.util == pytest.approx(facility.demand / limit)


def test_the_totals_add_up(written):
    given, flows, run = written.given, written.allocations, written.run
    transport = given["rate"] * (flows.demand * flows["distance"]).sum()
    unserved = given.get("unserved_cost", 0) * (given["customers"].weight.sum() - flows.demand.sum())
    assert [flows.cost.sum(), written.facilities.trans_cost.sum()] == pytest.approx([transport] * 2)
    assert run.total_cost == pytest.approx(written.facilities.fixed_cost.sum() + transport + unserved)
    assert 0 <= run.bound <= run.total_cost
