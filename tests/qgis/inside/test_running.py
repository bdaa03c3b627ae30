"""Background runs, cancelling, models, and what a run leaves in QGIS's Python."""

import sys
from pathlib import Path

import pytest
from qgis import processing, utils
from qgis.core import (
    QgsApplication,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingModelAlgorithm,
)
from qgis.PyQt.QtCore import QEventLoop, Qt
from scenes import (
    CLOSE,
    LOCATE,
    SWEEP,
    TEMPORARY,
    Feedback,
    halves,
    loaded_layers,
    locate,
    memory_layer,
    villages,
)


def tool(tool_id):
    return QgsApplication.processingRegistry().algorithmById(tool_id)


def run_in_background(tool_id, parameters, feedback):
    """As the dialog does it. Returns whether the run succeeded, and its outputs."""
    context, loop, outcome = QgsProcessingContext(), QEventLoop(), []
    task = QgsProcessingAlgRunnerTask(tool(tool_id), parameters, context, feedback)
    task.executed.connect(lambda *result: (outcome.extend(result), loop.quit()))
    QgsApplication.taskManager().addTask(task)
    loop.exec()
    return outcome


def test_two_background_runs_in_a_row():
    rows = [("Point(10 0)", 2.0), ("Point(10.1 0)", 1.0)]
    customers = memory_layer("Point", "weight:double", rows, crs="EPSG:4326")
    for rate in (1, 2):
        feedback, progress = Feedback(), []
        feedback.progressChanged.connect(progress.append, Qt.ConnectionType.DirectConnection)
        parameters = TEMPORARY | {
            "CUSTOMERS": customers,
            "COUNT": 1,
            "RATE": rate,
            "REPORT": "TEMPORARY_OUTPUT",
        }

        succeeded, outputs = run_in_background(LOCATE, parameters, feedback)

        assert succeeded, feedback.lines
        assert outputs["TOTAL_COST"] == pytest.approx(rate * 11.132, rel=CLOSE)
        assert progress[0] < progress[-1] == 100


@pytest.mark.parametrize("tool_id", [LOCATE, SWEEP])
def test_cancel_stops_a_search_that_would_not_end(tool_id, boston, tmp_path):
    class CancelsOnceSolving(Feedback):
        def setProgressText(self, text):
            if text.startswith("Round" if tool_id == LOCATE else "Solving"):
                self.cancel()

    feedback, report = CancelsOnceSolving(), tmp_path / "plan.html"
    endless = {"METHOD": "cooper", "RESTARTS": 10**6, "COUNT": "5..5", "REPORT": str(report)}

    succeeded, outputs = run_in_background(tool_id, boston | endless, feedback)

    assert not succeeded
    assert not outputs
    assert not report.exists()
    assert feedback.warnings[-1].startswith("Cancelled")


def test_stop_keeps_the_runs_of_a_sweep_so_far():
    class StopsAfterTwoRuns(Feedback):
        def setProgressText(self, text):
            if text.startswith("Run 2"):
                sys.modules["zfl_geo_qgis.stopping"].request_stop(self)

    feedback, study = StopsAfterTwoRuns(), {"CUSTOMERS": villages(), "COUNT": "1..3", "TABLE": "memory:"}

    assert processing.run(SWEEP, study, feedback=feedback)["TABLE"].featureCount() == 2
    assert "stopped" in feedback.warnings[-1]


def test_the_log_names_each_phase_and_what_a_stop_skipped(monkeypatch):
    class StopsAtTheLeeway(Feedback):
        def setProgressText(self, text):
            self.lines.append(text)
            if text.startswith("Drawing the leeway"):
                sys.modules["zfl_geo_qgis.stopping"].request_stop(self)

    locate(CUSTOMERS=villages(), COUNT="1")  # which loads the toolkit
    monkeypatch.setattr(sys.modules["zfl_geo.progress"], "LEAST_SECONDS", 0.0)
    feedback = StopsAtTheLeeway()

    outputs = locate(feedback, CUSTOMERS=villages(), COUNT="2", ALTERNATIVES="memory:", LEEWAY_OUT="memory:")

    assert {"Reading the customers", "Solving", "Writing the layers"} <= set(feedback.lines)
    assert feedback.warnings[-1] == "Skipped, as the run was stopped: the leeway."
    assert (outputs["FACILITIES"].featureCount(), outputs["LEEWAY_OUT"].featureCount()) == (2, 0)


def test_a_saved_model_runs_and_its_output_is_styled():
    model = QgsProcessingModelAlgorithm()
    assert model.fromFile(str(Path(__file__).with_name("depots.model3")))
    assert model.validate() == (True, [])
    inputs = {"customers": villages(), "zones": halves(10, 10)}

    processing.runAndLoadResults(
        model, inputs | {model.destinationParameterDefinitions()[0].name(): "memory:"}
    )

    # The model asks for two facilities and Manhattan distance in metres, at 0.001 a metre.
    (facilities,) = loaded_layers().values()
    assert sorted(site["max_dist"] for site in facilities.getFeatures()) == pytest.approx([0, 2000], abs=2)
    assert sum(site["total_cost"] for site in facilities.getFeatures()) == pytest.approx(22, rel=CLOSE)
    assert facilities.labelsEnabled()


def test_what_saved_models_hold_never_changes():
    """Add to these lists, at the end of a choice's; never rename, remove or reorder."""
    inputs = """CUSTOMERS WEIGHT ZONES COST RATE UNIT COUNT COST_FACTOR OUTSIDE_COST OVERLAP METRIC
        GRID_ANGLE CRS CUSTOMER_ID ZONE_ID SKIP_INVALID EXISTING EXCLUDE CANDIDATES CANDIDATE_COST
        MAX_DISTANCE UNSERVED_COST CAPACITY CAPACITY_FIELD SINGLE_SOURCE METHOD RELOCATE RESTARTS GAP
        TIME_LIMIT SEED TILES REPORT X Y CUSTOMERS_CRS DECIMAL"""
    outputs = """FACILITIES CUSTOMERS_OUT ALLOCATIONS SERVICE_AREAS ZONES_OUT REPORT TOTAL_COST FIXED_COST
    ALTERNATIVES LEEWAY_OUT
        TRANSPORT_COST UNSERVED_COST LOWER_BOUND GAP"""
    choices = {
        "UNIT": "km m mi ft min h",
        "OVERLAP": "smallest cheapest dearest",
        "METRIC": "euclidean manhattan",
        "METHOD": "certified cooper annealing",
        "RELOCATE": "exact centroid",
        "DECIMAL": "auto point comma",
        "SPEED_UNIT": "kmh mph",
    }
    for tool_id, own_inputs, own_outputs in (
        (LOCATE, f"{inputs} START", outputs),
        (SWEEP, inputs, "TABLE REPORT"),
    ):
        parameters = tool(tool_id).parameterDefinitions()
        assert {parameter.name() for parameter in parameters} >= set(own_inputs.split())
        assert {output.name() for output in tool(tool_id).outputDefinitions()} >= set(own_outputs.split())
        for key, names in choices.items():
            assert tool(tool_id).parameterDefinition(key).options()[: len(names.split())] == names.split()


def test_the_plugin_can_be_switched_off_and_on():
    assert utils.unloadPlugin("zfl_geo_qgis")
    assert tool(LOCATE) is None
    assert "zfl_geo" not in sys.modules

    assert utils.loadPlugin("zfl_geo_qgis")
    assert utils.startProcessingPlugin("zfl_geo_qgis")
    assert locate(CUSTOMERS=villages(), COUNT=1)["TOTAL_COST"] == pytest.approx(32, rel=CLOSE)


def test_an_old_python_gets_advice_in_place_of_the_tools(monkeypatch):
    provider = tool(LOCATE).provider()
    with monkeypatch.context() as patch:
        patch.setattr("platform.python_version", lambda: "3.9.5")
        provider.refreshAlgorithms()
        tools, advice = provider.algorithms(), provider.warningMessage()
    provider.refreshAlgorithms()

    assert not tools
    assert "needs Python 3.11 or newer (this QGIS has 3.9.5)" in advice


def test_pyproj_and_pandas_are_never_imported():
    """Each of these is on the path, as on Windows. Any earlier test that imported one fails this, too."""
    locate(CUSTOMERS=villages(), ZONES=halves(10, 10), REPORT="TEMPORARY_OUTPUT")

    assert not {"pyproj", "pandas", "geopandas", "numba"} & set(sys.modules)
