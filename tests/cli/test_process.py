import subprocess
import sys
from pathlib import Path

import pytest

FULL_DISK = Path("/dev/full")
pytestmark = pytest.mark.skipif(not FULL_DISK.exists(), reason="needs a device that is always full")


def run(*arguments, full):
    with FULL_DISK.open("w") as disk:
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, full: disk}
        return subprocess.run([sys.executable, "-m", "zfl_geo", *arguments], text=True, timeout=60, **streams)


@pytest.fixture
def solve(sample_data, tmp_path):
    customers = sample_data / "eilon50/customers.csv"
    return ["solve", "--customers", customers, "--facilities", "1", "--out", tmp_path / "plan.csv"]


def test_a_full_standard_output_is_one_line_and_the_files_stay(solve, tmp_path):
    for arguments in (solve, ["--help"]):
        done = run(*arguments, full="stdout")
        assert done.returncode == 2 and "Traceback" not in done.stderr
        assert done.stderr.endswith("Error: Standard output could not be written: No space left on device.\n")
    assert (tmp_path / "plan_facilities.csv").exists()


def test_a_full_log_does_not_lose_the_plan(solve):
    done = run(*solve, full="stderr")
    assert done.returncode == 0 and "Total cost" in done.stdout
