"""One call of the command line or of Python: its keywords sorted, its layers read and its results saved."""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal

from zfl_geo.declaration import flag
from zfl_geo.errors import InputError
from zfl_geo.file_options import FILE_OPTIONS, PLAN_DETAILS, TIMES_NEED_TERRAIN
from zfl_geo.files.sources import Sources
from zfl_geo.files.write import (
    check_output,
    check_report,
    check_study,
    check_table,
    check_times,
    write_result,
    write_study,
    write_table,
    write_text,
    write_times,
)
from zfl_geo.likely_names import unknown_option
from zfl_geo.options import DECLARATIONS, DEFAULTS, Options
from zfl_geo.progress import phase
from zfl_geo.study.compare import BEST, Scenario, blaming
from zfl_geo.study.layer import Inputs, Layer
from zfl_geo.study.results.regret import BASE, RegretTable
from zfl_geo.study.results.result import Result
from zfl_geo.study.results.sweep_runs import SweepRun, sweep_table
from zfl_geo.study_file import read_study, study_text
from zfl_geo.study_file.keys import SCENARIO_KEYS, SUFFIX, SWEPT

Verb = Literal["solve", "sweep", "evaluate", "compare"]

# The keywords that only some verbs take. In a study file, those of the other verbs are passed over.
OWN_KEYWORDS: dict[Verb, tuple[str, ...]] = {
    "solve": (),
    "sweep": ("jobs",),
    "evaluate": ("plan", *PLAN_DETAILS),
    "compare": ("plan", *PLAN_DETAILS, "scenarios", "jobs"),
}


class Job:
    """Made only of valid options and free output paths, so that no run is wasted on a slip."""

    def __init__(self, given: dict[str, Any], verb: Verb = "solve") -> None:
        """A keyword that is None is not given, and so leaves a study file's in force."""
        known = [*DECLARATIONS, *FILE_OPTIONS, *OWN_KEYWORDS[verb]]
        _check_known(given, known)
        whole = _with_study(given)
        self._plan_names = list(map(str, whole["plan"])) if isinstance(whole.get("plan"), Mapping) else None
        if self._plan_names is not None:
            whole["plan"] = list(whole["plan"].values())
        self._keywords = keywords = {name: value for name, value in whole.items() if name in known}
        self.rates, self.budgets = (
            _several(keywords.pop(name, [])) if verb == "sweep" else [] for name in SWEPT
        )
        self.jobs: int = keywords.get("jobs", 1)
        self.options, self._sources = _options_of(keywords), Sources(keywords)
        self.input_paths = self._sources.paths + [Path(whole[name]) for name in whole.keys() & {"study"}]
        self._scenarios: dict[str, tuple[Options, Sources]] = {}
        for name, changes in keywords.get("scenarios", {}).items():
            with blaming(name):
                _check_known(changes, SCENARIO_KEYS)
                self._scenarios[name] = _options_of(keywords | changes), Sources(keywords | changes)
            self.input_paths += self._scenarios[name][1].paths
        self._out, self._report, self._tiles = map(keywords.get, ("out", "report", "tiles"))
        self._times = keywords.get("times")
        if self._times is not None and all(keywords.get(name) is None for name in ("friction", "land_cover")):
            raise InputError(TIMES_NEED_TERRAIN)
        self._saving: dict[str, Any] = {
            "overwrite": keywords.get("overwrite"),
            "inputs": self.input_paths,
        }
        self._study = keywords.get("save_study")
        self._study_text = self._study and study_text(whole, Path(self._study).expanduser().parent)
        self._check_outputs(verb)
        if verb == "evaluate" and len(plans := _several(keywords.get("plan", []))) != 1:
            raise InputError(
                f"evaluate prices one --plan, not {len(plans)}." + " For several, use compare." * bool(plans)
            )

    def read(self) -> Inputs:
        return self._sources.read(self.options)

    def read_plans(self) -> dict[str, Layer]:
        """By name: the one that was given, or else the file's."""
        layers, sources = self._sources.read_plans(), _several(self._keywords.get("plan", []))
        return dict(
            zip(self._plan_names or _names_of(sources, [BEST, *self._scenarios]), layers, strict=True)
        )

    def read_scenarios(self) -> dict[str, Scenario]:
        """Those that read the same files in the same way share their layers."""
        scenarios, shared = {}, None
        for name, (options, sources) in self._scenarios.items():
            changed = self._keywords["scenarios"][name].keys()
            with blaming(name):
                if changed <= DECLARATIONS.keys() - {"skip_invalid"} and "matrix" not in self._keywords:
                    scenarios[name] = (shared := shared or self.read()), options
                else:
                    scenarios[name] = sources.read(options), options
        return scenarios or {BASE: (self.read(), self.options)}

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
        return written + self._save_study()

    def save_sweep(self, runs: Sequence[SweepRun]) -> list[Path]:
        written = [write_table(sweep_table(runs), self._out, **self._saving)] if self._out else []
        if self._report:
            from zfl_geo.report import render_sweep_html

            written.append(write_text(render_sweep_html(runs, self._tiles), self._report, **self._saving))
        return written + self._save_study()

    def save_comparison(self, table: RegretTable) -> list[Path]:
        written = [write_table(table.table(), self._out, **self._saving, name="compare")] if self._out else []
        if self._report:
            from zfl_geo.report import render_comparison_html

            written.append(
                write_text(render_comparison_html(table, self._tiles), self._report, **self._saving)
            )
        return written + self._save_study()

    def _save_study(self) -> list[Path]:
        return (
            [write_study(self._study_text, self._study, **self._saving)]
            if self._study and self._study_text
            else []
        )

    def _check_outputs(self, verb: Verb) -> None:
        has_many_plans = verb in ("sweep", "compare")
        if self._study is not None:
            check_study(self._study, **self._saving)
        if self._out is not None:
            (check_table if has_many_plans else check_output)(self._out, **self._saving)
        if self._report is not None:
            check_report(self._report, **self._saving)
        if self._times is not None:
            if has_many_plans:
                which = "a sweep" if verb == "sweep" else "a comparison"
                raise InputError(f"--times is for one plan, so {which} cannot honour it. Use solve.")
            check_times(self._times, **self._saving)
        if self._tiles is not None:
            from zfl_geo.report import check_tiles

            check_tiles(self._tiles)


def _check_known(keywords: Mapping[str, Any], known: Sequence[str]) -> None:
    if unknown := sorted(keywords.keys() - known):
        raise InputError(unknown_option(unknown[0], known))


def _with_study(given: dict[str, Any]) -> dict[str, Any]:
    # Python's signature shows the default rate, which is not the same as a rate of 1 that is given.
    given = {
        name: value for name, value in given.items() if value is not None and value is not DEFAULTS["rate"]
    }
    first = given.get("customers")
    if "study" not in given and isinstance(first, str | os.PathLike) and Path(first).suffix.lower() == SUFFIX:
        given["study"] = given.pop("customers")
    whole = (read_study(given["study"]) if "study" in given else {}) | given
    return whole | {name: list(whole[name]) for name in SWEPT if _is_several(whole.get(name))}


def _options_of(keywords: dict[str, Any]) -> Options:
    values = {name: keywords[name] for name in keywords.keys() & DECLARATIONS.keys()}
    for name in SWEPT:
        if isinstance(several := values.get(name), list):
            if len(several) != 1:
                raise InputError(f"Only a sweep takes a list for {flag(name)}. Give one number.")
            values[name] = several[0]
    return Options(**values)


def _is_several(given: Any) -> bool:
    return isinstance(given, Iterable) and not isinstance(given, str | dict)


def _several(given: Any) -> list[Any]:
    return list(given) if isinstance(given, list | tuple) else [given]


def _names_of(sources: list[Any], taken: list[str]) -> list[str]:
    """The shortest that tell the plans apart: the files' stems, names or paths, or else numbers."""
    paths = [
        Path(each if isinstance(each, str | os.PathLike) else f"plan {row}")
        for row, each in enumerate(sources, 1)
    ]
    for names in ([each.stem for each in paths], [each.name for each in paths], list(map(str, paths))):
        if len({*names} - {*taken}) == len(names):
            return names
    return [f"{each.name} ({row})" for row, each in enumerate(paths, 1)]
