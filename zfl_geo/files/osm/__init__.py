"""The roads of an OpenStreetMap file, for the command line and QGIS alike. `roads` is the way in.

GDAL's driver loses node ids, turn bans and deletions, and QGIS has no pyosmium, so this needs only NumPy.
"""
