"""Numba's kernels give what NumPy's do."""

import numpy as np
import pytest

from tests.solver.instances import GLOBE, GRID, STRAIGHT
from zfl_geo.solver.knapsack import gains
from zfl_geo.solver.numerics.ragged import Lists
from zfl_geo.solver.spaces.surface import kernels

compiled = pytest.importorskip("zfl_geo.solver.runtime.jit", reason="needs Numba")
twins = pytest.importorskip("zfl_geo.solver.spaces.compiled")


def random_lists(random):
    counts = random.integers(1, 40, 50)
    return Lists.packed(random.integers(0, 200, counts.sum()), counts)


@pytest.mark.parametrize(("surface", "unit"), [(STRAIGHT, 1), (GRID, 1), (GLOBE, 1e3), (GLOBE, 1e6)])
def test_each_metric_s_twins(surface, unit):
    random = np.random.default_rng(0)
    metric = surface.metric(random.integers(0, 9, (200, 2)) * float(unit))  # for duplicates and exact hits
    weights, reach, multipliers = (
        random.uniform(0, 3, 200),
        random.uniform(2, 9, 200),
        random.uniform(0, 9, 200),
    )
    lists, points = random_lists(random), random.integers(0, 18, (50, 2)) / 2 * unit
    sites, boxes = (
        metric.at(points),
        metric.over(np.hstack([points, points + unit * random.integers(0, 3, (50, 2))])),
    )
    reach, multipliers = reach * unit, multipliers * unit
    own = random.uniform(0, unit, (50, 4))
    shares = random.uniform(0, 3, len(lists.members))

    def answers(module):
        return [
            *module.narrow(lists, boxes, metric, metric.limits(reach)),
            module.lengths(lists, sites, metric, reach),
            module.corner_gains(lists, np.hstack([boxes, own]), metric, weights, multipliers),
            module.transport(lists, sites, metric, shares),
            # A street grid has weighted medians in place of Weiszfeld's iteration.
            *([] if metric.manhattan else [module.weiszfeld_terms(lists, sites, metric, shares)]),
        ]

    for fast, plain in zip(answers(twins), answers(kernels), strict=True):
        np.testing.assert_allclose(fast, plain, rtol=1e-11, atol=1e-11 * unit)


def test_the_twin_of_pair_gains():
    random = np.random.default_rng(0)
    lists, multipliers = random_lists(random), random.uniform(0, 9, 200)
    costs, taken = random.uniform(0, 9, len(lists.members)), np.zeros((2, len(lists.members)))
    fast, plain = (
        compiled.pair_gains(lists, costs, multipliers, taken[0]),
        gains.pair_gains(lists, costs, multipliers, taken[1]),
    )
    np.testing.assert_allclose(fast, plain, rtol=1e-12)
    np.testing.assert_array_equal(*taken)


def test_32_bit_lists_are_read_as_such():
    members = np.arange(6, dtype=np.int32)
    assert compiled.members_of(Lists.packed(members, np.array([2, 4])), 1).tolist() == [2, 3, 4, 5]
