"""The command from end to end, and its alarms."""

import shutil

import numpy as np
import pandas as pd
import pytest

from benchmarks.__main__ import main
from benchmarks.cases import Case, read_cases
from benchmarks.runs import Run, contradictions
from benchmarks.sections import SECTIONS


def test_a_run_on_the_sample_data(sample_data, tmp_path):
    out = tmp_path / "report.md"
    flags = "--cases eilon50-zones-2 us-million --contenders cooper --seeds 4"
    assert main([str(sample_data), "--out", str(out), *flags.split()]) == 0
    runs = pd.read_csv(out.with_suffix(".csv"), index_col="contender")
    assert list(runs.index) == ["certified", "cooper"]
    assert runs.total["certified"] == pytest.approx(146.3788, rel=1e-3)
    assert runs.time_limit["cooper"] == runs.seconds["certified"]
    assert runs.megabytes.between(20, 2000).all()
    report = out.read_text(encoding="utf-8")
    assert "| eilon50-zones-2 | 0.0" in report
    assert "us-million: no us/customers.csv" in report
    assert "FAULT" not in report


def test_a_wrong_table_fails_the_run(sample_data, tmp_path):
    shutil.copy(sample_data / "eilon50/customers.csv", tmp_path)
    (tmp_path / "cases.csv").write_text(
        "case,customers,weight,facilities,best\nlow,customers.csv,weight,2,99"
    )
    out = tmp_path / "report.md"
    assert (
        main(
            [str(tmp_path), "--out", str(out), "--contenders", "certified", "--seeds", "0", "--cases", "low"]
        )
        == 1
    )
    assert "over the best known plan" in out.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("figures", "alarm"),
    [
        ({"total": 89.0}, "under the table's lower bound"),
        ({"bound": 101.0}, "over the best known"),
        ({"total": 100.0, "claimed_total": 99.0}, "the evaluator finds"),
        ({"bound": 97.0}, "between it and kmeans"),
    ],
)
def test_contradictions_beyond_the_allowance(figures, alarm):
    case, other = Case("a", None, best=100, lower_bound=90), Run("a", "kmeans", 0, total=95)
    run = Run("a", "certified", 0, **figures)
    assert alarm in contradictions(run, case, [other], 0.001)[0]
    assert not contradictions(run, case, [other], 0.1)


def test_shipped_rows_name_real_sections_and_files(sample_data):
    cases = read_cases(sample_data)
    assert {section for case in cases for section in case.sections} <= set(SECTIONS)
    assert not any(case.missing_files() for case in cases if case.name.startswith(("boston", "eilon50")))


def test_fasterpam_minimises_the_weighted_cost():
    kmedoids = pytest.importorskip("kmedoids")
    from benchmarks.contenders.fasterpam import cost_matrix

    costs = cost_matrix(np.array([[0, 0], [1, 0], [2, 0], [99, 0]]), np.array([1, 1, 10, 1]), "euclidean")
    found = kmedoids.fasterpam(costs, 2, random_state=0)
    assert (sorted(found.medoids), found.loss) == ([2, 3], 3)
