"""The layers that a call names, each read, filtered and joined as its keywords say."""

import os
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

from zfl_geo.declaration import checked_flag, flag
from zfl_geo.errors import InputError
from zfl_geo.file_options import DETAILS, JOINED, LAYERS, MATRICES, PER_FILE, PLAN_DETAILS, REPEATABLE
from zfl_geo.files.read import read_layer
from zfl_geo.options import Options
from zfl_geo.progress import reading
from zfl_geo.study.inputs.attributes.filters import filtered, parse_conditions
from zfl_geo.study.inputs.attributes.joins import Join, joined
from zfl_geo.study.inputs.request import Request
from zfl_geo.study.inputs.tables.location_columns import NoLocationError
from zfl_geo.study.layer import Inputs, Layer
from zfl_geo.study.layer.given_matrix import Matrix


class Sources:
    """Made only of keywords that go together. Nothing is opened until `read`."""

    def __init__(self, keywords: dict[str, Any]) -> None:
        self._keywords = keywords
        self._files = {name: self._all(name) for name in (*LAYERS, *(f"{role}_join" for role in JOINED))}
        self._files["plan"] = list(map(_facilities_file, self._all("plan")))
        self._density = checked_flag("density", keywords.get("density"))
        self._check()
        self._conditions = {
            role: parse_conditions(self._texts(f"{role}_where"), f"{role}_where")
            for role in (*LAYERS, "plan")
        }

    @property
    def paths(self) -> list[Path]:
        sources = (source for sources in self._files.values() for source in sources)
        return [Path(source).expanduser() for source in sources if isinstance(source, str | os.PathLike)]

    def read(self, options: Options) -> Inputs:
        layers = {
            role: [self._layer(role, source, options.skip_invalid) for source in self._files[role]]
            for role in LAYERS
            if role not in MATRICES
        }
        given: dict[str, Any] = {
            role: tuple(found) if role in REPEATABLE else found[0] for role, found in layers.items() if found
        }
        matrix = self._matrix("matrix", options, None)
        return Inputs(**given, matrix=matrix, inbound_matrix=self._matrix("inbound_matrix", options, matrix))

    def read_plans(self) -> list[Layer]:
        """One that is a `Layer` already is an earlier result's."""
        plans = self._files["plan"]
        return [each if isinstance(each, Layer) else self._layer("plan", each, False) for each in plans]

    def _check(self) -> None:
        if not self._files["customers"]:
            raise InputError(
                "--customers is needed: a file or a data frame of the points to serve. Or give a study file."
            )
        for name, sources in self._files.items():
            if len(sources) > 1 and name not in (*REPEATABLE, "plan"):
                raise InputError(f"{flag(name)} takes one layer, not {len(sources)}. Merge them into one.")
        for detail, name in (DETAILS | PLAN_DETAILS).items():
            if self._all(detail) and not self._files[name]:
                raise InputError(f"{flag(detail)} describes {flag(name)}, which is not given.")

    def _layer(self, role: str, source: Any, skip_invalid: bool) -> Layer:
        tables = self._files.get(f"{role}_join", [])
        goes_by_ids = bool(self._files["matrix"]) and Request(cast(Any, role)).wants_points
        goes_by_ids |= role == "plan" and bool(self._files["candidates"])
        with reading(role):
            layer = self._read(
                role, source, needs_location=not (tables or goes_by_ids or role == "land_speeds")
            )
            if tables:
                table = self._read(role, tables[0], needs_location=False, is_join=True)
                join = Join(table, self._texts(f"{role}_key"), role, skip_invalid)
                layer = joined(layer, join, self._conditions[role])
            else:
                layer = filtered(layer, self._conditions[role])
        return replace(layer, read_with=self._record(role))

    def _matrix(self, role: str, options: Options, main: Matrix | None) -> Matrix | None:
        if not self._files[role]:
            return None
        from zfl_geo.files.matrix import read_matrix

        with reading(role):
            matrix = read_matrix(
                self._files[role][0],
                options,
                layer=self._texts(f"{role}_layer"),
                encoding=self._text(f"{role}_encoding"),
                decimal=self._text("decimal"),
                where=self._conditions[role],
                main=main,
            )
        idle = [f"{flag(role)}-crs is ignored: a matrix's geometry is not read."] * bool(
            self._all(f"{role}_crs")
        )
        return replace(matrix, read_with=self._record(role), warnings=matrix.warnings + idle)

    def _read(self, role: str, source: Any, needs_location: bool, is_join: bool = False) -> Layer:
        name = f"{role}_join" if is_join else role
        how: dict[str, Any] = {
            "layer": self._texts(f"{name}_layer"),
            **{key: self._text(f"{name}_{key}") for key in PER_FILE if key != "layer"},
            "decimal": self._text("decimal"),
            "density": self._density and name == "customers",
            "is_join": is_join,
        }
        columns: dict[str, Any] = {axis: self._text(axis) for axis in "xy"}
        if any(columns.values()) and Request(cast(Any, role)).wants_points:
            if role == "customers" and (needs_location or not self._files["customers_join"]):
                return read_layer(source, "customers", **how, **columns)
            # --x and --y name the customers' columns; another table of points may or may not share them.
            with suppress(NoLocationError if role == "customers" else InputError):
                return read_layer(source, cast(Any, role), **how, **columns)
        return read_layer(source, cast(Any, role), **how, needs_location=needs_location)

    def _record(self, role: str) -> dict[str, str]:
        """The keywords that were given for a layer, as the report shows them."""
        names = [name for name in (*DETAILS, *PLAN_DETAILS) if name.startswith(f"{role}_")]
        names += ["decimal", *("xy" if role == "customers" else "")]
        given = {name: "; ".join(self._texts(name)) for name in names if self._all(name)}
        return given | ({"density": "yes"} if self._density else {})

    def _all(self, name: str) -> list[Any]:
        given = self._keywords.get(name)
        return [] if given is None else list(given) if isinstance(given, list | tuple) else [given]

    def _texts(self, name: str) -> list[str]:
        """A data frame stands for itself by its type."""
        return [type(each).__name__ if hasattr(each, "columns") else str(each) for each in self._all(name)]

    def _text(self, name: str) -> str | None:
        return None if self._keywords.get(name) is None else str(self._keywords[name])


def _facilities_file(source: Any) -> Any:
    """`--out plan.shp` writes plan_facilities.shp, and `--plan plan.shp` means that."""
    if not isinstance(source, str | os.PathLike) or not (path := Path(source).expanduser()).name:
        return source
    written = path.with_stem(f"{path.stem}_facilities")
    return written if not path.exists() and written.exists() else source
