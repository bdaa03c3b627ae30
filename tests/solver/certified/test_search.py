"""What large runs add: merged customers, threads and compiled kernels. None may change what is true."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

from tests.solver.instances import model_of, on_plane, random_zones
from tests.solver.truth import audit
from zfl_geo.solver import Places, Settings, methods, solve
from zfl_geo.solver.certified.aggregation import levels_of
from zfl_geo.solver.certified.parameters import Aggregation
from zfl_geo.solver.runtime import engine


def towns(size, facilities=4):
    random = np.random.default_rng(size)
    points = random.uniform(1, 9, (12, 2))[random.integers(0, 12, size)] + random.normal(0, 0.6, (size, 2))
    weights = random.lognormal(size=size) * 20 / size
    return on_plane(points, weights, facilities, facilities, zones=random_zones(random))


@pytest.fixture
def early_aggregation(monkeypatch):
    monkeypatch.setattr(Aggregation, "FEWEST", 100)
    monkeypatch.setattr(Aggregation, "PER_FACILITY", 25)


def test_aggregation_keeps_the_weight_and_its_centre():
    model = model_of(towns(3000))
    for stage, size in zip(levels_of(model, [50, 400]), [50, 400, 3000], strict=True):
        merged = stage.model.customers
        assert len(merged) == size
        assert merged.weights @ merged.points == pytest.approx(
            model.customers.weights @ model.customers.points
        )


@pytest.mark.parametrize("most_iterated", [100_000, 1000])
@pytest.mark.parametrize("variant", ["fixed", "auto", "existing", "capacity"])
def test_a_run_through_aggregated_customers_is_true_for_the_real_ones(
    variant, most_iterated, monkeypatch, request
):
    problem = towns(2000)
    if variant == "auto":
        problem = replace(problem, min_count=1, max_count=None)
    elif variant == "existing":
        problem = replace(
            problem, existing=Places(np.array([[2.0, 2]]), np.zeros(1)), penalties=3 * problem.weights
        )
    elif variant == "capacity":
        problem = replace(problem, zones=None, demands=problem.weights, capacity=problem.weights.sum() / 3.6)
    direct = solve(problem, Settings(gap=0.005))
    request.getfixturevalue("early_aggregation")
    monkeypatch.setattr(Aggregation, "MOST_ITERATED", most_iterated)
    merged = solve(problem, Settings(gap=0.005))

    audit(problem, merged)
    assert merged.history[1].lower_bound is None
    assert 0.98 * direct.total_cost <= merged.lower_bound <= direct.total_cost
    assert merged.total_cost <= 1.005 * direct.total_cost


def test_the_plan_is_the_same_for_any_number_of_threads(monkeypatch):
    monkeypatch.setattr(engine, "NUMPY_BATCH", 5000)
    one, three = (solve(towns(800), Settings(threads=threads)) for threads in (1, 3))
    assert one.facilities.tolist() == three.facilities.tolist()
    assert one.lower_bound == three.lower_bound


def test_more_vertices_on_the_same_borders_change_nothing():
    problem = towns(300)
    detailed = replace(problem.zones, polygons=shapely.segmentize(problem.zones.polygons, 0.001))
    plain, fine = solve(problem), solve(replace(problem, zones=detailed))
    assert fine.lower_bound <= plain.total_cost == pytest.approx(fine.total_cost, rel=1e-3)
    assert fine.stop_reason == "gap"


def test_a_compiled_run_agrees_with_a_plain_one(monkeypatch):
    pytest.importorskip("numba")
    monkeypatch.setattr(methods, "COMPILED_FROM", 0)
    fast, plain = (solve(towns(500), Settings(compiled=compiled)) for compiled in (True, False))
    assert fast.lower_bound <= plain.total_cost == pytest.approx(fast.total_cost, rel=1e-3)
