import numpy as np
import pytest

from zfl_geo import InputError, stub
from zfl_geo.declaration import flag
from zfl_geo.options import DECLARATIONS, Options

NUMBERS = [name for name, declared in DECLARATIONS.items() if declared.kind in ("number", "integer")]


@pytest.mark.parametrize("name", NUMBERS)
@pytest.mark.parametrize("value", [float("nan"), float("inf"), -1000, "3", True])
def test_every_number_is_checked(name, value):
    with pytest.raises(InputError, match=f"{flag(name)} must be"):
        Options(**{name: value})


@pytest.mark.parametrize(
    "options",
    [
        {"capacity": 0},
        {"max_distance": 0},
        {"time_limit": 0},
        {"restarts": 0},
        {"seed": 1.5},
        {"gap": 2},
        {"metric": "roads"},
        {"single_source": "no"},
        *({"facilities": count} for count in (-1, 2.5, "many", "5..2", "1..", "", True)),
    ],
)
def test_other_bad_values(options):
    with pytest.raises(InputError, match=flag(*options)):
        Options(**options)


@pytest.mark.parametrize(
    ("given", "counts"),
    [
        ("Auto", None),
        (None, None),
        (np.int64(3), (3, 3)),
        (3.0, (3, 3)),
        (" 2 .. 6", (2, 6)),
        ((2, 6), (2, 6)),
        (range(2, 7), (2, 6)),
    ],
)
def test_counts(given, counts):
    assert Options(facilities=given).counts == counts


def test_a_list_of_counts_is_not_taken_for_a_range():
    with pytest.raises(InputError, match="--facilities"):
        Options(facilities=[2, 6])


def test_the_stub_for_editors_is_up_to_date():
    is_current = stub.STUB.read_text(encoding="utf-8") == stub.stub_text()
    assert is_current, f"Run: {stub.COMMAND}"
