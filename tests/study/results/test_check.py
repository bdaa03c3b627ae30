"""A solver that is made to lie is caught, whatever the lie."""

from dataclasses import replace

import numpy as np
import pytest
from shapely import box

from tests.study.making import layer, run
from zfl_geo.errors import InternalError
from zfl_geo.solver import solve

CUSTOMERS = layer([(89, 57), (43, 55), (47, 52), (47, 37), (70, 6)], weight=[6, 4, 1, 5, 2])
CANDIDATES = layer(
    [(76, 52), (86, 11), (67, 14), (79, 44), (7, 50), (80, 78), (22, 4), (68, 27), (1, 84)],
    price=[1300, 800, 900, 700, 1400, 500, 1200, 100, 100],
)
LISTED = {"candidates": CANDIDATES, "candidate_cost": "price", "facilities": 3}
ZONED = {"zones": layer([box(0, 0, 60, 60), box(60, 0, 99, 60)], cost=[10, 20]), "facilities": 2}


@pytest.mark.parametrize("seed", range(5))
def test_a_count_that_forces_an_idle_facility_uses_no_candidate_twice(seed):
    result = run(CUSTOMERS, **LISTED, seed=seed)
    assert result.total_cost == pytest.approx(1178.37, abs=0.005)
    assert len(set(result.facilities.columns["site_id"])) == 3


def repeated(solution, rows):
    names = (
        "facilities",
        "origins",
        "fixed_costs",
        "capacities",
        "min_loads",
        "unit_costs",
        "sizes",
        "inflows",
        "attractions",
    )
    return {name: getattr(solution, name)[rows] for name in names}


@pytest.mark.parametrize(
    ("options", "lie", "fault"),
    [
        (LISTED, lambda s: repeated(s, [0, 1, 1]), "used twice"),
        (ZONED, lambda s: repeated(s, [0, 1, 1]), "builds 3"),
        (ZONED, lambda s: {"facilities": s.facilities + 500}, "not on the open land"),
        (ZONED, lambda s: {"fixed_costs": s.fixed_costs / 2}, "does not pay"),
        (ZONED, lambda s: {"share": s.share * 0.9}, "not accounted for"),
        (ZONED, lambda s: {"facility": np.minimum(s.facility, 0) - (s.customer == 0)}, "unserved"),
        (ZONED | {"max_distance": 35}, lambda s: {"facility": 1 - s.facility}, "beyond the radius"),
        (ZONED | {"capacity": 12}, lambda s: {"facility": 0 * s.facility}, "over its capacity"),
        (ZONED, lambda s: {"transport_cost": s.transport_cost * 0.9999}, "found a total"),
        (ZONED, lambda s: {"lower_bound": s.total_cost * 1.00001}, "lower bound"),
    ],
)
def test_a_false_plan_is_never_shown(options, lie, fault, monkeypatch):
    def lying(*arguments):
        solution = solve(*arguments)
        return replace(solution, **lie(solution))

    monkeypatch.setattr("zfl_geo.study.run.solve", lying)
    with pytest.raises(InternalError, match=f"{fault}.*Please report"):
        run(CUSTOMERS, **options)
