"""QGIS styles for the output layers, shared by the plugin and by GeoPackages. Needs no QGIS."""

from zfl_geo.styles.layers import LayerName, layer_style
from zfl_geo.styles.time_bands import times_style

__all__ = ["LayerName", "layer_style", "times_style"]
