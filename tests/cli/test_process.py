import os
import subprocess
import sys
from pathlib import Path

import pytest

FULL_DISK = Path("/dev/full")
needs_a_full_disk = pytest.mark.skipif(os.name == "nt" or not FULL_DISK.exists(), reason="needs /dev/full")
on_windows = pytest.mark.skipif(os.name != "nt", reason="needs Windows, or .ci/wine")


def run(*arguments, full):
    with FULL_DISK.open("w") as disk:
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, full: disk}
        return subprocess.run([sys.executable, "-m", "zfl_geo", *arguments], text=True, timeout=60, **streams)


@pytest.fixture
def solve(sample_data, tmp_path):
    customers = sample_data / "eilon50/customers.csv"
    return ["solve", "--customers", customers, "--facilities", "1", "--out", tmp_path / "plan.csv"]


@needs_a_full_disk
def test_a_full_standard_output_is_one_line_and_the_files_stay(solve, tmp_path):
    for arguments in (solve, ["--help"]):
        done = run(*arguments, full="stdout")
        assert done.returncode == 2 and "Traceback" not in done.stderr
        assert done.stderr.endswith("Error: Standard output could not be written: No space left on device.\n")
    assert (tmp_path / "plan_facilities.csv").exists()


@needs_a_full_disk
def test_a_full_log_does_not_lose_the_plan(solve):
    done = run(*solve, full="stderr")
    assert done.returncode == 0 and "Total cost" in done.stdout


@pytest.fixture
def titled(solve, tmp_path):
    def run(title, *more):
        command = [sys.executable, "-m", "zfl_geo", *solve, "--title", title, *more]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8", timeout=300)

    return run


@on_windows
def test_on_windows_what_is_redirected_is_utf_8(titled):
    done = titled("Łódź 東京", "--currency", "₹", "--report", "東京.html")
    assert done.stdout.startswith("Łódź 東京") and "₹" in done.stdout
    assert "東京.html" in done.stderr


@on_windows
def test_on_windows_a_star_in_a_value_stays_a_star(titled, tmp_path):
    (tmp_path / "notes.txt").touch()
    assert titled("*").stdout.splitlines()[0] == "*"
