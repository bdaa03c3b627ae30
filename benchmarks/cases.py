"""The tables of cases: the one in the data folder, and the extra rows that ship with the benchmark."""

import csv
from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

HERE = Path(__file__).parent
MAIN_SECTIONS: tuple[str, ...] = ("costs", "resources")
CITIES = {"city-10k": 10_000, "city-100k": 100_000}  # junctions


@dataclass(frozen=True)
class Options:
    """A case's problem, under the keywords of `zfl_geo.solve`."""

    customers: Path
    weight: str
    zones: Path | None = None
    cost: str | None = None
    metric: str = "euclidean"
    rate: float = 1.0
    facilities: int | None = None  # None: as many as cost least
    gap: float | None = None
    existing: Path | None = None
    exclude: Path | None = None
    candidates: Path | None = None
    candidate_cost: str | None = None
    max_distance: float | None = None
    capacity: float | None = None
    single_source: bool = False
    roads: Path | None = None
    unit: str | None = None


@dataclass(frozen=True)
class Case:
    name: str
    options: Options
    sections: tuple[str, ...] = ()
    best: float | None = None
    lower_bound: float | None = None
    published: float | None = None
    scatter: int | None = None  # replace the customers by this many, scattered around them
    vertices: int | None = None  # wiggle the zones' borders until they have this many
    junctions: int | None = None  # generate all the files, for a city with about this many

    def missing_files(self) -> list[Path]:
        if self.junctions:
            return []
        return [path for path in vars(self.options).values() if isinstance(path, Path) and not path.exists()]

    def with_options(self, **changes: Any) -> "Case":
        return replace(self, options=replace(self.options, **changes))


def read_cases(folder: Path) -> list[Case]:
    """The folder's `cases.csv`, or else the cases on the sample data; those on roads; then the extra rows.

    An extra row with no customers puts the case of that name, if there is one, in further sections.
    """
    table = folder / "cases.csv"
    cases = {}
    for row in _rows(table if table.exists() else HERE / "sample_cases.csv"):
        sections = (*MAIN_SECTIONS, "published") if "published" in row else MAIN_SECTIONS
        cases[row["case"]] = _case(row, folder, sections)
    cases |= {case.name: case for case in _road_cases(folder / "roads")}
    for row in _rows(HERE / "extra_cases.csv"):
        name, sections = row["case"], tuple(row["sections"].split())
        if "customers" in row:
            cases.setdefault(name, _case(row, folder, ()))
        if name in cases:
            cases[name] = replace(cases[name], sections=cases[name].sections + sections)
    return list(cases.values())


def _road_cases(folder: Path) -> Iterator[Case]:
    """Each row of the folder's table names one GeoPackage that holds all its layers."""
    table = folder / "cases.csv"
    for row in _rows(table) if table.exists() else []:
        yield _case(_on_roads(row, row["file"], row["zones"] == "yes"), folder, ("roads",))
    for name, junctions in CITIES.items():
        row = {"case": name, "junctions": str(junctions), "facilities": "20", "unit": "min"}
        yield _case(_on_roads(row, f"{name}.gpkg", True), folder, ("more-roads",))


def _on_roads(row: dict[str, str], file: str, zoned: bool) -> dict[str, str]:
    row = {column: cell for column, cell in row.items() if column != "zones"}
    zones = {"zones": file, "cost": "cost"} if zoned else {}
    return {**row, "customers": file, "weight": "weight", "roads": file, **zones}


def _rows(table: Path) -> list[dict[str, str]]:
    """Each row's filled cells."""
    with table.open(encoding="utf-8-sig", newline="") as lines:
        return [{column: cell for column, cell in row.items() if cell} for row in csv.DictReader(lines)]


def _case(row: dict[str, str], folder: Path, sections: tuple[str, ...]) -> Case:
    def locate(name: str) -> Path:
        return (HERE.parent if name.startswith("sample_data/") else folder) / name

    parsers: dict[str, Callable[[str], Any]] = {
        **dict.fromkeys(("customers", "zones", "existing", "exclude", "candidates", "roads"), locate),
        **dict.fromkeys(("rate", "gap", "max_distance", "capacity"), float),
        **dict.fromkeys(("best", "lower_bound", "published"), float),
        **dict.fromkeys(("scatter", "vertices", "junctions"), int),
        "facilities": lambda cell: None if cell == "auto" else int(cell),
        "single_source": lambda cell: cell == "yes",
    }
    values = {column: parsers.get(column, str)(cell) for column, cell in row.items() if column != "sections"}

    def values_for(kind: type) -> dict[str, Any]:
        return {field.name: values[field.name] for field in fields(kind) if field.name in values}

    return Case(row["case"], Options(**values_for(Options)), sections, **values_for(Case))
