import datetime
import re
import struct
import zipfile
from pathlib import Path

import pyogrio
import pytest
from openpyxl import Workbook

from zfl_geo.errors import InputError
from zfl_geo.files.read import read_layer
from zfl_geo.study.inputs.attributes.fields import read_amounts
from zfl_geo.study.inputs.attributes.numbers import parse_numbers


def make_workbook(**sheets):
    workbook = Workbook()
    workbook.remove(workbook.active)
    for name, rows in sheets.items():
        sheet = workbook.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return workbook


def test_a_sheet_made_for_people(tmp_path):
    workbook = make_workbook(
        Notes=[["Read me"], ["Figures are yearly"]],
        Shops=[
            [],
            [None, "Our shops"],
            [None, "zip", "code", " Lon ", "LAT", "sales", "opened"],
            [None, 2134, "007", -71.125, 42.5, 1.234, datetime.date(2020, 2, 1)],
            [],
            [None, 10001, "012", "-74,0", 40.7, "12"],
            [None, "Total", None, None, None, 13.234],
        ],
    )
    for row in (4, 6):
        workbook["Shops"].cell(row, 2).number_format = "00000"
    workbook.save(tmp_path / "shops.xlsx")
    layer = read_layer(tmp_path / "shops.xlsx", "customers")
    assert (layer.name, layer.rows.tolist()) == ("shops.xlsx (Shops)", [4, 6])
    assert [point.x for point in layer.geometry] == [-71.125, -74]
    assert layer.columns["zip"].tolist() == ["02134", "10001"]
    assert layer.columns["code"].tolist() == ["007", "012"]
    assert layer.columns["opened"].tolist() == [datetime.date(2020, 2, 1), None]
    assert parse_numbers(layer.columns["sales"], layer_name="", field="").tolist() == [1.234, 12]


def test_an_opendocument_sheet(tmp_path, shops):
    pyogrio.write_dataframe(shops.to_wkt(), tmp_path / "shops.ods", driver="ODS")
    layer = read_layer(tmp_path / "shops.ods", "customers")
    assert (layer.columns["code"].tolist(), layer.geometry[1].x) == (["0001", "0020"], 6.02)


SHOPS = [["code", "lon", "lat"], ["0001", 1.9, 47.9], ["0020", 6.02, 47.24]]


def save_xlsb(rows, path):
    """No Python library writes Excel's binary workbooks, so these are the fewest records that make one."""

    def record(kind, body=b""):
        return (
            (bytes([kind]) if kind < 128 else bytes([kind % 128 + 128, kind // 128]))
            + bytes([len(body)])
            + body
        )

    def text(value):
        return struct.pack("<I", len(value)) + value.encode("utf-16-le")

    sheet = (
        record(0x81) + record(0x94, struct.pack("<4I", 0, len(rows) - 1, 0, len(rows[0]) - 1)) + record(0x91)
    )
    for number, row in enumerate(rows):
        sheet += record(0, struct.pack("<I13x", number))
        for column, cell in enumerate(row):
            kind, value = (6, text(cell)) if isinstance(cell, str) else (5, struct.pack("<d", cell))
            sheet += record(kind, struct.pack("<I4x", column) + value)
    book = record(0x9C, struct.pack("<2I", 0, 1) + text("rId1") + text("Shops")) + record(0x90) + record(0x84)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("xl/workbook.bin", book)
        archive.writestr("xl/worksheets/sheet1.bin", sheet + record(0x92) + record(0x82))
        link = '<Relationships><Relationship Id="rId1" Target="worksheets/sheet1.bin"/></Relationships>'
        archive.writestr("xl/_rels/workbook.bin.rels", link)


@pytest.mark.parametrize("suffix", [".xlsm", ".xlsb", ".xls"])
def test_excels_other_formats(tmp_path, suffix):
    make_workbook(Shops=SHOPS).save(tmp_path / "shops.xlsm")
    save_xlsb(SHOPS, tmp_path / "shops.xlsb")
    folder = Path(__file__).parent if suffix == ".xls" else tmp_path  # SHOPS, as xlwt saves it
    layer = read_layer(folder / f"shops{suffix}", "customers")
    assert [
        [code, point.x, point.y] for code, point in zip(layer.columns["code"], layer.geometry, strict=True)
    ] == SHOPS[1:]


def test_two_sheets_with_coordinates_are_listed(tmp_path):
    make_workbook(North=[["x", "y"], [1, 2]], South=[["x", "y"], [3, 4]]).save(tmp_path / "shops.xlsx")
    with pytest.raises(InputError, match=r"'North'.*'South'.*--customers-layer"):
        read_layer(tmp_path / "shops.xlsx", "customers")
    assert read_layer(tmp_path / "shops.xlsx", "customers", layer="south").geometry[0].x == 3


def test_a_stray_cell_in_the_far_corner_is_refused_but_a_stray_format_is_not(tmp_path):
    workbook = make_workbook(Shops=[["x", "y"], [1, 2]])
    workbook["Shops"]["XFD1048576"].number_format = "0.0"
    workbook.save(tmp_path / "shops.xlsx")
    assert len(read_layer(tmp_path / "shops.xlsx", "customers").geometry) == 1
    workbook["Shops"]["XFD1048576"] = 1
    workbook.save(tmp_path / "shops.xlsx")
    with pytest.raises(InputError, match="1,048,576 rows and 16,384 columns"):
        read_layer(tmp_path / "shops.xlsx", "customers")


def test_a_sheet_that_was_passed_over_is_named(tmp_path):
    make_workbook(Shops=[["nord", "ost"], [1, 2]], Depots=SHOPS).save(tmp_path / "all.xlsx")
    (warning,) = read_layer(tmp_path / "all.xlsx", "customers").warnings
    assert "took 'Depots' for --customers, and left out 'Shops' (table)" in warning
    assert not read_layer(tmp_path / "all.xlsx", "customers", layer="Depots").warnings


def test_several_sheets_are_read_as_one_layer(tmp_path):
    sheets = {
        "North": [["x", "y", "beds"], [1, 2, 7]],
        "South": [["Y", "X", "Beds", "note"], [4, 3, 9, "new"]],
    }
    make_workbook(**sheets).save(tmp_path / "all.xlsx")
    layer = read_layer(tmp_path / "all.xlsx", "customers", layer=["North", "South"])
    assert [point.x for point in layer.geometry] == [1, 3]
    assert [layer.columns[field].tolist() for field in ("beds", "note", "layer")] == [
        [7, 9],
        [None, "new"],
        ["North", "South"],
    ]
    assert layer.rows.tolist() == ["2 of North", "2 of South"]


def test_hidden_rows_are_read_and_named(tmp_path, shops):
    workbook = make_workbook(Notes=[], Shops=[*SHOPS, ["0030", 2, 48]])
    for row in (3, 4, 9):
        workbook["Shops"].row_dimensions[row].hidden = True
    workbook.save(tmp_path / "shops.xlsx")
    layer = read_layer(tmp_path / "shops.xlsx", "customers")
    assert (len(layer.geometry), "hidden rows 3 and 4 with" in layer.warnings[0]) == (3, True)

    pyogrio.write_dataframe(shops.to_wkt(), tmp_path / "shops.ods", driver="ODS")
    hide = b'<table:table-row table:visibility="filter">'
    edit(tmp_path / "shops.ods", "content.xml", lambda xml: hide.join(xml.rsplit(b"<table:table-row>", 1)))
    assert "hidden row 3 with" in read_layer(tmp_path / "shops.ods", "customers").warnings[0]


def edit(path, member, change):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, change(content) if name == member else content)


@pytest.mark.parametrize("saved", [b"", b"0", b"6"])
def test_formulas_that_were_never_calculated(tmp_path, saved):
    path = tmp_path / "shops.xlsx"
    rows = [["name", "x", "y", "beds", "staff"], ["A", 1, 2, "=2*3", 5], ["B", 3, 4, 8, 6]]
    make_workbook(Shops=[*rows, ["Total", None, None, None, "=SUM(E2:E3)"]]).save(path)
    edit(path, "xl/worksheets/sheet1.xml", lambda xml: re.sub(b"<v ?/>|<v></v>", b"<v>%s</v>" % saved, xml))
    layer = read_layer(path, "customers")
    assert read_amounts(layer, "staff").tolist() == [5, 6]
    if saved == b"6":
        assert read_amounts(layer, "beds").tolist() == [6, 8]
    else:
        with pytest.raises(
            InputError, match=r"'beds' .* no saved value, in row 2. Open the workbook .* save"
        ):
            read_amounts(layer, "beds")


def test_coordinates_that_were_never_calculated(tmp_path):
    make_workbook(Shops=[["x", "y"], [1, 2], ["=A2", "=B2"]]).save(tmp_path / "shops.xlsx")
    with pytest.raises(InputError, match="no saved value, in row 3"):
        read_layer(tmp_path / "shops.xlsx", "customers")


def test_three_decimals_typed_as_text_are_not_guessed(tmp_path):
    make_workbook(Shops=[["x", "y", "rent"], [1, 2, "3.500"], [3, 4, "1.275"]]).save(tmp_path / "shops.xlsx")
    with pytest.raises(InputError, match="--decimal"):
        read_amounts(read_layer(tmp_path / "shops.xlsx", "customers"), "rent")
