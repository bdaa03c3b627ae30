"""The Markdown report, and the raw runs beside it as CSV."""

from dataclasses import asdict, dataclass, field
from pathlib import Path

import pandas as pd

from benchmarks.cells import Row
from benchmarks.machine import hardware, software
from benchmarks.runs import Run
from benchmarks.sections import SECTIONS

TEXT_COLUMNS = ("Case", "Contender")
RULES = """\
- Every plan is priced and checked by one evaluator that shares no code with zfl-geo. Distance is geodesic for
  lon/lat data.
- Each run has its own process. Time is solving only, without imports, reading or projecting. Memory is the
  whole process's peak.
- Cooper, restarted until the time is up, and annealing get the time of the first seed's certified run.
- Where the number of facilities is free, every rival is told the number that the certified run chose.
- The peers get lon/lat data in an equidistant projection, and their sites are moved to the nearest open land.
- KMeans has 10 starts and the weights. It knows neither zone costs nor Manhattan distance.
- FasterPAM has one start, on a matrix of weighted distances in the case's metric. Its time includes the
  matrix. It knows no zone costs.
- spopt's p-median chooses among the candidates, or else the customers' places, with the weights, the metric
  and each site's fixed cost. Its time includes building the programme for HiGHS.
- On roads the evaluator builds its own graph and measures in the file's CRS, as the best known plans do.
  zfl-geo measures on the ground, so its own totals may differ by up to 0.1%."""


@dataclass
class Report:
    path: Path
    settings: str
    notes: list[str] = field(default_factory=list)
    tables: dict[str, list[Row]] = field(default_factory=dict)

    def write(self, runs: list[Run], faults: list[str]) -> None:
        self.path.parent.mkdir(parents=True, exist_ok=True)
        self.path.write_text("\n\n".join(self._paragraphs(faults)) + "\n", encoding="utf-8")
        pd.DataFrame(map(asdict, runs)).to_csv(self.path.with_suffix(".csv"), index=False)

    def _paragraphs(self, faults: list[str]) -> list[str]:
        paragraphs = ["# Benchmark", f"{hardware()}.\n{software()}.\n{self.settings}."]
        if faults:
            paragraphs += ["## FAULTS", _bullets([f"**{fault}**" for fault in faults])]
        for name, rows in self.tables.items():
            paragraphs += [f"## {SECTIONS[name].title}", SECTIONS[name].caption, _table(rows)]
        if self.notes:
            paragraphs += ["## Skipped", _bullets(self.notes)]
        return [*paragraphs, "## Rules", RULES]


def _bullets(items: list[str]) -> str:
    return "\n".join(f"- {item}" for item in items)


def _table(rows: list[Row]) -> str:
    rule = ["---" if column in TEXT_COLUMNS else "--:" for column in rows[0]]
    lines = [list(rows[0]), rule, *(list(row.values()) for row in rows)]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)
