import numpy as np
import pytest
import shapely

from zfl_geo.errors import InputError


def first_point(layer):
    return shapely.get_coordinates(layer.geometry)[0].tolist(), layer.crs and layer.crs.name


@pytest.mark.parametrize(
    ("header", "crs"),
    [
        (" LAT , Lng ", "EPSG:4326"),
        ("Latitude (°N),Longitude (°E)", "EPSG:4326"),
        ("decimalLatitude,decimalLongitude", "EPSG:4326"),
        ("Lat_deg,Long", "EPSG:4326"),
        ("store_lat,store_long", "EPSG:4326"),
        ("Breitengrad,Längengrad", "EPSG:4326"),
        ("纬度,经度", "EPSG:4326"),
        ("Y,X", None),
        ("POINT_Y,POINT_X", None),
        ("Northing,Easting", None),
    ],
)
def test_usual_names(read_text, header, crs):
    assert first_point(read_text(f"{header}\n42.5,-71.25\n")) == ([-71.25, 42.5], crs)


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("lat, lon", "42.5, -71.25"),
        ("LatLng", "(42.5,-71.25)"),
        ("lon_lat", "-71.25 42.5"),
        ("Coordinates", "42,5; -71,25"),
        ("GPS", "42°30'N 71°15'W"),
        ("GPS", "71°15'W 42°30'N"),
        ("geo_point_2d", "42.5° N, 71.25° W"),
        ("location", "SRID=4326;POINT(-71.25 42.5)"),
        (
            "geom",
            shapely.to_wkb(shapely.set_srid(shapely.Point(-71.25, 42.5), 4326), hex=True, include_srid=True),
        ),
        ("shape", '{""type"": ""Point"", ""coordinates"": [-71.25, 42.5]}'),
    ],
)
def test_a_location_in_one_column(read_text, header, cell):
    assert first_point(read_text(f'id,"{header}"\n1,"{cell}"\n')) == ([-71.25, 42.5], "EPSG:4326")


@pytest.mark.parametrize(
    ("cell", "point"),
    [
        ("42.5,71", [71, 42.5]),
        ("42,71.5", [71.5, 42]),
        ("42,-71", [-71, 42]),
        ("42,71", None),
        ("42,5,71,2", None),
    ],
)
def test_a_comma_parts_a_pair_only_where_it_cannot_be_a_decimal_one(read_text, cell, point):
    found = read_text(f'id,lat_lon\n1,"1.5, 2.5"\n2,"{cell}"\n').geometry[1]
    assert (found and [found.x, found.y]) == point


def test_an_assumed_order_is_announced_and_can_be_set(read_text):
    content = 'id,position\n1,"48.9, 2.3"\n'
    assert "'latitude, longitude'" in read_text(content).warnings[0]
    assert first_point(read_text(content, x="position"))[0] == [48.9, 2.3]
    assert first_point(read_text('id,position\n1,"103.7, 1.5"\n'))[0] == [103.7, 1.5]


@pytest.mark.parametrize(
    "row",
    ["42°30′36″N;71°15′W", "N 42 30.6;-71:15:00", "42,51°;−71,25", "４２．５１;(71.25)", "42.51;71.25-"],
)
def test_degrees_minutes_and_seconds(read_text, row):
    assert first_point(read_text(f"lat;lon\n{row}\n"))[0] == pytest.approx([-71.25, 42.51])


def test_compass_letters_that_contradict_the_columns(read_text):
    with pytest.raises(InputError, match=r"'lon' was taken for the longitude, .* mark a latitude.*--x"):
        read_text("lon,lat\n42.5 N,71.25 W\n")
    with pytest.raises(InputError, match="latitude first in only some rows"):
        read_text("id,GPS\n1,42°30'N 71°15'W\n2,71°15'W 42°30'N\n")


def test_an_unreadable_location_is_quoted(read_text):
    layer = read_text("lon,lat\n1,2\n,3\n-71.137.245,4\n")
    assert layer.warnings == ["shops.csv: '-71.137.245' and '4' in row 4 could not be read as a location."]


def test_chosen_columns_and_crs(read_text):
    layer = read_text("Notes\nE,N,lon,lat\n5,6,1,2\n", x="e", y="n", crs="EPSG:27700")
    assert first_point(layer) == ([5, 6], "EPSG:27700")


def test_a_projected_crs_picks_x_and_y_over_degrees(read_text):
    content = "x,y,lon,lat\n5,6,1,2\n"
    assert first_point(read_text(content)) == ([1, 2], "EPSG:4326")
    assert first_point(read_text(content, crs="EPSG:27700")) == ([5, 6], "EPSG:27700")


def test_zones_take_wkt_over_their_centres(read_text):
    layer = read_text(
        'cost;x;y;WKT\n2,5;1;1;POLYGON ((0 0, 2 0, 2 2, 0 2, 0 0))\n3;1;1;"POLYGON ((0 0, 2 0, 2 2, 0 2"\n',
        "zones",
    )
    assert (layer.geometry[0].area, layer.geometry[1], layer.crs) == (4, None, None)
    assert layer.columns["cost"].tolist() == [2.5, 3]


def test_curves_in_wkt(read_text):
    layer = read_text('WKT\n"CURVEPOLYGON (CIRCULARSTRING (-1 0, 1 0, -1 0))"\n', "zones")
    assert layer.geometry[0].area == pytest.approx(np.pi, rel=1e-4)


def test_an_open_ring_is_closed(read_text):
    assert read_text('WKT\n"POLYGON ((0 0, 2 0, 2 2, 0 2))"\n', "zones").geometry[0].area == 4


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("a,b\n1,2\n", {}, "no coordinates.*--x and --y.*'a' and 'b'"),
        ("east_m,b\n1,2\n", {"x": "eastm", "y": "b"}, "no column 'eastm' for --x. Did you mean 'east_m'"),
        ("a,b\n1,2\n", {"x": "a"}, "Give both --x and --y"),
        ("from_lat,from_lon,to_lat,to_lon\n1,2,3,4\n", {}, "more than one pair.*'to_lon' and 'to_lat'"),
        ("x,y,cost\n1,2,3\n", {"role": "zones"}, "no polygons.*WKT"),
        ("x,y\n1,2\n", {"role": "existing", "crs": "EPSG:0"}, "--existing-crs: 'EPSG:0' is not a known CRS"),
    ],
)
def test_messages(read_text, content, options, message):
    with pytest.raises(InputError, match=message):
        read_text(content, **options)


@pytest.mark.parametrize(
    "table",
    [
        "lat,NS,lon,EW\n33.5,S,70.5,W",
        "a,lat,b,lon\ns,33.5,w,70.5",
        "lat,lon,town,lat_ref,lon_ref\n33.5,70.5,A,South,West",
        "Latitude (°S),Longitude West\n33.5,70.5",
    ],
)
def test_hemispheres_apart_from_their_numbers(read_text, table):
    layer = read_text(table)
    assert first_point(layer)[0] == [-70.5, -33.5]
    assert "to be west" in layer.warnings[0] and "to be south" in layer.warnings[1]


def test_compass_points_that_are_not_hemispheres(read_text):
    assert first_point(read_text("lat,lon,region\n50.5,7.5,West"))[0] == [7.5, 50.5]
    assert first_point(read_text("lat,lon,EW\n50.5,-7.5,W"))[0] == [-7.5, 50.5]
    layer = read_text("lat,lon,town,side\n50.5,7.5,A,W")
    assert (first_point(layer)[0], "did not take the letters in 'side'" in layer.warnings[0]) == (
        [7.5, 50.5],
        True,
    )


@pytest.mark.parametrize(
    "table",
    ["lat;lon\n33,5 S;70,5 O", "lat;lon\nS 33.5;O 70.5", "id;GPS\n1;33°30'S 70°30'O", "lat;lon;EO\n3;7;O"],
)
def test_the_letter_o_is_not_guessed(read_text, table):
    with pytest.raises(InputError, match=r"row 2. O is west in Spanish.*east in German"):
        read_text(table)


@pytest.mark.parametrize(
    ("table", "other"),
    [
        ("lat,lon,ship_lat,ship_lon\n2,1,4,3", "'ship_lon' and 'ship_lat'"),
        ("lat,lon,x,y\n2,1,4,3", "'x' and 'y'"),
        ("lat,lon,store\n2,1,POINT (3 4)", "'store'"),
        ("home,work\nPOINT (1 2),POINT (3 4)", "'work'"),
    ],
)
def test_a_location_that_was_passed_over_is_named(read_text, table, other):
    layer = read_text(table)
    assert (first_point(layer)[0], f"not from {other}" in layer.warnings[0]) == ([1, 2], True)


def test_an_address_that_ends_in_its_coordinates(read_text):
    layer = read_text('id,Address\n1,"5 Elm St (rear)\nSalem, MA 01970\n(42.5195, -70.8967)"\n2,"7 Oak St"\n')
    assert (first_point(layer)[0], layer.geometry[1]) == ([-70.8967, 42.5195], None)
