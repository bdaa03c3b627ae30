"""Lines that share a vertex at an overpass do not meet there."""

import geopandas
import pytest
from pytest import approx

from tests.study.inputs.roads.test_lines import read
from tests.study.inputs.roads.test_schemas import CROSS, turn
from tests.study.making import warned
from tests.study.streets import CRS, priced, roads, trips
from zfl_geo.files.read import read_layer

OVER, THROUGH = 2200, 200
# The same streets, cut where they cross.
CUT = [CROSS[0][:2], CROSS[0][1:], CROSS[1][:2], CROSS[1][1:], CROSS[2]]
# The street from south to north crosses on a span of 40 m, which is the second line.
SPAN = [CROSS[0], [(0, -20), (0, 0), (0, 20)], [(0, -500), (0, -20)], [(0, 20), (0, 500)], CROSS[2]]


@pytest.mark.parametrize("options", [{}, {"roads_join": "crossings"}, {"roads_tolerance": 5}])
@pytest.mark.parametrize(
    ("start", "end", "ground", "above"),
    [
        ("F_ELEV", "T_ELEV", 0, 1),
        ("FromZlevel", "ToZlevel", None, -1),
        ("startGradeSeparation", "endGradeSeparation", 0, 1),
        ("startGrade", "endGradeSe", 1, 2),
        ("NodeLevelF", "NodeLevelT", "M", "Q"),
        ("REF_ZLEVEL", "NREF_ZLEVEL", "0", "1.0"),
        ("z_from", "z_to", 0, 1),
    ],
)
def test_ends_meet_only_on_one_level(start, end, ground, above, options):
    levels = {end: [ground, ground, above, ground, ground], start: [ground, ground, ground, above, ground]}
    result = priced(roads(CUT, **levels), (-100, 0), [(0, -100)], **options)
    assert (result.total_cost, result.warnings) == (approx(OVER), [])
    assert turn(roads(CUT, **{start: [ground] * 5, end: [ground] * 5}), **options) == THROUGH


@pytest.mark.parametrize("join", ["vertices", "crossings"])
@pytest.mark.parametrize(
    ("field", "usual", "marked"),
    [
        ("bridge", "no", "yes"),
        ("TUNNEL", None, "T"),
        ("is_bridge", 0, 1),
        ("Brücke", "nein", "ja"),
        ("bridge", "hayır", "evet"),
        ("bridge", 2, 1),
        ("STRUCTURE_TYPE", "Road", "Road In Tunnel"),
        ("layer", 0, 1),
        ("Z_LEVEL", None, -1),
    ],
)
def test_a_marked_line_passes_over_a_vertex_that_it_shares(field, usual, marked, join):
    assert turn(roads(SPAN, **{field: [usual, marked, usual, usual, usual]}), roads_join=join) == OVER


def test_openstreetmap_s_ways_meet_at_a_shared_node_even_on_a_bridge():
    assert (
        turn(roads(SPAN, highway=["primary"] * 5, bridge=[0, 1, 0, 0, 0], layer=[0, 1, 0, 0, 0])) == THROUGH
    )


def test_a_bridge_that_is_cut_at_the_road_below_goes_on_and_is_named():
    lines = [*CUT[:2], SPAN[1][:2], SPAN[1][1:], *SPAN[2:]]
    result = priced(roads(lines, bridge=[0, 0, 1, 1, 0, 0, 0]), (-100, 0), [(0, -100)])
    assert result.total_cost == approx(OVER)
    assert warned(result, "in rows 1, 2, 3 and 4. If that is a junction")


def test_a_bridge_meets_the_street_that_it_ends_on_and_a_ramp_that_ends_on_it():
    twice = [CROSS[0], [(0, -50), (0, 0)], [(0, 0), (9, -25), (0, -50)], [(0, -50), (0, -500)]]
    assert turn(roads(twice, bridge=[0, 1, 1, 0])) == THROUGH
    ramp = [[(-500, 0), (0, 0)], *SPAN[1:4]]
    assert turn(roads(ramp, bridge=[0, 1, 0, 0])) == THROUGH


@pytest.mark.parametrize(("height", "metres"), [(56, OVER), (44, OVER), (51, THROUGH)])
def test_vertices_at_different_heights_do_not_meet(height, metres):
    lines = [[(x, y, 50) for x, y in line] for line in CROSS]
    lines[1][1] = (0, 0, height)
    result = priced(roads(lines), (-100, 0), [(0, -100)])
    assert result.total_cost == approx(metres)
    assert warned(result, "different heights do not join, in rows 1 and 2") == (metres == OVER)


def test_a_line_that_was_drawn_in_without_heights_still_joins():
    main = [(x, y, 50) for x, y in CROSS[0]]
    assert turn(roads([main, CROSS[1]])) == THROUGH
    result = priced(roads([main, [(0, -500, 0), (0, 0, 0)]]), (-100, 0), [(0, -100)])
    assert result.total_cost == approx(THROUGH)
    assert warned(result, "different heights join, as one ends there")


def test_a_line_with_both_ends_off_the_ground_has_no_frontage():
    network = roads(SPAN, f_zlev=[0, 1, 0, 1, 0], t_zlev=[0, 1, 1, 0, 0])
    assert trips(network, (-100, 0), [(1, 9)]) == approx([101 + 9])


def test_a_level_that_ranks_the_roads_is_not_taken_for_height():
    found, warnings = read({"level": [1, 2, 3] * 8})
    assert found.frontage.all()
    assert "'level' is not used for levels" in warnings
    assert "'Z_Level' is not used for levels" in read({"Z_Level": ["at grade", "elevated"]})[1]


def test_levels_that_cut_a_street_are_named_and_slopes_are_not_taken_for_levels():
    street = [[(x, 0), (x + 10, 0)] for x in range(0, 200, 10)]
    slopes = priced(roads(street, start_grade=[0, 3] * 10, end_grade=[5, 7] * 10), (0, 0), [(200, 0)])
    assert slopes.total_cost == approx(200)
    assert warned(slopes, "'start_grade' and 'end_grade' are not used for levels")
    slip = priced(roads(street, f_zlev=[0] * 19 + [1], t_zlev=[0] * 20), (0, 0), [(100, 0)])
    assert warned(slip, "does not join them, in rows 19 and 20")


@pytest.mark.parametrize("extension", ["shp", "gpkg", "csv"])
def test_heights_are_read_from_files(tmp_path, extension):
    lines = [[(x, y, 0) for x, y in line] for line in CROSS]
    lines[1][1] = (0, 0, 6)
    frame = geopandas.GeoDataFrame({"id": [1, 2, 3]}, geometry=roads(lines).geometry, crs=CRS)
    path = tmp_path / f"streets.{extension}"
    if extension == "csv":  # with a curve, which GDAL must draw
        path.write_text(frame.to_csv(index=False).replace("LINESTRING Z (0 -500", "CIRCULARSTRING Z (0 -500"))
    else:
        frame.to_file(path)
    assert turn(read_layer(path, "roads", crs=CRS)) == OVER
