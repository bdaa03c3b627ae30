import datetime

import numpy as np
import pytest

from tests.study.making import layer
from zfl_geo import InputError
from zfl_geo.study.inputs.attributes.filters import filtered, parse_conditions

SHOPS = layer(
    [(0, 0)] * 4,
    name="shops.csv",
    year=[2023, 2024, 2024, None],
    sales=["1,200.50", "-20", "800", "n/a"],
    zip=["01234", "1234", "99", ""],
    **{"shop type": ["Café", " depot", "A|B", "DEPOT"]},
)
SHOPS.columns["opened"] = np.array([datetime.date(2020, 5, 1), "2021-01-31 09:00", None, "2019-12-31"])
SHOPS.columns["share"] = np.array([0.1, 0.2, 0.3, 0.05], dtype=np.float32)


def where(*texts):
    return filtered(SHOPS, parse_conditions(texts, "customers_where"))


@pytest.mark.parametrize(
    ("texts", "rows"),
    [
        (["year=2024"], [2, 3]),
        (['"YEAR" == 2024.0'], [2, 3]),
        (["year!=2024"], [1, 4]),
        (["year="], [4]),
        (["zip<>"], [1, 2, 3]),
        (["zip=1234"], [1, 2]),
        (["sales>0"], [1, 3]),
        (["sales=1200.5"], [1]),
        (["sales<=800", "year>=2024", "sales>-20"], [3]),
        (["shop type=depot"], [2, 4]),
        (["shop type = café | 'A|B'"], [1, 3]),
        (["opened>=2020-05-01"], [1, 2]),
        (["share>0.1"], [2, 3]),
    ],
)
def test_conditions(texts, rows):
    assert where(*texts).positions.tolist() == rows


def test_what_a_filter_did_is_told():
    assert where("sales>0").notes == ["sales>0 left out 2 rows"]
    assert "also left out row 4, with nothing to compare" in where("sales>0").warnings[0]
    assert "no row has 'deopt' in 'shop type'" in where("shop type!=deopt").warnings[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("sales", "must be one field, a sign and a value"),
        ("sales>0 and year=2024", "give it several times"),
        ("sales>1,200", "needs a plain number"),
        ("yaer=2024", "no field 'yaer' for --customers-where. Did you mean 'year'"),
        ("year=1999", "no row is left .* '2023' and '2024'"),
    ],
)
def test_messages(text, message):
    with pytest.raises(InputError, match=message):
        where(text)
