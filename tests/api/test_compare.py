"""The regret table, against one that is worked out here."""

from concurrent.futures import ThreadPoolExecutor
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist

import zfl_geo

RANDOM = np.random.default_rng(3)
TOWNS = pd.DataFrame(RANDOM.uniform(0, 1000, (30, 2)), columns=["x", "y"])
TOWNS = TOWNS.assign(now=RANDOM.integers(1, 9, 30), later=(1 + (TOWNS.x / 250) ** 2).round())
PLOTS = pd.DataFrame(RANDOM.uniform(0, 1000, (8, 2)), columns=["x", "y"]).assign(
    price=RANDOM.integers(2, 9, 8) * 900
)
SCENARIOS = {"today": {}, "growth": {"weight": "later"}, "cheap fuel": {"rate": 0.3}}
STUDY = """
customers = "towns.csv"
candidates = "plots.csv"
candidate_cost = "price"
weight = "now"
rate = 1
gap = 1e-4
plan = "mine.csv"
[scenarios.today]
[scenarios.growth]
weight = "later"
[scenarios."cheap fuel"]
rate = 0.3
"""


@pytest.fixture
def study(tmp_path):
    for name, table in {"towns": TOWNS, "plots": PLOTS, "mine": PLOTS.loc[[0, 1], ["x", "y"]]}.items():
        table.to_csv(tmp_path / f"{name}.csv", index=False)
    (tmp_path / "study.toml").write_text(STUDY)
    return tmp_path / "study.toml"


def trips_to(plots):
    return cdist(TOWNS[["x", "y"]], PLOTS.loc[list(plots), ["x", "y"]]).min(axis=1)


def total(plots, scenario):
    terms = {"weight": "now", "rate": 1} | SCENARIOS[scenario]
    return PLOTS.price[list(plots)].sum() + terms["rate"] * TOWNS[terms["weight"]] @ trips_to(plots)


def test_the_regret_table_is_the_one_that_enumeration_gives(study, cli_json):
    every = [plots for count in range(1, 9) for plots in combinations(range(8), count)]
    plans = {name: min(every, key=lambda plots: total(plots, name)) for name in SCENARIOS}
    shared = set.intersection(*map(set, plans.values()))
    plans["mine"] = (0, 1)
    regrets = {
        (plan, name): total(plans[plan], name) - total(plans[name], name)
        for plan in plans
        for name in SCENARIOS
    }
    assert len(set(plans.values())) == 4

    found = cli_json("compare", study, out=study.with_name("table.csv"))
    assert {(each["plan"], each["scenario"]): each["regret"] for each in found["plans"]} == pytest.approx(
        regrets, abs=1e-6
    )
    for each in found["plans"]:
        assert each["total_cost"] == pytest.approx(total(plans[each["plan"]], each["scenario"]))
    assert found["least_regret"] == min(
        plans, key=lambda plan: max(regrets[plan, name] for name in SCENARIOS)
    )
    assert {site["site_id"] - 1 for site in found["shared_sites"]} == shared
    table = pd.read_csv(study.with_name("table.csv"))
    assert table.set_index(["plan", "scenario"])["regret"].to_dict() == pytest.approx(regrets, abs=1e-6)


def test_regret_is_what_is_missed_where_more_is_better():
    def covered(plots, weight):
        return TOWNS[weight] @ (trips_to(plots) <= 300)

    question = {"objective": "coverage", "max_distance": 300, "facilities": 2, "gap": 1e-4}
    scenarios = {name: {"weight": name} for name in ("now", "later")}
    found = zfl_geo.compare(
        TOWNS, candidates=PLOTS, plan={"mine": PLOTS[:2]}, scenarios=scenarios, **question
    )
    most = [max(covered(plots, name) for plots in combinations(range(8), 2)) for name in scenarios]
    assert found.table.query("plan == 'mine'")["regret"].tolist() == [
        best - covered((0, 1), name) for best, name in zip(most, scenarios, strict=True)
    ]


def test_a_plan_that_breaks_a_rule_sets_no_standard_and_is_not_chosen():
    scenarios = {"today": {}, "strict": {"max_distance": 450}}
    found = zfl_geo.compare(TOWNS, candidates=PLOTS, candidate_cost="price", rate=0.1, scenarios=scenarios)
    table = found.table.set_index(["plan", "scenario"])
    assert found.least_regret == "strict" and table.loc[("strict", "strict"), "regret"] == 0
    assert table.loc[("today", "strict"), "regret"] < 0
    assert "beyond the radius" in table.loc[("today", "strict"), "violations"]
    assert "beyond the radius" in found.to_html() and "* Best for today, under strict" in repr(found)


def test_a_scenario_with_no_plan_is_named_and_the_rest_are_compared():
    scenarios = {"today": {}, "hopeless": {"max_distance": 1}}
    with pytest.warns(zfl_geo.ZflWarning, match="'hopeless' has no best plan"):
        found = zfl_geo.compare(TOWNS, facilities=2, scenarios=scenarios)
    assert [each["regret"] for each in found.to_dict()["plans"]] == [0, None]
    assert "hopeless" in found.to_html()


def test_without_scenarios_the_plans_stand_beside_the_best():
    found = zfl_geo.compare(TOWNS, plan=[PLOTS[:2], PLOTS[2:4]])
    assert list(found.plans) == [("plan 1", "base"), ("plan 2", "base"), ("best", "base")]
    assert found.plans["plan 2", "base"].total_cost == pytest.approx(trips_to([2, 3]).sum())
    assert found.least_regret == "best" and found.shared_sites is None
    assert "Side by side" in found.to_html()


def test_a_closed_road_is_a_scenario(tmp_path):
    lines = ["LINESTRING (0 0, 1000 0)", "LINESTRING (0 0, 0 500, 1000 500, 1000 0)"]
    roads = pd.DataFrame({"WKT": lines, "name": ["bridge", "detour"]})
    towns, scenarios = (
        pd.DataFrame({"x": [0, 1000], "y": 0}),
        {"open": {}, "shut": {"roads_where": "name!=bridge"}},
    )
    found = zfl_geo.compare(towns, roads=roads, plan={"west": towns[:1]}, scenarios=scenarios)
    assert [found.plans["west", name].total_cost for name in scenarios] == pytest.approx([1000, 2000])


def test_a_scenario_may_take_one_of_todays_sites_away():
    towns, scenarios = (
        pd.DataFrame({"x": [0, 1000, 5000], "y": 0}),
        {"dry": {}, "flood": {"existing_where": "x>0"}},
    )
    found = zfl_geo.compare(towns, existing=towns[:2], facilities=1, scenarios=scenarios)
    assert found.table["violations"].isna().all()
    assert found.plans["dry", "flood"].total_cost == pytest.approx(1000)


def test_executors_give_the_same_table(study, cli_json):
    serial = zfl_geo.compare(study=study).table
    with ThreadPoolExecutor(2) as executor:
        assert zfl_geo.compare(study=study, executor=executor).table.equals(serial)
    distributed = pytest.importorskip("distributed")
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=1, processes=True, **loopback) as cluster:
        pairs = cli_json("compare", study, scheduler=cluster.scheduler_address)["plans"]
        assert cluster.scheduler.n_tasks == len(pairs)
    assert [each["regret"] for each in pairs] == serial["regret"].tolist()


def test_a_cancel_keeps_the_scenarios_that_are_solved(study):
    phases = []
    with pytest.warns(zfl_geo.ZflWarning, match="leaves out growth and cheap fuel"):
        found = zfl_geo.compare(
            study=study, on_phase=phases.append, cancelled=lambda: "Checking the plan" in phases
        )
    assert list(found.plans) == [("mine", "today"), ("today", "today")]


@pytest.mark.parametrize(
    ("scenarios", "fault"),
    [
        (None, "nothing to compare"),
        ({"a": {}, "b": {"objective": "minimax"}}, "differ in 'objective'"),
        ({"a": {}, "b": {"rte": 2}}, "Scenario 'b': There is no option 'rte'. Did you mean 'rate'"),
        ({"a": {}, "b": {"weight": "sooner"}}, "Scenario 'b': .*'sooner'"),
        (["a", "b"], "dict of dicts"),
    ],
)
def test_bad_scenarios_are_refused(scenarios, fault):
    with pytest.raises(zfl_geo.InputError, match=fault):
        zfl_geo.compare(TOWNS, facilities=2, scenarios=scenarios)
