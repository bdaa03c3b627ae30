"""The options about files, which the command line and Python have and QGIS does its own way."""

LAYERS = {
    "customers": "Points, or a table of them: who is to be served.",
    "zones": "Polygons with a cost: where facilities may stand. Default: anywhere, for free.",
    "existing": "Facilities that stay, at no opening cost. With --facilities 0, prices a given plan.",
    "candidates": "Build only at these points.",
    "exclude": "Polygons where nothing may be built. Repeatable.",
    "start": "Points that Cooper's method starts from. Default: random.",
}

# Each goes with every layer: --customers-crs, --zones-crs and so on.
PER_LAYER = {
    "layer": "Layer or sheet, in a file with several.",
    "crs": "CRS, where the file states none or a wrong one.",
    "encoding": "Text encoding, where it is guessed wrongly.",
}

TABLES = {
    "x": "Column of x or longitude, where its name is not recognised.",
    "y": "Column of y or latitude, where its name is not recognised.",
    "decimal": "'point' or 'comma': settles numbers such as 1,234.",
}

OUTPUTS = {
    "out": "File for the result: .gpkg, .shp, .geojson, .fgb, .parquet, .csv or .xlsx.",
    "report": "HTML file for the report.",
    "tiles": "Basemap for the report: a provider's name, or a URL with {z}, {x} and {y}.",
    "overwrite": "Replace output files that exist.",
}

FILE_OPTIONS = (*LAYERS, *(f"{role}_{name}" for role in LAYERS for name in PER_LAYER), *TABLES, *OUTPUTS)
