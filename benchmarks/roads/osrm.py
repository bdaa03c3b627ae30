"""OSRM, from the programs and profiles in the package osrm-bindings, served on this machine's loopback."""

import json
import shutil
import socket
import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from http.client import HTTPConnection
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np

LOOPBACK = "127.0.0.1"
PROFILES = {"car": "car.lua", "bike": "bicycle.lua", "walk": "foot.lua"}
MOST_POINTS = 10_000


class Table(NamedTuple):
    minutes: np.ndarray  # (origins, destinations), NaN where there is no route
    origin_legs: np.ndarray  # metres from each point to its road, which the minutes leave out
    destination_legs: np.ndarray


def is_installed() -> bool:
    return find_spec("osrm") is not None


@contextmanager
def serving(extract: Path, travel: str) -> Iterator[Callable[[np.ndarray, np.ndarray], Table]]:
    """A function from origins and destinations, as longitude and latitude, to their table."""
    spec = find_spec("osrm")
    assert spec is not None and spec.origin is not None
    package = Path(spec.origin).parent
    programs, profile = package / "bin", package / "share" / "profiles" / PROFILES[travel]
    with TemporaryDirectory() as folder:
        copy, prepared = shutil.copy(extract, Path(folder, "roads.osm.pbf")), Path(folder, "roads.osrm")
        for command in (
            ["osrm-extract", "-p", profile, copy],
            ["osrm-partition", prepared],
            ["osrm-customize", prepared],
        ):
            subprocess.run(
                [programs / str(command[0]), *map(str, command[1:])], check=True, capture_output=True
            )
        port = _free_port()
        settings = f"--algorithm mld --ip {LOOPBACK} --port {port} --max-table-size {MOST_POINTS}".split()
        with subprocess.Popen(
            [programs / "osrm-routed", *settings, prepared], stdout=subprocess.DEVNULL
        ) as server:
            try:
                _await(server, port)
                yield lambda origins, destinations: _table(port, origins, destinations)
            finally:
                server.terminate()


def _free_port() -> int:
    with socket.create_server((LOOPBACK, 0)) as probe:
        return probe.getsockname()[1]


def _await(server: subprocess.Popen, port: int) -> None:
    while server.poll() is None:
        try:
            return socket.create_connection((LOOPBACK, port)).close()
        except ConnectionRefusedError:
            time.sleep(0.1)
    raise RuntimeError("osrm-routed stopped before it served.")


def _table(port: int, origins: np.ndarray, destinations: np.ndarray) -> Table:
    points = ";".join(f"{lon:.7f},{lat:.7f}" for lon, lat in np.vstack([origins, destinations]))
    sources = ";".join(map(str, range(len(origins))))
    connection = HTTPConnection(LOOPBACK, port)
    connection.request("GET", f"/table/v1/any/{points}?sources={sources}&generate_hints=false")
    answer = json.load(connection.getresponse())
    connection.close()
    legs = np.array([point["distance"] for point in answer["destinations"]])
    minutes = np.array(answer["durations"], dtype=float)[:, len(origins) :] / 60
    return Table(minutes, legs[: len(origins)], legs[len(origins) :])
