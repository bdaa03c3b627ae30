# Generated from the options' declarations. Do not edit it: run `python -m zfl_geo.stub`.
"""Where to build, and how many, when land costs differ from zone to zone."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from typing import Any, Literal

from pyproj import CRS

from zfl_geo.keywords import File, Layer
from zfl_geo.solver.solution import Step
from zfl_geo.study.results.sweep_runs import SweepRun
from zfl_geo.answers import Comparison as Comparison
from zfl_geo.errors import InputError as InputError
from zfl_geo.errors import NoPlanError as NoPlanError
from zfl_geo.answers import Plan as Plan
from zfl_geo.answers import Sweep as Sweep
from zfl_geo.errors import ZflError as ZflError
from zfl_geo.errors import ZflWarning as ZflWarning

__version__: str
__all__ = ['Comparison', 'InputError', 'NoPlanError', 'Plan', 'Sweep', 'ZflError', 'ZflWarning', 'compare', 'evaluate', 'solve', 'sweep']

def compare(
    customers: Layer | None = None,
    zones: Layer | None = None,
    *,
    plan: Layer | Plan | Sequence[Layer | Plan] | Mapping[str, Layer | Plan] | None = None,
    scenarios: Mapping[str, Mapping[str, Any]] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    executor: Executor | None = None,
    on_phase: Callable[[str], None] | None = None,
    cancelled: Callable[[], bool] | None = None,
    existing: Layer | None = None,
    candidates: Layer | None = None,
    exclude: Layer | Sequence[Layer] | None = None,
    start: Layer | None = None,
    roads: Layer | None = None,
    matrix: Layer | None = None,
    sources: Layer | None = None,
    inbound_matrix: Layer | None = None,
    friction: File | None = None,
    land_cover: File | None = None,
    land_speeds: Layer | None = None,
    elevation: File | None = None,
    barriers: Layer | Sequence[Layer] | None = None,
    competitors: Layer | None = None,
    weight: str | None = None,
    cost: str | float | None = None,
    facilities: int | str | tuple[int, int] | range | None = 'auto',
    rate: float | None = 1.0,
    unit: Literal['km', 'm', 'mi', 'ft', 'min', 'h'] | None = 'km',
    cost_factor: float | None = 1.0,
    outside_cost: float | None = None,
    overlap: Literal['smallest', 'cheapest', 'dearest'] | None = 'smallest',
    metric: Literal['euclidean', 'manhattan'] | None = 'euclidean',
    grid_angle: float | None = 0.0,
    crs: str | int | CRS | None = None,
    customer_id: str | None = None,
    zone_id: str | None = None,
    skip_invalid: bool | None = False,
    candidate_cost: str | None = None,
    max_distance: float | None = None,
    unserved_cost: float | None = None,
    capacity: float | None = None,
    capacity_field: str | None = None,
    single_source: bool | None = False,
    method: Literal['certified', 'cooper', 'annealing'] | None = 'certified',
    relocate: Literal['exact', 'centroid'] | None = 'exact',
    restarts: int | None = 1,
    gap: float | None = 0.001,
    time_limit: float | None = None,
    seed: int | None = 0,
    speed: str | float | None = None,
    speed_unit: Literal['kmh', 'mph'] | None = 'kmh',
    detour: float | None = 1.0,
    travel: Literal['car', 'bike', 'walk'] | None = 'car',
    direction: Literal['outbound', 'inbound', 'round-trip'] | None = 'outbound',
    oneway: str | None = None,
    oneway_forward: str | None = None,
    oneway_backward: str | None = None,
    access_speed: float | None = None,
    roads_join: Literal['vertices', 'crossings'] | None = 'vertices',
    roads_tolerance: float | None = None,
    matrix_from: str | None = None,
    matrix_to: str | None = None,
    matrix_value: str | None = None,
    matrix_unit: Literal['auto', 'km', 'm', 'mi', 'ft', 's', 'min', 'h', 'ms'] | None = 'auto',
    candidate_id: str | None = None,
    existing_id: str | None = None,
    objective: Literal['cost', 'coverage', 'fewest', 'minimax', 'share', 'equity'] | None = 'cost',
    cover_share: float | None = 1.0,
    max_distance_field: str | None = None,
    zone_name: str | None = None,
    site_name: str | None = None,
    customer_name: str | None = None,
    title: str | None = None,
    currency: str | None = None,
    period: str | None = None,
    setback: float | None = 0.0,
    leeway: float | None = 0.01,
    load: str | None = None,
    size: str | Sequence[str | Sequence[float]] | None = None,
    trust_coordinates: bool | None = False,
    pace: Literal['typical', 'limit'] | None = 'typical',
    running_cost: str | float | None = None,
    close: int | str | tuple[int, int] | range | None = 0,
    closing_cost: str | float | None = None,
    keep: str | Sequence[str] | None = None,
    total: int | str | tuple[int, int] | range | None = None,
    min_load: float | None = 0.0,
    budget: float | None = None,
    source_id: str | None = None,
    inbound_rate: float | None = None,
    source_cost: str | None = None,
    source_capacity: str | None = None,
    handling: str | float | None = None,
    decay: str | None = None,
    competitor_id: str | None = None,
    attraction: str | None = None,
    new_attraction: float | None = None,
    aversion: float | None = 1.0,
    x: str | None = None,
    y: str | None = None,
    decimal: Literal['point', 'comma', '.', ','] | None = None,
    density: bool | None = False,
    out: File | None = None,
    report: File | None = None,
    times: File | None = None,
    tiles: str | None = None,
    overwrite: bool | None = False,
    study: File | None = None,
    save_study: File | None = None,
    customers_layer: str | Sequence[str] | None = None,
    customers_crs: str | int | CRS | None = None,
    customers_encoding: str | None = None,
    customers_where: str | Sequence[str] | None = None,
    zones_layer: str | Sequence[str] | None = None,
    zones_crs: str | int | CRS | None = None,
    zones_encoding: str | None = None,
    zones_where: str | Sequence[str] | None = None,
    existing_layer: str | Sequence[str] | None = None,
    existing_crs: str | int | CRS | None = None,
    existing_encoding: str | None = None,
    existing_where: str | Sequence[str] | None = None,
    candidates_layer: str | Sequence[str] | None = None,
    candidates_crs: str | int | CRS | None = None,
    candidates_encoding: str | None = None,
    candidates_where: str | Sequence[str] | None = None,
    exclude_layer: str | Sequence[str] | None = None,
    exclude_crs: str | int | CRS | None = None,
    exclude_encoding: str | None = None,
    exclude_where: str | Sequence[str] | None = None,
    start_layer: str | Sequence[str] | None = None,
    start_crs: str | int | CRS | None = None,
    start_encoding: str | None = None,
    start_where: str | Sequence[str] | None = None,
    roads_layer: str | Sequence[str] | None = None,
    roads_crs: str | int | CRS | None = None,
    roads_encoding: str | None = None,
    roads_where: str | Sequence[str] | None = None,
    matrix_layer: str | Sequence[str] | None = None,
    matrix_crs: str | int | CRS | None = None,
    matrix_encoding: str | None = None,
    matrix_where: str | Sequence[str] | None = None,
    sources_layer: str | Sequence[str] | None = None,
    sources_crs: str | int | CRS | None = None,
    sources_encoding: str | None = None,
    sources_where: str | Sequence[str] | None = None,
    inbound_matrix_layer: str | Sequence[str] | None = None,
    inbound_matrix_crs: str | int | CRS | None = None,
    inbound_matrix_encoding: str | None = None,
    inbound_matrix_where: str | Sequence[str] | None = None,
    friction_layer: str | Sequence[str] | None = None,
    friction_crs: str | int | CRS | None = None,
    friction_encoding: str | None = None,
    friction_where: str | Sequence[str] | None = None,
    land_cover_layer: str | Sequence[str] | None = None,
    land_cover_crs: str | int | CRS | None = None,
    land_cover_encoding: str | None = None,
    land_cover_where: str | Sequence[str] | None = None,
    land_speeds_layer: str | Sequence[str] | None = None,
    land_speeds_crs: str | int | CRS | None = None,
    land_speeds_encoding: str | None = None,
    land_speeds_where: str | Sequence[str] | None = None,
    elevation_layer: str | Sequence[str] | None = None,
    elevation_crs: str | int | CRS | None = None,
    elevation_encoding: str | None = None,
    elevation_where: str | Sequence[str] | None = None,
    barriers_layer: str | Sequence[str] | None = None,
    barriers_crs: str | int | CRS | None = None,
    barriers_encoding: str | None = None,
    barriers_where: str | Sequence[str] | None = None,
    competitors_layer: str | Sequence[str] | None = None,
    competitors_crs: str | int | CRS | None = None,
    competitors_encoding: str | None = None,
    competitors_where: str | Sequence[str] | None = None,
    customers_join: Layer | None = None,
    zones_join: Layer | None = None,
    customers_key: str | Sequence[str] | None = None,
    zones_key: str | Sequence[str] | None = None,
    customers_join_layer: str | Sequence[str] | None = None,
    customers_join_crs: str | int | CRS | None = None,
    customers_join_encoding: str | None = None,
    zones_join_layer: str | Sequence[str] | None = None,
    zones_join_crs: str | int | CRS | None = None,
    zones_join_encoding: str | None = None,
    plan_layer: str | Sequence[str] | None = None,
    plan_crs: str | int | CRS | None = None,
    plan_encoding: str | None = None,
    plan_where: str | Sequence[str] | None = None,
) -> Comparison:
    """Price the given plans and each scenario's best under every scenario, and find the least regret.

    Args:
        customers: Points, a table of them, or a raster: who is to be served.
        zones: Polygons with a cost, or a raster: where facilities may stand. Default:
            anywhere, for free.
        plan: A plan to price: a result, any points, or a table of candidates' ids. It may
            be a `Plan`. Several go in a list, or in a dict by name.
        scenarios: By name, the keywords that each scenario changes. These replace a study
            file's.
        jobs: Solve this many runs at once, in local processes. Default: 1.
        scheduler: Solve on the Dask cluster at this address.
        executor: Solve on an executor of your own.
        on_phase: Gets a line of text as each phase begins, such as 'Building the road
            graph'.
        cancelled: Once it returns true, or at Ctrl-C, only the scenarios that are solved
            are compared.
        existing: Today's facilities, which pay for no land. They stay unless `close` is
            given.
        candidates: Build only at these points.
        exclude: Polygons where nothing may be built. Several go in a list.
        start: Points that Cooper's method starts from. Default: random.
        roads: Lines, or an OpenStreetMap .osm.pbf, to travel along. Default: straight
            lines.
        matrix: Distances or times from sites to customers, long or wide. Layers then need
            no coordinates.
        sources: Plants, ports or suppliers, whose goods reach the customers through the
            facilities.
        inbound_matrix: With `matrix`: distances or times from sources to sites.
        friction: A raster of minutes for each metre, to travel over. No-data cannot be
            crossed.
        land_cover: Instead: a raster of classes, to travel over at the speeds of a table.
        land_speeds: That table: 'class', 'speed' in km/h and, optionally, 'mode', as in
            AccessMod.
        elevation: A raster of heights in metres. Slopes then slow the walking over terrain.
        barriers: Lines or polygons on the terrain that only a road can cross. Several go in
            a list.
        competitors: For `objective` share: the sites of others, which customers also choose
            among.
        weight: Customers' demand. Default: 'weight' or 'demand', else 1 each.
        cost: Cost of one facility in a zone: a field, or one number for all. Default:
            'fixed_cost' or 'cost'.
        facilities: New facilities: N, MIN..MAX, or auto for the cheapest number.
        rate: Cost per unit of weight per unit of distance, in the period of the land's
            cost. For example, 10 kg a year for each person, at 0.002 a kg for each km, is a
            rate of 0.02.
        unit: Unit of the rate, the radius and reported distances: a length, or a time.
        cost_factor: Multiplies land costs, such as floor area for a price per m².
        outside_cost: Opens land in no zone, at this cost. Default: closed.
        overlap: Which zone applies where zones overlap.
        metric: Straight lines, or along a street grid.
        grid_angle: Turns the Manhattan grid, in degrees clockwise from north.
        crs: Projected CRS that a street grid is drawn in. Default: chosen to fit the data.
        customer_id: Names customers in the matrix and the output. Default: the row number.
        zone_id: Names zones in the output. Default: the row number.
        skip_invalid: Drop and count rows with no geometry or no usable weight.
        candidate_cost: Cost of building at a candidate. Default: its zone's.
        max_distance: No customer is served from farther away than this.
        unserved_cost: Allows leaving demand unserved, at this price per unit.
        capacity: Most demand that one facility can serve.
        capacity_field: Field of zones, candidates or existing sites with their capacity.
        single_source: Never split a customer's demand between facilities.
        method: Only certified proves how close its plan is to the best.
        relocate: Move each facility to its best site, or to the centroid.
        restarts: Number of starts; the best plan is kept.
        gap: Stop once this relative gap is proven: 0.001 is 0.1%.
        time_limit: Stop after this many seconds, with the best plan so far. Slow runner-ups
            and the like are skipped.
        seed: The same input, options and seed give the same plan.
        speed: For `unit` min or h: a number, or a field of the roads. Default: 'speed' or
            'maxspeed'.
        speed_unit: Unit of the speed.
        detour: Without roads, multiplies distances: about 1.3 is usual.
        travel: Which roads may be used, and their usual speeds.
        direction: On roads, terrain or a matrix: from the facility, to it, or there and
            back.
        oneway: Marks one-way roads. Default: 'oneway'.
        oneway_forward: With commas between. Default: yes, 1, FT, F and the like.
        oneway_backward: With commas between. Default: -1, TF, T and the like.
        access_speed: In km/h, between a point and its nearest road. Default: 15, or 5 on
            foot.
        roads_join: Lines join at shared vertices, so bridges do not; or also wherever they
            cross.
        roads_tolerance: An end joins a line within this many metres. Default: 0.01.
        matrix_from: Column of the sites' ids, if it is not recognised.
        matrix_to: Column of the customers' ids, if it is not recognised.
        matrix_value: Column of distances or times. Default: one that suits the unit.
        matrix_unit: Unit of the matrix. Auto is what its column's name says, or else
            `unit`.
        candidate_id: Names candidates in the matrix and the output.
        existing_id: Names existing sites in the matrix and the output.
        objective: Least cost, most demand covered, fewest sites, shortest longest trip,
            market share, or fair trips.
        cover_share: For the fewest sites: the share of the weight to have within the
            radius. 0.95 is 95%.
        max_distance_field: Each customer's own radius. Empty cells take the service radius.
        zone_name: What zones are called. Default: a field such as 'name' or 'town'.
        site_name: What candidates and existing sites are called. Default: a field such as
            'name'.
        customer_name: Calls each facility after its nearest customer, as where they are
            towns.
        title: Heads the summary and the report.
        currency: Shown with costs, such as $ or EUR.
        period: What the costs cover, such as year.
        setback: Keeps facilities this many metres inside their zone, and from exclusions.
        leeway: Maps where each facility could stand for this share of the total more. 0: no
            leeway or runner-ups.
        load: What each customer takes of a capacity. Default: its weight.
        size: CAPACITY:FACTOR[:BUILD]: holds CAPACITY, and costs FACTOR times its land's
            cost, plus BUILD.
        trust_coordinates: Only warn where layers lie far apart, or look swapped.
        pace: On roads: allow for real driving, junctions, signals and surface; or drive at
            the limit.
        running_cost: What an existing site costs while it is open: a field, or a number.
        close: How many existing sites close: N, MIN..MAX, or auto for the cheapest.
        closing_cost: Paid for each site that closes: a field, or a number. Negative where
            leaving brings money.
        keep: Existing sites that may not close, such as owned=yes or 'name=A|B'.
        total: How many are open in the end, old and new: N or MIN..MAX.
        min_load: The least that each new facility, and each that could close, must serve.
        budget: The most that the new facilities' fixed costs may add up to.
        source_id: Names sources in the inbound matrix and the output.
        inbound_rate: As the rate, between a source and a facility. Default: the rate.
        source_cost: Each source's price for a unit of weight.
        source_capacity: The most weight that each source supplies.
        handling: For each unit of weight that a facility serves: a field of the zones or
            sites, or a number.
        decay: For coverage and share: linear:A:B, exp:D or power:P[:NEAR]. NEAR defaults to
            100 m, or 1 min.
        competitor_id: Names competitors in the matrix and the output.
        attraction: How strongly a site pulls, such as its floor area: a field of
            competitors, sites or zones.
        new_attraction: Where no field gives one. Default: 1.
        aversion: For equity: higher gives more weight to the worst served.
        x: Column of x or longitude, where its name is not recognised.
        y: Column of y or latitude, where its name is not recognised.
        decimal: 'point' or 'comma': settles numbers such as 1,234.
        density: The cells of a raster of customers hold people per km², not counts.
        out: File for the table: .csv, .xlsx, .gpkg or .parquet.
        report: HTML file for the report.
        times: GeoTIFF for each cell's minutes from its nearest facility, over terrain.
        tiles: Basemap for the report: a provider's name, or a URL with {z}, {x} and {y}.
        overwrite: Replace output files that exist.
        study: A TOML file of these options, with paths that are relative to it. Any given
            here override it.
        save_study: Write this run's inputs and options, without its outputs, as a study
            file.
        customers_layer: For `customers`. Layer, sheet, folder or band, in a file with
            several. Several go in a list.
        customers_crs: For `customers`. CRS, where the file states none or a wrong one.
        customers_encoding: For `customers`. Text encoding, where it is guessed wrongly.
        customers_where: For `customers`. Use only the rows where, say, year=2024 or
            'demand>0'. Several go in a list.
        zones_layer: For `zones`. Layer, sheet, folder or band, in a file with several.
            Several go in a list.
        zones_crs: For `zones`. CRS, where the file states none or a wrong one.
        zones_encoding: For `zones`. Text encoding, where it is guessed wrongly.
        zones_where: For `zones`. Use only the rows where, say, year=2024 or 'demand>0'.
            Several go in a list.
        existing_layer: For `existing`. Layer, sheet, folder or band, in a file with
            several. Several go in a list.
        existing_crs: For `existing`. CRS, where the file states none or a wrong one.
        existing_encoding: For `existing`. Text encoding, where it is guessed wrongly.
        existing_where: For `existing`. Use only the rows where, say, year=2024 or
            'demand>0'. Several go in a list.
        candidates_layer: For `candidates`. Layer, sheet, folder or band, in a file with
            several. Several go in a list.
        candidates_crs: For `candidates`. CRS, where the file states none or a wrong one.
        candidates_encoding: For `candidates`. Text encoding, where it is guessed wrongly.
        candidates_where: For `candidates`. Use only the rows where, say, year=2024 or
            'demand>0'. Several go in a list.
        exclude_layer: For `exclude`. Layer, sheet, folder or band, in a file with several.
            Several go in a list.
        exclude_crs: For `exclude`. CRS, where the file states none or a wrong one.
        exclude_encoding: For `exclude`. Text encoding, where it is guessed wrongly.
        exclude_where: For `exclude`. Use only the rows where, say, year=2024 or 'demand>0'.
            Several go in a list.
        start_layer: For `start`. Layer, sheet, folder or band, in a file with several.
            Several go in a list.
        start_crs: For `start`. CRS, where the file states none or a wrong one.
        start_encoding: For `start`. Text encoding, where it is guessed wrongly.
        start_where: For `start`. Use only the rows where, say, year=2024 or 'demand>0'.
            Several go in a list.
        roads_layer: For `roads`. Layer, sheet, folder or band, in a file with several.
            Several go in a list.
        roads_crs: For `roads`. CRS, where the file states none or a wrong one.
        roads_encoding: For `roads`. Text encoding, where it is guessed wrongly.
        roads_where: For `roads`. Use only the rows where, say, year=2024 or 'demand>0'.
            Several go in a list.
        matrix_layer: For `matrix`. Layer, sheet, folder or band, in a file with several.
            Several go in a list.
        matrix_crs: For `matrix`. CRS, where the file states none or a wrong one.
        matrix_encoding: For `matrix`. Text encoding, where it is guessed wrongly.
        matrix_where: For `matrix`. Use only the rows where, say, year=2024 or 'demand>0'.
            Several go in a list.
        sources_layer: For `sources`. Layer, sheet, folder or band, in a file with several.
            Several go in a list.
        sources_crs: For `sources`. CRS, where the file states none or a wrong one.
        sources_encoding: For `sources`. Text encoding, where it is guessed wrongly.
        sources_where: For `sources`. Use only the rows where, say, year=2024 or 'demand>0'.
            Several go in a list.
        inbound_matrix_layer: For `inbound_matrix`. Layer, sheet, folder or band, in a file
            with several. Several go in a list.
        inbound_matrix_crs: For `inbound_matrix`. CRS, where the file states none or a wrong
            one.
        inbound_matrix_encoding: For `inbound_matrix`. Text encoding, where it is guessed
            wrongly.
        inbound_matrix_where: For `inbound_matrix`. Use only the rows where, say, year=2024
            or 'demand>0'. Several go in a list.
        friction_layer: For `friction`. Layer, sheet, folder or band, in a file with
            several. Several go in a list.
        friction_crs: For `friction`. CRS, where the file states none or a wrong one.
        friction_encoding: For `friction`. Text encoding, where it is guessed wrongly.
        friction_where: For `friction`. Use only the rows where, say, year=2024 or
            'demand>0'. Several go in a list.
        land_cover_layer: For `land_cover`. Layer, sheet, folder or band, in a file with
            several. Several go in a list.
        land_cover_crs: For `land_cover`. CRS, where the file states none or a wrong one.
        land_cover_encoding: For `land_cover`. Text encoding, where it is guessed wrongly.
        land_cover_where: For `land_cover`. Use only the rows where, say, year=2024 or
            'demand>0'. Several go in a list.
        land_speeds_layer: For `land_speeds`. Layer, sheet, folder or band, in a file with
            several. Several go in a list.
        land_speeds_crs: For `land_speeds`. CRS, where the file states none or a wrong one.
        land_speeds_encoding: For `land_speeds`. Text encoding, where it is guessed wrongly.
        land_speeds_where: For `land_speeds`. Use only the rows where, say, year=2024 or
            'demand>0'. Several go in a list.
        elevation_layer: For `elevation`. Layer, sheet, folder or band, in a file with
            several. Several go in a list.
        elevation_crs: For `elevation`. CRS, where the file states none or a wrong one.
        elevation_encoding: For `elevation`. Text encoding, where it is guessed wrongly.
        elevation_where: For `elevation`. Use only the rows where, say, year=2024 or
            'demand>0'. Several go in a list.
        barriers_layer: For `barriers`. Layer, sheet, folder or band, in a file with
            several. Several go in a list.
        barriers_crs: For `barriers`. CRS, where the file states none or a wrong one.
        barriers_encoding: For `barriers`. Text encoding, where it is guessed wrongly.
        barriers_where: For `barriers`. Use only the rows where, say, year=2024 or
            'demand>0'. Several go in a list.
        competitors_layer: For `competitors`. Layer, sheet, folder or band, in a file with
            several. Several go in a list.
        competitors_crs: For `competitors`. CRS, where the file states none or a wrong one.
        competitors_encoding: For `competitors`. Text encoding, where it is guessed wrongly.
        competitors_where: For `competitors`. Use only the rows where, say, year=2024 or
            'demand>0'. Several go in a list.
        customers_join: For `customers`. Adds this file's fields, or its geometry, by a key:
            places to postcodes, prices to boundaries.
        zones_join: For `zones`. Adds this file's fields, or its geometry, by a key: places
            to postcodes, prices to boundaries.
        customers_key: For `customers_join`. The field to join by, or A=B where the joined
            file calls it B. Several go in a list.
        zones_key: For `zones_join`. The field to join by, or A=B where the joined file
            calls it B. Several go in a list.
        customers_join_layer: For `customers_join`. Layer, sheet, folder or band, in a file
            with several. Several go in a list.
        customers_join_crs: For `customers_join`. CRS, where the file states none or a wrong
            one.
        customers_join_encoding: For `customers_join`. Text encoding, where it is guessed
            wrongly.
        zones_join_layer: For `zones_join`. Layer, sheet, folder or band, in a file with
            several. Several go in a list.
        zones_join_crs: For `zones_join`. CRS, where the file states none or a wrong one.
        zones_join_encoding: For `zones_join`. Text encoding, where it is guessed wrongly.
        plan_layer: For `plan`. Layer, sheet, folder or band, in a file with several.
            Several go in a list.
        plan_crs: For `plan`. CRS, where the file states none or a wrong one.
        plan_encoding: For `plan`. Text encoding, where it is guessed wrongly.
        plan_where: For `plan`. Use only the rows where, say, year=2024 or 'demand>0'.
            Several go in a list.
    """

def evaluate(
    customers: Layer | None = None,
    zones: Layer | None = None,
    *,
    plan: Layer | Plan | None = None,
    on_progress: Callable[[Step], None] | None = None,
    on_phase: Callable[[str], None] | None = None,
    cancelled: Callable[[], bool] | None = None,
    existing: Layer | None = None,
    candidates: Layer | None = None,
    exclude: Layer | Sequence[Layer] | None = None,
    start: Layer | None = None,
    roads: Layer | None = None,
    matrix: Layer | None = None,
    sources: Layer | None = None,
    inbound_matrix: Layer | None = None,
    friction: File | None = None,
    land_cover: File | None = None,
    land_speeds: Layer | None = None,
    elevation: File | None = None,
    barriers: Layer | Sequence[Layer] | None = None,
    competitors: Layer | None = None,
    weight: str | None = None,
    cost: str | float | None = None,
    facilities: int | str | tuple[int, int] | range | None = 'auto',
    rate: float | None = 1.0,
    unit: Literal['km', 'm', 'mi', 'ft', 'min', 'h'] | None = 'km',
    cost_factor: float | None = 1.0,
    outside_cost: float | None = None,
    overlap: Literal['smallest', 'cheapest', 'dearest'] | None = 'smallest',
    metric: Literal['euclidean', 'manhattan'] | None = 'euclidean',
    grid_angle: float | None = 0.0,
    crs: str | int | CRS | None = None,
    customer_id: str | None = None,
    zone_id: str | None = None,
    skip_invalid: bool | None = False,
    candidate_cost: str | None = None,
    max_distance: float | None = None,
    unserved_cost: float | None = None,
    capacity: float | None = None,
    capacity_field: str | None = None,
    single_source: bool | None = False,
    method: Literal['certified', 'cooper', 'annealing'] | None = 'certified',
    relocate: Literal['exact', 'centroid'] | None = 'exact',
    restarts: int | None = 1,
    gap: float | None = 0.001,
    time_limit: float | None = None,
    seed: int | None = 0,
    speed: str | float | None = None,
    speed_unit: Literal['kmh', 'mph'] | None = 'kmh',
    detour: float | None = 1.0,
    travel: Literal['car', 'bike', 'walk'] | None = 'car',
    direction: Literal['outbound', 'inbound', 'round-trip'] | None = 'outbound',
    oneway: str | None = None,
    oneway_forward: str | None = None,
    oneway_backward: str | None = None,
    access_speed: float | None = None,
    roads_join: Literal['vertices', 'crossings'] | None = 'vertices',
    roads_tolerance: float | None = None,
    matrix_from: str | None = None,
    matrix_to: str | None = None,
    matrix_value: str | None = None,
    matrix_unit: Literal['auto', 'km', 'm', 'mi', 'ft', 's', 'min', 'h', 'ms'] | None = 'auto',
    candidate_id: str | None = None,
    existing_id: str | None = None,
    objective: Literal['cost', 'coverage', 'fewest', 'minimax', 'share', 'equity'] | None = 'cost',
    cover_share: float | None = 1.0,
    max_distance_field: str | None = None,
    zone_name: str | None = None,
    site_name: str | None = None,
    customer_name: str | None = None,
    title: str | None = None,
    currency: str | None = None,
    period: str | None = None,
    setback: float | None = 0.0,
    leeway: float | None = 0.01,
    load: str | None = None,
    size: str | Sequence[str | Sequence[float]] | None = None,
    trust_coordinates: bool | None = False,
    pace: Literal['typical', 'limit'] | None = 'typical',
    running_cost: str | float | None = None,
    close: int | str | tuple[int, int] | range | None = 0,
    closing_cost: str | float | None = None,
    keep: str | Sequence[str] | None = None,
    total: int | str | tuple[int, int] | range | None = None,
    min_load: float | None = 0.0,
    budget: float | None = None,
    source_id: str | None = None,
    inbound_rate: float | None = None,
    source_cost: str | None = None,
    source_capacity: str | None = None,
    handling: str | float | None = None,
    decay: str | None = None,
    competitor_id: str | None = None,
    attraction: str | None = None,
    new_attraction: float | None = None,
    aversion: float | None = 1.0,
    x: str | None = None,
    y: str | None = None,
    decimal: Literal['point', 'comma', '.', ','] | None = None,
    density: bool | None = False,
    out: File | None = None,
    report: File | None = None,
    times: File | None = None,
    tiles: str | None = None,
    overwrite: bool | None = False,
    study: File | None = None,
    save_study: File | None = None,
    customers_layer: str | Sequence[str] | None = None,
    customers_crs: str | int | CRS | None = None,
    customers_encoding: str | None = None,
    customers_where: str | Sequence[str] | None = None,
    zones_layer: str | Sequence[str] | None = None,
    zones_crs: str | int | CRS | None = None,
    zones_encoding: str | None = None,
    zones_where: str | Sequence[str] | None = None,
    existing_layer: str | Sequence[str] | None = None,
    existing_crs: str | int | CRS | None = None,
    existing_encoding: str | None = None,
    existing_where: str | Sequence[str] | None = None,
    candidates_layer: str | Sequence[str] | None = None,
    candidates_crs: str | int | CRS | None = None,
    candidates_encoding: str | None = None,
    candidates_where: str | Sequence[str] | None = None,
    exclude_layer: str | Sequence[str] | None = None,
    exclude_crs: str | int | CRS | None = None,
    exclude_encoding: str | None = None,
    exclude_where: str | Sequence[str] | None = None,
    start_layer: str | Sequence[str] | None = None,
    start_crs: str | int | CRS | None = None,
    start_encoding: str | None = None,
    start_where: str | Sequence[str] | None = None,
    roads_layer: str | Sequence[str] | None = None,
    roads_crs: str | int | CRS | None = None,
    roads_encoding: str | None = None,
    roads_where: str | Sequence[str] | None = None,
    matrix_layer: str | Sequence[str] | None = None,
    matrix_crs: str | int | CRS | None = None,
    matrix_encoding: str | None = None,
    matrix_where: str | Sequence[str] | None = None,
    sources_layer: str | Sequence[str] | None = None,
    sources_crs: str | int | CRS | None = None,
    sources_encoding: str | None = None,
    sources_where: str | Sequence[str] | None = None,
    inbound_matrix_layer: str | Sequence[str] | None = None,
    inbound_matrix_crs: str | int | CRS | None = None,
    inbound_matrix_encoding: str | None = None,
    inbound_matrix_where: str | Sequence[str] | None = None,
    friction_layer: str | Sequence[str] | None = None,
    friction_crs: str | int | CRS | None = None,
    friction_encoding: str | None = None,
    friction_where: str | Sequence[str] | None = None,
    land_cover_layer: str | Sequence[str] | None = None,
    land_cover_crs: str | int | CRS | None = None,
    land_cover_encoding: str | None = None,
    land_cover_where: str | Sequence[str] | None = None,
    land_speeds_layer: str | Sequence[str] | None = None,
    land_speeds_crs: str | int | CRS | None = None,
    land_speeds_encoding: str | None = None,
    land_speeds_where: str | Sequence[str] | None = None,
    elevation_layer: str | Sequence[str] | None = None,
    elevation_crs: str | int | CRS | None = None,
    elevation_encoding: str | None = None,
    elevation_where: str | Sequence[str] | None = None,
    barriers_layer: str | Sequence[str] | None = None,
    barriers_crs: str | int | CRS | None = None,
    barriers_encoding: str | None = None,
    barriers_where: str | Sequence[str] | None = None,
    competitors_layer: str | Sequence[str] | None = None,
    competitors_crs: str | int | CRS | None = None,
    competitors_encoding: str | None = None,
    competitors_where: str | Sequence[str] | None = None,
    customers_join: Layer | None = None,
    zones_join: Layer | None = None,
    customers_key: str | Sequence[str] | None = None,
    zones_key: str | Sequence[str] | None = None,
    customers_join_layer: str | Sequence[str] | None = None,
    customers_join_crs: str | int | CRS | None = None,
    customers_join_encoding: str | None = None,
    zones_join_layer: str | Sequence[str] | None = None,
    zones_join_crs: str | int | CRS | None = None,
    zones_join_encoding: str | None = None,
    plan_layer: str | Sequence[str] | None = None,
    plan_crs: str | int | CRS | None = None,
    plan_encoding: str | None = None,
    plan_where: str | Sequence[str] | None = None,
) -> Plan:
    """Price a given plan under the same rules as `solve`, land included, and hold it against the best.

    A plan that breaks rules is still priced, and its `violations` name them.

    >>> import pandas as pd
    >>> towns = pd.DataFrame({"x": [0, 400, 1000], "y": [0, 0, 0], "weight": [1, 5, 1]})
    >>> mine = evaluate(towns, plan=pd.DataFrame({"x": [0], "y": [0]}))
    >>> round(mine.total_cost), round(mine.regret)
    (3000, 2000)

    Args:
        customers: Points, a table of them, or a raster: who is to be served.
        zones: Polygons with a cost, or a raster: where facilities may stand. Default:
            anywhere, for free.
        plan: A plan to price: a result, any points, or a table of candidates' ids. It may
            be a `Plan`.
        on_progress: Gets each step of the search for the best plan.
        on_phase: Gets a line of text as each phase begins, such as 'Building the road
            graph'.
        cancelled: Once it returns true, or at Ctrl-C, that search ends with the best plan
            so far.
        existing: Today's facilities, which pay for no land. They stay unless `close` is
            given.
        candidates: Build only at these points.
        exclude: Polygons where nothing may be built. Several go in a list.
        start: Points that Cooper's method starts from. Default: random.
        roads: Lines, or an OpenStreetMap .osm.pbf, to travel along. Default: straight
            lines.
        matrix: Distances or times from sites to customers, long or wide. Layers then need
            no coordinates.
        sources: Plants, ports or suppliers, whose goods reach the customers through the
            facilities.
        inbound_matrix: With `matrix`: distances or times from sources to sites.
        friction: A raster of minutes for each metre, to travel over. No-data cannot be
            crossed.
        land_cover: Instead: a raster of classes, to travel over at the speeds of a table.
        land_speeds: That table: 'class', 'speed' in km/h and, optionally, 'mode', as in
            AccessMod.
        elevation: A raster of heights in metres. Slopes then slow the walking over terrain.
        barriers: Lines or polygons on the terrain that only a road can cross. Several go in
            a list.
        competitors: For `objective` share: the sites of others, which customers also choose
            among.
        weight: Customers' demand. Default: 'weight' or 'demand', else 1 each.
        cost: Cost of one facility in a zone: a field, or one number for all. Default:
            'fixed_cost' or 'cost'.
        facilities: New facilities: N, MIN..MAX, or auto for the cheapest number.
        rate: Cost per unit of weight per unit of distance, in the period of the land's
            cost. For example, 10 kg a year for each person, at 0.002 a kg for each km, is a
            rate of 0.02.
        unit: Unit of the rate, the radius and reported distances: a length, or a time.
        cost_factor: Multiplies land costs, such as floor area for a price per m².
        outside_cost: Opens land in no zone, at this cost. Default: closed.
        overlap: Which zone applies where zones overlap.
        metric: Straight lines, or along a street grid.
        grid_angle: Turns the Manhattan grid, in degrees clockwise from north.
        crs: Projected CRS that a street grid is drawn in. Default: chosen to fit the data.
        customer_id: Names customers in the matrix and the output. Default: the row number.
        zone_id: Names zones in the output. Default: the row number.
        skip_invalid: Drop and count rows with no geometry or no usable weight.
        candidate_cost: Cost of building at a candidate. Default: its zone's.
        max_distance: No customer is served from farther away than this.
        unserved_cost: Allows leaving demand unserved, at this price per unit.
        capacity: Most demand that one facility can serve.
        capacity_field: Field of zones, candidates or existing sites with their capacity.
        single_source: Never split a customer's demand between facilities.
        method: Only certified proves how close its plan is to the best.
        relocate: Move each facility to its best site, or to the centroid.
        restarts: Number of starts; the best plan is kept.
        gap: Stop once this relative gap is proven: 0.001 is 0.1%.
        time_limit: Stop after this many seconds, with the best plan so far. Slow runner-ups
            and the like are skipped.
        seed: The same input, options and seed give the same plan.
        speed: For `unit` min or h: a number, or a field of the roads. Default: 'speed' or
            'maxspeed'.
        speed_unit: Unit of the speed.
        detour: Without roads, multiplies distances: about 1.3 is usual.
        travel: Which roads may be used, and their usual speeds.
        direction: On roads, terrain or a matrix: from the facility, to it, or there and
            back.
        oneway: Marks one-way roads. Default: 'oneway'.
        oneway_forward: With commas between. Default: yes, 1, FT, F and the like.
        oneway_backward: With commas between. Default: -1, TF, T and the like.
        access_speed: In km/h, between a point and its nearest road. Default: 15, or 5 on
            foot.
        roads_join: Lines join at shared vertices, so bridges do not; or also wherever they
            cross.
        roads_tolerance: An end joins a line within this many metres. Default: 0.01.
        matrix_from: Column of the sites' ids, if it is not recognised.
        matrix_to: Column of the customers' ids, if it is not recognised.
        matrix_value: Column of distances or times. Default: one that suits the unit.
        matrix_unit: Unit of the matrix. Auto is what its column's name says, or else
            `unit`.
        candidate_id: Names candidates in the matrix and the output.
        existing_id: Names existing sites in the matrix and the output.
        objective: Least cost, most demand covered, fewest sites, shortest longest trip,
            market share, or fair trips.
        cover_share: For the fewest sites: the share of the weight to have within the
            radius. 0.95 is 95%.
        max_distance_field: Each customer's own radius. Empty cells take the service radius.
        zone_name: What zones are called. Default: a field such as 'name' or 'town'.
        site_name: What candidates and existing sites are called. Default: a field such as
            'name'.
        customer_name: Calls each facility after its nearest customer, as where they are
            towns.
        title: Heads the summary and the report.
        currency: Shown with costs, such as $ or EUR.
        period: What the costs cover, such as year.
        setback: Keeps facilities this many metres inside their zone, and from exclusions.
        leeway: Maps where each facility could stand for this share of the total more. 0: no
            leeway or runner-ups.
        load: What each customer takes of a capacity. Default: its weight.
        size: CAPACITY:FACTOR[:BUILD]: holds CAPACITY, and costs FACTOR times its land's
            cost, plus BUILD.
        trust_coordinates: Only warn where layers lie far apart, or look swapped.
        pace: On roads: allow for real driving, junctions, signals and surface; or drive at
            the limit.
        running_cost: What an existing site costs while it is open: a field, or a number.
        close: How many existing sites close: N, MIN..MAX, or auto for the cheapest.
        closing_cost: Paid for each site that closes: a field, or a number. Negative where
            leaving brings money.
        keep: Existing sites that may not close, such as owned=yes or 'name=A|B'.
        total: How many are open in the end, old and new: N or MIN..MAX.
        min_load: The least that each new facility, and each that could close, must serve.
        budget: The most that the new facilities' fixed costs may add up to.
        source_id: Names sources in the inbound matrix and the output.
        inbound_rate: As the rate, between a source and a facility. Default: the rate.
        source_cost: Each source's price for a unit of weight.
        source_capacity: The most weight that each source supplies.
        handling: For each unit of weight that a facility serves: a field of the zones or
            sites, or a number.
        decay: For coverage and share: linear:A:B, exp:D or power:P[:NEAR]. NEAR defaults to
            100 m, or 1 min.
        competitor_id: Names competitors in the matrix and the output.
        attraction: How strongly a site pulls, such as its floor area: a field of
            competitors, sites or zones.
        new_attraction: Where no field gives one. Default: 1.
        aversion: For equity: higher gives more weight to the worst served.
        x: Column of x or longitude, where its name is not recognised.
        y: Column of y or latitude, where its name is not recognised.
        decimal: 'point' or 'comma': settles numbers such as 1,234.
        density: The cells of a raster of customers hold people per km², not counts.
        out: File for the result: .gpkg, .shp, .geojson, .fgb, .parquet, .csv or .xlsx.
        report: HTML file for the report.
        times: GeoTIFF for each cell's minutes from its nearest facility, over terrain.
        tiles: Basemap for the report: a provider's name, or a URL with {z}, {x} and {y}.
        overwrite: Replace output files that exist.
        study: A TOML file of these options, with paths that are relative to it. Any given
            here override it.
        save_study: Write this run's inputs and options, without its outputs, as a study
            file.
        customers_layer: For `customers`. Layer, sheet, folder or band, in a file with
            several. Several go in a list.
        customers_crs: For `customers`. CRS, where the file states none or a wrong one.
        customers_encoding: For `customers`. Text encoding, where it is guessed wrongly.
        customers_where: For `customers`. Use only the rows where, say, year=2024 or
            'demand>0'. Several go in a list.
        zones_layer: For `zones`. Layer, sheet, folder or band, in a file with several.
            Several go in a list.
        zones_crs: For `zones`. CRS, where the file states none or a wrong one.
        zones_encoding: For `zones`. Text encoding, where it is guessed wrongly.
        zones_where: For `zones`. Use only the rows where, say, year=2024 or 'demand>0'.
            Several go in a list.
        existing_layer: For `existing`. Layer, sheet, folder or band, in a file with
            several. Several go in a list.
        existing_crs: For `existing`. CRS, where the file states none or a wrong one.
        existing_encoding: For `existing`. Text encoding, where it is guessed wrongly.
        existing_where: For `existing`. Use only the rows where, say, year=2024 or
            'demand>0'. Several go in a list.
        candidates_layer: For `candidates`. Layer, sheet, folder or band, in a file with
            several. Several go in a list.
        candidates_crs: For `candidates`. CRS, where the file states none or a wrong one.
        candidates_encoding: For `candidates`. Text encoding, where it is guessed wrongly.
        candidates_where: For `candidates`. Use only the rows where, say, year=2024 or
            'demand>0'. Several go in a list.
        exclude_layer: For `exclude`. Layer, sheet, folder or band, in a file with several.
            Several go in a list.
        exclude_crs: For `exclude`. CRS, where the file states none or a wrong one.
        exclude_encoding: For `exclude`. Text encoding, where it is guessed wrongly.
        exclude_where: For `exclude`. Use only the rows where, say, year=2024 or 'demand>0'.
            Several go in a list.
        start_layer: For `start`. Layer, sheet, folder or band, in a file with several.
            Several go in a list.
        start_crs: For `start`. CRS, where the file states none or a wrong one.
        start_encoding: For `start`. Text encoding, where it is guessed wrongly.
        start_where: For `start`. Use only the rows where, say, year=2024 or 'demand>0'.
            Several go in a list.
        roads_layer: For `roads`. Layer, sheet, folder or band, in a file with several.
            Several go in a list.
        roads_crs: For `roads`. CRS, where the file states none or a wrong one.
        roads_encoding: For `roads`. Text encoding, where it is guessed wrongly.
        roads_where: For `roads`. Use only the rows where, say, year=2024 or 'demand>0'.
            Several go in a list.
        matrix_layer: For `matrix`. Layer, sheet, folder or band, in a file with several.
            Several go in a list.
        matrix_crs: For `matrix`. CRS, where the file states none or a wrong one.
        matrix_encoding: For `matrix`. Text encoding, where it is guessed wrongly.
        matrix_where: For `matrix`. Use only the rows where, say, year=2024 or 'demand>0'.
            Several go in a list.
        sources_layer: For `sources`. Layer, sheet, folder or band, in a file with several.
            Several go in a list.
        sources_crs: For `sources`. CRS, where the file states none or a wrong one.
        sources_encoding: For `sources`. Text encoding, where it is guessed wrongly.
        sources_where: For `sources`. Use only the rows where, say, year=2024 or 'demand>0'.
            Several go in a list.
        inbound_matrix_layer: For `inbound_matrix`. Layer, sheet, folder or band, in a file
            with several. Several go in a list.
        inbound_matrix_crs: For `inbound_matrix`. CRS, where the file states none or a wrong
            one.
        inbound_matrix_encoding: For `inbound_matrix`. Text encoding, where it is guessed
            wrongly.
        inbound_matrix_where: For `inbound_matrix`. Use only the rows where, say, year=2024
            or 'demand>0'. Several go in a list.
        friction_layer: For `friction`. Layer, sheet, folder or band, in a file with
            several. Several go in a list.
        friction_crs: For `friction`. CRS, where the file states none or a wrong one.
        friction_encoding: For `friction`. Text encoding, where it is guessed wrongly.
        friction_where: For `friction`. Use only the rows where, say, year=2024 or
            'demand>0'. Several go in a list.
        land_cover_layer: For `land_cover`. Layer, sheet, folder or band, in a file with
            several. Several go in a list.
        land_cover_crs: For `land_cover`. CRS, where the file states none or a wrong one.
        land_cover_encoding: For `land_cover`. Text encoding, where it is guessed wrongly.
        land_cover_where: For `land_cover`. Use only the rows where, say, year=2024 or
            'demand>0'. Several go in a list.
        land_speeds_layer: For `land_speeds`. Layer, sheet, folder or band, in a file with
            several. Several go in a list.
        land_speeds_crs: For `land_speeds`. CRS, where the file states none or a wrong one.
        land_speeds_encoding: For `land_speeds`. Text encoding, where it is guessed wrongly.
        land_speeds_where: For `land_speeds`. Use only the rows where, say, year=2024 or
            'demand>0'. Several go in a list.
        elevation_layer: For `elevation`. Layer, sheet, folder or band, in a file with
            several. Several go in a list.
        elevation_crs: For `elevation`. CRS, where the file states none or a wrong one.
        elevation_encoding: For `elevation`. Text encoding, where it is guessed wrongly.
        elevation_where: For `elevation`. Use only the rows where, say, year=2024 or
            'demand>0'. Several go in a list.
        barriers_layer: For `barriers`. Layer, sheet, folder or band, in a file with
            several. Several go in a list.
        barriers_crs: For `barriers`. CRS, where the file states none or a wrong one.
        barriers_encoding: For `barriers`. Text encoding, where it is guessed wrongly.
        barriers_where: For `barriers`. Use only the rows where, say, year=2024 or
            'demand>0'. Several go in a list.
        competitors_layer: For `competitors`. Layer, sheet, folder or band, in a file with
            several. Several go in a list.
        competitors_crs: For `competitors`. CRS, where the file states none or a wrong one.
        competitors_encoding: For `competitors`. Text encoding, where it is guessed wrongly.
        competitors_where: For `competitors`. Use only the rows where, say, year=2024 or
            'demand>0'. Several go in a list.
        customers_join: For `customers`. Adds this file's fields, or its geometry, by a key:
            places to postcodes, prices to boundaries.
        zones_join: For `zones`. Adds this file's fields, or its geometry, by a key: places
            to postcodes, prices to boundaries.
        customers_key: For `customers_join`. The field to join by, or A=B where the joined
            file calls it B. Several go in a list.
        zones_key: For `zones_join`. The field to join by, or A=B where the joined file
            calls it B. Several go in a list.
        customers_join_layer: For `customers_join`. Layer, sheet, folder or band, in a file
            with several. Several go in a list.
        customers_join_crs: For `customers_join`. CRS, where the file states none or a wrong
            one.
        customers_join_encoding: For `customers_join`. Text encoding, where it is guessed
            wrongly.
        zones_join_layer: For `zones_join`. Layer, sheet, folder or band, in a file with
            several. Several go in a list.
        zones_join_crs: For `zones_join`. CRS, where the file states none or a wrong one.
        zones_join_encoding: For `zones_join`. Text encoding, where it is guessed wrongly.
        plan_layer: For `plan`. Layer, sheet, folder or band, in a file with several.
            Several go in a list.
        plan_crs: For `plan`. CRS, where the file states none or a wrong one.
        plan_encoding: For `plan`. Text encoding, where it is guessed wrongly.
        plan_where: For `plan`. Use only the rows where, say, year=2024 or 'demand>0'.
            Several go in a list.
    """

def solve(
    customers: Layer | None = None,
    zones: Layer | None = None,
    *,
    on_progress: Callable[[Step], None] | None = None,
    on_phase: Callable[[str], None] | None = None,
    cancelled: Callable[[], bool] | None = None,
    existing: Layer | None = None,
    candidates: Layer | None = None,
    exclude: Layer | Sequence[Layer] | None = None,
    start: Layer | None = None,
    roads: Layer | None = None,
    matrix: Layer | None = None,
    sources: Layer | None = None,
    inbound_matrix: Layer | None = None,
    friction: File | None = None,
    land_cover: File | None = None,
    land_speeds: Layer | None = None,
    elevation: File | None = None,
    barriers: Layer | Sequence[Layer] | None = None,
    competitors: Layer | None = None,
    weight: str | None = None,
    cost: str | float | None = None,
    facilities: int | str | tuple[int, int] | range | None = 'auto',
    rate: float | None = 1.0,
    unit: Literal['km', 'm', 'mi', 'ft', 'min', 'h'] | None = 'km',
    cost_factor: float | None = 1.0,
    outside_cost: float | None = None,
    overlap: Literal['smallest', 'cheapest', 'dearest'] | None = 'smallest',
    metric: Literal['euclidean', 'manhattan'] | None = 'euclidean',
    grid_angle: float | None = 0.0,
    crs: str | int | CRS | None = None,
    customer_id: str | None = None,
    zone_id: str | None = None,
    skip_invalid: bool | None = False,
    candidate_cost: str | None = None,
    max_distance: float | None = None,
    unserved_cost: float | None = None,
    capacity: float | None = None,
    capacity_field: str | None = None,
    single_source: bool | None = False,
    method: Literal['certified', 'cooper', 'annealing'] | None = 'certified',
    relocate: Literal['exact', 'centroid'] | None = 'exact',
    restarts: int | None = 1,
    gap: float | None = 0.001,
    time_limit: float | None = None,
    seed: int | None = 0,
    speed: str | float | None = None,
    speed_unit: Literal['kmh', 'mph'] | None = 'kmh',
    detour: float | None = 1.0,
    travel: Literal['car', 'bike', 'walk'] | None = 'car',
    direction: Literal['outbound', 'inbound', 'round-trip'] | None = 'outbound',
    oneway: str | None = None,
    oneway_forward: str | None = None,
    oneway_backward: str | None = None,
    access_speed: float | None = None,
    roads_join: Literal['vertices', 'crossings'] | None = 'vertices',
    roads_tolerance: float | None = None,
    matrix_from: str | None = None,
    matrix_to: str | None = None,
    matrix_value: str | None = None,
    matrix_unit: Literal['auto', 'km', 'm', 'mi', 'ft', 's', 'min', 'h', 'ms'] | None = 'auto',
    candidate_id: str | None = None,
    existing_id: str | None = None,
    objective: Literal['cost', 'coverage', 'fewest', 'minimax', 'share', 'equity'] | None = 'cost',
    cover_share: float | None = 1.0,
    max_distance_field: str | None = None,
    zone_name: str | None = None,
    site_name: str | None = None,
    customer_name: str | None = None,
    title: str | None = None,
    currency: str | None = None,
    period: str | None = None,
    setback: float | None = 0.0,
    leeway: float | None = 0.01,
    load: str | None = None,
    size: str | Sequence[str | Sequence[float]] | None = None,
    trust_coordinates: bool | None = False,
    pace: Literal['typical', 'limit'] | None = 'typical',
    running_cost: str | float | None = None,
    close: int | str | tuple[int, int] | range | None = 0,
    closing_cost: str | float | None = None,
    keep: str | Sequence[str] | None = None,
    total: int | str | tuple[int, int] | range | None = None,
    min_load: float | None = 0.0,
    budget: float | None = None,
    source_id: str | None = None,
    inbound_rate: float | None = None,
    source_cost: str | None = None,
    source_capacity: str | None = None,
    handling: str | float | None = None,
    decay: str | None = None,
    competitor_id: str | None = None,
    attraction: str | None = None,
    new_attraction: float | None = None,
    aversion: float | None = 1.0,
    x: str | None = None,
    y: str | None = None,
    decimal: Literal['point', 'comma', '.', ','] | None = None,
    density: bool | None = False,
    out: File | None = None,
    report: File | None = None,
    times: File | None = None,
    tiles: str | None = None,
    overwrite: bool | None = False,
    study: File | None = None,
    save_study: File | None = None,
    customers_layer: str | Sequence[str] | None = None,
    customers_crs: str | int | CRS | None = None,
    customers_encoding: str | None = None,
    customers_where: str | Sequence[str] | None = None,
    zones_layer: str | Sequence[str] | None = None,
    zones_crs: str | int | CRS | None = None,
    zones_encoding: str | None = None,
    zones_where: str | Sequence[str] | None = None,
    existing_layer: str | Sequence[str] | None = None,
    existing_crs: str | int | CRS | None = None,
    existing_encoding: str | None = None,
    existing_where: str | Sequence[str] | None = None,
    candidates_layer: str | Sequence[str] | None = None,
    candidates_crs: str | int | CRS | None = None,
    candidates_encoding: str | None = None,
    candidates_where: str | Sequence[str] | None = None,
    exclude_layer: str | Sequence[str] | None = None,
    exclude_crs: str | int | CRS | None = None,
    exclude_encoding: str | None = None,
    exclude_where: str | Sequence[str] | None = None,
    start_layer: str | Sequence[str] | None = None,
    start_crs: str | int | CRS | None = None,
    start_encoding: str | None = None,
    start_where: str | Sequence[str] | None = None,
    roads_layer: str | Sequence[str] | None = None,
    roads_crs: str | int | CRS | None = None,
    roads_encoding: str | None = None,
    roads_where: str | Sequence[str] | None = None,
    matrix_layer: str | Sequence[str] | None = None,
    matrix_crs: str | int | CRS | None = None,
    matrix_encoding: str | None = None,
    matrix_where: str | Sequence[str] | None = None,
    sources_layer: str | Sequence[str] | None = None,
    sources_crs: str | int | CRS | None = None,
    sources_encoding: str | None = None,
    sources_where: str | Sequence[str] | None = None,
    inbound_matrix_layer: str | Sequence[str] | None = None,
    inbound_matrix_crs: str | int | CRS | None = None,
    inbound_matrix_encoding: str | None = None,
    inbound_matrix_where: str | Sequence[str] | None = None,
    friction_layer: str | Sequence[str] | None = None,
    friction_crs: str | int | CRS | None = None,
    friction_encoding: str | None = None,
    friction_where: str | Sequence[str] | None = None,
    land_cover_layer: str | Sequence[str] | None = None,
    land_cover_crs: str | int | CRS | None = None,
    land_cover_encoding: str | None = None,
    land_cover_where: str | Sequence[str] | None = None,
    land_speeds_layer: str | Sequence[str] | None = None,
    land_speeds_crs: str | int | CRS | None = None,
    land_speeds_encoding: str | None = None,
    land_speeds_where: str | Sequence[str] | None = None,
    elevation_layer: str | Sequence[str] | None = None,
    elevation_crs: str | int | CRS | None = None,
    elevation_encoding: str | None = None,
    elevation_where: str | Sequence[str] | None = None,
    barriers_layer: str | Sequence[str] | None = None,
    barriers_crs: str | int | CRS | None = None,
    barriers_encoding: str | None = None,
    barriers_where: str | Sequence[str] | None = None,
    competitors_layer: str | Sequence[str] | None = None,
    competitors_crs: str | int | CRS | None = None,
    competitors_encoding: str | None = None,
    competitors_where: str | Sequence[str] | None = None,
    customers_join: Layer | None = None,
    zones_join: Layer | None = None,
    customers_key: str | Sequence[str] | None = None,
    zones_key: str | Sequence[str] | None = None,
    customers_join_layer: str | Sequence[str] | None = None,
    customers_join_crs: str | int | CRS | None = None,
    customers_join_encoding: str | None = None,
    zones_join_layer: str | Sequence[str] | None = None,
    zones_join_crs: str | int | CRS | None = None,
    zones_join_encoding: str | None = None,
) -> Plan:
    """Find where to build, and how many, for the least fixed plus transport cost.

    Layers are paths, GeoDataFrames or DataFrames with coordinate columns. Bad input raises `InputError`,
    and constraints that no plan can meet raise `NoPlanError`.

    >>> import pandas as pd
    >>> towns = pd.DataFrame({"x": [0, 4, 10], "y": [0, 0, 0], "weight": [1, 5, 1]})
    >>> round(solve(towns, facilities=1).total_cost, 3)
    10.0

    Args:
        customers: Points, a table of them, or a raster: who is to be served.
        zones: Polygons with a cost, or a raster: where facilities may stand. Default:
            anywhere, for free.
        on_progress: Gets each step of the search.
        on_phase: Gets a line of text as each phase begins, such as 'Building the road
            graph'.
        cancelled: Once it returns true, or at Ctrl-C, the search ends with the best plan so
            far.
        existing: Today's facilities, which pay for no land. They stay unless `close` is
            given.
        candidates: Build only at these points.
        exclude: Polygons where nothing may be built. Several go in a list.
        start: Points that Cooper's method starts from. Default: random.
        roads: Lines, or an OpenStreetMap .osm.pbf, to travel along. Default: straight
            lines.
        matrix: Distances or times from sites to customers, long or wide. Layers then need
            no coordinates.
        sources: Plants, ports or suppliers, whose goods reach the customers through the
            facilities.
        inbound_matrix: With `matrix`: distances or times from sources to sites.
        friction: A raster of minutes for each metre, to travel over. No-data cannot be
            crossed.
        land_cover: Instead: a raster of classes, to travel over at the speeds of a table.
        land_speeds: That table: 'class', 'speed' in km/h and, optionally, 'mode', as in
            AccessMod.
        elevation: A raster of heights in metres. Slopes then slow the walking over terrain.
        barriers: Lines or polygons on the terrain that only a road can cross. Several go in
            a list.
        competitors: For `objective` share: the sites of others, which customers also choose
            among.
        weight: Customers' demand. Default: 'weight' or 'demand', else 1 each.
        cost: Cost of one facility in a zone: a field, or one number for all. Default:
            'fixed_cost' or 'cost'.
        facilities: New facilities: N, MIN..MAX, or auto for the cheapest number.
        rate: Cost per unit of weight per unit of distance, in the period of the land's
            cost. For example, 10 kg a year for each person, at 0.002 a kg for each km, is a
            rate of 0.02.
        unit: Unit of the rate, the radius and reported distances: a length, or a time.
        cost_factor: Multiplies land costs, such as floor area for a price per m².
        outside_cost: Opens land in no zone, at this cost. Default: closed.
        overlap: Which zone applies where zones overlap.
        metric: Straight lines, or along a street grid.
        grid_angle: Turns the Manhattan grid, in degrees clockwise from north.
        crs: Projected CRS that a street grid is drawn in. Default: chosen to fit the data.
        customer_id: Names customers in the matrix and the output. Default: the row number.
        zone_id: Names zones in the output. Default: the row number.
        skip_invalid: Drop and count rows with no geometry or no usable weight.
        candidate_cost: Cost of building at a candidate. Default: its zone's.
        max_distance: No customer is served from farther away than this.
        unserved_cost: Allows leaving demand unserved, at this price per unit.
        capacity: Most demand that one facility can serve.
        capacity_field: Field of zones, candidates or existing sites with their capacity.
        single_source: Never split a customer's demand between facilities.
        method: Only certified proves how close its plan is to the best.
        relocate: Move each facility to its best site, or to the centroid.
        restarts: Number of starts; the best plan is kept.
        gap: Stop once this relative gap is proven: 0.001 is 0.1%.
        time_limit: Stop after this many seconds, with the best plan so far. Slow runner-ups
            and the like are skipped.
        seed: The same input, options and seed give the same plan.
        speed: For `unit` min or h: a number, or a field of the roads. Default: 'speed' or
            'maxspeed'.
        speed_unit: Unit of the speed.
        detour: Without roads, multiplies distances: about 1.3 is usual.
        travel: Which roads may be used, and their usual speeds.
        direction: On roads, terrain or a matrix: from the facility, to it, or there and
            back.
        oneway: Marks one-way roads. Default: 'oneway'.
        oneway_forward: With commas between. Default: yes, 1, FT, F and the like.
        oneway_backward: With commas between. Default: -1, TF, T and the like.
        access_speed: In km/h, between a point and its nearest road. Default: 15, or 5 on
            foot.
        roads_join: Lines join at shared vertices, so bridges do not; or also wherever they
            cross.
        roads_tolerance: An end joins a line within this many metres. Default: 0.01.
        matrix_from: Column of the sites' ids, if it is not recognised.
        matrix_to: Column of the customers' ids, if it is not recognised.
        matrix_value: Column of distances or times. Default: one that suits the unit.
        matrix_unit: Unit of the matrix. Auto is what its column's name says, or else
            `unit`.
        candidate_id: Names candidates in the matrix and the output.
        existing_id: Names existing sites in the matrix and the output.
        objective: Least cost, most demand covered, fewest sites, shortest longest trip,
            market share, or fair trips.
        cover_share: For the fewest sites: the share of the weight to have within the
            radius. 0.95 is 95%.
        max_distance_field: Each customer's own radius. Empty cells take the service radius.
        zone_name: What zones are called. Default: a field such as 'name' or 'town'.
        site_name: What candidates and existing sites are called. Default: a field such as
            'name'.
        customer_name: Calls each facility after its nearest customer, as where they are
            towns.
        title: Heads the summary and the report.
        currency: Shown with costs, such as $ or EUR.
        period: What the costs cover, such as year.
        setback: Keeps facilities this many metres inside their zone, and from exclusions.
        leeway: Maps where each facility could stand for this share of the total more. 0: no
            leeway or runner-ups.
        load: What each customer takes of a capacity. Default: its weight.
        size: CAPACITY:FACTOR[:BUILD]: holds CAPACITY, and costs FACTOR times its land's
            cost, plus BUILD.
        trust_coordinates: Only warn where layers lie far apart, or look swapped.
        pace: On roads: allow for real driving, junctions, signals and surface; or drive at
            the limit.
        running_cost: What an existing site costs while it is open: a field, or a number.
        close: How many existing sites close: N, MIN..MAX, or auto for the cheapest.
        closing_cost: Paid for each site that closes: a field, or a number. Negative where
            leaving brings money.
        keep: Existing sites that may not close, such as owned=yes or 'name=A|B'.
        total: How many are open in the end, old and new: N or MIN..MAX.
        min_load: The least that each new facility, and each that could close, must serve.
        budget: The most that the new facilities' fixed costs may add up to.
        source_id: Names sources in the inbound matrix and the output.
        inbound_rate: As the rate, between a source and a facility. Default: the rate.
        source_cost: Each source's price for a unit of weight.
        source_capacity: The most weight that each source supplies.
        handling: For each unit of weight that a facility serves: a field of the zones or
            sites, or a number.
        decay: For coverage and share: linear:A:B, exp:D or power:P[:NEAR]. NEAR defaults to
            100 m, or 1 min.
        competitor_id: Names competitors in the matrix and the output.
        attraction: How strongly a site pulls, such as its floor area: a field of
            competitors, sites or zones.
        new_attraction: Where no field gives one. Default: 1.
        aversion: For equity: higher gives more weight to the worst served.
        x: Column of x or longitude, where its name is not recognised.
        y: Column of y or latitude, where its name is not recognised.
        decimal: 'point' or 'comma': settles numbers such as 1,234.
        density: The cells of a raster of customers hold people per km², not counts.
        out: File for the result: .gpkg, .shp, .geojson, .fgb, .parquet, .csv or .xlsx.
        report: HTML file for the report.
        times: GeoTIFF for each cell's minutes from its nearest facility, over terrain.
        tiles: Basemap for the report: a provider's name, or a URL with {z}, {x} and {y}.
        overwrite: Replace output files that exist.
        study: A TOML file of these options, with paths that are relative to it. Any given
            here override it.
        save_study: Write this run's inputs and options, without its outputs, as a study
            file.
        customers_layer: For `customers`. Layer, sheet, folder or band, in a file with
            several. Several go in a list.
        customers_crs: For `customers`. CRS, where the file states none or a wrong one.
        customers_encoding: For `customers`. Text encoding, where it is guessed wrongly.
        customers_where: For `customers`. Use only the rows where, say, year=2024 or
            'demand>0'. Several go in a list.
        zones_layer: For `zones`. Layer, sheet, folder or band, in a file with several.
            Several go in a list.
        zones_crs: For `zones`. CRS, where the file states none or a wrong one.
        zones_encoding: For `zones`. Text encoding, where it is guessed wrongly.
        zones_where: For `zones`. Use only the rows where, say, year=2024 or 'demand>0'.
            Several go in a list.
        existing_layer: For `existing`. Layer, sheet, folder or band, in a file with
            several. Several go in a list.
        existing_crs: For `existing`. CRS, where the file states none or a wrong one.
        existing_encoding: For `existing`. Text encoding, where it is guessed wrongly.
        existing_where: For `existing`. Use only the rows where, say, year=2024 or
            'demand>0'. Several go in a list.
        candidates_layer: For `candidates`. Layer, sheet, folder or band, in a file with
            several. Several go in a list.
        candidates_crs: For `candidates`. CRS, where the file states none or a wrong one.
        candidates_encoding: For `candidates`. Text encoding, where it is guessed wrongly.
        candidates_where: For `candidates`. Use only the rows where, say, year=2024 or
            'demand>0'. Several go in a list.
        exclude_layer: For `exclude`. Layer, sheet, folder or band, in a file with several.
            Several go in a list.
        exclude_crs: For `exclude`. CRS, where the file states none or a wrong one.
        exclude_encoding: For `exclude`. Text encoding, where it is guessed wrongly.
        exclude_where: For `exclude`. Use only the rows where, say, year=2024 or 'demand>0'.
            Several go in a list.
        start_layer: For `start`. Layer, sheet, folder or band, in a file with several.
            Several go in a list.
        start_crs: For `start`. CRS, where the file states none or a wrong one.
        start_encoding: For `start`. Text encoding, where it is guessed wrongly.
        start_where: For `start`. Use only the rows where, say, year=2024 or 'demand>0'.
            Several go in a list.
        roads_layer: For `roads`. Layer, sheet, folder or band, in a file with several.
            Several go in a list.
        roads_crs: For `roads`. CRS, where the file states none or a wrong one.
        roads_encoding: For `roads`. Text encoding, where it is guessed wrongly.
        roads_where: For `roads`. Use only the rows where, say, year=2024 or 'demand>0'.
            Several go in a list.
        matrix_layer: For `matrix`. Layer, sheet, folder or band, in a file with several.
            Several go in a list.
        matrix_crs: For `matrix`. CRS, where the file states none or a wrong one.
        matrix_encoding: For `matrix`. Text encoding, where it is guessed wrongly.
        matrix_where: For `matrix`. Use only the rows where, say, year=2024 or 'demand>0'.
            Several go in a list.
        sources_layer: For `sources`. Layer, sheet, folder or band, in a file with several.
            Several go in a list.
        sources_crs: For `sources`. CRS, where the file states none or a wrong one.
        sources_encoding: For `sources`. Text encoding, where it is guessed wrongly.
        sources_where: For `sources`. Use only the rows where, say, year=2024 or 'demand>0'.
            Several go in a list.
        inbound_matrix_layer: For `inbound_matrix`. Layer, sheet, folder or band, in a file
            with several. Several go in a list.
        inbound_matrix_crs: For `inbound_matrix`. CRS, where the file states none or a wrong
            one.
        inbound_matrix_encoding: For `inbound_matrix`. Text encoding, where it is guessed
            wrongly.
        inbound_matrix_where: For `inbound_matrix`. Use only the rows where, say, year=2024
            or 'demand>0'. Several go in a list.
        friction_layer: For `friction`. Layer, sheet, folder or band, in a file with
            several. Several go in a list.
        friction_crs: For `friction`. CRS, where the file states none or a wrong one.
        friction_encoding: For `friction`. Text encoding, where it is guessed wrongly.
        friction_where: For `friction`. Use only the rows where, say, year=2024 or
            'demand>0'. Several go in a list.
        land_cover_layer: For `land_cover`. Layer, sheet, folder or band, in a file with
            several. Several go in a list.
        land_cover_crs: For `land_cover`. CRS, where the file states none or a wrong one.
        land_cover_encoding: For `land_cover`. Text encoding, where it is guessed wrongly.
        land_cover_where: For `land_cover`. Use only the rows where, say, year=2024 or
            'demand>0'. Several go in a list.
        land_speeds_layer: For `land_speeds`. Layer, sheet, folder or band, in a file with
            several. Several go in a list.
        land_speeds_crs: For `land_speeds`. CRS, where the file states none or a wrong one.
        land_speeds_encoding: For `land_speeds`. Text encoding, where it is guessed wrongly.
        land_speeds_where: For `land_speeds`. Use only the rows where, say, year=2024 or
            'demand>0'. Several go in a list.
        elevation_layer: For `elevation`. Layer, sheet, folder or band, in a file with
            several. Several go in a list.
        elevation_crs: For `elevation`. CRS, where the file states none or a wrong one.
        elevation_encoding: For `elevation`. Text encoding, where it is guessed wrongly.
        elevation_where: For `elevation`. Use only the rows where, say, year=2024 or
            'demand>0'. Several go in a list.
        barriers_layer: For `barriers`. Layer, sheet, folder or band, in a file with
            several. Several go in a list.
        barriers_crs: For `barriers`. CRS, where the file states none or a wrong one.
        barriers_encoding: For `barriers`. Text encoding, where it is guessed wrongly.
        barriers_where: For `barriers`. Use only the rows where, say, year=2024 or
            'demand>0'. Several go in a list.
        competitors_layer: For `competitors`. Layer, sheet, folder or band, in a file with
            several. Several go in a list.
        competitors_crs: For `competitors`. CRS, where the file states none or a wrong one.
        competitors_encoding: For `competitors`. Text encoding, where it is guessed wrongly.
        competitors_where: For `competitors`. Use only the rows where, say, year=2024 or
            'demand>0'. Several go in a list.
        customers_join: For `customers`. Adds this file's fields, or its geometry, by a key:
            places to postcodes, prices to boundaries.
        zones_join: For `zones`. Adds this file's fields, or its geometry, by a key: places
            to postcodes, prices to boundaries.
        customers_key: For `customers_join`. The field to join by, or A=B where the joined
            file calls it B. Several go in a list.
        zones_key: For `zones_join`. The field to join by, or A=B where the joined file
            calls it B. Several go in a list.
        customers_join_layer: For `customers_join`. Layer, sheet, folder or band, in a file
            with several. Several go in a list.
        customers_join_crs: For `customers_join`. CRS, where the file states none or a wrong
            one.
        customers_join_encoding: For `customers_join`. Text encoding, where it is guessed
            wrongly.
        zones_join_layer: For `zones_join`. Layer, sheet, folder or band, in a file with
            several. Several go in a list.
        zones_join_crs: For `zones_join`. CRS, where the file states none or a wrong one.
        zones_join_encoding: For `zones_join`. Text encoding, where it is guessed wrongly.
    """

def sweep(
    customers: Layer | None = None,
    zones: Layer | None = None,
    *,
    rate: float | Iterable[float] = 1.0,
    budget: float | Iterable[float] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    executor: Executor | None = None,
    on_run: Callable[[SweepRun], None] | None = None,
    on_phase: Callable[[str], None] | None = None,
    cancelled: Callable[[], bool] | None = None,
    existing: Layer | None = None,
    candidates: Layer | None = None,
    exclude: Layer | Sequence[Layer] | None = None,
    start: Layer | None = None,
    roads: Layer | None = None,
    matrix: Layer | None = None,
    sources: Layer | None = None,
    inbound_matrix: Layer | None = None,
    friction: File | None = None,
    land_cover: File | None = None,
    land_speeds: Layer | None = None,
    elevation: File | None = None,
    barriers: Layer | Sequence[Layer] | None = None,
    competitors: Layer | None = None,
    weight: str | None = None,
    cost: str | float | None = None,
    facilities: int | str | tuple[int, int] | range | None = 'auto',
    unit: Literal['km', 'm', 'mi', 'ft', 'min', 'h'] | None = 'km',
    cost_factor: float | None = 1.0,
    outside_cost: float | None = None,
    overlap: Literal['smallest', 'cheapest', 'dearest'] | None = 'smallest',
    metric: Literal['euclidean', 'manhattan'] | None = 'euclidean',
    grid_angle: float | None = 0.0,
    crs: str | int | CRS | None = None,
    customer_id: str | None = None,
    zone_id: str | None = None,
    skip_invalid: bool | None = False,
    candidate_cost: str | None = None,
    max_distance: float | None = None,
    unserved_cost: float | None = None,
    capacity: float | None = None,
    capacity_field: str | None = None,
    single_source: bool | None = False,
    method: Literal['certified', 'cooper', 'annealing'] | None = 'certified',
    relocate: Literal['exact', 'centroid'] | None = 'exact',
    restarts: int | None = 1,
    gap: float | None = 0.001,
    time_limit: float | None = None,
    seed: int | None = 0,
    speed: str | float | None = None,
    speed_unit: Literal['kmh', 'mph'] | None = 'kmh',
    detour: float | None = 1.0,
    travel: Literal['car', 'bike', 'walk'] | None = 'car',
    direction: Literal['outbound', 'inbound', 'round-trip'] | None = 'outbound',
    oneway: str | None = None,
    oneway_forward: str | None = None,
    oneway_backward: str | None = None,
    access_speed: float | None = None,
    roads_join: Literal['vertices', 'crossings'] | None = 'vertices',
    roads_tolerance: float | None = None,
    matrix_from: str | None = None,
    matrix_to: str | None = None,
    matrix_value: str | None = None,
    matrix_unit: Literal['auto', 'km', 'm', 'mi', 'ft', 's', 'min', 'h', 'ms'] | None = 'auto',
    candidate_id: str | None = None,
    existing_id: str | None = None,
    objective: Literal['cost', 'coverage', 'fewest', 'minimax', 'share', 'equity'] | None = 'cost',
    cover_share: float | None = 1.0,
    max_distance_field: str | None = None,
    zone_name: str | None = None,
    site_name: str | None = None,
    customer_name: str | None = None,
    title: str | None = None,
    currency: str | None = None,
    period: str | None = None,
    setback: float | None = 0.0,
    leeway: float | None = 0.01,
    load: str | None = None,
    size: str | Sequence[str | Sequence[float]] | None = None,
    trust_coordinates: bool | None = False,
    pace: Literal['typical', 'limit'] | None = 'typical',
    running_cost: str | float | None = None,
    close: int | str | tuple[int, int] | range | None = 0,
    closing_cost: str | float | None = None,
    keep: str | Sequence[str] | None = None,
    total: int | str | tuple[int, int] | range | None = None,
    min_load: float | None = 0.0,
    source_id: str | None = None,
    inbound_rate: float | None = None,
    source_cost: str | None = None,
    source_capacity: str | None = None,
    handling: str | float | None = None,
    decay: str | None = None,
    competitor_id: str | None = None,
    attraction: str | None = None,
    new_attraction: float | None = None,
    aversion: float | None = 1.0,
    x: str | None = None,
    y: str | None = None,
    decimal: Literal['point', 'comma', '.', ','] | None = None,
    density: bool | None = False,
    out: File | None = None,
    report: File | None = None,
    times: File | None = None,
    tiles: str | None = None,
    overwrite: bool | None = False,
    study: File | None = None,
    save_study: File | None = None,
    customers_layer: str | Sequence[str] | None = None,
    customers_crs: str | int | CRS | None = None,
    customers_encoding: str | None = None,
    customers_where: str | Sequence[str] | None = None,
    zones_layer: str | Sequence[str] | None = None,
    zones_crs: str | int | CRS | None = None,
    zones_encoding: str | None = None,
    zones_where: str | Sequence[str] | None = None,
    existing_layer: str | Sequence[str] | None = None,
    existing_crs: str | int | CRS | None = None,
    existing_encoding: str | None = None,
    existing_where: str | Sequence[str] | None = None,
    candidates_layer: str | Sequence[str] | None = None,
    candidates_crs: str | int | CRS | None = None,
    candidates_encoding: str | None = None,
    candidates_where: str | Sequence[str] | None = None,
    exclude_layer: str | Sequence[str] | None = None,
    exclude_crs: str | int | CRS | None = None,
    exclude_encoding: str | None = None,
    exclude_where: str | Sequence[str] | None = None,
    start_layer: str | Sequence[str] | None = None,
    start_crs: str | int | CRS | None = None,
    start_encoding: str | None = None,
    start_where: str | Sequence[str] | None = None,
    roads_layer: str | Sequence[str] | None = None,
    roads_crs: str | int | CRS | None = None,
    roads_encoding: str | None = None,
    roads_where: str | Sequence[str] | None = None,
    matrix_layer: str | Sequence[str] | None = None,
    matrix_crs: str | int | CRS | None = None,
    matrix_encoding: str | None = None,
    matrix_where: str | Sequence[str] | None = None,
    sources_layer: str | Sequence[str] | None = None,
    sources_crs: str | int | CRS | None = None,
    sources_encoding: str | None = None,
    sources_where: str | Sequence[str] | None = None,
    inbound_matrix_layer: str | Sequence[str] | None = None,
    inbound_matrix_crs: str | int | CRS | None = None,
    inbound_matrix_encoding: str | None = None,
    inbound_matrix_where: str | Sequence[str] | None = None,
    friction_layer: str | Sequence[str] | None = None,
    friction_crs: str | int | CRS | None = None,
    friction_encoding: str | None = None,
    friction_where: str | Sequence[str] | None = None,
    land_cover_layer: str | Sequence[str] | None = None,
    land_cover_crs: str | int | CRS | None = None,
    land_cover_encoding: str | None = None,
    land_cover_where: str | Sequence[str] | None = None,
    land_speeds_layer: str | Sequence[str] | None = None,
    land_speeds_crs: str | int | CRS | None = None,
    land_speeds_encoding: str | None = None,
    land_speeds_where: str | Sequence[str] | None = None,
    elevation_layer: str | Sequence[str] | None = None,
    elevation_crs: str | int | CRS | None = None,
    elevation_encoding: str | None = None,
    elevation_where: str | Sequence[str] | None = None,
    barriers_layer: str | Sequence[str] | None = None,
    barriers_crs: str | int | CRS | None = None,
    barriers_encoding: str | None = None,
    barriers_where: str | Sequence[str] | None = None,
    competitors_layer: str | Sequence[str] | None = None,
    competitors_crs: str | int | CRS | None = None,
    competitors_encoding: str | None = None,
    competitors_where: str | Sequence[str] | None = None,
    customers_join: Layer | None = None,
    zones_join: Layer | None = None,
    customers_key: str | Sequence[str] | None = None,
    zones_key: str | Sequence[str] | None = None,
    customers_join_layer: str | Sequence[str] | None = None,
    customers_join_crs: str | int | CRS | None = None,
    customers_join_encoding: str | None = None,
    zones_join_layer: str | Sequence[str] | None = None,
    zones_join_crs: str | int | CRS | None = None,
    zones_join_encoding: str | None = None,
) -> Sweep:
    """Solve each number of facilities or of closures, or each budget, at each rate, and compare.

    Args:
        customers: Points, a table of them, or a raster: who is to be served.
        zones: Polygons with a cost, or a raster: where facilities may stand. Default:
            anywhere, for free.
        rate: Cost per unit of weight per unit of distance. Several go in a list.
        budget: The most that the new facilities' fixed costs may add up to. Several go in a
            list.
        jobs: Solve this many runs at once, in local processes. Default: 1.
        scheduler: Solve on the Dask cluster at this address.
        executor: Solve on an executor of your own.
        on_run: Gets each run as it ends.
        on_phase: Gets a line of text as each phase begins, such as 'Building the road
            graph'.
        cancelled: Once it returns true, or at Ctrl-C, the sweep ends with the runs that
            have ended.
        existing: Today's facilities, which pay for no land. They stay unless `close` is
            given.
        candidates: Build only at these points.
        exclude: Polygons where nothing may be built. Several go in a list.
        start: Points that Cooper's method starts from. Default: random.
        roads: Lines, or an OpenStreetMap .osm.pbf, to travel along. Default: straight
            lines.
        matrix: Distances or times from sites to customers, long or wide. Layers then need
            no coordinates.
        sources: Plants, ports or suppliers, whose goods reach the customers through the
            facilities.
        inbound_matrix: With `matrix`: distances or times from sources to sites.
        friction: A raster of minutes for each metre, to travel over. No-data cannot be
            crossed.
        land_cover: Instead: a raster of classes, to travel over at the speeds of a table.
        land_speeds: That table: 'class', 'speed' in km/h and, optionally, 'mode', as in
            AccessMod.
        elevation: A raster of heights in metres. Slopes then slow the walking over terrain.
        barriers: Lines or polygons on the terrain that only a road can cross. Several go in
            a list.
        competitors: For `objective` share: the sites of others, which customers also choose
            among.
        weight: Customers' demand. Default: 'weight' or 'demand', else 1 each.
        cost: Cost of one facility in a zone: a field, or one number for all. Default:
            'fixed_cost' or 'cost'.
        facilities: The numbers of new facilities to try, such as '1..10'.
        unit: Unit of the rate, the radius and reported distances: a length, or a time.
        cost_factor: Multiplies land costs, such as floor area for a price per m².
        outside_cost: Opens land in no zone, at this cost. Default: closed.
        overlap: Which zone applies where zones overlap.
        metric: Straight lines, or along a street grid.
        grid_angle: Turns the Manhattan grid, in degrees clockwise from north.
        crs: Projected CRS that a street grid is drawn in. Default: chosen to fit the data.
        customer_id: Names customers in the matrix and the output. Default: the row number.
        zone_id: Names zones in the output. Default: the row number.
        skip_invalid: Drop and count rows with no geometry or no usable weight.
        candidate_cost: Cost of building at a candidate. Default: its zone's.
        max_distance: No customer is served from farther away than this.
        unserved_cost: Allows leaving demand unserved, at this price per unit.
        capacity: Most demand that one facility can serve.
        capacity_field: Field of zones, candidates or existing sites with their capacity.
        single_source: Never split a customer's demand between facilities.
        method: Only certified proves how close its plan is to the best.
        relocate: Move each facility to its best site, or to the centroid.
        restarts: Number of starts; the best plan is kept.
        gap: Stop once this relative gap is proven: 0.001 is 0.1%.
        time_limit: Stop after this many seconds, with the best plan so far. Slow runner-ups
            and the like are skipped.
        seed: The same input, options and seed give the same plan.
        speed: For `unit` min or h: a number, or a field of the roads. Default: 'speed' or
            'maxspeed'.
        speed_unit: Unit of the speed.
        detour: Without roads, multiplies distances: about 1.3 is usual.
        travel: Which roads may be used, and their usual speeds.
        direction: On roads, terrain or a matrix: from the facility, to it, or there and
            back.
        oneway: Marks one-way roads. Default: 'oneway'.
        oneway_forward: With commas between. Default: yes, 1, FT, F and the like.
        oneway_backward: With commas between. Default: -1, TF, T and the like.
        access_speed: In km/h, between a point and its nearest road. Default: 15, or 5 on
            foot.
        roads_join: Lines join at shared vertices, so bridges do not; or also wherever they
            cross.
        roads_tolerance: An end joins a line within this many metres. Default: 0.01.
        matrix_from: Column of the sites' ids, if it is not recognised.
        matrix_to: Column of the customers' ids, if it is not recognised.
        matrix_value: Column of distances or times. Default: one that suits the unit.
        matrix_unit: Unit of the matrix. Auto is what its column's name says, or else
            `unit`.
        candidate_id: Names candidates in the matrix and the output.
        existing_id: Names existing sites in the matrix and the output.
        objective: Least cost, most demand covered, fewest sites, shortest longest trip,
            market share, or fair trips.
        cover_share: For the fewest sites: the share of the weight to have within the
            radius. 0.95 is 95%.
        max_distance_field: Each customer's own radius. Empty cells take the service radius.
        zone_name: What zones are called. Default: a field such as 'name' or 'town'.
        site_name: What candidates and existing sites are called. Default: a field such as
            'name'.
        customer_name: Calls each facility after its nearest customer, as where they are
            towns.
        title: Heads the summary and the report.
        currency: Shown with costs, such as $ or EUR.
        period: What the costs cover, such as year.
        setback: Keeps facilities this many metres inside their zone, and from exclusions.
        leeway: Maps where each facility could stand for this share of the total more. 0: no
            leeway or runner-ups.
        load: What each customer takes of a capacity. Default: its weight.
        size: CAPACITY:FACTOR[:BUILD]: holds CAPACITY, and costs FACTOR times its land's
            cost, plus BUILD.
        trust_coordinates: Only warn where layers lie far apart, or look swapped.
        pace: On roads: allow for real driving, junctions, signals and surface; or drive at
            the limit.
        running_cost: What an existing site costs while it is open: a field, or a number.
        close: How many existing sites close: N, MIN..MAX, or auto for the cheapest.
        closing_cost: Paid for each site that closes: a field, or a number. Negative where
            leaving brings money.
        keep: Existing sites that may not close, such as owned=yes or 'name=A|B'.
        total: How many are open in the end, old and new: N or MIN..MAX.
        min_load: The least that each new facility, and each that could close, must serve.
        source_id: Names sources in the inbound matrix and the output.
        inbound_rate: As the rate, between a source and a facility. Default: the rate.
        source_cost: Each source's price for a unit of weight.
        source_capacity: The most weight that each source supplies.
        handling: For each unit of weight that a facility serves: a field of the zones or
            sites, or a number.
        decay: For coverage and share: linear:A:B, exp:D or power:P[:NEAR]. NEAR defaults to
            100 m, or 1 min.
        competitor_id: Names competitors in the matrix and the output.
        attraction: How strongly a site pulls, such as its floor area: a field of
            competitors, sites or zones.
        new_attraction: Where no field gives one. Default: 1.
        aversion: For equity: higher gives more weight to the worst served.
        x: Column of x or longitude, where its name is not recognised.
        y: Column of y or latitude, where its name is not recognised.
        decimal: 'point' or 'comma': settles numbers such as 1,234.
        density: The cells of a raster of customers hold people per km², not counts.
        out: File for the table: .csv, .xlsx, .gpkg or .parquet.
        report: HTML file for the report.
        times: GeoTIFF for each cell's minutes from its nearest facility, over terrain.
        tiles: Basemap for the report: a provider's name, or a URL with {z}, {x} and {y}.
        overwrite: Replace output files that exist.
        study: A TOML file of these options, with paths that are relative to it. Any given
            here override it.
        save_study: Write this run's inputs and options, without its outputs, as a study
            file.
        customers_layer: For `customers`. Layer, sheet, folder or band, in a file with
            several. Several go in a list.
        customers_crs: For `customers`. CRS, where the file states none or a wrong one.
        customers_encoding: For `customers`. Text encoding, where it is guessed wrongly.
        customers_where: For `customers`. Use only the rows where, say, year=2024 or
            'demand>0'. Several go in a list.
        zones_layer: For `zones`. Layer, sheet, folder or band, in a file with several.
            Several go in a list.
        zones_crs: For `zones`. CRS, where the file states none or a wrong one.
        zones_encoding: For `zones`. Text encoding, where it is guessed wrongly.
        zones_where: For `zones`. Use only the rows where, say, year=2024 or 'demand>0'.
            Several go in a list.
        existing_layer: For `existing`. Layer, sheet, folder or band, in a file with
            several. Several go in a list.
        existing_crs: For `existing`. CRS, where the file states none or a wrong one.
        existing_encoding: For `existing`. Text encoding, where it is guessed wrongly.
        existing_where: For `existing`. Use only the rows where, say, year=2024 or
            'demand>0'. Several go in a list.
        candidates_layer: For `candidates`. Layer, sheet, folder or band, in a file with
            several. Several go in a list.
        candidates_crs: For `candidates`. CRS, where the file states none or a wrong one.
        candidates_encoding: For `candidates`. Text encoding, where it is guessed wrongly.
        candidates_where: For `candidates`. Use only the rows where, say, year=2024 or
            'demand>0'. Several go in a list.
        exclude_layer: For `exclude`. Layer, sheet, folder or band, in a file with several.
            Several go in a list.
        exclude_crs: For `exclude`. CRS, where the file states none or a wrong one.
        exclude_encoding: For `exclude`. Text encoding, where it is guessed wrongly.
        exclude_where: For `exclude`. Use only the rows where, say, year=2024 or 'demand>0'.
            Several go in a list.
        start_layer: For `start`. Layer, sheet, folder or band, in a file with several.
            Several go in a list.
        start_crs: For `start`. CRS, where the file states none or a wrong one.
        start_encoding: For `start`. Text encoding, where it is guessed wrongly.
        start_where: For `start`. Use only the rows where, say, year=2024 or 'demand>0'.
            Several go in a list.
        roads_layer: For `roads`. Layer, sheet, folder or band, in a file with several.
            Several go in a list.
        roads_crs: For `roads`. CRS, where the file states none or a wrong one.
        roads_encoding: For `roads`. Text encoding, where it is guessed wrongly.
        roads_where: For `roads`. Use only the rows where, say, year=2024 or 'demand>0'.
            Several go in a list.
        matrix_layer: For `matrix`. Layer, sheet, folder or band, in a file with several.
            Several go in a list.
        matrix_crs: For `matrix`. CRS, where the file states none or a wrong one.
        matrix_encoding: For `matrix`. Text encoding, where it is guessed wrongly.
        matrix_where: For `matrix`. Use only the rows where, say, year=2024 or 'demand>0'.
            Several go in a list.
        sources_layer: For `sources`. Layer, sheet, folder or band, in a file with several.
            Several go in a list.
        sources_crs: For `sources`. CRS, where the file states none or a wrong one.
        sources_encoding: For `sources`. Text encoding, where it is guessed wrongly.
        sources_where: For `sources`. Use only the rows where, say, year=2024 or 'demand>0'.
            Several go in a list.
        inbound_matrix_layer: For `inbound_matrix`. Layer, sheet, folder or band, in a file
            with several. Several go in a list.
        inbound_matrix_crs: For `inbound_matrix`. CRS, where the file states none or a wrong
            one.
        inbound_matrix_encoding: For `inbound_matrix`. Text encoding, where it is guessed
            wrongly.
        inbound_matrix_where: For `inbound_matrix`. Use only the rows where, say, year=2024
            or 'demand>0'. Several go in a list.
        friction_layer: For `friction`. Layer, sheet, folder or band, in a file with
            several. Several go in a list.
        friction_crs: For `friction`. CRS, where the file states none or a wrong one.
        friction_encoding: For `friction`. Text encoding, where it is guessed wrongly.
        friction_where: For `friction`. Use only the rows where, say, year=2024 or
            'demand>0'. Several go in a list.
        land_cover_layer: For `land_cover`. Layer, sheet, folder or band, in a file with
            several. Several go in a list.
        land_cover_crs: For `land_cover`. CRS, where the file states none or a wrong one.
        land_cover_encoding: For `land_cover`. Text encoding, where it is guessed wrongly.
        land_cover_where: For `land_cover`. Use only the rows where, say, year=2024 or
            'demand>0'. Several go in a list.
        land_speeds_layer: For `land_speeds`. Layer, sheet, folder or band, in a file with
            several. Several go in a list.
        land_speeds_crs: For `land_speeds`. CRS, where the file states none or a wrong one.
        land_speeds_encoding: For `land_speeds`. Text encoding, where it is guessed wrongly.
        land_speeds_where: For `land_speeds`. Use only the rows where, say, year=2024 or
            'demand>0'. Several go in a list.
        elevation_layer: For `elevation`. Layer, sheet, folder or band, in a file with
            several. Several go in a list.
        elevation_crs: For `elevation`. CRS, where the file states none or a wrong one.
        elevation_encoding: For `elevation`. Text encoding, where it is guessed wrongly.
        elevation_where: For `elevation`. Use only the rows where, say, year=2024 or
            'demand>0'. Several go in a list.
        barriers_layer: For `barriers`. Layer, sheet, folder or band, in a file with
            several. Several go in a list.
        barriers_crs: For `barriers`. CRS, where the file states none or a wrong one.
        barriers_encoding: For `barriers`. Text encoding, where it is guessed wrongly.
        barriers_where: For `barriers`. Use only the rows where, say, year=2024 or
            'demand>0'. Several go in a list.
        competitors_layer: For `competitors`. Layer, sheet, folder or band, in a file with
            several. Several go in a list.
        competitors_crs: For `competitors`. CRS, where the file states none or a wrong one.
        competitors_encoding: For `competitors`. Text encoding, where it is guessed wrongly.
        competitors_where: For `competitors`. Use only the rows where, say, year=2024 or
            'demand>0'. Several go in a list.
        customers_join: For `customers`. Adds this file's fields, or its geometry, by a key:
            places to postcodes, prices to boundaries.
        zones_join: For `zones`. Adds this file's fields, or its geometry, by a key: places
            to postcodes, prices to boundaries.
        customers_key: For `customers_join`. The field to join by, or A=B where the joined
            file calls it B. Several go in a list.
        zones_key: For `zones_join`. The field to join by, or A=B where the joined file
            calls it B. Several go in a list.
        customers_join_layer: For `customers_join`. Layer, sheet, folder or band, in a file
            with several. Several go in a list.
        customers_join_crs: For `customers_join`. CRS, where the file states none or a wrong
            one.
        customers_join_encoding: For `customers_join`. Text encoding, where it is guessed
            wrongly.
        zones_join_layer: For `zones_join`. Layer, sheet, folder or band, in a file with
            several. Several go in a list.
        zones_join_crs: For `zones_join`. CRS, where the file states none or a wrong one.
        zones_join_encoding: For `zones_join`. Text encoding, where it is guessed wrongly.
    """
