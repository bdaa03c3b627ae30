"""The parts of QML, QGIS's style format, that our styles use. Sizes are in millimetres.

QGIS fills in whatever a file leaves out, so only what differs from its defaults is written.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal
from xml.etree.ElementTree import Element, SubElement, tostring  # only to write XML  # nosec B405

_OLDEST_QGIS = "3.22.0"  # newer versions upgrade a style from the version that it names
_EXPRESSION = "3"  # QgsProperty's code for a value that an expression gives
_SYMBOL_LAYERS = {"marker": "SimpleMarker", "line": "SimpleLine", "fill": "SimpleFill"}


@dataclass(frozen=True)
class Symbol:
    kind: Literal["marker", "line", "fill"]
    properties: dict[str, str]
    expressions: dict[str, str] = field(default_factory=dict)  # properties that vary by feature


@dataclass(frozen=True)
class Category:
    """One row of the legend. With no values, it takes NULL and whatever no other row lists."""

    label: str
    values: Sequence[int]
    symbol: Symbol


def rgba(colour: str, opacity: float = 1.0) -> str:
    """'#ff8000' as QML spells it: '255,128,0,255'."""
    return ",".join(str(channel) for channel in (*bytes.fromhex(colour[1:]), round(255 * opacity)))


def quoted(field_name: str) -> str:
    """A field's name as it is written in an expression."""
    return '"' + field_name.replace('"', '""') + '"'


def document(
    field_name: str, categories: Sequence[Category], aliases: Mapping[str, str], label: str | None = None
) -> str:
    """A style that sorts features into categories by a field or an expression, and may label points."""
    root = Element(
        "qgis",
        version=_OLDEST_QGIS,
        styleCategories="Symbology|Labeling|Fields",
        labelsEnabled="0" if label is None else "1",
    )
    root.append(_renderer(field_name, categories))
    if label is not None:
        root.append(_labeling(label))
    names = SubElement(root, "aliases")
    for name, alias in aliases.items():
        SubElement(names, "alias", field=name, name=alias)
    return tostring(root, encoding="unicode")


def raster_document(classes: Sequence[tuple[float, str, str]]) -> str:
    """A style that colours a raster's first band. Each class has its upper limit, a label and a colour."""
    root = Element("qgis", version=_OLDEST_QGIS)
    renderer = SubElement(SubElement(root, "pipe"), "rasterrenderer", type="singlebandpseudocolor", band="1")
    shader = SubElement(SubElement(renderer, "rastershader"), "colorrampshader", colorRampType="DISCRETE")
    for limit, label, colour in classes:
        SubElement(shader, "item", value=repr(limit), label=label, color=colour, alpha="255")
    return tostring(root, encoding="unicode")


def _renderer(field_name: str, categories: Sequence[Category]) -> Element:
    renderer = Element("renderer-v2", type="categorizedSymbol", attr=field_name)
    rows, symbols = SubElement(renderer, "categories"), SubElement(renderer, "symbols")
    for number, category in enumerate(categories):
        row = SubElement(rows, "category", symbol=str(number), label=category.label, render="true")
        if len(category.values) > 1:
            for value in category.values:
                SubElement(row, "val", value=str(value))
        else:
            row.set("value", "".join(map(str, category.values)))
        symbols.append(_symbol(str(number), category.symbol))
    return renderer


def _symbol(name: str, symbol: Symbol) -> Element:
    element = Element("symbol", name=name, type=symbol.kind, alpha="1")
    layer = SubElement(element, "layer", {"class": _SYMBOL_LAYERS[symbol.kind], "enabled": "1"})
    layer.append(_option(symbol.properties))
    varying = {
        key: {"active": "true", "type": _EXPRESSION, "expression": expression}
        for key, expression in symbol.expressions.items()
    }
    SubElement(layer, "data_defined_properties").append(
        _option({"type": "collection", "properties": varying})
    )
    return element


def _option(value: str | Mapping[str, Any], **name: Any) -> Element:
    if isinstance(value, str):
        return Element("Option", name, type="QString", value=value)
    option = Element("Option", name, type="Map")
    option.extend(_option(item, name=key) for key, item in value.items())
    return option


def _labeling(expression: str) -> Element:
    labeling = Element("labeling", type="simple")
    settings = SubElement(labeling, "settings")
    text = SubElement(
        settings,
        "text-style",
        fieldName=expression,
        isExpression="1",
        fontSize="10",
        fontWeight="75",
        namedStyle="Bold",
        textColor=rgba("#1a1a1a"),
        textOpacity="1",
    )
    SubElement(
        text, "text-buffer", bufferDraw="1", bufferSize="1", bufferSizeUnits="MM", bufferColor=rgba("#ffffff")
    )
    # Placement 6 is "cartographic"; offset type 1 measures the distance from the symbol's edge.
    SubElement(
        settings, "placement", placement="6", offsetType="1", dist="0.3", distUnits="MM", priority="10"
    )
    SubElement(settings, "rendering", drawLabels="1", obstacle="1")
    return labeling
