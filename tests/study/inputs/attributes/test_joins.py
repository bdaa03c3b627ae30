import numpy as np
import pytest
import shapely

from tests.study.making import WGS84, layer, reprojected
from zfl_geo import InputError
from zfl_geo.study.inputs.attributes.fields import read_amounts
from zfl_geo.study.inputs.attributes.filters import parse_conditions
from zfl_geo.study.inputs.attributes.joins import Join, joined

PLACES = layer(
    [(1, 1), (2, 2), (3, 3), (4, 4)],
    WGS84,
    "places.csv",
    postcode=["01067", "SW1A 1AA", "50667", "80331"],
    town=["Salem", "Salem", "Troy", "Rome"],
    state=["MA", "OR", "NY", "NY"],
)
DISTRICTS = layer([shapely.box(0, 0, 1, 1)] * 3, name="districts.shp", code=["01", "02", "03"])


def table(name="orders.csv", **columns):
    return layer([None] * len(next(iter(columns.values()))), name=name, **columns)


def join(ours, theirs, *keys, where=(), role="customers", skip=False):
    return joined(ours, Join(theirs, keys, role, skip), parse_conditions(where, f"{role}_where"))


def xs(result):
    return shapely.get_x(result.geometry).tolist()


def test_postcodes_find_their_places_however_they_are_typed():
    result = join(table(zip=["1067", " sw1a1aa", "50667.0", "1067"]), PLACES, "zip=postcode")
    assert (xs(result), result.crs.name, result.warnings) == ([1, 2, 3, 1], WGS84, [])
    assert result.columns["town"].tolist() == ["Salem", "Salem", "Troy", "Salem"]
    assert result.notes == ["joined to places.csv by 'zip'"]


def test_a_key_that_matches_nothing_is_named():
    orders = table(postcode=["01067", "99999", ""])
    with pytest.raises(InputError, match=r"rows 2 and 3 \('99999' and ''\) matches no row of places.csv"):
        join(orders, PLACES, "postcode")
    result = join(orders, PLACES, "postcode", skip=True)
    assert (xs(result), "skipped" in result.warnings[0]) == ([1], True)


def test_a_key_that_matches_several_rows_is_never_guessed():
    orders = table(town=["troy", "salem"], state=["ny", "or"])
    with pytest.raises(InputError, match=r"row 2 \('salem'\) matches several rows .*rows 1 and 2"):
        join(orders, PLACES, "town")
    assert xs(join(orders, PLACES, "town", skip=True)) == [3]
    assert xs(join(orders, PLACES, "town", "state")) == [3, 2]


def test_rows_that_only_repeat_each_other_are_one():
    prices = table(code=[1, 2, 2, 3], cost=[5, 6, 6, None])
    np.testing.assert_array_equal(join(DISTRICTS, prices, "code").columns["cost"], [5, 6, np.nan])


def test_prices_and_boundaries_that_lack_each_other_are_named():
    result = join(DISTRICTS, table("prices.csv", code=[2, 1, 9], cost=[20, 10, 90]), role="zones")
    assert result.columns["cost"].tolist() == [10, 20, None]
    chosen, unpriced, unused = result.warnings
    assert "by 'code', the only field that both have" in chosen
    assert "row 3 ('03') matches no row of prices.csv" in unpriced
    assert "row 3 ('9') matches no row of districts.shp" in unused


def test_a_filter_on_the_table_settles_between_its_rows():
    prices = table(code=[1, 1, 2, 2, 3], year=[2023, 2024, 2023, 2024, 2023], cost=[1, 2, 3, 4, 5])
    with pytest.raises(InputError, match="Keep one with --zones-where"):
        join(DISTRICTS, prices, "code", role="zones")
    result = join(DISTRICTS, prices, "code", where=["year=2024"], role="zones")
    assert (result.columns["cost"].tolist(), result.notes[-1]) == ([2, 4], "year=2024 left out 1 row")


def test_a_filter_on_the_layer_spares_it_warnings_of_unused_rows():
    result = join(DISTRICTS, table(code=[1, 2, 3], cost=[5, 6, 7]), "code", where=["code!=2"], role="zones")
    assert (result.columns["cost"].tolist(), result.warnings) == ([5, 7], [])


def test_a_rows_own_location_and_fields_go_first():
    orders = layer([(9e5, 0), None], "EPSG:3857", postcode=["01067", "80331"], town=["A", "B"])
    result = join(orders, PLACES, "postcode")
    assert xs(result) == pytest.approx([9e5, reprojected([(4, 4)], WGS84, 3857)[0, 0]])
    assert (result.columns["town"].tolist(), result.columns["town_2"].tolist()) == (
        ["A", "B"],
        ["Salem", "Rome"],
    )
    assert "took the location of row 2" in result.warnings[-1]


@pytest.mark.parametrize(
    ("orders", "theirs", "keys", "message"),
    [
        (table(zip=[1]), PLACES, (), "needs --customers-key.*'zip'.*'postcode'"),
        (table(zip=[1]), PLACES, ("zip",), "places.csv has no field 'zip' for --customers-key"),
        (table(zip=[1]), PLACES, ("zip=town",), "No row of orders.csv matches.*has '1'.*has 'Salem', 'Troy'"),
        (table(zip=[1]), table("b.csv", zip=[1]), ("zip",), "Neither orders.csv nor b.csv has coordinates"),
        (table(zip=[1]), table("b.csv", zip=["01", "001"]), ("zip",), "could mean '01' and '001'"),
    ],
)
def test_messages(orders, theirs, keys, message):
    with pytest.raises(InputError, match=message):
        join(orders, theirs, *keys)


def test_a_doubtful_number_is_traced_to_the_joined_file():
    result = join(DISTRICTS, table("prices.csv", code=[1, 2, 3], cost=["950", "1,200", "7"]), "code")
    with pytest.raises(InputError, match=r"of prices.csv, as joined to districts.shp, has '1,200' in row 2"):
        read_amounts(result, "cost")
