"""Where a sweep's runs are solved: here, on more cores, or on a Dask cluster."""

import multiprocessing
import sys
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from numbers import Integral
from pkgutil import resolve_name

from zfl_geo.errors import InputError, ZflError
from zfl_geo.interrupt import prepare_worker
from zfl_geo.version import __version__

CONNECT_SECONDS = 10
MOST_WORKERS_ON_WINDOWS = 61  # it waits on at most 63 handles, and Python keeps two


@contextmanager
def open_executor(jobs: int = 1, scheduler: str | None = None) -> Iterator[Executor | None]:
    """An executor for these options, or None to solve in this process."""
    if not isinstance(jobs, Integral) or jobs < 1:
        raise InputError(f"--jobs must be a whole number of 1 or more, not {jobs!r}.")
    if scheduler is not None and jobs > 1:
        raise InputError("--jobs uses this machine's cores and --scheduler a cluster's. Give one of them.")
    if scheduler is not None:
        with _cluster(scheduler) as executor:
            yield executor
    elif jobs > 1:
        with _local_processes(jobs) as executor:
            yield executor
    else:
        yield None


@contextmanager
def _local_processes(jobs: int) -> Iterator[Executor]:
    if sys.platform == "win32":
        jobs = min(jobs, MOST_WORKERS_ON_WINDOWS)
    # Forking a process that has threads can hang it.
    context = multiprocessing.get_context("spawn")
    try:
        with ProcessPoolExecutor(jobs, context, prepare_worker) as executor:
            yield executor
    except BrokenProcessPool as error:
        raise ZflError(
            "A worker process ended early. If memory ran out, lower --jobs. "
            "A Python script must start the sweep under `if __name__ == '__main__':`."
        ) from error


@contextmanager
def _cluster(address: str) -> Iterator[Executor]:
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError("--scheduler needs Dask: pip install 'dask[distributed]'.") from error
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at --scheduler {address}: {error}") from error
    with client:
        try:
            client.wait_for_workers(1, timeout=CONNECT_SECONDS)
        except TimeoutError as error:
            raise InputError(f"The Dask cluster has no workers. Start one: dask worker {address}") from error
        versions = client.run(resolve_name, "zfl_geo:__version__", on_error="return")
        if unfit := [worker for worker, version in versions.items() if version != __version__]:
            raise InputError(f"Every Dask worker needs zfl-geo {__version__}; {', '.join(unfit)} lacks it.")
        yield client.get_executor(pure=False)
