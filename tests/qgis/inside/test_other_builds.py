"""Builds of QGIS that cannot be installed here, played by their folders and names."""

import sys
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace

import pytest
from qgis import processing, utils
from qgis.core import QgsApplication, QgsProcessingException, QgsVectorLayer
from qgis.PyQt.QtWidgets import QPushButton
from scenes import LOCATE, Feedback, loaded_layers, locate, villages


@pytest.fixture
def pip_commands():
    return import_module("zfl_geo_qgis.pip_commands")


@pytest.mark.parametrize(
    ("platform", "program", "prefix", "python"),
    [
        ("win32", "bin/qgis-ltr-bin.exe", "apps/Python312", "apps/Python312/python.exe"),
        ("darwin", "Contents/MacOS/QGIS", "Contents/Frameworks", "Contents/MacOS/python"),
        ("darwin", "Contents/MacOS/QGIS", "Contents/Resources", "Contents/MacOS/bin/python3"),
    ],
)
def test_pip_is_run_by_qgiss_python_and_never_by_qgis(
    pip_commands, tmp_path, platform, program, prefix, python
):
    for file in (tmp_path / program, tmp_path / python):
        file.parent.mkdir(parents=True, exist_ok=True)
        file.touch()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, "platform", platform)
        patch.setattr(sys, "executable", str(tmp_path / program))
        patch.setattr(sys, "base_prefix", str(tmp_path / prefix))
        found = pip_commands.find_python()

    assert found == tmp_path / python


def test_a_flatpak_with_no_pip_is_told_of_the_sdk(pip_commands, monkeypatch):
    monkeypatch.setattr(pip_commands, "find_spec", lambda name: None)
    monkeypatch.setenv("FLATPAK_ID", "org.qgis.qgis")

    advice = pip_commands.terminal_advice(["scipy>=1.10"], Path("/packages"))

    assert pip_commands.install_command(["scipy>=1.10"], Path("/packages")) is None
    assert "flatpak install org.kde.Sdk\nflatpak run --devel --command=pip3 org.qgis.qgis install" in advice


@pytest.fixture
def open_dialog(monkeypatch):
    """Opens our dialog in a QGIS that has the given class in place of AlgorithmDialog. Gives warnings too."""

    def open_with(base):
        warnings = []
        bar = SimpleNamespace(pushWarning=lambda _, text: warnings.append(text))
        monkeypatch.setattr(utils, "iface", SimpleNamespace(activeLayer=lambda: None, messageBar=lambda: bar))
        monkeypatch.setitem(sys.modules, "processing.gui.AlgorithmDialog", None)
        monkeypatch.setitem(
            sys.modules, "processing.gui.algorithm_widget", SimpleNamespace(AlgorithmWidget=base)
        )
        sys.modules.pop("zfl_geo_qgis.desktop.dialog", None)
        tool = QgsApplication.processingRegistry().algorithmById(LOCATE)
        return tool.createCustomParametersWidget(None), warnings

    yield open_with
    sys.modules.pop("zfl_geo_qgis.desktop.dialog", None)


@pytest.mark.parametrize("version", ["4.2", "4.4"])
def test_the_dialog_of_qgis_4_has_its_stop_button_and_its_guesses(open_dialog, project, version):
    class AlgorithmWidget(import_module("processing.gui.AlgorithmDialog").AlgorithmDialog):
        def __init__(self, alg, in_place=False, parent=None):
            super().__init__(alg, in_place, parent)
            self.inputs = inputs = self.mainWidget().wrappers
            if version == "4.4":  # whose panel is written in C++
                self.mainWidget = lambda: SimpleNamespace(wrapper=inputs.get, wrappers=inputs.values)

    project.addMapLayer(villages())
    dialog, warnings = open_dialog(AlgorithmWidget)

    assert warnings == []
    assert "Stop and keep" in [button.text() for button in dialog.findChildren(QPushButton)]
    assert dialog.inputs["WEIGHT"].parameterValue() == "weight"


def test_a_dialog_that_has_changed_again_gives_way_to_the_plain_one_and_says_so(open_dialog):
    dialog, (warning,) = open_dialog(object)
    assert dialog is None and "Stop and keep" in warning


def test_a_plan_outlives_outputs_that_cannot_be_replaced(tmp_path):
    """A folder in a file's place can no more be replaced than a file that is open on Windows."""
    files = {"FACILITIES": tmp_path / "sites.gpkg", "REPORT": tmp_path / "plan.html"}

    class LocksWhileSolving(Feedback):
        def setProgressText(self, text):
            for file in files.values() if text == "Solving" else ():
                (file / "held").mkdir(parents=True)

    feedback, outputs = LocksWhileSolving(), {key: str(file) for key, file in files.items()}
    outputs = processing.runAndLoadResults(LOCATE, {"CUSTOMERS": villages(), "COUNT": 2} | outputs, feedback)

    assert QgsVectorLayer(str(tmp_path / "sites_2.gpkg")).featureCount() == 2
    assert [layer.labelsEnabled() for layer in loaded_layers().values()] == [True]
    assert outputs["REPORT"] == str(tmp_path / "plan_2.html")
    assert "sites_2.gpkg" in feedback.warnings[-2] and "plan_2.html" in feedback.warnings[-1]


def test_a_missing_folder_is_refused_before_solving(tmp_path):
    with pytest.raises(QgsProcessingException, match="folder that exists"):
        locate(CUSTOMERS=villages(), COUNT=1, FACILITIES=str(tmp_path / "missing" / "sites.gpkg"))
