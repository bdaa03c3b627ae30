"""Sources and handling, on a line of towns whose answers can be worked out by hand."""

import itertools

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely

import zfl_geo
from zfl_geo import InputError, NoPlanError, ZflWarning

TOWNS = pd.DataFrame({"id": ["a", "b", "c"], "x": [10, 40, 100], "y": 0, "weight": [1, 2, 4]})
PLOTS = pd.DataFrame({"id": ["West", "East"], "x": [10, 100], "y": 0, "price": [5, 7], "labour": [0, 3]})
PORTS = pd.DataFrame({"id": ["P", "Q"], "x": [0, 130], "y": 0, "fee": [1, 2], "most": [5, 5]})
TABLES = {"customer_id": "id", "candidate_id": "id", "source_id": "id"}


def solve(customers=TOWNS, **options):
    given = {"candidates": PLOTS, "candidate_cost": "price", "sources": PORTS, "facilities": 2, "gap": 1e-6}
    return zfl_geo.solve(customers, **given | TABLES | {"rate": 2, "inbound_rate": 1} | options)


def lengths(starts, ends, columns=("from", "to", "distance")):
    pairs = itertools.product(starts.itertuples(), ends.itertuples())
    return pd.DataFrame([(one.id, other.id, abs(one.x - other.x)) for one, other in pairs], columns=columns)


def test_each_part_of_the_cost_and_each_customer_s_share():
    plan = solve(source_cost="fee", handling="labour")
    assert (plan.fixed_cost, plan.transport_cost) == (12, 2 * 2 * 30)
    assert (plan.inbound_cost, plan.handling_cost) == (3 * 11 + 4 * 32, 4 * 3)
    assert plan.total_cost == 12 + 120 + 161 + 12 == plan.facilities["total_cost"].sum()
    assert plan.customers["serve_cost"].tolist() == [11, 2 * (60 + 11), 4 * 35]
    flows = plan.supply[["source_id", "fac_id", "demand", "distance", "cost"]].to_numpy().tolist()
    assert flows == [["P", 2, 3, 10, 33], ["Q", 1, 4, 30, 128]]
    assert plan.supply.length.tolist() == [10, 30]
    assert [flow["cost"] for flow in plan.to_dict()["supply"]] == [33, 128]


def test_a_customer_passes_its_nearest_facility_for_a_cheaper_chain_and_its_land_goes_with_it():
    plan = solve(candidates=PLOTS.assign(labour=[90, 0]), handling="labour", facilities=2)
    assert plan.customers["distance"].tolist() == [0, 60, 0]
    owner = plan.service_areas[plan.service_areas.contains(plan.customers.geometry[1])]
    assert owner["fac_id"].tolist() == [plan.customers["fac_id"][1]]


def test_a_full_source_is_helped_out_by_a_dearer_one():
    plan = solve(sources=PORTS.assign(most=[6, 1]), source_capacity="most")
    assert plan.inbound_cost == pytest.approx(3 * 10 + 3 * 100 + 1 * 30)
    assert plan.supply.groupby("source_id")["demand"].sum().tolist() == pytest.approx([6, 1])


def test_the_inbound_rate_is_the_rate_unless_it_is_given():
    assert solve(inbound_rate=None).inbound_cost == 2 * solve().inbound_cost


@pytest.mark.parametrize(("inbound_rate", "x"), [(0.1, 100), (0.5, 40), (1.5, 10), (3, 0)])
def test_dearer_freight_draws_a_free_site_to_the_port(inbound_rate, x):
    free = {"candidates": None, "candidate_cost": None, "candidate_id": None, "facilities": 1}
    plan = solve(**free, sources=PORTS[:1], inbound_rate=inbound_rate, handling=5)
    assert plan.facilities.geometry.x[0] == pytest.approx(x, abs=1e-4)
    assert plan.handling_cost == 35 and plan.gap < 1e-5


@pytest.mark.parametrize(("direction", "inbound", "outbound"), [("outbound", 10, 10), ("inbound", 30, 30)])
def test_collection_turns_both_legs_round(direction, inbound, outbound):
    ring = geopandas.GeoDataFrame(
        {"oneway": ["yes"]}, geometry=[shapely.LineString([(0, 0), (10, 0), (10, 10), (0, 10), (0, 0)])]
    )
    one = pd.DataFrame({"id": ["k"], "price": 1, "y": 0})
    places = {"customers": one.assign(x=10, y=10), "candidates": one.assign(x=10), "sources": one.assign(x=0)}
    plan = solve(**places, roads=ring, direction=direction, facilities=1, rate=1)
    assert (plan.inbound_cost, plan.transport_cost) == pytest.approx((inbound, outbound))
    assert plan.supply.length[0] == pytest.approx(inbound)


@pytest.mark.parametrize(
    "inbound",
    [
        lengths(PORTS, PLOTS),
        lengths(PLOTS, PORTS),
        lengths(PORTS, PLOTS, ("source", "site", "distance")),
        lengths(PORTS, PLOTS, ("port", "depot", "distance")),
        lengths(PLOTS, PORTS, ("depot", "plant", "distance")),
        lengths(PORTS, PLOTS).pivot(index="from", columns="to", values="distance"),
        lengths(PLOTS, PORTS, ("depot", "to", "km")).pivot(index="depot", columns="to", values="km"),
        lengths(PORTS, PLOTS, ("from", "to", "metres")).eval("metres = metres * 1000"),
    ],
)
def test_an_inbound_matrix_in_each_form(inbound):
    plan = solve(matrix=lengths(PLOTS, TOWNS), inbound_matrix=inbound, sources=PORTS[["id"]])
    assert plan.inbound_cost == pytest.approx(3 * 10 + 4 * 30)
    assert "geometry" not in plan.supply and 'id="sources"' in plan.to_html()


def test_a_misspelt_source_in_the_inbound_matrix_is_named():
    inbound = lengths(PORTS, PLOTS).assign(**{"from": ["P.", "P", "Q", "Q"]})
    with pytest.warns(ZflWarning, match="left out 1 source that sources lacks: 'P.'"):
        solve(matrix=lengths(PLOTS, TOWNS), inbound_matrix=inbound)


def test_savings_runner_ups_and_leeway_follow_the_whole_chain():
    random = np.random.default_rng(3)
    towns = pd.DataFrame({"x": random.uniform(0, 30, 25), "y": random.uniform(0, 30, 25)})
    x, y = 10 * np.indices((3, 3)).reshape(2, -1)
    columns = {"cost": random.uniform(5, 20, 9), "labour": random.uniform(0, 2, 9)}
    zones = geopandas.GeoDataFrame(columns, geometry=shapely.box(x, y, x + 10, y + 10))
    ports = np.array([[-5, 0], [35, 20]])
    chain = {"sources": pd.DataFrame(ports, columns=["x", "y"]), "inbound_rate": 0.4, "handling": "labour"}
    plan = zfl_geo.solve(towns, zones, facilities=3, rate=1, leeway=0.02, **chain)

    def total(sites):
        own = zones.iloc[[np.flatnonzero(zones.intersects(shapely.Point(site)))[0] for site in sites]]
        each = own["labour"].to_numpy() + 0.4 * np.linalg.norm(sites[:, None] - ports, axis=2).min(axis=1)
        return (
            own["cost"].sum()
            + (np.linalg.norm(towns.to_numpy()[:, None] - sites, axis=2) + each).min(axis=1).sum()
        )

    def extra(facility, site):
        return total(np.vstack([np.delete(sites, facility - 1, 0), site])) - plan.total_cost

    sites = shapely.get_coordinates(plan.facilities.geometry)
    assert plan.facilities["saving"].tolist() == pytest.approx([extra(row, sites[:0]) for row in (1, 2, 3)])
    for row in plan.alternatives.itertuples():
        assert row.extra_cost == pytest.approx(extra(row.fac_id, row.geometry.coords[0]), abs=1e-4)
    for row in plan.leeway.itertuples():
        trials = np.clip(sites[row.fac_id - 1] + random.normal(0, 2.5, (60, 2)), 0.01, 29.99)
        shares = np.array([extra(row.fac_id, trial) for trial in trials]) / row.max_extra
        inside = shapely.contains_xy(row.geometry, *trials.T)
        assert inside.any() and (shares[inside] <= 1 + 1e-6).all() and (shares[~inside] > 0.8).all()


def test_the_layer_is_written_and_the_report_names_the_sources_as_text(tmp_path):
    plan = solve(sources=PORTS.assign(name=["<b>Quay</b>", "Dock"]))
    plan.to_file(tmp_path / "plan.gpkg")
    assert geopandas.read_file(tmp_path / "plan.gpkg", layer="supply")["demand"].tolist() == [3, 4]
    assert "&lt;b&gt;Quay" in (page := plan.to_html()) and "<b>Quay" not in page
    assert "Dock" in str(plan)


def test_a_sweep_lists_the_new_parts():
    table = zfl_geo.sweep(TOWNS, candidates=PLOTS, sources=PORTS, handling=1, facilities="1..2", rate=1).table
    assert table["hand_cost"].tolist() == [7, 7]
    assert (
        table[["fixed_cost", "trans_cost", "inb_cost", "hand_cost"]].sum(axis=1) == table["total_cost"]
    ).all()


def test_too_little_supply_is_an_error_unless_demand_may_go_unserved():
    scarce = {"sources": PORTS.assign(most=[2, 1]), "source_capacity": "most"}
    with pytest.raises(NoPlanError, match=r"Demand is 7, but .* supply only 3"):
        solve(**scarce)
    assert solve(**scarce, unserved_cost=1000).unserved_cost == pytest.approx(4000)


def test_land_in_no_zone_has_the_highest_handling():
    zones = geopandas.GeoDataFrame({"cost": [900], "labour": [4]}, geometry=[shapely.box(0, 5, 5, 9)])
    with pytest.warns(ZflWarning, match="zones' most: 4"):
        assert (
            zfl_geo.solve(TOWNS, zones, outside_cost=1, handling="labour", facilities=1).handling_cost == 28
        )


ISLAND = geopandas.GeoDataFrame(geometry=shapely.linestrings([[(0, 0), (100, 0)], [(120, 0), (230, 0)]]))
MATRIX = {"matrix": lengths(PLOTS, TOWNS)}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"roads": ISLAND}, "1 of the 2 sources has no route to any customer .* row 2"),
        (
            MATRIX | {"inbound_matrix": lengths(PORTS, PLOTS).assign(distance=[1, 2, None, None])},
            "no route to any site",
        ),
        (MATRIX | {"inbound_matrix": lengths(PORTS, PLOTS)[::2]}, "lacks 1 id of 'id' of candidates: 'East'"),
        (MATRIX | {"inbound_matrix": lengths(PORTS, PLOTS, ("from", "to", "minutes"))}, "both as times"),
        (MATRIX, "needs --inbound-matrix"),
        ({"inbound_matrix": lengths(PORTS, PLOTS)}, "goes with --matrix"),
        ({"sources": None, "source_id": None}, "--inbound-rate needs --sources"),
        (
            {"sources": PORTS.assign(fee=[1, None]), "source_cost": "fee"},
            "'fee' is empty or no number in row 2",
        ),
        ({"candidates": PLOTS.assign(labour=[None, 1]), "handling": "labour"}, "no handling cost .* row 1"),
        ({"handling": "labor"}, "Did you mean 'labour'"),
        ({"objective": "minimax"}, "cannot honour --sources"),
        ({"rate": 0}, "must be above 0"),
    ],
)
def test_what_cannot_be_meant_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        solve(**options)
