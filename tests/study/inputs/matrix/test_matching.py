"""Runs on a travel matrix: whose ids are whose, and what comes out."""

import geopandas
import pandas as pd
import pytest

import zfl_geo
from zfl_geo import InputError, NoPlanError, ZflWarning

pytestmark = pytest.mark.filterwarnings("error::zfl_geo.ZflWarning")

SHOPS = pd.DataFrame({"id": ["007", "008", "009"], "weight": [1, 2, 3]})
DEPOTS = pd.DataFrame({"id": ["North", "South"], "rent": [10, 20]})
PLACED_SHOPS = SHOPS.assign(lon=[10.0, 10.01, 10.03], lat=50.0)
PLACED_DEPOTS = DEPOTS.assign(lon=[10.0, 10.02], lat=[50.01, 49.99])
# North alone costs 1 + 4 + 12, and South 5 + 6 + 3. Together they cost 1 + 4 + 3.
TRIPS = pd.DataFrame([[1, 2, 4], [5, 3, 1]], DEPOTS.id.tolist(), SHOPS.id.tolist())


def solve(customers=SHOPS, matrix=TRIPS, **options):
    return zfl_geo.solve(customers, matrix=matrix, **{"facilities": 1, "rate": 1, **options})


def answer(plan):
    return plan.facilities.site_id.tolist(), plan.total_cost


def test_the_sites_are_the_origins_unless_there_are_candidates():
    assert answer(solve()) == (["South"], 14)
    assert answer(solve(candidates=DEPOTS, candidate_cost="rent", facilities="auto")) == (["North"], 27)
    assert answer(solve(existing=DEPOTS[1:])) == (["South", "North"], 8)
    assert solve(existing=DEPOTS[1:]).existing_cost == solve(existing=DEPOTS, facilities=0).total_cost + 6


def test_ids_match_as_people_mean_them():
    trips = TRIPS.set_axis([" north", "SOUTH"]).set_axis([7.0, 8.0, 9.0], axis=1)
    plan = solve(SHOPS[::-1], trips, candidates=DEPOTS)
    assert answer(plan) == (["South"], 14) and plan.customers.cust_id.tolist() == ["009", "008", "007"]


def test_a_matrix_from_the_customers_is_turned():
    with pytest.warns(ZflWarning, match="from them to the sites"):
        assert answer(solve(matrix=TRIPS.T, candidates=DEPOTS)) == (["South"], 14)


def test_row_numbers():
    layers = {"customers": SHOPS[["weight"]], "candidates": DEPOTS[["rent"]]}
    from_one = TRIPS.set_axis([1, 2]).set_axis([1, 2, 3], axis=1)
    assert answer(solve(matrix=from_one, **layers)) == ([2], 14)
    with pytest.warns(ZflWarning, match="from 0|from them"):
        assert answer(solve(matrix=TRIPS.to_numpy().T, **layers)) == ([2], 14)
    # A field of the same numbers comes first, but two that disagree are not chosen between.
    assert solve(SHOPS.assign(id=[3, 2, 1]), from_one).total_cost == 11
    with pytest.raises(InputError, match="fit both 'id' and 'fid'"):
        solve(SHOPS.assign(id=[3, 2, 1], fid=[1, 2, 3]), from_one)
    with pytest.raises(InputError, match="No id in matrix matches the row numbers"):
        solve(SHOPS[["weight"]][2:], from_one)


def test_arcgis_names_the_ends_in_one_column():
    pairs = TRIPS.stack()
    lines = pd.DataFrame(
        {
            "Name": [" - ".join(ends) for ends in pairs.index],
            "OriginID": [1, 1, 1, 2, 2, 2],
            "DestinationID": [3, 1, 2] * 2,
            "Total_Kilometers": pairs.to_numpy(),
        }
    )
    assert answer(solve(matrix=lines, candidates=DEPOTS[::-1])) == (["South"], 14)


def test_one_mode_of_several():
    pairs = TRIPS.stack().rename_axis(["from", "to"]).rename("km").reset_index()
    modes = pd.concat([pairs.assign(mode="car"), pairs.assign(mode="bus", km=pairs.km * 2)])
    with pytest.raises(InputError, match="6 pairs more than one value"):
        solve(matrix=modes)
    assert solve(matrix=modes, matrix_where="mode=bus").total_cost == 28
    with pytest.raises(InputError, match="no row is left"):
        solve(matrix=modes, matrix_where="mode=tram")


def test_customers_may_share_an_id():
    with pytest.warns(ZflWarning, match="'id' repeats"):
        assert solve(pd.concat([SHOPS, SHOPS]), customer_id="id").total_cost == 28


def test_ids_that_match_nothing_are_shown_from_both_sides():
    with pytest.raises(InputError, match=r"'a', 'b' and 'c'.*to '007', '008' and '009'"):
        solve(SHOPS.assign(id=list("abc")), customer_id="id")
    typo = SHOPS.assign(id=["007", "OO8", "009"])
    with pytest.raises(InputError, match=r"'OO8' \(row 2\).*match nothing: '008'"):
        solve(typo, unserved_cost=100)
    with pytest.warns(ZflWarning, match="skipped|left out 1 customer"):
        assert solve(typo, skip_invalid=True).total_cost == 8
    with pytest.raises(InputError, match=r"'7' in 'id' of customers could mean '007' and '07'"):
        solve(SHOPS.assign(id=[7, 8, 9]), TRIPS.assign(**{"07": 1}))


def test_spare_ids_of_the_matrix_are_left_out():
    with pytest.warns(ZflWarning, match="left out 1 (site|customer)") as caught:
        assert answer(solve(SHOPS[1:], candidates=DEPOTS[:1])) == (["North"], 16)
    assert len(caught) == 2


def test_no_route_is_never_a_number():
    trips = TRIPS.assign(**{"007": [1, None]})
    assert answer(solve(matrix=trips)) == (["North"], 17)
    cut_off = TRIPS.assign(**{"007": None})
    with pytest.raises(NoPlanError, match="customer 007"):
        solve(matrix=cut_off)
    plan = solve(matrix=cut_off, unserved_cost=100)
    assert plan.total_cost == 109 and plan.customers["distance"].isna().tolist() == [True, False, False]
    with pytest.warns(ZflWarning, match="left unserved"):
        assert solve(matrix=TRIPS.drop(columns="007"), unserved_cost=100).total_cost == 109


def test_a_square_matrix_goes_from_its_rows_and_has_the_customers_places():
    trips = pd.DataFrame([[0, 1, 2], [9, 0, 9], [9, 9, 0]], SHOPS.id.tolist(), SHOPS.id.tolist())
    plan = solve(PLACED_SHOPS, trips)
    assert answer(plan) == (["007"], 8) and plan.facilities.geometry.x.tolist() == [10]
    with pytest.warns(ZflWarning, match="no trip from a place to itself"), pytest.raises(NoPlanError):
        solve(matrix=trips.replace(0, None))


def test_directions():
    trips = pd.DataFrame([[0.0, 7, 4], [2, 0, 1], [3, 5, 0]], SHOPS.id.tolist(), SHOPS.id.tolist())
    trips = trips.iloc[[1, 2, 0], [0, 2, 1]]
    assert answer(solve(matrix=trips)) == (["008"], 5)
    assert answer(solve(matrix=trips, direction="inbound")) == (["009"], 6)
    assert answer(solve(matrix=trips, direction="round-trip")) == (["009"], 19)
    trips.loc["007", "009"] = None
    assert answer(solve(matrix=trips, direction="round-trip")) == (["008"], 27)
    assert answer(solve(matrix=TRIPS.T, direction="inbound")) == (["South"], 14)
    with pytest.raises(InputError, match="both ways"):
        solve(direction="round-trip")


def test_sites_that_only_share_numbers_with_customers_get_no_place():
    trips = TRIPS.set_axis([2, 1]).set_axis([1, 2, 3], axis=1)
    with pytest.warns(ZflWarning, match="no map"):
        plan = solve(PLACED_SHOPS.assign(id=[1, 2, 3]), trips)
    assert "geometry" not in plan.facilities and plan.customers.geometry.x.tolist() == [10, 10.01, 10.03]


def test_zones_price_the_candidates_even_for_customers_with_no_place():
    zones = pd.DataFrame({"WKT": ["POLYGON ((9 50, 11 50, 11 51, 9 51, 9 50))"], "cost": [5]})
    with pytest.warns(ZflWarning, match="no map"):
        plan = solve(zones=zones, zones_crs="EPSG:4326", candidates=PLACED_DEPOTS, outside_cost=9)
    assert answer(plan) == (["North"], 22) and plan.facilities.geometry.y.tolist() == [50.01]
    with pytest.raises(InputError, match="--zones needs to know where the sites are"):
        solve(zones=zones, candidates=DEPOTS)


def test_service_areas_hold_their_own_customers():
    plan = solve(PLACED_SHOPS, TRIPS.assign(**{"007": [9, 1]}), candidates=PLACED_DEPOTS, facilities=2)
    areas = plan.service_areas.set_index("fac_id").geometry
    assert [areas.index[areas.contains(shop)].item() for shop in plan.customers.geometry] == [
        *plan.customers.fac_id
    ]
    assert plan.customers.fac_id[0] == plan.customers.fac_id[2] != plan.customers.fac_id[1]


def test_metres_that_are_taken_for_kilometres_are_noticed():
    with pytest.warns(ZflWarning, match="--matrix-unit m"):
        solve(PLACED_SHOPS, TRIPS * 1000, candidates=PLACED_DEPOTS)


@pytest.mark.parametrize(
    "options", [{"method": "cooper"}, {"method": "annealing"}, {"metric": "manhattan"}, {"detour": 1.3}]
)
def test_what_a_matrix_cannot_do_is_said(options):
    with pytest.raises(InputError, match="--matrix"):
        solve(**options)


@pytest.mark.filterwarnings("default::zfl_geo.ZflWarning")
@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".geojson", ".fgb", ".parquet", ".csv", ".xlsx"])
@pytest.mark.parametrize("placed", [False, True])
def test_every_format(suffix, placed, tmp_path):
    layers = {"customers": PLACED_SHOPS, "candidates": PLACED_DEPOTS} if placed else {}
    path = solve(**layers, facilities=2).to_file(tmp_path / f"plan{suffix}")[0]
    readers = {".csv": pd.read_csv, ".parquet": pd.read_parquet}
    table = readers.get(suffix, lambda path: geopandas.read_file(path, layer=0))(path)
    assert dict(zip(table.site_id, table.trans_cost, strict=True)) == {"North": 5, "South": 3}
    assert placed == bool({"geometry", "lon"} & set(table.dropna(axis=1).columns))


def test_a_sweep_and_the_command_line(cli, cli_json, tmp_path):
    SHOPS.to_csv(tmp_path / "shops.csv", index=False)
    TRIPS.to_csv(tmp_path / "minutes.csv")
    study = {"customers": tmp_path / "shops.csv", "matrix": tmp_path / "minutes.csv", "unit": "min"}
    runs = cli_json("sweep", **study, facilities="1..2", report=tmp_path / "runs.html")["runs"]
    assert [(run["total_cost"], run["unit"], run["edge"]) for run in runs] == [
        (14, "min", None),
        (8, "min", None),
    ]
    assert (runs[0]["facilities"][0]["x"], runs[0]["crs"]) == (None, None)
    text = cli("solve", **study, facilities=1).stdout
    assert "South" in text and "longest 5 min" in text and "plane" not in text
    assert cli("solve", **study, facilities=1, out=study["matrix"], overwrite=True).exit_code == 2
