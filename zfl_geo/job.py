"""One call of the command line or of Python: its keywords sorted, its layers read and its results saved."""

import difflib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from zfl_geo.errors import InputError
from zfl_geo.file_options import FILE_OPTIONS, TIMES_NEED_TERRAIN
from zfl_geo.files.sources import Sources
from zfl_geo.files.write import (
    check_output,
    check_report,
    check_table,
    check_times,
    write_result,
    write_table,
    write_text,
    write_times,
)
from zfl_geo.options import DECLARATIONS, Options
from zfl_geo.progress import phase
from zfl_geo.study.layer import Inputs
from zfl_geo.study.results.result import Result
from zfl_geo.study.results.sweep_runs import SweepRun, sweep_table


class Job:
    """Made only of valid options and free output paths, so that no run is wasted on a slip."""

    def __init__(self, keywords: dict[str, Any], is_sweep: bool = False) -> None:
        known = [*DECLARATIONS, *FILE_OPTIONS]
        if unknown := sorted(keywords.keys() - known):
            name = unknown[0]
            nearest = difflib.get_close_matches(name, known, n=1)
            raise InputError(
                f"There is no option {name!r}." + (f" Did you mean {nearest[0]!r}?" if nearest else "")
            )
        self.options = Options(**{name: keywords[name] for name in keywords.keys() & DECLARATIONS.keys()})
        self._sources = Sources(keywords)
        self.input_paths = self._sources.paths
        self._out, self._report, self._tiles = map(keywords.get, ("out", "report", "tiles"))
        self._times = keywords.get("times")
        if self._times is not None and all(keywords.get(name) is None for name in ("friction", "land_cover")):
            raise InputError(TIMES_NEED_TERRAIN)
        self._saving: dict[str, Any] = {
            "overwrite": keywords.get("overwrite"),
            "inputs": self.input_paths,
        }
        self._check_outputs(is_sweep)

    def read(self) -> Inputs:
        return self._sources.read(self.options)

    def save(self, result: Result) -> list[Path]:
        written = []
        if self._out:
            with phase("Writing the layers"):
                written = write_result(result, self._out, **self._saving)
        if self._times:
            written.append(write_times(result, self._times, **self._saving))
        if self._report:
            from zfl_geo.report import render_html  # Folium is slow to load, and many runs need no report

            written.append(write_text(render_html(result, self._tiles), self._report, **self._saving))
        return written

    def save_sweep(self, runs: Sequence[SweepRun]) -> list[Path]:
        written = [write_table(sweep_table(runs), self._out, **self._saving)] if self._out else []
        if self._report:
            from zfl_geo.report import render_sweep_html

            written.append(write_text(render_sweep_html(runs, self._tiles), self._report, **self._saving))
        return written

    def _check_outputs(self, is_sweep: bool) -> None:
        if self._out is not None:
            (check_table if is_sweep else check_output)(self._out, **self._saving)
        if self._report is not None:
            check_report(self._report, **self._saving)
        if self._times is not None:
            if is_sweep:
                raise InputError("--times is for one plan, so a sweep cannot honour it. Solve for one count.")
            check_times(self._times, **self._saving)
        if self._tiles is not None:
            from zfl_geo.report import check_tiles

            check_tiles(self._tiles)
