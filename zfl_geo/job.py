"""One call of the command line or of Python: its keywords sorted, its layers read and its results saved."""

import difflib
import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

from zfl_geo.errors import InputError
from zfl_geo.file_options import FILE_OPTIONS, LAYERS, PER_LAYER
from zfl_geo.files.read import read_layer
from zfl_geo.files.write import check_output, check_report, check_table, write_result, write_table, write_text
from zfl_geo.limits import POLYGON_ROLES
from zfl_geo.options import DECLARATIONS, Options, flag
from zfl_geo.study.layer import Inputs, Layer
from zfl_geo.study.results.result import Result, SweepRun
from zfl_geo.study.sweep import sweep_table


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
        self._keywords = keywords
        self._sources = {role: _as_list(keywords.get(role)) for role in LAYERS}
        self._check_sources()
        self.input_paths = [
            Path(source).expanduser()
            for sources in self._sources.values()
            for source in sources
            if isinstance(source, str | os.PathLike)
        ]
        self._out, self._report, self._tiles = map(keywords.get, ("out", "report", "tiles"))
        self._saving: dict[str, Any] = {
            "overwrite": keywords.get("overwrite"),
            "inputs": self.input_paths,
        }
        self._check_outputs(is_sweep)

    def read(self) -> Inputs:
        layers = {role: [self._read(role, source) for source in self._sources[role]] for role in LAYERS}
        exclude = tuple(layers.pop("exclude"))
        return Inputs(**{role: found[0] for role, found in layers.items() if found}, exclude=exclude)

    def save(self, result: Result) -> list[Path]:
        written = write_result(result, self._out, **self._saving) if self._out else []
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

    def _check_sources(self) -> None:
        if not self._sources["customers"]:
            raise InputError("--customers is needed: a file or a data frame of the points to serve.")
        for role, sources in self._sources.items():
            if len(sources) > 1 and role != "exclude":
                raise InputError(f"{flag(role)} takes one layer, not {len(sources)}. Merge them into one.")
            for name in PER_LAYER:
                if not sources and self._keywords.get(f"{role}_{name}") is not None:
                    raise InputError(f"{flag(f'{role}_{name}')} describes {flag(role)}, which is not given.")

    def _check_outputs(self, is_sweep: bool) -> None:
        if self._out is not None:
            (check_table if is_sweep else check_output)(self._out, **self._saving)
        if self._report is not None:
            check_report(self._report, **self._saving)
        if self._tiles is not None:
            from zfl_geo.report import check_tiles

            check_tiles(self._tiles)

    def _read(self, role: str, source: Any) -> Layer:
        columns = self._given("x", "y")
        if columns and role != "customers":
            if role not in POLYGON_ROLES:
                # --x and --y name the customers' columns; another table of points may or may not share them.
                with suppress(InputError):
                    return self._read_with(role, source, columns)
            columns = {}
        return self._read_with(role, source, columns)

    def _read_with(self, role: str, source: Any, columns: dict[str, str]) -> Layer:
        given = self._given(*(f"{role}_{name}" for name in PER_LAYER), "decimal") | columns
        how: dict[str, Any] = {name.removeprefix(f"{role}_"): value for name, value in given.items()}
        return replace(read_layer(source, cast(Any, role), **how), read_with=given)

    def _given(self, *names: str) -> dict[str, str]:
        return {name: str(self._keywords[name]) for name in names if self._keywords.get(name) is not None}


def _as_list(source: Any) -> list[Any]:
    if source is None:
        return []
    return list(source) if isinstance(source, list | tuple) else [source]
