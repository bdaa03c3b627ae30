"""What the solver asks of an objective, and the incumbent of a run under one."""

import math
from abc import ABC, abstractmethod
from dataclasses import replace
from typing import ClassVar

import numpy as np

from zfl_geo.arrays import Floats, Ints
from zfl_geo.solver.allocation import Plan
from zfl_geo.solver.allocation.plan import price_flows
from zfl_geo.solver.allocation.transportation import Flows
from zfl_geo.solver.allocation.true_costs import allocate_truly, truly_priced
from zfl_geo.solver.heuristics.construction import filled
from zfl_geo.solver.model import Model, Sites
from zfl_geo.solver.numerics.ragged import totals_by
from zfl_geo.solver.settings import Settings
from zfl_geo.solver.solution import LeastTravel, Step

ROUNDING = 1e-12  # values this close are the same


class Solved(Exception):
    """Unwinds a search whose question is answered."""


class Objective(ABC):
    """A problem's penalties say what each customer is worth here, and that it may be left out. They are no
    part of the cost, which only chooses between plans of the same value. An objective can be pickled."""

    is_maximised: ClassVar[bool] = False
    least_travel: LeastTravel | None = None  # where it is calibrated on that plan

    @abstractmethod
    def value(self, model: Model, plan: Plan) -> float:
        """Of a feasible plan. It is inf for one that this objective does not accept."""

    @abstractmethod
    def search(self, model: Model, settings: Settings, incumbent: "ObjectiveIncumbent") -> None:
        """Offer plans and prove bounds. Raises NoPlanError if there is no plan to offer."""

    def calibrated(self, model: Model, settings: Settings) -> "Objective":
        """With whatever it must first learn from the problem."""
        return self

    def allocated(self, model: Model, plan: Plan) -> Plan:
        """From a plan that serves its customers as cheaply as it can: how they would use its sites."""
        return plan

    def useful_count(self, model: Model) -> int:
        """Some best plan has at most this many new facilities, unless it is made to have more."""
        return model.useful_count

    def holding(self, model: Model, value: float) -> Model:
        """With the limits that the plans of this value keep."""
        return model

    def least_worth(self, model: Model) -> float | None:
        """What a plan must cover, where covering more does not add to its value."""
        return None


class ObjectiveIncumbent:
    """The best plan, its value and the bound on all values, kept safe from interruptions."""

    def __init__(self, objective: Objective, model: Model, target: float) -> None:
        self.objective, self.model, self.target = objective, model, target
        self.history: list[Step] = []
        self._sign = -1 if objective.is_maximised else 1
        self.plan: Plan | None = None
        self.value, self.cost = self._sign * np.inf, np.inf
        self.bound = math.fsum(model.customers.penalties) if objective.is_maximised else 0.0
        self.serving = with_penalties(model, _serving_penalty(model))

    @property
    def best(self) -> Plan:
        assert self.plan is not None
        return self.plan

    @property
    def gap(self) -> float:
        if self.plan is None:
            return np.inf
        return self._sign * (self.value - self.bound) / (max(self.value, self.bound) or 1.0)

    def offer(self, solution: Sites | Plan | None) -> bool:
        """Keep the solution if its value is better, or is the same for less cost, and say whether it was."""
        if solution is None:
            return False
        if isinstance(solution, Plan):
            plan = truly_priced(self.serving, solution)
        else:
            plan = allocate_truly(self.serving, filled(self.model, solution, self.model.min_count))
        plan = self.objective.allocated(self.serving, plan)
        value = self.objective.value(self.model, plan) if plan.feasible else np.inf
        if np.isinf(value):
            return False
        if self.plan is not None:
            lead = self._sign * (self.value - value) / (max(self.value, value) or 1.0)
            if lead < -ROUNDING or (lead <= ROUNDING and cost_of(self.model, plan) >= self.cost):
                return False
        self.plan, self.value, self.cost = plan, value, cost_of(self.model, plan)
        self.model.engine.monitor.armed = True
        return True

    def improve(self, solution: Sites | Plan | None, bound: float) -> None:
        """Keep the solution and the bound where they are better, and if so add a step to the history."""
        is_tighter = self._sign * bound > self._sign * self.bound
        self.bound = bound if is_tighter else self.bound
        if self.offer(solution) or is_tighter:
            self.note()

    def report(self, solution: Sites | Plan | None, bound: float) -> None:
        """The callback for a covering search. It ends the search once the target gap is proven."""
        self.improve(solution, bound)
        if self.gap <= self.target:
            raise Solved

    def note(self) -> None:
        if self.plan is not None:
            monitor, points = self.model.engine.monitor, self.model.facilities(self.plan.sites).points
            cost = self.cost + self.model.shift
            step = monitor.announce(len(self.history), cost, None, points, self.value, self.bound)
            self.history.append(step)


def cost_of(model: Model, plan: Plan) -> float:
    """The cost of facilities and service, without penalties."""
    service = plan.flow_costs[plan.facility >= 0].sum()
    return float(model.land.costs[plan.sites.plots].sum() + service + model.base_cost)


def covered(model: Model, plan: Plan) -> float:
    served = plan.facility >= 0
    return float((model.customers.penalties[plan.customer[served]] * plan.share[served]).sum())


def reachable_worth(model: Model) -> Floats:
    """Each customer's worth, or 0 where no site that could serve it is within its reach."""
    return np.where(model.out_of_reach(np.arange(len(model.customers))), 0.0, model.customers.penalties)


def trip_lengths(model: Model, plan: Plan) -> Floats:
    """The true length of each flow that is served."""
    served, facilities = plan.facility >= 0, model.facilities(plan.sites).points
    if not served.any():
        return np.empty(0)
    return model.space.true_lengths(facilities, plan.facility[served], plan.customer[served])


def in_part(model: Model, sites: Sites, trips: tuple[Ints, Ints], shares: Floats, lengths: Floats) -> Plan:
    """The plan in which these shares of each customer go to each facility, and the rest is unserved."""
    (customer, facility), size = trips, len(model.customers)
    left = 1 - totals_by(customer, shares, size)
    costs = np.append(model.customers.service.costs(customer, lengths), np.zeros(size))
    customer, facility = np.append(customer, np.arange(size)), np.append(facility, np.full(size, -1))
    shares = np.append(shares, np.where(left > ROUNDING, left, 0.0))
    kept = np.flatnonzero(shares)[np.argsort(customer[shares > 0], kind="stable")]
    return price_flows(model, sites, Flows(customer[kept], facility[kept], shares[kept], costs[kept]))


def with_penalties(model: Model, penalty: float) -> Model:
    """With this penalty on each unit of worth that is left out."""
    return model.serving(replace(model.customers, penalties=model.customers.penalties * penalty))


def _serving_penalty(model: Model) -> float:
    """A penalty at which a customer is served even if that displaces others along a chain of facilities."""
    worth = model.customers.penalties
    ratios = np.divide(model.dearest_trips, worth, out=np.zeros(len(worth)), where=worth > 0)
    return 2 * (model.max_count + model.existing.size + 1) * float(ratios.max()) or 1.0
