"""The shares of demand within each distance."""

import numpy as np
import pytest

from tests.study.making import layer, run
from zfl_geo.report.coverage import Coverage


def test_a_customer_right_at_the_radius_is_within_it():
    customers = layer([(0.2, 0), (0.4, 0), (0.9, 0)], weight=[1, 2, 1])
    result = run(customers, existing=layer([(0.1, 0)]), facilities=0, objective="coverage", max_distance=0.3)
    assert result.max_distance > 0.3
    assert Coverage(result).share_within(np.array([0.299, 0.3])) == pytest.approx([0.25, 0.75])
