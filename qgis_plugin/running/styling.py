"""Styles and orders the output layers as QGIS adds them to the project."""

from qgis.core import (
    QgsLayerTreeNode,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsVectorLayer,
)
from qgis.PyQt.QtXml import QDomDocument

# A post-processor does nothing once Python has let go of it. Batches and models have many waiting at once.
_waiting: set["_Styler"] = set()


def style_when_loaded(context: QgsProcessingContext, styles: dict[str, str]) -> None:
    """`styles` holds the QML for each output's destination, from the top of the map down."""
    loaded: dict[int, str] = {}
    for depth, (destination, qml) in enumerate(styles.items()):
        if context.willLoadLayerOnCompletion(destination):
            styler = _Styler(qml, depth, loaded)
            _waiting.add(styler)
            context.layerToLoadOnCompletionDetails(destination).setPostProcessor(styler)


class _Styler(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, qml: str, depth: int, loaded: dict[int, str]) -> None:
        super().__init__()
        self._qml = qml
        self._depth = depth
        self._loaded = loaded  # the id of each layer of this run that is in the project so far, by depth

    def postProcessLayer(
        self, layer: QgsVectorLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        _waiting.discard(self)
        document = QDomDocument()
        document.setContent(self._qml)
        succeeded, message = layer.importNamedStyle(document)
        if not succeeded:
            feedback.pushWarning(f"{layer.name()} could not be styled: {message}")
        layer.triggerRepaint()

        node = context.project().layerTreeRoot().findLayer(layer) if context.project() else None
        if node is not None:
            self._loaded[self._depth] = layer.id()
            self._put_on_top(node.parent())

    def _put_on_top(self, group: QgsLayerTreeNode) -> None:
        """Left alone, QGIS puts service areas over facilities, and a new plan in the middle of the last."""
        nodes = [group.findLayer(layer_id) for _, layer_id in sorted(self._loaded.items())]
        nodes = [node for node in nodes if node in group.children()]
        # Copies go in first: a layer that has no node, even for a moment, is removed from the project.
        group.insertChildNodes(0, [node.clone() for node in nodes])
        for node in nodes:
            group.removeChildNode(node)
        for position, node in enumerate(group.children()[: len(nodes)]):
            node.setExpanded(position == 0)  # all have the same legend
