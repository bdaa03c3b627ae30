"""The whole command as a user runs it, and the least that any tool must do with the same roads."""

import os
import re
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import geopandas
import numpy as np
import shapely
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

WITHOUT_NUMBA = (
    "import runpy, sys; sys.modules['numba'] = None; runpy.run_module('zfl_geo', run_name='__main__')"
)
ROUND = re.compile(r"Round \d+: cost ([\d,.]+) .* gap ([\d.]+)%")


class Timed(NamedTuple):
    total: float
    gap: float
    seconds: float
    processor_seconds: float
    after_proof: float  # the share of those that were spent after the search first reported the target gap
    megabytes: float
    written: float  # megabytes


def solve(checkout: Path, words: list[str], target: float) -> Timed:
    """With the code of this checkout, a GeoPackage and a report."""
    if sys.platform == "win32":
        raise NotImplementedError("Only Unix reports what a finished process has used.")
    import psutil

    with TemporaryDirectory() as scratch:
        outputs = ["--out", f"{scratch}/plan.gpkg", "--report", f"{scratch}/plan.html"]
        command = [sys.executable, "-u", "-c", WITHOUT_NUMBA, "solve", *words, *outputs]
        start, text, proven = time.perf_counter(), "", np.nan
        process = subprocess.Popen(
            command, cwd=checkout, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
        )
        for line in process.stdout or []:
            text += line
            if np.isnan(proven) and (round_ := ROUND.match(line)) and float(round_[2]) / 100 <= target:
                proven = sum(psutil.Process(process.pid).cpu_times()[:2])
        _, process.returncode, usage = os.wait4(process.pid, 0)
        seconds, used = time.perf_counter() - start, usage.ru_utime + usage.ru_stime
        if process.returncode:
            raise RuntimeError(text)
        written = sum(file.stat().st_size for file in Path(scratch).iterdir()) / 1e6
    total, gap = ROUND.findall(text)[-1]
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
    return Timed(
        float(total.replace(",", "")), float(gap) / 100, seconds, used, 1 - proven / used, megabytes, written
    )


def read_and_search(file: Path) -> tuple[float, float]:
    """The processor seconds to read the roads, and for one SciPy search of the graph of their vertices."""
    start = time.process_time()
    roads = (
        geopandas.read_parquet(file)
        if file.suffix == ".parquet"
        else geopandas.read_file(file, layer="roads")
    )
    reading = time.process_time() - start
    xy, line = shapely.get_coordinates(roads.geometry, return_index=True)
    places, node = np.unique(xy[:, 0] + 1j * xy[:, 1], return_inverse=True)
    tail, head = node[:-1][np.diff(line) == 0], node[1:][np.diff(line) == 0]
    graph = csr_matrix((np.abs(places[tail] - places[head]), (tail, head)), (len(places),) * 2)
    graph = graph + graph.T
    start = time.process_time()
    dijkstra(graph, indices=np.diff(graph.indptr).argmax())
    return reading, time.process_time() - start
