"""Processing's own dialog, with likely inputs filled in, and with a Stop button."""

from functools import partial

from qgis.core import QgsProcessingAlgorithm, QgsProcessingContext, QgsProject, QgsVectorLayer
from qgis.gui import QgsAbstractProcessingParameterWidgetWrapper, QgsMapLayerComboBox
from qgis.PyQt import sip
from qgis.PyQt.QtWidgets import QBoxLayout, QComboBox, QPushButton, QWidget
from qgis.utils import iface

from ..parameters import Parameter
from ..stopping import request_stop
from .guesses import LIKELY_FIELDS, likely_customers, likely_field, likely_zones

try:
    from processing.gui.algorithm_widget import AlgorithmWidget
except ModuleNotFoundError:  # before QGIS 4.2
    from processing.gui.AlgorithmDialog import AlgorithmDialog as AlgorithmWidget

# Each may be needed, as its label says. Processing can only call an input always optional, or never.
_SOMETIMES_NEEDED = ("CUSTOMERS", "COST", "COUNT", "MAX_DISTANCE")


class ToolDialog(AlgorithmWidget):
    def __init__(self, tool: QgsProcessingAlgorithm, parent: QWidget | None) -> None:
        super().__init__(tool, parent=parent)
        self._guessed_for: dict[str, QgsVectorLayer | None] = {}  # so that a field once cleared stays so
        self._add_stop_button()
        for key in filter(self._is_main, _SOMETIMES_NEEDED):
            self._input(key).wrappedLabel().setText(tool.parameterDefinition(key).description())
        self._choose_layers()
        for key in LIKELY_FIELDS:
            layer_key = tool.parameterDefinition(key).parentLayerParameterName()
            self._choose_field(key, layer_key)
            self._input(layer_key).widgetValueHasChanged.connect(partial(self._choose_field, key, layer_key))

    def blockAdditionalControlsWhileRunning(self) -> None:
        super().blockAdditionalControlsWhileRunning()
        self._stop.setEnabled(True)

    def resetAdditionalGui(self) -> None:
        super().resetAdditionalGui()
        self._stop.setEnabled(False)

    def _input(self, key: str) -> QgsAbstractProcessingParameterWidgetWrapper:
        panel = self.mainWidget()
        return panel.wrapper(key) if hasattr(panel, "wrapper") else panel.wrappers[key]  # before QGIS 4.4

    def _is_main(self, key: str) -> bool:
        parameter = self.algorithm().parameterDefinition(key)
        return parameter is not None and not parameter.flags() & Parameter.Flag.FlagAdvanced

    def _add_stop_button(self) -> None:
        self._stop = QPushButton("Stop and keep", enabled=False, autoDefault=False)
        self._stop.setToolTip("Ends the search, and keeps the best plan so far. Cancel keeps nothing.")
        self._stop.clicked.connect(self._request_stop)
        cancel = self.cancelButton()
        rows = (row for row in self.findChildren(QBoxLayout) if row.indexOf(cancel) >= 0)
        row = next(rows, self.buttonBox().layout())
        row.insertWidget(row.indexOf(cancel), self._stop)

    def _request_stop(self) -> None:
        self._stop.setEnabled(False)
        if self.feedback is not None:
            request_stop(self.feedback)

    def _choose_layers(self) -> None:
        """Left alone, QGIS takes the active layer for the customers: after a run, one of its outputs."""
        tree = QgsProject.instance().layerTreeRoot()
        layers = [node.layer() for node in tree.findLayers() if isinstance(node.layer(), QgsVectorLayer)]
        customers = likely_customers(layers, iface.activeLayer())
        self._layer_box("CUSTOMERS").setLayer(customers)
        if self._is_main("ZONES"):  # under Advanced, a guess would go unseen
            self._layer_box("ZONES").setLayer(likely_zones(layers))

    def _choose_field(self, key: str, layer_key: str, *_: object) -> None:
        layer = self._layer_box(layer_key).currentLayer()
        is_another = layer is not self._guessed_for.get(key)
        self._guessed_for[key] = layer
        if (
            layer is not None
            and is_another
            and self._input(key).parameterValue() not in layer.fields().names()
        ):
            self._input(key).setParameterValue(likely_field(layer, key), QgsProcessingContext())

    def _layer_box(self, key: str) -> QgsMapLayerComboBox:
        # PyQt knows a widget that QGIS made only by its Qt class.
        return sip.cast(self._input(key).wrappedWidget().findChild(QComboBox), QgsMapLayerComboBox)
