import gzip

import numpy as np
import pandas as pd
import pytest

from zfl_geo import InputError, limits
from zfl_geo.files.matrix import read_matrix
from zfl_geo.files.readers import delimited
from zfl_geo.options import Options

PAIRS = {("A", "01"): 0, ("A", "02"): 2.5, ("B", "01"): 4}  # and no route from B to 02


def pairs_of(matrix):
    trips = matrix.trips.tocoo()
    ends = zip(matrix.origin_ids[trips.row], matrix.destination_ids[trips.col], strict=True)
    return dict(zip(ends, trips.data.tolist(), strict=True))


@pytest.fixture
def read(tmp_path):
    def read_text(text, **options):
        (tmp_path / "m.csv").write_text(text, encoding="utf-8", newline="")
        return read_matrix(tmp_path / "m.csv", Options(**options))

    return read_text


@pytest.mark.parametrize(
    "text",
    [
        "from_id,to_id,distance\nA,01,0\nA,02,2.5\nB,01,4\n",
        ",to,from,km\n0,01,A,0\n1,02,A,2.5\n2,01,B,4\n3,02,B,NA\n",
        "from_id,to_id,duration_s,distance_m,from_snap_m\nA,01,9,0,7\nA,02,9,2500,7\nB,01,9,4000,7\n",
        "FROM_ID,TO_ID,DURATION_H,DIST_KM\nA,01,1,0\nA,02,1,2.5\nB,01,1,4\nB,02,,\n",
        "origin_id,destination_id,entry_cost,network_cost,exit_cost,total_cost\n"
        '"A","01",0,0,0,0\n"A","02",1,1,0.5,2.5\n"B","01",1,2,1,4\n"B","02",,,,\n',
        "distance,name,DestinationName,demand\n0,A,01,65\n2.5,A,02,35\n4,B,01,65\n,B,02,35\n",
        "InputID,TargetID,Distance\nA,01,0\nA,02,2.5\nB,01,4\nA,02,2.5\n",
        "werk;kunde;wert\nA;01;0\nA;02;2,5\nB;01;4\nB;02;-\n",
        "Road distances\n\nfrom,to,km\nB,01,4\nA,02,2.5\nA,01,0\nTotal,,6.5\n",
        ",01,02\nA,0,2.5\nB,4,\n",
        "Depots to shops,,\n,01,02\nA,0,2.5\nB,4,inf\n\nSource: our own,,\n",
        "id,name,01,02,Total\nA,North,0,2.5,2.5\nB,South,4,#N/A,4\nTotal,,4,2.5,6.5\n",
        ",01,02\nA,0E+00,2.5\nB,4.0E+00,\n",
        "01,02,,Total\n0,2.5,A,2.5\n4,,B,4\n",
        "from,to,km\nA,01,0\nＡ,02,2.5\nB,01,4\n",  # a full-width letter
        "customer,demand,A,B\n01,65,0,4\n02,35,2.5,\n",
    ],
)
def test_layouts(read, text):
    assert pairs_of(read(text)) == pytest.approx(PAIRS)


def test_named_columns(read):
    text = "a,b,c,d\n9,01,A,0\n9,02,A,2.5\n9,01,B,4\n"
    assert pairs_of(read(text, matrix_from="C", matrix_to="b", matrix_value="d")) == PAIRS
    with pytest.raises(InputError, match="Name them with --matrix-from, --matrix-to and --matrix-value"):
        read(text)


@pytest.mark.parametrize("stand_in", [-1, -9999, 99999, 999999.9, 2147483647, 1e9, 1.7976931348623157e308])
def test_a_number_that_means_no_route_is_none(read, stand_in):
    matrix = read(f",01,02\nA,0,2.5\nB,4,{stand_in}\n")
    assert pairs_of(matrix) == PAIRS and "for 'no route', in 1 pair" in matrix.warnings[0]


def test_a_true_9999_stays(read):
    assert pairs_of(read(",01,02\nA,9999,8100\n")) == {("A", "01"): 9999, ("A", "02"): 8100}


@pytest.mark.parametrize(
    ("columns", "options", "unit", "value"),
    [
        ("duration_s,distance_m", {"unit": "min"}, "min", 1.5),
        ("duration_s,distance_m", {"unit": "mi"}, "mi", 30 / 1609.344),
        ("Total_Miles,Total_TravelTime", {"unit": "h"}, "h", 0.5),
        ("travel_time,mode", {}, "min", 90),
        ("Time (h),note", {"unit": "min"}, "min", 5400),
        ("total_cost,network_cost", {"unit": "h", "matrix_unit": "s"}, "h", 0.025),
        ("duration,distance", {"matrix_unit": "s"}, "min", 1.5),
        ("duration_s,distance_m", {"matrix_value": "distance_m", "matrix_unit": "km"}, "km", 30),
        ("tariff,lane", {}, "units", 90),
    ],
)
def test_units(read, columns, options, unit, value):
    matrix = read(f"from,to,{columns}\nA,B,90,30\n", **options)
    assert (matrix.unit, pairs_of(matrix)["A", "B"]) == (unit, pytest.approx(value))


def test_times_on_a_clock(read):
    assert pairs_of(read(",x1,x2\nA,0:12:30,25:00:00\n", unit="min")) == {
        ("A", "x1"): 12.5,
        ("A", "x2"): 1500,
    }


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from,to,km\nA,B,1\nA,C,2\nA,B,3\n", "from 'A' to 'B' is 1 in row 2, and 3 in row 4"),
        ("from,to,km\nA,B,1\nA,C,1o\n", "'1o' in row 3 of 'km'"),
        (",B,C\nA,1,2\nD,3,1:30\n", "mixes plain numbers .* '1:30' in row 3 of 'C'"),
        ("from,to,km\nA,B,1\nA,C,-2.5\n", "negative in row 3"),
        ("from,to,km\nA,B,1\n,C,2\nA,D,4\n", "no 'from' or 'to' in row 3"),
        ("from,to,km\nA,B,\n", "no pair with a route"),
        ("from,to,km\n", "holds no matrix"),
        ("A,B,1\nA,C,2\nA,D,2\nA,E,3\n", "has no header"),
        ("from;to;km\nA;B;850\nA;C;1.250\n", "--decimal"),
        ("from,to,walk_km,drive_km\nA,B,1,2\n", "Choose one with --matrix-value"),
    ],
)
def test_what_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_lengths_are_not_taken_for_times(read):
    with pytest.raises(InputError, match="holds lengths, but --unit is min"):
        read("from,to,distance\nA,B,1\n", unit="min")


def test_the_limit(read, monkeypatch):
    monkeypatch.setattr(limits, "MAX_PAIRS", 3)
    with pytest.raises(InputError, match="more than 3 pairs"):
        read(",x1,x2\nA,1,2\nB,3,4\n")


LONG = pd.DataFrame([(*pair, value) for pair, value in PAIRS.items()], columns=["from", "to", "km"])
WIDE = LONG.pivot(index="from", columns="to", values="km")


@pytest.mark.parametrize(
    "frame",
    [
        LONG,
        LONG[::-1].astype({"from": "category"}),
        LONG.set_index(["from", "to"]),
        LONG.set_index(["from", "to"]).km,
        WIDE,
        WIDE.reset_index(),
        WIDE.rename_axis(None).fillna(np.inf),
    ],
)
def test_data_frames(frame):
    assert pairs_of(read_matrix(frame, Options())) == PAIRS


def test_an_array_counts_from_0():
    assert pairs_of(read_matrix(np.array([[1, np.nan], [3, 0]]), Options())) == {
        ("0", "0"): 1,
        ("1", "0"): 3,
        ("1", "1"): 0,
    }


def test_other_formats(tmp_path):
    LONG.to_parquet(tmp_path / "m.parquet")
    (tmp_path / "m.csv.gz").write_bytes(gzip.compress(LONG.to_csv().encode("utf-16")))
    with pd.ExcelWriter(tmp_path / "m.xlsx") as workbook:
        pd.DataFrame({"id": ["A"], "cost": [1]}).to_excel(workbook, sheet_name="sites", index=False)
        WIDE.rename_axis(None).to_excel(workbook, sheet_name="km", na_rep="n/a")
    for name in ("m.parquet", "m.csv.gz", "m.xlsx"):
        assert pairs_of(read_matrix(tmp_path / name, Options())) == PAIRS


@pytest.mark.parametrize("wide", [False, True])
def test_a_file_read_in_pieces_is_the_same_matrix(read, monkeypatch, wide):
    values = np.random.default_rng(0).uniform(1, 50, (40, 6)).round(2)
    frame = pd.DataFrame(values, [f'Site "{n}",\nback door' for n in range(40)], list("abcdef"))
    expected = frame.stack().to_dict()
    table = frame if wide else frame.stack().rename_axis(["from", "to"]).rename("km")
    text = table.to_csv(sep=";", decimal=",")
    monkeypatch.setattr(delimited, "PIECE_BYTES", 700)
    assert pairs_of(read(text)) == expected
    with pytest.raises(InputError, match=f"'oops' in row {len(table) + 2} "):
        read(text + "z;1;oops\n")
