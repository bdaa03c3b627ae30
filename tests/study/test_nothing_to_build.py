"""Where no site is open, a plan that builds nothing is still a plan."""

import geopandas as gpd
import pandas as pd
import pytest
import shapely

import zfl_geo
from tests.study.streets import CRS

pytestmark = pytest.mark.filterwarnings("ignore::zfl_geo.ZflWarning")


def frame(*shapes, **columns):
    return gpd.GeoDataFrame(columns, geometry=shapely.from_wkt(shapes), crs=CRS)


CUSTOMERS = frame("POINT(100 0)", "POINT(800 0)", id=["a", "b"])
DEPOT = frame("POINT(300 0)", id=["depot"])
ZONES = frame("POLYGON((0 10, 900 10, 900 90, 0 90, 0 10))", cost=[4])
CLOSED = {
    "candidates": {"candidates": frame("POINT(400 700)", "POINT(500 700)", id=["x", "y"])},
    "excluded": {"exclude": frame("POLYGON((-9 5, 999 5, 999 99, -9 99, -9 5))")},
    "setback": {"setback": 50},
}
ROADS = {"roads": frame("LINESTRING(0 0, 900 0)")}
MATRIX = {"matrix": pd.DataFrame([[200, 500], [1, 1], [1, 1]], ["depot", "x", "y"], ["a", "b"])}
STUDIES = [*CLOSED.values(), *(each | ROADS for each in CLOSED.values()), CLOSED["candidates"] | MATRIX]


@pytest.mark.parametrize("limits", [{}, {"capacity": 2, "facilities": "0..2", "max_distance": 600}])
@pytest.mark.parametrize("study", STUDIES)
def test_the_existing_sites_are_the_plan(study, limits, tmp_path):
    with pytest.warns(zfl_geo.ZflWarning, match="Nothing new can be built"):
        plan = zfl_geo.solve(CUSTOMERS, ZONES, existing=DEPOT, unit="m", **study, **limits)
    assert not any("--rate" in warning for warning in plan.warnings)
    assert plan.total_cost == pytest.approx(700) and plan.facilities["existing"].tolist() == [True]
    assert (
        "700" in str(plan) and plan.to_file(tmp_path / "plan.gpkg") and plan.to_html(tmp_path / "plan.html")
    )


@pytest.mark.parametrize("study", STUDIES)
def test_demand_may_be_left_unserved(study):
    if "matrix" in study:
        study = study | {"matrix": study["matrix"].drop("depot")}
    assert zfl_geo.solve(CUSTOMERS, ZONES, unserved_cost=3, **study).total_cost == 6


@pytest.mark.parametrize("study", CLOSED.values())
def test_the_fewest_new_sites_are_none(study):
    plan = zfl_geo.solve(CUSTOMERS, ZONES, existing=DEPOT, objective="fewest", max_distance=0.6, **study)
    assert plan.objective_value == 0


@pytest.mark.parametrize("wanted", [{}, {"existing": DEPOT, "facilities": 1}])
@pytest.mark.parametrize("study", CLOSED.values())
def test_there_is_no_plan_where_something_must_be_built(study, wanted):
    with pytest.raises(zfl_geo.NoPlanError, match="open"):
        zfl_geo.solve(CUSTOMERS, ZONES, **study, **wanted)


@pytest.mark.parametrize("study", CLOSED.values())
def test_there_is_no_plan_where_the_existing_sites_break_a_limit(study):
    with pytest.raises(zfl_geo.NoPlanError, match="max-distance"):
        zfl_geo.solve(CUSTOMERS, ZONES, existing=DEPOT, max_distance=0.3, **study)
