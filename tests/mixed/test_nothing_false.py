"""No plan breaks a rule, and no proof is false. `ZFL_CASES=2000` runs more than CI's share."""

import os

import numpy as np
import pytest

from tests.mixed.cases import random_case
from tests.mixed.truth import audit, best_over
from zfl_geo import NoPlanError


@pytest.mark.parametrize("seed", range(int(os.environ.get("ZFL_CASES", 60))))
def test_mixed_options(seed):
    case = random_case(seed)
    sites, costs = case.trial_sites()
    try:
        result = case.solve()
    except NoPlanError as error:
        # A plan that exists only on the very edge of the radius may be missed, but never denied.
        if not error.proven and "max_distance" in case.options:
            case.options["max_distance"] *= 1 - 1e-3
        assert best_over(case, sites, costs) == np.inf
        return
    built = audit(case, result)
    if case.candidates is None:
        own_costs = result.facilities.columns["fixed_cost"][~result.facilities.columns["existing"]]
        sites, costs = np.vstack([sites, built]), np.append(costs, own_costs)
    assert result.lower_bound <= best_over(case, sites, costs) * (1 + 1e-7)
    assert "capacity" in case.options or result.gap <= 0.01
