import doctest
import shutil
import signal

import folium
import geopandas
import pandas as pd
import pytest
import xyzservices

import zfl_geo
from zfl_geo import api

TOWNS = pd.DataFrame({"x": [0, 4, 10], "y": [0, 0, 0], "weight": [1, 5, 1]})


@pytest.fixture(scope="module")
def plan(boston):
    return zfl_geo.solve(**boston, facilities=3)


def test_the_layers_add_up(plan):
    assert isinstance(plan.facilities, geopandas.GeoDataFrame) and plan.facilities.crs == "EPSG:4326"
    assert plan.facilities.total_cost.sum() == pytest.approx(plan.total_cost, rel=1e-12)
    assert plan.allocations.cost.sum() == pytest.approx(plan.transport_cost, rel=1e-12)
    assert plan.customers.tract[0] == "0001"
    joined = plan.customers.sjoin(plan.service_areas)
    assert joined.fac_id_left.tolist() == joined.fac_id_right.tolist() == plan.customers.fac_id.tolist()


def test_a_plan_shows_itself(plan):
    assert repr(plan).startswith("Plan(facilities=3, total_cost=542")
    assert "Total cost" in str(plan)
    assert "<iframe" in plan._repr_html_()
    assert isinstance(plan.explore(), folium.Map)
    assert plan.to_dict()["total_cost"] == plan.total_cost


def test_saving_replaces_nothing_unasked(plan, tmp_path):
    for save, name in ((plan.to_file, "plan.gpkg"), (plan.to_html, "plan.html")):
        save(tmp_path / name)
        with pytest.raises(zfl_geo.InputError, match="overwrite"):
            save(tmp_path / name)
        save(tmp_path / name, overwrite=True)


def test_an_input_is_never_replaced(sample_data, tmp_path):
    source = shutil.copy(sample_data / "eilon50/customers.csv", tmp_path / "plan_customers.csv")
    with pytest.raises(zfl_geo.InputError, match="input"):
        zfl_geo.solve(source, facilities=1).to_file(tmp_path / "plan.csv", overwrite=True)


def test_the_same_seed_gives_the_same_plan(plan, boston):
    assert zfl_geo.solve(**boston, facilities=3).facilities.equals(plan.facilities)


def test_warnings_point_at_the_caller():
    with pytest.warns(zfl_geo.ZflWarning, match="--unit is ignored") as caught:
        plan = zfl_geo.solve(TOWNS, facilities=1, unit="mi")
    assert caught[0].filename == __file__
    assert plan.warnings == [str(caught[0].message)]


def test_only_true_overwrites_and_a_report_never_replaces_a_table(plan, tmp_path):
    for name, overwrite, message in (
        ("plan.html", "no", "True or False"),
        ("plan.csv", True, "must end in .html"),
    ):
        (tmp_path / name).write_text("mine")
        with pytest.raises(zfl_geo.InputError, match=message):
            plan.to_html(tmp_path / name, overwrite=overwrite)
        assert (tmp_path / name).read_text() == "mine"


def test_a_provider_object_in_place_of_its_name(plan):
    with pytest.raises(zfl_geo.InputError, match="a provider's name"):
        plan.explore(xyzservices.providers.CartoDB.Positron)


def test_a_mistyped_keyword():
    with pytest.raises(zfl_geo.ZflError, match="Did you mean 'max_distance'"):
        zfl_geo.solve(TOWNS, max_dist=3)


def test_progress_and_cancel(boston):
    steps = []
    plan = zfl_geo.solve(**boston, gap=0, on_progress=steps.append, cancelled=lambda: bool(steps))
    assert plan.stop_reason == "cancelled"
    assert plan.total_cost <= steps[0].total_cost * 1.0001
    assert steps[0].facilities[0] == pytest.approx([-71.1, 42.35], abs=0.6)


def test_ctrl_c_returns_the_best_plan(boston):
    pressed = []

    def press_once(step):
        if not pressed:
            pressed.append(step)
            signal.raise_signal(signal.SIGINT)

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        assert zfl_geo.solve(**boston, gap=0, on_progress=press_once).stop_reason == "cancelled"
    finally:
        assert signal.signal(signal.SIGINT, before) is signal.default_int_handler


def test_the_docstring_example():
    failed, attempted = doctest.testmod(api)
    assert attempted and not failed
