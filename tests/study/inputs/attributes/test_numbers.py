import datetime
import pickle
from decimal import Decimal

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from zfl_geo.errors import InputError
from zfl_geo.study.inputs.attributes.numbers import parse_numbers, with_decimal_mark


def parse(cells, mark=None):
    column = with_decimal_mark(np.array(cells, dtype=object), mark)
    return parse_numbers(column, layer_name="shops.csv", field="sales", rows=np.arange(len(cells)) + 2)


@pytest.mark.parametrize(
    ("text", "number"),
    [
        (" 12 ", 12),
        ("12,5", 12.5),
        (".5", 0.5),
        ("12.", 12),
        ("0,250", 0.25),
        ("1234,567", 1234.567),
        ("1,234.5", 1234.5),
        ("1.234,5", 1234.5),
        ("1.234.567", 1234567),
        ("1 234", 1234),
        ("1\u202f234,5\xa0€", 1234.5),
        ("Fr. 1'234.50", 1234.5),
        ("₹12,34,567", 1234567),
        ("$1,234.00", 1234),
        ("R$ 12,50", 12.5),
        ("250 EUR", 250),
        ("250,-", 250),
        ("-$5", -5),
        ("$-5", -5),
        ("−5", -5),
        ("5-", -5),
        ("($1,200.50)", -1200.5),
        ("+5", 5),
        ("'42", 42),
        ("1.5E+03", 1500),
        ("1,234e3", 1234),
        ("１２．５", 12.5),
    ],
)
def test_spellings(text, number):
    assert parse([text]) == [number]


@pytest.mark.parametrize(
    "text",
    [
        "",
        "n/a",
        "-",
        "nan",
        "inf",
        "1_000",
        "12%",
        "3M",
        "1,23,4",
        "1.2.3",
        "1 2",
        "10-20",
        "(5",
        "2020-01-02",
        "1\x002",
    ],
)
def test_unreadable_cells_are_nan_and_spare_their_neighbours(text):
    assert_array_equal(parse(["1", text, "3"]), [1, np.nan, 3])


def test_cells_that_are_not_text():
    cells = [1.234, None, 7, Decimal("2.5"), datetime.date(2020, 1, 2), "8"]
    assert_array_equal(parse(cells), [1.234, np.nan, 7, 2.5, np.nan, 8])


@pytest.mark.parametrize(
    ("cells", "mark", "numbers"),
    [
        (["1,234", "2.5"], None, [1234, 2.5]),
        (["1,234", "2,5"], None, [1.234, 2.5]),
        (["1.234", "1.000.000"], None, [1234, 1e6]),
        (["1,234", "0,500"], None, [1.234, 0.5]),
        (["1.234", "2.500"], None, [1.234, 2.5]),
        (["1,234", "850"], ".", [1234, 850]),
        (["1.234", "850"], ",", [1234, 850]),
        (["1.234", "2.5"], ",", [1.234, 2.5]),
    ],
)
def test_the_column_and_then_the_file_settle_three_digits(cells, mark, numbers):
    assert parse(cells, mark).tolist() == numbers


@pytest.mark.parametrize(("cell", "mark"), [("1,234", None), ("1.234", None), ("1.234", "either")])
def test_ambiguity_names_the_value_the_row_and_the_fix(cell, mark):
    with pytest.raises(
        InputError, match=rf"'sales' of shops.csv has '{cell}' in row 3.*1.234 or 1234.*--decimal"
    ):
        parse(["850", cell], mark)


def test_evidence_counts_however_far_down_it_is():
    assert parse(["1,234"] * 100_001 + ["2,5"])[0] == 1.234


def test_mixed_currencies_are_refused():
    with pytest.raises(InputError, match=r"mixes currencies: '\$5' in row 2 and '6 €' in row 3"):
        parse(["$5", "6 €"])


def test_the_files_mark_survives_slicing_and_pickling():
    column = pickle.loads(pickle.dumps(with_decimal_mark(np.array(["1.234", "5"], dtype=object), ",")))
    assert parse_numbers(column[[0]], layer_name="", field="") == [1234]


@pytest.mark.parametrize(
    "cells",
    [
        ["350 €/m²", "12,5 € / m2"],
        ["$350 per sq ft", "$12.50 per sq ft"],
        ["350 EUR/ha/year", "12.5 EUR/ha/year"],
        ["350kg", "12.5 KG"],
        ["350 pallets", "12.5 pallet"],
    ],
)
def test_one_unit_throughout(cells):
    assert parse([*cells, "0"]).tolist() == [350, 12.5, 0]


@pytest.mark.parametrize("cells", [["5 €/m²", "5 €/ha"], ["5 kg", "5 t"], ["5 t", "500"], ["5 m2", "5 m3"]])
def test_mixed_units_are_refused(cells):
    with pytest.raises(InputError, match=r"mixes units: .* in row 2 and .* in row 3"):
        parse(cells)


def test_words_that_change_the_size_are_no_units():
    assert np.isnan(parse(["5 k", "5 m", "5 Mio €", "5 bn", "5 €/100 m²", "5 Main St"])).all()


def test_dollars_and_pounds_have_no_three_decimals():
    assert (
        parse(["$17,800", "$950"]).tolist() == parse(["£17,800", "£950"], "either").tolist() == [17800, 950]
    )
    for cell in ("1,799 €", "17.800 €", "$17.800"):
        with pytest.raises(InputError, match="--decimal"):
            parse([cell])
