"""Small OpenStreetMap files, drawn in the metres of `streets`."""

import geopandas as gpd
import numpy as np
import shapely
from pyproj import Transformer

import zfl_geo
from tests.study.streets import CRS

TO_DEGREES = Transformer.from_crs(CRS, 4326, always_xy=True)


def as_stored(points):
    """Where these points are once they have been written to seven decimals."""
    degrees = np.round(TO_DEGREES.transform(*np.transpose(points)), 7)
    return np.column_stack(TO_DEGREES.transform(*degrees, direction="INVERSE"))


def write_osm(path, nodes, ways, restrictions=()):
    """`nodes` has (x, y) or (x, y, tags) for each id, and `ways` has (node ids, tags). A restriction is
    (from, via, to, tags), where via is a node or a list of ways. Tags are as in 'oneway=yes lanes=2'."""

    def tagged(text=""):
        return "".join('<tag k="{}" v="{}"/>'.format(*tag.split("=")) for tag in text.split())

    def member(kind, role, ref):
        return f'<member type="{kind}" role="{role}" ref="{ref}"/>'

    text = ["<osm>"]
    for node, (x, y, *tags) in nodes.items():
        lon, lat = TO_DEGREES.transform(x, y)
        text.append(f'<node id="{node}" lon="{lon:.7f}" lat="{lat:.7f}">{tagged(*tags)}</node>')
    for way, (refs, tags) in ways.items():
        text += [f'<way id="{way}">', *(f'<nd ref="{ref}"/>' for ref in refs), tagged(tags), "</way>"]
    for before, via, after, tags in restrictions:
        vias = (
            [member("way", "via", way) for way in via]
            if isinstance(via, list)
            else [member("node", "via", via)]
        )
        text += ['<relation id="1">', member("way", "from", before), *vias, member("way", "to", after)]
        text += [tagged(f"type=restriction {tags}"), "</relation>"]
    path.write_text("\n".join([*text, "</osm>"]))
    return path


def frame(shapes, **columns):
    return gpd.GeoDataFrame(columns, geometry=list(shapes), crs=CRS)


def plan_from(roads, site, places, **options):
    """The plan of one facility that stands at `site`."""
    customers, existing = frame(shapely.points(places)), frame(shapely.points([site]))
    return zfl_geo.solve(customers, existing=existing, facilities=0, roads=roads, **{"unit": "m", **options})


def trips_from(roads, site, places, **options):
    return plan_from(roads, site, places, **options).customers["distance"].tolist()
