"""The three covering problems that the objectives are made of. A customer's worth is its penalty."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from zfl_geo.arrays import Floats
from zfl_geo.errors import NoPlanError
from zfl_geo.solver.allocation import Plan, allocate
from zfl_geo.solver.certified.feasibility import feasible_plan, refuse_hopeless
from zfl_geo.solver.certified.reporting import report_costs
from zfl_geo.solver.covering.maximal_covering import MaximalCovering
from zfl_geo.solver.covering.parameters import Maximal
from zfl_geo.solver.covering.set_covering import SetCovering
from zfl_geo.solver.covering.sets import Callback
from zfl_geo.solver.heuristics.construction import filled
from zfl_geo.solver.model import Facilities, Model, Sites
from zfl_geo.solver.settings import Settings


class CoveringSolver:
    """Without capacities, a site is just a set of customers. Each call builds on what the last ones found."""

    def __init__(self, model: Model, settings: Settings) -> None:
        self._model, self._settings, self._random = model, settings, np.random.default_rng(settings.seed)
        self._set_covering = SetCovering(replace(model, capacitated=False, single_source=False), self._random)
        self._worth = model.customers.penalties

    def maximise_coverage(self, count: int, report: Callback) -> None:
        """Cover the most worth with this many new facilities. The bound is on the worth covered."""
        already = float(np.delete(self._worth, self._uncovered).sum())
        if count == 0 or len(self._uncovered) == 0:
            report(self._model.land.no_sites(), already)
        else:
            self._maximal_covering.solve(count, already, report)

    def minimise_count(self, report: Callback) -> None:
        """Cover everyone with the fewest new facilities. The bound is on their number."""
        self._set_covering.minimise(report)

    def decide(self, count: int, reach: Floats) -> tuple[Sites | Plan | None, bool]:
        """Try to have everyone within this reach of at most this many new facilities.

        Returns the best attempt, which may fall short, and whether success is proven impossible.
        """
        return self._set_covering.decide(count, reach)

    @cached_property
    def _uncovered(self) -> np.ndarray:
        """Those who are worth something, and whom no existing facility reaches."""
        lengths = self._model.space.nearest(self._model.existing.points)[0][:, 0]
        return np.flatnonzero(~self._model.customers.are_reached(lengths) & (self._worth > 0))

    @cached_property
    def _maximal_covering(self) -> MaximalCovering:
        model = replace(self._model, existing=self._model.existing.take(slice(0)))
        customers = model.customers.take(model.space.spatial_order(self._uncovered))
        return MaximalCovering(model.serving(customers), self._settings.gap, self._random)


class GeneralCoveringSolver(CoveringSolver):
    """Under limits on loads, or rows, each problem is posed to the certified method with free service."""

    def maximise_coverage(self, count: int, report: Callback) -> None:
        model, total = self._model.with_free_service().with_most_new(count), float(self._worth.sum())
        refuse_hopeless(model)
        report_costs(model, self._finer, lambda plan, left_out: report(plan, total - left_out))

    def minimise_count(self, report: Callback) -> None:
        report_costs(self._model.with_free_service(fixed_cost=1.0), self._finer, report)

    def decide(self, count: int, reach: Floats) -> tuple[Sites | Plan | None, bool]:
        model = self._model.with_reach(reach).with_free_service().with_most_new(count)
        try:
            refuse_hopeless(model)
            # Without those limits the problem is far quicker, and its answer often holds with them.
            sites, impossible = self._set_covering.decide(model.max_count, reach)
            if impossible or (
                model.land.closable_count and self._with_all_open.decide(model.most_new, reach)[1]
            ):
                return None, True
            plan = allocate(model, filled(model, sites, model.min_count))
            plan = plan if plan.feasible else feasible_plan(model, self._random)
        except NoPlanError as error:
            return None, error.proven
        return (plan if model.capacitated else plan.sites) if plan.feasible else None, False

    @cached_property
    def _with_all_open(self) -> CoveringSolver:
        """Another relaxation, in which nothing closes."""
        model, land = self._model, self._model.land
        closable = land.facilities(land.fillers(land.closable_count, are_new=False))
        return CoveringSolver(model.beside(Facilities.join(model.existing, closable), 0), self._settings)

    @property
    def _finer(self) -> Settings:
        return replace(self._settings, gap=self._settings.gap * Maximal.GENERAL_GAP)


def covering_solver(model: Model, settings: Settings) -> CoveringSolver:
    is_simple = model.is_plain and not model.capacitated
    return (CoveringSolver if is_simple else GeneralCoveringSolver)(model, settings)
