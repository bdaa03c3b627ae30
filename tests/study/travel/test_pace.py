import pytest

from tests.study.making import WGS84, geodesic_km, layer, run, warned
from zfl_geo import InputError, NoPlanError

HOME, DEPOT = (8.6, 49.9), (8.9, 50.1)
KM = geodesic_km(HOME, DEPOT)[0]


def trip(**options):
    return run(layer([HOME], WGS84), existing=layer([DEPOT], WGS84), facilities=0, **options)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"detour": 1.3}, 1.3 * KM),
        ({"unit": "min", "speed": 40}, 1.5 * KM),
        ({"unit": "h", "speed": "25", "speed_unit": "mph", "detour": 2}, 2 * KM / 1.609344 / 25),
    ],
)
def test_times_and_detours(options, expected):
    result = trip(**options, rate=3)
    assert (result.max_distance, result.total_cost) == pytest.approx((expected, 3 * expected))
    assert result.unit == options.get("unit", "km")
    assert trip(**options, max_distance=expected * 1.0001).max_distance == pytest.approx(expected)
    with pytest.raises(NoPlanError, match=f"needs at least .* {result.unit}"):
        trip(**options, max_distance=expected * 0.9999)


def test_a_speed_on_a_plain_plane_is_in_its_own_units():
    result = run(layer([(0, 0), (30, 40)]), unit="min", speed=100)
    assert result.total_cost == pytest.approx(30)
    assert warned(result, "own units an hour")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"unit": "min"}, "needs a --speed"),
        ({"speed": 40}, "needs --unit min"),
        ({"unit": "h", "speed": "fast"}, "number above 0"),
        ({"unit": "h", "speed": 0}, "number above 0"),
        ({"speed_unit": "mph"}, "not given"),
    ],
)
def test_slips(options, message):
    with pytest.raises(InputError, match=message):
        trip(**options)
