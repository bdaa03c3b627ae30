"""No plan breaks a rule, and no proof is false. `ZFL_CASES=2000` runs more than CI's share."""

import os

import numpy as np
import pytest
from shapely import box

from tests.mixed.cases import random_case, sized_case
from tests.mixed.truth import audit, best_over
from tests.study.making import layer, run
from zfl_geo import InputError, NoPlanError


@pytest.mark.parametrize("seed", range(int(os.environ.get("ZFL_CASES", 60))))
def test_mixed_options(seed):
    judge(random_case(seed))


@pytest.mark.parametrize("seed", range(int(os.environ.get("ZFL_CASES", 12))))
def test_sizes_and_loads(seed):
    case = sized_case(seed)
    result, best = judge(case)
    if result and case.candidates is not None:
        assert result.total_cost <= best * (1 + result.options.gap)


@pytest.mark.parametrize("seed", [53, 119])
def test_half_a_large_facility_does_not_keep_the_gap_open(seed):
    assert judge(sized_case(seed))[0].gap < 0.002


def judge(case):
    """The result, if there is a plan, and the cost of the integer programme's."""
    sites, costs = case.trial_sites()
    try:
        result = case.solve()
    except InputError as error:  # a few scattered points can look like a slip in a CRS
        assert "far apart" in str(error) or "swapped" in str(error)
        return None, np.inf
    except NoPlanError as error:
        # A plan that exists only on the very edge of the radius may be missed, but never denied.
        if not error.proven and "max_distance" in case.options:
            case.options["max_distance"] *= 1 - 1e-6
        assert best_over(case, sites, costs) == np.inf
        return None, np.inf
    built = audit(case, result)
    if case.candidates is None:
        own_costs = case.land_costs(built, 1e-12 if "max_distance" in case.options else 0.0)
        sites, costs = np.vstack([sites, built]), np.append(costs, own_costs)
    best = best_over(case, sites, costs)
    assert result.lower_bound <= best * (1 + 1e-7)
    assert case.is_capacitated or result.gap <= 0.01
    return result, best


@pytest.mark.parametrize("seed", range(12))
def test_prices_that_start_on_a_crease_or_at_zero_still_prove_the_plan(seed):
    """Most customers have a facility on top of them, on a lattice whose distances tie."""
    random = np.random.default_rng(seed)
    x, y = np.divmod(random.permutation(16)[:11], 4)
    zones = layer(box(x, y, x + 1, y + 1), cost=random.uniform(0.3, 5, 11))
    count = (9, 32)[seed % 2]
    customers = layer(
        list(random.integers(0, 5, (count, 2))), weight=10 ** random.uniform(0, 2 * (count < 10), count)
    )
    assert run(customers, zones, metric="manhattan", facilities=("auto", 6)[seed % 2]).gap < 0.002
