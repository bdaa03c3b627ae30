"""The log-sum-exp minimum, which is smooth and a little under the true one."""

import numpy as np

from zfl_geo.arrays import Floats

NEGLIGIBLE = 40  # temperatures over the least, where a share is as good as 0


def softmin(values: Floats, temperature: float) -> tuple[Floats, Floats]:
    """Of each column, with each row's share in it. A column that is all inf gives about 0."""
    least = values.min(axis=0)
    least[least == np.inf] = 0.0
    odds = np.exp(np.maximum((least - values) / temperature, -NEGLIGIBLE))
    totals = odds.sum(axis=0)
    odds /= totals
    return least - temperature * np.log(np.maximum(totals, 1.0)), odds
