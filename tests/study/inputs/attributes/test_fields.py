import pytest
from shapely import box

from tests.study.making import layer, run, warned
from zfl_geo import InputError

ENDS = [(0, 0), (10, 0)]


@pytest.mark.parametrize("stored", ["Population_2020", " population_2020 ", "POPULATION"])
def test_case_spaces_and_cut_names_are_forgiven(stored):
    result = run(layer(ENDS, **{stored: [3, 5]}), weight="population_2020")
    assert result.total_cost == pytest.approx(30)
    assert result.options.weight == stored
    assert warned(result, "ten characters") == (stored == "POPULATION")


def test_an_exact_name_beats_another_case():
    assert run(layer(ENDS, pop=[1, 9], POP=[2, 9]), weight="POP").total_cost == pytest.approx(20)


def test_an_ambiguous_name_is_refused():
    with pytest.raises(InputError, match="could mean 'pop' and 'POP'"):
        run(layer(ENDS, pop=[1, 9], POP=[2, 9]), weight="Pop")


def test_an_unknown_field_lists_the_others_and_suggests_one():
    with pytest.raises(InputError, match=r"towns.csv .* --weight. Did you mean 'population'\? .*'area'"):
        run(layer(ENDS, name="towns.csv", population=[1, 2], area=[1, 1]), weight="populaton")


def test_default_fields():
    result = run(layer(ENDS, Demand=[2, 3]), layer([box(-1, -1, 11, 1)], Fixed_Cost=[7], cost=[100]))
    assert (result.options.weight, result.options.cost) == ("Demand", "Fixed_Cost")
    assert result.total_cost == pytest.approx(27)


def test_zones_need_a_cost_field():
    with pytest.raises(InputError, match=r"--cost.*'rent'"):
        run(layer(ENDS), layer([box(0, 0, 1, 1)], rent=[1]))


@pytest.mark.parametrize("skip_invalid", [False, True])
def test_negative_weights_are_errors(skip_invalid):
    with pytest.raises(InputError, match="'weight' is negative in row 2"):
        run(layer(ENDS, weight=[1, -999]), skip_invalid=skip_invalid)


def test_negative_costs_are_errors():
    with pytest.raises(InputError, match="'cost' is negative in row 1"):
        run(layer(ENDS), layer([box(0, 0, 1, 1)], cost=[-1]))


def test_clashing_fields_lose_no_value():
    own = {"Distance": [1, 2], "distance_1": [3, 4], "town": ["a", "b"], "TOWN": ["c", "d"], "fac_id": [8, 9]}
    result = run(layer(ENDS, weight=[1, 2], **own))
    columns = {name: column.tolist() for name, column in result.customers.columns.items()}
    assert len({name.lower() for name in columns}) == len(columns)
    assert all(values in columns.values() for values in own.values())
    assert (columns["distance_1"], columns["fac_id"], columns["distance"]) == ([3, 4], [1, 1], [10, 0])
    assert warned(result, "'Distance' is written as 'Distance_2'")


def test_ids_come_from_the_named_fields():
    zones = layer([box(-1, -1, 11, 1)], cost=[1], code=["007"])
    result = run(layer(ENDS, cust_id=["01", "02"]), zones, customer_id="cust_id", zone_id="code")
    assert result.allocations.columns["cust_id"].tolist() == ["01", "02"]
    assert result.facilities.columns["zone_id"].tolist() == ["007"]
    assert not result.warnings


def test_repeated_ids_get_a_warning():
    assert warned(run(layer(ENDS, town=["a", "a"]), customer_id="town"), "'town' repeats")
