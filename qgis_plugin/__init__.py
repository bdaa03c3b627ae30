"""The QGIS plugin: zfl-geo as Processing tools.

It loads in stages, so that a QGIS that lacks something still starts it and can say what to do. `plugin`,
`provider`, `bundle` and `requirements` run on any Python that QGIS 3.22 came with; the tools' dialogs need
Python 3.11; only `running` needs SciPy and Shapely.
"""

from __future__ import annotations

from qgis.gui import QgisInterface

from .plugin import Plugin


def classFactory(iface: QgisInterface | None) -> Plugin:
    return Plugin(iface)
