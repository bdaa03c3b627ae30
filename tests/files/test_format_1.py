"""`format_1.gpkg` was written by version 0.1.0. Never write it again: later releases are held to it."""

import json
from pathlib import Path

import pyogrio
import pytest

import zfl_geo

STORED = Path(__file__).with_name("format_1.gpkg")
ROWS = {"facilities": 3, "allocations": 50, "customers": 50, "service_areas": 3, "run": 1}


@pytest.fixture(scope="module")
def stored():
    return {name: pyogrio.read_dataframe(STORED, layer=name) for name in ROWS}


def test_it_opens_whole(stored):
    assert {name: len(layer) for name, layer in stored.items()} == ROWS
    run = stored["run"].iloc[0]
    assert run["format"] == 1
    assert stored["facilities"].total_cost.sum() == pytest.approx(run["total_cost"])


def test_it_still_serves_as_customers_and_existing_sites(stored):
    with pytest.warns(zfl_geo.ZflWarning, match="its name is taken"):
        plan = zfl_geo.solve(STORED, customers_layer="customers", existing=STORED, facilities=0)
    assert plan.total_cost == pytest.approx(stored["run"].trans_cost[0])


def test_its_options_still_give_its_layers_fields_and_total(stored, sample_data, tmp_path):
    options = json.loads(stored["run"].options[0])
    plan = zfl_geo.solve(sample_data / "eilon50/customers.csv", sample_data / "eilon50/zones.csv", **options)
    assert plan.total_cost == pytest.approx(stored["run"].total_cost[0], rel=options["gap"])
    plan.to_file(tmp_path / "plan.gpkg")
    for name in ROWS:
        old, new = (pyogrio.read_info(path, layer=name) for path in (STORED, tmp_path / "plan.gpkg"))
        assert new["geometry_type"] == old["geometry_type"]
        old_fields, new_fields = (
            set(zip(info["fields"], info["dtypes"], strict=True)) for info in (old, new)
        )
        assert old_fields <= new_fields
