import pytest
from shapely import box

from tests.study.making import layer, run, warned
from zfl_geo import InputError

TOWNS = layer([(0, 0), (5, 0)], name="towns", weight=[8, 2])


@pytest.mark.parametrize("gap", [1, 0.5])
def test_a_gap_that_looks_like_a_per_cent_is_warned_of(gap):
    assert warned(run(TOWNS, gap=gap), "--gap 0.01") == (gap == 1)


def test_swapped_customers_and_zones_are_named_as_such():
    with pytest.raises(InputError, match=r"^towns holds only points.*swapped"):
        run(layer([box(-9, -9, 9, 9)], cost=[20]), TOWNS)
