"""No plan breaks a rule, no proof is false, and no plan is missed. `ZFL_CASES=2000` runs more than CI's
share, and `--junitxml` then records how each ended."""

import numpy as np
import pytest
from shapely import box

from tests.mixed.case import CASES
from tests.mixed.generator import chained_case, plain_case, random_case, reworked_case, sized_case, with_sizes
from tests.mixed.truth import audit, best_over
from tests.study.making import layer, run
from zfl_geo import NoPlanError

SHARE, SIZED_SHARE, REWORKED_SHARE, CHAINED_SHARE = 60, 12, 30, 30  # CI's
WIDEST_GAP, WIDEST_UNDER_CAPACITIES = 0.01, 0.25


@pytest.mark.parametrize("seed", range(CASES or SHARE))
def test_mixed_options(seed, record_property):
    result, _ = judge(random_case(seed))
    record_property("outcome", result.stop_reason if result else "no plan")


@pytest.mark.parametrize("seed", range(CASES or SIZED_SHARE))
def test_sizes_and_loads(seed, record_property):
    case = sized_case(seed)
    result, best = judge(case)
    record_property("outcome", result.stop_reason if result else "no plan")
    if result and case.candidates is not None and result.stop_reason != "time_limit":
        assert result.total_cost <= best * (1 + result.options.gap), "a dear plan"


@pytest.mark.parametrize("seed", range(CASES or REWORKED_SHARE))
def test_closing_budgets_and_least_loads(seed, record_property):
    result, _ = judge(reworked_case(seed))
    record_property("outcome", result.stop_reason if result else "no plan")
    record_property("gap", result and result.gap)


@pytest.mark.parametrize("seed", range(CASES or CHAINED_SHARE))
def test_sources_and_handling(seed, record_property):
    result, _ = judge(chained_case(seed))
    record_property("outcome", result.stop_reason if result else "no plan")
    record_property("gap", result and result.gap)


def test_a_customer_with_no_load_still_competes_for_a_limited_source():
    result, best = judge(chained_case(283))
    assert result.total_cost <= 1.001 * best


def test_idle_new_sites_may_make_up_a_total_in_place_of_dear_old_ones():
    assert (~judge(reworked_case(194))[0].facilities.columns["existing"]).sum() == 3


def test_most_cases_have_a_plan_to_judge_and_every_kind_is_among_them():
    """A plan that the integer programme finds must be found, so this is a least number of solved cases."""
    cases = [case for case in map(random_case, range(SHARE)) if best_over(case, case.trial_sites()) < np.inf]
    assert len(cases) >= 0.75 * SHARE
    kinds = {
        "in degrees": lambda case: case.is_in_degrees,
        "a large customer": lambda case: case.weights.max() > case.existing_limit,
        "capacities by zone": lambda case: case.zone_limits is not None,
        "streets along borders": lambda case: case.streets and case.zones is not None,
        "a setback on roads": lambda case: "setback" in case.options,
    }
    assert [kind for kind, holds in kinds.items() if sum(bool(holds(case)) for case in cases) < 3] == []


@pytest.mark.parametrize("seed", [53, 119])
def test_half_a_large_facility_does_not_keep_the_gap_open(seed):
    assert judge(with_sizes(plain_case(seed), seed))[0].gap < 0.002


def judge(case):
    """The result, if there is a plan, and the cost of the integer programme's."""
    sites = case.trial_sites()
    try:
        result = case.solve()
    except NoPlanError as error:
        # A plan that exists only on the very edge of the radius may be missed, but never denied.
        if not error.proven and "max_distance" in case.options:
            case.options["max_distance"] *= 1 - 1e-6
        assert best_over(case, sites) == np.inf, "a false proof" if error.proven else "a missed plan"
        return None, np.inf
    built = audit(case, result)
    best = best_over(case, sites.plus(built) if case.candidates is None and not case.streets else sites)
    if result.stop_reason == "time_limit" and result.lower_bound is None:
        return result, best
    assert result.lower_bound <= best + 1e-7 * (abs(best) + abs(result.closing_cost)), "a false bound"
    widest = WIDEST_UNDER_CAPACITIES if case.limits_loads or "budget" in case.options else WIDEST_GAP
    assert result.gap <= widest or result.stop_reason == "time_limit", "a wide gap"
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
