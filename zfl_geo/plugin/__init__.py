"""Builds and installs the QGIS plugin. Its own code is in `qgis_plugin/`."""

from zfl_geo.plugin.archive import build_zip
from zfl_geo.plugin.contact import Contact
from zfl_geo.plugin.installer import install

__all__ = ["Contact", "build_zip", "install"]
