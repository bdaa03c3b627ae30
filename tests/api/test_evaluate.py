"""Given plans, priced by hand."""

import geopandas as gpd
import pandas as pd
import pytest
import shapely

import zfl_geo

TOWNS = pd.DataFrame({"x": [1000, 3000, 9000], "y": [1000] * 3, "weight": [1, 2, 4]})
ZONES = gpd.GeoDataFrame(
    {"cost": [100, 700]}, geometry=[shapely.box(0, 0, 5000, 2000), shapely.box(5000, 0, 10_000, 2000)]
)


def sites(*xs, **fields):
    return pd.DataFrame({"x": xs, "y": [1000] * len(xs), **fields})


def evaluate(plan, **options):
    return zfl_geo.evaluate(TOWNS, ZONES, plan=plan, **options)


def test_a_plan_pays_for_its_land_and_is_held_against_the_best():
    plan = evaluate(sites(8000, 2000, name=["East", "West"]))
    assert (plan.fixed_cost, plan.transport_cost, plan.violations) == (800, pytest.approx(7000), [])
    assert plan.facilities["name"].tolist() == ["East", "West"]
    assert plan.regret == pytest.approx(7800 - 900)
    assert 899 <= plan.lower_bound <= 900 and plan.gap == pytest.approx(1 - plan.lower_bound / 7800)
    assert "6,900.00 (766.7%) more than the best" in str(plan)


@pytest.mark.parametrize(
    ("plan", "options", "total", "rule"),
    [
        (sites(3000), {"facilities": 2}, 26_100, "builds 1 facility, but --facilities is 2"),
        (sites(3000), {"total": 2}, 26_100, "--total is 2"),
        (sites(9000), {"budget": 500}, 20_700, "spends 700, over the --budget of 500"),
        (sites(3000), {"max_distance": 2500}, 26_100, "demand of 4 (3) from beyond the radius"),
        (sites(3000), {"capacity": 5}, 26_100, "Facility 1 is over its capacity of 5, with a demand of 7"),
        (sites(3000), {"size": ["2:1", "5:3"]}, 26_300, "over its capacity of 5"),
        (sites(3000, 9000), {"min_load": 5}, 2800, "Facilities 1 and 2 are under the --min-load of 5"),
        (sites(11_000), {}, 34_700, "not open, and charged as in the nearest open zone"),
        (
            sites(3000),
            {"exclude": gpd.GeoSeries([shapely.box(2900, 0, 3100, 2000)])},
            26_100,
            "excluded land",
        ),
        (sites(4990), {"setback": 50}, 100 + 3990 + 3980 + 16_040, "within the --setback"),
        (sites(3000), {"candidates": sites(1000)}, 26_100, "not at a candidate"),
        (
            sites(3000, 3000),
            {"candidates": sites(3000)},
            26_200,
            "Facility 2 is at a candidate that is used twice",
        ),
        (sites(3000), {"existing": sites(3000, 9000)}, 26_000, "closes 1 of today's sites, but --close is 0"),
        (
            sites(3000),
            {"existing": sites(3000, 9000, own=[0, 1]), "close": 1, "keep": "own=1", "closing_cost": 5},
            26_005,
            "site 2, which --keep holds",
        ),
        (
            sites(3000),
            {"sources": sites(3000, most=[5]), "source_capacity": "most"},
            26_100,
            "supplies 7, which is over",
        ),
        (sites(3000), {"objective": "fewest", "max_distance": 2500}, 2100, "unserved 1 customer"),
        (
            sites(3000),
            {"objective": "fewest", "max_distance": 2500, "cover_share": 0.5},
            2100,
            "covers 42.9%",
        ),
    ],
)
def test_a_plan_that_breaks_a_rule_is_told_so_and_still_priced(plan, options, total, rule):
    priced = evaluate(plan, **options)
    assert priced.total_cost == pytest.approx(total)
    assert len(priced.violations) == 1 and rule in priced.violations[0]
    assert priced.to_dict()["violations"] == priced.violations
    assert priced.lower_bound is None or priced.lower_bound <= priced.total_cost
    assert "breaks" in str(priced) and "breaks the study" in priced.to_html()


def test_the_limits_are_kept_where_they_can_be():
    plan = evaluate(sites(3000, 9000), capacity=3.5)
    assert (plan.violations, plan.total_cost) == ([], pytest.approx(800 + 2000 + 0.5 * 6000))


def test_sizes_are_chosen_unless_they_are_given():
    sizes = {"size": ["3:1", "9:2"]}
    assert evaluate(sites(3000, 9000), **sizes).fixed_cost == 100 + 1400
    assert evaluate(sites(3000, 9000, size=["large", "small"]), **sizes).fixed_cost == 200 + 700


def test_todays_sites_stay_beside_a_plan_that_lists_none_of_them():
    plan = evaluate(sites(9000), existing=sites(3000), running_cost=50)
    assert (plan.violations, plan.total_cost) == ([], pytest.approx(700 + 50 + 2000))
    assert plan.existing_cost == pytest.approx(26_050)


def test_one_of_todays_sites_that_is_moved_is_closed_and_built_anew():
    with pytest.warns(zfl_geo.ZflWarning, match="no existing site as in row 2, so one is built"):
        plan = evaluate(sites(3000, 9000, existing=[True, True]), existing=sites(3000, 7000), close="auto")
    assert (plan.violations, plan.total_cost, len(plan.closed)) == ([], pytest.approx(2700), 1)


def test_candidates_may_be_chosen_by_id(sample_data, tmp_path):
    plots = sites(3000, 9000, code=["A", "B"])
    assert evaluate(pd.DataFrame({"code": ["B"]}), candidates=plots, candidate_id="code").total_cost == 20_700
    study = sample_data / "bakery/study.toml"
    for name in ("plan.csv", "plan.gpkg", "plan.xlsx"):
        solved = zfl_geo.solve(study=study, facilities=4, out=tmp_path / name)
        assert zfl_geo.evaluate(study=study, plan=tmp_path / name).total_cost == solved.total_cost


def test_a_plan_may_be_empty(tmp_path):
    zfl_geo.solve(TOWNS, ZONES, unserved_cost=1, out=tmp_path / "plan.gpkg")
    assert evaluate(tmp_path / "plan.gpkg", unserved_cost=500).total_cost == 3500


def test_with_no_count_the_best_plan_has_as_many_sites():
    plan = zfl_geo.evaluate(TOWNS, plan=sites(1000, 3000), objective="coverage", max_distance=1500)
    assert (plan.objective_value, plan.regret, plan.violations) == (3, 4, [])


def test_a_matrix_goes_by_ids_and_a_customer_with_no_route_is_named():
    study = {
        "customers": pd.DataFrame({"id": ["a", "b"]}),
        "candidates": pd.DataFrame({"id": ["P", "Q"], "rent": [10, 30]}),
        "matrix": pd.DataFrame({"from": ["P", "Q", "Q"], "to": ["a", "a", "b"], "km": [1, 2, 4]}),
        "candidate_cost": "rent",
    }
    assert zfl_geo.evaluate(**study, plan=pd.DataFrame({"id": ["Q"]})).total_cost == 36
    cut_off = zfl_geo.evaluate(**study, plan=pd.DataFrame({"id": ["P"]}))
    assert cut_off.total_cost == 11 and "unserved 1 customer with a demand of 1 (b)" in cut_off.violations[0]
    assert "unserved" in cut_off.to_html()
    with pytest.raises(zfl_geo.InputError, match="no site with the id in row 2"):
        zfl_geo.evaluate(**study, plan=pd.DataFrame({"id": ["Q", "R"]}))


@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".geojson", ".fgb", ".parquet", ".csv", ".xlsx"])
def test_a_result_in_any_format_is_a_plan(suffix, tmp_path):
    shift = {"x": TOWNS.x + 500_000, "y": TOWNS.y + 5_000_000}
    study = {
        "customers": gpd.GeoDataFrame(TOWNS[["weight"]], geometry=gpd.points_from_xy(**shift), crs=32632),
        "zones": ZONES.set_geometry(ZONES.translate(500_000, 5_000_000)).set_crs(32632),
        "existing": gpd.GeoSeries.from_xy([501_000, 505_000], [5_001_000] * 2, crs=32632),
        "running_cost": 90,
        "close": "auto",
        "size": ["2:1", "9:2"],
        "gap": 0.3,
        "rate": 500,
    }
    solved = zfl_geo.solve(**study, out=tmp_path / f"plan{suffix}", leeway=0)
    dearer = zfl_geo.evaluate(**study | {"cost_factor": 100}, plan=tmp_path / f"plan{suffix}")
    assert dearer.violations == [] and dearer.regret > 0 and len(solved.closed) >= 1
    assert dearer.total_cost == pytest.approx(solved.total_cost + 99 * solved.fixed_cost)


def test_a_site_that_is_moved_in_a_result_pays_for_its_new_land(tmp_path, cli_json):
    TOWNS.to_csv(towns := tmp_path / "towns.csv", index=False)
    ZONES.to_wkt().to_csv(zones := tmp_path / "zones.csv", index=False)
    best = zfl_geo.solve(TOWNS, ZONES, facilities=2)
    turned = evaluate(best.facilities[::-1], facilities=2)
    assert turned.regret == pytest.approx(0, abs=1e-9) and turned.facilities["demand"].tolist() == [3, 4]
    moved = best.facilities.to_wkt().replace(
        {"geometry": {".*3000.*|.*2999.*": "POINT (6000 1000)"}}, regex=True
    )
    moved.to_csv(plan := tmp_path / "moved.csv", index=False)
    priced = cli_json(
        "evaluate", customers=towns, zones=zones, facilities=2, plan=plan, out=tmp_path / "o.gpkg"
    )
    assert (priced["fixed_cost"], priced["transport_cost"]) == (1400, pytest.approx(11_000))
    assert priced["best_value"] == pytest.approx(2800, rel=1e-3)
    assert gpd.read_file(tmp_path / "o.gpkg", layer="facilities")["zone_id"].tolist() == [2, 2]


def test_pricing_todays_sites_says_that_no_land_was_charged():
    with pytest.warns(zfl_geo.ZflWarning, match="No land was charged.*evaluate"):
        zfl_geo.solve(TOWNS, ZONES, existing=sites(3000), facilities=0)
    plan = zfl_geo.solve(TOWNS, existing=sites(3000), facilities=0)
    assert all("evaluate" in text for text in (str(plan), plan.to_html(), *plan.to_dict()["notes"][:1]))


@pytest.mark.parametrize(
    ("plan", "fault"), [(None, "one --plan, not 0"), ([sites(1), sites(2)], "use compare")]
)
def test_it_takes_one_plan(plan, fault):
    with pytest.raises(zfl_geo.InputError, match=fault):
        evaluate(plan)
