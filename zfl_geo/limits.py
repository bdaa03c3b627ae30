"""The largest study that zfl-geo takes on, and the refusal of anything larger."""

from zfl_geo.errors import InputError

MAX_CUSTOMERS = 5_000_000
MAX_ZONE_VERTICES = 10_000_000
MAX_ROAD_VERTICES = 20_000_000
MAX_ROAD_JOINS = 2_000_000  # gaps that a tolerance closes, and crossings that are made junctions
# Of a segment of road with another or with an end, to find those joins. Real networks need under 50 for each.
MAX_ROAD_COMPARISONS = 100_000_000
MAX_COMPARISONS_PER_SEGMENT = 200
MAX_EXTRACT_BYTES = 2**30  # of an .osm.pbf, most of which is buildings: a larger one has too many roads
MAX_FACILITIES = 5_000
MAX_SOURCES = 200  # the search measures from each of them to every site that it tries
MAX_PAIRS = 25_000_000  # of a matrix, with a route
# Room for the most customers at over 800 bytes each. It holds for what an archive unpacks to as well.
MAX_FILE_BYTES = 4 * 2**30
MAX_RASTER_CELLS = 100_000_000  # with or without data; a band is held whole
MAX_PRICED_CELLS = 2_000_000
MAX_TERRAIN_CELLS = 5_000_000  # of the window that a study needs, passable or not
MAX_COLUMNS = 16_384  # as many as a spreadsheet has
MAX_MATRIX_COLUMNS = 50_000
MAX_NESTING = 100  # real files stay under 20; parsers run out of stack at some thousands

POLYGON_ROLES = ("zones", "exclude")
_TRIANGLE_VERTICES = 4  # a ring repeats its first vertex


def max_rows(role: str) -> int:
    """The most features that a layer in this role may have."""
    if role in POLYGON_ROLES:
        return MAX_ZONE_VERTICES // _TRIANGLE_VERTICES
    if role == "matrix":
        return MAX_PAIRS
    if role == "sources":
        return MAX_SOURCES
    if role in ("roads", "barriers"):
        return MAX_ROAD_VERTICES // 2
    return MAX_FACILITIES if role in ("existing", "start", "competitors", "plan") else MAX_CUSTOMERS


def check_rows(count: int, *, name: str, role: str) -> None:
    """Refuse a layer once `count` of its rows, which need not be all of them, are too many."""
    if count > max_rows(role):
        raise InputError(
            f"{name} has more than {max_rows(role):,} rows, the limit for --{role}. "
            "Merge neighbouring rows, or split the study into regions."
        )


def check_cells(width: int, height: int, *, name: str, role: str) -> None:
    if width * height > MAX_RASTER_CELLS:
        raise InputError(
            f"{name} has {width:,} by {height:,} cells, past the limit of {MAX_RASTER_CELLS:,} for a raster. "
            + _coarser(role)
        )


def check_filled_cells(count: int, *, name: str, role: str) -> None:
    most = MAX_PRICED_CELLS if role in POLYGON_ROLES else MAX_CUSTOMERS
    if count > most:
        raise InputError(
            f"{name} has {count:,} cells with a value, past the limit of {most:,} for --{role}. "
            + _coarser(role)
        )


def check_terrain_cells(width: int, height: int, *, name: str) -> None:
    if width * height > MAX_TERRAIN_CELLS:
        raise InputError(
            f"The study spans {width:,} by {height:,} cells of {name}, past the limit of "
            f"{MAX_TERRAIN_CELLS:,} for terrain. Split it into regions, or make larger cells with gdalwarp: "
            "-r average for a friction, and -r mode for land cover."
        )


def _coarser(role: str) -> str:
    method, keeps = ("min", "the cheap land") if role in POLYGON_ROLES else ("sum", "the total of counts")
    return f"Clip it to the study area, or make larger cells with gdalwarp -r {method}, which keeps {keeps}."


def check_pairs(count: int, *, name: str) -> None:
    if count > MAX_PAIRS:
        raise InputError(
            f"{name} has more than {MAX_PAIRS:,} pairs, the limit for --matrix. Leave out the trips that are "
            "too long to matter, or merge neighbouring customers."
        )


def check_columns(count: int, *, name: str, role: str = "customers") -> None:
    if role == "matrix":
        if count > MAX_MATRIX_COLUMNS:
            raise InputError(
                f"{name} has more than {MAX_MATRIX_COLUMNS:,} columns, the limit for --matrix. "
                "Save it the other way round, or with one row for each pair."
            )
    elif count > MAX_COLUMNS:
        raise InputError(
            f"{name} has more than {MAX_COLUMNS:,} columns, the limit for a layer. "
            "Save only the fields that the study needs, with one row for each place."
        )


def check_nesting(depth: int, *, name: str) -> None:
    if depth > MAX_NESTING:
        raise InputError(
            f"{name} is nested more than {MAX_NESTING} levels deep, the limit for geometry, JSON and XML. "
            "Export it again as plain points, lines or polygons."
        )


def check_vertices(count: int, *, name: str, role: str = "zones") -> None:
    if role == "roads":
        if count > MAX_ROAD_VERTICES:
            raise InputError(
                f"{name} has more than {MAX_ROAD_VERTICES:,} vertices, the limit for --roads. "
                "Clip it to the study area, or leave out the smallest classes of road."
            )
    elif count > MAX_ZONE_VERTICES:
        raise InputError(
            f"{name} has more than {MAX_ZONE_VERTICES:,} vertices, the limit for a layer. "
            "Simplify the polygons, or clip them to the study area."
        )


def check_road_gaps(count: int, *, name: str) -> None:
    if count > MAX_ROAD_JOINS:
        raise InputError(
            f"{name} has more than {MAX_ROAD_JOINS:,} gaps between an end and a line within "
            "--roads-tolerance, the limit. Give a smaller one: it is for slips of drawing, of a few metres."
        )


def check_road_crossings(count: int, *, name: str) -> None:
    if count > MAX_ROAD_JOINS:
        raise InputError(
            f"{name} has more than {MAX_ROAD_JOINS:,} crossings with no shared vertex, the limit for "
            "--roads-join crossings. Check that the lines are roads, or clip them to the study area."
        )


def check_road_comparisons(count: int, segments: int, *, name: str) -> None:
    if count > (most := max(MAX_ROAD_COMPARISONS, MAX_COMPARISONS_PER_SEGMENT * segments)):
        raise InputError(
            f"{name} has so many lines that cross or lie near each other that joining them would take more "
            f"than {most:,} comparisons, the limit. Give a smaller --roads-tolerance, if you gave one, and "
            "check that the lines are roads, not routes or flows."
        )


def check_extract_bytes(count: int, *, name: str) -> None:
    if count > MAX_EXTRACT_BYTES:
        raise InputError(
            f"{name} holds more than {MAX_EXTRACT_BYTES / 2**30:g} GiB, the limit for an OpenStreetMap "
            "extract. Take a smaller region, or clip it to the study area with osmium extract."
        )


def check_bytes(count: int, *, name: str, unpacked: bool = False) -> None:
    if count > MAX_FILE_BYTES:
        raise InputError(
            f"{name} {'unpacks to' if unpacked else 'holds'} more than {MAX_FILE_BYTES / 2**30:g} GiB, "
            "the limit for a file. Save only the rows and fields that the study needs."
        )
