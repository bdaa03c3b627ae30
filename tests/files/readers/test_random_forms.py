"""One table, saved in random combinations of the forms that people use, always gives the same customers."""

import csv
import io
import random
import zipfile

import geopandas
import pytest
import shapely
from openpyxl import Workbook

from zfl_geo.files.read import read_layer
from zfl_geo.study.inputs.attributes.fields import match_field
from zfl_geo.study.inputs.attributes.numbers import parse_numbers

CUSTOMERS = [
    ("0001", "Orléans", 1.909, 47.902, 1200),
    ("0020", 'Café "Le Coin"; Besançon', 6.0241, 47.2378, 850),
    ("0300", "Nantes, Île de Versailles", -1.5536, 47.2184, 12500),
    ("4000", "Brest", -4.4861, 48.3904, 0),
]


def spell_demand(rng, mark):
    group = rng.choice(["", "\xa0", "'", "," if mark == "." else "."])
    pattern = rng.choice(["{}", "€{}", "{} €", "${}", "{} EUR"])
    decimals = rng.choice([0, 2])
    return lambda value: pattern.format(f"{value:,.{decimals}f}".translate({44: group, 46: mark}))


def random_rows(rng, mark):
    def degrees(value):
        return str(value).replace(".", mark)

    x_name, y_name = rng.choice([("lon", "lat"), ("Longitude", "Latitude"), ("shop_lng", "shop_lat")])
    location = rng.choice(
        [
            {x_name: lambda row: degrees(row[2]), y_name: lambda row: degrees(row[3])},
            {"lat, lon": lambda row: f"{degrees(row[3])}, {degrees(row[2])}"},
            {"WKT": lambda row: f"POINT ({row[2]} {row[3]})"},
        ]
    )
    demand = spell_demand(rng, mark)
    columns = {"code": lambda row: row[0], "town": lambda row: row[1], "demand": lambda row: demand(row[4])}
    order = rng.sample(list((columns | location).items()), len(columns) + len(location))
    case, padding = rng.choice([str, str.upper, str.title]), rng.choice(["", " "])
    rows = [[f"{padding}{case(name)}{padding}" for name, _ in order]]
    rows += [[cell(customer) for _, cell in order] for customer in CUSTOMERS]
    for _ in range(rng.randrange(3)):
        rows.insert(rng.randint(1, len(rows)), rng.choice([[], [""] * len(order)]))
    titles = rng.choice([[], [["Customers, 2024"]], [["Sales report"], ["Region:", "West"], []]])
    margin = rng.choice([[], [""]])
    return [margin + row for row in titles + rows], len(location) == 2


def save_text(rng, rows, path):
    text = io.StringIO()
    quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    ending = rng.choice(["\n", "\r\n", "\r"])
    csv.writer(text, delimiter=rng.choice(",;\t"), quoting=quoting, lineterminator=ending).writerows(rows)
    path.write_bytes(text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])))


def save_workbook(rng, rows, path):
    workbook = Workbook()
    for row in rows:
        workbook.active.append(row)
    workbook.create_sheet("Notes", rng.randrange(2)).append(["Nothing here"])
    workbook.save(path)


def save_vector(rng, mark, path):
    codes, towns, x, y, demands = zip(*CUSTOMERS, strict=True)
    spell = rng.choice([int, float, spell_demand(rng, mark)])
    points = shapely.points(x, y, rng.choice([None, [12.0] * len(x)]))
    columns = {"code": codes, "Town": towns, "DEMAND": [spell(demand) for demand in demands]}
    frame = geopandas.GeoDataFrame(columns, geometry=points, crs=4326)
    if path.suffix == ".parquet":
        frame.to_parquet(path)
    elif path.suffix == ".shp":
        frame.to_file(path, encoding=rng.choice(["utf-8", "cp1252"]))
        path.with_suffix(rng.choice([".cpg", ".prj"])).unlink()
    else:
        frame.to_file(path, **({"SPATIAL_INDEX": "NO"} if path.suffix == ".fgb" else {}))


@pytest.mark.parametrize("seed", range(200))
def test_the_same_customers_come_back(tmp_path, seed):
    rng = random.Random(seed)
    mark = rng.choice(".,")
    suffix = rng.choice([".csv"] * 10 + [".xlsx", ".xlsx", ".gpkg", ".shp", ".geojson", ".fgb", ".parquet"])
    path, shows_mark = tmp_path / f"customers{suffix}", False
    if suffix in (".csv", ".xlsx"):
        rows, shows_mark = random_rows(rng, mark)
        (save_text if suffix == ".csv" else save_workbook)(rng, rows, path)
    else:
        save_vector(rng, mark, path)
    if rng.random() < 0.2:
        parts, path = list(tmp_path.iterdir()), tmp_path / "download.zip"
        with zipfile.ZipFile(path, "w") as archive:
            for part in parts:
                archive.write(part, f"data/{part.name}")

    # Without columns of degrees, nothing in the file need say what 1,200 means.
    layer = read_layer(path, "customers", decimal=None if shows_mark else {".": "point", ",": "comma"}[mark])
    code, town, demand = (layer.columns[match_field(layer, name)] for name in ("code", "town", "demand"))
    x, y = shapely.get_coordinates(layer.geometry).T
    demands = parse_numbers(demand, layer_name=layer.name, field="demand", rows=layer.rows)
    assert list(zip(code, town, x, y, demands, strict=True)) == CUSTOMERS
