"""A result of layers that have no coordinates, less the stand-in points that they were given."""

from dataclasses import replace

import numpy as np

from zfl_geo.solver import Step
from zfl_geo.study.layer import Inputs
from zfl_geo.study.results.layers.table import DeferredTable, Table
from zfl_geo.study.results.result import Result


def without_stand_ins(result: Result, inputs: Inputs) -> Result:
    """A layer that needs coordinates which were not given is a plain table."""
    if inputs.has_map:
        return result

    def plain(table: Table) -> Table:
        return DeferredTable(lambda: Table(None, table.columns))

    return replace(
        result,
        facilities=result.facilities if inputs.has_placed_sites else plain(result.facilities),
        customers=result.customers if inputs.customers.is_placed else plain(result.customers),
        allocations=plain(result.allocations),
        service_areas=Table(None, {"fac_id": np.empty(0, dtype=int), "colour": np.empty(0, dtype=object)}),
        history=[step_without_stand_ins(step, inputs) for step in result.history],
        has_map=False,
    )


def step_without_stand_ins(step: Step, inputs: Inputs) -> Step:
    return step if inputs.has_placed_sites else replace(step, facilities=step.facilities[:, :0])
