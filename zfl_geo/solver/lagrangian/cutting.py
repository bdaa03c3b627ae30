"""Relax-and-cut: when capacity cuts are worth renewing, and which stay. `separation.py` finds new ones."""

from zfl_geo.solver.lagrangian.duals import Duals, Variables
from zfl_geo.solver.lagrangian.parameters import Separation
from zfl_geo.solver.lagrangian.restricted_dual import Relaxed, RestrictedDual
from zfl_geo.solver.lagrangian.separation import Separator


class CutSchedule:
    def __init__(self) -> None:
        self._values: list[float] = []

    def is_due(self, smoothing: float, value: float, cost: float) -> bool:
        """Asked once in each iteration, with the restricted dual's value and the incumbent's cost."""
        if smoothing >= Separation.SMOOTHING:
            return False
        self._values.append(value)
        earlier, latest = self._values[: -Separation.PATIENCE], self._values[-Separation.PATIENCE :]
        return not earlier or max(latest) - max(earlier) > Separation.PROGRESS * (cost - value)


def renew_cuts(dual: RestrictedDual, relaxed: Relaxed) -> tuple[Duals, bool]:
    """The duals without the idle cuts and with any new ones, and whether there are new ones."""
    variables, knapsack = Variables(dual.model, relaxed.duals), relaxed.duals.knapsack
    assert knapsack is not None
    binding = knapsack.keeping(knapsack.scaled_multipliers > Separation.IDLE * dual.temperature)
    renewed = Separator(dual, relaxed).added_to(binding)
    duals = Duals(
        variables.bases + variables.lifts(binding), relaxed.duals.rows, renewed, relaxed.duals.sources
    )
    return duals, len(renewed.cuts) > len(binding.cuts)
