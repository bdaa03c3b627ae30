"""What facilities are called and numbered, and the words that go with the costs."""

import openpyxl
import pandas as pd
import pytest
import shapely

import zfl_geo
from tests.study.making import layer, run
from zfl_geo import InputError
from zfl_geo.study.results.text.summary import summary_text

CUSTOMERS = layer([(1, 1), (19, 1)], weight=[2, 1], town=["Suva", "Nadi"])
HALVES = [shapely.box(0, 0, 10, 10), shapely.box(10, 0, 20, 10)]


def names(*layers, **options):
    return run(CUSTOMERS, *layers, **{"facilities": 2, **options}).facilities.columns["name"].tolist()


def test_a_site_comes_before_its_zone_and_an_id_comes_last():
    zones = layer(HALVES, cost=[1, 1], Town=["West", " "])
    assert names(zones) == ["West", "Zone 2"]
    assert names(zones, candidates=layer([(1, 1), (19, 1)], label=[None, "Mill"])) == ["West", "Mill"]
    assert names(existing=layer([(1, 1)], depot=["Centre"]), facilities=1) == ["Centre", "Facility 2"]
    assert names(candidates=layer([(19, 1), (1, 1)])) == ["Site 2", "Site 1"]


def test_only_words_are_taken_for_names_unless_the_field_is_given():
    zones = layer(HALVES, cost=[1, 1], district=["7", "8"], owner_name=["A", "B"], code=[3.0, 4.0])
    assert names(zones) == ["Zone 1", "Zone 2"]
    assert names(zones, zone_name="CODE") == ["3", "4"]


def test_a_name_stays_with_its_site_when_others_are_dropped():
    candidates = layer([None, (50, 50), (19, 1), (1, 1)], what=["none", "closed", "East", "West"])
    zones = layer(HALVES, cost=[1, 1])
    assert names(zones, candidates=candidates, site_name="what", skip_invalid=True) == ["West", "East"]


def test_customers_name_a_facility_only_when_asked():
    assert names() == ["Facility 1", "Facility 2"]
    assert names(customer_name="town") == ["Near Suva", "Near Nadi"]
    zones = layer(HALVES, cost=[1, 1], county=["Rewa", "Nadi"])
    assert names(zones, customer_name="town") == ["Rewa, near Suva", "Nadi"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"customer_name": "twon"}, "no field 'twon' for --customer-name. Did you mean 'town'"),
        ({"zone_name": "town"}, "--zones, which is not given"),
        ({"site_name": "town"}, "neither is given"),
        ({"site_name": "x", "existing": layer([(1, 1)], label=["a"])}, "no field 'x' for --site-name"),
    ],
)
def test_a_wrong_field_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        names(**options)


def test_solve_and_sweep_number_the_same_sites_alike(boston):
    plan, swept = zfl_geo.solve(**boston), zfl_geo.sweep(**boston, facilities="10..10", seed=5).best()
    assert plan.facilities.zone_id.tolist() == swept.facilities.zone_id.tolist()
    assert plan.facilities.demand.is_monotonic_decreasing


@pytest.mark.parametrize(
    ("currency", "period", "total"),
    [("$", "year", "$18.00 per year"), ("EUR", "a month", "18.00 EUR a month"), ("R$", None, "R$18.00\n")],
)
def test_the_summary_has_the_title_the_currency_and_the_period(currency, period, total):
    text = summary_text(run(CUSTOMERS, title="Two\n\x1b[2Jtowns", currency=currency, period=period))
    assert text.startswith("Two [2Jtowns\n") and total in text


def test_they_stay_text_in_spreadsheets(tmp_path):
    zones = layer(HALVES, cost=[1, 1], town=["=1+1", "@SUM(A1)"])
    plan = zfl_geo.Plan(run(CUSTOMERS, zones, title="=2+2", currency="+X", period="-Y"))
    plan.to_file(tmp_path / "plan.xlsx"), plan.to_file(tmp_path / "plan.csv")
    expected = {
        "facilities": {"=1+1"},
        "alternatives": {"@SUM(A1)"},
        "leeway": {"=1+1"},
        "run": {"=2+2", "+X", "-Y"},
    }
    for name, texts in expected.items():
        cells = [cell for row in openpyxl.load_workbook(tmp_path / "plan.xlsx")[name] for cell in row]
        assert texts <= {cell.value for cell in cells if cell.data_type == "s"}
        assert {f"'{text}" for text in texts} <= set(pd.read_csv(tmp_path / f"plan_{name}.csv").iloc[0])
