"""Every option reaches the solver, which here runs on QGIS's own NumPy and SciPy."""

from pathlib import Path

import pytest
from qgis import processing
from qgis.core import NULL, QgsCoordinateReferenceSystem, QgsGeometry, QgsProcessingException
from scenes import CLOSE, SWEEP, box, column, halves, locate, memory_layer, places, sites, villages


@pytest.mark.parametrize(("count", "expected"), [(None, 2), ("", 2), ("auto", 2), (3, 3), ("1..2", 2)])
def test_count(count, expected):
    assert len(sites(locate(CUSTOMERS=villages(), ZONES=halves(10, 10), COUNT=count))) == expected


@pytest.mark.parametrize("metric", [1, "1", "manhattan"])
def test_a_choice_by_position_or_by_name(metric):
    outputs = locate(CUSTOMERS=places((0, 0), (3, 4)), COUNT=1, METRIC=metric)
    assert outputs["TOTAL_COST"] == pytest.approx(7, rel=CLOSE)


def test_rate_unit_and_cost_factor():
    outputs = locate(CUSTOMERS=villages(), ZONES=halves(10, 10), COUNT=1, RATE=1e-7, UNIT="m", COST_FACTOR=3)
    assert outputs["FIXED_COST"] == 30
    assert outputs["TRANSPORT_COST"] == pytest.approx(32_000 * 1e-7, rel=CLOSE)


def test_a_working_crs():
    outputs = locate(CUSTOMERS=villages(), COUNT=1, CRS=QgsCoordinateReferenceSystem("EPSG:2154"))
    assert outputs["TOTAL_COST"] == pytest.approx(32, rel=CLOSE)


def test_existing_sites_stay():
    outputs = locate(CUSTOMERS=villages(), EXISTING=places((1, 0)), COUNT=1)
    assert sites(outputs) == [(1, 0), (10, 0)]
    assert outputs["TOTAL_COST"] == pytest.approx(5 + 1, rel=CLOSE)


def test_a_count_of_zero_prices_the_existing_sites():
    outputs = locate(CUSTOMERS=villages(), EXISTING=places((1, 0)), COUNT=0)
    assert outputs["TOTAL_COST"] == pytest.approx(5 + 1 + 27, rel=CLOSE)


def test_every_layer_of_excluded_land_counts():
    lake, park = (memory_layer("Polygon", "", [(wkt,)]) for wkt in (box(-9, -9, 1, 9), box(0, -9, 3, 9)))
    assert sites(locate(CUSTOMERS=villages(), EXCLUDE=[lake, park], COUNT=1)) == [(3, 0)]


def test_candidates_and_their_costs():
    plots = places((0, 0, 100.0), (2, 0, 1.0), fields="price:double")
    outputs = locate(CUSTOMERS=villages(), CANDIDATES=plots, CANDIDATE_COST="price")
    assert sites(outputs) == [(2, 0)]
    assert outputs["TOTAL_COST"] == pytest.approx(1 + 10 + 24, rel=CLOSE)


def test_a_service_radius():
    assert sites(locate(CUSTOMERS=villages(), COUNT=1, MAX_DISTANCE=6)) == [(4, 0)]


def test_unserved_demand():
    outputs = locate(CUSTOMERS=villages(), COUNT=1, UNSERVED_COST=4)
    assert column(outputs["CUSTOMERS_OUT"], "fac_id") == [1, 1, NULL]
    assert outputs["UNSERVED_COST"] == pytest.approx(3 * 4)


def test_capacity_splits_demand():
    outputs = locate(CUSTOMERS=villages(), COUNT=2, CAPACITY=4.5)
    assert column(outputs["FACILITIES"], "demand") == pytest.approx([4.5, 4.5])
    assert outputs["TOTAL_COST"] == pytest.approx(0.5 * 10 + 8, rel=CLOSE)


def test_capacities_from_a_field_with_a_single_source():
    depots = places((0, 0, 5.5), (10, 0, 9.0), fields="room:double")
    outputs = locate(
        CUSTOMERS=villages(), EXISTING=depots, COUNT=0, CAPACITY_FIELD="room", SINGLE_SOURCE=True
    )
    assert column(outputs["FACILITIES"], "demand") == [5, 4]


@pytest.mark.parametrize("sizes", ["2:1:1; 9:1:3", ["2:1:1", "9:1:3"]])
def test_sizes_hold_loads(sizes):
    customers = places((0, 0, 8.0), (10, 0, 1.0), fields="pallets:double")
    outputs = locate(CUSTOMERS=customers, EXISTING=places((90, 0, 1.0)), LOAD="pallets", SIZE=sizes)
    assert column(outputs["FACILITIES"], "size")[1:] in ([1, 2], [2, 1])
    assert sorted(column(outputs["FACILITIES"], "load")) == pytest.approx([0, 1, 8])
    assert outputs["TOTAL_COST"] == pytest.approx(4, rel=CLOSE)


def test_every_constraint_at_once_on_boston(boston):
    depots = memory_layer("Point", "", [("Point(-71.06 42.36)",), ("Point(-71.3 42.3)",)], crs="EPSG:4326")
    park = "Polygon((-71.2 42.3, -71.1 42.3, -71.1 42.4, -71.2 42.4, -71.2 42.3))"
    limits = {"MAX_DISTANCE": 9, "UNSERVED_COST": 0.3, "CAPACITY": 400_000, "GAP": 0.2}

    outputs = locate(
        **boston, **limits, EXISTING=depots, EXCLUDE=[memory_layer("Polygon", "", [(park,)], crs="EPSG:4326")]
    )

    facilities = outputs["FACILITIES"]
    assert sum(column(facilities, "existing")) == 2
    assert max(column(facilities, "demand")) <= 400_000 * (1 + 1e-6)
    assert max(column(outputs["ALLOCATIONS"], "distance")) <= 9 * (1 + 1e-6)
    assert not any(QgsGeometry.fromWkt(park).contains(site.geometry()) for site in facilities.getFeatures())


def test_an_impossible_plan_gives_its_numbers():
    with pytest.raises(QgsProcessingException, match=r"(?s)(?=.*\b9\b)(?=.*capacity)"):
        locate(CUSTOMERS=villages(), COUNT=1, CAPACITY=4)


def test_cooper_stays_in_the_trap_that_its_start_sets():
    corners = places((0, 0), (0, 1), (10, 0), (10, 1))
    outputs = locate(CUSTOMERS=corners, COUNT=2, METHOD="cooper", START=places((5, 0), (5, 1)))
    assert outputs["TOTAL_COST"] == pytest.approx(10 + 10, rel=CLOSE)
    assert outputs["LOWER_BOUND"] is None


def test_annealing():
    assert locate(CUSTOMERS=villages(), COUNT=2, METHOD="annealing")["TOTAL_COST"] < 3


def test_a_basemap_for_the_report():
    tiles = "https://tiles.example.org/{z}/{x}/{y}.png"
    report = locate(CUSTOMERS=villages(), COUNT=1, TILES=tiles, REPORT="TEMPORARY_OUTPUT")["REPORT"]
    assert "tiles.example.org" in Path(report).read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("MAX_DISTANCE", "8 km", "MAX_DISTANCE must be a number, not '8 km'"),
        ("SEED", "1.5", "SEED"),
        ("SINGLE_SOURCE", "no", "SINGLE_SOURCE must be true or false"),
        ("COUNT", "a few", "a few"),
        ("METRIC", "crow", "METRIC"),
        ("WEIGHT", "wieght", "wieght"),
        ("CRS", "EPSG:99999", "EPSG:99999"),
        ("TILES", "OpenStreetMop", "OpenStreetMop"),
        ("REPORT", "/no/such/folder/plan.html", "folder that exists"),
    ],
)
def test_a_bad_value_is_named(key, value, message):
    with pytest.raises(QgsProcessingException, match=message):
        locate(**{"CUSTOMERS": villages(), "COUNT": 1, key: value})


def sweep(rates):
    study = {"CUSTOMERS": villages(), "ZONES": halves(10, 10), "COUNT": "1..3", "RATE": rates}
    return processing.run(SWEEP, study | dict.fromkeys(["TABLE", "REPORT"], "TEMPORARY_OUTPUT"))


@pytest.mark.parametrize("rates", ["1 0.1", "1, 0.1", [1, 0.1]])
def test_a_sweep_solves_each_count_and_rate(rates):
    outputs = sweep(rates)
    totals = sorted(column(outputs["TABLE"], "total_cost"))
    assert totals == pytest.approx([10 + 3.2, 20 + 0.2, 20 + 2, 30, 30, 10 + 32], rel=CLOSE)
    assert "<svg" in Path(outputs["REPORT"]).read_text(encoding="utf-8")


def test_a_decimal_comma_is_not_taken_for_two_rates():
    with pytest.raises(QgsProcessingException, match="'0,02'"):
        sweep("0,02")
