"""Lists of places as pandas, R, survey tools, Overpass and statistical offices write them."""

import json

import pandas as pd
import pytest
import shapely

import zfl_geo
from zfl_geo import ZflWarning
from zfl_geo.files.read import read_layer

SHOPS = pd.DataFrame({"name": ["Elm", "Coordination Office", "Oak"], "weight": [2000, 5, 7]})


def points(layer):
    return shapely.get_coordinates(layer.geometry).round(6).tolist()


@pytest.mark.parametrize(
    "text",
    [
        SHOPS.to_csv(),
        SHOPS.set_axis(list("abc")).to_csv(sep=";"),
        SHOPS.set_index([[1, 1, 2], [1, 2, 1]]).to_csv(),
        "Our shops\n\n" + SHOPS.to_csv(),
        SHOPS.assign(note="new").to_csv(index=False, header=["name", "weight", ""]),
        '"name","weight"\n"1","Elm",2000\n"2","Coordination Office",5\n"3","Oak",7\n',
        '"name" "weight"\n"1" "Elm" 2000\n"2" "Coordination Office" 5\n"3" "Oak" 7\n',
        ",Sales\n" + SHOPS.to_csv(index=False),
    ],
)
def test_a_header_with_gaps_is_the_header(read_text, text):
    columns = read_text(text, needs_location=False).columns
    assert {field: columns[field].tolist() for field in SHOPS} == SHOPS.to_dict("list")


@pytest.mark.parametrize("index", [[0, 1, 2], list("abc")])
def test_one_column_beside_an_index(read_text, tmp_path, index):
    names = SHOPS[["name"]].set_axis(index).replace("Coordination Office", "Fir")
    names.to_excel(tmp_path / "sites.xlsx")
    for layer in (
        read_text(names.to_csv(), needs_location=False),
        read_layer(tmp_path / "sites.xlsx", "existing", needs_location=False),
    ):
        assert layer.columns["name"].tolist() == ["Elm", "Fir", "Oak"]


@pytest.mark.parametrize("weight", ["", "n/a", "#DIV/0!", "about 10"])
def test_an_odd_first_row_is_no_header(read_text, weight):
    layer = read_text(f",name,weight\n0,Elm,{weight}\n1,Fir,5\n2,Oak,7\n", needs_location=False)
    assert layer.columns["name"].tolist() == ["Elm", "Fir", "Oak"]


def test_a_list_of_ids_with_no_header_is_noticed(tmp_path):
    (tmp_path / "open.csv").write_text("Quay\nMill\n")
    trips = pd.DataFrame([[1, 2, 3], [3, 2, 1]], ["Quay", "Mill"], SHOPS.name.tolist())
    with pytest.warns(ZflWarning) as caught:
        zfl_geo.solve(SHOPS, matrix=trips, existing=tmp_path / "open.csv", facilities=0, rate=1)
    assert any("no header: 'Quay'" in str(each.message) for each in caught)


def test_years_are_titles(read_text):
    layer = read_text(",Sales,Sales\ntown,2023,2024\nElm,5,6\nFir,7,8\n", needs_location=False)
    assert layer.columns["2024"].tolist() == [6, 8]


def test_hxl_tags_are_no_place(read_text):
    layer = read_text("Name,Lat,Lon,People\n#loc +name,#geo +lat,#geo +lon,\nCamp,2.5,31.5,90\n")
    assert (points(layer), layer.rows.tolist(), layer.columns["People"].tolist()) == (
        [[31.5, 2.5]],
        [3],
        [90],
    )


@pytest.mark.parametrize(
    ("title", "cell", "is_said"),
    [
        ("household", "-1.25 36.75 1650.0 4.8", False),
        ("gps", "-1.25 36.75 0 0", False),
        ("location", "-1.25 36.75 1650", True),
        ("lon_lat", '"36.75,-1.25,0"', False),
        ("coordinates", '"[36.75,-1.25]"', True),
    ],
)
def test_points_of_survey_tools(read_text, title, cell, is_said):
    layer = read_text(f"id,{title}\n1,{cell}\n")
    assert (points(layer), bool(layer.warnings)) == ([[36.75, -1.25]], is_said)


@pytest.mark.parametrize("cell", ["[36.75, -1.25]", "[-1.25,36.75]", "-1.25, 36.75"])
def test_a_guessed_order_follows_the_other_layers(cell):
    villages = pd.DataFrame({"lon": [36.75, 36.75], "lat": [-1.25, -1.35]})
    with pytest.warns(ZflWarning):
        plan = zfl_geo.solve(villages, existing=pd.DataFrame({"coordinates": [cell]}), facilities=0, rate=1)
    assert plan.total_cost == pytest.approx(11.057, rel=1e-3)  # a tenth of a degree of latitude


def test_a_stated_order_that_looks_swapped_is_kept_and_said():
    villages = pd.DataFrame({"lon": [7.5, 7.5], "lat": [9.0, 9.1]})
    with pytest.warns(ZflWarning, match="swapped"):
        plan = zfl_geo.solve(
            villages, existing=pd.DataFrame({"lon": [9], "lat": [7.5]}), facilities=0, rate=1
        )
    assert plan.total_cost > 400


CORNERS = [{"lat": 1.0, "lon": 30.0}, {"lat": 1.0, "lon": 30.2}, {"lat": 1.4, "lon": 30.2}]
NODES = [{"type": "node", "id": number} | corner for number, corner in enumerate(CORNERS)]
WAY = {"type": "way", "id": 9, "nodes": [0, 1, 2, 0]}
NAMED = {"tags": {"name": "School"}}


@pytest.mark.parametrize(
    "elements",
    [
        [WAY | NAMED | {"center": {"lat": 1.2, "lon": 30.1}}],
        [WAY | NAMED | {"bounds": {"minlat": 1.0, "minlon": 30.0, "maxlat": 1.4, "maxlon": 30.2}}],
        [WAY | NAMED | {"geometry": CORNERS}],
        [WAY | NAMED, *NODES],
        [{"type": "relation", "id": 3, "members": [{"type": "way", "ref": 9}]} | NAMED, WAY, *NODES],
    ],
    ids=["center", "bb", "geom", "skel", "relation"],
)
def test_overpass(read_text, elements):
    clinic = {"type": "node", "id": 7, "lat": 2.0, "lon": 31.0, "tags": {"name": "Clinic"}}
    layer = read_text(json.dumps({"elements": [clinic, *elements]}), "existing", "sites.json")
    assert points(layer) == [[31, 2], [30.1, 1.2]] and not layer.warnings
    assert layer.columns["tags.name"].tolist() == ["Clinic", "School"]


@pytest.mark.parametrize(
    ("cell", "size", "crs"),
    [
        ("CRS3035RES200mN2684000E4334000", 200, "EPSG:3035"),
        ("CRS2154RES1000mN2684000E4334000", 1000, "EPSG:2154"),
        ("1kmN2684E4334", 1000, "EPSG:3035"),
        ("1kmE4334N2684", 1000, "EPSG:3035"),
        ("100mN26840E43340", 100, "EPSG:3035"),
        ("250mN268400E433400", 250, "EPSG:3035"),
    ],
)
def test_grid_ids(read_text, cell, size, crs):
    text = f"cell,cost\n{cell},3\n"
    layer = read_text(text)
    assert (points(layer), layer.crs.name) == ([[4334000 + size / 2, 2684000 + size / 2]], crs)
    assert read_text(text, "zones").geometry[0].bounds == (4334000, 2684000, 4334000 + size, 2684000 + size)
