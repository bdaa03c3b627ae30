"""Travel matrices, as other plugins leave them in a project and as spreadsheets save them."""

from pathlib import Path

import pytest
from qgis import processing
from qgis.core import QgsVectorLayer
from scenes import SWEEP, Feedback, column, locate, locate_and_load, memory_layer, places, sites


def test_a_long_table_with_missing_routes(tmp_path):
    trips = [("N", "7", 60.0), ("N", "8", 120.0), ("S", "7", None), ("S", "8", 0.0)]
    fields = "origin_id:string destination_id:string total_cost:double"
    study = {
        "CUSTOMERS": places((0, 0, 7), (2, 0, 8), fields="code:integer"),
        "CUSTOMER_ID": "code",
        "CANDIDATES": places((0, 1, "n"), (2, -1, "s"), fields="code:string"),
        "CANDIDATE_ID": "code",
        "MATRIX": memory_layer("None", fields, [(None, *trip) for trip in trips]),
        "MATRIX_UNIT": "s",
        "UNIT": "min",
    }
    feedback = Feedback()
    outputs = locate(feedback, **study, COUNT=1)
    assert (sites(outputs), outputs["TOTAL_COST"], feedback.warnings) == ([(0, 1)], 3, [])
    assert column(outputs["FACILITIES"], "site_id") == ["n"]
    assert outputs["SERVICE_AREAS"].featureCount() == 1
    assert locate(**study, COUNT="1..2", MATRIX_WHERE="total_cost>0", SKIP_INVALID=True)["TOTAL_COST"] == 3
    table = processing.run(SWEEP, study | {"COUNT": "1..2", "TABLE": "TEMPORARY_OUTPUT"})["TABLE"]
    assert column(table, "total_cost") == [3, 1]


def test_a_wide_csv_and_no_coordinates(tmp_path):
    (tmp_path / "trips.csv").write_text(",1,2,3\n10,1,2,4\n20,5,3,1.5\n")
    (tmp_path / "shops.csv").write_text("id,weight\n3,3\n2,2\n1,1\n")
    layers = locate_and_load(
        CUSTOMERS=QgsVectorLayer(str(tmp_path / "shops.csv"), "shops"),
        MATRIX=QgsVectorLayer(str(tmp_path / "trips.csv"), "trips"),
        COUNT=1,
        REPORT=str(tmp_path / "plan.html"),
    )
    facilities = layers["Facilities"]
    assert (column(facilities, "site_id"), column(facilities, "total_cost")) == (["20"], [15.5])
    assert not any(layer.isSpatial() for layer in layers.values())
    assert "Who is served from where" in Path(tmp_path / "plan.html").read_text(encoding="utf-8")


def test_a_workbook_whose_header_qgis_takes_for_data():
    rows = [(None, None, 1, 2, 3), (None, 10, 1, 2, 4), (None, 20, 5, 3, 1)]
    trips = memory_layer("None", "Field1:int Field2:int Field3:int Field4:int", rows)
    shops = memory_layer("None", "id:int", [(None, 1), (None, 2), (None, 3)])
    assert locate(CUSTOMERS=shops, MATRIX=trips, COUNT=1)["TOTAL_COST"] == 7


@pytest.mark.parametrize(
    "text",
    [
        "OID_,OriginID,DestinationID,seconds_by_car\n1,a,1,60\n2,a,2,120\n3,b,1,4294967.295\n4,b,2,6\n",
        "from,to,time\n,,s\na,1,60\na,2,120\n",
        "from,to,time\na,1,1 min\na,2,PT2M\n",
        "Times in seconds,,\n,X1,X2\na,60,120\n",
        "1,2\n5,7\n",
    ],
    ids=["row numbers", "row of units", "words", "title and R", "no ids"],
)
def test_the_command_lines_forms(tmp_path, text):
    (tmp_path / "trips.csv").write_text(text)
    (tmp_path / "shops.csv").write_text("Our shops,,\n,id,weight\n0,1,10\n1,2,100\n")
    layers = {
        key: QgsVectorLayer(str(tmp_path / f"{name}.csv"), name)
        for key, name in (("CUSTOMERS", "shops"), ("MATRIX", "trips"))
    }
    assert locate(**layers, COUNT=1, UNIT="min")["TOTAL_COST"] == pytest.approx(210)
