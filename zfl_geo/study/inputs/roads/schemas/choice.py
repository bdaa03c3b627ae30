"""Which schema a roads layer is in."""

from zfl_geo.options import Options
from zfl_geo.study.inputs.attributes.fields import match_field, name_rows
from zfl_geo.study.inputs.roads.access import CLASS_KEYS, classify
from zfl_geo.study.inputs.roads.modes import CLASSES, MODES
from zfl_geo.study.inputs.roads.schemas import agency, osmnx, overture, tag_objects, tiger
from zfl_geo.study.inputs.roads.schemas.nested import spread
from zfl_geo.study.inputs.roads.schemas.translation import Translation
from zfl_geo.study.inputs.roads.tags import Tags, Words
from zfl_geo.study.wording import Warn, listed

# Values of `highway` that OpenStreetMap has for what is not a road, or not yet, or no longer.
NO_ROADS = {
    *("construction", "proposed", "planned", "abandoned", "disused", "razed", "dismantled", "demolished"),
    *("no", "raceway", "bus_guideway", "bus_stop", "escape", "elevator", "via_ferrata", "ladder"),
    *("services", "rest_area", "emergency_bay", "crossing", "traffic_island", "access_ramp"),
    *("rail", "railway", "tram", "subway", "light_rail"),
}


def in_osm_terms(roads: Translation, options: Options, warn: Warn) -> Translation:
    if roads.layer.topology:
        return roads
    mode = MODES[options.travel]
    roads = agency.translate_units(osmnx.translate(tag_objects.translate(roads), mode, warn))
    tags = Tags(roads.layer)
    if tags.is_packed:
        return roads
    if not classify(tags, mode).is_osm:
        if segments := overture.translate(roads):
            return _with_odd_classes_open(segments, warn)
        roads = agency.translate_structures(roads, warn)
        classed = tiger.translate(roads) or agency.translate_classes(roads)
        if classed is None:
            return roads
        roads = classed
    return _with_odd_classes_open(roads, warn)


def _with_odd_classes_open(roads: Translation, warn: Warn) -> Translation:
    """A slip of typing, or a road that was drawn in, is still a road."""
    layer = roads.layer
    field = next(filter(None, (match_field(layer, key) for key in CLASS_KEYS)), None)
    if field is None or not len(roads.source):
        return roads
    classes = Words.of(layer.columns[field])
    known = {"", "ferry", *CLASSES, *NO_ROADS}
    odd = ~classes.among(known)
    if not odd.any():
        return roads
    names = classes.used(odd)
    warn(
        f"{layer.name}: took classes that are not known for minor roads, in {name_rows(layer, odd)}: "
        f"{listed([repr(name) for name in names])}. Leave out any that are not roads with --roads-where."
    )
    opened = [name if name in known else "road" for name in classes.distinct]
    return roads.with_fields({field: spread(opened, classes.codes)})
