import numpy as np
import pytest

from zfl_geo.errors import InputError
from zfl_geo.study.inputs.attributes.keys import match_keys, repeated_keys, some_keys


def cells(*values):
    return np.array(values, dtype=object)


@pytest.mark.parametrize(
    ("one", "other"),
    [
        (12, "12"),
        (12.0, "12"),
        ("12.0", 12),
        (2134, "02134"),
        (60750479.01, "060750479.01"),
        (60816029, "060816029.00"),
        (" Store  1", "store 1"),
        ("SW1A 1AA", "sw1a1aa"),
        ("Sa\u0303o Paulo", "SÃO\u00a0PAULO"),
        ("1e+05", 100000),
        ("'007", "007"),
        (250173521022012.0, "250173521022012"),
    ],
)
def test_ids_match_as_people_mean_them(one, other):
    assert match_keys(np.array([one]), cells("x", other)).positions.tolist() == [1]
    assert match_keys(np.array([other]), cells(one, "x")).positions.tolist() == [0]


@pytest.mark.parametrize(
    ("one", "other"),
    [("120", "12"), ("1E5", 100000), ("A01", "A1"), ("1,000", 1), (-1, 1), (float(2**60), 2**60)],
)
def test_different_ids_do_not_match(one, other):
    assert match_keys(cells(one), cells(other)).positions.tolist() == [-1]


def test_the_closest_spelling_wins():
    matching = match_keys(cells("1", "01", "a ", "A", 1.0), cells("01", "1", "A", "a"))
    assert matching.positions.tolist() == [1, 0, 3, 2, 1]
    assert matching.is_exact.tolist() == [True, True, False, True, True]
    matching.refuse_ambiguity("here", "there")


def test_an_ambiguous_id_is_named_and_not_guessed():
    matching = match_keys(np.array([7, 8]), cells("07", "007", "08"))
    assert matching.positions.tolist() == [-1, 2]
    with pytest.raises(InputError, match=r"'7' in a\.csv could mean '07' and '007' in b\.csv"):
        matching.refuse_ambiguity("a.csv", "b.csv")


def test_empty_cells_match_nothing_and_a_repeated_id_gives_its_first_row():
    ids = cells(None, "b", " ", "b", float("nan"))
    assert match_keys(cells(None, "", float("nan"), "b"), ids).positions.tolist() == [-1, -1, -1, 1]
    assert match_keys(np.array([np.nan, 1]), np.array([np.nan, 1])).positions.tolist() == [-1, 1]
    assert match_keys(cells("a"), cells()).positions.tolist() == [-1]
    assert repeated_keys(ids) == ["b"]


def test_a_few_ids_are_shown():
    assert some_keys(np.arange(6.0).repeat(2)) == "'0', '1', '2', '3' and 2 more"
