import csv
import datetime
import json
import sqlite3
from contextlib import closing
from dataclasses import replace
from functools import partial

import geopandas
import numpy as np
import openpyxl
import pandas as pd
import pyogrio
import pyproj
import pytest
import shapely

from tests.files.plans import FRANCE, solve
from zfl_geo.errors import ZflWarning
from zfl_geo.files.read import read_layer
from zfl_geo.files.write import write_result, write_table
from zfl_geo.files.writers import workbook
from zfl_geo.study.results.layers.table import Table

SPATIAL = [".gpkg", ".shp", ".geojson", ".fgb", ".parquet"]
FORMATS = [*SPATIAL, ".csv", ".xlsx"]


def write(result, path):
    return write_result(result, path, overwrite=True, inputs=[])


def read_back(path, layer):
    """With other programs' readers, not ours."""
    single = path.with_stem(f"{path.stem}_{layer}")
    match path.suffix:
        case ".gpkg":
            return geopandas.read_file(path, layer=layer)
        case ".xlsx":
            return pd.read_excel(path, sheet_name=layer, dtype=object, engine="openpyxl")
        case ".csv":
            return pd.read_csv(single, dtype={"code": str})
        case ".parquet":
            return geopandas.read_parquet(single)
    return geopandas.read_file(single)


def with_fields(result, **fields):
    """Past the study, which would settle some clashes itself."""
    columns = {name: np.array(values, dtype=object) for name, values in fields.items()}
    return replace(result, customers=Table(result.customers.geometry, columns | result.customers.columns))


@pytest.mark.parametrize("suffix", FORMATS)
def test_every_layer_comes_back(tmp_path, suffix):
    result = solve(code=["0001", "0020", "0300"], town=["Orléans", "柔佛", None], staff=[3, None, 5])
    path = tmp_path / f"plan{suffix}"
    written = write(result, path)
    assert len(written) == (1 if suffix in (".gpkg", ".xlsx") else 7) and all(
        file.exists() for file in written
    )
    assert not list(tmp_path.glob(".*"))

    customers = read_back(path, "customers")
    assert customers["code"].tolist() == ["0001", "0020", "0300"]
    assert customers["town"].dropna().tolist() == ["Orléans", "柔佛"]
    assert customers["staff"].dropna().tolist() == [3, 5]
    points = customers.get_coordinates() if suffix in SPATIAL else customers[["lon", "lat"]]
    assert points.to_numpy().tolist() == FRANCE
    assert read_back(path, "allocations")["cost"].sum() == pytest.approx(result.total_cost, rel=1e-12)
    assert read_back(path, "service_areas")["fac_id"].tolist() == [1]
    for role in ("existing", "start"):
        assert read_layer(written[0], role).geometry[0].distance(result.facilities.geometry[0]) < 1e-12


@pytest.mark.parametrize("suffix", SPATIAL)
def test_the_customers_crs_is_kept_except_in_geojson(tmp_path, suffix):
    points = np.column_stack(
        pyproj.Transformer.from_crs(4326, 2154, always_xy=True).transform(*np.array(FRANCE).T)
    )
    write(solve(points, "EPSG:2154"), tmp_path / f"plan{suffix}")
    customers = read_back(tmp_path / f"plan{suffix}", "customers")
    assert customers.crs.to_epsg() == (4326 if suffix == ".geojson" else 2154)
    np.testing.assert_allclose(customers.to_crs(4326).get_coordinates(), FRANCE, atol=1e-10)


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_plain_plane_is_never_labelled_as_degrees(tmp_path, suffix):
    written = write(solve(crs=None), tmp_path / f"plan{suffix}")
    facilities = read_back(tmp_path / f"plan{suffix}", "facilities")
    assert "lon" not in facilities
    assert suffix not in SPATIAL or facilities.crs is None or facilities.crs.is_engineering
    assert read_layer(written[0], "existing").crs is None


@pytest.mark.filterwarnings("ignore::zfl_geo.errors.ZflWarning", "ignore:Several features with id")
@pytest.mark.parametrize("suffix", FORMATS)
def test_clashing_names_lose_no_row_and_no_value(tmp_path, suffix):
    names = [
        "fid",
        "FID",
        "OGC_FID",
        "id",
        "geom",
        "geometry",
        "wkb_geometry",
        "lon",
        "Name",
        "name",
        "FAC_ID",
    ]
    fields = {name: [100 + position] * 2 + [0] for position, name in enumerate(names)}
    write(with_fields(solve(), **fields), tmp_path / f"plan{suffix}")
    customers = read_back(tmp_path / f"plan{suffix}", "customers")
    columns = [customers[name].tolist() for name in customers]
    assert all(values in columns for values in fields.values())
    assert (customers["fid"].tolist(), customers["fac_id"].tolist()) == ([100, 100, 0], [1, 1, 1])


@pytest.mark.parametrize("suffix", FORMATS)
def test_dates_and_odd_values(tmp_path, suffix):
    fields = {
        "day": [datetime.date(2020, 2, 1), None, None],
        "moment": [datetime.datetime(2020, 2, 1, 13, 30, tzinfo=datetime.UTC), None, None],
        "clock": [datetime.time(13, 30), None, None],
        "serial": [2**53 + 1, 1, 2],
        "mixed": [1, "two", None],
        "nothing": [None] * 3,
        "flag": [True, False, True],
    }
    write(with_fields(solve(), **fields), tmp_path / f"plan{suffix}")
    first = read_back(tmp_path / f"plan{suffix}", "customers").iloc[0]
    assert pd.Timestamp(first["day"]) == pd.Timestamp("2020-02-01")
    assert pd.Timestamp(first["moment"]) == pd.Timestamp("2020-02-01 13:30Z")
    assert str(first["clock"]).startswith("13:30")
    assert (int(first["serial"]), first["mixed"], bool(first["flag"])) == (2**53 + 1, "1", True)
    assert pd.isna(first["nothing"])


def test_a_shapefile_loses_no_name_and_no_text(tmp_path):
    note = "é, " * 200 + "end"
    fields = {"population_2020": [1, 2, 3], "population_2021": [4, 5, 6], "note": [note, "", None]}
    with pytest.warns(ZflWarning, match="'population_2021' as 'populati_2'"):
        write(
            solve(**fields, extreme=[1e-20, 1e30, 1.5], large=[1e15 + 0.5, 2.0, 3.0]), tmp_path / "plan.shp"
        )
    customers = read_back(tmp_path / "plan.shp", "customers")
    assert customers["populati_2"].tolist() == [4, 5, 6]
    assert "".join(customers.filter(like="note").iloc[0]) == note
    assert customers["extreme"].astype(float).tolist() == [1e-20, 1e30, 1.5]
    assert customers["large"][0] == 1e15 + 0.5
    key = pd.read_csv(tmp_path / "plan_customers.fields.csv", index_col="field")["full_name"]
    assert key["populati_2"] == "population_2021"
    assert json.loads((tmp_path / "plan_run.json").read_text(encoding="utf-8"))[0]["method"] == "cooper"


def test_text_like_a_formula_stays_text(tmp_path):
    texts = ["=1+1", "+33 1", "-x", "@home"]
    result = solve([*FRANCE, [-1.5, 47.2]], **{"=name": texts})
    write(result, tmp_path / "plan.csv")
    with (tmp_path / "plan_customers.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert [row["'=name"] for row in rows] == [f"'{text}" for text in texts]
    assert rows[3]["lon"] == "-1.5"
    write(result, tmp_path / "plan.xlsx")
    cells = openpyxl.load_workbook(tmp_path / "plan.xlsx")["customers"]["B"]
    assert [(cell.value, cell.data_type) for cell in cells] == [(text, "s") for text in ["=name", *texts]]


def test_a_workbook_carries_on_past_excels_limits(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "_SHEET_ROWS", 2)
    write(solve(note=["n" * 40_000, "bell\a", ""]), tmp_path / "plan.xlsx")
    sheets = pd.read_excel(tmp_path / "plan.xlsx", sheet_name=None, engine="calamine")
    assert sheets["customers_2"]["cust_id"].tolist() == [3]
    assert "".join(sheets["customers"].loc[0, ["note", "note_2"]]) == "n" * 40_000
    assert sheets["customers"]["note"][1] == "bell\a"


@pytest.mark.parametrize("suffix", [".gpkg", ".geojson", ".shp"])
@pytest.mark.parametrize(("code", "parts"), [(4326, 2), (3857, 2), (3460, 1)])
def test_lines_and_areas_across_180_go_the_short_way(tmp_path, code, parts, suffix):
    points = geopandas.GeoSeries.from_xy([179, -179.5, 178], [-17, -18.5, -17], crs=4326).to_crs(code)
    path = tmp_path / f"plan{suffix}"
    write(solve(points.get_coordinates().to_numpy(), f"EPSG:{code}"), path)
    lines = read_back(path, "allocations")
    assert shapely.get_num_geometries(lines.geometry[1]) == (2 if suffix == ".geojson" else parts)
    if lines.crs.is_geographic:
        assert lines.geometry[1].length == pytest.approx(1.5 * np.sqrt(2), rel=1e-4)
        assert 1 < read_back(path, "service_areas").geometry[0].area < 30
    else:
        assert lines.geometry[1].length == pytest.approx(235_000, rel=0.05)


@pytest.mark.parametrize("suffix", FORMATS)
def test_empty_layers(tmp_path, suffix):
    result = solve()
    lines = result.allocations
    empty = Table(lines.geometry[:0], {name: column[:0] for name, column in lines.columns.items()})
    write(replace(result, allocations=empty), tmp_path / f"plan{suffix}")
    assert len(read_back(tmp_path / f"plan{suffix}", "allocations")) == 0


def test_a_users_own_layer_is_never_taken_for_one_of_our_later_ones(tmp_path, districts):
    path = tmp_path / "plan.gpkg"
    districts.to_file(path, layer="Leeway")
    for _ in range(2):
        with pytest.warns(ZflWarning, match="'leeway' of your own, so ours is named 'leeway_2'"):
            write(solve(), path)
    assert geopandas.read_file(path, layer="Leeway").equals(districts)
    assert {name for name, _ in pyogrio.list_layers(path) if name[-2:-1] == "_"} == {"leeway_2"}
    assert len(read_back(path, "leeway_2")) == 1

    result = solve()
    study = replace(result.what_if.study, options=replace(result.options, leeway=0))
    write(replace(result, what_if=replace(result.what_if, study=study)), path)
    assert len(read_back(path, "leeway_2")) == 0  # it told of the earlier plan
    assert geopandas.read_file(path, layer="Leeway").equals(districts)


def test_other_layers_and_styles_in_a_geopackage_survive(tmp_path, districts):
    path = tmp_path / "plan.gpkg"
    districts.to_file(path, layer="districts")
    write(solve(), path)
    with closing(sqlite3.connect(path)) as database, database:
        for layer in ("districts", "customers"):
            database.execute(
                "INSERT INTO layer_styles (f_table_name, styleName, useAsDefault) VALUES (?, 'mine', 1)",
                (layer,),
            )
    write(solve(FRANCE[:2]), path)

    assert geopandas.read_file(path, layer="districts").equals(districts)
    assert len(read_back(path, "customers")) == 2
    styles = pyogrio.read_dataframe(path, layer="layer_styles").set_index(["f_table_name", "styleName"])
    layers = ("facilities", "allocations", "customers", "service_areas", "alternatives", "leeway")
    ours = {(layer, "zfl-geo"): True for layer in layers}
    assert styles["useAsDefault"].to_dict() == ours | {
        ("districts", "mine"): True,
        ("customers", "mine"): False,
    }
    assert len(styles) == 8 and "<qgis" in styles["styleQML"]["facilities", "zfl-geo"]


@pytest.mark.parametrize(
    ("suffix", "read"),
    [
        (".csv", pd.read_csv),
        (".xlsx", partial(pd.read_excel, engine="openpyxl")),
        (".parquet", pd.read_parquet),
        (".gpkg", geopandas.read_file),
    ],
)
def test_a_sweeps_table(tmp_path, suffix, read):
    table = Table(None, {"count": np.array([1, 2]), "total": np.array([2.5, np.nan])})
    write_table(table, tmp_path / f"sweep{suffix}", overwrite=False, inputs=[])
    assert read(tmp_path / f"sweep{suffix}").fillna(-1).to_numpy().tolist() == [[1, 2.5], [2, -1]]
