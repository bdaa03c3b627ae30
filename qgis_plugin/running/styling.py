"""Styles, orders and groups the output layers as QGIS adds them to the project."""

from qgis.core import (
    QgsLayerTree,
    QgsLayerTreeGroup,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsVectorLayer,
)
from qgis.PyQt.QtXml import QDomDocument

from ..outputs import OUTPUT_MARK

# A post-processor does nothing once Python has let go of it. Batches and models have many waiting at once.
_waiting: set["_Styler"] = set()


def style_when_loaded(
    context: QgsProcessingContext, group_name: str, styles: dict[str, str], unticked: list[str | None]
) -> None:
    """`styles` holds the QML for each output's destination, from the top of the map down."""
    group = _PlanGroup(group_name)
    for depth, (destination, qml) in enumerate(styles.items()):
        if context.willLoadLayerOnCompletion(destination):
            styler = _Styler(qml, depth, group, destination not in unticked)
            _waiting.add(styler)
            context.layerToLoadOnCompletionDetails(destination).setPostProcessor(styler)


class _PlanGroup:
    """One run's group in the layer panel. Its layers arrive one by one, in no fixed order."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._node: QgsLayerTreeGroup | None = None
        self._depths: dict[str, int] = {}  # by layer id

    def take(self, layer: QgsMapLayer, depth: int, root: QgsLayerTree, is_shown: bool) -> None:
        loose = root.findLayer(layer)
        if loose is None:
            return
        if self._node is None:
            _put_away_earlier_plans(root)
            self._node = root.insertGroup(0, self._name)
            self._node.setCustomProperty(OUTPUT_MARK, True)
        # The copy goes in first: a layer that has no node, even for a moment, is removed from the project.
        placed, depths = loose.clone(), [self._depths.get(one, -1) for one in self._node.findLayerIds()]
        above = next((position for position, other in enumerate(depths) if other > depth), len(depths))
        self._node.insertChildNode(above, placed)
        loose.parent().removeChildNode(loose)
        self._depths[layer.id()] = depth
        placed.setItemVisibilityChecked(is_shown)
        # The other layers' legends only repeat that of the facilities.
        placed.setExpanded(
            depth == 0 or not (isinstance(layer, QgsVectorLayer) and "fac_id" in layer.fields().names())
        )


class _Styler(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, qml: str, depth: int, group: _PlanGroup, is_shown: bool) -> None:
        super().__init__()
        self._qml = qml
        self._depth = depth
        self._group = group
        self._is_shown = is_shown

    def postProcessLayer(
        self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        _waiting.discard(self)
        if layer.isSpatial():
            document = QDomDocument()
            document.setContent(self._qml)
            succeeded, message = layer.importNamedStyle(document)
            if not succeeded:
                feedback.pushWarning(f"{layer.name()} could not be styled: {message}")
        layer.setCustomProperty(OUTPUT_MARK, True)
        layer.triggerRepaint()
        if context.project():
            self._group.take(layer, self._depth, context.project().layerTreeRoot(), self._is_shown)


def _put_away_earlier_plans(root: QgsLayerTree) -> None:
    """Two plans on one map cannot be read."""
    for group in root.findGroups():
        if group.customProperty(OUTPUT_MARK):
            group.setItemVisibilityChecked(False)
            group.setExpanded(False)
