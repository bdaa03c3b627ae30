"""Layers to a problem, and its solution to result tables. Shared by the command line, Python and QGIS."""
