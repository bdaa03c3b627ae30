"""With a matrix, layers need no coordinates. They get a stand-in point, which no output ever shows."""

from dataclasses import replace

import numpy as np
import shapely

from zfl_geo.errors import InputError
from zfl_geo.study.inputs.features import are_coordinates
from zfl_geo.study.layer import Inputs, Layer
from zfl_geo.study.wording import Warn, listed


def with_stand_ins(inputs: Inputs, warn: Warn) -> Inputs:
    layers: dict[str, Layer] = {
        role: layer
        for role in ("candidates", "existing", "customers", "sources", "competitors")
        if (layer := getattr(inputs, role))
    }
    unplaced = {role: layer for role, layer in layers.items() if shapely.is_missing(layer.geometry).all()}
    sites = [layer.name for role, layer in unplaced.items() if role in ("candidates", "existing")]
    if sites and (inputs.zones or inputs.exclude):
        raise InputError(
            f"{'--zones' if inputs.zones else '--exclude'} needs to know where the sites are, but {sites[0]} "
            "has no coordinates. Give the sites in a layer that has them."
        )
    # Beside a real point, so that the checks of where the layers lie find nothing amiss.
    point, crs = shapely.Point(0, 0), None
    donor = next((layer for role, layer in layers.items() if role not in unplaced), None)
    if donor is not None and unplaced:
        if names := listed(
            [layer.name for role, layer in unplaced.items() if role not in ("sources", "competitors")]
        ):
            warn(f"There is no map, for lack of coordinates in {names}.")
        xy = shapely.get_coordinates(donor.geometry)
        xy = xy[are_coordinates(xy)]
        point, crs = shapely.Point(xy[len(xy) // 2]) if len(xy) else point, donor.crs
    for role, layer in unplaced.items():
        geometry = np.full(len(layer.geometry), point, dtype=object)
        inputs = replace(inputs, **{role: replace(layer, geometry=geometry, crs=crs, is_placed=False)})  # type: ignore[arg-type]
    return inputs
