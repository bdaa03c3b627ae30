"""Any layer that QGIS can open goes in, and the right layers come out."""

import pytest
from qgis import processing
from qgis.core import (
    NULL,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QDate
from scenes import (
    CLOSE,
    LAYER_OUTPUTS,
    LOCATE,
    Feedback,
    box,
    column,
    halves,
    locate,
    memory_layer,
    metres,
    places,
    point,
    sites,
    villages,
)


def reprojected(layer, crs):
    parameters = {"INPUT": layer, "TARGET_CRS": crs, "OUTPUT": "TEMPORARY_OUTPUT"}
    return processing.run("native:reprojectlayer", parameters)["OUTPUT"]


def test_boston_costs_what_the_command_line_says(boston, command_line_plan, tmp_path):
    feedback = Feedback()
    outputs = locate(feedback, **boston, REPORT=str(tmp_path / "plan.html"))

    assert outputs["TOTAL_COST"] == pytest.approx(command_line_plan["total_cost"], rel=1e-3)
    assert outputs["LOWER_BOUND"] <= outputs["TOTAL_COST"] <= outputs["LOWER_BOUND"] * 1.002
    assert sum(column(outputs["FACILITIES"], "total_cost")) == pytest.approx(outputs["TOTAL_COST"])
    assert outputs["ALLOCATIONS"].featureCount() == boston["CUSTOMERS"].featureCount()
    assert outputs["SERVICE_AREAS"].featureCount() == outputs["FACILITIES"].featureCount()
    assert "leaflet" in (tmp_path / "plan.html").read_text(encoding="utf-8")
    assert f"{outputs['TOTAL_COST']:,.0f}" in feedback.lines[-1]
    assert len(feedback.warnings) == len(command_line_plan["warnings"])


def test_memory_layers():
    outputs = locate(CUSTOMERS=villages(), ZONES=halves(10, 10))

    assert sites(outputs) == [(0, 0), (10, 0)]
    assert outputs["TOTAL_COST"] == pytest.approx(10 + 10 + 2, rel=CLOSE)


def selection(layer, feature_ids):
    QgsProject.instance().addMapLayer(layer).selectByIds(feature_ids)
    return QgsProcessingFeatureSourceDefinition(layer.id(), selectedFeaturesOnly=True)


def test_a_selection_is_read_in_the_layers_order():
    road = places(*[(km, 0, km) for km in range(1, 41)], fields="km:integer")

    outputs = locate(CUSTOMERS=selection(road, [33, 5, 19]), COUNT=1)

    assert sites(outputs) == [(19, 0)]
    assert column(outputs["CUSTOMERS_OUT"], "km") == [5, 19, 33]
    assert column(outputs["CUSTOMERS_OUT"], "cust_id") == [5, 19, 33]


def test_messages_about_a_selection_name_the_whole_layers_rows():
    road = places(*[(km, 0, 30 - km) for km in range(1, 41)], fields="weight:integer")
    with pytest.raises(QgsProcessingException, match="negative in row 33"):
        locate(CUSTOMERS=selection(road, [33, 5, 19]), COUNT=1)


def test_selected_zones_keep_their_row_numbers():
    outputs = locate(CUSTOMERS=villages(), ZONES=selection(halves(1, 10), [2]), COUNT=1)

    assert sites(outputs) == [(5, 0)]
    assert column(outputs["FACILITIES"], "zone_id") == [2]


def test_selected_candidates_keep_their_row_numbers():
    plots = places(*[(km, 0, km) for km in range(1, 9)], fields="km:integer")
    outputs = locate(CUSTOMERS=villages(), CANDIDATES=selection(plots, [7]), COUNT=1)

    assert column(outputs["FACILITIES"], "site_id") == [7]


def test_a_null_cost_closes_its_zone():
    feedback = Feedback()
    outputs = locate(feedback, CUSTOMERS=villages(), ZONES=halves(NULL, 10), COUNT=1)

    assert sites(outputs) == [(5, 0)]
    assert any("closed" in warning for warning in feedback.warnings)


def test_a_null_weight_is_an_error_that_points_to_the_dialog():
    customers = places((0, 0, 1.0), (1, 0, NULL), fields="weight:double")
    with pytest.raises(QgsProcessingException, match="--skip-invalid is “Skip invalid rows” under Advanced"):
        locate(CUSTOMERS=customers, COUNT=1)
    assert locate(CUSTOMERS=customers, COUNT=1, SKIP_INVALID=True)["ALLOCATIONS"].featureCount() == 1


def test_a_curved_zone_keeps_its_curve():
    circle = f"CurvePolygon(CircularString({metres(-5, 0)}, {metres(5, 0)}, {metres(-5, 0)}))"
    zones = memory_layer("CurvePolygon", "cost:double", [(circle, 1.0)])

    outputs = locate(CUSTOMERS=places((6, 8)), ZONES=zones)

    assert outputs["TRANSPORT_COST"] == pytest.approx(10 - 5, rel=CLOSE)


def test_parts_heights_measures_and_self_crossing_zones():
    bow_tie = ", ".join(metres(*corner) for corner in [(2, -1), (4, 1), (4, -1), (2, 1), (2, -1)])
    far_part = box(50, 50, 51, 51).removeprefix("Polygon")
    zones = memory_layer("MultiPolygon", "cost:double", [(f"MultiPolygon((({bow_tie})), {far_part})", 1.0)])
    customers = memory_layer("MultiPointZM", "", [(f"MultiPointZM(({metres(0, 0)} 30 7))",)])

    assert sites(locate(CUSTOMERS=customers, ZONES=zones)) == [(2, 0)]


def test_two_crss_give_ground_distance_and_the_customers_crs():
    customers, zones = reprojected(villages(), "EPSG:3857"), reprojected(halves(NULL, 10), "EPSG:4326")

    outputs = locate(CUSTOMERS=customers, ZONES=zones, COUNT=1)

    assert outputs["TRANSPORT_COST"] == pytest.approx(5 * 5 + 1 * 3 + 3 * 5, rel=CLOSE)
    assert outputs["FACILITIES"].crs().authid() == "EPSG:3857"


def test_layers_with_no_crs_lie_on_a_plain_plane():
    customers = memory_layer("Point", "", [("Point(0 0)",), ("Point(3 4)",)], crs="")

    outputs = locate(CUSTOMERS=customers, COUNT=1, REPORT="TEMPORARY_OUTPUT")

    assert outputs["TOTAL_COST"] == pytest.approx(5)
    assert not outputs["FACILITIES"].crs().isValid()


def test_customers_on_both_sides_of_the_180th_meridian():
    rows = [("Point(179.9 0)", 2.0), ("Point(-179.9 0)", 1.0)]

    outputs = locate(CUSTOMERS=memory_layer("Point", "weight:double", rows, crs="EPSG:4326"), COUNT=1)

    assert outputs["TOTAL_COST"] == pytest.approx(0.2 * 111.32, rel=CLOSE)
    assert max(line.geometry().length() for line in outputs["ALLOCATIONS"].getFeatures()) < 1


def test_the_users_fields_come_back_in_a_geopackage(tmp_path):
    rows = [(point(0, 0), "柔佛", 2**60, QDate(2024, 2, 29), True), (point(1, 0), NULL, NULL, NULL, NULL)]
    customers = memory_layer("Point", "name:string code:long since:date open:boolean", rows)

    path = locate(CUSTOMERS=customers, COUNT=1, CUSTOMERS_OUT=str(tmp_path / "out.gpkg"))["CUSTOMERS_OUT"]

    written = QgsVectorLayer(path)
    for field in customers.fields().names():
        assert column(written, field) == column(customers, field)


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "geojson"])
def test_every_output_can_be_a_file(suffix, tmp_path):
    customers = places((0, 0, 7), (1, 0, 7), (50, 0, 7), fields="fid:integer")
    files = {key: str(tmp_path / f"{key}.{suffix}") for key in LAYER_OUTPUTS}

    outputs = locate(CUSTOMERS=customers, COUNT=1, UNSERVED_COST=5, **files)

    assert [QgsVectorLayer(outputs[key]).featureCount() for key in LAYER_OUTPUTS[:3]] == [1, 3, 2]
    assert column(QgsVectorLayer(outputs["CUSTOMERS_OUT"]), "fid_1") == [7, 7, 7]


def test_two_outputs_cannot_replace_each_other(tmp_path):
    plan = str(tmp_path / "plan.gpkg")
    with pytest.raises(QgsProcessingException, match="Several outputs"):
        locate(CUSTOMERS=villages(), COUNT=1, FACILITIES=plan, ALLOCATIONS=plan)

    layers = {key: f"ogr:dbname='{plan}' table=\"{key}\" (geom)" for key in ("FACILITIES", "ALLOCATIONS")}
    locate(CUSTOMERS=villages(), COUNT=1, **layers)
    assert [QgsVectorLayer(f"{plan}|layername={key}").featureCount() for key in layers] == [1, 3]


def test_outputs_that_are_not_asked_for_are_skipped():
    empty_cells_of_a_batch = {"FACILITIES": QgsProcessingOutputLayerDefinition(""), "REPORT": ""}

    outputs = processing.run(LOCATE, {"CUSTOMERS": villages(), "COUNT": 1} | empty_cells_of_a_batch)

    assert outputs["TOTAL_COST"] == pytest.approx(32, rel=CLOSE)
    assert not {*LAYER_OUTPUTS, "REPORT"} & set(outputs)


@pytest.mark.parametrize("key", ["ZONES", "EXISTING", "CANDIDATES", "EXCLUDE"])
def test_a_layer_that_cannot_be_opened_is_never_ignored(key):
    missing = [halves(1, 1), "missing.shp"] if key == "EXCLUDE" else "missing.shp"
    with pytest.raises(QgsProcessingException, match=key):
        locate(CUSTOMERS=villages(), COUNT=1, **{key: missing})
