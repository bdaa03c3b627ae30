"""Small layers whose best plans a reader can check by hand, and a short way to run the tools on them."""

from qgis import processing
from qgis.core import (
    QgsFeature,
    QgsGeometry,
    QgsProcessingFeedback,
    QgsProject,
    QgsRenderContext,
    QgsVectorLayer,
)

LOCATE, SWEEP = "zfl:locatefacilities", "zfl:sweep"
LAYER_OUTPUTS = ("FACILITIES", "CUSTOMERS_OUT", "ALLOCATIONS", "SERVICE_AREAS")
TEMPORARY = dict.fromkeys(LAYER_OUTPUTS, "TEMPORARY_OUTPUT")

# Scenes are drawn in kilometres from this point in UTM zone 31, where the grid is true to 0.04%.
UTM, EAST, NORTH = "EPSG:32631", 500_000, 5_000_000
CLOSE = 1e-3


def point(x, y):
    return f"Point({metres(x, y)})"


def box(left, bottom, right, top):
    corners = [(left, bottom), (right, bottom), (right, top), (left, top), (left, bottom)]
    return f"Polygon(({', '.join(metres(*corner) for corner in corners)}))"


def metres(x, y):
    return f"{EAST + 1000 * x} {NORTH + 1000 * y}"


def kilometres(feature):
    location = feature.geometry().asPoint()
    return (location.x() - EAST) / 1000, (location.y() - NORTH) / 1000


def memory_layer(kind, fields, rows, crs=UTM, name="scene"):
    """`fields` is like "weight:double name:string". Each row is WKT or None, then its values."""
    uri = "&".join([f"{kind}?crs={crs}", *(f"field={field}" for field in fields.split())])
    layer = QgsVectorLayer(uri, name, "memory")
    for wkt, *values in rows:
        feature = QgsFeature(layer.fields())
        feature.setGeometry(QgsGeometry.fromWkt(wkt or ""))
        feature.setAttributes(values)
        assert layer.dataProvider().addFeature(feature)
    return layer


def villages():
    """Weights 5, 1 and 3, at 0, 2 and 10 km along a road. One facility costs least at the first: 32."""
    rows = [(point(0, 0), 5.0), (point(2, 0), 1.0), (point(10, 0), 3.0)]
    return memory_layer("Point", "weight:double", rows, name="villages")


def halves(west_cost, east_cost):
    """Two zones that meet 5 km along the road."""
    rows = [(box(-5, -5, 5, 5), west_cost), (box(5, -5, 15, 5), east_cost)]
    return memory_layer("Polygon", "cost:double", rows, name="halves")


def places(*rows, fields=""):
    return memory_layer("Point", fields, [(point(x, y), *values) for x, y, *values in rows])


class Feedback(QgsProcessingFeedback):
    def __init__(self):
        super().__init__()
        self.warnings, self.lines = [], []

    def pushWarning(self, text):
        self.warnings.append(text)

    def pushCommandInfo(self, text):
        self.lines.append(text)

    def reportError(self, text, fatal=False):
        self.lines.append(text)


def locate(feedback=None, **parameters):
    return processing.run(LOCATE, TEMPORARY | parameters, feedback=feedback)


def locate_and_load(**parameters):
    """The project's layers by name, from the top of the map down."""
    processing.runAndLoadResults(LOCATE, TEMPORARY | parameters)
    return loaded_layers()


def loaded_layers():
    return {node.name(): node.layer() for node in QgsProject.instance().layerTreeRoot().findLayers()}


def column(layer, field):
    return [feature[field] for feature in layer.getFeatures()]


def sites(outputs):
    """Where the facilities are, in kilometres to the nearest 10 m, from west to east."""
    return sorted((round(x, 2), round(y, 2)) for x, y in map(kilometres, outputs["FACILITIES"].getFeatures()))


def symbols(layer):
    """Each feature with the symbol that QGIS draws it with, or None if it would not be drawn."""
    renderer, context = layer.renderer().clone(), QgsRenderContext()
    context.expressionContext().setFields(layer.fields())
    renderer.startRender(context, layer.fields())
    drawn = []
    for feature in layer.getFeatures():
        context.expressionContext().setFeature(feature)
        symbol = renderer.symbolForFeature(feature, context)
        drawn.append((feature, symbol and symbol.clone()))
    renderer.stopRender(context)
    return drawn
