"""The options about files, which the command line and Python have and QGIS does its own way."""

TERRAIN = {
    "friction": "A raster of minutes for each metre, to travel over. No-data cannot be crossed.",
    "land_cover": "Instead: a raster of classes, to travel over at the speeds of a table.",
    "land_speeds": "That table: 'class', 'speed' in km/h and, optionally, 'mode', as in AccessMod.",
    "elevation": "A raster of heights in metres. Slopes then slow the walking over terrain.",
    "barriers": "Lines or polygons on the terrain that only a road can cross. Repeatable.",
}
TERRAIN_RASTERS = ("friction", "land_cover", "elevation")

LAYERS = {
    "customers": "Points, a table of them, or a raster: who is to be served.",
    "zones": "Polygons with a cost, or a raster: where facilities may stand. Default: anywhere, for free.",
    "existing": "Today's facilities, which pay for no land. They stay unless --close is given.",
    "candidates": "Build only at these points.",
    "exclude": "Polygons where nothing may be built. Repeatable.",
    "start": "Points that Cooper's method starts from. Default: random.",
    "roads": "Lines, or an OpenStreetMap .osm.pbf, to travel along. Default: straight lines.",
    "matrix": "Distances or times from sites to customers, long or wide. Layers then need no coordinates.",
    "sources": "Plants, ports or suppliers, whose goods reach the customers through the facilities.",
    "inbound_matrix": "With --matrix: distances or times from sources to sites.",
    **TERRAIN,
    "competitors": "For --objective share: the sites of others, which customers also choose among.",
}
REPEATABLE = ("exclude", "barriers")

MATRICES = ("matrix", "inbound_matrix")

# Each goes with every file: --customers-crs, --zones-crs, --zones-join-crs and so on.
PER_FILE = {
    "layer": "Layer, sheet, folder or band, in a file with several. Repeatable.",
    "crs": "CRS, where the file states none or a wrong one.",
    "encoding": "Text encoding, where it is guessed wrongly.",
}
PER_LAYER = {**PER_FILE, "where": "Use only the rows where, say, year=2024 or 'demand>0'. Repeatable."}

JOINED = ("customers", "zones")
JOINS = {
    "join": "Adds this file's fields, or its geometry, by a key: places to postcodes, prices to boundaries.",
    "key": "The field to join by, or A=B where the joined file calls it B. Repeatable.",
}

# The options that describe a file, each with the option that gives that file.
DETAILS = {
    **{f"{role}_{name}": role for role in LAYERS for name in PER_LAYER},
    **{f"{role}_join": role for role in JOINED},
    **{f"{role}_key": f"{role}_join" for role in JOINED},
    **{f"{role}_join_{name}": f"{role}_join" for role in JOINED for name in PER_FILE},
}

STUDY = {
    "study": "A TOML file of these options, with paths that are relative to it. Any given here override it.",
    "save_study": "Write this run's inputs and options, without its outputs, as a study file.",
}

# For `evaluate` and `compare`.
PLAN = "A plan to price: a result, any points, or a table of candidates' ids."
PLAN_DETAILS = {f"plan_{name}": "plan" for name in PER_LAYER}

TABLES = {
    "x": "Column of x or longitude, where its name is not recognised.",
    "y": "Column of y or latitude, where its name is not recognised.",
    "decimal": "'point' or 'comma': settles numbers such as 1,234.",
}

RASTERS = {"density": "The cells of a raster of customers hold people per km², not counts."}

OUTPUTS = {
    "out": "File for the result: .gpkg, .shp, .geojson, .fgb, .parquet, .csv or .xlsx.",
    "report": "HTML file for the report.",
    "times": "GeoTIFF for each cell's minutes from its nearest facility, over terrain.",
    "tiles": "Basemap for the report: a provider's name, or a URL with {z}, {x} and {y}.",
    "overwrite": "Replace output files that exist.",
}
TIMES_NEED_TERRAIN = "--times is a raster of the terrain's cells, so it needs --friction or --land-cover."

FILE_OPTIONS = (*LAYERS, *DETAILS, *TABLES, *RASTERS, *OUTPUTS, *STUDY)
