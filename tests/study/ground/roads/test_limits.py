"""Lines too crowded to join are refused before the memory is spent."""

import tracemalloc

import numpy as np
import pytest
from pytest import approx

from tests.study.streets import roads, trips
from zfl_geo import InputError
from zfl_geo.study.ground.roads import batches


def lattice(count, step):
    places = (step * np.arange(1, count + 1)).tolist()
    end = step * (count + 1)
    return [[(0, y), (end, y)] for y in places] + [[(x, 0), (x, end)] for x in places]


def dashes(count):
    return [[(10 * x, 10 * y), (10 * x + 8, 10 * y)] for x in range(count) for y in range(count)]


@pytest.mark.parametrize(
    ("lines", "options", "message"),
    [
        (dashes(40), {"roads_tolerance": 5000}, "2,000,000 gaps .* --roads-tolerance"),
        (dashes(100), {"roads_tolerance": 5000}, "100,000,000 comparisons"),
        (lattice(2500, 0.1), {"roads_join": "crossings"}, "2,000,000 crossings .* --roads-join crossings"),
    ],
)
def test_too_many_joins_are_refused_in_little_memory(lines, options, message):
    network = roads(lines)
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=message):
            trips(network, (0, 0), [(9, 9)], **options)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 300e6


def test_small_batches_find_every_join(monkeypatch):
    monkeypatch.setattr(batches, "COMPARISONS_AT_ONCE", 20)
    corners = [(100 * x, 100 * y) for x in range(1, 7) for y in range(1, 7)]
    found = trips(roads(lattice(6, 100)), (100, 100), corners, roads_join="crossings")
    assert found == approx([x + y - 200 for x, y in corners], abs=0.001)
    row = [[(10 * x, 0), (10 * x + 8, 0)] for x in range(30)]
    assert trips(roads(row), (0, 0), [(298, 0)], roads_tolerance=3) == approx([298])
