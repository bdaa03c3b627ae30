import gzip

import pytest
import shapely

from zfl_geo.errors import InputError
from zfl_geo.files.read import read_layer
from zfl_geo.study.inputs.attributes.numbers import parse_numbers

CLEAN = "code,town,lon,lat,demand\n0001,Orléans,1.9,47.9,1200\n0020,Besançon,6.02,47.24,30\n"
POINTS = [[1.9, 47.9], [6.02, 47.24]]


def coordinates(layer):
    return shapely.get_coordinates(layer.geometry).tolist()


def numbers(layer, field):
    return parse_numbers(layer.columns[field], layer_name=layer.name, field=field, rows=layer.rows).tolist()


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-le"),
        CLEAN.encode("utf-16-be"),
        CLEAN.encode("utf-32"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", "\r\r\n"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", "|"),
        CLEAN.replace(",", " , "),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace("\n", ",,\n"),
        CLEAN.replace("0\n", "0,\n"),
        CLEAN.replace("0001", '="0001"'),
        CLEAN.replace("Orléans", ' "Orléans"'),
        CLEAN.replace("\n", "\n\n") + ",,,,\n",
        CLEAN.replace("Orléans", "Orléans\0"),
        CLEAN.rstrip() + "\x1a",
        "sep=;\n" + CLEAN.replace(",", ";"),
        "Shops by latitude, longitude\nCoordinates,,,,\n\n" + CLEAN,
        "".join(f"{CLEAN.splitlines()[0]}\n{line}\n" for line in CLEAN.splitlines()[1:]),
    ],
)
def test_ways_of_saving_one_table(read_text, content):
    layer = read_text(content)
    assert coordinates(layer) == POINTS
    assert {name: column.tolist() for name, column in layer.columns.items()} == {
        "code": ["0001", "0020"],
        "town": ["Orléans", "Besançon"],
        "lon": [1.9, 6.02],
        "lat": [47.9, 47.24],
        "demand": [1200, 30],
    }
    assert (layer.crs.name, layer.warnings) == ("EPSG:4326", [])


def test_gzip(read_text):
    assert coordinates(read_text(gzip.compress(CLEAN.encode()), name="shops.csv.gz")) == POINTS


@pytest.mark.parametrize(
    ("codec", "towns"),
    [
        ("cp1252", ["Orléans", "São Paulo", "Düsseldorf"]),
        ("cp1250", ["Łódź", "Białystok", "Gdańsk", "Wrocław", "Częstochowa", "Świętochłowice"]),
        ("cp1251", ["Москва", "Нижний Новгород", "Екатеринбург", "Новосибирск"]),
        ("cp932", ["東京都", "さいたま市", "横浜市", "つくば市", "名古屋市"]),
    ],
)
def test_a_code_page_is_guessed_with_a_warning(read_text, codec, towns):
    layer = read_text(("town,x,y\n" + "".join(f"{town},1,2\n" for town in towns)).encode(codec))
    assert layer.columns["town"].tolist() == towns
    assert f"read as {codec}" in layer.warnings[0] and "--customers-encoding" in layer.warnings[0]


def test_utf8_with_a_pasted_legacy_row(read_text):
    layer = read_text(CLEAN.encode() + "3,Nîmes,4.4,43.8,1\n".encode("cp1252"))
    assert layer.columns["town"].tolist() == ["Orléans", "Besançon", "Nîmes"]


def test_a_given_encoding(read_text):
    layer = read_text(CLEAN.encode("cp850"), encoding="cp850")
    assert (layer.columns["town"][1], layer.warnings) == ("Besançon", [])
    with pytest.raises(InputError, match=r"not valid utf-8 text \(line 2\).*--existing-encoding"):
        read_text(CLEAN.encode("cp850"), "existing", encoding="utf-8")
    with pytest.raises(InputError, match="'klingon' is not a known encoding"):
        read_text(CLEAN, encoding="klingon")


def test_rows_are_numbered_as_in_a_spreadsheet(read_text):
    layer = read_text('Title\n\nname,x,y\n"two\nlines",1,2\n\nb,,4\nc,5\n')
    assert layer.rows.tolist() == [4, 6, 7]
    assert layer.columns["name"][0] == "two\nlines"
    assert shapely.is_missing(layer.geometry).tolist() == [False, True, True]


def test_totals_and_notes_are_left_out_with_a_warning(read_text):
    layer = read_text(CLEAN + "Total,,,,1230\n\nCounted in 2020\nSource: survey\n")
    assert coordinates(layer) == POINTS
    assert "from row 4 ('Total')" in layer.warnings[0]


def test_a_row_of_units_is_left_out_with_a_warning(read_text):
    layer = read_text("x,y,demand\n(m),(m),kg\n1,2,3\n")
    assert (layer.columns["demand"].tolist(), layer.rows.tolist()) == ([3], [3])
    assert "Row 2 of shops.csv was taken for units" in layer.warnings[0]


def test_a_customer_called_total_stays_unless_its_coordinates_are_sums(read_text):
    assert read_text("name,x,y\nA,1,2\nB,2,2\nTotal,3,4\n").columns["name"].tolist() == ["A", "B"]
    assert read_text("name,x,y\nShell,1,2\nTotal,3,4\n").columns["name"].tolist() == ["Shell", "Total"]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["7", ""], [7, None]),
        (["9007199254740993", ""], [9007199254740993, None]),
        (["1.5", "2"], [1.5, 2.0]),
        (["007", "12"], ["007", "12"]),
        (["1.1", "1.10"], ["1.1", "1.10"]),
        (["+4930123", "+4930124"], ["+4930123", "+4930124"]),
        (["12E3", "14E5"], ["12E3", "14E5"]),
        (["12345678901234567890", "1"], ["12345678901234567890", "1"]),
        (["NA", "null"], ["NA", "null"]),
    ],
)
def test_plain_numbers_become_numbers_and_ids_stay_text(read_text, cells, expected):
    values = read_text("value,x,y\n" + "".join(f"{cell},1,2\n" for cell in cells)).columns["value"].tolist()
    assert [(type(value), value) for value in values] == [(type(value), value) for value in expected]


def test_unnamed_and_repeated_headers_lose_no_column(read_text):
    layer = read_text(",a,a,A,x,y\n1,2,3,4,5,6\n")
    assert list(layer.columns) == ["column_1", "a", "a_2", "A", "x", "y"]
    assert "a later one is now 'a_2'" in layer.warnings[0]


@pytest.mark.parametrize(
    ("content", "reading"),
    [
        ('lon,lat,sales\n1.9,47.9,"1,234"\n', 1234),
        ("lon;lat;sales\n1,9;47,9;1.234\n", 1234),
        ("lon;lat;sales\n1,900;47,900;1,234\n", 1.234),
        ("lon;lat;sales\n1.9;47.9;1.234\n", 1.234),
    ],
)
def test_other_columns_settle_a_doubtful_number_with_a_warning(read_text, content, reading):
    layer = read_text(content)
    assert (numbers(layer, "sales"), coordinates(layer)) == ([reading], POINTS[:1])
    assert "--decimal" in layer.warnings[0]


def test_only_the_option_settles_a_file_with_no_evidence(read_text):
    content = "x;y;sales\n1;2;1.234\n"
    with pytest.raises(InputError, match=r"'1.234' in row 2.*--decimal"):
        numbers(read_text(content), "sales")
    assert numbers(read_text(content, decimal="comma"), "sales") == [1234]
    assert numbers(read_text(content, decimal="point"), "sales") == [1.234]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "shops.csv is empty"),
        ("x,y,sales\n1,2,3\n1,2,1,234\n", "Row 3 of shops.csv has 4 cells, but the header has 3"),
        ('x,y,name\n1,2,"Big\n3,4,Small\n', "Row 2 of shops.csv opens a double quote"),
        ('x,y,name\n1,2,"Big\n3,4,"Small\n', "Row 2 of shops.csv opens a double quote"),
        (b"PK\x03\x04\x14\0\0\0\x08\0\0\0", "not a text file"),
    ],
)
def test_broken_tables(read_text, content, message):
    with pytest.raises(InputError, match=message):
        read_text(content)


def test_a_header_alone_is_an_empty_layer(read_text):
    assert len(read_text("lon,lat,weight").geometry) == 0


PLACES = "A,1.5,41.5,10\nB,2.5,43.5,20\nC,5.5,42.5,40\n"


@pytest.mark.parametrize(
    ("rows", "left_out"),
    [
        (PLACES + "Total,3.17,42.5,70\n", "row 5"),
        (PLACES + "Average,3.17,42.5,23.3\n", "row 5"),
        (PLACES + "Summe,5.5,43.5,70\n", "row 5"),
        ("Total,3.17,42.5,70\n" + PLACES, "row 2"),
        (PLACES + "North total,3.17,42.5,70\nGrand total,,,70\n", "row 5"),
        (PLACES + "\nExported on Monday\nConfidential\n", "from row 6"),
        (PLACES + "Printed by,Sales\nConfidential\n", "from row 5"),
    ],
)
def test_rows_that_are_not_places(read_text, rows, left_out):
    layer = read_text(f"name,lon,lat,demand\n{rows}")
    assert layer.columns["demand"].tolist() == [10, 20, 40]
    assert left_out in layer.warnings[-1]


def test_a_last_row_that_may_be_a_place_is_not_dropped(read_text):
    layer = read_text(f"name,lon,lat,demand\n{PLACES}Total,4.5,41.7,15\n")
    assert (len(layer.geometry), "kept row 5" in layer.warnings[0]) == (4, True)
    assert len(read_text(f"name,lon,lat,demand\n{PLACES}\nD,,,5\n").geometry) == 4


@pytest.mark.parametrize("rule", ["|---------------|", "|:--|---|--:|", "================="])
def test_rules_drawn_across_a_report(read_text, rule):
    layer = read_text(f"Stock list\n{rule}\n|x|y|kg|\n{rule}\n|1|2|-|\n{rule}\n|3|4|5|\n{rule}\n")
    assert (coordinates(layer), list(layer.columns), layer.warnings) == (
        [[1, 2], [3, 4]],
        ["x", "y", "kg"],
        [],
    )


def test_decimal_points_in_coordinates_do_not_settle_thousands(read_text):
    def sales(*cells, **options):
        text = "lon,lat,sales\n" + "".join(f"1.9,47.9,{cell}\n" for cell in cells)
        return numbers(read_text(text, **options), "sales")

    with pytest.raises(InputError, match=r"'2.400' in row 2.*--decimal"):
        sales("2.400", "75")
    assert sales("2.400", "75", decimal="comma") == [2400, 75]
    assert sales("2.400", "7.125") == [2.4, 7.125]
    assert sales("2.400", "7500") == [2.4, 7500]


def test_a_text_table_beside_another_in_an_archive_is_named(tmp_path):
    for name in ("depots.csv", "shops.txt", "README.txt"):
        (tmp_path / name).write_text(CLEAN)
    assert (
        "took 'depots' for --customers, and left out 'shops' (table)."
        in read_layer(tmp_path, "customers").warnings[0]
    )
    assert read_layer(tmp_path, "customers", layer="shops").name.endswith("(shops)")


def test_decimals_that_all_look_like_round_thousands_are_queried(read_text):
    assert "'3.500' was read as 3.5" in read_text("x,y,rent\n1,2,3.500\n3,4,12.000\n").warnings[0]
    assert not read_text("x,y,rent\n1,2,3.500\n3,4,12.017\n").warnings


def test_units_under_only_some_headings(read_text):
    layer = read_text("name,x,y,demand,rent\n,-,-,kg,€/m²\nA,1,2,3,4\n")
    assert (layer.rows.tolist(), "taken for units" in layer.warnings[0]) == ([3], True)


def test_a_row_that_may_have_shifted_into_an_empty_last_column_is_named(read_text):
    (warning,) = read_text("x,y,sales,note\n1,2,900,\n3,4,1,200,\n5,6,700,new\n").warnings
    assert "more cells than its header in row 3" in warning
    assert read_text("x,y,sales,note\n1,2,900,,\n5,6,700,new,\n").warnings == []
    assert read_text("x,y,sales\n1,2,900\n5,6,700,\n").warnings == []
