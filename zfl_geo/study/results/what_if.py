"""Why the plan is as it is, and where else would do. Each answer is worked out when it is first wanted."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import shapely

from zfl_geo.arrays import Column, Floats
from zfl_geo.errors import warn_caller
from zfl_geo.progress import Extras, counting, phase, skip_if_late
from zfl_geo.solver import Problem, Settings, Solution
from zfl_geo.solver.methods import engine_for
from zfl_geo.solver.model import Model, Sites
from zfl_geo.solver.runtime.monitor import Monitor
from zfl_geo.solver.what_if.land_blind import Costs, land_blind
from zfl_geo.solver.what_if.moves import Moves, moves_of
from zfl_geo.study.formulate import make_problem
from zfl_geo.study.geometry.repair import repair
from zfl_geo.study.objectives.by_name import objective_of
from zfl_geo.study.results.facilities.naming import name_places
from zfl_geo.study.results.facilities.positions import position_facilities
from zfl_geo.study.results.layers import plan_tables
from zfl_geo.study.results.layers.table import Table
from zfl_geo.study.study import Study
from zfl_geo.study.travel.travel import Positions

RUNNERS_UP = 3
# A free site is no alternative to another that is nearer than both of these. The share is of the extent.
APART_METRES, APART_SHARE = 100, 0.005
ZONES_TRIED = (RUNNERS_UP + 2, 4 * RUNNERS_UP)  # in turn, since several zones may meet at one spot
MOST_LEEWAY_VERTICES = 300_000
UNNAMED = "Outside the zones"  # any other runner-up has at least an id


@dataclass(frozen=True)
class WhatIf:
    """An answer that runs out of time is skipped whole, and is then empty. Under an objective other than
    cost, a move must keep what the plan achieves, and there are no savings."""

    study: Study
    settings: Settings
    solution: Solution  # with its facilities moved off borders
    facilities: Table
    total_cost: float
    extras: Extras
    model: Model | None = None  # the search's own, where it is at hand
    is_sound: bool = True  # A given plan may break a rule, and then no saving can be told.

    @property
    def has_moves(self) -> bool:
        """Whether the result has the layers `alternatives` and `leeway`."""
        options = self.study.options
        return self.study.inputs.plan is None and options.leeway > 0 and objective_of(options).has_moves

    @property
    def allowance(self) -> float:
        """What a move within the leeway may add to the total."""
        return self.study.options.leeway * abs(self.total_cost) * self.has_moves

    @cached_property
    def savings(self) -> Floats:
        """How much the total would rise without each facility: inf if a limit would then be broken, and NaN
        if that is not known."""
        unknown = np.full(len(self.solution.facilities), np.nan)
        if not (len(unknown) and self._is_by_cost and self.is_sound):
            return unknown
        savings = self.extras.attempt("savings", self._find_savings)
        return unknown if savings is None else savings

    @cached_property
    def land_blind(self) -> Costs | None:
        """The costs of as many sites, chosen for transport alone. None where that is no other question."""
        if not self._new or not self._is_by_cost or self.study.inputs.plan is not None:
            return None
        return self.extras.attempt("land_blind_cost", self._find_land_blind)

    def alternatives(self, first: int | None = None) -> Table:
        """The runner-ups of the `first` new facilities, or of all."""
        movers = self._new[:first] if self.has_moves else []
        if (key := len(movers)) not in self._alternatives:
            self._alternatives[key] = self._runner_up_table(movers) or self._find_alternatives([])
        return self._alternatives[key]

    @cached_property
    def leeway(self) -> Table:
        movers = self._new if self.allowance and self.study.inputs.has_map else []
        if not movers:
            return self._find_leeway([])
        with phase("Drawing the leeway"):
            return self.extras.attempt("leeway", partial(self._find_leeway, movers)) or self._find_leeway([])

    def work_out(self) -> None:
        """Every answer, in the order of their claim on the time."""
        _ = self.savings, self.alternatives(), self.leeway, self.land_blind

    def __getstate__(self) -> dict[str, Any]:
        """The solver's working state is large, and is soon made again."""
        return {name: value for name, value in vars(self).items() if name != "_moves"} | {"model": None}

    def _runner_up_table(self, movers: list[int]) -> Table | None:
        if not movers:
            return None
        if (whole := self._alternatives.get(len(self._new))) is not None:
            return whole.take(whole.columns["fac_id"] <= movers[-1] + 1)
        with phase("Finding the runner-ups"):
            return self.extras.attempt("alternatives", partial(self._find_alternatives, movers))

    @phase("Working out each facility's saving")
    def _find_savings(self) -> Floats:
        skip_if_late()
        with self._working() as moves:
            savings, kept = moves.savings(), self.solution.kept
        if self.study.closing is not None:
            savings[: len(kept)] += self.study.closing.costs[kept]
        return savings

    @phase("Solving again with no regard to land cost")
    def _find_land_blind(self) -> Costs | None:
        # Cut short by the time limit, its plan would be poor and ours would seem to save too much.
        settings = replace(self.settings, time_limit=None)
        with self._working() as moves:
            costs = land_blind(moves.model, settings, self.solution.seconds)
        running = float(self.solution.fixed_costs[: len(self.solution.kept)].sum())
        return costs and costs._replace(running=running, closing=self.solution.closing_cost)

    def _find_leeway(self, movers: list[int]) -> Table:
        study = self.study
        shapes = repair(np.array(list(self._leeways(movers)), dtype=object))
        drawn = np.flatnonzero(~shapely.is_empty(shapes))
        rows, shapes = np.array(movers, dtype=int)[drawn], shapes[drawn]
        columns = {name: self.facilities.columns[name][rows] for name in ("fac_id", "name", "colour")}
        columns["max_extra"] = np.full(len(rows), self.allowance)
        return Table(
            study.plane.unproject_polygons(shapes, study.crs) if study.inputs.has_map else None, columns
        )

    def _leeways(self, movers: list[int]) -> Iterator[shapely.Geometry]:
        """Among hundreds of facilities, each may have the whole map for its leeway."""
        vertices = 0
        for done, row in enumerate(counting(movers)):
            if vertices > MOST_LEEWAY_VERTICES:
                warn_caller(
                    f"The leeway is so wide that it is drawn for only {done:,} of the {len(movers):,} new "
                    "facilities. Give a smaller --leeway to see them all."
                )
                return
            with self._working() as moves:
                shape = self.study.travel.land_of(
                    moves.leeway(row, self.allowance), MOST_LEEWAY_VERTICES // len(movers)
                )
            vertices += shapely.get_num_coordinates(shape)
            yield self._within_output_crs(shape)

    def _within_output_crs(self, shape: shapely.Geometry) -> shapely.Geometry:
        parts = shapely.get_parts(shape)
        vertices, part = shapely.get_coordinates(parts, return_index=True)
        lost = part[~np.isfinite(self.study.plane.unproject(vertices, self.study.crs)).all(axis=1)]
        return shapely.multipolygons(np.delete(parts, lost)) if len(lost) else shape

    def _find_alternatives(self, movers: list[int]) -> Table:
        study, existing = self.study, int(self.facilities.columns["existing"].sum())
        owners, sizes, extras = np.empty(0, dtype=int), np.empty(0, dtype=int), np.empty(0)
        positions, origins = self._place(movers[:0], [])
        if movers:
            with self._working() as moves:
                for row in counting(movers):
                    if row not in self._runners_up:
                        self._runners_up[row] = self._runners_up_apart(moves, row)
                found = [self._runners_up[row] for row in movers]
                positions, origins = self._place(movers, found)
                owners = np.repeat(movers, [sites.size for sites in found])
                placed = Sites(positions.points[existing:], Sites.join(*found).plots)
                sizes = moves.model.land.sizes[placed.plots]
                with phase("Pricing the runner-ups"):
                    extras = np.concatenate(
                        [moves.extra_costs(row, placed.take(owners == row)) for row in counting(movers)]
                    )
        extras[~np.isfinite(positions.written[existing:]).all(axis=1)] = np.inf  # beyond the output's CRS
        order = np.lexsort((extras, owners))
        ranks = np.arange(len(order)) - np.searchsorted(owners, owners) + 1
        kept = (ranks <= RUNNERS_UP) & np.isfinite(extras[order])
        order, rows = order[kept], existing + order[kept]
        columns: dict[str, Column] = {
            "fac_id": owners[order] + 1,
            "rank": ranks[kept],
            "zone_id": plan_tables.zone_ids(study, positions.zones[rows]),
            "name": np.array(
                [name or UNNAMED for name in name_places(study, positions, origins)[rows]], dtype=object
            ),
            "extra_cost": extras[order],
        }
        if study.candidates is not None:
            columns["site_id"] = positions.site_ids[rows]
        if study.options.size is not None:
            columns["size"] = sizes[order] + 1
        columns["colour"] = self.facilities.columns["colour"][owners[order]]
        return Table(
            shapely.points(positions.written[rows]) if study.inputs.has_placed_sites else None, columns
        )

    def _runners_up_apart(self, moves: Moves, row: int) -> Sites:
        """A zone is passed over if its best site is just across the border from a better one."""
        plane, travel = self.study.plane, self.study.travel
        if self.study.candidates is not None:
            return moves.runners_up(row, RUNNERS_UP)
        least = min(APART_SHARE * plane.extent, np.inf if plane.crs is None else APART_METRES * plane.metre)
        for count in ZONES_TRIED:
            sites, apart = moves.runners_up(row, count), [0]
            places = travel.in_plane(np.vstack([self.solution.facilities[row], sites.points]))
            for site in range(1, len(places)):
                apart += [site] * bool((np.hypot(*(places[apart] - places[site]).T) >= least).all())
            if len(apart) > RUNNERS_UP or sites.size < count:
                break
        return sites.take(np.array(apart[1 : 1 + ZONES_TRIED[0]], dtype=int) - 1)

    def _place(self, movers: list[int], found: list[Sites]) -> tuple[Positions, Column]:
        """The positions and origins of the existing facilities and these sites, as if in one plan."""
        solution, old = self.solution, self.facilities.columns["existing"]
        points, origins = [solution.facilities[old]], [solution.origins[old]]
        customers, facilities = [solution.customer[:0]], [solution.facility[:0]]
        for row, sites in zip(movers, found, strict=True):
            if self._moves.model.space.limited_reach:  # whom it must keep in reach as it moves off a border
                served = self._moves.served_from(row, sites)
                customers.append(served.members)
                facilities.append(sum(map(len, origins)) + served.owners())
            points.append(sites.points)
            origins.append(self._moves.model.land.origins[sites.plots])
        together = replace(
            solution,
            facilities=np.vstack(points),
            origins=np.concatenate(origins),
            customer=np.concatenate(customers),
            facility=np.concatenate(facilities),
        )
        return position_facilities(self.study, together), together.origins

    @contextmanager
    def _working(self) -> Iterator[Moves]:
        with closing(self._moves.model.engine):
            yield self._moves

    @property
    def _is_by_cost(self) -> bool:
        return self.study.options.objective == "cost"

    @cached_property
    def _new(self) -> list[int]:
        return np.flatnonzero(~self.facilities.columns["existing"]).tolist()

    @cached_property
    def _moves(self) -> Moves:
        if self.model is not None and self._is_by_cost:
            self.model.engine.monitor = Monitor()  # the search's may have run out
            return moves_of(self.model, self.solution)
        problem, solution = make_problem(self.study), self.solution
        if not self._is_by_cost:
            longest = self.facilities.columns["max_dist"].max()
            problem = objective_of(self.study.options).hold(self.study, problem, longest)
            problem, solution = _served_alone(problem, solution)
        return moves_of(problem.model(engine_for(problem, self.settings, Monitor())), solution)

    @cached_property
    def _runners_up(self) -> dict[int, Sites]:
        return {}

    @cached_property
    def _alternatives(self) -> dict[int, Table]:
        return {}


def _served_alone(problem: Problem, solution: Solution) -> tuple[Problem, Solution]:
    """The problem of serving, at the least cost, just as much of each customer as the plan does."""
    is_served = solution.facility >= 0
    shares = np.bincount(solution.customer, solution.share * is_served)
    scales, kept = np.where(shares > 0, shares, 1.0), is_served | (shares == 0)[solution.customer]
    problem = replace(
        problem,
        weights=problem.weights * scales,
        demands=None if problem.demands is None else problem.demands * scales,
        penalties=np.where(shares > 0, np.inf, 0.0),
        objective=None,
    )
    return problem, replace(
        solution,
        customer=solution.customer[kept],
        facility=solution.facility[kept],
        share=(solution.share / scales[solution.customer])[kept],
        unserved_cost=0.0,
    )
