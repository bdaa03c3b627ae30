import sys

import geopandas
import numpy as np
import pyproj
import pytest
import rasterio
import shapely
from rasterio import Affine
from rasterio.enums import ColorInterp

import zfl_geo
from tests.qgis.inside.raster_cases import CASES
from tests.study.making import run
from zfl_geo import limits
from zfl_geo.errors import InputError
from zfl_geo.files.read import read_layer
from zfl_geo.study.results.layers import backdrop

HECTARES = Affine(100, 0, 500_000, 0, -100, 5_500_200)


def save(path, values, transform=HECTARES, crs="EPSG:32632", nodata=None, **attributes):
    values = np.array(values, ndmin=3)
    count, height, width = values.shape
    with rasterio.open(
        path, "w", "GTiff", width, height, count, crs, transform, values.dtype, nodata
    ) as raster:
        raster.write(values)
        for name, value in attributes.items():
            setattr(raster, name, value)
    return path


def test_customers_honour_no_data_scale_and_offset(tmp_path):
    values = np.array([[10, -1, -4], [0, 30, -1]], dtype=np.int16)
    layer = read_layer(
        save(tmp_path / "people.tif", values, nodata=-1, scales=[0.5], offsets=[2]), "customers"
    )
    assert (layer.columns["weight"].tolist(), layer.positions.tolist()) == ([7, 2, 17], [1, 4, 5])
    assert shapely.get_coordinates(layer.geometry)[[0, 2]].tolist() == [
        [500_050, 5_500_150],
        [500_150, 5_500_050],
    ]
    assert (layer.crs.name, layer.notes[0]) == ("EPSG:32632", "3 by 2 cells, less 3 with no data or 0")


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_masks_bands_and_types(tmp_path, case):
    path, cells = tmp_path / "people.tif", np.array(case.bands, case.kind)[:, None]
    with rasterio.open(
        path, "w", "GTiff", 3, 1, len(cells), "EPSG:32632", HECTARES, case.kind, case.no_data
    ) as raster:
        if case.alpha:
            raster.colorinterp = [
                ColorInterp.gray,
                *[ColorInterp.undefined] * (case.alpha - 2),
                ColorInterp.alpha,
            ]
        raster.write(cells)
        raster.scales, raster.offsets = [case.scale] * len(cells), [case.offset] * len(cells)
        if case.mask:
            raster.write_mask(np.array([case.mask], np.uint8))
    layer = read_layer(path, "customers", layer="1" if len(cells) > 2 else None)
    assert layer.columns["weight"] == pytest.approx(case.weights, rel=1e-13)
    assert [case.warning in warning for warning in layer.warnings] == [True] * bool(case.warning)


def test_land_that_is_hidden_or_unknown_is_closed_and_not_free(tmp_path):
    prices = np.array([[[0, 70, 65535]], [[0, 255, 255]]], np.uint16)
    path = tmp_path / "prices.tif"
    with rasterio.open(path, "w", "GTiff", 3, 1, 2, "EPSG:32632", HECTARES, "uint16", alpha="yes") as raster:
        raster.write(prices)
    zones = read_layer(path, "zones")
    assert (zones.columns["cost"].tolist(), "65535 in 1 cell" in zones.warnings[0]) == ([70], True)


def test_an_ascii_grid(tmp_path):
    header = "ncols 2\nnrows 2\nxllcenter 5\nyllcenter 5\ncellsize 10\nNODATA_value -9999\n"
    (tmp_path / "prices.asc").write_text(f"{header}0 -9999\n123456789.5 7\n")
    (tmp_path / "prices.prj").write_text(pyproj.CRS(27700).to_wkt("WKT1_ESRI"))
    layer = read_layer(tmp_path / "prices.asc", "zones")
    assert (layer.columns["cost"].tolist(), layer.crs.name) == ([0, 123456789.5, 7], "EPSG:27700")
    assert layer.geometry[0].bounds == (0, 10, 10, 20)
    (tmp_path / "prices.asc").write_text(f"{header}0 -9999\n")
    with pytest.raises(InputError, match="cut short"):
        read_layer(tmp_path / "prices.asc", "zones")
    for encoding in ("utf-8-sig", "utf-16"):
        (tmp_path / "prices.asc").write_text(f"{header}0 1\n2 3\n", encoding=encoding)
        with pytest.raises(InputError, match="byte-order mark"):
            read_layer(tmp_path / "prices.asc", "zones")


@pytest.mark.parametrize(
    ("crs", "transform"),
    [
        ("EPSG:4326", Affine(0.1, 0, 10, 0, -0.1, 61)),
        ("EPSG:3857", Affine(1000, 0, 1e6, 0, -1000, 8e6)),
        ("EPSG:2263", Affine(300, 40, 1e6, 40, -300, 2e5)),
    ],
)
def test_a_density_is_per_square_kilometre_of_ground(tmp_path, crs, transform):
    path = save(tmp_path / "people.tif", [[50.0], [50.0]], transform, crs)
    weights = read_layer(path, "customers", density=True).columns["weight"]
    cells = geopandas.GeoSeries(read_layer(path, "zones").geometry, crs=crs).to_crs(4326)
    areas = [abs(pyproj.Geod(ellps="WGS84").geometry_area_perimeter(cell)[0]) / 1e6 for cell in cells]
    assert weights == pytest.approx(50 * np.array(areas), rel=1e-5)


def test_what_looks_like_a_density_is_queried(tmp_path):
    path = save(tmp_path / "people.tif", [[5.0]], units=["persons/km2"])
    assert "add --density" in read_layer(path, "customers").warnings[0]


def test_bands_are_layers(tmp_path):
    path = save(tmp_path / "people.tif", [[[1.0]], [[2.0]]], descriptions=["2020", "2030"])
    with pytest.raises(InputError, match=r"'2020' \(raster\), '2030' \(raster\).*--customers-layer"):
        read_layer(path, "customers")
    assert read_layer(path, "customers", layer="2030").columns["weight"].tolist() == [2]


def test_too_large_a_raster_is_refused_by_its_header(tmp_path, monkeypatch):
    path = tmp_path / "world.tif"
    rasterio.open(
        path, "w", "GTiff", 400_000, 200_000, 1, "EPSG:32632", HECTARES, "uint8", sparse_ok=True
    ).close()
    with pytest.raises(InputError, match=r"400,000 by 200,000 cells.*gdalwarp -r min"):
        read_layer(path, "zones")
    monkeypatch.setattr(limits, "MAX_CUSTOMERS", 1)
    with pytest.raises(InputError, match=r"2 cells with a value.*gdalwarp -r sum"):
        read_layer(save(tmp_path / "people.tif", [[1.0, 0, 1]]), "customers")


@pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")
@pytest.mark.parametrize(
    ("values", "options", "role", "message"),
    [
        ([[1.0, -9999]], {}, "zones", "negative in 1 cell .*-9999.*no-data"),
        ([[0.0, np.nan]], {}, "customers", "no cell with a value above 0"),
        ([[1.0]], {"transform": None, "crs": None}, "zones", "does not say where its cells are"),
        (np.ones((3, 1, 1), np.uint8), {}, "zones", "several layers: '1' .*--zones-layer"),
        ([[1j]], {}, "zones", "complex numbers"),
        ([[1.0]], {}, "existing", "only --customers and --zones take"),
    ],
)
def test_refusals(tmp_path, values, options, role, message):
    with pytest.raises(InputError, match=message):
        read_layer(save(tmp_path / "grid.tif", values, **options), role)


def test_without_rasterio(read_text, monkeypatch):
    with pytest.raises(InputError, match="not a GeoTIFF"):
        read_text("<html>", name="grid.tif")
    monkeypatch.setitem(sys.modules, "rasterio", None)
    with pytest.raises(InputError, match=r"zfl-geo\[raster\]"):
        read_text("", name="grid.tif")


@pytest.mark.parametrize("facilities", [1, 3])
def test_a_price_raster_gives_the_plan_of_its_cells_as_polygons(tmp_path, facilities):
    rng = np.random.default_rng(facilities)
    prices = np.where(rng.random((9, 12)) < 0.2, np.nan, rng.uniform(5, 50, (9, 12)))
    rows, columns = np.nonzero(~np.isnan(prices))
    west, north = 500_000 + 100 * columns, 5_500_200 - 100 * rows
    cells = geopandas.GeoDataFrame(
        {"cost": prices[rows, columns]}, geometry=shapely.box(west, north - 100, west + 100, north), crs=32632
    )
    people = save(
        tmp_path / "people.tif", rng.integers(0, 9, (4, 6)) * 1.0, Affine(200, 0, 500_000, 0, -200, 5_500_200)
    )
    from_raster, from_polygons = (
        zfl_geo.solve(people, zones, facilities=facilities, gap=1e-5)
        for zones in (save(tmp_path / "prices.tif", prices), cells)
    )
    assert from_raster.total_cost == pytest.approx(from_polygons.total_cost, rel=1e-5)
    assert sorted(from_raster.facilities.fixed_cost) == sorted(from_polygons.facilities.fixed_cost)


@pytest.mark.parametrize(
    ("crs", "transform", "options"),
    [
        ("EPSG:32632", HECTARES, {"outside_cost": 12}),
        (
            "EPSG:32632",
            Affine(90, 30, 500_000, 30, -90, 5_500_200),
            {"metric": "manhattan", "grid_angle": 20},
        ),
        ("EPSG:3035", Affine(4000, 0, 4e6, 0, 4000, 3e6), {"rate": 0.03}),
        ("EPSG:4326", Affine(0.01, 0, 179.965, 0, -0.01, -16), {"rate": 0.1}),
        ("EPSG:4326", Affine(0.01, 0, 8, 0, -0.01, 50), {"rate": 0.1, "exclude": True}),
        ("EPSG:4326", Affine(45, 0, -180, 0, -30, 90), {"rate": 1e-4}),
        (None, Affine(0.1, 0, 1, 0, -0.1, 1), {"max_distance": 0.45}),
    ],
)
def test_cells_are_priced_as_polygons_in_any_crs(tmp_path, crs, transform, options):
    rng = np.random.default_rng(7)
    prices = np.where(rng.random((6, 8)) < 0.2, np.nan, rng.uniform(5, 50, (6, 8)))

    def placed(shapes):
        return geopandas.GeoSeries(shapes, crs=crs).affine_transform(transform.to_shapely())

    rows, columns = np.nonzero(~np.isnan(prices))
    cells = placed(shapely.box(columns, rows, columns + 1, rows + 1)).to_frame("geometry")
    people = placed(shapely.points(rng.uniform(1, (7, 5), (12, 2)))).to_frame("geometry").assign(weight=9)
    if "exclude" in options:
        options = options | {"exclude": placed([shapely.Point(4, 3).buffer(2.5)])}
    from_raster, from_polygons = (
        zfl_geo.solve(people, zones, facilities=2, gap=1e-4, **options)
        for zones in (
            save(tmp_path / "prices.tif", prices, transform, crs),
            cells.assign(cost=prices[rows, columns]),
        )
    )
    assert from_raster.total_cost == pytest.approx(from_polygons.total_cost, rel=2e-4)
    assert from_raster.lower_bound <= from_polygons.total_cost


def test_one_cheap_cell_among_many_is_found_and_drawn(tmp_path, monkeypatch):
    monkeypatch.setattr(backdrop, "MOST_CELLS_DRAWN", 100)
    prices = np.full((100, 100), 50.0)
    prices[71, 33] = 1
    people = read_layer(save(tmp_path / "people.tif", [[1.0]]), "customers")
    result = run(people, read_layer(save(tmp_path / "prices.tif", prices), "zones"))
    assert (result.fixed_cost, result.facilities.columns["zone_id"].tolist()) == (1, [7134])
    drawn = result.zones
    assert (len(drawn.geometry), drawn.columns["zone_id"][drawn.columns["cost"] == 1].tolist()) == (
        100,
        [7134],
    )


def test_a_raster_beside_its_notes(tmp_path):
    save(tmp_path / "prices.tif", [[3.0]])
    (tmp_path / "method.txt").write_text("How the prices were estimated")
    assert read_layer(tmp_path, "zones").columns["cost"].tolist() == [3]
