"""Options and layers that make no sense together, refused before any work is done."""

from zfl_geo.declaration import flag
from zfl_geo.errors import InputError
from zfl_geo.limits import MAX_FACILITIES
from zfl_geo.options import DECLARATIONS, HOURS_PER_UNIT, Options
from zfl_geo.study.inputs.capacities import is_capacitated
from zfl_geo.study.inputs.placement.georeference import layers_of
from zfl_geo.study.layer import Inputs
from zfl_geo.study.wording import listed

METHOD_NEEDED = {
    **dict.fromkeys(("relocate", "restarts", "start"), "cooper"),
    **dict.fromkeys(
        ("gap", "candidates", "max_distance", "unserved_cost", "capacity", "capacity_field", "single_source"),
        "certified",
    ),
    **dict.fromkeys(("matrix", "objective", "max_distance_field", "load", "size"), "certified"),
    **dict.fromkeys(("close", "total", "min_load", "budget", "sources", "handling"), "certified"),
}
# They say how trips are worked out, which a matrix has done already.
NOT_WITH_MATRIX = ("roads", "metric", "grid_angle", "speed", "speed_unit", "detour")
NEED_ROADS = (
    "travel",
    "direction",
    "oneway_forward",
    "oneway_backward",
    "access_speed",
    "pace",
    "roads_join",
    "roads_tolerance",
)
# Between cells there are no junctions, one-way streets or legs to a road, and nothing stands in for them.
NOT_WITH_TERRAIN = (
    *("matrix", "metric", "detour", "oneway", "oneway_forward", "oneway_backward"),
    *("access_speed", "roads_join", "roads_tolerance"),
)
NEED_EXISTING = ("close", "running_cost", "closing_cost", "keep")
OBJECTIVES_NEEDED = {
    **dict.fromkeys(("competitors", "attraction", "new_attraction"), ("share",)),
    "decay": ("coverage", "share"),
    "aversion": ("equity",),
}
STAND_IN_FOR_ROADS = ("metric", "detour")


def check_combinations(inputs: Inputs, options: Options) -> None:
    given = {*options.changed(), *(role for role, _ in layers_of(inputs))}
    given |= set() if inputs.matrix is None else {"matrix"}
    _check_terrain(given, options)
    if given & {"matrix", "friction", "land_cover"}:
        given -= {"direction"}  # these have directions without roads
    if inputs.matrix is not None:
        if idle := [flag(name) for name in NOT_WITH_MATRIX if name in given]:
            raise InputError(f"--matrix gives every trip as it is, so it cannot honour {listed(idle)}.")
    elif "matrix_unit" in given:
        raise InputError("--matrix-unit is the unit of --matrix, which is not given.")
    refused = [name for name, method in METHOD_NEEDED.items() if name in given and method != options.method]
    if refused:
        needed = METHOD_NEEDED[refused[0]]
        flags = listed([flag(name) for name in refused if METHOD_NEEDED[name] == needed])
        raise InputError(f"--method {options.method} cannot honour {flags}. Use --method {needed}.")
    for name, declaration in DECLARATIONS.items():
        if name in given and declaration.layer is not None and declaration.layer not in given:
            hint = " For one price everywhere, use --outside-cost." if name == "cost" else ""
            raise InputError(
                f"{flag(name)} names a field of {flag(declaration.layer)}, which is not given.{hint}"
            )
    if "existing" not in given and (idle := [flag(name) for name in NEED_EXISTING if name in given]):
        raise InputError(f"{idle[0]} is for today's sites, so it needs --existing.")
    if "setback" in given and not given & {"zones", "exclude"}:
        raise InputError("--setback keeps facilities from borders, so it needs --zones or --exclude.")
    if "grid_angle" in given and options.metric != "manhattan":
        raise InputError("--grid-angle turns a street grid, so it needs --metric manhattan.")
    if "load" in given and not (is_capacitated(options) or options.min_load):
        raise InputError(
            "--load is what a customer takes of a capacity, so it needs --capacity, "
            "--capacity-field, --size or --min-load."
        )
    if {"size", "capacity"} <= given and "existing" not in given:
        raise InputError(
            "With --size, each new facility has its size's capacity, and --capacity is for --existing, "
            "which is not given. Leave out one of the two."
        )
    _check_roads(given, options)
    _check_chain(inputs, given, options)
    _check_objective(given, options)
    check_count(inputs, options)
    counts = options.counts
    if options.method == "annealing" and (counts is None or counts[0] != counts[1]):
        raise InputError("--method annealing needs one number of facilities, such as --facilities 5.")


def _check_terrain(given: set[str], options: Options) -> None:
    if {"friction", "land_cover"} <= given:
        raise InputError(
            "--friction and --land-cover each say how fast land is crossed. Give one of the two."
        )
    for name, partner in (("land_cover", "land_speeds"), ("land_speeds", "land_cover")):
        if name in given and partner not in given:
            raise InputError(
                f"{flag(name)} needs {flag(partner)}: a raster of classes goes with their speeds."
            )
    if not (rasters := [flag(name) for name in ("friction", "land_cover") if name in given]):
        if idle := [flag(name) for name in ("elevation", "barriers") if name in given]:
            raise InputError(f"{idle[0]} is for travel over terrain, so it needs --friction or --land-cover.")
        return
    refused = [flag(name) for name in NOT_WITH_TERRAIN if name in given]
    refused += ["--speed without --roads"] * ("speed" in given and "roads" not in given)
    refused += ["--method annealing"] * (options.method == "annealing")
    refused += [f"--unit {options.unit}"] * ("unit" in given and options.unit not in HOURS_PER_UNIT)
    if refused:
        raise InputError(
            f"{rasters[0]} gives times from cell to cell, so it cannot honour {listed(refused)}."
        )


def _check_roads(given: set[str], options: Options) -> None:
    if "roads" not in given and (idle := [flag(name) for name in NEED_ROADS if name in given]):
        raise InputError(f"{idle[0]} is for travel on roads, so it needs --roads.")
    if "roads" in given and (idle := [flag(name) for name in STAND_IN_FOR_ROADS if name in given]):
        raise InputError(f"{idle[0]} stands in for roads, so it cannot be used with --roads.")
    if "roads" in given and options.method == "annealing":
        raise InputError("--method annealing cannot honour --roads. Use --method certified or cooper.")


def _check_chain(inputs: Inputs, given: set[str], options: Options) -> None:
    has_sources, has_inbound = inputs.sources is not None, inputs.inbound_matrix is not None
    if not has_sources and (has_inbound or "inbound_rate" in given):
        raise InputError(f"--inbound-{'matrix' if has_inbound else 'rate'} needs --sources.")
    if has_inbound and inputs.matrix is None:
        raise InputError("--inbound-matrix goes with --matrix, which is not given.")
    if has_sources and inputs.matrix is not None and not has_inbound:
        raise InputError("With --matrix, --sources needs --inbound-matrix: the trips from sources to sites.")
    chain = listed([flag(name) for name in ("sources", "handling") if name in given])
    if chain and options.objective != "cost":
        raise InputError(f"--objective {options.objective} cannot honour {chain}. Use --objective cost.")


def _check_objective(given: set[str], options: Options) -> None:
    for name, objectives in OBJECTIVES_NEEDED.items():
        if name in given and options.objective not in objectives:
            raise InputError(
                f"--objective {options.objective} cannot honour {flag(name)}, which is for "
                f"--objective {' or '.join(objectives)}."
            )
    if options.objective == "share" and "competitors" not in given:
        raise InputError(
            "--objective share needs --competitors. With none, use --objective coverage with a --decay."
        )


def check_count(inputs: Inputs, options: Options) -> None:
    counts, totals = options.counts, options.totals
    if counts is not None and counts[1] > MAX_FACILITIES:
        raise InputError(f"--facilities {options.facilities} is past the limit of {MAX_FACILITIES:,}.")
    if totals is not None and totals[1] > MAX_FACILITIES + len(
        inputs.existing.geometry if inputs.existing else ()
    ):
        raise InputError(f"--total {options.total} is past the limit of {MAX_FACILITIES:,} new facilities.")
    if counts is not None and counts[1] == 0 and inputs.existing is None:
        raise InputError(
            "--facilities 0 prices today's sites, so it needs --existing. To price a plan, use evaluate."
        )
