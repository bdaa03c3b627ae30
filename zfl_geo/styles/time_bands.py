"""How the bands of travel time look: in the report's colours."""

import numpy as np

from zfl_geo.study.results.layers.table import Table
from zfl_geo.study.results.result import Result
from zfl_geo.styles import qml
from zfl_geo.styles.qml import Category, Symbol, rgba

_ALIASES = {"name": "Travel time", "from_min": "From (min)", "to_min": "To (min)", "demand": "Demand"}


def time_bands_style(bands: Table) -> str:
    rows = zip(*(bands.columns[field].tolist() for field in ("band", "name", "colour")), strict=True)
    categories = [
        Category(name, [band], Symbol("fill", {"color": rgba(colour), "outline_style": "no"}))
        for band, name, colour in rows
    ]
    return qml.document("band", categories, _ALIASES)


def times_style(result: Result) -> str:
    """For the raster, in which land with no way there has no data."""
    assert result.time_bands is not None
    columns = result.time_bands.take(~np.isnan(result.time_bands.columns["from_min"])).columns
    limits = np.nan_to_num(columns["to_min"], nan=np.inf).tolist()
    return qml.raster_document(list(zip(limits, columns["name"], columns["colour"], strict=True)))
