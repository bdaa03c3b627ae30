"""What Python callers get back."""

import os
from collections.abc import Sequence
from functools import cached_property
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

import geopandas
import pandas as pd

from zfl_geo import report
from zfl_geo.errors import InputError, warn_caller
from zfl_geo.files.dataframes import to_frame
from zfl_geo.files.write import write_result, write_table, write_text, write_times
from zfl_geo.study.results.regret import RegretTable
from zfl_geo.study.results.result import Result
from zfl_geo.study.results.sweep_runs import SweepRun, best_runs, sweep_table
from zfl_geo.study.results.text.json_summary import summary_json, sweep_json
from zfl_geo.study.results.text.regret_summary import comparison_json, comparison_text, wanted_by_all
from zfl_geo.study.results.text.skipped import skipped_sentence
from zfl_geo.study.results.text.summary import summary_text
from zfl_geo.study.results.text.sweep_summary import sweep_text

if TYPE_CHECKING:
    import folium
    from matplotlib.axes import Axes


class Plan:
    """A solved study. Its layers are GeoDataFrames in the customers' CRS; `print(plan)` sums it up."""

    def __init__(self, result: Result, input_paths: Sequence[Path] = ()) -> None:
        self._result, self._input_paths = result, list(input_paths)
        self.total_cost: float = result.total_cost
        self.fixed_cost: float = result.fixed_cost
        self.transport_cost: float = result.transport_cost
        self.unserved_cost: float = result.unserved_cost
        self.running_cost: float = result.running_cost
        self.closing_cost: float = result.closing_cost
        self.inbound_cost: float = result.inbound_cost
        self.handling_cost: float = result.handling_cost
        self.existing_cost: float | None = result.existing_cost
        self.saving: float | None = result.saving
        self.lower_bound: float | None = result.lower_bound
        self.objective: str = result.objective
        self.objective_value: float = result.objective_value
        self.objective_bound: float | None = result.objective_bound
        self.gap: float | None = result.gap
        self.stop_reason: str = result.stop_reason
        self.seconds: float = result.seconds
        self.unit: str = result.unit
        self.history = result.history
        self.warnings: list[str] = result.warnings
        self.violations: list[str] = result.violations
        self.regret: float | None = result.regret

    @cached_property
    def facilities(self) -> geopandas.GeoDataFrame:
        """A point for each facility, with its name, zone, demand, costs and saving."""
        return self._frame("facilities")

    @cached_property
    def closed(self) -> geopandas.GeoDataFrame | None:
        """The existing sites that the plan closes. None where none may."""
        return self._frame("closed")

    @cached_property
    def supply(self) -> geopandas.GeoDataFrame | None:
        """A line from each source to each facility that it supplies. None where there are no sources."""
        return self._frame("supply")

    @cached_property
    def competitors(self) -> geopandas.GeoDataFrame | None:
        """Each competitor's demand before and after, and what each new facility takes. None but for share."""
        return self._frame("competitors")

    @cached_property
    def allocations(self) -> geopandas.GeoDataFrame:
        """A line from each customer to each facility that serves it."""
        return to_frame(self._result.allocations, self._result.crs)

    @cached_property
    def customers(self) -> geopandas.GeoDataFrame:
        """The customers with their own fields, their facility and their distance."""
        return to_frame(self._result.customers, self._result.crs)

    @cached_property
    def service_areas(self) -> geopandas.GeoDataFrame:
        """The land nearest to each facility."""
        return to_frame(self._result.service_areas, self._result.crs)

    @cached_property
    def alternatives(self) -> geopandas.GeoDataFrame | None:
        """Each new facility's best sites in three other zones, or other candidates. None with `leeway=0`."""
        return self._frame("alternatives")

    @cached_property
    def leeway(self) -> geopandas.GeoDataFrame | None:
        """The land that each new facility could move to for little more. None with `leeway=0`."""
        return self._frame("leeway")

    @cached_property
    def time_bands(self) -> geopandas.GeoDataFrame | None:
        """Over terrain, the land in bands of minutes from the nearest facility, with their demand."""
        return self._frame("time_bands")

    @property
    def land_blind_cost(self) -> float | None:
        """The total of as many sites chosen for transport alone. None where all land costs the same."""
        blind = self._result.what_if.land_blind
        self._warn_if_skipped("land_blind_cost")
        return None if blind is None else blind.total

    @property
    def skipped(self) -> list[str]:
        """Of what has been asked for so far, the names of all that a time limit or a cancel left empty."""
        return self._result.skipped

    def to_dict(self) -> dict[str, Any]:
        """The summary that `--json` prints."""
        return summary_json(self._result)

    def to_file(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> list[Path]:
        """Write the layers in the format that the suffix names, and return the files written."""
        written = write_result(self._result, Path(path), overwrite=overwrite, inputs=self._input_paths)
        self._warn_if_skipped("savings", "alternatives", "leeway")
        return written

    def to_raster(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> Path:
        """Write each cell's minutes from its nearest facility as a GeoTIFF, as `times` does."""
        return write_times(self._result, Path(path), overwrite=overwrite, inputs=self._input_paths)

    def to_html(
        self, path: str | os.PathLike[str] | None = None, *, tiles: str | None = None, overwrite: bool = False
    ) -> str | Path:
        """Write the report and return its path or, with no path, return the page itself."""
        return _save_page(report.render_html(self._result, tiles), path, overwrite, self._input_paths)

    def explore(self, tiles: str | None = None) -> "folium.Map":
        """The plan as a Folium map, to show in a notebook or to add layers to."""
        return report.build_map(self._result, tiles)

    def plot(
        self, ax: "Axes | None" = None, *, figsize: tuple[float, float] | None = None, legend: bool = True
    ) -> "Axes":
        """Draw the plan in its layers' CRS, on `ax` or in a new figure, and return the Axes.

        A plan with no coordinates is drawn as a bar for each facility's demand.
        """
        if find_spec("matplotlib") is None:
            raise ImportError('Plan.plot() needs matplotlib: pip install "zfl-geo[plot]"')
        from zfl_geo.plot import plot_plan

        return plot_plan(self._result, ax, figsize, legend)

    def __str__(self) -> str:
        return summary_text(self._result)

    def __repr__(self) -> str:
        count = len(self._result.facilities.columns["fac_id"])
        gap = None if self.gap is None else f"{self.gap:.2g}"
        return f"Plan(facilities={count}, total_cost={self.total_cost:.7g}, gap={gap})"

    def _repr_html_(self) -> str:
        return report.notebook_html(self._result)

    def _frame(self, layer: str) -> geopandas.GeoDataFrame | None:
        table = self._result.layer(layer)
        self._warn_if_skipped("savings" if layer == "facilities" else layer)
        return None if table is None else to_frame(table, self._result.crs)

    def _warn_if_skipped(self, *names: str) -> None:
        if set(names) & set(self.skipped) and (sentence := skipped_sentence(self._result)):
            warn_caller(sentence)


class Sweep:
    """The runs of a sweep. `plans` holds those with a plan, by (count, rate).

    In a sweep over closures, totals or budgets, that stands in place of the count.
    """

    def __init__(self, runs: Sequence[SweepRun], input_paths: Sequence[Path] = ()) -> None:
        self._runs, self._input_paths = runs, list(input_paths)
        self.plans = {(run.step, run.rate): Plan(run.result, input_paths) for run in runs if run.result}

    @cached_property
    def table(self) -> pd.DataFrame:
        """The costs at each count and rate."""
        return pd.DataFrame(sweep_table(self._runs).columns)

    def best(self, rate: float | None = None) -> Plan:
        """The cheapest plan at a rate, which need not be named if there is only one."""
        best = {run.rate: self.plans[run.step, run.rate] for run in best_runs(self._runs)}
        if rate is None and len(best) == 1:
            return best.popitem()[1]
        if rate not in best:
            raise InputError(f"Name a rate that has a plan: one of {list(best)}.")
        return best[rate]

    def to_dict(self) -> dict[str, Any]:
        """The runs as `--json` prints them."""
        return sweep_json(self._runs)

    def to_file(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write the table in the format that the suffix names."""
        write_table(sweep_table(self._runs), Path(path), overwrite=overwrite, inputs=self._input_paths)

    def to_html(
        self, path: str | os.PathLike[str] | None = None, *, tiles: str | None = None, overwrite: bool = False
    ) -> str | Path:
        """Write the trade-off report and return its path or, with no path, return the page itself."""
        return _save_page(report.render_sweep_html(self._runs, tiles), path, overwrite, self._input_paths)

    def __repr__(self) -> str:
        return sweep_text(self._runs)


class Comparison:
    """Plans under scenarios. `plans` holds each pair that could be priced, by (plan, scenario)."""

    def __init__(self, table: RegretTable, input_paths: Sequence[Path] = ()) -> None:
        self._table, self._input_paths = table, list(input_paths)
        self.plans = {
            (pair.plan.name, pair.scenario): Plan(pair.result, input_paths)
            for pair in table.pairs
            if pair.result
        }
        self.least_regret: str = table.least_regret.name
        self.warnings: list[str] = table.warnings

    @cached_property
    def table(self) -> pd.DataFrame:
        """The regret, the costs and the broken rules of each plan under each scenario."""
        return pd.DataFrame(self._table.table().columns)

    @cached_property
    def shared_sites(self) -> geopandas.GeoDataFrame | None:
        """The sites that every scenario's best plan has. None without several such plans."""
        shared = wanted_by_all(self._table)
        return shared and to_frame(shared.result.facilities, shared.result.crs).iloc[shared.rows]

    def to_dict(self) -> dict[str, Any]:
        """The comparison as `--json` prints it."""
        return comparison_json(self._table)

    def to_file(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write the table in the format that the suffix names."""
        write_table(
            self._table.table(), Path(path), overwrite=overwrite, inputs=self._input_paths, name="compare"
        )

    def to_html(
        self, path: str | os.PathLike[str] | None = None, *, tiles: str | None = None, overwrite: bool = False
    ) -> str | Path:
        """Write the report and return its path or, with no path, return the page itself."""
        return _save_page(
            report.render_comparison_html(self._table, tiles), path, overwrite, self._input_paths
        )

    def __repr__(self) -> str:
        return comparison_text(self._table)


def _save_page(
    page: str, path: str | os.PathLike[str] | None, overwrite: bool, inputs: list[Path]
) -> str | Path:
    if path is None:
        return page
    return write_text(page, Path(path), overwrite=overwrite, inputs=inputs)
